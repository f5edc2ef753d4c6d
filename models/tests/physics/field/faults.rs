//! Flow across faults, and the tractions on them.

use poroform_models::{Case, Fault};

use super::{assert_refused, steady, worst_balance};
use crate::{SPACES, assert_near, in_space, last, notices, run};

/// Flow along 100 m of rock, with a fault half way.
fn in_series(mesh: &str, fault: &str) -> Case {
    steady(&format!(
        "mesh.box = {{ {mesh} }}
        material = [{{ ROCK }}]
        boundary = [{{ on = 'left', pressure = 1e6 }}, {{ on = 'right', pressure = 0 }}, {{ where = 'x == x', displacement.normal = 0 }}]
        fault = [{{ name = 'f', where = 'x == 50', {fault} }}]"
    ))
}

const PLANE: &str = "size = [100, 20], cells = [10, 4]";

#[test]
fn a_fault_is_a_resistance_in_series_in_every_space() {
    let meshes = [
        ("size = [100], cells = [10]", 2),
        (PLANE, 2),
        ("size = [100, 20], cells = [10, 4], cell = 'quadrilateral'", 1),
        ("size = [100, 20, 10], cells = [4, 2, 2]", 1),
        ("size = [100, 20, 10], cells = [4, 2, 2], cell = 'hexahedron'", 1),
    ];
    for (mesh, highest) in meshes {
        for space in SPACES.into_iter().filter(|(_, degree)| *degree <= highest) {
            // The rock has a resistance of 1e15 per metre.
            for (leakance, share) in [(3e-15, 0.75), (1e-9, 1.0 / (1.0 + 1e-6)), (1e3, 1.0), (0.0, 0.0)] {
                let case = in_space(&in_series(mesh, &format!("leakance = {leakance}")), space);
                let (simulation, _) = run(&case.with("solver.linear", "iterative"));
                let [west, east] = [25.0, 75.0].map(|x| simulation.at([x, 3.0, 3.0]).unwrap().1);
                assert!(
                    (east - share * 0.25e6).abs().max((west + east - 1e6).abs()) < 1.0,
                    "{mesh} {space:?} {leakance}"
                );
                assert!(leakance == 0.0 || space.0 == "cg" || worst_balance(&simulation) < 1e-7);
            }
        }
    }
}

#[test]
fn a_locked_fault_by_itself_changes_nothing() {
    let mut without = in_series(PLANE, "friction = 0.6").with("time.step", 10).with("time.end", 20);
    without.set("fault = none").unwrap();
    let with = without.clone().fault(Fault::at("f", "x == 50").friction(0.6)).with("fault.0.locked", true);
    assert_eq!(run(&with).0.pressure().values(), run(&without).0.pressure().values());
}

#[test]
fn fluid_goes_around_the_tip_of_a_sealing_fault() {
    let case = in_series("size = [100, 20], cells = [40, 16]", "leakance = 0")
        .with("fault.0.where", "x == 50 and y <= 10");
    for family in ["cg", "eg", "dg"] {
        let (simulation, _) = run(&in_space(&case, (family, 1)));
        // A slit across half of a channel of width w adds (4w/π) ln(1/sin 45°) to its length.
        let length = 100.0 + 80.0 / std::f64::consts::PI * 2f64.sqrt().ln();
        assert_near(simulation.at([90.0, 5.0, 0.0]).unwrap().1, 1e7 / length, 0.015);
    }
}

#[test]
fn the_side_with_more_pressure_is_nearer_to_slip() {
    let mut case = in_series(PLANE, "leakance = 0, friction = 0.5, locked = true");
    case.set("initial.stress = { xx = -4e6, yy = -4e6, zz = -4e6, xy = 1.5e6 }").unwrap();
    let (mut simulation, rows) = run(&case);
    assert_near(rows[0]["f.slip_tendency"], 1.5 / 4.0, 1e-12);
    // Half of the rock swells against the other, which adds αp/2 to the total stress.
    assert_near(rows[1]["f.slip_tendency"], 1.5 / (4.0 + 0.4 - 1.0), 1e-7);
    assert_near(rows[1]["f.coulomb_change"], 0.5 * 0.6e6, 1e-7);
    assert_eq!(simulation.take_notices(), [""; 0]);

    let weak = case.with("fault.0.friction", 0.4);
    assert!(notices(&weak).contains("fault `f` is loaded beyond its strength near (50,"));
    assert_eq!(notices(&weak.clone().with("fault.0.cohesion", "0.2 MPa")), "");
    assert_eq!(last(&weak.with("boundary.0.pressure", 1e7))["f.slip_tendency"], 1000.0);
}

#[test]
fn a_fault_needs_interior_facets_and_one_leakance() {
    let case = in_series(PLANE, "leakance = 0");
    assert_refused(&case.clone().with("fault.0.where", "x == 0"), "no interior facet");
    assert_refused(&case.clone().with("fault.0.cohesion", 1), "needs a friction");
    assert_refused(&case.clone().with("fault.0.leakance", "y - 10"), "fault.0.leakance");
    assert_refused(
        &in_series(PLANE, "leakance = 0 }, { name = 'g', where = 'x == 50', leakance = 1"),
        "from fault `f` too",
    );

    let mut compartment = case.with("fluid.compressibility", 0).with("material.0.biot_coefficient", 1);
    compartment = compartment.with("time.step", 1e5).with("time.end", 1e6);
    compartment.set("boundary.1 = none").unwrap();
    // The fault itself can move, so the sealed side has a pressure: that which keeps its volume.
    assert_near(run(&compartment).0.at([75.0, 3.0, 0.0]).unwrap().1, 1e6, 1e-6);
}
