//! Finds a body of fluid to whose pressure a constant can be added.

use poroform::FacetSet;

use crate::problem::geometry::{neighbour, outward};
use crate::problem::{Fault, Problem};

/// A cell of the first one: it stores nothing, no condition sees it, and it pushes on nothing that can move. Also
/// tells whether it is all of the mesh.
pub(super) fn undetermined(problem: &Problem) -> Option<(usize, bool)> {
    let mesh = &problem.mesh;
    let mut is_known: Vec<_> = (0..mesh.cell_count()).map(|cell| sets_level(problem, cell)).collect();
    let drained = problem.boundaries.pressure.iter().flat_map(|condition| condition.facets.indices());
    for (first, second) in drained.map(|&facet| mesh.facet_cells(facet)) {
        std::iter::once(first).chain(second).for_each(|cell| is_known[cell] = true);
    }
    for well in problem.wells.iter().filter(|well| well.always_holds_pressure()) {
        well.path.iter().flat_map(|&x| mesh.cells_at(x)).for_each(|cell| is_known[cell] = true);
    }
    let leaky = Fault::by_leaky_facet(&problem.faults);
    let sealed = &mesh.facets_where(|facet| leaky.get(&facet).is_some_and(|fault| fault.seals()));
    let mut is_seen = vec![false; mesh.cell_count()];
    for first in 0..mesh.cell_count() {
        if !is_seen[first] && !is_known[first] {
            let body = body_of(problem, sealed, first, &mut is_seen);
            if !body.iter().any(|&cell| is_known[cell] || pushes(problem, sealed, cell)) {
                return Some((first, body.len() == mesh.cell_count()));
            }
        }
    }
    None
}

fn sets_level(problem: &Problem, cell: usize) -> bool {
    let rock = &problem.rock;
    !problem.pores.is_free(cell) || rock.storage(cell, &problem.fluid) * rock.bulk_modulus[cell] > 1e-14
}

/// The cell beyond a facet, if fluid can get there.
fn reached(problem: &Problem, sealed: &FacetSet, cell: usize, facet: usize) -> Option<usize> {
    neighbour(&problem.mesh, cell, facet)
        .filter(|&other| problem.pores.has_pressure(other) && !sealed.contains(facet))
}

fn body_of(problem: &Problem, sealed: &FacetSet, first: usize, is_seen: &mut [bool]) -> Vec<usize> {
    is_seen[first] = true;
    let mut body = vec![first];
    let mut next = 0;
    while let Some(&cell) = body.get(next) {
        let others = problem.mesh.cell_facets(cell).filter_map(|facet| reached(problem, sealed, cell, facet));
        body.extend(others.filter(|&other| !std::mem::replace(&mut is_seen[other], true)));
        next += 1;
    }
    body
}

/// Whether a uniform pressure would move a facet of a cell.
fn pushes(problem: &Problem, sealed: &FacetSet, cell: usize) -> bool {
    let Problem { mesh, rock, boundaries, .. } = problem;
    mesh.cell_facets(cell).any(|facet| {
        let beyond = reached(problem, sealed, cell, facet).map_or(0.0, |other| rock.biot_coefficient[other]);
        let is_held = |axis: usize| boundaries.held(axis).any(|(facets, _)| facets.contains(facet));
        let is_loose = |axis: usize| outward(mesh, cell, facet)[axis].abs() > 1e-8 && !is_held(axis);
        (rock.biot_coefficient[cell] - beyond).abs() > 1e-12
            && !boundaries.rollers.is_oblique_on(facet)
            && (0..3).any(is_loose)
    })
}
