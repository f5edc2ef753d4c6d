//! What one step passes to the next of the temperature.

use poroform::AnyField;
use poroform_kit::{Result, State as Sections};

use super::HeatEquation;
use super::bounds::Shown;
use super::budget::Limited;
use super::span::Span;
use super::stream::Stream;
use crate::biot::equations::cells::Cells;
use crate::biot::equations::{add_scaled, difference};
use crate::problem::InitialField;

pub struct HeatState {
    /// The unknowns, and how fast they changed in the last step.
    pub temperature: Vec<f64>,
    rate: Vec<f64>,
    pub(super) shown: Shown,
    /// Cellwise, in W.
    pub imbalance: Vec<f64>,
    /// The sum of the sizes of all changes, kept under error control.
    pub travelled: f64,
}

impl HeatState {
    pub fn zero(heat: &HeatEquation) -> Self {
        let cellwise = vec![0.0; heat.capacities.len()];
        Self {
            temperature: vec![0.0; heat.space().unknown_count()],
            rate: vec![0.0; heat.space().unknown_count()],
            shown: Shown {
                values: vec![0.0; heat.nodes.count()],
                warming: [cellwise.clone(), cellwise.clone()],
            },
            imbalance: cellwise,
            travelled: 0.0,
        }
    }

    /// Checkpoints store these names.
    pub fn add_to<'a>(
        &'a mut self,
        sections: Sections<'a>,
        heat: &HeatEquation,
        cells: &Cells,
    ) -> Sections<'a> {
        let [least, most] = &mut self.shown.warming;
        sections
            .values("temperature", heat.space(), &mut self.temperature)
            .values("rate of temperature", heat.space(), &mut self.rate)
            .values("shown temperature", &heat.nodes.space, &mut self.shown.values)
            .values("least warming", &cells.space, least)
            .values("most warming", &cells.space, most)
            .values("imbalance of heat", &cells.space, &mut self.imbalance)
            .number("travel of temperature", &mut self.travelled)
    }

    /// The unknowns after a step of `size`, if they kept their rate.
    pub fn extrapolate(&self, size: f64) -> Vec<f64> {
        let mut unknowns = self.temperature.clone();
        add_scaled(&mut unknowns, size, &self.rate);
        unknowns
    }

    pub fn advance(&mut self, new: Limited, size: f64) {
        self.rate =
            difference(&new.temperature, &self.temperature).iter().map(|change| change / size).collect();
        self.temperature = new.temperature;
        self.shown = new.shown;
        self.imbalance = new.imbalance;
    }
}

impl HeatEquation {
    /// The temperature as it is written.
    pub fn shown(&self, state: &HeatState) -> Result<AnyField> {
        self.field(state.shown.values.clone())
    }

    /// Its change since the start.
    pub fn shown_change(&self, state: &HeatState) -> Result<AnyField> {
        self.field(difference(&state.shown.values, &self.entering))
    }

    /// Collective. How far any given temperature lies beyond all that its cell shows, where conduction rules.
    pub fn largest_lag(&self, cells: &Cells, stream: &Stream, limited: &Limited) -> f64 {
        let mesh = cells.space.mesh();
        let spans = self.nodes.spans(&limited.shown.values);
        let mut largest = 0.0f64;
        for held in &self.conduction.flow.drains {
            for &facet in held.facets.indices() {
                let cell = mesh.facet_cells(facet).0;
                let slot = cells.slots[cell];
                if !mesh.owns(cell) || stream.largest_peclet[slot] > 1.0 {
                    continue;
                }
                let middle = mesh.facet_centroid(facet);
                if let Ok(given) = held.value.finite_at(middle, self.conduction.now.interval.end, mesh.dim())
                {
                    largest = largest.max((given - spans[slot].nearest(given)).abs());
                }
            }
        }
        mesh.communicator().max(largest)
    }

    /// Collective. Takes the `projection` of the initial temperature, and gives the state at t = 0.
    pub fn start(&mut self, cells: &Cells, initial: &InitialField, projection: Vec<f64>) -> HeatState {
        let mesh = cells.space.mesh();
        self.initial = self.of_temperature.at_nodes(&projection);
        // A projection ripples at a jump, and the ripples must not pass for data.
        let at_nodes = self.carrier.positions().into_iter().map(|point| initial.formula.at(point, 0.0));
        let sampled =
            Span::of(at_nodes.filter(|value| value.is_finite()).filter(|_| initial.levels.is_empty()));
        let span = sampled.joined(Span::of(initial.at_centroids(mesh))).across(mesh.communicator());
        self.entering.clone_from(&self.initial);
        self.nodes.flatten(&mut self.entering, |_| span);
        self.initial_unknowns.clone_from(&projection);
        let mut state = HeatState { temperature: projection, ..HeatState::zero(self) };
        state.shown.values.clone_from(&self.entering);
        state
    }
}
