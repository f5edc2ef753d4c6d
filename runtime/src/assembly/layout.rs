//! Builds the pattern of a matrix, and finds once where each piece of kernel output goes in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::block::MatrixBlock;
use super::domain::Domain;
use super::kernel::{Kernel, Leg};
use super::pattern::{Coupling, LocalNodes, Pattern};
use super::runs::Runs;
use super::sweep::Job;
use crate::space::{AnySpace, SpacePart};
use crate::{Error, ErrorKind, Result};

pub struct Layout {
    /// What it was built for.
    integrals: Vec<(&'static Kernel, Arc<Domain>)>,
    spaces: [AnySpace; 2],
    /// For each job, and each block of its kernel.
    pub targets: Vec<Vec<Target>>,
}

#[derive(Default)]
pub struct Target {
    /// The block of the matrix.
    pub block: usize,
    pub places: Places,
}

pub enum Places {
    /// The position in the pattern of each pair of nodes of each entity.
    Entries {
        per_entity: usize,
        positions: Vec<u32>,
    },
    Runs(Runs),
}

impl Default for Places {
    fn default() -> Self {
        Self::Entries { per_entity: 0, positions: Vec::new() }
    }
}

impl Places {
    fn new(Coupling { test, trial }: &Coupling, positions: Vec<u32>, parts: [&SpacePart; 2]) -> Self {
        let height = test.locals.len();
        let width = trial.locals.len();
        let is_scalar = parts.iter().all(|part| part.components == 1);
        let [_, trial_part] = parts;
        let has_whole_cells = trial_part.part.family.is_broken() && width == trial_part.nodes.per_cell();
        match (is_scalar && has_whole_cells).then(|| Runs::new(&positions, height, width)).flatten() {
            Some(runs) => Self::Runs(runs),
            None => Self::Entries { per_entity: height * width, positions },
        }
    }
}

/// The blocks of kernels that go into one block of the matrix.
#[derive(Default)]
struct Sources {
    /// Each one's job, and its place among the blocks of that job's kernel.
    origins: Vec<[usize; 2]>,
    couplings: Vec<Coupling>,
}

/// The sources for each pair of a test part and a trial part.
fn sources_by_parts(
    jobs: &[Job],
    [test_space, trial_space]: [&AnySpace; 2],
) -> BTreeMap<[usize; 2], Sources> {
    let mut by_parts: BTreeMap<[usize; 2], Sources> = BTreeMap::new();
    for (job_index, job) in jobs.iter().enumerate() {
        let nodes =
            |map, leg: Leg| LocalNodes { table: job.domain.table(map, leg.side), locals: leg.nodes.to_vec() };
        for (block_index, block) in job.kernel.blocks.iter().enumerate() {
            let Some((test, trial)) = block.test.zip(block.trial) else { continue };
            let sources = by_parts.entry([test.part, trial.part]).or_default();
            sources.origins.push([job_index, block_index]);
            sources.couplings.push(Coupling {
                test: nodes(test_space.parts()[test.part].rows(), test),
                trial: nodes(&trial_space.parts()[trial.part].nodes, trial),
            });
        }
    }
    by_parts
}

impl Layout {
    pub fn new(jobs: &[Job], spaces: [&AnySpace; 2]) -> Result<(Self, Vec<MatrixBlock>)> {
        let [test_space, trial_space] = spaces;
        let mut targets: Vec<Vec<_>> =
            jobs.iter().map(|job| job.kernel.blocks.iter().map(|_| Target::default()).collect()).collect();
        let mut blocks = Vec::new();
        for (indices, Sources { origins, couplings }) in sources_by_parts(jobs, spaces) {
            let [test_part, trial_part] = indices;
            let parts = [&test_space.parts()[test_part], &trial_space.parts()[trial_part]];
            let too_large = || {
                Error::new(ErrorKind::TooLarge, "a block of the matrix couples more than 2³² pairs of nodes")
            };
            let (pattern, positions) =
                Pattern::with_positions(&couplings, parts.map(|part| part.nodes.count))
                    .ok_or_else(too_large)?;
            for (([job, block], coupling), positions) in origins.into_iter().zip(&couplings).zip(positions) {
                targets[job][block] =
                    Target { block: blocks.len(), places: Places::new(coupling, positions, parts) };
            }
            blocks.push(MatrixBlock::zero(indices, parts, pattern));
        }
        let integrals = jobs.iter().map(|job| (job.kernel, job.domain.clone())).collect();
        Ok((Self { integrals, spaces: spaces.map(Clone::clone), targets }, blocks))
    }

    pub fn fits(&self, jobs: &[Job], spaces: [&AnySpace; 2]) -> bool {
        let same = |((kernel, domain), job): (&(&Kernel, _), &Job)| {
            std::ptr::eq(*kernel, job.kernel) && Arc::ptr_eq(domain, &job.domain)
        };
        self.integrals.len() == jobs.len()
            && self.integrals.iter().zip(jobs).all(same)
            && (0..2).all(|i| self.spaces[i].is(spaces[i]))
    }
}
