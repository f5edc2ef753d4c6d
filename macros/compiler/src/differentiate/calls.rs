//! The derivatives of what a kernel calls. That of a root follows from the implicit function theorem.

use rustc_hash::FxHashMap;

use super::walk::{Differentiator, Direction};
use crate::graph::{Graph, Id, Leaf, Routine, ZERO};

impl Differentiator<'_> {
    /// The list of the slopes of its members.
    pub(super) fn of_call(&mut self, call: Id, routine: Routine, direction: Direction) -> Id {
        let changes = self.slopes_of_arguments(call, direction);
        let slopes = match routine {
            Routine::Solve { system, .. } => self.of_root(call, system, direction),
            Routine::Inverse(size) => {
                let inverse = self.graph.members(0..size * size, call);
                let right = product(self.graph, &changes, &inverse, size);
                let whole = product(self.graph, &inverse, &right, size);
                whole.into_iter().map(|entry| self.graph.negate(entry)).collect()
            }
            // The axes stand still here. What their turning does is added where a value is framed.
            Routine::Principal(size) => {
                (0..size).map(|axis| self.in_axes(call, &changes, [axis; 2])).collect()
            }
            Routine::Law { input, lens: [taken, given] } => {
                let tangent = self.graph.members(given..routine.len(), call);
                let mut slopes = product(self.graph, &tangent, &changes, taken);
                slopes.resize(routine.len(), self.graph.leaf(Leaf::Missing(input)));
                slopes
            }
        };
        self.graph.list(&slopes)
    }

    /// −J⁻¹ times what the residuals gain while the root is held.
    fn of_root(&mut self, call: Id, system: usize, direction: Direction) -> Vec<Id> {
        let residuals = self.graph.systems[system].residuals.clone();
        let count = residuals.len();
        let jacobian = Vec::from_iter(
            (0..count * count)
                .map(|entry| self.take(residuals[entry / count], Direction::Parameter(entry % count))),
        );
        let root = self.graph.members(0..count, call);
        let held = Vec::from_iter((0..count).map(|index| self.graph.leaf(Leaf::Held(call.number(), index))));

        let residuals = at_unknowns(self.graph, call, &residuals, &held);
        let gains = Vec::from_iter(residuals.into_iter().map(|residual| self.slope(residual, direction)));
        let gains = self.graph.substituted(&gains, held.into_iter().zip(root.iter().copied()).collect());
        let inverse = match at_unknowns(self.graph, call, &jacobian, &root)[..] {
            [slope] => vec![self.graph.reciprocal(slope)],
            ref rows => {
                let call = self.graph.invoke(Routine::Inverse(count), rows);
                self.graph.members(0..count * count, call)
            }
        };
        let slopes = product(self.graph, &inverse, &gains, count);
        slopes.into_iter().map(|slope| self.graph.negate(slope)).collect()
    }
}

/// Some functions of a system's parameters, at the arguments of a call but for these unknowns.
fn at_unknowns(graph: &mut Graph, call: Id, functions: &[Id], unknowns: &[Id]) -> Vec<Id> {
    let mut arguments = graph.entries(call);
    arguments[..unknowns.len()].copy_from_slice(unknowns);
    let pairs =
        arguments.into_iter().enumerate().map(|(index, value)| (graph.leaf(Leaf::Parameter(index)), value));
    let new = FxHashMap::from_iter(pairs);
    graph.substituted(functions, new)
}

/// Of two matrices by rows, of which the first has so many columns.
fn product(graph: &mut Graph, left: &[Id], right: &[Id], inner: usize) -> Vec<Id> {
    let columns = right.len() / inner;
    let mut entries = Vec::new();
    for row in left.chunks(inner) {
        for column in 0..columns {
            let pairs = row.iter().copied().zip(right[column..].iter().copied().step_by(columns));
            entries.push(graph.add_products(ZERO, pairs));
        }
    }
    entries
}
