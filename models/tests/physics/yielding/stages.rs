//! Cells that are placed and removed, entries that are limited in time, and the forces of named boundaries.

use poroform_models::Case;

use super::{around_a_hole, with_all};
use crate::{assert_near, by_default, run};

#[test]
fn a_lining_takes_what_the_rock_has_not_yet_shed() {
    let radii = Vec::from_iter(
        [0.0, 0.5, 0.9].into_iter().chain((0..=40).map(|index| 300f64.powf(f64::from(index) / 40.0))),
    );
    let settings = [
        "material.1={ where = 'x < 1', removed = 1 }",
        "material.2={ where = 'x > 0.9 and x < 1', young_modulus = 3e10, poisson_ratio = 0.2, placed = 3 }",
        "boundary.1={ where = 'x > 0.99 and x < 1.01', load = 1e7 }",
        "time={ step = 1, end = 4 }",
        "output.probes={ rock = [1.001, 0.05], lining = [0.95, 0.05] }",
    ];
    let (_, rows) =
        run(&with_all(around_a_hole("plasticity = 'none'").with("mesh.grid.x", radii), &settings));
    let of_rock = 7e9 / 1.35;
    let of_lining = 3e10 / 1.2 * (1.0 - 0.81) / (0.6 + 0.81);
    assert_eq!(rows[1]["rock.ux"], 0.0);
    assert_near(rows[3]["rock.ux"], -2e7 / of_rock, 2e-3);
    assert_eq!([rows[3]["lining.ux"], rows[3]["lining.szz"]], [0.0; 2]);
    assert_near(rows[4]["rock.ux"] - rows[3]["rock.ux"], -1e7 / (of_rock + of_lining), 2e-3);
    let pressure = 1e7 * of_lining / (of_rock + of_lining);
    assert_near(rows[4]["lining.szz"], -pressure / 0.19 * (1.0 + 0.81 / 0.9025), 5e-3);
}

/// Two lifts of 1 m on 10 m of dry ground. The upper one is taken away again.
fn lifts() -> Case {
    by_default(
        "gravity = [0, -10]
        mesh.box = { origin = [0, -10], size = [3, 12], cells = [2, 12] }
        material = [
            { porous = false, grain_density = 2000, young_modulus = 1e7, poisson_ratio = 0 },
            { where = 'y > 0', placed = 1 },
            { where = 'y > 1', placed = 2, removed = 3 },
        ]
        boundary = [{ on = ['left', 'right'], displacement.x = 0 }, { name = 'base', on = 'bottom', displacement.y = 0 }]
        time = { step = 1, end = 4 }
        output = { probe_stress = true, probes = { ground = [1, -1e-9], fill = [1, 0.5] } }",
    )
}

#[test]
fn lifts_have_weight_only_while_they_are_there() {
    for case in [lifts().with("initial.stress.ratio", 0.5), lifts(), lifts().with("time.fixed", true)] {
        let (_, rows) = run(&case);
        for (row, height) in rows.iter().zip([0.0, 0.0, 1.0, 2.0, 1.0]) {
            assert_near(row["base.fy"], 3.0 * 2e4 * (10.0 + height), 1e-7);
            assert!((row["ground.uy"] - rows[0]["ground.uy"] + 0.02 * height).abs() < 1e-8);
            assert!((row["fill.syy"] + 2e4 * f64::max(height - 0.5, 0.0)).abs() < 1e-2);
        }
    }
}

#[test]
fn an_exposed_face_is_sealed_until_an_entry_drains_it() {
    let case = by_default(
        "mesh.box = { size = [4], cells = [16] }
        fluid = { density = 1000, viscosity = 1e-3 }
        initial = { pressure = 1e6, stress.xx = -1.5e6 }
        material = [
            { young_modulus = 1e9, poisson_ratio = 0, biot_coefficient = 1, porosity = 0.2, permeability = 1e-12 },
            { where = 'x > 3', removed = 1e3 },
        ]
        boundary = [{ on = 'left', displacement.x = 0 }, { name = 'face', where = 'abs(x - 3) < 0.01', pressure = 0, from = 2e3 }]
        time = { step = 1e3, end = 4e3 }
        output.probes.a = [2]",
    );
    let (_, rows) = run(&case);
    assert_near(rows[1]["a.p"], 1e6, 1e-7);
    assert_near(rows[2]["a.p"], -5e5, 1e-6);
    assert!(rows[2]["face.outflow"] == 0.0 && rows[4]["a.p"].abs() < 500.0);
    assert_near(rows[4]["a.ux"], 1e-3, 1e-3);
    assert_near((rows[3]["face.outflow"] + rows[4]["face.outflow"]) * 1e3, -1.5, 1e-3);
}

/// A bar of 2 m is warmed by 10 K. Its second half goes, the rest is warmed to 330 K, and that half comes back cold.
#[test]
fn heat_is_kept_only_in_the_cells_that_are_there() {
    let case = by_default(
        "mesh.box = { size = [2], cells = [80] }
        initial.temperature = 300
        boundary = [
            { on = 'left', displacement.x = 0 }, { on = 'right', heat_outflow = -4, until = 1e7 },
            { where = 'abs(x - 1) < 0.001', temperature = 330, from = 2e7, until = 3e7 },
        ]
        time = { step = 1e7, end = 5e7 }
        output = { probe_stress = true, probes = { a = [0.5], b = [1.5] } }
        [[material]]
        porous = false
        young_modulus = 1e10
        poisson_ratio = 0
        thermal_expansion = 1e-5
        thermal_conductivity = 300
        grain_density = 2500
        grain_heat_capacity = 800
        [[material]]
        where = 'x > 1'
        removed = 1e7
        placed = 4e7",
    );
    for family in ["dg", "eg", "cg"] {
        let (_, rows) = run(&case.clone().with("discretization.pressure", family));
        for (row, warming) in rows[1..].iter().zip([10.0, 10.0, 30.0, 30.0, 15.0]) {
            println!("{family}: off by {:.1e}", (row["mean_temperature"] - 300.0) / warming - 1.0);
            assert_near(row["mean_temperature"] - 300.0, warming, 0.02);
            assert_near(row["a.ux"], 0.5e-5 * warming, 0.02);
            assert!(row["a.sxx"].abs() < 1e4 && row["b.sxx"].abs() < 1e4);
            assert!(family == "cg" || row["max_heat_residual"] < 1e-5);
        }
    }
}
