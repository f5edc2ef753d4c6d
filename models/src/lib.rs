//! A Biot poroelasticity simulator with enriched Galerkin pressure.
