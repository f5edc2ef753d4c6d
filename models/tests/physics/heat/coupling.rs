//! Viscosity, faults, alteration, solvers and step control, with heat.

use poroform_models::{Case, Quantity, Record, Simulation};

use super::warm;
use crate::{SPACES, assert_near, in_space, largest, last, notices, run};

/// Two halves at rest at their own temperatures, with a fault between them.
#[test]
fn viscosity_resists_in_each_cell_and_in_a_fault() {
    let case = warm(
        "mesh.box = { size = [2, 1], cells = [4, 2] }
        material = [{ ROCK }, { where = 'x > 0', grain_heat_capacity = 1e25, thermal_conductivity = 1e-9 }]
        boundary = [{ on = 'left', displacement = { x = 0, y = 0 }, pressure = 1e5 }, { on = 'right', pressure = 0 }]
        fault = [{ name = 'f', where = 'x == 1', leakance = 2e-13 }]
        time = { step = 1e9, end = 2e9 }",
    );
    let case = case.with("initial.temperature", "if(x < 1, 293.15, 373.15)").with("fluid.viscosity", "water");
    let [cold, hot] = [1001.6e-6, 281.6e-6];
    let resistance = (cold + hot) / 1e-13 + (cold + hot) / 2.0 / 2e-13;
    for family in ["eg", "dg"] {
        let (simulation, _) = run(&in_space(&case, (family, 1)));
        let mesh = simulation.mesh();
        let fluxes = simulation.facet_fluxes().unwrap();
        let out = |&facet: &usize| fluxes.out_of(mesh.facet_cells(facet).0, facet);
        let rate: f64 = mesh.facets_in("right").unwrap().indices().iter().map(out).sum();
        assert_near(rate, 1000.0 * 1e5 / resistance, 1e-3);
        assert_near(simulation.cell_values(Quantity::Permeability).unwrap()[0], 1e-13, 1e-12);
    }
}

/// What leaks through a fault, or is passed by the stabilisation, carries its heat like any other flux.
const RICH: &str = "gravity = [0, -10]
    mesh.box = { size = [40, 20], cells = [8, 4] }
    discretization.stabilize = true
    material = [{ ROCK, thermal_expansion = 1e-5 }, { where = 'y > 15', porous = false }]
    alteration = { law = 'exp(500 * strain)', averaging = 'path' }
    boundary = [
        { on = ['left', 'right', 'bottom'], displacement = { normal = 0 } },
        { on = 'right', where = 'y <= 15', pressure = '1e4 * (20 - y)' },
        { on = 'top', temperature = 340 },
    ]
    well = [{ name = 'w', at = [7, 6], rate = -0.05, pressure_limit = 3e6, radius = 0.1, temperature = 300 }]
    fault = [{ name = 'f', where = 'x == 20', leakance = 1e-14, friction = 0.6 }]
    time = { step = 1e6, end = 4e6 }
    output = { probe_stress = true, probes.a = [18, 7] }";

fn rich() -> Case {
    let case = warm(RICH).with("fluid.viscosity", "water").with("fluid.thermal_expansion", 4e-4);
    case.with("initial.pressure", "1e4 * (20 - y)").with("initial.temperature", "350 - y / 2")
}

#[track_caller]
fn assert_same(found: &Record, expected: &Record, tolerance: f64) {
    for column in ["a.p", "a.ux", "a.sxx", "w.pressure", "w.power", "f.coulomb_change", "mean_permeability"] {
        assert_near(found[column], expected[column], tolerance);
    }
    assert_near(found["a.T"] - 350.0, expected["a.T"] - 350.0, tolerance);
}

#[test]
fn all_solvers_couple_the_fields_to_their_tolerance() {
    let exact = last(&rich().with("solver.tolerance", 1e-12));
    assert!(exact["a.T"] < 340.0 && exact["max_heat_residual"] < 1e-10 * exact["w.power"]);
    for (linear, nonlinear) in [("direct", "newton"), ("iterative", "newton"), ("iterative", "anderson")] {
        let row = last(&rich().with("solver.linear", linear).with("solver.nonlinear", nonlinear));
        assert_same(&row, &exact, 1e-7);
        assert!(row["max_mass_residual"] < 1e-12 && row["max_heat_residual"] < 1e-8 * row["w.power"]);
    }
    assert_same(&last(&rich().with("solver.tolerance", 1e-4)), &exact, 1e-3);
}

#[test]
fn every_space_and_an_axis_take_all_of_it() {
    for (index, space) in SPACES.into_iter().enumerate() {
        let row = last(&in_space(&rich(), space).with("mesh.axisymmetric", index % 2 == 0).time(1e6, 1e6));
        assert!(row["w.power"] > 0.0 && row["mean_temperature"] < 345.0);
        assert!(space.0 == "cg" || row["max_heat_residual"] < 1e-8 * row["w.power"], "{space:?}");
    }
}

#[test]
fn a_state_that_is_saved_goes_on_as_the_run_does() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("state");
    let case = crate::with_tolerance(&rich(), 0.05);
    let mut whole = Simulation::new(&case).unwrap();
    whole.step().unwrap();
    whole.step().unwrap();
    whole.save(&path).unwrap();
    let mut resumed = Simulation::restore(&case, &path).unwrap();
    assert_eq!(resumed.temperature().unwrap().values(), whole.temperature().unwrap().values());
    while whole.step().unwrap().is_some() {
        assert_same(resumed.step().unwrap().unwrap(), whole.record(), 1e-6);
    }
    let error = Simulation::restore(&case.with("material.0.thermal_expansion", 2e-5), &path).unwrap_err();
    assert!(error.to_string().contains("material.thermal_expansion"));
}

/// A sine decays while nothing else happens, so only the temperature can choose the steps.
#[test]
fn step_control_follows_the_temperature() {
    let case = warm(
        "mesh.box = { size = [1], cells = [20] }
        discretization.degree = 2
        material = [{ ROCK }]
        boundary = [{ on = ['left', 'right'], displacement = { x = 0 }, pressure = 0, temperature = 350 }]
        time = { step = 100, end = 2e5 }
        output.probes.a = [0.5]",
    );
    let case = case.with("initial.temperature", "350 + 10 * sin(pi * x)");
    let exact = 10.0 * (-std::f64::consts::PI.powi(2) * 2.0 / super::CAPACITY * 2e5).exp();
    let [loose, tight] = [1e-2, 1e-4]
        .map(|tolerance| (last(&crate::with_tolerance(&case, tolerance))["a.T"] - 350.0 - exact).abs());
    assert!(tight < 0.03 && loose > 5.0 * tight, "{loose} and {tight}");
}

/// Round-off in the temperature must not pass for an error in fields that are zero.
#[test]
fn rock_at_rest_in_its_geotherm_stays_so_and_its_steps_grow() {
    let case = warm(
        "mesh.box = { size = [100, 1000], cells = [3, 8] }
        material = [{ ROCK, thermal_expansion = 1e-5 }]
        boundary = [
            { on = 'bottom', displacement = { x = 0, y = 0 }, heat_outflow = -0.06 },
            { on = 'top', pressure = 0, temperature = 290 },
        ]
        time = { step = 1e5, end = 1e10, tolerance = 1e-3 }
        output.probes.a = [50, 10]",
    );
    let (_, rows) =
        run(&case.with("initial.temperature", "320 - 0.03 * y").with("fluid.thermal_expansion", 4e-4));
    assert!(rows.len() < 22, "{} steps", rows.len());
    assert!(
        largest(rows.iter().map(|row| row["a.T"] - 319.7)) < 1e-8
            && largest(rows.iter().map(|row| row["a.p"])) < 1e-2
    );
}

#[test]
fn a_viscosity_that_fails_or_is_unknown_says_where() {
    let case = rich().time(1e6, 1e6);
    let mut failing =
        Simulation::new(&case.clone().with("fluid.viscosity", "1e-4 * (T - 335)")).unwrap().without_cutting();
    let message = failing.step().unwrap_err().to_string();
    assert!(
        message.contains("fluid.viscosity fails: at T = ") && message.contains("must be positive"),
        "{message}"
    );
    assert!(notices(&case.with("initial.temperature", "320 °C")).contains("known from −20 to 300 °C only"));
}
