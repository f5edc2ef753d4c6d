//! Builds a case in code, steps it, and reads its fields and its conservative fluxes.
//!
//!     cargo run --release --example biot_library

use poroform_models::{Boundary, Case, Error, Material, Quantity, Simulation, Value, Well};

fn main() -> Result<(), Error> {
    // A reservoir in plan view: an aquifer on the left feeds a well, past a tight band with a gap.
    let rock = Material::everywhere()
        .young_modulus("5 GPa")
        .poisson_ratio(0.25)
        .biot_coefficient(0.8)
        .porosity(0.2)
        .permeability(Value::lognormal("50 mD", "400 mD^2", 1));
    let case = Case::new()
        .box_mesh([400, 200], [40, 20])
        .fluid(1000, "1 cP")
        .with("fluid.compressibility", "4e-5 1/bar")
        .material(rock)
        .material(Material::at("180 < x < 200 and y < 160").permeability("0.01 mD"))
        .with("alteration.law", "du-wong")
        .initial_pressure("20 MPa")
        .boundary(Boundary::on("left").pressure("20 MPa"))
        .boundary(Boundary::on(["left", "right"]).displacement("x", 0))
        .boundary(Boundary::on(["bottom", "top"]).displacement("y", 0))
        .well(Well::at("producer", [330, 70]).pressure("12 MPa").radius("10 cm"))
        .time("1 h", "30 day")
        .with("time.growth", 2);

    let mut simulation = Simulation::new(&case)?;
    while let Some(record) = simulation.step()? {
        println!(
            "{:6.2} days: the well takes {:.4} kg/(m s)",
            record.time() / 86400.0,
            record["producer.rate"]
        );
    }

    // Fields, at a point or on every cell.
    let (displacement, pressure) = simulation.at([250.0, 100.0, 0.0])?;
    println!("at (250, 100): p = {:.2} MPa, ux = {:.1} mm", pressure / 1e6, displacement[0] * 1e3);
    let strain = simulation.cell_values(Quantity::VolumetricStrain)?;
    println!("the most compacted cell has a strain of {:.2e}", strain.into_iter().fold(0.0, f64::min));

    // These fluxes balance on every cell, so a transport solver can use them as they are.
    let mesh = simulation.mesh();
    let fluxes = simulation.facet_fluxes()?;
    let is_upstream = |cell| mesh.centroid(cell)[0] < 200.0;
    let crossing: f64 = (0..mesh.cell_count())
        .filter(|&cell| is_upstream(cell))
        .flat_map(|cell| mesh.cell_facets(cell).map(move |facet| (cell, facet)))
        .filter(|&(_, facet)| (mesh.facet_centroid(facet)[0] - 200.0).abs() < 1e-6)
        .map(|(cell, facet)| fluxes.out_of(cell, facet))
        .sum();
    println!("{crossing:.4} kg/(m s) cross x = 200 m, which is all that the well takes once flow is steady");
    Ok(())
}
