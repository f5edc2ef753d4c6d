//! Collects the last fields on one rank, and makes the report of a run from them.

use poroform::Mesh;

use super::summary::Pairs;
use crate::biot::{Quantity, Simulation};
use crate::error::Result;
use crate::report::{Field, History, Report, Status};

/// What is pictured: two fields at each vertex of a cell, and then four on the cell.
const PICTURES: [(&str, &str, bool); 6] = [
    ("Pressure", "Pa", false),
    ("Displacement magnitude", "m", false),
    ("Mean effective stress", "Pa", false),
    ("Volumetric strain", "", false),
    ("Permeability", "m²", true),
    ("Darcy speed", "m/s", false),
];

/// What the report says besides the fields.
pub struct Page<'a> {
    pub title: &'a str,
    pub failure: Option<&'a str>,
    pub notices: &'a [String],
    pub summary: &'a Pairs,
    pub sizes: &'a Pairs,
    pub rows: &'a [Vec<f64>],
}

/// On rank 0, a row for each cell of the whole mesh: its number, and the values to picture.
pub fn collect(simulation: &Simulation) -> Result<Vec<f64>> {
    let mesh = simulation.mesh();
    let strain = simulation.cell_values(Quantity::VolumetricStrain)?;
    let permeability = simulation.cell_values(Quantity::Permeability)?;
    let stress = simulation.cell_values(Quantity::EffectiveStress)?;
    let velocity = simulation.cell_values(Quantity::DarcyVelocity)?;
    let length = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    let mut rows = Vec::new();
    for cell in (0..mesh.cell_count()).filter(|&cell| mesh.owns(cell)) {
        rows.push(mesh.whole_cell(cell) as f64);
        let corners: Vec<_> = mesh
            .cell_vertices(cell)
            .iter()
            .map(|&vertex| simulation.in_cell(cell, mesh.vertices()[vertex]))
            .collect();
        rows.extend(
            corners
                .iter()
                .map(|(_, pressure)| *pressure)
                .chain(corners.iter().map(|(displacement, _)| length(displacement))),
        );
        rows.extend([
            stress[9 * cell..][..9].iter().step_by(4).sum::<f64>() / 3.0,
            strain[cell],
            permeability[cell],
            length(&velocity[3 * cell..][..3]),
        ]);
    }
    Ok(mesh.communicator().gather(&rows)?)
}

impl Page<'_> {
    pub fn html(&self, simulation: &Simulation, whole: &Mesh, collected: &[f64]) -> String {
        let problem = &simulation.model.problem;
        let corners = whole.dim() + 1;
        let mut cells: Vec<_> = collected.chunks(5 + 2 * corners).collect();
        cells.sort_unstable_by_key(|row| row[0] as usize);
        let cells = &cells;
        let picture = |index: usize| {
            move |cell: usize, local: usize| {
                cells[cell][if index < 2 { 1 + index * corners + local } else { 2 * corners + index - 1 }]
            }
        };
        let values: Vec<_> = (0..PICTURES.len()).map(picture).collect();
        let fields: Vec<_> = PICTURES
            .iter()
            .zip(&values)
            .map(|(&(name, unit, log), value)| Field { name, unit, log, value })
            .collect();
        let probes: Vec<_> = problem.output.probes.iter().map(|probe| probe.0.clone()).collect();
        let wells: Vec<_> = problem.wells.iter().map(|well| well.name.clone()).collect();
        let report = Report {
            title: self.title,
            status: self.failure.map_or(Status::Finished, Status::Failed),
            notices: self.notices,
            summary: self.summary,
            sizes: self.sizes,
            inputs: &problem.inputs(),
            history: History {
                columns: simulation.record().columns(),
                rows: self.rows,
                probes: &probes,
                wells: &wells,
            },
            mesh: whole,
            fields: &fields,
            time: simulation.record().time(),
        };
        report.html()
    }
}
