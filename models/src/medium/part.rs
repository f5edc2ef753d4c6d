//! Takes what has been read on the whole mesh to one rank's part of it.

use poroform::{CellSet, FacetSet, Mesh};
use poroform_kit::{CellSchedule, Condition};

/// With one rank it is the whole mesh, and changes nothing. Conditions stay in their lists even if the part has none of
/// their facets, so that all ranks go through the same ones.
#[derive(Clone, Copy)]
pub struct Part<'a>(Option<&'a Mesh>);

impl<'a> Part<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        Self((mesh.communicator().size() > 1).then_some(mesh))
    }

    /// Keeps the values of its cells. An empty list stays empty.
    pub fn values<T: Clone>(self, values: &mut Vec<T>) {
        if let Some(part) = self.0.filter(|_| !values.is_empty()) {
            *values = (0..part.cell_count()).map(|cell| values[part.whole_cell(cell)].clone()).collect();
        }
    }

    pub fn cells(self, set: &mut CellSet) {
        if let Some(part) = self.0 {
            *set = part.cells_where(|cell| set.contains(part.whole_cell(cell)));
        }
    }

    pub fn facets(self, set: &mut FacetSet) {
        if let Some(part) = self.0 {
            *set = part.facets_where(|facet| set.contains(part.whole_facet(facet)));
        }
    }

    pub fn conditions(self, conditions: &mut [Condition]) {
        conditions.iter_mut().for_each(|condition| self.facets(&mut condition.facets));
    }

    pub fn schedule(self, schedule: &mut CellSchedule) {
        if let Some(part) = self.0 {
            *schedule = schedule.on_part(part);
        }
    }
}
