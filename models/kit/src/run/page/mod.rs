//! Collects the last fields on one rank, and makes the report of a run from them.

mod framing;
mod sheets;
mod slicing;

use crate::error::Result;
use crate::input::Pairs;
use crate::model::{Fields, Model, Pictured};
use crate::output::Scale;
use crate::report::{Field, History, Report, Status};
use crate::simulation::Simulation;
use framing::Framing;

/// What the report says besides the fields.
pub struct Page<'a> {
    pub title: &'a str,
    pub failure: Option<&'a str>,
    pub notices: &'a [String],
    pub summary: &'a Pairs,
    pub sizes: &'a Pairs,
    pub rows: &'a [Vec<f64>],
}

impl Page<'_> {
    /// Collective. Only rank 0 gets the page.
    pub fn html<M: Model>(&self, simulation: &Simulation<M>) -> Result<Option<String>> {
        let setup = &simulation.setup;
        let part = &setup.mesh;
        let mut fields = Fields::for_report();
        simulation.model().fields(&mut fields)?;
        let framing = Framing::new(part, &fields);
        let facets = fields.facets.as_ref().map(|facets| facets.gathered(setup.whole_mesh.as_ref()));
        let facets = facets.transpose()?.flatten();
        let galleries = sheets::galleries::<M>(part, &fields, &framing, facets.as_ref())?;
        let pictured = fields.pictured();
        let gathered = part.communicator().gather(&own_cells(part, &pictured, &framing))?;
        let Some(mesh) = &setup.whole_mesh else { return Ok(None) };
        let mut cells: Vec<_> = gathered.chunks(gathered.len() / mesh.cell_count()).collect();
        cells.sort_unstable_by_key(|values| values[0] as usize);

        let corners = mesh.cell_kind().vertex_count();
        let cells = &cells;
        let picture =
            |index: usize| move |cell: usize, corner: usize| cells[cell][2 + index * corners + corner];
        let values: Vec<_> = (0..pictured.len()).map(picture).collect();
        let units: Vec<_> = pictured.iter().map(|field| field.output.unit(setup.total_dim)).collect();
        let field = |index: usize| Field {
            name: pictured[index].output.title,
            unit: &units[index],
            log: pictured[index].output.scale == Scale::Logarithmic,
            value: &values[index],
        };
        let is_in_focus = |cell: usize| cells[cell][1] != 0.0;
        let report = Report {
            title: self.title,
            footnote: M::FOOTNOTE,
            status: self.failure.map_or(Status::Finished, Status::Failed),
            notices: self.notices,
            summary: self.summary,
            sizes: self.sizes,
            inputs: &setup.inputs,
            history: History { columns: &simulation.record().descriptions, rows: self.rows },
            total_dim: setup.total_dim,
            mesh,
            focus: framing.is_close.then_some((framing.near, &is_in_focus)),
            marks: &sheets::marks_on_mesh(mesh, &fields, facets.as_ref()),
            fields: &Vec::from_iter((0..pictured.len()).map(field)),
            galleries: &galleries,
            time: simulation.position.time,
        };
        Ok(Some(report.html()))
    }
}

/// For each of this rank's cells: its number, whether it is in focus, and each field at each of its corners.
fn own_cells(part: &poroform::Mesh, pictured: &[Pictured], framing: &Framing) -> Vec<f64> {
    let mut own = Vec::new();
    for cell in (0..part.cell_count()).filter(|&cell| part.owns(cell)) {
        own.extend([part.whole_cell(cell) as f64, f64::from(framing.holds(cell))]);
        for field in pictured {
            own.extend(
                part.cell_vertices(cell).iter().map(|&vertex| field.at(part, cell, part.vertices()[vertex])),
            );
        }
    }
    own
}
