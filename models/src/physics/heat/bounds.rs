//! The range that each cell's temperature may have after a step.
//!
//! Nothing gets hotter than the hottest of the last state and the step's data, but for what sources add, and likewise
//! colder. That would leave room for ripples in a reservoir between hotter and colder rock. So the warming since the start
//! is bounded too, by what plain upwinding allows: anywhere, and where advection rules, in the cells around.

use poroform::{Dynamic, Field};
use poroform_kit::Result;
use poroform_kit::coupled::difference;

use super::advection::Advection;
use super::equation::HeatEquation;
use super::span::Span;
use crate::medium::cells::Cells;
use crate::medium::vectors::{minus, plus};

/// A condition is taken this far from a vertex towards the middle of a facet, since its formula may jump or be singular
/// at the vertex.
const INSET: f64 = 1e-9;
/// From this Péclet number of a cell on, the cells around bound it strictly. Below half of it they do not at all.
const ADVECTIVE: f64 = 2.0;
/// Upwinding lags behind a front, so a cell may change so many times as much as by that.
const LEAD: f64 = 2.0;
/// A source may warm a node so many times as much as the mean of its cell.
const PEAK: f64 = 4.0;

/// What is known of one step.
pub struct Evidence<'a> {
    pub advection: &'a Advection,
    /// The means of the last state.
    pub old_means: &'a [f64],
    /// The new means by plain upwinding: with advection alone, and with the sources and conduction too.
    pub advected: &'a [f64],
    pub conducted: &'a [f64],
    /// The warming that it gives from the sources, and from all that unsettles the initial temperature.
    pub driven: &'a [f64],
    /// The warming that it gives from the sources and outflows that cool, and from those that warm.
    pub cooled: &'a [f64],
    pub warmed: &'a [f64],
}

/// A temperature with each cell flattened into its bounds.
pub struct Shown {
    /// At the nodes. This is what is written.
    pub field: Field<Dynamic>,
    /// Cellwise: the least and the most warming since the start, within the bounds on that.
    pub warming: [Vec<f64>; 2],
}

pub struct Bounds {
    /// On the mean of any cell.
    temperature: Span,
    /// Cellwise: on the temperature at the nodes, and on their warming since the start.
    at_nodes: Vec<Span>,
    warming: Vec<Span>,
}

/// All that a step starts from or meets.
pub struct Data {
    /// Over all ranks.
    temperature: Span,
    warming: Vec<Span>,
    /// Cellwise: the last temperatures, and how far the sources in or beside it can take a node beyond any mean.
    old: Vec<Span>,
    swings: Vec<Span>,
    /// Those swings over all ranks.
    widest_swing: Span,
}

impl HeatEquation {
    /// Collective.
    pub(super) fn bounds(&self, cells: &Cells, mut data: Data, evidence: &Evidence) -> Bounds {
        let ranks = cells.space.mesh().communicator();
        let Evidence { old_means, advected, driven, conducted, cooled, warmed, .. } = *evidence;
        data.temperature = data.temperature.joined(Span::of(advected.iter().copied())).across(ranks);
        let contrast = data.temperature.width();
        let own = (0..advected.len()).filter(|&slot| cells.owns(slot));
        let sourced = own.flat_map(|slot| [cooled[slot], warmed[slot]].map(|change| advected[slot] + change));
        let temperature = data.temperature.joined(Span::of(sourced)).across(ranks);
        let at_nodes = |(swing, old): (&Span, &Span)| {
            temperature.stretched(swing.low).stretched(swing.high).joined(*old)
        };
        let at_nodes = data.swings.iter().zip(&data.old).map(at_nodes).collect();
        let mut warming = data.warming;

        let initial = self.nodes.means(&self.entering);
        let mut anywhere = Span::EMPTY;
        for slot in (0..warming.len()).filter(|&slot| cells.owns(slot)) {
            let by_fluid = LEAD * (advected[slot] - old_means[slot]);
            let by_all = LEAD * (conducted[slot] - old_means[slot]);
            anywhere = anywhere
                .joined(warming[slot].stretched(PEAK * driven[slot]))
                .with(advected[slot] - initial[slot]);
            warming[slot] = warming[slot].stretched(by_fluid).joined(warming[slot].stretched(by_all));
        }
        let anywhere = anywhere.across(ranks);
        let around = with_neighbours(cells, warming);
        let of_cell = |(around, peclet): (Span, &f64)| match ADVECTIVE / peclet - 1.0 {
            slack if slack >= 1.0 => anywhere,
            slack => around.widened(contrast * slack.max(0.0)).within(anywhere),
        };
        let warming = around.into_iter().zip(&evidence.advection.largest_peclet).map(of_cell).collect();
        Bounds { temperature, at_nodes, warming: synchronized(cells, warming) }
    }

    /// The bounds on each cell's mean.
    pub(super) fn bounds_on_means(&self, bounds: &Bounds) -> Vec<Span> {
        let of_cell = |(warming, initial): (&Span, f64)| warming.shifted(initial).within(bounds.temperature);
        bounds.warming.iter().zip(self.nodes.means(&self.entering)).map(of_cell).collect()
    }

    pub(super) fn flattened(&self, unknowns: &[f64], bounds: &Bounds) -> Result<Shown> {
        let mut values = difference(&self.at_nodes(unknowns), &self.entering);
        self.nodes.flatten(&mut values, |slot| bounds.warming[slot]);
        let warming = ends(&self.nodes.spans(&values));
        values.iter_mut().zip(&self.entering).for_each(|(value, initial)| *value += initial);
        self.nodes.flatten(&mut values, |slot| bounds.at_nodes[slot]);
        if self.is_continuous() {
            for (slot, span) in bounds.at_nodes.iter().enumerate() {
                values[self.nodes.of(slot)].iter_mut().for_each(|value| *value = span.nearest(*value));
            }
        }
        Ok(Shown { field: self.nodal.field(values)?, warming })
    }

    /// Collective.
    pub(super) fn data(
        &self,
        time: f64,
        advection: &Advection,
        old: &Shown,
        swings: &[Span],
    ) -> Result<Data> {
        let swings = with_neighbours(&self.domain.cells, swings.to_vec());
        let spans = self.nodes.spans(old.field.values());
        // Beside a source a node says nothing of other cells.
        let telling = |((span, mean), swing): ((&Span, f64), &Span)| Span {
            low: if swing.low < 0.0 { mean } else { span.low },
            high: if swing.high > 0.0 { mean } else { span.high },
        };
        let tellers = spans.iter().zip(self.nodes.means(old.field.values())).zip(&swings);
        let mut data = Data {
            temperature: tellers.map(telling).fold(Span::EMPTY, Span::joined),
            warming: between(&old.warming),
            widest_swing: swings.iter().copied().fold(Span::EMPTY, Span::joined).across(self.domain.ranks()),
            old: spans,
            swings,
        };
        let initial = self.nodes.spans(&self.entering);
        for slot in (0..initial.len()).filter(|&slot| advection.flows.inflow[slot] > 0.0) {
            data.temperature = data.temperature.joined(initial[slot]);
            data.warming[slot] = data.warming[slot].with(0.0);
        }
        for (slot, injected) in advection.bores.injected() {
            data.meet(slot, injected, initial[slot].low);
            data.meet(slot, injected, initial[slot].high);
        }
        self.meet_conditions(time, &mut data)?;
        data.temperature = data.temperature.across(self.domain.ranks());
        Ok(data)
    }

    fn meet_conditions(&self, time: f64, data: &mut Data) -> Result<()> {
        let (mesh, cells, initial) = (self.domain.mesh(), &self.domain.cells, &self.input.initial);
        for held in self.conditions().inflows() {
            for &facet in held.facets.indices() {
                let (first, second) = mesh.facet_cells(facet);
                let middle = mesh.facet_centroid(facet);
                let corners = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]);
                for point in corners.map(|corner| plus(corner, INSET, minus(middle, corner))).chain([middle])
                {
                    let value = held.value.finite_at(point, time, mesh.dim())?;
                    for cell in std::iter::once(first).chain(second) {
                        data.meet(cells.slots[cell], value, initial.at(cell, point));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Data {
    /// The temperatures that the step can reach.
    pub fn reach(&self) -> Span {
        Span {
            low: if self.widest_swing.low < 0.0 { f64::NEG_INFINITY } else { self.temperature.low },
            high: if self.widest_swing.high > 0.0 { f64::INFINITY } else { self.temperature.high },
        }
    }

    fn meet(&mut self, slot: usize, temperature: f64, initial: f64) {
        self.temperature = self.temperature.with(temperature);
        self.warming[slot] = self.warming[slot].with(temperature - initial);
    }
}

/// Collective. Each cell's span, joined with those of all cells that share a vertex with it.
fn with_neighbours(cells: &Cells, spans: Vec<Span>) -> Vec<Span> {
    let mesh = cells.space.mesh();
    let mut spans = synchronized(cells, spans);
    let mut at_vertices = vec![Span::EMPTY; mesh.vertices().len()];
    for (cell, &slot) in cells.slots.iter().enumerate() {
        for &vertex in mesh.cell_vertices(cell) {
            at_vertices[vertex] = at_vertices[vertex].joined(spans[slot]);
        }
    }
    for (cell, &slot) in cells.slots.iter().enumerate() {
        let corners = mesh.cell_vertices(cell).iter().map(|&vertex| at_vertices[vertex]);
        spans[slot] = corners.fold(Span::EMPTY, Span::joined);
    }
    spans
}

fn synchronized(cells: &Cells, spans: Vec<Span>) -> Vec<Span> {
    let mut ends = ends(&spans);
    ends.iter_mut().for_each(|values| cells.space.synchronize(values));
    between(&ends)
}

fn ends(spans: &[Span]) -> [Vec<f64>; 2] {
    [spans.iter().map(|span| span.low).collect(), spans.iter().map(|span| span.high).collect()]
}

fn between([lows, highs]: &[Vec<f64>; 2]) -> Vec<Span> {
    lows.iter().zip(highs).map(|(&low, &high)| Span { low, high }).collect()
}
