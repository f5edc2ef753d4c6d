//! Solves steady flow to a well on a small mesh, with the case's own elements and penalty.

use poroform::{CG, Constraints, DG, DirectSolver, EG, FacetSet, Mesh, Point, Space, System, Tensor};
use poroform_biot_forms::biot;
use poroform_kit::Result;

use super::ground::Ground;
use super::pieces::depth;
use crate::biot::equations::cells::Cells;
use crate::biot::equations::penalty::stabilities;
use crate::biot::equations::spaces::{ENRICHMENT, Girth};
use crate::biot::equations::tensor::Matrix;
use crate::keys::PressureSpace;

/// A rim that is no boundary of the case has a penalty that is stable on any cell.
pub const RIM_PENALTY: f64 = 20.0;

/// Lists have an entry for each cell of its mesh.
pub struct Steady<'a> {
    pub ground: &'a Ground<'a>,
    pub mesh: &'a Mesh,
    pub cells_in_ground: &'a [usize],
    pub mobilities: Vec<Matrix>,
    /// What each cell loses.
    pub sinks: &'a [f64],
    /// Where the exact pressure is given, and with what penalty.
    pub rim: FacetSet,
    pub beta_boundary: f64,
    /// Where the exact flux is.
    pub walls: FacetSet,
    pub pressure: &'a (dyn Fn(Point) -> f64 + Sync),
    /// From a point and the outward normal there.
    pub flux: &'a (dyn Fn(Point, Point) -> f64 + Sync),
}

impl Steady<'_> {
    /// The mean pressure of each cell.
    pub fn cell_pressures<W: Girth>(&self) -> Result<Vec<f64>>
    where
        (CG<1>, W): biot::QW,
        (EG<1>, W): biot::QW,
        (DG<1>, W): biot::QW,
        (CG<2>, W): biot::QW,
        (EG<2>, W): biot::QW,
        (DG<2>, W): biot::QW,
    {
        let Self { mesh, ground, .. } = self;
        let enriched = &mesh.cells_where(|cell| ground.is_enriched(self.cells_in_ground[cell]));
        match (ground.discretization.degree, ground.discretization.pressure) {
            (1, PressureSpace::Cg) => self.solve::<CG<1>, W>(&Space::new(mesh)?),
            (1, PressureSpace::Eg) => {
                self.solve::<EG<1>, W>(&Space::new(mesh)?.restricted(ENRICHMENT, enriched)?)
            }
            (1, PressureSpace::Dg) => self.solve::<DG<1>, W>(&Space::new(mesh)?),
            (_, PressureSpace::Cg) => self.solve::<CG<2>, W>(&Space::new(mesh)?),
            (_, PressureSpace::Eg) => {
                self.solve::<EG<2>, W>(&Space::new(mesh)?.restricted(ENRICHMENT, enriched)?)
            }
            (_, PressureSpace::Dg) => self.solve::<DG<2>, W>(&Space::new(mesh)?),
        }
    }

    #[rustfmt::skip]
    fn solve<Q: biot::Q, W: Girth>(&self, test: &Space<Q>) -> Result<Vec<f64>>
    where
        (Q, W): biot::QW,
    {
        let Self { mesh, ground, rim: ref facets, ref mobilities, beta_boundary, .. } = *self;
        let cells = Cells::new(mesh, W::IS_REVOLVED)?;
        let Cells { size, per_volume, .. } = &cells;
        let trial = test;
        let girth = &W::on(mesh)?;
        let pressure = &test.zero();
        let head = [0.0; 3];
        let open = &mesh.facets_where(|_| true).interior();
        let perforated = &mesh.cells_where(|_| false);
        let law = &cells.cellwise(|_| 1.0);
        let drain_law = law;
        let solved = law;
        let productivity = &cells.space.zero();
        let mobility = &Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(|cell| mobilities[cell]);
        let source = &cells.space.per_cell(|cell| -self.sinks[cell] * per_volume.values()[cells.slots[cell]]);
        let stability = &stabilities(&cells, mobilities, ground.discretization)?;
        let beta_interior = ground.discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.interior);

        let conduction = biot::conduction {
            test, trial, facets, open, perforated, mobility, law, drain_law, solved, stability, productivity,
            beta_interior, beta_boundary, size, girth,
        };
        let inside = biot::flow {
            test, pressure, open, mobility, law, solved, stability, source, beta_interior, head, size, girth,
        };
        let value = self.pressure;
        let drainage = biot::drainage {
            test, pressure, facets, value, mobility, drain_law, stability, beta_boundary, head, size, girth,
        };
        let mut residual = inside.assemble()?;
        drainage.add_to(&mut residual)?;
        let flux = self.flux;
        let value = &|x| flux(x, normal_at(mesh, x));
        biot::outflow { test, facets: &self.walls, value, girth }.add_to(&mut residual)?;

        let mut solver = DirectSolver::symmetric();
        solver.factor(&System::of(&conduction.assemble()?, &Constraints::new(test))?)?;
        solver.solve(&mut residual);
        let means = biot::cell_pressure { test: &cells.space, trial, per_volume, girth }.assemble()?.product(&residual);
        Ok(cells.slots.iter().map(|&slot| -means[slot]).collect())
    }
}

/// The outward normal at a point of the boundary.
fn normal_at(mesh: &Mesh, x: Point) -> Point {
    let sides =
        mesh.cells_at(x).into_iter().flat_map(|cell| mesh.cell_facets(cell).map(move |facet| (cell, facet)));
    (sides.filter(|&(_, facet)| mesh.facet_cells(facet).1.is_none()))
        .min_by(|a, b| depth(mesh, a.0, a.1, x).total_cmp(&depth(mesh, b.0, b.1, x)))
        .map_or([0.0; 3], |(_, facet)| mesh.facet_normal(facet))
}
