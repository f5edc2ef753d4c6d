//! Solves steady flow to a well on a small mesh, with the case's own elements and penalty.

use poroform::{Constraints, DirectSolver, FacetSet, Mesh, Point, System};
use poroform_kit::Result;

use super::reservoir::Reservoir;
use super::segments::depth;
use crate::medium::cells::Cells;
use crate::medium::diffusion;
use crate::medium::forms::interior_penalty::Conductor;
use crate::medium::forms::scalar;
use crate::medium::keys::PressureSpace;
use crate::medium::spaces::{self, ENRICHMENT};
use crate::medium::tensor::Matrix;

/// A rim that is no boundary of the case has a penalty that is stable on any cell.
pub const RIM_PENALTY: f64 = 20.0;

/// Lists have an entry for each cell of its mesh.
pub struct Steady<'a> {
    pub reservoir: &'a Reservoir<'a>,
    pub mesh: &'a Mesh,
    pub reservoir_cells: &'a [usize],
    pub mobilities: Vec<Matrix>,
    /// What each cell loses.
    pub sinks: &'a [f64],
    /// Where the analytic pressure is given, and with what penalty.
    pub rim: FacetSet,
    pub beta_boundary: f64,
    /// Where the analytic flux is given.
    pub walls: FacetSet,
    pub pressure: &'a (dyn Fn(Point) -> f64 + Sync),
    /// The analytic flux, from a point and the outward normal there.
    pub flux: &'a (dyn Fn(Point, Point) -> f64 + Sync),
}

impl Steady<'_> {
    /// The mean pressure of each cell.
    pub fn cell_pressures(&self, is_axisymmetric: bool) -> Result<Vec<f64>> {
        let Self { mesh, reservoir, rim: ref facets, beta_boundary, pressure, flux, .. } = *self;
        let mut space = spaces::scalar(mesh, reservoir.discretization)?;
        if reservoir.discretization.pressure == PressureSpace::Eg {
            space = space.restricted(
                ENRICHMENT,
                &mesh.cells_where(|cell| reservoir.is_enriched(self.reservoir_cells[cell])),
            )?;
        }
        let cells = Cells::new(mesh, is_axisymmetric)?;
        let open = mesh.facets_where(|_| true).interior();
        let conductor = &Conductor {
            beta_boundary,
            ..diffusion::conductor(&cells, &self.mobilities, reservoir.discretization, open)?
        };
        let (test, geometry, field) = (&space, &cells.geometry, &space.zero());
        let source =
            &cells.space.per_cell(|cell| -self.sinks[cell] * cells.inverse_volumes()[cells.slots[cell]]);

        let mut residual =
            scalar::interior { test, geometry, conductor, field, cellwise: source }.assemble()?;
        scalar::held { test, geometry, conductor, field, facets, data: pressure }.add_to(&mut residual)?;
        let data = &|x| flux(x, normal_at(mesh, x));
        scalar::outflow { test, geometry, facets: &self.walls, data }.add_to(&mut residual)?;
        let conduction = scalar::conduction { test, trial: test, geometry, conductor, facets }.assemble()?;
        let mut solver = DirectSolver::symmetric();
        solver.factor(&System::of(&conduction, &Constraints::new(test))?)?;
        solver.solve(&mut residual);
        let means =
            scalar::cell_means { test: &cells.space, trial: test, geometry }.assemble()?.product(&residual);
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
