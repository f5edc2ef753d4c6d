//! Friction that falls with slip: a block on a spring, and the Delft benchmark.

use poroform_models::Case;

use super::{CELLS, SHEAR_MODULUS, number_after, slab};
use crate::{assert_near, run};

const YEAR: f64 = 31_557_600.0;

/// It is 100 m high, and its fault reaches its strength at t = 0.6. The lid moves by 0.25 m in all.
fn weakening_slab(cell: (&str, i32), slip_distance: f64) -> Case {
    slab(
        cell,
        100.0,
        &format!("friction = 0.5, dynamic_friction = 0.3, slip_distance = {slip_distance}"),
        "0.25 * t",
    )
}

#[test]
fn a_stiff_spring_keeps_weakening_stable() {
    let (mut simulation, rows) = run(&weakening_slab(CELLS[2], 0.5));
    let [spring, weakening] = [SHEAR_MODULUS / 100.0, 0.2 * 3e7 / 0.5];
    assert_near(rows[2]["f.slip"], 0.1 * spring / (spring - weakening), 1e-5);
    assert_eq!(simulation.take_notices(), [""; 0]);
}

#[test]
fn a_soft_spring_makes_one_event_whatever_the_steps() {
    for (cell, slip_distance, is_fixed) in
        [(CELLS[0], 0.03, false), (CELLS[2], 1e-3, true), (CELLS[5], 0.02, false)]
    {
        let (mut simulation, rows) = run(&weakening_slab(cell, slip_distance).with("time.fixed", is_fixed));
        let [notice] = &simulation.take_notices()[..] else { panic!("{cell:?} has not one event") };
        assert_near(number_after(notice, "at t = "), 0.6, 3e-3);
        assert_near(number_after(notice, "slips by up to "), 0.06, 0.02);
        assert_near(rows[2]["f.slip"], 0.16, 1e-5);
        if cell.0 == "hexahedron" {
            let moment = SHEAR_MODULUS * 0.06 * 2e4;
            assert_near(number_after(notice, "moment magnitude of "), (moment.log10() - 9.1) / 1.5, 0.02);
        }
    }
}

fn delft() -> Case {
    Case::read(concat!(env!("CARGO_MANIFEST_DIR"), "/starters/groningen.toml"), &[]).unwrap()
}

#[test]
fn the_delft_fault_nucleates_at_its_published_depletion() {
    let depletions = [6.0, 0.9].map(|step| {
        let (mut simulation, _) = run(&delft().with("time.step", step * YEAR).with("time.end", 17.3 * YEAR));
        number_after(&simulation.take_notices().join("\n"), "at t = ") / YEAR
    });
    println!("nucleation at {depletions:.2?} MPa");
    assert_near(depletions[0], 17.4, 0.03);
    assert_near(depletions[1], depletions[0], 1e-3);
}

#[test]
fn without_weakening_its_patches_merge_at_their_published_depletion() {
    for (share, has_merged) in [(0.99, false), (1.01, true)] {
        let mut case = delft().with("time.step", share * 26.9 * YEAR).with("time.end", share * 26.9 * YEAR);
        ["fault.0.dynamic_friction = none", "fault.0.slip_distance = none"]
            .into_iter()
            .for_each(|key| case.set(key).unwrap());
        let (simulation, _) = run(&case);
        let [west, east] = [-1e-7, 1e-7].map(|x| simulation.at([x, 0.0, 0.0]).unwrap().0[1]);
        assert_eq!((west - east).abs() > 1e-7, has_merged, "{}", west - east);
    }
}
