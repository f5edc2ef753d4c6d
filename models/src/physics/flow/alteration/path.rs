//! The mean of the law over the strains that the fluid meets on its path across each cell.
//!
//! Within a cell, strain follows pressure. The mean between the lowest and the highest corner is then the
//! permeability for which steady flow across the cell is exact: it is a difference of Kirchhoff's potential.
//!
//! Rock that closes at a drain does so in a skin far thinner than a cell. A cell that took on the drain's pressure
//! would give up too much fluid, so the last of that path lies in the facet, which has a mean of its own.

use poroform_kit::Result;
use poroform_kit::coupled::difference;

use super::cells::{CellLaws, CellMeans, Ratios};
use super::corners::Corners;
use super::law::{Factor, Mean};
use crate::medium::{Domain, tensor};

/// The weight of a cell that is not there, in m².
const NO_SAY: f64 = 1e-100;

/// What is the same for all states of a phase.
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
    /// Cellwise: the law at the mean strain.
    pub at_means: Vec<Factor>,
    /// The change of the pressure unknowns since the start.
    excess: Vec<f64>,
    /// Cellwise: a cell's say in the pressure of its vertices. Permeable cells set that, as they do at a facet.
    weights: Vec<Factor>,
    /// For each vertex: the weighted mean of its cells' pressures, and the sum of the weights.
    vertex_pressures: Vec<f64>,
    vertex_weights: Vec<f64>,
    /// Cellwise.
    spans: Vec<Span>,
    /// For each outlet, the mean from the cell's pressure to the drain's, if that is less than the cell's mean.
    skins: Vec<Option<Mean>>,
}

/// A cell's path, from the corner of lowest pressure to that of the highest.
struct Span {
    from: End,
    to: End,
    mean: Mean,
}

#[derive(Clone, Copy)]
struct End {
    pressure: f64,
    /// Unless a drain sets the pressure.
    vertex: Option<usize>,
}

impl Paths {
    pub fn new(domain: &Domain, corners: Corners, phase: usize) -> Self {
        let rock = &domain.medium.rock;
        // Rock that is not porous has vertices of its own, whose weights must still have a sum.
        let size = |cell: usize| match (rock.is_porous[cell], domain.medium.has(phase, cell)) {
            (false, _) => 1.0,
            (true, true) => tensor::trace(&rock.permeability[cell]),
            (true, false) => NO_SAY,
        };
        let permeability = domain.cells.space.per_cell(size);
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
    pub fn new(
        laws: &CellLaws,
        paths: &Paths,
        time: f64,
        state: &CellMeans,
        pressure: &[f64],
    ) -> Result<Self> {
        let at_means = laws.at(&state.strain)?;
        let Paths { corners, permeability: sizes, initial, initial_means } = paths;
        let excess = difference(pressure, initial);
        let weigh = |(factor, size): (&Factor, &f64)| Factor {
            value: size * factor.value,
            slope: size * factor.slope,
        };
        let weights: Vec<_> = at_means.iter().zip(sizes).map(weigh).collect();
        let vertex_weights = corners.sum(&excess, |slot, _, _| weights[slot].value);
        let vertex_pressures = corners
            .sum(&excess, |slot, vertex, pressure| weights[slot].value / vertex_weights[vertex] * pressure);
        let at_drains = corners.at_drains(time, initial)?;

        let mean = |slot: usize, pressures: [f64; 2]| {
            let cell = &laws.cells[slot];
            let own = state.pressure[slot] - initial_means[slot];
            // Another rank's cell lacks some neighbours here, and gets its law from that rank.
            let response = if laws.domain.cells.owns(slot) { cell.strain_per_pressure } else { 0.0 };
            let [from, to] = pressures.map(|pressure| state.strain[slot] + response * (pressure - own));
            cell.mean(&laws.alteration.law, from, to).map_err(|fault| laws.blame(fault, slot))
        };
        let span = |slot: usize, end: &dyn Fn(usize) -> End| -> Result<Span> {
            let by_pressure = |a: &End, b: &End| a.pressure.total_cmp(&b.pressure);
            let ends = || corners.vertices(slot).map(end);
            let (from, to) =
                ends().min_by(by_pressure).zip(ends().max_by(by_pressure)).expect("a cell has corners");
            Ok(Span { from, to, mean: mean(slot, [from.pressure, to.pressure])? })
        };
        let free = |vertex: usize| End { pressure: vertex_pressures[vertex], vertex: Some(vertex) };
        let drained =
            |vertex: usize| at_drains[vertex].map_or(free(vertex), |pressure| End { pressure, vertex: None });
        let mut spans = Vec::with_capacity(at_means.len());
        for slot in 0..at_means.len() {
            let own = span(slot, &free)?;
            // A drain that opens the rock must do so before the cell's own pressure can rise.
            let is_at_drain = corners.vertices(slot).any(|vertex| at_drains[vertex].is_some());
            let opened = is_at_drain.then(|| span(slot, &drained)).transpose()?;
            spans.push(opened.filter(|opened| opened.mean.value > own.mean.value).unwrap_or(own));
        }
        let mut skins = Vec::new();
        for outlet in &corners.outlets {
            let skin = mean(outlet.slot, [outlet.trace(&excess), outlet.given(&at_drains)])?;
            skins.push((skin.value < spans[outlet.slot].mean.value).then_some(skin));
        }
        Ok(Self { at_means, excess, weights, vertex_pressures, vertex_weights, spans, skins })
    }

    /// Right in the rank's own cells.
    pub fn ratios(&self, paths: &Paths) -> Ratios {
        let mut ratios = Ratios::alike(self.spans.iter().map(|span| span.mean.value).collect());
        for (outlet, skin) in paths.corners.outlets.iter().zip(&self.skins) {
            skin.iter().for_each(|skin| ratios.drains[outlet.slot] = skin.value);
        }
        ratios
    }

    /// The derivative of those ratios in the direction of a change of state.
    pub fn change(
        &self,
        laws: &CellLaws,
        Paths { corners, .. }: &Paths,
        change: &CellMeans,
        pressure: &[f64],
    ) -> Ratios {
        let direct = corners.sum(pressure, |slot, _, pressure| self.weights[slot].value * pressure);
        let through_weights = corners.sum(&self.excess, |slot, vertex, pressure| {
            self.weights[slot].slope * change.strain[slot] * (pressure - self.vertex_pressures[vertex])
        });
        let of_mean = |slot: usize, mean: &Mean, pressures: [f64; 2]| {
            let response = laws.cells[slot].strain_per_pressure;
            let [from, to] =
                pressures.map(|pressure| change.strain[slot] + response * (pressure - change.pressure[slot]));
            mean.by_from * from + mean.by_to * to
        };
        let at_end = |end: End| {
            end.vertex.map_or(0.0, |vertex| {
                (direct[vertex] + through_weights[vertex]) / self.vertex_weights[vertex]
            })
        };
        let of_cell =
            |(slot, span): (usize, &Span)| of_mean(slot, &span.mean, [span.from, span.to].map(at_end));
        let mut ratios = Ratios::alike(self.spans.iter().enumerate().map(of_cell).collect());
        for (outlet, skin) in corners.outlets.iter().zip(&self.skins) {
            let Some(skin) = skin else { continue };
            ratios.drains[outlet.slot] = of_mean(outlet.slot, skin, [outlet.trace(pressure), 0.0]);
        }
        ratios
    }

    /// The transpose of [`change`](Self::change): from a weight for each ratio to one for each mean, and adding one to
    /// each unknown of the `pressure`.
    pub fn transposed(
        &self,
        laws: &CellLaws,
        Paths { corners, .. }: &Paths,
        mut weights: Ratios,
        pressure: &mut [f64],
    ) -> CellMeans {
        let count = self.spans.len();
        let mut means = CellMeans { strain: vec![0.0; count], pressure: vec![0.0; count] };
        // Gives the weight of the pressure at each end of a mean.
        let mut of_mean = |slot: usize, mean: &Mean, weight: f64| {
            let response = laws.cells[slot].strain_per_pressure;
            means.strain[slot] += weight * (mean.by_from + mean.by_to);
            means.pressure[slot] -= weight * response * (mean.by_from + mean.by_to);
            [mean.by_from, mean.by_to].map(|slope| weight * response * slope)
        };
        for (outlet, skin) in corners.outlets.iter().zip(&self.skins) {
            let Some(skin) = skin else { continue };
            let [of_trace, _] = of_mean(outlet.slot, skin, std::mem::take(&mut weights.drains[outlet.slot]));
            outlet.spread(of_trace, pressure);
        }
        let mut at_vertices = vec![0.0; self.vertex_weights.len()];
        for (slot, span) in self.spans.iter().enumerate() {
            let ends = of_mean(slot, &span.mean, weights.cells[slot] + weights.drains[slot]);
            for (vertex, weight) in [span.from.vertex, span.to.vertex].into_iter().zip(ends) {
                vertex
                    .into_iter()
                    .for_each(|vertex| at_vertices[vertex] += weight / self.vertex_weights[vertex]);
            }
        }
        corners.spread(&self.excess, pressure, |slot, vertex, excess| {
            let Factor { value, slope } = self.weights[slot];
            means.strain[slot] += at_vertices[vertex] * slope * (excess - self.vertex_pressures[vertex]);
            at_vertices[vertex] * value
        });
        means
    }

    /// By what factor the means differ from the law that each cell has, on average over where the flow
    /// meets its resistance.
    pub fn discrepancy(&self, paths: &Paths, domain: &Domain, ratios: &[f64]) -> f64 {
        let dim = domain.mesh().dim() as f64;
        let mut total = 0.0;
        let mut weighted = 0.0;
        for (slot, span) in self.spans.iter().enumerate().filter(|(slot, _)| domain.cells.owns(*slot)) {
            let law = ratios[slot];
            let drop = span.to.pressure - span.from.pressure;
            let conductance =
                paths.permeability[slot] * domain.cells.volume.values()[slot].powf(1.0 - 2.0 / dim);
            let dissipation = conductance * law.max(span.mean.value) * drop * drop;
            total += dissipation;
            weighted += dissipation * (span.mean.value / law).ln().abs();
        }
        let [total, weighted] = domain.mesh().communicator().sums([total, weighted]);
        if total > 0.0 { (weighted / total).exp() } else { 1.0 }
    }
}
