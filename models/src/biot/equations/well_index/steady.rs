//! Solves steady flow to a well on a patch, with the case's own elements and penalty.

use std::collections::HashMap;

use poroform::{
    CG, Constraints, DG, DirectSolver, EG, FacetSet, Mesh, MeshBuilder, Point, Space, System, Tensor,
};
use poroform_biot_forms::biot;

use super::exact::Exact;
use super::layers::Stack;
use super::metric::norm;
use super::patch::Patch;
use super::pieces::{depth, neighbour};
use crate::biot::equations::medium;
use crate::biot::equations::tensor::Matrix;
use crate::keys::PressureSpace;
use crate::problem::Problem;
use poroform_kit::Result;

/// Unless the rim of the patch has a drain, it is no boundary of the case, and its penalty is one that is stable on any cell.
const RIM_PENALTY: f64 = 20.0;

struct Flow<'a> {
    problem: &'a Problem,
    /// Of each cell, as a multiple of the patch's.
    mobilities: Vec<Matrix>,
    beta_boundary: f64,
    exact: &'a Exact<'a>,
    sinks: &'a [f64],
    mesh: Mesh,
    /// Where the exact pressure is given. The rest of the boundary gets the exact flux.
    rim: FacetSet,
}

/// The mean pressure of each cell of the patch, in the rock of a stack, when each loses its entry of `sinks`.
pub fn cell_pressures(
    problem: &Problem,
    patch: &Patch,
    stack: &Stack,
    exact: &Exact,
    sinks: &[f64],
) -> Result<Vec<f64>> {
    let (mesh, rim) = extract(patch)?;
    let mobility = |&cell: &usize| {
        let rock = &stack.of_cell(patch, cell).metric;
        rock.shape().map(|row| row.map(|entry| entry * rock.mobility / patch.metric.mobility))
    };
    let beta_boundary = match patch.walls.iter().any(|wall| wall.is_drained) {
        true => problem.discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.boundary),
        false => RIM_PENALTY,
    };
    let mobilities = patch.cells.iter().map(mobility).collect();
    let flow = Flow { problem, mobilities, beta_boundary, exact, sinks, mesh, rim };
    let enriched = flow.mesh.cells_where(|local| {
        (problem.discretization.enrich_contrast)
            .is_none_or(|contrast| medium::has_contrast(problem, patch.cells[local], contrast))
    });
    match (problem.discretization.degree, problem.discretization.pressure) {
        (1, PressureSpace::Cg) => flow.solve(&Space::<CG<1>>::new(&flow.mesh)?),
        (1, PressureSpace::Eg) => flow.solve(&Space::<EG<1>>::new(&flow.mesh)?.restricted(1, &enriched)?),
        (1, PressureSpace::Dg) => flow.solve(&Space::<DG<1>>::new(&flow.mesh)?),
        (_, PressureSpace::Cg) => flow.solve(&Space::<CG<2>>::new(&flow.mesh)?),
        (_, PressureSpace::Eg) => flow.solve(&Space::<EG<2>>::new(&flow.mesh)?.restricted(1, &enriched)?),
        (_, PressureSpace::Dg) => flow.solve(&Space::<DG<2>>::new(&flow.mesh)?),
    }
}

/// The patch as a mesh of its own, and the facets along which it was cut out or is drained.
fn extract(patch: &Patch) -> Result<(Mesh, FacetSet)> {
    let Patch { mesh: whole, metric, .. } = patch;
    let mut numbers = HashMap::new();
    let mut vertices = Vec::new();
    let mut cells = Vec::new();
    let mut cut = Vec::new();
    for &cell in &patch.cells {
        for &vertex in whole.cell_vertices(cell) {
            cells.push(*numbers.entry(vertex).or_insert_with(|| {
                vertices.push(whole.vertices()[vertex]);
                vertices.len() - 1
            }));
        }
        for facet in whole.cell_facets(cell) {
            let is_left_out = |other| patch.cells.binary_search(&other).is_err();
            if neighbour(whole, cell, facet).is_none_or(is_left_out) && !patch.is_sealed(facet) {
                cut.extend(whole.facet_vertices(facet).map(|vertex| numbers[&vertex]));
            }
        }
    }
    let mesh = MeshBuilder::new(whole.cell_kind(), vertices, cells).facet_group("rim", cut).build()?;
    let cut = mesh.facet_groups().next().map_or(&[][..], |group| group.members());

    // A piece that was cut nowhere still needs a level, which it gets as far from the well as can be.
    let pieces = mesh.pieces();
    let exterior = mesh.boundary();
    let piece = |facet: usize| pieces[mesh.facet_cells(facet).0];
    let rank = |facet: usize| norm(metric.point(mesh.facet_centroid(facet)));
    let anchors: Vec<_> = (0..=pieces.iter().copied().max().unwrap_or(0))
        .filter(|&number| cut.iter().all(|&facet| piece(facet) != number))
        .filter_map(|number| {
            let own = exterior.indices().iter().copied().filter(|&facet| piece(facet) == number);
            own.max_by(|&a, &b| rank(a).total_cmp(&rank(b)))
        })
        .collect();
    let rim = mesh.facets_where(|facet| cut.binary_search(&facet).is_ok() || anchors.contains(&facet));
    Ok((mesh, rim))
}

impl Flow<'_> {
    fn solve<Q: biot::Q>(&self, space: &Space<Q>) -> Result<Vec<f64>> {
        let Self { mesh, exact, rim: facets, mobilities, .. } = self;
        let discretization = &self.problem.discretization;
        let cells = Space::<DG<0>>::new(mesh)?;
        let test = space;
        let trial = space;
        let pressure = &space.zero();
        let head = [0.0; 3];
        let open = &mesh.facets_where(|_| true).interior();
        let perforated = &mesh.cells_where(|_| false);
        let law = &cells.per_cell(|_| 1.0);
        let drain_law = law;
        let productivity = &cells.zero();
        let mobility = &Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(|cell| mobilities[cell]);
        let source = &cells.per_cell(|cell| -self.sinks[cell] / mesh.cell_volume(cell));
        let stability = &cells.per_cell(|cell| match discretization.penalty {
            None => medium::stability(mesh, cell, &mobilities[cell], discretization.degree),
            Some(_) => 0.0,
        });
        let beta_interior = discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.interior);
        let beta_boundary = self.beta_boundary;

        #[rustfmt::skip]
        let matrix = biot::conduction { test, trial, facets, open, perforated, mobility, law, drain_law, stability, productivity, beta_interior, beta_boundary }.assemble()?;
        let mut residual =
            biot::flow { test, pressure, open, mobility, law, stability, source, beta_interior, head }
                .assemble()?;
        let value = &|x| exact.pressure(x, 0.0);
        biot::drainage { test, pressure, facets, value, mobility, drain_law, stability, beta_boundary, head }
            .add_to(&mut residual)?;
        let facets = &mesh.boundary().difference(facets)?;
        let value = &|x| exact.flux(x, self.normal_at(x));
        biot::outflow { test, facets, value }.add_to(&mut residual)?;

        let mut solver = DirectSolver::symmetric();
        solver.factor(&System::of(&matrix, &Constraints::new(space))?)?;
        solver.solve(&mut residual);
        let means = biot::cell_pressure { test: &cells, trial }.assemble()?.product(&residual);
        Ok((0..mesh.cell_count())
            .flat_map(|cell| cells.cell_unknowns(0, cell))
            .map(|slot| -means[slot])
            .collect())
    }

    /// The outward normal at a point of the boundary.
    fn normal_at(&self, x: Point) -> Point {
        let mesh = &self.mesh;
        let sides = mesh
            .cells_at(x)
            .into_iter()
            .flat_map(|cell| mesh.cell_facets(cell).map(move |facet| (cell, facet)));
        (sides.filter(|&(_, facet)| mesh.facet_cells(facet).1.is_none()))
            .min_by(|a, b| depth(mesh, a.0, a.1, x).total_cmp(&depth(mesh, b.0, b.1, x)))
            .map_or([0.0; 3], |(_, facet)| mesh.facet_normal(facet))
    }
}
