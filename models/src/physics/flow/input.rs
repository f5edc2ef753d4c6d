//! What a case says of flow.

use poroform_kit::{CellSchedule, Condition, Input, InputError};

use super::alteration::Alteration;
use super::keys;
use crate::medium::Medium;
use crate::medium::geometry::is_on_axis;

/// Within one list no facet appears twice, and no set is empty.
pub struct FlowInput {
    /// In kg/(m³ s), positive inward.
    pub source: CellSchedule,
    pub alteration: Option<Alteration>,
    /// The conditions on pressure, which alone may have interior facets.
    pub drains: Vec<Condition>,
    pub outflows: Vec<Condition>,
}

impl FlowInput {
    pub fn read(input: &Input, medium: &Medium) -> Result<Self, InputError> {
        let solved_for =
            input.within("no pressure is solved for in its cells", |cell| medium.pores.is_free(cell));
        Ok(Self {
            source: solved_for.cell_schedule(keys::SOURCE)?,
            alteration: Alteration::read(input, &medium.rock)?,
            drains: where_fluid_flows(input.conditions(keys::PRESSURE)?, medium, input),
            outflows: where_fluid_flows(input.conditions(keys::OUTFLOW)?, medium, input),
        })
    }
}

/// Drops the facets that no fluid crosses: those with no pressure to solve for, and the axis.
fn where_fluid_flows(mut conditions: Vec<Condition>, medium: &Medium, input: &Input) -> Vec<Condition> {
    let Medium { ref mesh, ref pores, is_axisymmetric, .. } = *medium;
    let has_flow = |facet: usize| {
        let (first, second) = mesh.facet_cells(facet);
        let is_free = pores.is_free(first) || second.is_some_and(|second| pores.is_free(second));
        is_free && !(is_axisymmetric && is_on_axis(mesh, facet))
    };
    let keep = |condition: &mut Condition| {
        let is_axis =
            is_axisymmetric && condition.facets.indices().iter().all(|&facet| is_on_axis(mesh, facet));
        condition.facets = condition.facets.filter(has_flow);
        if condition.facets.is_empty() {
            let reason = match is_axis {
                true => "the axis has no area; put a well there",
                false => "no pressure is solved for in the rock behind it",
            };
            input.notify(format!("{} has no effect, since {reason}", condition.value.origin().key()));
        }
        !condition.facets.is_empty()
    };
    conditions.retain_mut(keep);
    conditions
}
