//! Finds entries of a matrix-free operator, by applying its kernels to one basis function after another.
//!
//! The basis may be that of a subspace, which gives a coarse matrix without the fine one.

use std::collections::BTreeMap;
use std::ops::Range;

use super::data::{Data, Integral, LegPair};
use crate::assembly::domain::{BATCH, SHARES};
use crate::assembly::kernel::Leg;
use crate::assembly::pattern::{Coupling, LocalNodes, Pattern};
use crate::assembly::turning::Turning;
use crate::assembly::{Matrix, MatrixBlock, sweep};
use crate::simd::{Aligned, Given, vectorized};
use crate::space::{ABSENT, AnySpace, NodeMap, SpacePart};
use crate::threads;

/// A value of a basis function that is not zero.
#[derive(Clone, Copy)]
struct Nonzero {
    /// A node of a leg, or a slot of the kernel's array.
    place: usize,
    value: f64,
}

/// The basis functions that probe one leg of a kernel.
struct Probes {
    leg: Leg,
    nodes: LocalNodes,
    /// Where the leg starts in the kernel's array.
    first_slot: usize,
    /// Where its functions start in the local matrix.
    first_function: usize,
    components: usize,
    /// For each function, its values at the nodes of the leg where it is not zero.
    values: Vec<Vec<Nonzero>>,
}

struct Probed<'a> {
    integral: &'a Integral,
    tests: Vec<Probes>,
    trials: Vec<Probes>,
    /// The test and trial legs that are coupled.
    pairs: Vec<[usize; 2]>,
    /// Of the input, and of the output.
    turnings: [Vec<Turning>; 2],
}

/// What one thread fills.
struct Task<'a> {
    shares: Range<usize>,
    rows: Vec<Rows<'a>>,
}

/// A thread's rows of one block.
struct Rows<'a> {
    parts: [usize; 2],
    pattern: &'a Pattern,
    owned: Range<usize>,
    values: &'a mut [f64],
}

pub fn matrix(
    operator: &Data,
    spaces: [&AnySpace; 2],
    keep: impl Fn([usize; 2], u32, u32) -> bool + Sync,
) -> Matrix {
    let all: Vec<_> =
        operator.integrals.iter().map(|integral| Probed::new(operator, integral, spaces)).collect();
    let mut blocks = zero_blocks(&all, spaces, &keep);
    threads::for_each(divide_rows(&mut blocks), |Task { shares, mut rows }| {
        for probed in &all {
            match probed.integral.stored.instructions.width() {
                8 => probed.add_to::<8>(&shares, &mut rows, &keep),
                4 => probed.add_to::<4>(&shares, &mut rows, &keep),
                2 => probed.add_to::<2>(&shares, &mut rows, &keep),
                _ => probed.add_to::<1>(&shares, &mut rows, &keep),
            }
        }
    });
    Matrix::from_blocks(spaces, blocks)
}

/// Gives each thread its rows of every block.
fn divide_rows(blocks: &mut [MatrixBlock]) -> Vec<Task<'_>> {
    let count = rayon::current_num_threads().min(SHARES);
    let mut tasks: Vec<_> =
        sweep::divide(count).into_iter().map(|shares| Task { shares, rows: Vec::new() }).collect();
    for block in blocks {
        let size = block.values_per_position();
        let pattern = &*block.pattern;
        let mut rest = &mut block.values[..];
        for task in &mut tasks {
            let owned = sweep::owned(&task.shares, pattern.row_count());
            let position_count = pattern.starts[owned.end] - pattern.starts[owned.start];
            let (values, tail) = rest.split_at_mut(position_count * size);
            rest = tail;
            task.rows.push(Rows { parts: block.parts, pattern, owned, values });
        }
    }
    tasks
}

fn zero_blocks(
    all: &[Probed],
    [test_space, trial_space]: [&AnySpace; 2],
    keep: &(impl Fn([usize; 2], u32, u32) -> bool + Sync),
) -> Vec<MatrixBlock> {
    let mut by_parts: BTreeMap<[usize; 2], Vec<Coupling>> = BTreeMap::new();
    for (test, trial) in all.iter().flat_map(Probed::coupled_legs) {
        let coupling = Coupling { test: test.nodes.clone(), trial: trial.nodes.clone() };
        by_parts.entry([test.leg.part, trial.leg.part]).or_default().push(coupling);
    }
    let block = |(indices, couplings): ([usize; 2], Vec<Coupling>)| {
        let [test_part, trial_part] = indices;
        let parts = [&test_space.parts()[test_part], &trial_space.parts()[trial_part]];
        let shape = parts.map(|part| part.nodes.count);
        MatrixBlock::zero(
            indices,
            parts,
            Pattern::of(&couplings, shape, |row, column| keep(indices, row, column)),
        )
    };
    by_parts.into_iter().map(block).filter(|block| !block.values.is_empty()).collect()
}

impl Probes {
    fn new(
        integral: &Integral,
        leg: Leg,
        own: &SpacePart,
        probing: &NodeMap,
        first_slot: usize,
        first_function: usize,
    ) -> Self {
        let mut locals = Vec::new();
        let mut values = Vec::new();
        for function in 0..probing.per_cell() {
            let value = |&node: &u8| match own.part.family.is_mapped() {
                true => f64::from(usize::from(node) == function),
                false => probing.basis.value(function, [0; 3], own.nodes.basis.nodes()[usize::from(node)]),
            };
            let at_nodes =
                leg.nodes.iter().map(value).enumerate().map(|(place, value)| Nonzero { place, value });
            let nonzero: Vec<_> = at_nodes.filter(|entry| entry.value.abs() > 1e-9).collect();
            if !nonzero.is_empty() {
                locals.push(function as u8);
                values.push(nonzero);
            }
        }
        let nodes = LocalNodes { table: integral.domain.table(probing, leg.side), locals };
        Self { leg, nodes, first_slot, first_function, components: own.components, values }
    }

    /// One past its last function in the local matrix.
    fn end(&self) -> usize {
        self.first_function + self.values.len() * self.components
    }

    /// Each function in turn, as places in the kernel's array with their values.
    fn functions(&self) -> impl Iterator<Item = Vec<Nonzero>> {
        self.values.iter().flat_map(move |values| {
            (0..self.components).map(move |component| {
                let slot = |node| self.first_slot + node * self.components + component;
                values.iter().map(|entry| Nonzero { place: slot(entry.place), value: entry.value }).collect()
            })
        })
    }
}

impl<'a> Probed<'a> {
    fn new(operator: &Data, integral: &'a Integral, [test_space, trial_space]: [&AnySpace; 2]) -> Self {
        let mut tests: Vec<Probes> = Vec::new();
        for block in integral.kernel.blocks {
            let Some(leg) = block.test else { continue };
            let own = &operator.test.parts()[leg.part];
            let first_function = tests.last().map_or(0, Probes::end);
            let probing = test_space.parts()[leg.part].rows();
            tests.push(Probes::new(integral, leg, own, probing, block.start, first_function));
        }
        let mut trials: Vec<Probes> = Vec::new();
        let mut first_slot = 0;
        for leg in integral.trial_legs() {
            let own = &operator.trial.parts()[leg.part];
            let first_function = trials.last().map_or(0, Probes::end);
            trials.push(Probes::new(
                integral,
                leg,
                own,
                &trial_space.parts()[leg.part].nodes,
                first_slot,
                first_function,
            ));
            first_slot += leg.nodes.len() * own.components;
        }
        let is_coupled = |&[test, trial]: &[usize; 2]| {
            let pair = LegPair::new(integral.kernel.measure, tests[test].leg, trials[trial].leg);
            operator.coupled.contains(&pair)
        };
        let all_pairs = (0..tests.len()).flat_map(|test| (0..trials.len()).map(move |trial| [test, trial]));
        let pairs = all_pairs.filter(is_coupled).collect();
        let of_input =
            |trial: &Probes| Turning::of_input(&trial.nodes.table, trial.leg.nodes, trial.first_slot);
        let of_output = Turning::of_output(integral.kernel, &integral.domain, [Some(&operator.test), None]);
        let turnings = [trials.iter().filter_map(of_input).collect(), of_output];
        Self { integral, tests, trials, pairs, turnings }
    }

    fn coupled_legs(&self) -> impl Iterator<Item = (&Probes, &Probes)> {
        self.pairs.iter().map(|&[test, trial]| (&self.tests[test], &self.trials[trial]))
    }

    /// Adds the local matrices of all the entities that touch some shares.
    fn add_to<const W: usize>(
        &self,
        shares: &Range<usize>,
        blocks: &mut [Rows],
        keep: &impl Fn([usize; 2], u32, u32) -> bool,
    ) {
        let mask = sweep::mask(shares);
        let mut local = LocalMatrix::<W>::new(self);
        let entity_count = self.integral.domain.len();
        for start in (0..entity_count).step_by(W) {
            if self.tests.iter().all(|test| test.nodes.table.batches[start / BATCH].shares & mask == 0) {
                continue;
            }
            local.compute(self, start);
            for (test, trial) in self.coupled_legs() {
                let parts = [test.leg.part, trial.leg.part];
                let Some(rows) = blocks.iter_mut().find(|rows| rows.parts == parts) else { continue };
                for entity in start..entity_count.min(start + W) {
                    rows.add_block(&local, test, trial, entity, keep);
                }
            }
        }
    }
}

/// The matrices of a few entities, one to a lane, by column and then by row.
struct LocalMatrix<const W: usize> {
    tests: Vec<Vec<Nonzero>>,
    trials: Vec<Vec<Nonzero>>,
    input: Aligned,
    output: Aligned,
    entries: Vec<[f64; W]>,
}

impl<const W: usize> LocalMatrix<W> {
    fn new(probed: &Probed) -> Self {
        let tests: Vec<_> = probed.tests.iter().flat_map(Probes::functions).collect();
        let trials: Vec<_> = probed.trials.iter().flat_map(Probes::functions).collect();
        Self {
            input: Aligned::zeros(W * probed.integral.kernel.input_len),
            output: Aligned::zeros(W * probed.integral.kernel.output_len),
            entries: vec![[0.0; W]; tests.len() * trials.len()],
            tests,
            trials,
        }
    }

    fn compute(&mut self, probed: &Probed, first_entity: usize) {
        let Integral { kernel, stored, .. } = probed.integral;
        let [of_input, of_output] = &probed.turnings;
        vectorized(
            #[inline(always)]
            || {
                for (trial, column) in self.trials.iter().zip(self.entries.chunks_mut(self.tests.len())) {
                    let input = self.input.as_chunks_mut::<W>().0;
                    trial.iter().for_each(|&Nonzero { place, value }| input[place] = [value; W]);
                    of_input.iter().for_each(|turning| turning.apply(first_entity, input));
                    (kernel.run.call)(
                        stored.instructions,
                        Given { stored: stored.starting_at(first_entity), laws: &[] },
                        &self.input,
                        &mut self.output,
                    );
                    let input = self.input.as_chunks_mut::<W>().0;
                    trial.iter().for_each(|&Nonzero { place, .. }| input[place] = [0.0; W]);
                    if !of_input.is_empty() {
                        input.fill([0.0; W]);
                    }

                    let output = self.output.as_chunks_mut::<W>().0;
                    of_output.iter().for_each(|turning| turning.apply(first_entity, output));
                    for (test, entry) in self.tests.iter().zip(column) {
                        let mut sum = [0.0; W];
                        for &Nonzero { place, value } in test {
                            sum = std::array::from_fn(|lane| sum[lane] + value * output[place][lane]);
                        }
                        *entry = sum;
                    }
                }
            },
        );
    }
}

impl Rows<'_> {
    /// Adds what one entity gives between two legs.
    #[inline]
    fn add_block<const W: usize>(
        &mut self,
        local: &LocalMatrix<W>,
        test: &Probes,
        trial: &Probes,
        entity: usize,
        keep: &impl Fn([usize; 2], u32, u32) -> bool,
    ) {
        let size = test.components * trial.components;
        let first_position = self.pattern.starts[self.owned.start];
        for (i, row) in test.nodes.of(entity).enumerate() {
            if !self.owned.contains(&(row as usize)) {
                continue;
            }
            for (j, column) in trial.nodes.of(entity).enumerate() {
                if column == ABSENT || !keep(self.parts, row, column) {
                    continue;
                }
                let Some(position) = self.pattern.position(row as usize, column) else { continue };
                let values = &mut self.values[(position - first_position) * size..][..size];
                for d in 0..trial.components {
                    let local_column = trial.first_function + j * trial.components + d;
                    let entries = &local.entries
                        [local_column * local.tests.len() + test.first_function + i * test.components..];
                    for c in 0..test.components {
                        values[c * trial.components + d] += entries[c][entity % W];
                    }
                }
            }
        }
    }
}
