//! The phases of construction: the spans of time in which the same cells are there, and the same boundary entries act.

use std::collections::HashSet;
use std::sync::Arc;

use poroform::{CellSet, Mesh};

use crate::case::{CellReader, Item, Result};
use crate::keys::Key;
use crate::keys::common::selecting::{BOUNDARY, MATERIAL};
use crate::values::words::{count, figure};

/// Each takes a new set of matrices.
const MAX_PHASES: usize = 1000;
/// Times that differ by less than this share are the same.
const SAME_TIME: f64 = 1e-9;

crate::keys! {
    /// The time at which these cells appear, free of stress. Until then they have no weight.
    PLACED = Key::moment("material.placed").optional("from the start").example("\"10 day\"");
    /// The time at which they go, and release their stress. If that is before `placed`, they come back then.
    REMOVED = Key::moment("material.removed").optional("never").example("\"30 day\"");
    /// The time from which the entry acts.
    FROM = Key::moment("boundary.from").optional("the start").example("\"10 day\"");
    /// The time at which it stops.
    UNTIL = Key::moment("boundary.until").optional("the end").example("\"30 day\"");
}

/// When cells are placed and removed. Phase 0 is that of the initial state, and lasts until the first change.
///
/// Cells are those of any rank's part of the mesh. Clones share their data.
#[derive(Clone, Debug, Default)]
pub struct Phases {
    /// Of each phase but the first.
    starts: Arc<[f64]>,
    /// For each cell of the whole mesh, unless none comes or goes.
    spans: Arc<[Span]>,
}

/// The phase in which something begins, and the first that is without it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Span([Option<u16>; 2]);

/// The times of a [`Span`].
type Times = [Option<f64>; 2];

impl Span {
    fn has(self, phase: usize) -> bool {
        let [has_begun, has_ended] = self.0.map(|change| change.map(|change| phase >= usize::from(change)));
        match self.0 {
            [Some(begin), Some(end)] if end < begin => has_ended == Some(false) || has_begun == Some(true),
            _ => has_begun != Some(false) && has_ended != Some(true),
        }
    }

    fn has_always_had(self, phase: usize) -> bool {
        self.has(0) && self.0[1].is_none_or(|end| phase < usize::from(end))
    }
}

impl Phases {
    /// The keys `placed`, `removed`, `from` and `until`, for a model to [join](crate::join_keys) to its own. It then reads
    /// its conditions from each of the [views](crate::Input::in_phases).
    pub const KEYS: &[Key] = KEYS;

    /// The number of phases, which is at least one.
    pub fn count(&self) -> usize {
        self.starts.len() + 1
    }

    /// The phase of a time. A change belongs to the time after it.
    pub fn at(&self, time: f64) -> usize {
        self.starts.partition_point(|&start| start < time)
    }

    /// The time at which a phase begins.
    pub fn start(&self, phase: usize) -> f64 {
        phase.checked_sub(1).map_or(0.0, |index| self.starts[index])
    }

    /// Whether any cell of the whole mesh comes or goes.
    pub fn moves_cells(&self) -> bool {
        !self.spans.is_empty()
    }

    /// Whether a cell is there in a phase.
    pub fn has(&self, phase: usize, mesh: &Mesh, cell: usize) -> bool {
        self.span(mesh, cell).has(phase)
    }

    /// Whether a cell has been there from the start up to a phase.
    pub fn has_always_had(&self, phase: usize, mesh: &Mesh, cell: usize) -> bool {
        self.span(mesh, cell).has_always_had(phase)
    }

    /// Whether a cell has been removed by a phase, even if it is back.
    pub fn has_removed(&self, phase: usize, mesh: &Mesh, cell: usize) -> bool {
        self.span(mesh, cell).0[1].is_some_and(|end| phase >= usize::from(end))
    }

    /// Whether a cell is placed at some time.
    pub fn places(&self, mesh: &Mesh, cell: usize) -> bool {
        self.span(mesh, cell).0[0].is_some()
    }

    /// Whether a cell is placed or removed at some time.
    pub fn moves(&self, mesh: &Mesh, cell: usize) -> bool {
        self.span(mesh, cell) != Span::default()
    }

    /// The cells that are there in a phase. None if no cell comes or goes.
    pub fn cells(&self, phase: usize, mesh: &Mesh) -> Option<CellSet> {
        self.moves_cells().then(|| mesh.cells_where(|cell| self.has(phase, mesh, cell)))
    }

    fn span(&self, mesh: &Mesh, cell: usize) -> Span {
        if self.moves_cells() { self.spans[mesh.whole_cell(cell)] } else { Span::default() }
    }

    pub(super) fn starts(&self) -> &[f64] {
        &self.starts
    }

    /// From the cells that each material selects.
    pub(super) fn read(root: &Item, mesh: &Mesh, materials: (&[Vec<usize>], &CellReader)) -> Result<Self> {
        let of_cells = times_of_cells(root, mesh, materials)?;
        let of_entries =
            root.repeated(BOUNDARY.path).iter().map(times_of_entry).collect::<Result<Vec<_>>>()?;
        let mut starts = Vec::from_iter(of_cells.iter().chain(&of_entries).flatten().flatten().copied());
        starts.sort_by(f64::total_cmp);
        starts.dedup_by(|later, earlier| *later - *earlier <= SAME_TIME * *later);
        let blamed = || {
            let entries = root.repeated(MATERIAL.path).into_iter().chain(root.repeated(BOUNDARY.path));
            let mut given =
                entries.flat_map(|entry| KEYS.iter().filter_map(move |key| entry.get(key.inner_path())));
            given.next().unwrap_or(root.clone())
        };
        if starts.len() > MAX_PHASES {
            let cause =
                format!("the case has {} stages, past the limit of {MAX_PHASES}", count(starts.len()));
            return Err(blamed().error(cause, "round the times, as in `10 * floor(y)`"));
        }
        let mut phases = Self { starts: starts.into(), spans: Arc::default() };
        phases.spans = of_cells.iter().map(|&times| phases.span_of(times)).collect();
        if let Some(cell) = phases.spans.iter().position(|Span([begin, end])| begin.is_some() && begin == end)
        {
            let cause =
                format!("{} is placed and removed at the same time", crate::case::describe_cell(mesh, cell));
            return Err(blamed().error(cause, "give two different times"));
        }
        let is_empty = |&phase: &usize| !(0..mesh.cell_count()).any(|cell| phases.has(phase, mesh, cell));
        match (0..phases.count()).find(is_empty) {
            Some(phase) => {
                let cause = format!("at t = {} s no cell is there", figure(phases.start(phase)));
                Err(blamed().error(cause, "keep this entry to some cells, with `region` or `where`"))
            }
            None => Ok(phases),
        }
    }

    fn span_of(&self, times: Times) -> Span {
        Span(times.map(|time| time.map(|time| self.starts.partition_point(|&start| start <= time) as u16)))
    }

    /// Whether a boundary entry acts in a phase.
    pub(super) fn is_acting(&self, entry: &Item, phase: usize) -> Result<bool> {
        Ok(self.span_of(times_of_entry(entry)?).has(phase))
    }

    /// For each cell, when it is placed, or with an `end` of 1 removed.
    pub(super) fn times(&self, end: usize) -> impl Iterator<Item = Option<f64>> + Clone {
        self.spans.iter().map(move |span| span.0[end].map(|phase| self.start(phase.into())))
    }

    /// How many of the cells of a facet are there.
    pub(super) fn sides(&self, phase: usize, mesh: &Mesh, facet: usize) -> usize {
        let (first, second) = mesh.facet_cells(facet);
        second.into_iter().chain([first]).filter(|&cell| self.has(phase, mesh, cell)).count()
    }

    /// The interior facets of the whole mesh that are on the surface in some phase.
    pub(super) fn exposed_facets(&self, mesh: &Mesh) -> HashSet<usize> {
        let is_exposed = |&facet: &usize| {
            let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
            self.spans[first] != self.spans[second]
                && (0..self.count()).any(|phase| self.sides(phase, mesh, facet) == 1)
        };
        (0..mesh.facet_count()).filter(|_| self.moves_cells()).filter(is_exposed).collect()
    }
}

/// Empty if no material has any.
fn times_of_cells(
    root: &Item,
    mesh: &Mesh,
    (material_cells, reader): (&[Vec<usize>], &CellReader),
) -> Result<Vec<Times>> {
    let mut all = Vec::new();
    for (entry, cells) in root.repeated(MATERIAL.path).iter().zip(material_cells) {
        for (end, key) in [PLACED, REMOVED].into_iter().enumerate() {
            let Some(item) = entry.get(key.inner_path()) else { continue };
            let times = match item.is_date() {
                true => vec![item.time(key.range)?; cells.len()],
                false => reader.read(&item, key.measure, key.range, cells)?,
            };
            all.resize(mesh.cell_count(), [None; 2]);
            cells.iter().zip(times).for_each(|(&cell, time)| all[cell][end] = Some(time));
        }
    }
    Ok(all)
}

fn times_of_entry(entry: &Item) -> Result<Times> {
    let [from, until] =
        [FROM, UNTIL].map(|key| entry.optional(key.inner_path(), |item| item.time(key.range)));
    match (from?, until?, entry.get(UNTIL.inner_path())) {
        (Some(from), Some(until), Some(item)) if until - from <= SAME_TIME * until => {
            Err(item.error("the entry ends before it begins", "give a time after `from`"))
        }
        (from, until, _) => Ok([from, until]),
    }
}
