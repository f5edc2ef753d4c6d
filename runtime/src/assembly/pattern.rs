//! Which pairs of nodes a block of a matrix holds, and how that follows from the cells and facets.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::domain::{BATCH, Table};
use crate::space::ABSENT;
use crate::threads;

/// Compressed rows of nodes.
#[derive(PartialEq, Eq)]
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
    /// For each column, the last row that had it.
    last_row: Vec<u32>,
    /// The first `len` are the row's, and there is room for one more.
    columns: Vec<u32>,
    len: usize,
}

impl RowBuilder {
    /// Columns past the end are ignored.
    #[inline]
    pub fn extend(&mut self, columns: impl Iterator<Item = u32>) {
        // Each is written, and kept only if it is new, since a branch on that would often be mispredicted.
        let mut len = self.len;
        for column in columns {
            let Some(last_row) = self.last_row.get_mut(column as usize) else { continue };
            self.columns[len] = column;
            len += usize::from(std::mem::replace(last_row, self.row) != self.row);
        }
        self.len = len;
    }
}

impl LocalNodes {
    #[inline]
    pub fn of(&self, entity: usize) -> impl Iterator<Item = u32> + Clone {
        let batch = self.table.batch_of(entity);
        self.locals.iter().map(move |&local| batch[usize::from(local)][entity % BATCH])
    }
}

/// For each row, the couplings and entities at which it is a test node.
struct Visits {
    starts: Vec<usize>,
    visits: Vec<Visit>,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    entity: u32,
    coupling: u16,
    /// The place of the row among the entity's test nodes.
    place: u16,
}

impl Visits {
    /// By counting sort.
    fn new(couplings: &[Coupling], row_count: usize) -> Self {
        fn each(couplings: &[Coupling], mut visit: impl FnMut(usize, Visit)) {
            for (coupling, Coupling { test, .. }) in (0..).zip(couplings) {
                for entity in 0..test.table.entity_count() {
                    for (place, row) in (0..).zip(test.of(entity)).filter(|&(_, row)| row != ABSENT) {
                        visit(row as usize, Visit { entity: entity as u32, coupling, place });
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

fn rows_per_task(row_count: usize) -> usize {
    row_count.div_ceil(rayon::current_num_threads()).max(2048)
}

impl Pattern {
    /// The pairs of a row and a column that some couplings make, and that `keep` accepts.
    pub(super) fn of(
        couplings: &[Coupling],
        [row_count, column_count]: [usize; 2],
        keep: impl Fn(u32, u32) -> bool + Sync,
    ) -> Self {
        Self::from_visits(&Visits::new(couplings, row_count), couplings, [row_count, column_count], keep)
    }

    /// All the pairs that some couplings make, and for each coupling the position of each pair of nodes of
    /// each entity. Nothing if those would not fit their type.
    pub(super) fn with_positions(couplings: &[Coupling], shape: [usize; 2]) -> Option<(Self, Vec<Vec<u32>>)> {
        let visits = Visits::new(couplings, shape[0]);
        let pattern = Self::from_visits(&visits, couplings, shape, |_, _| true);
        let positions = (pattern.columns.len() < ABSENT as usize)
            .then(|| pattern.locate(&visits, couplings, shape[1]))?;
        Some((pattern, positions))
    }

    /// Row by row, which needs no search. The rows of one entity may go to different threads.
    fn locate(&self, visits: &Visits, couplings: &[Coupling], column_count: usize) -> Vec<Vec<u32>> {
        let absent = |Coupling { test, trial }: &Coupling| {
            let count = test.table.entity_count() * test.locals.len() * trial.locals.len();
            Vec::from_iter((0..count).map(|_| AtomicU32::new(ABSENT)))
        };
        let positions: Vec<_> = couplings.iter().map(absent).collect();
        let run = rows_per_task(self.row_count());
        threads::for_each((0..self.row_count()).step_by(run), |first| {
            let mut of_columns = vec![0; column_count];
            for row in first..self.row_count().min(first + run) {
                self.positions(row)
                    .for_each(|position| of_columns[self.columns[position] as usize] = position as u32);
                for visit in visits.of(row) {
                    let Coupling { test, trial } = &couplings[usize::from(visit.coupling)];
                    let local_row = visit.entity as usize * test.locals.len() + usize::from(visit.place);
                    let targets = &positions[usize::from(visit.coupling)][local_row * trial.locals.len()..];
                    for (target, column) in targets.iter().zip(trial.of(visit.entity as usize)) {
                        target.store(
                            of_columns.get(column as usize).copied().unwrap_or(ABSENT),
                            Ordering::Relaxed,
                        );
                    }
                }
            }
        });
        positions.into_iter().map(|all| all.into_iter().map(AtomicU32::into_inner).collect()).collect()
    }

    fn from_visits(
        visits: &Visits,
        couplings: &[Coupling],
        [row_count, column_count]: [usize; 2],
        keep: impl Fn(u32, u32) -> bool + Sync,
    ) -> Self {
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
        let run = rows_per_task(row_count);
        let build = |first: usize| {
            let mut builder = RowBuilder {
                row: 0,
                last_row: vec![u32::MAX; column_count],
                columns: vec![0; column_count + 1],
                len: 0,
            };
            let mut ends = Vec::new();
            let mut columns = Vec::new();
            for row in first..row_count.min(first + run) {
                builder.row = row as u32;
                builder.len = 0;
                fill(row, &mut builder);
                builder.columns[..builder.len].sort_unstable();
                columns.extend_from_slice(&builder.columns[..builder.len]);
                ends.push(columns.len());
            }
            (ends, columns)
        };
        let mut pattern = Self { starts: vec![0], columns: Vec::new() };
        for (ends, columns) in threads::map((0..row_count).step_by(run), build) {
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
