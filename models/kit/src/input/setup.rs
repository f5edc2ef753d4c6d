//! What a run keeps of its case, once the model has read its keys.

use poroform::{CellKind, Mesh, Point, TimeLoop};

use super::digests::Digests;
use super::display::Pairs;
use super::files::InputFiles;
use super::given::{Given, Meaning};
use super::output::FieldTimes;
use super::schedules::{self, Course, Schedule};
use super::{Input, Station, Time};
use crate::activity::Activity;
use crate::case::Scalar;
use crate::error::Result;
use crate::keys::Kind;
use crate::keys::common::trailing::STEP;
use crate::values::words::count;

/// A formula in space and time is watched at about so many points.
const WATCHED: usize = 8;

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
    /// Only if error control chooses steps of second order.
    pub course: Option<Course>,
}

pub(crate) struct Probe {
    pub name: String,
    pub point: Point,
    /// If it is this rank's own.
    pub cell: Option<usize>,
    /// All cells that touch the point, in the order of the whole mesh.
    pub cells: Vec<usize>,
}

impl Input {
    /// For a model whose steps are of first order, or of second.
    pub(crate) fn setup(&self, is_second_order: bool) -> Result<Setup> {
        let shared = &self.shared;
        let whole = &shared.domain.mesh;
        if !is_second_order {
            self.reader().require(&STEP)?;
        }
        let given = self.all_given()?;
        let schedules: Vec<_> = given.iter().flat_map(schedules_of).collect();
        let clock = schedules::clock(shared, &schedules)?;
        let formulas = || given.iter().flat_map(formulas_in_time).collect();
        let course =
            (is_second_order && !shared.time.is_fixed()).then(|| Course::new(shared, &schedules, formulas()));
        if course.is_none() {
            schedules::missed_pulses(&clock, &schedules).into_iter().for_each(|notice| self.notify(notice));
        }
        let first_flow = |given| formulas_in_time(given).into_iter().find(|(value, _)| value.is_flow);
        self.notify_of_unread_keys();
        Ok(Setup {
            formula_flows: given.iter().filter(|_| course.is_none()).filter_map(first_flow).collect(),
            course,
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
        let mut cells = part.cells_at(point);
        cells.sort_unstable_by_key(|&cell| part.whole_cell(cell));
        Probe { name, point, cell: cells.iter().copied().find(is_it), cells }
    }
}

/// Each formula in time of a value, at some of the points where it holds.
fn formulas_in_time(Given { key, view, meaning }: &Given) -> Vec<(Scalar, Point)> {
    let Meaning::Numbers(numbers) = meaning else { return Vec::new() };
    let mesh = &view.shared.domain.mesh;
    let spread = |places: &[usize], point: &dyn Fn(usize) -> Point| {
        Vec::from_iter(places.iter().step_by((places.len() / WATCHED) | 1).map(|&place| point(place)))
    };
    let points = || match (key.table_name(), view.entry) {
        ("boundary", _) => spread(view.main_facets(), &|facet| mesh.facet_centroid(facet)),
        ("material", Some(entry)) => {
            spread(&view.shared.material_cells[entry.index], &|cell| mesh.centroid(cell))
        }
        (table, _) => {
            let place =
                view.schema().keys_of(table).find(|key| matches!(key.kind, Kind::Point) && view.has(**key));
            vec![place.and_then(|key| view.point(*key).ok()).unwrap_or(mesh.centroid(0))]
        }
    };
    let mut formulas = Vec::new();
    for value in numbers.iter().filter(|value| value.varies_in_time() && value.rows().is_none()) {
        let count = if value.varies_in_space() { usize::MAX } else { 1 };
        formulas.extend(points().into_iter().take(count).map(|point| (value.clone(), point)));
    }
    formulas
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
