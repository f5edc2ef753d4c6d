//! The mean of the law over the strains that the fluid meets on its path across each cell.
//!
//! Within a cell, strain follows pressure. The mean between the lowest and the highest corner is then the
//! permeability for which steady flow across the cell is exact: it is a difference of Kirchhoff's potential.

use super::corners::Corners;
use super::law::{Factor, Mean};
use super::{CellMeans, Permeability};
use crate::biot::model::medium::Medium;
use crate::biot::model::{difference, tensor};
use crate::error::Result;
use crate::problem::Problem;

/// What is the same for all states.
pub struct Paths {
    corners: Corners,
    /// Cellwise: the size of k₀.
    permeability: Vec<f64>,
    /// The unknowns of the initial pressure, and its cellwise means.
    initial: Vec<f64>,
    initial_means: Vec<f64>,
}

/// The paths of one state, with all that their derivative needs.
pub struct PathMeans {
    /// The change of the pressure unknowns since the start.
    excess: Vec<f64>,
    /// Cellwise: a cell's say in the pressure of its vertices. Permeable cells set that, as they do at a facet.
    weights: Vec<Factor>,
    vertex_pressures: Vec<f64>,
    /// One over the sum of the weights, or zero where a drain sets the pressure.
    vertex_shares: Vec<f64>,
    /// Cellwise.
    pub spans: Vec<Span>,
}

/// A cell's path, from the vertex of lowest pressure to that of the highest.
pub struct Span {
    from: usize,
    to: usize,
    pub mean: Mean,
}

impl Paths {
    pub fn new(problem: &Problem, medium: &Medium, corners: Corners) -> Self {
        let permeability = medium.cells.per_cell(|cell| tensor::trace(&problem.rock.permeability[cell]));
        Self {
            corners,
            permeability: permeability.values().to_vec(),
            initial: Vec::new(),
            initial_means: Vec::new(),
        }
    }

    pub fn start_from(&mut self, pressure: Vec<f64>, means: Vec<f64>) {
        self.initial = pressure;
        self.initial_means = means;
    }
}

impl PathMeans {
    /// `at_means` is the law at each cell's mean strain.
    pub fn new(
        permeability: &Permeability,
        medium: &Medium,
        state: &CellMeans,
        pressure: &[f64],
        at_means: &[Factor],
    ) -> Result<Self> {
        let Paths { corners, permeability: sizes, initial, initial_means } = &permeability.paths;
        let excess = difference(pressure, initial);
        let weigh = |(factor, size): (&Factor, &f64)| Factor {
            value: size * factor.value,
            slope: size * factor.slope,
        };
        let weights: Vec<_> = at_means.iter().zip(sizes).map(weigh).collect();
        let mut vertex_pressures = corners.sum(&excess, |slot, _, pressure| weights[slot].value * pressure);
        let mut vertex_shares = corners.sum(&excess, |slot, _, _| weights[slot].value);
        for (vertex, given) in corners.at_drains(medium, initial)?.into_iter().enumerate() {
            vertex_shares[vertex] = if given.is_some() { 0.0 } else { 1.0 / vertex_shares[vertex] };
            vertex_pressures[vertex] = given.unwrap_or(vertex_pressures[vertex] * vertex_shares[vertex]);
        }

        let span = |slot: usize| {
            let by_pressure = |a: &usize, b: &usize| vertex_pressures[*a].total_cmp(&vertex_pressures[*b]);
            let from = corners.vertices(slot).min_by(by_pressure).unwrap_or_default();
            let to = corners.vertices(slot).max_by(by_pressure).unwrap_or_default();
            let cell = &permeability.cells[slot];
            let own = state.pressure[slot] - initial_means[slot];
            let strain_at = |vertex: usize| {
                // Another rank's cell lacks some neighbours here, and gets its law from that rank.
                let rise = if medium.owns(slot) { vertex_pressures[vertex] - own } else { 0.0 };
                permeability.strain(state, slot) + cell.strain_per_pressure * rise
            };
            let mean = cell.mean(&permeability.alteration.law, strain_at(from), strain_at(to));
            Ok(Span { from, to, mean: mean.map_err(|fault| permeability.blame(fault, medium, slot))? })
        };
        let spans = (0..at_means.len()).map(span).collect::<Result<_>>()?;
        Ok(Self { excess, weights, vertex_pressures, vertex_shares, spans })
    }

    /// The derivative of each cell's mean in the direction of a change of state.
    pub fn change(&self, permeability: &Permeability, change: &CellMeans, pressure: &[f64]) -> Vec<f64> {
        let corners = &permeability.paths.corners;
        let direct = corners.sum(pressure, |slot, _, pressure| self.weights[slot].value * pressure);
        let through_weights = corners.sum(&self.excess, |slot, vertex, pressure| {
            self.weights[slot].slope * change.strain[slot] * (pressure - self.vertex_pressures[vertex])
        });
        let of_cell = |(slot, span): (usize, &Span)| {
            let strain_at = |vertex: usize| {
                let at_vertex = self.vertex_shares[vertex] * (direct[vertex] + through_weights[vertex]);
                let rise = at_vertex - change.pressure[slot];
                change.strain[slot] + permeability.cells[slot].strain_per_pressure * rise
            };
            span.mean.by_from * strain_at(span.from) + span.mean.by_to * strain_at(span.to)
        };
        self.spans.iter().enumerate().map(of_cell).collect()
    }

    /// By what factor the means differ from the `law` that each cell has, on average over where the flow
    /// meets its resistance.
    pub fn discrepancy(&self, paths: &Paths, medium: &Medium) -> f64 {
        let dim = medium.mesh().dim() as f64;
        let mut total = 0.0;
        let mut weighted = 0.0;
        for (slot, span) in self.spans.iter().enumerate().filter(|(slot, _)| medium.owns(*slot)) {
            let law = medium.law.values()[slot];
            let drop = self.vertex_pressures[span.to] - self.vertex_pressures[span.from];
            let conductance = paths.permeability[slot] * medium.volume.values()[slot].powf(1.0 - 2.0 / dim);
            let dissipation = conductance * law.max(span.mean.value) * drop * drop;
            total += dissipation;
            weighted += dissipation * (span.mean.value / law).ln().abs();
        }
        let [total, weighted] = medium.mesh().communicator().sums([total, weighted]);
        if total > 0.0 { (weighted / total).exp() } else { 1.0 }
    }
}
