//! What is thinner than a cell: the layer at a drain, a held temperature or a contact, and the rock around a bore.

use std::f64::consts::{PI, TAU};

use poroform::{CellKind, MeshBuilder};
use poroform_models::{Boundary, Case, Record, Value, Well};

use crate::{SPACES, assert_near, by_default, in_space, largest, last, run};

/// Rock with a mobility and a storage of 1e-9, and so a diffusivity of 1 m²/s.
fn rock(text: &str) -> Case {
    by_default(&format!(
        "fluid = {{ density = 1000, viscosity = 1e-3, compressibility = 4e-9 }}
        material = [{{ young_modulus = 1e15, poisson_ratio = 0, biot_coefficient = 1, porosity = 0.25, permeability = 1e-12 }}]
        initial.pressure = 0
        {text}"
    ))
}

/// A row of cells that are 1 m deep, with a drain on its left.
fn drained(cell: &str, dim: usize) -> Case {
    let case =
        rock("boundary = [{ on = 'left', pressure = -1e6 }]\ntime = { step = 1e-4, growth = 2.5, end = 1 }");
    let case = case
        .box_mesh(vec![6, 1, 1][..dim].to_vec(), vec![6, 1, 1][..dim].to_vec())
        .with("mesh.box.cell", cell);
    let held =
        ["x", "y", "z"][..dim].iter().fold(Boundary::on("right"), |side, axis| side.displacement(axis, 0));
    case.boundary(held).probe("wall", vec![0.0, 0.3, 0.3][..dim].to_vec())
}

#[test]
fn a_drain_yields_as_a_half_space_from_the_first() {
    let kinds =
        [("interval", 1), ("quadrilateral", 2), ("triangle", 2), ("hexahedron", 3), ("tetrahedron", 3)];
    for (cell, dim) in kinds {
        let is_simplex = !["quadrilateral", "hexahedron"].contains(&cell);
        for space in SPACES.into_iter().filter(|&(_, degree)| degree == 1 || is_simplex) {
            let rows = run(&in_space(&drained(cell, dim), space)).1;
            let errors =
                rows[1..].iter().map(|row| row["produced_mass"] / (2.0 * (row.time() / PI).sqrt()) - 1.0);
            let error = largest(errors);
            println!("{cell} {space:?}: {:.1} %", 100.0 * error);
            assert!(error < if dim > 1 && is_simplex && space != ("eg", 1) { 0.15 } else { 0.04 });
            assert!(rows[1..].iter().all(|row| row["wall.p"] == -1e6));
        }
    }
}

/// The first two cells are sand that stores nothing, or have a given pressure and so yield 2 kg at once.
#[test]
fn tight_rock_yields_to_sand_or_a_given_pressure_as_a_half_space() {
    for (cell, dim) in
        [("interval", 1), ("quadrilateral", 2), ("triangle", 2), ("hexahedron", 3), ("tetrahedron", 3)]
    {
        let case = drained(cell, dim).with("material.1.where", "x < 2");
        let sand = case.clone().with("material.1.permeability", 1e-3).with("material.1.porosity", 1e-9);
        for (case, at_once) in [(sand, 0.0), (case.with("material.1.pressure", -1e6), 2.0)] {
            let error =
                |row: &Record| (row["produced_mass"] - at_once) / (2.0 * (row.time() / PI).sqrt()) - 1.0;
            let error = largest(run(&case).1[1..].iter().map(error));
            assert!(error < 0.04, "{cell}: {error}");
        }
    }
}

/// Half of a layer that is 2 m thick, under cells of 30 m. The cold goes 3 to 6 m into those.
#[test]
fn a_flooded_layer_loses_heat_to_thick_cells_as_lauwerier_found() {
    let thick = |[x, y, z]: [f64; 3]| [x, y + 29.0 * (y - 1.0).max(0.0), z];
    let mesh =
        MeshBuilder::grid(CellKind::Quadrilateral, &[200.0, 4.0], &[40, 4]).unwrap().map_vertices(thick);
    let case = by_default(
        "fluid = { density = 1000, viscosity = 1e-3, compressibility = 1e-12, heat_capacity = 4000 }
        initial = { pressure = 0, temperature = 400 }
        time = { step = 1e7, end = 4e7 }
        output.probes = { a = [20, 0.5], b = [50, 0.5], c = [80, 0.5] }
        boundary = [
            { where = 'x == 0 and y <= 1', outflow = -1e-2, temperature = 300 },
            { where = 'x == 200 and y <= 1', pressure = 0 },
            { on = ['left', 'bottom'], displacement.normal = 0 },
        ]
        [[material]]
        young_modulus = 1e11
        poisson_ratio = 0.2
        biot_coefficient = 1
        porosity = 0.2
        permeability = 1e-11
        grain_density = 2000
        grain_heat_capacity = 1000
        thermal_conductivity = [0.01, 100]
        [[material]]
        where = 'y > 1'
        porous = false
        thermal_conductivity = 2",
    );
    let case = case.mesh(mesh.build().unwrap());
    // The same layer as a fracture, whose own conduction is no faster than the rock's.
    let squeezed = |[x, y, z]: [f64; 3]| [x, 0.005 * y.min(1.0) + 30.0 * (y - 1.0).max(0.0), z];
    let fracture =
        MeshBuilder::grid(CellKind::Quadrilateral, &[200.0, 4.0], &[40, 4]).unwrap().map_vertices(squeezed);
    let fracture = case.clone().mesh(fracture.build().unwrap()).with("boundary.0.outflow", -2);
    let fracture = fracture.with("material.0.thermal_conductivity", 2).probe("near", [50.0, 0.002]);
    for row in &run(&fracture).1[1..] {
        assert!(
            (row["near.T"] - 400.0 + 100.0 * libm::erfc(1250.0 / row.time().sqrt())).abs() < 2.5,
            "{row:?}"
        );
    }
    for row in &run(&case).1[1..] {
        assert!(row["max_heat_residual"] < 1e-6);
        for (probe, x) in [("a.T", 20.0), ("b.T", 50.0), ("c.T", 80.0)] {
            let exact = 400.0 - 100.0 * libm::erfc(25.0 * x / (row.time() - 6e4 * x).sqrt());
            assert!((row[probe] - exact).abs() < 2.5, "{probe}: {} K against {exact}", row[probe]);
        }
    }
}

/// The rock's strain does the storing, and changes the permeability by e⁻⁷ to e⁹ at the drain.
#[test]
fn a_thin_layer_that_closes_or_opens_yields_as_in_fine_cells() {
    for (steepness, bound) in [(-7.0, 0.05), (-2.5, 0.05), (3.0, 0.2), (9.0, 0.2)] {
        let column = drained("interval", 1)
            .with("fluid.compressibility", 0)
            .with("material.0.young_modulus", 1e9)
            .with("alteration.law", format!("exp({} * strain)", -1e3 * steepness))
            .time(1e-5, 1e-2);
        let depths = (0..=150).map(|index| 6.0 * (0.08 * f64::from(index)).exp_m1() / 12f64.exp_m1());
        let fine = MeshBuilder::grid(CellKind::Interval, &[150.0], &[150]).unwrap();
        let depths = Vec::from_iter(depths);
        let fine = fine.map_vertices(|[x, y, z]| [depths[x.round() as usize], y, z]).build().unwrap();
        let [coarse, fine] = [column.clone(), column.mesh(fine)].map(|case| run(&case).1);
        let errors =
            coarse.iter().zip(&fine).skip(1).map(|(a, b)| a["produced_mass"] / b["produced_mass"] - 1.0);
        let error = largest(errors);
        println!("e^{steepness}: {:.1} %", 100.0 * error);
        assert!(error < bound);
    }
}

/// In each period a skin of depth √(2c/ω), here a tenth of a cell, takes and gives back fluid.
#[test]
fn a_skin_within_a_cell_breathes_with_its_tide() {
    let frequency = 200.0;
    let period = TAU / frequency;
    let tide = drained("interval", 1).with("boundary.0.pressure", format!("1e6 * sin({frequency} * t)"));
    let rows = run(&tide.time(period / 8.0, 6.0 * period).with("time.growth", 1)).1;
    let swing = rows[rows.len() - 2]["produced_mass"] - rows[rows.len() - 6]["produced_mass"];
    assert_near(swing, 2.0 / frequency.sqrt(), 0.04);
}

#[test]
fn the_plain_method_has_no_layer() {
    let plain = drained("interval", 1).with("discretization.stabilize", false).with("time.end", 1e-4);
    assert!(last(&plain)["produced_mass"] < 0.03 * 2.0 * (1e-4 / PI).sqrt());
}

#[test]
fn a_cold_wall_takes_heat_as_from_a_half_space() {
    let wall = drained("quadrilateral", 2)
        .with("boundary.0.pressure", 0)
        .with("boundary.0.temperature", 300)
        .initial_temperature(400)
        .with("fluid.heat_capacity", 1000)
        .with("material.0.grain_density", 1000)
        .with("material.0.grain_heat_capacity", 1000)
        .with("material.0.thermal_conductivity", 1e6);
    for row in &run(&wall).1[1..] {
        assert_near(6.0 * (400.0 - row["mean_temperature"]), 200.0 * (row.time() / PI).sqrt(), 0.04);
        assert!(row["wall.T"] == 300.0 && row["max_heat_residual"] < 1.0);
    }
}

/// Cells of 1000 m, which the pressure takes 1e6 s to cross.
fn field(cell: &str) -> Case {
    let sides = "boundary = [{ on = ['left', 'bottom'], displacement.normal = 0 }]";
    rock(sides)
        .box_mesh([11_000, 11_000], [11, 11])
        .with("mesh.box.cell", cell)
        .time(10, 1e6)
        .with("time.growth", 3)
}

fn bore() -> Well {
    Well::at("w", [5300, 5150]).radius(0.1)
}

/// The drawdown of 1e-6 kg/s, long after the pressure has left the bore.
fn theis(time: f64) -> f64 {
    if time > 0.0 { (2.2458 * time / 0.01).ln() / (4.0 * PI) } else { 0.0 }
}

#[test]
fn a_well_follows_theis_within_its_cell_and_recovers_when_shut() {
    let rates = Value::table().with("steps", vec![[0.0, 1.0], [3e4, 0.0], [1e5, -2.0]]);
    for (cell, skin) in [("quadrilateral", 0.0), ("triangle", 3.0), ("quadrilateral", -1.0)] {
        for space in &SPACES[..3] {
            let rows = run(&in_space(&field(cell).well(bore().rate(rates.clone()).skin(skin)), *space)).1;
            let error = |row: &Record| {
                let drawdown = theis(row.time()) - theis(row.time() - 3e4) - 2.0 * theis(row.time() - 1e5);
                (row["w.pressure"] / -1e6 - drawdown - row["w.rate"] * skin / TAU) / (2.0 * theis(1e5))
            };
            let error = largest(rows[1..].iter().map(error));
            println!("{cell} {space:?}, skin {skin}: {:.2} %", 100.0 * error);
            assert!(error < 0.015);
        }
    }
}

/// Jacob and Lohman's cumulative flow at 1e3, 1e4, 1e5 and 1e6 times r²/c, as van Everdingen and Hurst tabulate it.
#[test]
fn a_well_at_a_given_pressure_declines_within_its_cell() {
    for (time, cumulative) in [(10.0, 293.5), (100.0, 2199.0), (1e3, 17_590.0), (1e4, 146_600.0)] {
        let found =
            last(&field("quadrilateral").well(bore().pressure(-1e6)).time(time, time))["produced_mass"];
        assert_near(found, TAU * 0.01 * cumulative, 0.02);
    }
}

/// Van Everdingen and Hurst's pressure at 1 to 1000 times r²/c, in cells of 50 radii. The rock's strain does the storing.
#[test]
fn a_bore_in_small_cells_has_the_pressure_of_its_own_radius() {
    let soft = field("quadrilateral").with("fluid.compressibility", 0).with("material.0.young_modulus", 1e9);
    let soft = soft.with("boundary.0.on", ["left", "right", "bottom", "top"]).with("boundary.0.pressure", 0);
    for (time, pressure) in [(4e2, 0.802), (4e3, 1.651), (4e4, 2.723), (4e5, 3.861)] {
        let well = Well::at("w", [5500, 5500]).radius(20).rate(1);
        assert_near(
            last(&soft.clone().well(well).time(time, time))["w.pressure"],
            -1e6 * pressure / TAU,
            0.05,
        );
    }
}

/// Once the pressure has reached the top and the base of its layer, it spreads as from a plane.
#[test]
fn a_horizontal_well_in_a_thin_layer_passes_into_linear_flow() {
    for (width, thickness, place, bound) in
        [(200.0, 10.0, 5.5, 0.15), (200.0, 10.0, 5.0, 0.15), (500.0, 5.0, 5.5, 0.2)]
    {
        let layer = field("hexahedron")
            .box_mesh([200.0, 11.0 * width, thickness], [1, 11, 1])
            .with("boundary.0.on", ["left", "front", "bottom"]);
        let well =
            Well::along("w", [0.0, 200.0].map(|x| [x, place * width, thickness / 2.0])).radius(0.1).rate(200);
        for row in &run(&layer.with("mesh.box.cell", "hexahedron").well(well).time(100, 1e5)).1[1..] {
            let exact = (row.time() / PI).sqrt() / thickness + (thickness / (TAU * 0.1)).ln() / TAU;
            assert_near(row["w.pressure"], -1e6 * exact, bound);
        }
    }
}

/// Van Everdingen and Hurst's cumulative flow at 1 to 1e5 times r²/c, in cells of 10 and of 100 radii.
#[test]
fn the_wall_of_a_bore_about_an_axis_yields_as_a_cylinder_in_wide_cells() {
    for (cell, width) in [("quadrilateral", 10), ("quadrilateral", 100), ("triangle", 100)] {
        let ring =
            rock("boundary = [{ on = 'left', pressure = -1e6 }, { on = 'bottom', displacement.normal = 0 }]")
                .box_mesh([2000, width], [2000 / width, 1])
                .with("mesh.box.cell", cell)
                .with("mesh.box.origin", [1, 0])
                .with("mesh.axisymmetric", true);
        for (time, cumulative) in [(1.0, 1.569), (100.0, 43.03), (1e3, 293.5), (1e5, 17_590.0)] {
            let found = last(&ring.clone().time(time, time))["produced_mass"];
            assert_near(found, TAU * f64::from(width) * cumulative, 0.12);
        }
    }
}

#[test]
fn a_line_a_sphere_and_a_plane_each_have_their_early_drawdown() {
    let block = field("hexahedron").box_mesh([5000, 5000, 3000], [5, 5, 3]).time(100, 100);
    let block = block.with("boundary.0.on", ["left", "front", "bottom"]);
    let line = Well::along("w", [[2300, 2600, 0], [2300, 2600, 3000]]).radius(0.1).rate(3000);
    assert_near(last(&block.clone().well(line))["w.pressure"], -1e6 * theis(100.0), 0.01);
    let sphere = Well::at("w", [2300, 2600, 1500]).radius(10).rate(1);
    let reached = 1.0 - 1f64.exp() * libm::erfc(1.0);
    assert_near(last(&block.well(sphere))["w.pressure"], -1e6 * reached / (40.0 * PI), 0.03);
    let bar = field("interval").box_mesh([9000], [9]).with("boundary.0.on", "left").time(1e4, 1e4);
    let plane = Well::at("w", [4500]).radius(0.1).rate(1e-3);
    assert_near(last(&bar.well(plane))["w.pressure"], -1e3 * (1e4 / PI).sqrt(), 0.05);
    let section = field("quadrilateral").with("mesh.axisymmetric", true).time(100, 100);
    let axis = Well::along("w", [[0, 0], [0, 11_000]]).radius(0.1).rate(11_000);
    assert_near(last(&section.well(axis))["w.pressure"], -1e6 * theis(100.0), 0.01);
}

/// The viscosity is four times as high within the cooled radius, which the injected heat gives.
#[test]
fn a_cold_injector_has_the_viscosity_of_its_fluid_near_the_bore() {
    let hot = rock(
        "mesh.box = { size = [1100, 1100], cells = [11, 11], origin = [-550, -550], cell = 'quadrilateral' }
        time = { step = 1e4, growth = 4, end = 1e7 }
        [[boundary]]
        on = ['left', 'right', 'bottom', 'top']
        displacement.normal = 0
        pressure = '1e6 / (2 * pi) * log(550 / hypot(x, y))'",
    )
    .with("fluid.viscosity", "1e-3 * 4^((400 - T) / 100)")
    .with("fluid.compressibility", 1e-12)
    .with("fluid.heat_capacity", 1000)
    .initial_temperature(400)
    .with("material.0.grain_density", 1000)
    .with("material.0.grain_heat_capacity", 1000)
    .with("material.0.thermal_conductivity", 0.5);
    for row in &run(&hot.well(Well::at("w", [0, 0]).radius(0.1).rate(-1).temperature(300))).1[1..] {
        let cooled = (0.01 + 1e-3 * row.time() / PI).sqrt();
        let exact = 1e6 / TAU * (4.0 * (cooled / 0.1).ln() + (550.0 / cooled).ln());
        println!("cooled to {cooled:.1} m: {:.1} %", 100.0 * (row["w.pressure"] / exact - 1.0));
        assert_near(row["w.pressure"], exact, 0.06);
    }
}
