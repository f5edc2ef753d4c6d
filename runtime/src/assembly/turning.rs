//! Turns the unknowns of mapped families between the mesh's directions and those of a kernel's cells.
//!
//! An input is multiplied by each group's matrix, and the rows and columns of an output by its transpose.

use std::sync::Arc;

use super::domain::{Domain, Table};
use super::kernel::{Kernel, Leg};
use crate::simd::vectorized;
use crate::space::AnySpace;

/// The most unknowns that a group may have.
const LARGEST_GROUP: usize = 12;

/// A run of a kernel's array that is laid out by some outer index, by the nodes of a leg, and by an inner index.
#[derive(Clone)]
pub struct Turning {
    table: Arc<Table>,
    nodes: &'static [u8],
    start: usize,
    outer: usize,
    inner: usize,
    is_transposed: bool,
}

impl Turning {
    /// The turning of the values of a leg from slot `start` on, unless its family has no directions.
    pub fn of_input(table: &Arc<Table>, nodes: &'static [u8], start: usize) -> Option<Self> {
        table.directions.as_ref()?;
        Some(Self { table: table.clone(), nodes, start, outer: 1, inner: 1, is_transposed: false })
    }

    /// The turning of all the rows and columns of a kernel's output.
    pub fn of_output(kernel: &Kernel, domain: &Domain, [test, trial]: [Option<&AnySpace>; 2]) -> Vec<Self> {
        let mut found = Vec::new();
        for block in kernel.blocks {
            let legs = [block.test.zip(test), block.trial.zip(trial)];
            let [rows, columns] = legs.map(|leg| leg.map_or(1, |(leg, _)| leg.nodes.len()));
            let components: usize =
                legs.iter().flatten().map(|(leg, space)| space.parts()[leg.part].components).product();
            let mut add = |leg: Option<(Leg, &AnySpace)>, outer: usize, inner: usize| {
                let Some((leg, space)) =
                    leg.filter(|(leg, space)| space.parts()[leg.part].part.family.is_mapped())
                else {
                    return;
                };
                let table = domain.table(&space.parts()[leg.part].nodes, leg.side);
                found.push(Self {
                    table,
                    nodes: leg.nodes,
                    start: block.start,
                    outer,
                    inner,
                    is_transposed: true,
                });
            };
            add(legs[0], 1, columns * components);
            add(legs[1], rows, components);
        }
        found
    }

    /// Turns the values of the `W` entities from `first` on.
    #[inline(never)]
    pub fn apply<const W: usize>(&self, first: usize, slots: &mut [[f64; W]]) {
        let Some(directions) = &self.table.directions else { return };
        let slots = &mut slots[self.start..][..self.outer * self.nodes.len() * self.inner];
        for (place, &node) in self.nodes.iter().enumerate() {
            let Some((group, size)) = directions.groups[usize::from(node)] else { continue };
            let matrices = std::array::from_fn(|lane| {
                &directions.turns.of(directions.codes[first + lane]).forward[group][..]
            });
            vectorized(
                #[inline(always)]
                || match size {
                    1 => self.multiply::<W, 1>(matrices, place, slots),
                    2 => self.multiply::<W, 2>(matrices, place, slots),
                    3 => self.multiply::<W, 3>(matrices, place, slots),
                    _ => self.multiply::<W, LARGEST_GROUP>(matrices, place, slots),
                },
            );
        }
    }

    /// For a group of at most `N` nodes, with one matrix for each lane.
    #[inline(always)]
    fn multiply<const W: usize, const N: usize>(
        &self,
        matrices: [&[Vec<f64>]; W],
        place: usize,
        slots: &mut [[f64; W]],
    ) {
        let size = matrices[0].len().min(N);
        let mut factors = [[[0.0; W]; N]; N];
        for (lane, matrix) in matrices.iter().enumerate() {
            for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                factors[i][j][lane] = if self.is_transposed { matrix[j][i] } else { matrix[i][j] };
            }
        }
        for run in slots.chunks_exact_mut(self.nodes.len() * self.inner) {
            for offset in 0..self.inner {
                let slot = |node: usize| (place + node) * self.inner + offset;
                let old: [[f64; W]; N] =
                    std::array::from_fn(|node| if node < size { run[slot(node)] } else { [0.0; W] });
                for (node, factors) in factors.iter().enumerate().take(size) {
                    run[slot(node)] =
                        std::array::from_fn(|lane| (0..N).map(|j| factors[j][lane] * old[j][lane]).sum());
                }
            }
        }
    }
}
