//! The default steps: their order, their control, and what a row says of them.

use std::f64::consts::{PI, TAU};

use poroform::{CellKind, MeshBuilder};
use poroform_models::{Case, Quantity, Record, Simulation, Value};
use rand::{RngExt, SeedableRng};

use crate::{assert_near, by_default, largest, last, run};

/// A column with a coefficient of consolidation of 1 m²/s, under a sudden load of 1 Pa.
fn column() -> Case {
    by_default(
        "mesh.box = { size = [1], cells = [60] }
        discretization.degree = 2
        fluid = { density = 1000, viscosity = 1e-3 }
        material = [{ young_modulus = 1e6, poisson_ratio = 0, biot_coefficient = 1, porosity = 0.3, permeability = 1e-9 }]
        initial = { pressure = 0, state = 'unloaded' }
        boundary = [{ on = 'right', pressure = 0, load = 1 }, { on = 'left', displacement.x = 0 }]
        time.end = 1
        output.probes = { base = [0], top = [1], near = [0.9] }",
    )
}

/// Terzaghi's pressure at the base, and his degree of consolidation.
fn terzaghi(time: f64) -> [f64; 2] {
    let mut sums = [0.0, 1.0];
    for mode in 0..5000 {
        let wave = (f64::from(mode) + 0.5) * PI;
        let decay = (-wave * wave * time).exp();
        sums[0] += 2.0 / wave * wave.sin() * decay;
        sums[1] -= 2.0 / (wave * wave) * decay;
    }
    sums
}

fn worst_error(rows: &[Record]) -> f64 {
    let errors = |row: &Record| {
        let [pressure, degree] = terzaghi(row.time());
        [row["base.p"] - pressure, row["top.ux"] / -1e-6 - degree]
    };
    largest(rows[1..].iter().flat_map(errors))
}

#[test]
fn with_no_step_terzaghi_is_within_half_a_percent_in_forty() {
    let rows = run(&column()).1;
    println!("{} steps, {:.2} % off", rows.len() - 1, 100.0 * worst_error(&rows));
    assert!((10..=40).contains(&(rows.len() - 1)) && worst_error(&rows) < 0.005);
}

#[test]
fn rows_agree_whatever_the_step() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(23);
    for _ in 0..25 {
        let step = 10f64.powf(random.random_range(-2.3..0.3));
        let growth = [1.0, 1.3, 3.0][random.random_range(0..3)];
        let case = column().time(step, random.random_range(0.2..3.0)).with("time.growth", growth);
        let rows = run(&case).1;
        assert!(worst_error(&rows) < 0.01, "{} off with {step} and {growth}", worst_error(&rows));
        let fixed = run(&case.with("time.fixed", true)).1;
        assert!(rows.iter().map(Record::time).eq(fixed.iter().map(Record::time)));
    }
}

/// The sand drains at once. The clay is a 2,000th of the mesh, and of its norm.
#[test]
fn a_thin_clay_beside_much_sand_is_as_right_as_one_alone() {
    let stretched = |[x, y, z]: [f64; 3]| [x + 1998.0 * (x - 1.0).max(0.0), y, z];
    let mesh = MeshBuilder::grid(CellKind::Interval, &[2.0], &[80]).unwrap().map_vertices(stretched);
    let case = column().mesh(mesh.build().unwrap()).with("material.1.where", "x > 1");
    let case = case.with("material.1.permeability", 1e-3).with("material.1.young_modulus", 1e13);
    for row in &run(&case.time(0.25, 1)).1[1..] {
        assert!((row["base.p"] - terzaghi(row.time())[0]).abs() < 0.01, "{row:?}");
    }
}

/// A tolerance that rejects nothing leaves equal steps.
#[test]
fn the_error_falls_with_the_square_of_the_step() {
    let smooth = column()
        .with("boundary.0.load", "t^2")
        .with("solver.tolerance", 1e-11)
        .with("time.tolerance", 0.99)
        .with("time.growth", 1);
    let pressure = |count: f64| last(&smooth.clone().time(0.5 / count, 0.5))["base.p"];
    let [coarse, middle, fine] = [32.0, 64.0, 128.0].map(pressure);
    let order = ((coarse - middle) / (middle - fine)).log2();
    assert!((order - 2.0).abs() < 0.1, "{order}");
}

#[test]
fn a_huge_step_to_the_steady_state_is_one_step() {
    let row = last(&column().time(1e6, 1e6));
    assert_eq!(row["iterations"], 2.0);
    assert_near(row["top.ux"], -1e-6, 1e-5);
}

/// The rows are whole periods apart, and the column drains many times between two.
#[test]
fn a_tide_between_the_rows_keeps_its_skin() {
    let period = 0.05;
    let tide =
        column().with("boundary.0.load", 0).with("boundary.0.pressure", format!("sin({} * t)", TAU / period));
    let depth = 0.1 * (PI / period).sqrt();
    let found = last(&tide.time(2, 4))["near.p"];
    assert!((found - (-depth).exp() * (-depth).sin()).abs() < 0.02, "{found}");
}

fn with_well(rate: &str) -> Case {
    let well = Value::table().with("name", "w").with("at", [0.5]).with("rate", rate);
    column().with("boundary.0.load", 0).with("well.0", well).time(0.25, 1)
}

#[test]
fn a_row_has_the_mean_of_a_formula() {
    for row in &run(&with_well("1e-3 * exp(-5 * t)")).1[1..] {
        assert_near(row["w.rate"], 1e-3 * (-5.0 * row.time()).exp() * 1.25f64.exp_m1() / 1.25, 1e-8);
    }
}

#[test]
fn steps_land_where_a_formula_switches() {
    let rows = run(&with_well("1e-3").with("well.0.open", "mod(t, 0.3) < 0.11")).1;
    let open_time: f64 = rows[1..].iter().map(|row| 0.25 * row["w.rate"] / 1e-3).sum();
    assert_near(open_time, 3.0 * 0.11 + 0.1, 1e-6);
}

#[test]
fn a_flow_that_fades_early_in_its_row_delivers_its_whole_mass() {
    let flows = [
        ("1e-3 / (1 + t / 1e-5)^2", 1e-8),
        ("1e-3 / (1 + t / 1e-5)", 1e-8 * 1e5f64.ln()),
        ("1e-3 * exp(-t / 1e-6)", 1e-9),
        ("1e-6 / sqrt(t + 1e-30)", 2e-6),
    ];
    for (flow, mass) in flows {
        assert_near(last(&with_well(flow).time(1, 1))["w.rate"], mass, 2e-3);
    }
}

#[test]
fn a_producer_gives_the_positive_part_of_a_rate_that_turns_round() {
    let producer = |case: Case| last(&case.with("well.0.kind", "producer").time(1, 1))["w.rate"];
    assert_near(
        producer(with_well("1e-3 * sin(20 * t + 1)")),
        1e-3 * (6.0 + 1f64.cos() - 21f64.cos()) / 20.0,
        2e-3,
    );
    let table = Value::table().with("table", vec![[0.0, 1e-3], [1.0, -3e-3]]);
    assert_near(producer(with_well("0").with("well.0.rate", table)), 1e-3 / 8.0, 1e-6);
}

/// Each lasts from a hundredth to a millionth of its row.
#[test]
fn no_pulse_of_a_formula_is_too_short_for_the_steps() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    for _ in 0..5 {
        let start: f64 = random.random_range(0.1..0.9);
        let width = 10f64.powf(random.random_range(-6.0..-2.0));
        let window = format!("{start} < t < {}", start + width);
        let cases = [
            (with_well(&format!("if({window}, 1e-3, 0)")), 1.0),
            (with_well("1e-3").with("well.0.open", window.as_str()), 1.0),
            (with_well("1e-3").with("well.0.open", format!("max(0, {width} - 2 * abs(t - {start}))")), 1.0),
            (with_well(&format!("1e-3 * exp(-((t - {start}) / {width})^2)")), PI.sqrt()),
            (with_well(&format!("1e-3 * (mod(t + {start}, 0.5) < {width})")), 2.0),
        ];
        for (case, widths) in cases {
            assert_near(last(&case.time(1, 1))["w.rate"], 1e-3 * widths * width, 0.01);
        }
    }
}

#[test]
fn each_cell_balances_its_mass_over_a_row() {
    let mut simulation =
        Simulation::new(&column().time(0.2, 0.4).with("alteration.law", "exp(1e6 * strain)")).unwrap();
    let strains = |simulation: &Simulation| simulation.cell_values(Quantity::VolumetricStrain).unwrap();
    let mut before = strains(&simulation);
    while let Some(row) = simulation.step().unwrap().cloned() {
        let (mesh, fluxes, after) =
            (simulation.mesh(), simulation.facet_fluxes().unwrap(), strains(&simulation));
        for cell in 0..mesh.cell_count() {
            let lost: f64 = mesh.cell_facets(cell).map(|facet| 0.2 * fluxes.out_of(cell, facet)).sum();
            assert_near(lost, 1000.0 * mesh.cell_volume(cell) * (before[cell] - after[cell]), 1e-7);
        }
        assert!(row["iterations"] > 4.0 && row["max_mass_residual"] < 1e-9 * row["outflow_rate"]);
        before = after;
    }
}

/// Cold water enters at 1 m/s, and crosses 20 cells between two rows.
#[test]
fn a_cold_front_arrives_on_time_and_within_its_bounds() {
    let front = by_default(
        "mesh.box = { size = [100], cells = [100] }
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 1e-12, heat_capacity = 1000 }
        initial = { pressure = 0, temperature = 360 }
        boundary = [{ on = 'left', outflow = -1000, temperature = 300, displacement.x = 0 }, { on = 'right', pressure = 0 }]
        time = { step = 20, end = 60 }
        output.probes = { a = [55], b = [60], c = [65] }
        [[material]]
        young_modulus = 1e12
        poisson_ratio = 0.2
        biot_coefficient = 1
        porosity = 0.2
        permeability = 1e-6
        grain_density = 1000
        grain_heat_capacity = 1000
        thermal_conductivity = 2e5",
    );
    let mut simulation = Simulation::new(&front).unwrap();
    while let Some(row) = simulation.step().unwrap().cloned() {
        let is_bounded = |value: &f64| (300.0 - 1e-6..360.0 + 1e-6).contains(value);
        assert!(simulation.temperature().unwrap().values().iter().all(is_bounded));
        assert!(row["max_heat_residual"] < 1e-6 * 6e7);
        // The held inlet conducts as much as enters in 0.2 s.
        assert_near(360.0 - row["mean_temperature"], 0.6 * (row.time() + 0.2), 0.005);
    }
    for (probe, x) in [("a.T", 55.0), ("b.T", 60.0), ("c.T", 65.0)] {
        let width = (4.0f64 * 0.2 * 60.0).sqrt();
        let exact = 360.0
            - 30.0 * (libm::erfc((x - 60.0) / width) + (x / 0.2f64).exp() * libm::erfc((x + 60.0) / width));
        let found = simulation.record()[probe];
        println!("{probe}: {found:.2} K against {exact:.2}");
        assert!((found - exact).abs() < 1.0);
    }
}
