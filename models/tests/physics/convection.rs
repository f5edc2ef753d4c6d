//! Free convection in a porous square, whose fluid weighs less when it is warm.

use std::f64::consts::PI;

use poroform_models::{Boundary, Case, Quantity};

use crate::{assert_near, by_default, largest, last, run};

/// It is 100 m wide and 10 K across. Heat takes 1e10 s to cross it.
fn square(rayleigh: f64, cells: usize) -> Case {
    let case = by_default(
        "gravity = [0, -10]
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 4e-10, heat_capacity = 4000, thermal_expansion = 2e-4 }
        initial.pressure = '1e7 - 1e4 * y'
        boundary = [{ on = ['left', 'right', 'top', 'bottom'], displacement.normal = 0 }]
        time = { step = 2e9, end = 4e9 }
        [[material]]
        young_modulus = 1e10
        poisson_ratio = 0.2
        biot_coefficient = 1
        porosity = 0.2
        grain_density = 2000
        grain_heat_capacity = 750
        thermal_conductivity = 2",
    );
    let case = case.box_mesh([100, 100], [cells; 2]).with("mesh.box.cell", "quadrilateral");
    case.with("material.0.permeability", rayleigh / 4e12)
}

fn heated_from_below(rayleigh: f64, ripple: f64) -> Case {
    square(rayleigh, 16)
        .initial_temperature(format!("310 - y / 10 + {ripple} * cos(pi * x / 100) * sin(pi * y / 100)"))
        .boundary(Boundary::on("bottom").temperature(310))
        .boundary(Boundary::on("top").temperature(300))
        .probe("left", [10, 50])
        .probe("right", [90, 50])
}

#[test]
fn a_geotherm_starts_at_rest() {
    let (simulation, _) = run(&heated_from_below(20.0, 0.0));
    let buoyant_speed = 20.0 / 4e12 / 1e-3 * 1e4 * 2e-4 * 10.0;
    assert!(largest(simulation.cell_values(Quantity::DarcyVelocity).unwrap()) < 1e-4 * buoyant_speed);
}

/// A roll grows at the rate Ra/2 − 2π², in the time that heat takes to cross.
#[test]
fn convection_sets_in_at_four_pi_squared() {
    let rate = |rayleigh: f64| {
        let rows = run(&heated_from_below(rayleigh, 0.01)).1;
        let [earlier, later] = [1, 2].map(|row| rows[row]["left.T"] - rows[row]["right.T"]);
        (later / earlier).ln() / 0.2
    };
    let [below, above] = [35.0, 45.0].map(rate);
    let onset = 35.0 + 10.0 * below / (below - above);
    println!("onset at {onset:.2}");
    assert_near(onset, 4.0 * PI * PI, 0.02);
}

#[test]
fn a_square_that_is_heated_from_the_side_has_its_nusselt_number() {
    let cells = 24;
    let mut case = square(100.0, cells)
        .initial_temperature(305)
        .boundary(Boundary::on("left").temperature(310))
        .boundary(Boundary::on("right").temperature(300));
    let width = 100.0 / cells as f64;
    for cell in 0..cells {
        case = case.probe(&format!("p{cell}"), [width / 2.0, (cell as f64 + 0.5) * width]);
    }
    let row = last(&case);
    let drop = (0..cells).map(|cell| 310.0 - row[&format!("p{cell}.T")]).sum::<f64>() / cells as f64;
    let nusselt = drop / (width / 2.0) / 0.1;
    println!("Nusselt number {nusselt:.3}");
    assert_near(nusselt, 3.1, 0.05);
}
