//! Collects the last fields on one rank, and makes the report of a run from them.

use crate::error::Result;
use crate::input::Pairs;
use crate::model::Model;
use crate::output::Scale;
use crate::report::{Field, History, Report, Status};
use crate::simulation::Simulation;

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
        let fields = simulation.fields()?;
        // Each cell sends its number, and then its values.
        let mut own = Vec::new();
        for cell in (0..part.cell_count()).filter(|&cell| part.owns(cell)) {
            own.push(part.whole_cell(cell) as f64);
            own.extend(fields.at_corners(part, cell));
        }
        let gathered = part.communicator().gather(&own)?;
        let Some(mesh) = &setup.whole_mesh else { return Ok(None) };
        let mut cells: Vec<_> = gathered.chunks(gathered.len() / mesh.cell_count()).collect();
        cells.sort_unstable_by_key(|values| values[0] as usize);

        let outputs = fields.pictured();
        let corners = mesh.cell_kind().vertex_count();
        let cells = &cells;
        let picture =
            |index: usize| move |cell: usize, corner: usize| cells[cell][1 + index * corners + corner];
        let values: Vec<_> = (0..outputs.len()).map(picture).collect();
        let units: Vec<_> = outputs.iter().map(|output| output.unit(mesh.dim())).collect();
        let field = |index: usize| Field {
            name: outputs[index].title,
            unit: &units[index],
            log: outputs[index].scale == Scale::Logarithmic,
            value: &values[index],
        };
        let report = Report {
            title: self.title,
            footnote: M::FOOTNOTE,
            status: self.failure.map_or(Status::Finished, Status::Failed),
            notices: self.notices,
            summary: self.summary,
            sizes: self.sizes,
            inputs: &setup.inputs,
            history: History { columns: &simulation.record().descriptions, rows: self.rows },
            mesh,
            fields: &Vec::from_iter((0..outputs.len()).map(field)),
            time: simulation.position.time,
        };
        Ok(Some(report.html()))
    }
}
