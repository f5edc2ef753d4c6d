//! One bore, its limits, and shutting it.

use std::f64::consts::PI;

use poroform_models::{Boundary, Case, Material, Record, Simulation, Value, Well};
use rand::{RngExt, SeedableRng};

use super::{CONDUCTIVITY, K, RADIUS, grid, steady};
use crate::{SPACES, assert_near, in_space, last, notices, run};

/// Two sands of 10 m with a seal between them.
fn two_sands() -> Case {
    steady(grid(&[400.0, 400.0, 30.0], &[8, 8, 3], 0.0))
        .material(Material::at("10 < z < 20").permeability(1e-30))
        .probe("lower", [110, 120, 5])
        .probe("upper", [110, 120, 25])
}

fn through_both() -> Well {
    Well::along("w", [[200, 200, 30], [200, 200, 0]])
}

fn drain(depths: &str, pressure: f64) -> Boundary {
    Boundary::on(["left", "right", "front", "back"]).only_where(depths).pressure(pressure)
}

/// Of one sand, in Pa s/kg.
fn resistance() -> f64 {
    (215.74 / RADIUS).ln() / (2.0 * PI * CONDUCTIVITY * 10.0)
}

fn steps(rows: &[[f64; 2]]) -> Value {
    Value::table().with("steps", rows.to_vec())
}

#[test]
fn a_sealed_sand_gives_nothing_and_stands_at_the_pressure_of_the_bore() {
    let case = two_sands().boundary(drain("z >= 20", 0.0));
    for space in &SPACES[..3] {
        let row = last(&in_space(&case.clone().well(through_both().rate(2).radius(RADIUS)), *space));
        assert_near(row["w.pressure"], -2.0 * resistance(), 0.005);
        assert_near(row["lower.p"], row["w.pressure"], 1e-5);
        assert!(space.0 == "cg" || row["max_mass_residual"] < 1e-11);
    }
    assert_near(last(&case.well(through_both().rate(2)))["lower.p"], -2.0 * resistance(), 0.005);
}

#[test]
fn a_well_that_is_shut_lets_fluid_cross_between_sands() {
    let case = two_sands().boundary(drain("z >= 20", 0.0)).boundary(drain("z <= 10", 2e6));
    let (simulation, _) =
        run(&case.well(through_both().pressure(-1e7).radius(RADIUS).open(steps(&[[0.0, 1.0], [1.0, 0.0]]))));
    assert_eq!(simulation.record()["w.rate"], 0.0);
    assert_near(simulation.record()["w.pressure"], 1e6, 1e-4);
    let mesh = simulation.mesh();
    let fluxes = simulation.facet_fluxes().unwrap();
    let upper = (0..mesh.cell_count()).filter(|&cell| mesh.centroid(cell)[2] > 20.0);
    let crossing =
        upper.map(|cell| mesh.cell_facets(cell).map(|facet| fluxes.out_of(cell, facet)).sum::<f64>());
    assert_near(crossing.sum(), 1e6 / resistance(), 0.005);
}

/// A square of one metre's thickness that is drained all round, in steps long enough to be steady.
fn square(steps: usize) -> Case {
    steady(grid(&[400.0; 2], &[8, 8], 0.1))
        .boundary(Boundary::at("x == x").pressure(0))
        .time(1e13, 1e13 * steps as f64)
}

fn column(rows: &[Record], name: &str) -> Vec<f64> {
    rows[1..].iter().map(|row| row[name]).collect()
}

#[test]
fn a_rate_gives_way_to_its_limit_and_returns() {
    let at_limit = 1e6 / (10.0 * resistance());
    for sign in [1.0, -1.0] {
        let rates =
            [[0.0, 0.5], [1e13, 3.0], [2e13, 0.25]].map(|[time, share]| [time, sign * share * at_limit]);
        let well = Well::at("w", [200, 200]).rate(steps(&rates)).pressure_limit(-sign * 1e6).radius(RADIUS);
        let (_, rows) = run(&square(3).well(well));
        for (row, share) in rows[1..].iter().zip([0.5, 1.0, 0.25]) {
            assert_near(row["w.rate"], sign * share * at_limit, if share == 1.0 { 0.005 } else { 1e-14 });
            assert_near(row["w.pressure"], -sign * share * 1e6, if share == 1.0 { 0.0 } else { 0.005 });
        }
    }
}

#[test]
fn a_limit_beyond_the_rocks_pressure_stops_the_well_with_a_notice() {
    let case = square(1).well(Well::at("w", [200, 200]).rate(1).pressure_limit(1e6).radius(RADIUS));
    assert_eq!(last(&case)["w.rate"], 0.0);
    assert!(notices(&case).contains("well `w` does not flow"));
}

#[test]
fn a_producer_or_an_injector_never_flows_the_other_way() {
    let pressures = steps(&[[0.0, -1e6], [1e13, 1e6], [2e13, -1e6]]);
    let well = Well::at("w", [200, 200]).pressure(pressures).radius(RADIUS);
    let free = column(&run(&square(3).well(well.clone())).1, "w.rate");
    let rates = |kind: &str| column(&run(&square(3).well(well.clone().kind(kind))).1, "w.rate");
    for ((free, produced), injected) in free.into_iter().zip(rates("producer")).zip(rates("injector")) {
        assert_near(produced, free.max(0.0), 1e-6);
        assert_near(injected, free.min(0.0), 1e-6);
    }
}

#[test]
fn steps_land_on_the_times_at_which_a_well_opens_and_shuts() {
    let open = steps(&[[0.0, 0.0], [3e12, 1.0], [7e12, 0.0]]);
    let (_, rows) = run(&square(1).well(Well::at("w", [200, 200]).rate(1e-3).open(open)));
    assert_eq!(column(&rows, "time"), [3e12, 7e12, 1e13]);
    assert_eq!(column(&rows, "w.rate"), [0.0, 1e-3, 0.0]);
}

/// Each row must meet the conditions that define the controls, whatever path the solver took to it.
#[test]
fn many_wells_in_altering_rock_keep_their_limits_with_every_solver() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    for trial in 0..6 {
        let mut case = steady(grid(&[400.0; 2], &[8, 8], 0.2))
            .with("material.0.bulk_modulus", 5e9)
            .with("material.0.permeability", K / 10.0)
            .with("alteration.law", if trial % 3 == 0 { "none" } else { "exp(2000 * strain)" })
            .with("alteration.averaging", if trial % 3 == 1 { "cell" } else { "path" })
            .time(2e5, 2e6);
        let mut limits = Vec::new();
        for number in 0..5 {
            let sign = if number % 2 == 0 { 1.0 } else { -1.0 };
            let rate = sign * random.random_range(0.005..0.06);
            let limit = -sign * random.random_range(1e6..6e6);
            let at = [0, 1].map(|_| random.random_range(20.0..380.0));
            case =
                case.well(Well::at(&number.to_string(), at).rate(rate).pressure_limit(limit).radius(RADIUS));
            limits.push([rate, limit]);
        }
        let by = |method: &str| run(&case.clone().with("solver.nonlinear", method)).1;
        let rows = by("newton");
        for row in &rows[1..] {
            assert!(row["max_mass_residual"] < 1e-12);
            for (number, &[rate, limit]) in limits.iter().enumerate() {
                let share = row[&format!("{number}.rate")] / rate;
                let margin = 1.0 - row[&format!("{number}.pressure")] / limit;
                let is_valid = match share {
                    1.0 => margin > -1e-7,
                    0.0 => margin < 1e-7,
                    _ => margin == 0.0 && (0.0..1.0).contains(&share),
                };
                assert!(
                    is_valid,
                    "trial {trial}, well {number}: {share} of its rate, {margin} from its limit"
                );
            }
        }
        for (mixed, row) in by("anderson").iter().zip(&rows) {
            assert_near(mixed["0.pressure"], row["0.pressure"], 1e-6);
            assert_near(mixed["1.rate"], row["1.rate"], 1e-6);
        }
    }
}

#[test]
fn controls_that_make_no_sense_are_refused() {
    let well = || Well::at("w", [200, 200]);
    for (well, words) in [
        (well().rate(1).pressure_limit(0), "needs a radius"),
        (well().rate(1).skin(2), "needs a radius"),
        (well().pressure(0).radius(RADIUS).pressure_limit(0), "only a well with a `rate`"),
        (well().rate(1).kind("injector"), "is an injector, but its rate is positive"),
        (well().rate(1).kind("produser"), "`producer`"),
        (well().rate(1).radius(RADIUS).skin(-9), "with a skin of -9"),
    ] {
        let error = Simulation::new(&square(1).well(well)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
