//! [`Input`]: a view of a case from its top level or from one entry of a list.

use std::rc::Rc;

use poroform::{Communicator, Mesh, Point};

use super::digests::Shortening;
use super::display;
use super::reader::Reader;
use super::selection::Selection;
use super::shared::Shared;
use super::time::Time;
use crate::activity::Activity;
use crate::case::describe_cell;
use crate::keys::common::selecting::BOUNDARY;
use crate::keys::{Key, Kind, Schema};
use crate::values::words::clip;

/// A case on its mesh. A model reads each [`Key`] with the method for its kind, and gets SI values or an error that
/// points at the user's line.
///
/// On several ranks, the mesh and all that lives on it are this rank's part.
#[derive(Clone)]
pub struct Input {
    pub(super) shared: Rc<Shared>,
    pub(super) mesh: Mesh,
    /// Where keys are looked for first.
    pub(super) entry: Option<Entry>,
    /// The cells in which materials are read, if not in all.
    pub(super) scope: Option<Rc<CellScope>>,
    /// The one phase that it sees, if not all at once.
    pub(super) phase: Option<Rc<Phase>>,
    /// Set while an old checkpoint is matched with tables that have grown since.
    pub(super) shortening: Option<Shortening>,
}

/// An entry of a repeated table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub list: &'static str,
    pub index: usize,
}

/// What each boundary entry selects in a phase, if it acts then.
pub(super) struct Phase {
    pub selections: Vec<Option<Selection>>,
}

/// The cells of the whole mesh in which materials are read.
pub(super) struct CellScope {
    pub holds: Vec<bool>,
    /// Why a value has no effect elsewhere.
    pub reason: String,
}

impl Input {
    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// A view of the case on the whole mesh, for what a model must settle before it is divided among ranks.
    #[must_use]
    pub fn whole(&self) -> Self {
        Self { mesh: self.shared.domain.mesh.clone(), ..self.clone() }
    }

    /// The ranks that share the run.
    pub fn ranks(&self) -> Communicator {
        self.shared.ranks
    }

    /// The steps that the case asks for.
    pub fn time(&self) -> Time {
        self.shared.time
    }

    /// The name and the place of each probe, in the order written.
    pub fn probes(&self) -> &[(String, Point)] {
        &self.shared.probes
    }

    /// A counter of iterations, which the progress line shows during a long step.
    pub fn activity(&self) -> Activity {
        self.shared.activity.clone()
    }

    /// Tells the user something that does not stop the run, in `check`, `run` and the report.
    pub fn notify(&self, notice: impl Into<String>) {
        self.shared.notices.add(notice.into());
    }

    /// All the notices so far.
    #[doc(hidden)]
    pub fn notices(&self) -> Vec<String> {
        self.shared.notices.all()
    }

    /// Adds a line to what `check` prints: the range of something that follows from the keys.
    pub fn show_derived(&self, name: &str, values: impl IntoIterator<Item = f64>, unit: &str) {
        self.shared.derived.borrow_mut().push((name.into(), display::range(values, unit)));
    }

    /// Names a cell for a message, as in "cell 7 at (0.5, 0.25)".
    pub fn describe_cell(&self, cell: usize) -> String {
        describe_cell(&self.mesh, cell)
    }

    /// The entries of a list. Each reads the keys of that list as the entry gives them.
    pub fn entries(&self, list: Key) -> Vec<Self> {
        let count = self.reader().root.repeated(list.path).len();
        let phase = self.phase.as_ref().filter(|_| list.path == BOUNDARY.path);
        (0..count)
            .filter(|&index| phase.is_none_or(|phase| phase.selections[index].is_some()))
            .map(|index| Self { entry: Some(Entry { list: list.path, index }), ..self.clone() })
            .collect()
    }

    /// The entries of `[[boundary]]`, for conditions that [`conditions`](Self::conditions) cannot read.
    pub fn boundary_entries(&self) -> Vec<Self> {
        self.entries(BOUNDARY)
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.shared.case.schema
    }

    pub(super) fn reader(&self) -> Reader<'_> {
        let root = self.shared.case.root_item(&self.shared.notices).with_tables(&self.shared.tables);
        let entry = self.entry.and_then(|Entry { list, index }| Some((list, root.entry(list, index)?)));
        Reader { root, entry }
    }

    /// The entry as messages call it, such as "well `P1`".
    pub(super) fn label(&self) -> String {
        let Some(Entry { list, .. }) = self.entry else { return "the point".into() };
        let name = self.schema().keys_of(list).find(|key| matches!(key.kind, Kind::Name));
        match name.and_then(|key| self.name(*key).ok()) {
            Some(name) => format!("{list} `{}`", clip(&name)),
            None => self.own_origin().key().into(),
        }
    }

    pub(super) fn total_dim(&self) -> usize {
        self.shared.domain.total_dim()
    }

    pub(super) fn is_whole(&self) -> bool {
        self.mesh.communicator().size() == 1
    }
}

impl std::fmt::Debug for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Input on {} cells", self.mesh.cell_count())
    }
}
