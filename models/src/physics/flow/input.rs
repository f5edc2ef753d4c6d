//! What a case says of flow.

use poroform_kit::{CellSchedule, Condition, Input, InputError};

use super::alteration::Alteration;
use super::keys;
use crate::medium::geometry::is_on_axis;
use crate::medium::named::NamedBoundary;
use crate::medium::pieces::during;
use crate::medium::{Medium, Part};

pub struct FlowInput {
    /// In kg/(m³ s), positive inward.
    pub source: CellSchedule,
    pub alteration: Option<Alteration>,
    /// For each phase.
    pub conditions: Vec<FlowConditions>,
}

/// Within one list no facet appears twice, and no set is empty.
pub struct FlowConditions {
    /// The conditions on pressure, which alone may have facets between two cells that are there.
    pub drains: Vec<Condition>,
    pub outflows: Vec<Condition>,
    pub named: Vec<NamedBoundary>,
}

impl FlowInput {
    pub fn read(input: &Input, medium: &Medium) -> Result<Self, InputError> {
        let solved_for =
            input.within("no pressure is solved for in its cells", |cell| medium.pores.is_free(cell));
        let in_phase = |(phase, view): (usize, &Input)| {
            Ok(FlowConditions {
                drains: where_fluid_flows(view.conditions(keys::PRESSURE)?, medium, phase, input),
                outflows: where_fluid_flows(view.conditions(keys::OUTFLOW)?, medium, phase, input),
                named: NamedBoundary::read_all(input, view)?,
            })
        };
        Ok(Self {
            source: solved_for.cell_schedule(keys::SOURCE)?,
            alteration: Alteration::read(input, &medium.rock)?,
            conditions: input
                .in_phases()?
                .iter()
                .enumerate()
                .map(in_phase)
                .collect::<Result<_, InputError>>()?,
        })
    }
}

impl FlowConditions {
    /// Keeps what concerns one rank's part of the mesh.
    pub fn restrict(&mut self, part: Part) {
        part.conditions(&mut self.drains);
        part.conditions(&mut self.outflows);
        self.named.iter_mut().for_each(|named| named.restrict(part));
    }
}

/// Drops the facets that no fluid crosses: those with no pressure to solve for, and the axis.
fn where_fluid_flows(
    mut conditions: Vec<Condition>,
    medium: &Medium,
    phase: usize,
    input: &Input,
) -> Vec<Condition> {
    let Medium { ref mesh, ref pores, is_axisymmetric, .. } = *medium;
    let has_flow = |facet: usize| {
        let (first, second) = mesh.facet_cells(facet);
        let is_free =
            second.into_iter().chain([first]).any(|cell| pores.is_free(cell) && medium.has(phase, cell));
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
            input.notify(format!(
                "{}{} has no effect, since {reason}",
                during(medium, phase),
                condition.value.origin().key()
            ));
        }
        !condition.facets.is_empty()
    };
    conditions.retain_mut(keep);
    conditions
}
