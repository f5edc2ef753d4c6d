//! What all views of a case share, and its reading.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use poroform::{Communicator, Mesh, Point};

use super::domain::Domain;
use super::materials::Reading;
use super::reader::Reader;
use super::sampling::Sampler;
use super::{FieldTimes, Input, Pairs, Result, Station, Time, given, lines, places};
use crate::activity::Activity;
use crate::case::{Case, CellReader, Item, Notices, TableFiles};
use crate::error::Error;
use crate::keys::Key;
use crate::keys::common::selecting::{BOUNDARY, MATERIAL};

pub(super) struct Shared {
    pub case: Case,
    pub notices: Notices,
    pub tables: TableFiles,
    pub domain: Domain,
    /// This rank's part of the domain's mesh.
    pub part: Mesh,
    pub ranks: Communicator,
    pub time: Time,
    pub field_times: FieldTimes,
    pub probes: Vec<(String, Point)>,
    pub stations: Vec<Station>,
    pub sampler: Sampler,
    /// What each entry selects, in the whole mesh.
    pub material_cells: Vec<Vec<usize>>,
    pub boundary_facets: Vec<Vec<usize>>,
    pub cell_reader: CellReader,
    pub readings: RefCell<Vec<Reading>>,
    pub derived: RefCell<Pairs>,
    pub read_paths: RefCell<HashSet<&'static str>>,
    pub activity: Activity,
}

impl Input {
    /// Checks the names of a case's keys, reads its mesh, and divides that among the ranks.
    #[doc(hidden)]
    pub fn new(case: &Case, ranks: Communicator) -> std::result::Result<Self, Error> {
        let notices = case.check()?;
        let tables = TableFiles::default();
        let root = Item::root(case, &notices).with_tables(&tables);
        let reader = Reader { root: root.clone(), entry: None };
        // What needs no mesh comes first, so that its mistakes are reported at once.
        given::check_constants(&case.schema, &reader)?;
        let time = Time::read(&reader)?;
        let field_times = FieldTimes::read(&reader, time.end())?;

        let domain = Domain::read(case, &reader)?;
        domain.mesh.notices().iter().for_each(|notice| notices.add(notice.clone()));
        let entries = |list: Key| root.repeated(list.path).into_iter();
        let shared = Shared {
            material_cells: entries(MATERIAL).map(|entry| domain.cells(&entry)).collect::<Result<_>>()?,
            boundary_facets: entries(BOUNDARY).map(|entry| domain.facets(&entry)).collect::<Result<_>>()?,
            probes: places::read_probes(&reader, &domain)?,
            stations: lines::read(&reader, &domain)?,
            part: if ranks.size() > 1 { domain.mesh.distribute(ranks)? } else { domain.mesh.clone() },
            sampler: Sampler::new(&domain.mesh, &time),
            cell_reader: CellReader::new(&domain.mesh, domain.scope),
            readings: RefCell::default(),
            derived: RefCell::default(),
            read_paths: RefCell::default(),
            activity: Activity::default(),
            case: case.clone(),
            notices,
            tables,
            domain,
            ranks,
            time,
            field_times,
        };
        let input = Self {
            mesh: shared.part.clone(),
            shared: Rc::new(shared),
            entry: None,
            scope: None,
            shortening: None,
        };
        input.check_boundaries()?;
        input.check_names()?;
        Ok(input)
    }
}
