//! The spaces that a case chooses. Their elements are known only at run time.

use poroform::{CG, CellSet, DG, Dynamic, EG, Mesh, Point, Space, Vector};
use poroform_kit::Result;

use super::description::Medium;
use super::discretization::Discretization;
use super::keys::PressureSpace;

/// The part of EG that has the constants.
pub const ENRICHMENT: usize = 1;

pub struct Spaces {
    pub displacement: Space<Dynamic<Point>>,
    /// The pressure jumps where the pores are cut, and ends where they end.
    pub pressure: Space<Dynamic>,
    /// The cells that EG gives a constant, unless it is all.
    pub enriched: Option<CellSet>,
}

impl Spaces {
    pub fn new(medium: &Medium, enriched: Option<CellSet>) -> Result<Self> {
        let Medium { mesh, pores, discretization, .. } = medium;
        let mut pressure = scalar(mesh, discretization)?;
        if let Some(facets) = &pores.cut {
            pressure = pressure.cut_along(facets)?;
        }
        for (part, cells) in [(0, &pores.cells), (ENRICHMENT, &enriched)] {
            if let Some(cells) = cells {
                pressure = pressure.restricted(part, cells)?;
            }
        }
        let mut displacement = whole_displacement(medium)?;
        if let Some(facets) = &medium.parting {
            displacement = displacement.cut_along(facets)?;
        }
        Ok(Self { displacement, pressure, enriched })
    }

    /// The unknowns of displacement and of pressure.
    pub fn counts(&self) -> [usize; 2] {
        [self.displacement.unknown_count(), self.pressure.unknown_count()]
    }
}

/// The displacement's element, with no cuts.
pub fn whole_displacement(Medium { mesh, discretization, .. }: &Medium) -> Result<Space<Dynamic<Point>>> {
    Ok(match discretization.degree {
        1 => Space::<Vector<CG<2>>>::new(mesh)?.erased(),
        _ => Space::<Vector<CG<3>>>::new(mesh)?.erased(),
    })
}

/// The pressure's element on all cells.
pub fn scalar(mesh: &Mesh, discretization: &Discretization) -> Result<Space<Dynamic>> {
    Ok(match (discretization.degree, discretization.pressure) {
        (1, PressureSpace::Cg) => Space::<CG<1>>::new(mesh)?.erased(),
        (1, PressureSpace::Eg) => Space::<EG<1>>::new(mesh)?.erased(),
        (_, PressureSpace::Cg) => Space::<CG<2>>::new(mesh)?.erased(),
        (_, PressureSpace::Eg) => Space::<EG<2>>::new(mesh)?.erased(),
        (_, PressureSpace::Dg) => nodal(mesh, discretization)?,
    })
}

/// The discontinuous space of the pressure's degree, which holds CG, EG and DG alike.
pub fn nodal(mesh: &Mesh, discretization: &Discretization) -> Result<Space<Dynamic>> {
    Ok(match discretization.degree {
        1 => Space::<DG<1>>::new(mesh)?.erased(),
        _ => Space::<DG<2>>::new(mesh)?.erased(),
    })
}
