//! The heat that wells bring and take.

use std::f64::consts::{PI, TAU};

use poroform::{CellKind, MeshBuilder};

use super::{CAPACITY, WATER, means, warm, watch};
use crate::{assert_near, in_space, last, notices, run};

const DOUBLET: &str = "material = [{ ROCK }]
    boundary = [{ where = 'x > -1', displacement = { x = 0, y = 0 } }]
    mesh.box = { size = [100, 100], cells = [10, 10] }
    well = [
        { name = 'in', at = [28, 47], rate = -0.1, radius = 0.1, temperature = '26.85 °C' },
        { name = 'out', at = [73, 55], rate = 0.1, radius = 0.1 },
    ]
    time = { step = 1e6, end = 4e7 }";

/// The rock stores no fluid, so all the heat that it loses goes up the wells, also while a front breaks through.
#[test]
fn the_power_of_the_wells_is_the_heat_that_the_rock_loses() {
    let case = warm(DOUBLET).with("material.0.biot_coefficient", 1).with("fluid.compressibility", 1e-13);
    let (_, rows) = run(&case.with("material.0.young_modulus", 1e14));
    for pair in rows.windows(2) {
        let row = &pair[1];
        let lost = CAPACITY * 1e4 * (pair[0]["mean_temperature"] - row["mean_temperature"]) / 1e6;
        assert_near(row["well_power"], lost, 1e-6);
        assert_near(row["well_power"], 0.1 * 4000.0 * (row["out.temperature"] - 300.0), 1e-12);
        assert_near(row["in.power"], 0.1 * 4000.0 * 50.0, 1e-12);
        assert!(row["in.temperature"] == 300.0 && row["out.temperature"] < pair[0]["out.temperature"] + 1e-6);
    }
    assert!(rows[40]["out.temperature"] < 330.0);
}

#[test]
fn the_total_of_heat_is_kept_in_every_space() {
    let case = warm(DOUBLET).with("material.0.biot_coefficient", 1).with("fluid.compressibility", 1e-13);
    let case = case.with("material.0.young_modulus", 1e14).time(2e6, 2e7);
    let partly_enriched = case.clone().with("discretization.enrich.contrast", 10);
    assert!(notices(&partly_enriched).contains("enrich is left out, since heat needs fluxes that balance"));
    let others = [("cg", 1), ("cg", 2), ("dg", 1)].map(|space| in_space(&case, space));
    for case in others.iter().chain([&partly_enriched]) {
        let (_, rows) = run(case);
        let produced: f64 = rows[1..].iter().map(|row| 2e6 * row["well_power"]).sum();
        assert_near(produced, CAPACITY * 1e4 * (350.0 - rows[10]["mean_temperature"]), 1e-5);
    }
}

#[test]
fn an_injector_without_a_temperature_cools_nothing_and_says_so() {
    let mut case = warm(DOUBLET).time(1e6, 2e6);
    case.set("well.0.temperature=none").unwrap();
    assert!(notices(&case).contains("well `in` injects and has no temperature"));
    assert_near(last(&case)["mean_temperature"], 350.0, 1e-12);
}

/// Steady flow from a well on the axis, with the cold and stiff water of the well inside a front and the warm outside.
#[test]
fn cold_water_raises_the_pressure_of_an_injector() {
    let radii: Vec<_> = (0..=40).map(|ring| 100.0 * f64::from(ring) / 40.0).collect();
    let mesh =
        MeshBuilder::grid_with(CellKind::Quadrilateral, &[radii, vec![0.0, 2.0]]).unwrap().build().unwrap();
    let case = warm(
        "mesh.axisymmetric = true
        material = [{ ROCK }]
        boundary = [{ on = ['top', 'bottom'], displacement = { y = 0 } }, { on = 'right', pressure = 0 }]
        well = [{ name = 'w', path = [[0, 2], [0, 0]], rate = -1, radius = 0.1, temperature = 300 }]
        time = { step = 1e5, end = 6e6 }",
    );
    let row = last(&case.mesh(mesh).with("fluid.viscosity", "1e-3 * (1 + (350 - T) / 25)"));
    let front = (1e-3 * 6e6 * WATER / CAPACITY / (2.0 * PI)).sqrt();
    let resistance = (3.0 * (front / 0.1).ln() + (100.0 / front).ln()) / (TAU * 2.0 * 1e-10);
    assert_near(row["w.pressure"], 1e-3 * resistance, 5e-3);
}

/// A shut well joins a hot layer under pressure to a cold one.
#[test]
fn crossflow_carries_the_heat_of_one_layer_into_another() {
    let case = warm(
        "mesh.box = { size = [30, 30, 30], cells = [3, 3, 3], cell = 'hexahedron' }
        material = [{ ROCK }, { where = 'z > 0', thermal_conductivity = 1e-9 }, { where = 'abs(z - 15) < 5', porous = false }]
        boundary = [
            { on = 'bottom', displacement = { x = 0, y = 0, z = 0 }, pressure = 1e6 },
            { on = 'top', pressure = 0 },
        ]
        well = [{ name = 'w', path = [[14, 16, 30], [14, 16, 0]], rate = 0, radius = 0.1, temperature = 280 }]
        time = { step = 1e13, end = 1e13 }",
    );
    let simulation = watch(&case.with("initial.temperature", "if(z < 10, 400, 300)"), |_| {});
    let above = simulation.mesh().locate([15.0, 15.0, 25.0]).unwrap();
    assert_near(means(&simulation)[above], 400.0, 1e-4);
    assert_eq!(simulation.record()["w.power"], 0.0);
}
