//! Which pairs of nodes a block of a matrix holds, and how that follows from the cells and facets.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::domain::Table;
use crate::space::ABSENT;

/// Compressed rows of nodes.
pub(crate) struct Pattern {
    pub starts: Vec<usize>,
    /// In order within each row.
    pub columns: Vec<u32>,
}

/// Some of the nodes of each entity of a domain.
#[derive(Clone)]
pub struct LocalNodes {
    pub table: Arc<Table>,
    pub locals: Vec<u8>,
}

/// On each entity of a domain, every test node meets every trial node.
pub(super) struct Coupling {
    pub test: LocalNodes,
    pub trial: LocalNodes,
}

/// Collects the distinct columns of a row.
pub(crate) struct RowBuilder {
    row: u32,
    last_row: Vec<u32>,
    columns: Vec<u32>,
}

impl RowBuilder {
    /// Columns past the end are ignored.
    #[inline]
    pub fn extend(&mut self, columns: impl Iterator<Item = u32>) {
        for column in columns {
            if let Some(last) = self.last_row.get_mut(column as usize).filter(|last| **last != self.row) {
                *last = self.row;
                self.columns.push(column);
            }
        }
    }
}

impl LocalNodes {
    #[inline]
    pub fn of(&self, entity: usize) -> impl Iterator<Item = u32> + Clone {
        let nodes = self.table.of(entity);
        self.locals.iter().map(move |&local| nodes[usize::from(local)])
    }
}

/// For each row, the couplings and entities at which it is a test node.
struct Visits {
    starts: Vec<usize>,
    visits: Vec<Visit>,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    coupling: u32,
    entity: u32,
}

impl Visits {
    /// By counting sort.
    fn new(couplings: &[Coupling], row_count: usize) -> Self {
        fn each(couplings: &[Coupling], mut visit: impl FnMut(usize, Visit)) {
            for (coupling, Coupling { test, .. }) in (0..).zip(couplings) {
                for entity in 0..test.table.entity_count() {
                    for row in test.of(entity).filter(|&row| row != ABSENT) {
                        visit(row as usize, Visit { coupling, entity: entity as u32 });
                    }
                }
            }
        }
        let mut starts = vec![0; row_count + 2];
        each(couplings, |row, _| starts[row + 2] += 1);
        (0..row_count).for_each(|row| starts[row + 2] += starts[row + 1]);
        let mut visits = vec![Visit::default(); starts[row_count + 1]];
        each(couplings, |row, visit| {
            visits[starts[row + 1]] = visit;
            starts[row + 1] += 1;
        });
        Self { starts, visits }
    }

    fn of(&self, row: usize) -> &[Visit] {
        &self.visits[self.starts[row]..self.starts[row + 1]]
    }
}

impl Pattern {
    /// The pairs of a row and a column that some couplings make, and that `keep` accepts.
    pub(super) fn of(
        couplings: &[Coupling],
        [row_count, column_count]: [usize; 2],
        keep: impl Fn(u32, u32) -> bool + Sync,
    ) -> Self {
        let visits = Visits::new(couplings, row_count);
        Self::from_rows(row_count, column_count, |row, builder| {
            for visit in visits.of(row) {
                let columns = couplings[visit.coupling as usize].trial.of(visit.entity as usize);
                builder.extend(columns.filter(|&column| column != ABSENT && keep(row as u32, column)));
            }
        })
    }

    pub fn from_rows(
        row_count: usize,
        column_count: usize,
        fill: impl Fn(usize, &mut RowBuilder) + Sync,
    ) -> Self {
        let run = row_count.div_ceil(rayon::current_num_threads()).max(2048);
        let build = |first: usize| {
            let mut builder =
                RowBuilder { row: 0, last_row: vec![u32::MAX; column_count], columns: Vec::new() };
            let mut ends = Vec::new();
            for row in first..row_count.min(first + run) {
                let start = builder.columns.len();
                builder.row = row as u32;
                fill(row, &mut builder);
                builder.columns[start..].sort_unstable();
                ends.push(builder.columns.len());
            }
            (ends, builder.columns)
        };
        let mut pattern = Self { starts: vec![0], columns: Vec::new() };
        for (ends, columns) in (0..row_count).into_par_iter().step_by(run).map(build).collect::<Vec<_>>() {
            pattern.starts.extend(ends.iter().map(|end| pattern.columns.len() + end));
            pattern.columns.extend(columns);
        }
        pattern
    }

    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn positions(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline]
    pub fn position(&self, row: usize, column: u32) -> Option<usize> {
        self.columns[self.positions(row)].binary_search(&column).ok().map(|index| self.starts[row] + index)
    }
}
