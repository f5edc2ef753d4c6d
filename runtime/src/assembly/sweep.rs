//! Runs kernels over their domains on several threads, with the same bits for any number of them.
//!
//! Each thread owns a run of the rows of every part. It visits, in one fixed order, all batches that touch
//! those rows, and drops what they give to others. So threads share nothing, and every entry is summed in
//! the same order. The cost is that batches on the border between two threads are computed by both.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::domain::{BATCH, Domain, SHARES, Table, share_start};
use super::gather::Gather;
use super::kernel::Kernel;
use super::turning::Turning;
use crate::simd::{Aligned, Given, Instructions, Law, in_lanes};
use crate::space::AnySpace;
use crate::threads;

/// Integrals take turns over this many cells, so that they find each other's rows in the cache.
const STRIPE: u32 = 256;
/// Below this many entries read and written, a second thread costs more than it gives.
const MIN_WORK_PER_TASK: usize = 30_000;

thread_local!(static SKIP_KERNELS: Cell<bool> = const { Cell::new(false) });

/// Makes this thread's assemblies only zero and scatter, so that a benchmark can time that floor.
pub fn skip_kernels(skip: bool) {
    SKIP_KERNELS.set(skip);
}

/// A kernel that is ready to run.
pub struct Job<'a> {
    pub kernel: &'static Kernel,
    pub domain: Arc<Domain>,
    pub gathers: Vec<Gather<'a>>,
    /// The test nodes of each block.
    pub rows: Vec<Arc<Table>>,
    turnings: Vec<Turning>,
    stored: Option<&'a Stored>,
    laws: Vec<&'a dyn Law>,
    /// The first entity at which the kernel has failed, or else a number past all.
    failure: AtomicUsize,
}

impl<'a> Job<'a> {
    pub fn new(
        kernel: &'static Kernel,
        domain: Arc<Domain>,
        gathers: Vec<Gather<'a>>,
        spaces @ [test, _]: [Option<&AnySpace>; 2],
    ) -> Self {
        let legs = kernel.blocks.iter().filter_map(|block| block.test.zip(test));
        let rows = legs.map(|(leg, space)| domain.table(space.parts()[leg.part].rows(), leg.side)).collect();
        let turnings = Turning::of_output(kernel, &domain, spaces);
        Self {
            kernel,
            domain,
            gathers,
            rows,
            turnings,
            stored: None,
            laws: Vec::new(),
            failure: usize::MAX.into(),
        }
    }

    pub fn with_laws(self, laws: Vec<&'a dyn Law>) -> Self {
        Self { laws, ..self }
    }

    pub fn failure(&self) -> Option<usize> {
        Some(self.failure.load(Ordering::Relaxed)).filter(|&entity| entity < self.domain.len())
    }

    pub fn with_stored(self, stored: &'a Stored) -> Self {
        Self { stored: Some(stored), ..self }
    }
}

/// All the output of a kernel, in the lanes of the instructions that computed it, for another to read.
pub struct Stored {
    pub instructions: Instructions,
    per_entity: usize,
    values: Aligned,
}

impl Stored {
    #[inline]
    pub fn starting_at(&self, entity: usize) -> &[f64] {
        &self.values[entity * self.per_entity..]
    }
}

/// Takes the output of kernels, one entity to a lane.
pub trait Sink: Send {
    fn add<const W: usize>(&mut self, job: usize, entities: Range<usize>, output: &[[f64; W]]);

    fn finish(&mut self) {}
}

/// The shares that each task owns.
pub fn tasks(jobs: &[Job]) -> Vec<Range<usize>> {
    let work: usize =
        jobs.iter().map(|job| job.domain.len() * (job.kernel.input_len + job.kernel.output_len)).sum();
    divide(rayon::current_num_threads().min(work / MIN_WORK_PER_TASK).clamp(1, SHARES))
}

/// The shares of each of so many tasks.
pub fn divide(count: usize) -> Vec<Range<usize>> {
    (0..count).map(|task| task * SHARES / count..(task + 1) * SHARES / count).collect()
}

/// The nodes in some shares.
pub fn owned(shares: &Range<usize>, count: usize) -> Range<usize> {
    share_start(shares.start, count)..share_start(shares.end, count)
}

/// One bit for each of some shares.
pub fn mask(shares: &Range<usize>) -> u64 {
    shares.clone().fold(0, |mask, share| mask | 1 << share)
}

/// Gives each sink all the output that touches its shares.
pub fn by_rows(jobs: &[Job], sinks: Vec<(Range<usize>, impl Sink)>) {
    let mode = Mode::of(jobs);
    threads::for_each(sinks, |(shares, mut sink)| {
        let mask = mask(&shares);
        let mut buffers = Buffers::new(jobs, mode);
        let mut next = vec![0; jobs.len()];
        let stripe =
            |job: &Job, batch: usize| job.domain.progress.get(batch).map(|progress| progress / STRIPE);
        while let Some(current) = jobs.iter().zip(&next).filter_map(|(job, &batch)| stripe(job, batch)).min()
        {
            for (index, (job, batch)) in jobs.iter().zip(&mut next).enumerate() {
                while stripe(job, *batch) == Some(current) {
                    if job.rows.iter().any(|table| table.batches[*batch].shares & mask != 0) {
                        let first = *batch * BATCH;
                        let end = job.domain.len().min(first + BATCH);
                        buffers.run(index, job, first..end, &mut sink);
                    }
                    *batch += 1;
                }
            }
        }
        sink.finish();
    });
}

/// The entities that a task takes at a time, where no rows need an owner.
const RUN: usize = 2048;

/// The first output of every entity of a job.
pub fn values(job: &Job) -> Vec<f64> {
    struct FirstOutputs<'a>(&'a mut [f64]);
    impl Sink for FirstOutputs<'_> {
        fn add<const W: usize>(&mut self, _: usize, entities: Range<usize>, output: &[[f64; W]]) {
            self.0[entities.start % RUN..][..entities.len()].copy_from_slice(&output[0][..entities.len()]);
        }
    }
    let jobs = std::slice::from_ref(job);
    let mode = Mode::of(jobs);
    let mut values = vec![0.0; job.domain.len()];
    threads::for_each(values.chunks_mut(RUN).enumerate(), |(run, values)| {
        Buffers::new(jobs, mode).run(0, job, run * RUN..run * RUN + values.len(), &mut FirstOutputs(values));
    });
    values
}

/// All the output of every entity of a job.
pub fn store(job: &Job) -> Stored {
    struct Store<'a> {
        values: &'a mut [f64],
        per_entity: usize,
    }
    impl Sink for Store<'_> {
        fn add<const W: usize>(&mut self, _: usize, entities: Range<usize>, output: &[[f64; W]]) {
            let output = output[..self.per_entity].as_flattened();
            self.values[entities.start % RUN * self.per_entity..][..output.len()].copy_from_slice(output);
        }
    }
    let jobs = std::slice::from_ref(job);
    let mode = Mode::of(jobs);
    let per_entity = job.kernel.output_len;
    let mut values = Aligned::zeros(job.domain.len().next_multiple_of(BATCH) * per_entity);
    threads::for_each(values.chunks_mut(RUN * per_entity.max(1)).enumerate(), |(run, values)| {
        let entities = run * RUN..job.domain.len().min((run + 1) * RUN);
        Buffers::new(jobs, mode).run(0, job, entities, &mut Store { values, per_entity });
    });
    Stored { instructions: mode.instructions, per_entity, values }
}

/// How the calling thread wants kernels run.
#[derive(Clone, Copy)]
struct Mode {
    instructions: Instructions,
    skip: bool,
}

impl Mode {
    fn of(jobs: &[Job]) -> Self {
        let is_scalar = jobs.iter().any(|job| job.kernel.run.is_scalar);
        let instructions = match jobs.iter().find_map(|job| job.stored) {
            Some(stored) => stored.instructions,
            None if is_scalar => Instructions::SCALAR,
            None => Instructions::best(),
        };
        Self { instructions, skip: SKIP_KERNELS.get() }
    }
}

/// A thread's input and output arrays.
struct Buffers {
    mode: Mode,
    width: usize,
    input: Aligned,
    output: Aligned,
}

impl Buffers {
    fn new(jobs: &[Job], mode: Mode) -> Self {
        let longest = |len: fn(&Kernel) -> usize| jobs.iter().map(|job| len(job.kernel)).max().unwrap_or(0);
        Self {
            mode,
            width: mode.instructions.width(),
            input: Aligned::zeros(BATCH * longest(|kernel| kernel.input_len)),
            output: Aligned::zeros(BATCH * longest(|kernel| kernel.output_len)),
        }
    }

    fn run(&mut self, index: usize, job: &Job, entities: Range<usize>, sink: &mut impl Sink) {
        match self.width {
            8 => self.run_with::<8>(index, job, entities, sink),
            4 => self.run_with::<4>(index, job, entities, sink),
            #[cfg(not(target_arch = "x86_64"))]
            2 => self.run_with::<2>(index, job, entities, sink),
            _ => self.run_with::<1>(index, job, entities, sink),
        }
    }

    fn run_with<const W: usize>(
        &mut self,
        index: usize,
        job: &Job,
        entities: Range<usize>,
        sink: &mut impl Sink,
    ) {
        for start in entities.clone().step_by(W) {
            // The results of lanes past the end are not used.
            let lanes = start..entities.end.min(start + W);
            if !self.mode.skip {
                self.compute::<W>(job, lanes.clone());
            }
            let output = self.output.as_chunks::<W>().0;
            in_lanes::<W>(
                #[inline(always)]
                || sink.add(index, lanes, output),
            );
        }
    }

    /// Gathers the inputs of some entities, and runs the kernel. It is compiled once for all sinks.
    #[inline(never)]
    fn compute<const W: usize>(&mut self, job: &Job, lanes: Range<usize>) {
        let input = &mut *self.input;
        let output = &mut *self.output;
        in_lanes::<W>(
            #[inline(always)]
            || {
                let mut filled = 0;
                for gather in &job.gathers {
                    filled += gather.fill(lanes.clone(), &mut input.as_chunks_mut::<W>().0[filled..]);
                }
            },
        );
        let stored = job.stored.map_or(&[][..], |stored| stored.starting_at(lanes.start));
        if !job.laws.is_empty() {
            // A closure must not be called with what lanes past the end happen to hold.
            for slot in input.as_chunks_mut::<W>().0 {
                let first = slot[0];
                slot[lanes.len()..].fill(first);
            }
        }
        (job.kernel.run.call)(self.mode.instructions, Given { stored, laws: &job.laws }, input, output);
        if job.kernel.may_fail {
            let flags = &output[W * (job.kernel.output_len - 1)..];
            let failure = lanes.clone().zip(flags).find(|&(_, &flag)| flag != 0.0);
            failure.map(|(entity, _)| job.failure.fetch_min(entity, Ordering::Relaxed));
        }
        for turning in &job.turnings {
            turning.apply(lanes.start, output.as_chunks_mut::<W>().0);
        }
    }
}
