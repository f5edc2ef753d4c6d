//! A patch as a mesh of its own, with the analytic solution around it.

use poroform::{FacetSet, Mesh};
use poroform_kit::Result;

use super::analytic::Analytic;
use super::layers::Stack;
use super::patch::Patch;
use super::reservoir::{Reservoir, mesh_of};
use super::steady::{RIM_PENALTY, Steady};
use crate::medium::geometry::neighbour;
use crate::medium::vectors::norm;

/// The mean pressure of each cell of the patch, in the rock of a stack, when each loses its entry of `sinks`.
pub fn cell_pressures(
    reservoir: &Reservoir,
    patch: &Patch,
    stack: &Stack,
    analytic: &Analytic,
    sinks: &[f64],
) -> Result<Vec<f64>> {
    let mesh = &mesh_of(patch.mesh, &patch.cells, |cell| patch.mesh.cell_vertices(cell).into()).build()?;
    let rim = rim(patch, mesh);
    let mobility = |&cell: &usize| {
        let rock = &stack.of_cell(patch, cell).metric;
        rock.shape().map(|row| row.map(|entry| entry * rock.mobility / patch.metric.mobility))
    };
    let beta_boundary = match patch.walls.iter().any(|wall| wall.is_drained) {
        true => reservoir.discretization.penalty.as_ref().map_or(0.0, |penalty| penalty.boundary),
        false => RIM_PENALTY,
    };
    let steady = Steady {
        reservoir,
        mesh,
        reservoir_cells: &patch.cells,
        mobilities: patch.cells.iter().map(mobility).collect(),
        sinks,
        walls: mesh.boundary().difference(&rim)?,
        rim,
        beta_boundary,
        pressure: &|x| analytic.pressure(x, 0.0),
        flux: &|x, normal| analytic.flux(x, normal),
    };
    steady.cell_pressures(false)
}

/// The facets of the patch's own mesh along which it was cut out or is drained.
fn rim(patch: &Patch, mesh: &Mesh) -> FacetSet {
    let mut is_on_rim = vec![false; mesh.facet_count()];
    for (own_cell, &cell) in patch.cells.iter().enumerate() {
        for (own_facet, facet) in mesh.cell_facets(own_cell).zip(patch.mesh.cell_facets(cell)) {
            let is_left_out = |other| patch.cells.binary_search(&other).is_err();
            is_on_rim[own_facet] =
                neighbour(patch.mesh, cell, facet).is_none_or(is_left_out) && !patch.is_no_flow(facet);
        }
    }
    // A piece that was cut nowhere still needs a level, which it gets as far from the well as can be.
    let pieces = mesh.pieces();
    let exterior = mesh.boundary();
    let distance = |facet: usize| norm(patch.metric.point(mesh.facet_centroid(facet)));
    for piece in 0..=pieces.iter().copied().max().unwrap_or(0) {
        let own = exterior.filter(|facet| pieces[mesh.facet_cells(facet).0] == piece);
        if !own.indices().iter().any(|&facet| is_on_rim[facet]) {
            let farthest = own.indices().iter().max_by(|&&a, &&b| distance(a).total_cmp(&distance(b)));
            farthest.into_iter().for_each(|&facet| is_on_rim[facet] = true);
        }
    }
    mesh.facets_where(|facet| is_on_rim[facet])
}
