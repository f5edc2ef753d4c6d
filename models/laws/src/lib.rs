//! The laws of rock that yields or creeps. Stresses are effective ones, 3 × 3, and positive in tension.
//!
//! Each law is a `library` of helpers, which any form can use, and a `pointwise` that the simulator runs at its points.

pub mod cam_clay;
pub mod drucker_prager;
mod hooke;
pub mod mohr_coulomb;
pub mod norton;
mod point;

pub use hooke::elasticity;
pub use point::material_point;
