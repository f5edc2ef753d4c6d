//! What a run keeps of its case, once the model has read its keys.

use poroform::{CellKind, Mesh, Point, TimeLoop};

use super::digests::Digests;
use super::display::Pairs;
use super::files::InputFiles;
use super::given::{Given, Meaning};
use super::output::FieldTimes;
use super::schedules::{self, Schedule};
use super::{Input, Station, Time};
use crate::activity::Activity;
use crate::case::Scalar;
use crate::error::Result;
use crate::keys::Kind;
use crate::values::words::count;

pub(crate) struct Setup {
    /// This rank's part.
    pub mesh: Mesh,
    /// Only rank 0 keeps it, for the report.
    pub whole_mesh: Option<Mesh>,
    pub whole_cell_count: usize,
    pub mesh_line: (String, String),
    pub time: Time,
    pub clock: TimeLoop,
    pub field_times: FieldTimes,
    pub probes: Vec<Probe>,
    /// The points of all lines, and a probe at each whose name is its index.
    pub stations: Vec<Station>,
    pub station_probes: Vec<Probe>,
    /// The dimension of the body that totals are for.
    pub total_dim: usize,
    /// For each input that a resumed run must share.
    pub digests: Digests,
    /// Each key and its value, as the user wrote them.
    pub inputs: Pairs,
    pub files: InputFiles,
    pub notices: Vec<String>,
    pub activity: Activity,
    /// The flows that are formulas in time, each with a point at which it holds.
    pub formula_flows: Vec<(Scalar, Point)>,
}

pub(crate) struct Probe {
    pub name: String,
    pub point: Point,
    /// If it is this rank's own.
    pub cell: Option<usize>,
}

impl Input {
    pub(crate) fn setup(&self) -> Result<Setup> {
        let shared = &self.shared;
        let whole = &shared.domain.mesh;
        let given = self.all_given()?;
        let schedules: Vec<_> = given.iter().flat_map(schedules_of).collect();
        let clock = schedules::clock(&shared.time, &schedules, &shared.field_times)?;
        schedules::missed_pulses(&clock, &schedules).into_iter().for_each(|notice| self.notify(notice));
        self.notify_of_unread_keys();
        Ok(Setup {
            formula_flows: given.iter().filter_map(formula_flow).collect(),
            mesh: shared.part.clone(),
            whole_mesh: (shared.ranks.rank() == 0).then(|| whole.clone()),
            whole_cell_count: whole.cell_count(),
            mesh_line: (
                "mesh".into(),
                describe(whole) + if shared.domain.is_axisymmetric { ", axisymmetric" } else { "" },
            ),
            time: shared.time,
            clock,
            field_times: shared.field_times.clone(),
            probes: self.probes().iter().map(|(name, point)| self.probe(name.clone(), *point)).collect(),
            stations: shared.stations.clone(),
            station_probes: (0..)
                .zip(&shared.stations)
                .map(|(index, at)| self.probe(format!("{index}"), at.point))
                .collect(),
            total_dim: self.total_dim(),
            digests: self.digests(&given),
            inputs: shared.case.inputs(),
            files: InputFiles::new(
                [shared.case.files(), shared.domain.provenance.included_files.clone()].concat(),
            ),
            notices: self.notices(),
            activity: self.activity(),
        })
    }

    /// A probe on a facet belongs to the cell that comes first in the whole mesh, on any number of ranks.
    fn probe(&self, name: String, point: Point) -> Probe {
        let part = &self.shared.part;
        let whole_cell = self.shared.domain.mesh.locate(point);
        let is_it = |&cell: &usize| Some(part.whole_cell(cell)) == whole_cell && part.owns(cell);
        Probe { name, point, cell: part.cells_at(point).into_iter().find(is_it) }
    }
}

fn formula_flow(Given { key, view, meaning }: &Given) -> Option<(Scalar, Point)> {
    let Meaning::Numbers(numbers) = meaning else { return None };
    let flow =
        numbers.iter().find(|value| value.is_flow && value.varies_in_time() && value.rows().is_none())?;
    let mesh = &view.shared.domain.mesh;
    let point = match key.table_name() {
        "boundary" => mesh.facet_centroid(*view.whole_facets().first()?),
        "material" => mesh.centroid(*view.shared.material_cells[view.entry?.index].first()?),
        table => {
            let place =
                view.schema().keys_of(table).find(|key| matches!(key.kind, Kind::Point) && view.has(**key));
            place.and_then(|key| view.point(*key).ok()).unwrap_or(mesh.centroid(0))
        }
    };
    Some((flow.clone(), point))
}

fn schedules_of(given: &Given) -> Vec<Schedule> {
    match (&given.meaning, given.key.timing) {
        (Meaning::Numbers(numbers), Some(timing)) => {
            numbers.iter().map(|value| Schedule { value: value.clone(), timing }).collect()
        }
        _ => Vec::new(),
    }
}

fn describe(mesh: &Mesh) -> String {
    let cells = match mesh.cell_kind() {
        CellKind::Tetrahedron => "tetrahedra".into(),
        CellKind::Hexahedron => "hexahedra".into(),
        kind => format!("{kind}s").to_lowercase(),
    };
    format!("{} {cells}, {} vertices", count(mesh.cell_count()), count(mesh.vertices().len()))
}
