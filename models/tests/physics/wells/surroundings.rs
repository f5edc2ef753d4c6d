//! Wells beside other rock, beside drains, and in rock that they alter.

use std::f64::consts::PI;

use poroform::{CellKind, Mesh, MeshBuilder};
use poroform_models::{Boundary, Case, Material, Simulation, Well};

use super::{CONDUCTIVITY, K, RADIUS, THIEM_RATE, grid, producer, steady, thiem, verify};
use crate::{SPACES, assert_near, in_space, largest, last};

#[test]
fn a_well_beside_other_rock_feels_its_partial_image() {
    for ratio in [1e-2, 0.3, 3.0, 1e2, 3e4] {
        for gap in [0.0, 0.5, 2.0, 13.0] {
            let reflection = (1.0 - ratio) / (1.0 + ratio);
            let image = format!("1e6 * ln(hypot(x - 213, abs(y - 200) + {gap}) / {})", RADIUS.max(2.0 * gap));
            let pressure = format!("{} + {reflection} * {image}", thiem([213.0, 200.0 + gap], RADIUS));
            let case = steady(grid(&[400.0; 2], &[20, 20], 0.0))
                .material(Material::at("y < 200").permeability(ratio * K))
                .boundary(Boundary::at("x == x").pressure(pressure))
                .well(producer(Well::at("w", [213.0, 200.0 + gap])));
            verify(&format!("{gap} m from {ratio} K"), &case, &SPACES[..4], "w.rate", THIEM_RATE, 0.9);
        }
    }
}

#[test]
fn a_well_beside_a_drain_feels_its_negative_image() {
    for gap in [1.0, 4.0, 12.0] {
        let pressure = format!("{} - {}", thiem([103.0, gap], RADIUS), thiem([103.0, -gap], 2.0 * gap));
        let case = steady(grid(&[200.0, 100.0], &[20, 10], 0.2))
            .boundary(Boundary::at("x == x").pressure(pressure))
            .well(producer(Well::at("w", [103.0, gap])));
        verify(&format!("{gap} m from a drain"), &case, &SPACES, "w.rate", THIEM_RATE, 0.6);
    }
}

/// The permeability along and across five layers of 4 m, as multiples of K.
const LAYERS: [[f64; 2]; 5] = [[5.0, 1.0], [0.02, 0.001], [1.0, 0.1], [0.3, 0.3], [10.0, 1.0]];

/// The layers follow each other along the last axis.
fn layered(mesh: Mesh) -> Case {
    let dim = mesh.dim();
    let axis = ["y", "z"][dim - 2];
    LAYERS.iter().enumerate().fold(steady(mesh), |case, (layer, [along, across])| {
        let mut diagonal = vec![along * K; dim];
        diagonal[dim - 1] = across * K;
        case.material(Material::at(&format!("{axis} > {}", 4 * layer)).permeability(diagonal))
    })
}

#[test]
fn a_horizontal_well_in_flat_cells_of_a_stack_matches_a_fine_section() {
    for height in [1.5, 9.0, 11.5] {
        // Near the well the section's cells are much smaller than the layers.
        let graded = |x: [f64; 3]| {
            let side = 2.0 * x[0] - 1.0;
            let reach = if side < 0.0 { 470.0 } else { 530.0 };
            [470.0 + reach * (9.0 * side).sinh() / 9f64.sinh(), x[1], 0.0]
        };
        let fine =
            MeshBuilder::grid(CellKind::Triangle, &[1.0, 20.0], &[80, 100]).unwrap().map_vertices(graded);
        let section = layered(fine.build().unwrap())
            .boundary(Boundary::on(["left", "right"]).pressure(1e6))
            .well(producer(Well::at("w", [470.0, height])));
        let per_metre = last(&section)["w.rate"];

        let case = layered(grid(&[300.0, 1000.0, 20.0], &[3, 10, 5], 0.0))
            .boundary(Boundary::on(["front", "back"]).pressure(1e6))
            .well(producer(Well::along("w", [[0.0, 470.0, height], [300.0, 470.0, height]])));
        verify(&format!("{height} m up a stack"), &case, &SPACES[..3], "w.rate", 300.0 * per_metre, 0.7);
    }
}

/// Most of the drawdown that the bore's own rock would have is lost to the end of a channel.
#[test]
fn other_rock_that_is_no_flat_layer_counts_as_on_a_finer_mesh() {
    for (ratio, at) in [(100.0, [213.0, 201.0]), (10.0, [201.0, 201.0]), (0.1, [202.0, 197.0])] {
        let rate = |cells: usize| {
            let case = steady(grid(&[400.0; 2], &[cells, cells], 0.0))
                .material(Material::at("y < 200 and 200 < x < 220").permeability(ratio * K))
                .boundary(Boundary::on("left").pressure(1e6))
                .well(producer(Well::at("w", at)));
            last(&case)["w.rate"]
        };
        println!("{ratio}: {:.1} %", 100.0 * (rate(20) / rate(120) - 1.0));
        assert_near(rate(20), rate(120), 0.13);
    }
}

#[test]
fn a_bore_may_all_but_touch_other_rock_but_not_a_drain() {
    let case = steady(grid(&[800.0; 2], &[8, 8], 0.0))
        .boundary(Boundary::on("left").pressure(1e6))
        .well(producer(Well::at("w", [1.01 * RADIUS, 430.0])));
    let refusal = Simulation::new(&case).unwrap_err().to_string();
    assert!(refusal.contains("closer to a drain than the cells"), "{refusal}");
    let at_contact = steady(grid(&[400.0; 2], &[20, 20], 0.0))
        .material(Material::at("y < 200").permeability(100.0 * K))
        .boundary(Boundary::on("left").pressure(1e6));
    for well in [
        producer(Well::at("w", [210.0, 200.0 + 1.2 * RADIUS])),
        producer(Well::at("w", [213.0, 200.5])).skin(-2),
    ] {
        assert!(last(&at_contact.clone().well(well))["w.rate"] > 0.0);
    }
}

/// Between rollers the strain is the change of pressure less its mean, over λ + 2G. Kirchhoff's potential of an
/// exponential law is then known, and obeys Thiem.
#[test]
fn rock_that_closes_or_opens_at_the_bore_follows_thiem_in_kirchhoffs_potential() {
    let rollers = |case: Case| {
        let sides = Boundary::on(["left", "right"]).displacement("x", 0);
        let ends = Boundary::on(["bottom", "top"]).displacement("y", 0);
        case.with("boundary", Vec::<f64>::new()).boundary(sides).boundary(ends)
    };
    let case = rollers(steady(grid(&[400.0; 2], &[14, 14], 0.2)))
        .with("material.0.bulk_modulus", 1e10 / 1.8)
        .boundary(Boundary::at("x == x").pressure(0));
    // A square drains as a circle of 1.0787 times its half-width does.
    let resistance = (215.74 / RADIUS).ln() / (2.0 * PI * CONDUCTIVITY);
    for (averaging, steepness) in [("cell", 700.0), ("cell", 3e3), ("path", 3e3), ("path", 7e3)] {
        let altered = case
            .clone()
            .with("alteration.law", format!("exp({steepness} * strain)"))
            .with("alteration.averaging", averaging);
        let well = || Well::at("w", [200, 200]).radius(RADIUS);
        let mut errors = Vec::new();
        for well in [well().pressure(-1e7), well().pressure(1e7), well().rate(0.1), well().rate(-1)] {
            for &space in &SPACES[..3] {
                let row = last(&in_space(&altered.clone().well(well.clone()), space));
                let per_pascal = steepness / 1e10;
                let potential =
                    |pressure: f64| (per_pascal * (pressure - row["mean_pressure"])).exp() / per_pascal;
                let rate = (potential(0.0) - potential(row["w.pressure"])) / resistance;
                errors.push(100.0 * (row["w.rate"] / rate - 1.0));
            }
        }
        println!("{averaging}, exp({steepness} e): errors {errors:.2?} %");
        assert!(largest(errors) <= 2.3);
    }
}
