//! Builds the pattern of a matrix, and finds once where each piece of kernel output goes in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::domain::{Domain, Table};
use super::kernel::{Kernel, Leg};
use super::matrix::{Block, Pattern};
use super::sweep::Job;
use crate::space::{ABSENT, AnySpace};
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
    pub per_entity: usize,
    /// The position in its pattern of each pair of nodes of each entity.
    pub positions: Vec<u32>,
}

/// One block of one kernel, on all entities of its domain.
struct Source {
    job: usize,
    block: usize,
    entity_count: usize,
    legs: [(Arc<Table>, &'static [u8]); 2],
}

impl Source {
    fn nodes(&self, argument: usize, entity: usize) -> impl Iterator<Item = u32> + Clone {
        let (table, locals) = &self.legs[argument];
        let row = table.of(entity);
        locals.iter().map(move |&local| row[usize::from(local)])
    }
}

impl Layout {
    pub fn new(jobs: &[Job], spaces: [&AnySpace; 2]) -> Result<(Self, Vec<Block>)> {
        let mut by_parts: BTreeMap<[usize; 2], Vec<Source>> = BTreeMap::new();
        for (index, job) in jobs.iter().enumerate() {
            for (block, legs) in job.kernel.blocks.iter().map(|block| block.test.zip(block.trial)).enumerate()
            {
                let Some((test, trial)) = legs else { continue };
                let leg = |map, leg: Leg| (job.domain.table(map, leg.side), leg.nodes);
                let source = Source {
                    job: index,
                    block,
                    entity_count: job.domain.len(),
                    legs: [
                        leg(spaces[0].parts()[test.part].rows(), test),
                        leg(&spaces[1].parts()[trial.part].nodes, trial),
                    ],
                };
                by_parts.entry([test.part, trial.part]).or_default().push(source);
            }
        }
        let mut targets: Vec<Vec<_>> =
            jobs.iter().map(|job| job.kernel.blocks.iter().map(|_| Target::default()).collect()).collect();
        let mut blocks = Vec::new();
        for (indices, sources) in by_parts {
            let parts = [0, 1].map(|argument| &spaces[argument].parts()[indices[argument]]);
            let pattern = pattern(&sources, parts.map(|part| part.nodes.count));
            if pattern.columns.len() >= ABSENT as usize {
                return Err(Error::new(
                    ErrorKind::TooLarge,
                    "a block of the matrix couples more than 2³² pairs of nodes",
                ));
            }
            for source in &sources {
                targets[source.job][source.block] = target(source, &pattern, blocks.len());
            }
            blocks.push(Block::zero(indices, parts, pattern));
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

fn pattern(sources: &[Source], [row_count, column_count]: [usize; 2]) -> Pattern {
    // The entities at each row, by counting sort.
    let each_visit = |visit: &mut dyn FnMut(usize, [u32; 2])| {
        for (index, source) in (0..).zip(sources) {
            for entity in 0..source.entity_count {
                source
                    .nodes(0, entity)
                    .filter(|&row| row != ABSENT)
                    .for_each(|row| visit(row as usize, [index, entity as u32]));
            }
        }
    };
    let mut ends = vec![0; row_count + 1];
    each_visit(&mut |row, _| ends[row + 1] += 1);
    (0..row_count).for_each(|row| ends[row + 1] += ends[row]);
    let mut visits = vec![[0; 2]; ends[row_count]];
    each_visit(&mut |row, visit| {
        visits[ends[row]] = visit;
        ends[row] += 1;
    });
    Pattern::from_rows(row_count, column_count, |row, add| {
        for &[source, entity] in &visits[row.checked_sub(1).map_or(0, |previous| ends[previous])..ends[row]] {
            add.extend(sources[source as usize].nodes(1, entity as usize));
        }
    })
}

fn target(source: &Source, pattern: &Pattern, block: usize) -> Target {
    let width = source.legs[1].1.len();
    let per_entity = source.legs[0].1.len() * width;
    let mut positions = vec![ABSENT; source.entity_count * per_entity];
    positions.par_chunks_mut(per_entity).enumerate().with_min_len(1024).for_each(|(entity, positions)| {
        for (positions, row) in
            positions.chunks_mut(width).zip(source.nodes(0, entity)).filter(|(_, row)| *row != ABSENT)
        {
            for (position, column) in positions.iter_mut().zip(source.nodes(1, entity)) {
                *position = pattern.position(row as usize, column).map_or(ABSENT, |found| found as u32);
            }
        }
    });
    Target { block, per_entity, positions }
}
