//! What all views of a case share.

use std::cell::RefCell;
use std::collections::HashSet;

use poroform::{Communicator, Mesh, Point};

use super::digests::{Digest, Timed};
use super::domain::Domain;
use super::sampling::Sampler;
use super::selection::Selection;
use super::{FieldTimes, Pairs, Phases, Station, Time};
use crate::activity::Activity;
use crate::case::{Case, CellReader, Notices, TableFiles};

pub(super) struct Shared {
    pub case: Case,
    pub notices: Notices,
    pub tables: TableFiles,
    pub domain: Domain,
    /// This rank's part of the domain's mesh.
    pub part: Mesh,
    pub ranks: Communicator,
    pub time: Time,
    pub phases: Phases,
    pub field_times: FieldTimes,
    pub probes: Vec<(String, Point)>,
    pub stations: Vec<Station>,
    pub sampler: Sampler,
    /// What each entry selects, in the whole mesh.
    pub material_cells: Vec<Vec<usize>>,
    pub boundary_facets: Vec<Selection>,
    pub cell_reader: CellReader,
    pub readings: RefCell<Vec<Reading>>,
    pub derived: RefCell<Pairs>,
    pub read_paths: RefCell<HashSet<&'static str>>,
    pub activity: Activity,
}

/// What a model has read of a material key.
pub(super) struct Reading {
    pub path: &'static str,
    pub digest: Digest,
    /// If the key may vary in time.
    pub timed: Option<Timed>,
    pub description: String,
}
