//! Adds kernel output to the rows of a matrix or vector that a thread owns.
//!
//! A position that is not the thread's, or that a restricted space lacks, falls outside its slice. So the
//! bounds check is also the test of ownership.

use std::ops::Range;
use std::slice::ChunksExact;

use super::block::MatrixBlock;
use super::domain::BATCH;
use super::layout::{Layout, Places};
use super::pattern::Pattern;
use super::sweep::{self, Job, Sink};
use crate::space::AnySpace;

/// A thread's run of a block's values, or of a part's.
struct Window<'a> {
    values: &'a mut [f64],
    /// The position that it starts at, and the number of values at each position.
    first: usize,
    size: usize,
}

impl Window<'_> {
    /// Adds the output of some entities, `size` values at each of their positions in turn.
    #[inline(always)]
    fn add<const W: usize>(&mut self, entities: ChunksExact<u32>, output: &[[f64; W]]) {
        match self.size {
            1 => self.add_scalars(entities, output),
            2 => self.add_sized::<W, 2>(entities, output),
            3 => self.add_sized::<W, 3>(entities, output),
            4 => self.add_sized::<W, 4>(entities, output),
            9 => self.add_sized::<W, 9>(entities, output),
            size => {
                for (lane, positions) in (0..W).zip(entities) {
                    for (&position, output) in positions.iter().zip(output.chunks_exact(size)) {
                        let target = self
                            .values
                            .chunks_exact_mut(size)
                            .nth((position as usize).wrapping_sub(self.first));
                        target
                            .into_iter()
                            .flatten()
                            .zip(output)
                            .for_each(|(value, lanes)| *value += lanes[lane]);
                    }
                }
            }
        }
    }

    /// Four at a time, since the loop would otherwise cost as much as its body.
    #[inline(always)]
    fn add_scalars<const W: usize>(&mut self, entities: ChunksExact<u32>, output: &[[f64; W]]) {
        let first = self.first;
        let values = &mut *self.values;
        for (lane, positions) in (0..W).zip(entities) {
            let mut add = |(&position, lanes): (&u32, &[f64; W])| {
                if let Some(value) = values.get_mut((position as usize).wrapping_sub(first)) {
                    *value += lanes[lane];
                }
            };
            let (fours, rest) = positions.as_chunks::<4>();
            let (output_fours, output_rest) = output[..positions.len()].as_chunks::<4>();
            for (positions, output) in fours.iter().zip(output_fours) {
                positions.iter().zip(output).for_each(&mut add);
            }
            rest.iter().zip(output_rest).for_each(add);
        }
    }

    #[inline(always)]
    fn add_sized<const W: usize, const N: usize>(&mut self, entities: ChunksExact<u32>, output: &[[f64; W]]) {
        let first = self.first;
        let values = self.values.as_chunks_mut::<N>().0;
        for (lane, positions) in (0..W).zip(entities) {
            for (&position, output) in positions.iter().zip(output.as_chunks::<N>().0) {
                if let Some(target) = values.get_mut((position as usize).wrapping_sub(first)) {
                    *target = std::array::from_fn(|i| target[i] + output[i][lane]);
                }
            }
        }
    }

    /// Adds `scale` times the output at the nodes of each lane.
    #[inline(always)]
    fn add_nodes<'a, const W: usize, const N: usize>(
        &mut self,
        lanes: impl Iterator<Item = &'a [u32; W]>,
        scale: f64,
        output: &[[f64; W]],
    ) {
        let first = self.first;
        let values = self.values.as_chunks_mut::<N>().0;
        for (nodes, output) in lanes.zip(output.as_chunks::<N>().0) {
            let mut by_lanes = [[0.0; N]; W];
            for lane in 0..W {
                for component in 0..N {
                    by_lanes[lane][component] = scale * output[component][lane];
                }
            }
            for (&node, terms) in nodes.iter().zip(by_lanes) {
                if let Some(target) = values.get_mut((node as usize).wrapping_sub(first)) {
                    *target = std::array::from_fn(|i| target[i] + terms[i]);
                }
            }
        }
    }

    /// Adds `scale` times the output at the nodes of each lane, for any number of components.
    #[inline(never)]
    fn add_any_nodes<'a, const W: usize>(
        &mut self,
        lanes: impl Iterator<Item = &'a [u32; W]>,
        scale: f64,
        output: &[[f64; W]],
    ) {
        for (nodes, output) in lanes.zip(output.chunks_exact(self.size)) {
            for (lane, &node) in nodes.iter().enumerate() {
                let target =
                    self.values.chunks_exact_mut(self.size).nth((node as usize).wrapping_sub(self.first));
                target
                    .into_iter()
                    .flatten()
                    .zip(output)
                    .for_each(|(value, lanes)| *value += scale * lanes[lane]);
            }
        }
    }
}

fn take<'a>(rest: &mut &'a mut [f64], positions: Range<usize>, size: usize) -> Window<'a> {
    let (values, tail) = std::mem::take(rest).split_at_mut(positions.len() * size);
    *rest = tail;
    Window { values, first: positions.start, size }
}

struct VectorSink<'a> {
    jobs: &'a [Job<'a>],
    scale: f64,
    parts: Vec<Window<'a>>,
}

impl Sink for VectorSink<'_> {
    #[inline(always)]
    fn add<const W: usize>(&mut self, job: usize, entities: Range<usize>, output: &[[f64; W]]) {
        let job = &self.jobs[job];
        for (block, table) in job.kernel.blocks.iter().zip(&job.rows) {
            let Some(leg) = block.test else { continue };
            let window = &mut self.parts[leg.part];
            let output = &output[block.start..];
            let lanes = table.lanes(entities.start, leg.nodes);
            match window.size {
                1 => window.add_nodes::<W, 1>(lanes, self.scale, output),
                2 => window.add_nodes::<W, 2>(lanes, self.scale, output),
                3 => window.add_nodes::<W, 3>(lanes, self.scale, output),
                4 => window.add_nodes::<W, 4>(lanes, self.scale, output),
                9 => window.add_nodes::<W, 9>(lanes, self.scale, output),
                _ => window.add_any_nodes(lanes, self.scale, output),
            }
        }
    }
}

/// Adds `scale` times the output.
pub fn add_to_vector(jobs: &[Job], space: &AnySpace, scale: f64, mut vector: &mut [f64]) {
    let mut sinks: Vec<_> = sweep::tasks(jobs)
        .into_iter()
        .map(|shares| (shares, VectorSink { jobs, scale, parts: Vec::new() }))
        .collect();
    for part in space.parts() {
        for (shares, sink) in &mut sinks {
            sink.parts.push(take(&mut vector, sweep::owned(shares, part.nodes.count), part.components));
        }
    }
    sweep::by_rows(jobs, sinks);
}

/// Rows are zeroed just before their first use, which saves a pass over memory.
struct Rows<'a> {
    window: Window<'a>,
    pattern: &'a Pattern,
    stale: Range<usize>,
}

impl Rows<'_> {
    fn zero_up_to(&mut self, row: usize) {
        let end = row.min(self.stale.end);
        if end > self.stale.start {
            let [from, to] = [self.stale.start, end]
                .map(|row| (self.pattern.starts[row] - self.window.first) * self.window.size);
            self.window.values[from..to].fill(0.0);
            self.stale.start = end;
        }
    }
}

struct MatrixSink<'a> {
    jobs: &'a [Job<'a>],
    layout: &'a Layout,
    blocks: Vec<Rows<'a>>,
}

impl Sink for MatrixSink<'_> {
    #[inline(always)]
    fn add<const W: usize>(&mut self, index: usize, entities: Range<usize>, output: &[[f64; W]]) {
        let job = &self.jobs[index];
        for ((block, table), target) in
            job.kernel.blocks.iter().zip(&job.rows).zip(&self.layout.targets[index])
        {
            let rows = &mut self.blocks[target.block];
            rows.zero_up_to(table.batches[entities.start / BATCH].end as usize);
            let window = &mut rows.window;
            let output = &output[block.start..];
            match &target.places {
                Places::Runs(runs) => runs.add(entities.clone(), output, window.values, window.first),
                Places::Entries { per_entity, positions } => {
                    let positions = &positions[entities.start * per_entity..entities.end * per_entity];
                    window.add(positions.chunks_exact(*per_entity), output);
                }
            }
        }
    }

    fn finish(&mut self) {
        self.blocks.iter_mut().for_each(|rows| rows.zero_up_to(usize::MAX));
    }
}

pub fn overwrite_matrix(jobs: &[Job], layout: &Layout, blocks: &mut [MatrixBlock]) {
    let mut sinks: Vec<_> = sweep::tasks(jobs)
        .into_iter()
        .map(|shares| (shares, MatrixSink { jobs, layout, blocks: Vec::new() }))
        .collect();
    for block in blocks {
        let size = block.values_per_position();
        let pattern = &*block.pattern;
        let mut values = &mut block.values[..];
        for (shares, sink) in &mut sinks {
            let stale = sweep::owned(shares, pattern.row_count());
            let positions = pattern.starts[stale.start]..pattern.starts[stale.end];
            let window = take(&mut values, positions, size);
            sink.blocks.push(Rows { window, pattern, stale });
        }
    }
    sweep::by_rows(jobs, sinks);
}
