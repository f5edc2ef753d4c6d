//! Sound cases resolve to the right numbers.

use super::*;
use crate::medium::Discretization;
use crate::medium::keys::PressureSpace;
use crate::physics::mechanics::keys::InitialState;
use crate::{Boundary, Material, Value};

fn close(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-12 * expected.abs()
}

#[test]
fn defaults_are_those_documented() {
    let problem = resolved("");
    let Discretization { pressure, degree, ref penalty, .. } = problem.medium.discretization;
    assert_eq!((pressure, degree, penalty.is_none()), (PressureSpace::Eg, 1, true));
    assert_eq!(problem.settings.tolerance(), 1e-8);
    assert_eq!(problem.mechanics().initial_state, InitialState::Equilibrium);
    assert_eq!(problem.medium.rock.permeability[3], [[1e-12, 0.0, 0.0], [0.0, 1e-12, 0.0], [0.0; 3]]);
    assert!(problem.flow().alteration.is_none() && started("").take_notices().is_empty());
}

#[test]
fn later_materials_override_the_keys_that_they_give() {
    let problem = resolved(
        "material.1={where = x > 1, young_modulus = 3 GPa, grain_modulus = 10 GPa}; \
         material.2={where = x > 1.5, poisson_ratio = 0, porosity = 0.1 * x}",
    );
    for cell in 0..16 {
        let x = problem.medium.mesh.centroid(cell)[0];
        let expected = match x {
            ..1.0 => [2e9, 1.0, 0.2],
            ..1.5 => [2e9, 0.8, 0.2],
            _ => [1e9, 0.9, 0.1 * x],
        };
        let rock = &problem.medium.rock;
        let found = [rock.bulk_modulus[cell], rock.biot_coefficient[cell], rock.porosity[cell]];
        assert!((0..3).all(|i| close(found[i], expected[i])), "{found:?} at {x}");
    }
}

#[test]
fn a_value_matters_only_where_it_is_used() {
    resolved("material.0.porosity=sqrt(1 - x) / 2; material.1={where = x > 1, porosity = 0.1}");
    resolved("boundary.0.pressure=1 / sqrt(t) + log(x)");
    resolved("boundary.0.load=1 / t; initial.state=unloaded");
    resolved("boundary.0.pressure=sqrt(10 - t)");
}

#[test]
fn permeability_may_be_a_diagonal_or_a_tensor() {
    let tensor = |text| resolved(&format!("material.0.permeability={text}")).medium.rock.permeability[0];
    assert_eq!(tensor("[2, 1 um^2]"), [[2.0, 0.0, 0.0], [0.0, 1e-12, 0.0], [0.0; 3]]);
    assert_eq!(tensor("[[2, -1], [-1, 3]]"), [[2.0, -1.0, 0.0], [-1.0, 3.0, 0.0], [0.0; 3]]);
}

#[test]
fn a_quotient_is_a_date_only_in_a_case_with_a_start() {
    assert_eq!(resolved("time.end='3600/6/2'").time.end(), 300.0);
    assert_eq!(resolved("time.start=2024-03-01; time.end='2024/3/2'").time.end(), 86400.0);
}

#[test]
fn error_control_lands_on_the_rows_of_all_tables() {
    let mut simulation = started(
        "boundary.0.pressure={table = [[0, 10 MPa], [30 day, 5 MPa]]}; time={step = 99 day, end = 40 day, tolerance = 0.1}; \
         well.0={name = P, at = [1, 50 cm], rate = {table = [[4, 1 t/s]]}}",
    );
    let ends: Vec<_> =
        std::iter::from_fn(|| simulation.step().unwrap().map(|record| record.time())).collect();
    assert!([4.0, 30.0 * 86400.0, 40.0 * 86400.0].iter().all(|row| ends.contains(row)), "{ends:?}");
}

#[test]
fn tables_and_sources_follow_time() {
    let problem = resolved(
        "boundary.0.pressure={table = [[0, 10 MPa], [30 day, 5 MPa]]}; material.0.source=2; \
         material.1={where = x > 1, source = x * t}; well.0={name = P, at = [1, 50 cm], rate = {table = [[4, 1 t/s]]}}",
    );
    assert_eq!(problem.flow().conditions[0].drains[0].value.at([0.0; 3], 15.0 * 86400.0), 7.5e6);
    assert_eq!(problem.wells()[0].path, [[1.0, 0.5, 0.0]]);
    assert_eq!(problem.wells()[0].control.value().at([0.0; 3], 5.0), 1000.0);
    assert!(problem.flow().source.varying().next().is_some());
    assert_eq!(problem.wells()[0].control.value().during(0.0, 8.0).at([0.0; 3], 8.0), 500.0);
    for (cell, source) in problem.flow().source.during(3.0, 3.0).into_iter().enumerate() {
        let x = problem.medium.mesh.centroid(cell)[0];
        assert_eq!(source, if x > 1.0 { 3.0 * x } else { 2.0 });
    }
}

#[test]
fn boundaries_select_and_combine() {
    let sizes = |settings| {
        resolved(settings).flow().conditions[0].drains.iter().map(|c| c.facets.len()).collect::<Vec<_>>()
    };
    assert_eq!(sizes("boundary.0.where=x <= 1"), [2]);
    assert_eq!(sizes("boundary.0.on=[1, top, top]"), [6]);
    assert_eq!(sizes("boundary.3={where = x == 1, interior = true, pressure = 5}"), [4, 2]);
    assert_eq!(sizes("boundary.3={where = y == 1 or x == 0, pressure = 1 - y}"), [4, 2]);
    assert_eq!(sizes("boundary.3={on = top, pressure = 0 bar}"), [4]);
    assert_eq!(
        sizes(
            "mesh.box.origin=[0.1, 0.2]; boundary.0={where = x == 0.1 + 0.2 * 3, interior = true, pressure = 0}; mesh.box.cells=[10, 2]"
        ),
        [2]
    );
}

#[test]
fn formulas_in_code_narrow_each_other() {
    let problem = read(&base().boundary(Boundary::at("x == 0").only_where("y <= 0.5").outflow(1))).unwrap();
    assert_eq!(problem.flow().conditions[0].outflows[0].facets.len(), 1);
}

#[test]
fn sound_supports_are_accepted() {
    // A plate stops rotation, though the rollers below it hold one line only.
    let plate =
        resolved("boundary.0.plate={axis = y, force = -2 kN/m}").mechanics().boundaries[0].plates[0].clone();
    assert_eq!((plate.axis, plate.facets.len(), plate.force.at([0.0; 3], 0.0)), (1, 4, -2000.0));
    resolved(
        "boundary.1={on = bottom, displacement = {x = 0}}; boundary.2={on = left, displacement = {y = 0}}; boundary.0.plate={axis = x, force = 1}",
    );
    resolved(CUBE);
    resolved("mesh.box={size = [1], cells = [3]}; boundary.2=none; boundary.0.on=left");
    // Sealed and confined, but with a level for the pressure all the same.
    let confined = "boundary.0={on = top, displacement = {y = 0}}";
    resolved(&format!("{confined}; fluid.compressibility=1e-10"));
    resolved(&format!("{confined}; well.0={{name = P, at = [1, 0.5], pressure = 0, radius = 1 cm}}"));
    resolved(&format!("{confined}; material.1={{where = x > 1, biot_coefficient = 0.2}}"));
    resolved("boundary.0.pressure=none; boundary.0.load=1");
}

#[test]
fn a_typed_law_equals_the_named_one() {
    let law = |text| resolved(&format!("alteration.law={text}")).flow().alteration.clone().unwrap().law;
    let named = law("du-wong");
    let typed = law("(1 + strain / porosity)^3 / (1 + strain)");
    for strain in [-0.3, -0.01, 0.0, 0.2] {
        let a = named.value_and_slope([strain, 0.2, 0.0, 0.0, 0.0], 0.0);
        let b = typed.value_and_slope([strain, 0.2, 0.0, 0.0, 0.0], 0.0);
        assert!(close(a.0, b.0) && close(a.1, b.1), "{a:?} {b:?}");
    }
}

#[test]
fn random_fields_depend_on_seed_and_cell_alone() {
    for lengths in ["", ", correlation_length = [0.3, 10 cm]"] {
        let porosity = format!(
            "porosity={{random = normal, mean = 0.2, variance = 0.01, min = 0.01, max = 0.4, seed = 3{lengths}}}"
        );
        let fine = format!(
            "mesh.box.cells=[40, 20]; material.0.permeability={{random = lognormal, mean = 1 mD, variance = 2 mD^2, seed = 3{lengths}}}"
        );
        let whole = format!("{fine}; material.0.{porosity}");
        let on_threads = |count| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(count)
                .build()
                .unwrap()
                .install(|| resolved(&whole).medium.rock)
        };
        let rock = on_threads(1);
        assert_eq!(rock.porosity, on_threads(3).porosity);
        assert_eq!(
            rock.porosity,
            resolved(&format!("{whole}; material.1.where=y > 0.5; material.1.{porosity}"))
                .medium
                .rock
                .porosity
        );
        let rises = |cell: usize| {
            [
                rock.porosity[cell] > rock.porosity[0],
                rock.permeability[cell][0][0] > rock.permeability[0][0][0],
            ]
        };
        assert!((0..1600).map(rises).all(|[a, b]| a == b));
    }
}

#[test]
fn settings_create_replace_and_remove() {
    let settings = "discretization.pressure=DG; discretization.penalty={interior=3,boundary=10}; output.probes.z=[1, .5]; \
         output.probes.\"a.b\"=[0, 0]; output.probes.7=[2, 1]; output.probes.z.0=1.5; output.every=2; \
         output.times=[5, 0.1 min, 2, 2, 11]; material.0.bulk_modulus=none; material.0.young_modulus=\"3 GPa\"";
    let problem = resolved(settings);
    assert_eq!(
        (problem.medium.discretization.pressure, problem.medium.rock.bulk_modulus[0]),
        (PressureSpace::Dg, 2e9)
    );
    let input = input_of(&with_settings(base(), settings).unwrap()).unwrap();
    let names: Vec<_> = input.probes().iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!((names, input.probes()[0].1), (vec!["z", "a.b", "7"], [1.5, 0.5, 0.0]));

    let folder = tempfile::TempDir::new().unwrap();
    started(settings).run_to_folder(folder.path()).unwrap();
    let written = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let series = written("fields.pvd");
    let times =
        series.split("timestep=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse().unwrap());
    assert_eq!(times.collect::<Vec<f64>>(), [2.0, 5.0, 6.0]);
    let report = written("report.html");
    assert!(
        ["1e-3", "material.0.young_modulus", "3 GPa", "{ x = 0 }"].iter().all(|typed| report.contains(typed))
    );
}

#[test]
fn steps_are_counted_as_they_grow() {
    let time = resolved("time.growth=2; time.max_step=3").time;
    assert_eq!(time.planned().collect::<Vec<_>>(), [1.0, 3.0, 6.0, 9.0, 10.0]);
    resolved("time.step=1e-6; time.end=100 year; time.growth=1.01");
    resolved("time.step=1e-6; time.end=100 year; time.tolerance=1e-3");
}

#[test]
fn a_case_in_code_equals_its_file() {
    let rock = Material::everywhere()
        .bulk_modulus("2 GPa")
        .poisson_ratio(0.25)
        .biot_coefficient(1)
        .permeability([1e-12, 1e-12]);
    let case = |cells| {
        Case::new()
            .mesh(resolved("").medium.mesh)
            .fluid(1000, "1 cP")
            .material(rock.clone().porosity(Value::per_cell(vec![0.2; cells])))
            .initial_pressure(0)
            .boundary(Boundary::at("y == 1").pressure(0))
            .boundary(Boundary::on(["left", "right"]).displacement("x", 0))
            .boundary(Boundary::on("bottom").displacement("y", 0))
            .time(1, 10)
    };
    resume(&base(), &case(16)).unwrap();
    assert_refused(read(&case(15)), "material.0.porosity: the list has 15 values, but the mesh has 16 cells");
    assert_refused(read(&case(16).with("material.4.porosity", 0.1)), "no entry `4`");
    assert_refused(read(&case(16).with("time.stop", 1)), "time.stop: unknown key");
}
