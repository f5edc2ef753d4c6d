//! Puts a case on its mesh, and reads what all its views share.

use std::cell::RefCell;
use std::rc::Rc;

use poroform::Communicator;

use super::boundaries::kinds_of_conditions;
use super::domain::Domain;
use super::reader::Reader;
use super::sampling::Sampler;
use super::shared::Shared;
use super::{FieldTimes, Input, Phases, Time, given, lines, places};
use crate::activity::Activity;
use crate::case::{Case, CellReader, Result, TableFiles};
use crate::error::Error;
use crate::keys::Key;
use crate::keys::common::selecting::{BOUNDARY, MATERIAL};

impl Input {
    /// Checks the names of a case's keys, reads its mesh, and divides that among the ranks.
    #[doc(hidden)]
    pub fn new(case: &Case, ranks: Communicator) -> std::result::Result<Self, Error> {
        Self::load(case, ranks, true)
    }

    /// Whether it has a burden that follows contacts, or begins with thinner layers.
    pub(crate) fn has_fitted_burden(&self) -> bool {
        self.shared.domain.provenance.has_fitted_burden
    }

    /// With a burden that does neither, as in checkpoints of version 2.
    pub(crate) fn with_plain_burden(&self) -> std::result::Result<Self, Error> {
        Self::load(&self.shared.case, self.shared.ranks, false)
    }

    fn load(case: &Case, ranks: Communicator, fits_burden: bool) -> std::result::Result<Self, Error> {
        let notices = case.check()?;
        let tables = TableFiles::default();
        let root = case.root_item(&notices).with_tables(&tables);
        let reader = Reader { root: root.clone(), entry: None };
        // What needs no mesh comes first, so that its mistakes are reported at once.
        given::check_constants(&case.schema, &reader)?;
        let time = Time::read(&reader)?;
        let field_times = FieldTimes::read(&reader, time.end())?;

        let mut domain = Domain::read(case, &reader, fits_burden)?;
        domain.mesh.notices().iter().for_each(|notice| notices.add(notice.clone()));
        let entries = |list: Key| root.repeated(list.path).into_iter();
        let material_cells =
            entries(MATERIAL).map(|entry| domain.cells(&entry)).collect::<Result<Vec<_>>>()?;
        let cell_reader = CellReader::new(&domain.mesh, domain.scope);
        let phases = match Phases::KEYS.iter().all(|key| case.schema.get(key.path).is_some()) {
            true => Phases::read(&root, &domain.mesh, (&material_cells, &cell_reader))?,
            false => Phases::default(),
        };
        domain.exposed = phases.exposed_facets(&domain.mesh);
        let shared = Shared {
            boundary_facets: entries(BOUNDARY)
                .map(|entry| domain.facets(&entry, kinds_of_conditions(&case.schema, &entry)))
                .collect::<Result<_>>()?,
            probes: places::read_probes(&reader, &domain)?,
            stations: lines::read(&reader, &domain)?,
            part: if ranks.size() > 1 { domain.mesh.distribute(ranks)? } else { domain.mesh.clone() },
            sampler: Sampler::new(&domain.mesh, &time),
            readings: RefCell::default(),
            derived: RefCell::default(),
            read_paths: RefCell::default(),
            activity: Activity::default(),
            case: case.clone(),
            material_cells,
            cell_reader,
            phases,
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
            phase: None,
            shortening: None,
        };
        input.check_boundaries()?;
        input.check_names()?;
        input.note_phases();
        Ok(input)
    }
}
