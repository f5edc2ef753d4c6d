//! The three studies of a square or cube of uneven rock.

use super::comparison::{self, Sample};
use super::figures::figure;
use super::{Size, gap, iterations};
use crate::page::Section;
use crate::{cases, meshes};
use poroform_kit::__private::plot::{Axis, Picture};
use poroform_kit::Result;
use poroform_models::{Case, Quantity, Simulation};

pub fn structured(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "A unit square on rollers, at 10 MPa, is loaded with 20 MPa and drained at 1 MPa at its top, in steps \
         of 1 s. The layout of its two rocks, their porosity of 0.2 and the end time are ours.",
    );
    compare(section, size, "", cases::structured(size.pick(4300, 150))?, size.pick(50.0, 4.0))
}

pub fn random_2d(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "The same square, with normal porosity and lognormal permeability drawn for each cell. The end time is \
         ours.",
    );
    let mesh = meshes::triangles([1.0; 2], &[], size.pick(4290, 100))?;
    for (heading, prefix, correlated) in [
        ("Independent fields, as the paper says", "independent-", false),
        ("Correlated fields, as its authors' data are", "correlated-", true),
    ] {
        section.heading(heading);
        compare(section, size, prefix, cases::random(&mesh, correlated), size.pick(100.0, 4.0))?;
    }
    let others = size.pick([260, 1050, 16_800], [25, 50, 200]).map(|n| meshes::triangles([1.0; 2], &[], n));
    gap::report(section, &mesh, &others.into_iter().collect::<Result<Vec<_>, _>>()?, size.pick(20.0, 2.0))
}

pub fn random_3d(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "A unit cube of the same independent fields, with 15 MPa on two sides, 20 MPa on its drained top and \
         rollers opposite each. The end time is ours.",
    );
    let mesh = meshes::tetrahedra(size.pick(8, 2))?;
    compare(section, size, "", cases::random(&mesh, false), size.pick(50.0, 4.0))?;
    let others = size.pick([4, 12], [1, 3]).map(meshes::tetrahedra);
    gap::report(section, &mesh, &others.into_iter().collect::<Result<Vec<_>, _>>()?, size.pick(20.0, 2.0))
}

fn compare(section: &mut Section, size: Size, prefix: &str, case: Case, end: f64) -> Result<()> {
    let mut simulation = Simulation::new(&case.clone().time(1, 10))?;
    let porosity = simulation.cell_values(Quantity::Porosity)?;
    let permeability = simulation.cell_values(Quantity::Permeability)?;
    while simulation.step()?.is_some() {}
    let mesh = simulation.mesh();
    let mut panels = figure(3).panel_size(360.0, 260.0);
    if porosity.iter().any(|&value| value != porosity[0]) {
        panels =
            panels.panel("Porosity", Picture::new(mesh, Axis::new("Porosity", ""), |cell, _| porosity[cell]));
    }
    let corner = |cell: usize, local: usize| mesh.vertices()[mesh.cell_vertices(cell)[local]];
    let pressure = |cell, local| 1e-6 * simulation.in_cell(cell, corner(cell, local)).1;
    let axis = Axis::new("Permeability", "m²").log(true);
    let panels = panels
        .panel("Permeability", Picture::new(mesh, axis, |cell, _| permeability[cell]))
        .panel("Pressure at 10 s", Picture::new(mesh, Axis::new("Pressure", "MPa"), pressure));
    let caption = format!(
        "The rock on {} cells, and EG's pressure for K = 1 GPa without alteration.",
        mesh.cell_count()
    );
    section.figure(&format!("{prefix}rock"), &caption, panels)?;

    // The square and the cube have a volume of one.
    let mean_porosity = porosity.iter().enumerate().map(|(cell, value)| value * mesh.cell_volume(cell)).sum();
    let sample = Sample { prefix, case, dim: mesh.dim(), mean_porosity };
    comparison::report(section, &sample, end)?;
    iterations::report(section, &sample, size.pick(5, 2))
}
