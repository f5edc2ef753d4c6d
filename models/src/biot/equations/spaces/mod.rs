//! Calls the generated forms, on whichever spaces a case has.

mod carrier;
mod darcy;
mod derived;
mod momentum;

use std::f64::consts::TAU;

use poroform::{AnySpace, CG, CellSet, DG, EG, Field, Mesh, Space, Vector};
use poroform_biot_forms::biot;
use poroform_kit::Result;

use super::by_field::ByField;
use super::discrete::{Carrier, Darcy, Discrete, Mechanics};
use super::medium::{Flow, Medium, Solid};
use super::present::Present;
use crate::keys::PressureSpace;
use crate::problem::{Pores, Problem};
use carrier::NodalSpaces;

/// The part of EG that has the constants.
pub const ENRICHMENT: usize = 1;

/// The space of the forms' `girth`: [`Plane`] or [`Revolved`].
pub trait Girth: biot::W {
    const IS_REVOLVED: bool;

    fn on(mesh: &Mesh) -> Result<Field<Self>>;
}

pub type Plane = DG<0>;
pub type Revolved = CG<1>;

impl Girth for Plane {
    const IS_REVOLVED: bool = false;

    fn on(mesh: &Mesh) -> Result<Field<Self>> {
        Ok(Space::<Self>::new(mesh)?.per_cell(|_| 1.0))
    }
}

impl Girth for Revolved {
    const IS_REVOLVED: bool = true;

    fn on(mesh: &Mesh) -> Result<Field<Self>> {
        Ok(Space::<Self>::new(mesh)?.interpolate(|[x, ..]| TAU * x.max(0.0)))
    }
}

struct Spaces<V, Q, W> {
    v: Space<V>,
    q: Space<Q>,
    girth: Field<W>,
}

/// The forms for the spaces that a problem asks for. An `enriched` set restricts those of EG.
pub fn select(problem: &Problem, enriched: Option<&CellSet>) -> Result<Box<dyn Discrete>> {
    select_in(problem, &problem.pores, enriched)
}

/// The same with a scalar that every cell has, and that no fault cuts.
pub fn for_temperature(problem: &Problem) -> Result<Box<dyn Discrete>> {
    select_in(problem, &Pores { cells: None, given: None, cut: None }, None)
}

pub fn carrier(problem: &Problem) -> Result<Box<dyn Carrier>> {
    let mesh = &problem.mesh;
    Ok(match (problem.discretization.degree, problem.is_axisymmetric) {
        (1, false) => Box::new(NodalSpaces::<Vector<CG<2>>, DG<1>, Plane>::new(mesh)?),
        (1, true) => Box::new(NodalSpaces::<Vector<CG<2>>, DG<1>, Revolved>::new(mesh)?),
        (_, false) => Box::new(NodalSpaces::<Vector<CG<3>>, DG<2>, Plane>::new(mesh)?),
        (_, true) => Box::new(NodalSpaces::<Vector<CG<3>>, DG<2>, Revolved>::new(mesh)?),
    })
}

fn select_in(problem: &Problem, pores: &Pores, enriched: Option<&CellSet>) -> Result<Box<dyn Discrete>> {
    macro_rules! with {
        ($v:ty, $q:ty) => {
            match problem.is_axisymmetric {
                true => Box::new(Spaces::<$v, $q, Revolved>::new(&problem.mesh, pores, enriched)?),
                false => Box::new(Spaces::<$v, $q, Plane>::new(&problem.mesh, pores, enriched)?),
            }
        };
    }
    Ok(match (problem.discretization.degree, problem.discretization.pressure) {
        (1, PressureSpace::Cg) => with!(Vector<CG<2>>, CG<1>),
        (1, PressureSpace::Eg) => with!(Vector<CG<2>>, EG<1>),
        (1, PressureSpace::Dg) => with!(Vector<CG<2>>, DG<1>),
        (_, PressureSpace::Cg) => with!(Vector<CG<3>>, CG<2>),
        (_, PressureSpace::Eg) => with!(Vector<CG<3>>, EG<2>),
        (_, PressureSpace::Dg) => with!(Vector<CG<3>>, DG<2>),
    })
}

/// A space that jumps where the pressure does, and ends where that ends.
pub fn in_pores<Q: poroform::Element>(mesh: &Mesh, pores: &Pores) -> Result<Space<Q>> {
    let mut space = Space::<Q>::new(mesh)?;
    if let Some(facets) = &pores.cut {
        space = space.cut_along(facets)?;
    }
    if let Some(cells) = &pores.cells {
        space = space.restricted(0, cells)?;
    }
    Ok(space)
}

impl<V: biot::V, Q: biot::Q, W: Girth> Spaces<V, Q, W> {
    fn new(mesh: &Mesh, pores: &Pores, enriched: Option<&CellSet>) -> Result<Self> {
        let mut q = in_pores::<Q>(mesh, pores)?;
        if let Some(cells) = enriched {
            q = q.restricted(ENRICHMENT, cells)?;
        }
        Ok(Self { v: Space::new(mesh)?, q, girth: W::on(mesh)? })
    }
}

impl<V: biot::V, Q: biot::Q, W: Girth> Discrete for Spaces<V, Q, W>
where
    (V, Q, W): biot::VQW,
    (V, W): biot::VW,
    (Q, W): biot::QW,
{
    fn spaces(&self) -> ByField<&AnySpace> {
        ByField { displacement: &self.v, pressure: &self.q }
    }

    fn mechanics(&self, medium: &Medium, now: &Present) -> Result<Mechanics> {
        let Self { v, q, girth } = self;
        let Solid { alpha, storage: weight, .. } = &medium.rock;
        let Flow { stabilized, mobility, compliance, perforated, .. } = &medium.flow;
        let cells = &medium.cells.space;
        let size = &medium.cells.size;
        let per_volume = &medium.cells.per_volume;
        Ok(Mechanics {
            stiffness: self.stiffness(&medium.rock)?,
            coupling: biot::coupling { test: q, trial: v, alpha, girth }.assemble()?,
            coupling_transposed: biot::coupling_transposed { test: v, trial: q, alpha, girth }.assemble()?,
            cell_strain: biot::cell_strain { test: cells, trial: v, per_volume, girth }.assemble()?,
            cell_pressure: biot::cell_pressure { test: cells, trial: q, per_volume, girth }.assemble()?,
            storage: biot::storage {
                test: q,
                trial: q,
                weight,
                stabilized,
                mobility,
                compliance,
                size,
                girth,
            }
            .assemble()?,
            well_sinks: biot::well_sinks { test: q, trial: cells, perforated, per_volume, girth }
                .assemble()?,
            leakage: self.leakage(&medium.flow, now)?,
        })
    }
}
