//! Refuses a body of fluid to whose pressure a constant can be added.

use poroform::FacetSet;
use poroform_kit::{Condition, Input, InputError};

use crate::medium::Medium;
use crate::medium::geometry::{neighbour, outward};
use crate::medium::pieces::{Pieces, boundary_origin, during};
use crate::physics::mechanics::Boundaries;
use crate::physics::wells::Well;

/// All that can give a pressure its level.
pub struct Sealing<'a> {
    pub medium: &'a Medium,
    pub drains: &'a [Condition],
    pub supports: &'a Boundaries,
    pub wells: &'a [Well],
    pub phase: usize,
}

impl Sealing<'_> {
    pub fn check(&self, input: &Input) -> Result<(), InputError> {
        let Some((cell, is_everything)) = undetermined(self) else { return Ok(()) };
        let pieces = Pieces::in_phase(self.medium, self.phase);
        let body = match is_everything || pieces.count > 1 {
            true => pieces.name(pieces.of_cells[cell]),
            false => format!("the rock around {}", pieces.around(cell)),
        };
        let when = during(self.medium, self.phase);
        let cause =
            format!("{when}the pressure is undetermined: {body} is sealed, confined and incompressible");
        let remedy = "give a boundary or a well a `pressure` that always holds, let a boundary move, or set \
                      fluid.compressibility";
        Err(boundary_origin(input).error(cause).remedy(remedy))
    }
}

/// A cell of the first such body: it stores nothing, no condition sees it, and it pushes on nothing that can move. Also
/// tells whether it is all of the mesh.
fn undetermined(case: &Sealing) -> Option<(usize, bool)> {
    let mesh = &case.medium.mesh;
    let mut is_known: Vec<_> = (0..mesh.cell_count()).map(|cell| sets_level(case, cell)).collect();
    let drained = case.drains.iter().flat_map(|condition| condition.facets.indices());
    for (first, second) in drained.map(|&facet| mesh.facet_cells(facet)) {
        std::iter::once(first).chain(second).for_each(|cell| is_known[cell] = true);
    }
    for well in case.wells.iter().filter(|well| well.always_holds_pressure()) {
        well.path.iter().flat_map(|&x| mesh.cells_at(x)).for_each(|cell| is_known[cell] = true);
    }
    let leaky = case.medium.pores.leaks_by_facet();
    let sealed = &mesh.facets_where(|facet| leaky.get(&facet).is_some_and(|leak| leak.seals()));
    let mut is_seen = vec![false; mesh.cell_count()];
    for first in 0..mesh.cell_count() {
        if !is_seen[first] && !is_known[first] {
            let body = body_of(case, sealed, first, &mut is_seen);
            if !body.iter().any(|&cell| is_known[cell] || pushes(case, sealed, cell)) {
                return Some((first, body.len() == mesh.cell_count()));
            }
        }
    }
    None
}

fn sets_level(case: &Sealing, cell: usize) -> bool {
    let rock = &case.medium.rock;
    !case.medium.pores.is_free(cell)
        || !case.medium.has(case.phase, cell)
        || rock.storage(cell, &case.medium.fluid) * rock.bulk_modulus[cell] > 1e-14
}

/// The cell beyond a facet, if fluid can get there.
fn reached(case: &Sealing, sealed: &FacetSet, cell: usize, facet: usize) -> Option<usize> {
    neighbour(&case.medium.mesh, cell, facet).filter(|&other| {
        case.medium.pores.has_pressure(other) && case.medium.has(case.phase, other) && !sealed.contains(facet)
    })
}

fn body_of(case: &Sealing, sealed: &FacetSet, first: usize, is_seen: &mut [bool]) -> Vec<usize> {
    is_seen[first] = true;
    let mut body = vec![first];
    let mut next = 0;
    while let Some(&cell) = body.get(next) {
        let others =
            case.medium.mesh.cell_facets(cell).filter_map(|facet| reached(case, sealed, cell, facet));
        body.extend(others.filter(|&other| !std::mem::replace(&mut is_seen[other], true)));
        next += 1;
    }
    body
}

/// Whether a uniform pressure would move a facet of a cell.
fn pushes(case: &Sealing, sealed: &FacetSet, cell: usize) -> bool {
    let Sealing { medium: Medium { mesh, rock, .. }, supports, .. } = case;
    mesh.cell_facets(cell).any(|facet| {
        let beyond = reached(case, sealed, cell, facet).map_or(0.0, |other| rock.biot_coefficient[other]);
        let is_held = |axis: usize| supports.held(axis).any(|(facets, _)| facets.contains(facet));
        let is_loose = |axis: usize| outward(mesh, cell, facet)[axis].abs() > 1e-8 && !is_held(axis);
        (rock.biot_coefficient[cell] - beyond).abs() > 1e-12
            && !supports.rollers.is_oblique_on(facet)
            && (0..3).any(is_loose)
    })
}
