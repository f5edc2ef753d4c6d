//! Wells: their index, the rock beside them, and their controls.

mod controls;
mod index;
mod surroundings;

use std::f64::consts::PI;

use poroform::{CellKind, Mesh, MeshBuilder};
use poroform_models::{Boundary, Case, Well};

use crate::{in_space, largest, last, parse};

const K: f64 = 1e-13;
/// Density times K over viscosity: a rate in kg/s is this times a length and a pressure.
const CONDUCTIVITY: f64 = 1e-7;
const RADIUS: f64 = 0.1;

/// Rock that is held all round, and one step that is long enough to reach steady flow.
fn steady(mesh: Mesh) -> Case {
    let held = ["x", "y", "z"][..mesh.dim()]
        .iter()
        .fold(Boundary::at("x == x"), |all, axis| all.displacement(axis, 0));
    let text = "fluid = { density = 1000, viscosity = 1e-3, compressibility = 1e-9 }
        material = [{ bulk_modulus = 1e15, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.2 }]
        initial.pressure = 0
        time = { step = 1e13, end = 1e13 }";
    parse(text).mesh(mesh).with("material.0.permeability", K).boundary(held)
}

/// A box whose inner vertices are moved at random, by up to `jitter` of a cell.
fn grid(size: &[f64], cells: &[usize], jitter: f64) -> Mesh {
    let kind = [CellKind::Interval, CellKind::Triangle, CellKind::Tetrahedron][size.len() - 1];
    let mut seed = 1u64;
    let shake = |mut x: [f64; 3]| {
        for axis in (0..size.len()).filter(|&axis| x[axis] > 0.0 && x[axis] < size[axis]).collect::<Vec<_>>()
        {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            x[axis] += jitter * size[axis] / cells[axis] as f64 * ((seed >> 11) as f64 / 2f64.powi(52) - 1.0);
        }
        x
    };
    MeshBuilder::grid(kind, size, cells).unwrap().map_vertices(shake).build().unwrap()
}

fn producer(well: Well) -> Well {
    well.pressure(0).radius(RADIUS)
}

/// Thiem's pressure, for which a well at zero pressure draws 2π × 1e6 × `CONDUCTIVITY` from each metre.
fn thiem([x, y]: [f64; 2], radius: f64) -> String {
    format!("1e6 * ln(hypot(x - {x}, y - {y}) / {radius})")
}

const THIEM_RATE: f64 = 2e6 * PI * CONDUCTIVITY;

/// Checks a column of the last row in each space, and that cells balance their mass. `quoted` is the error, in
/// percent, that `docs/model.md` gives.
#[track_caller]
fn verify(name: &str, case: &Case, spaces: &[(&str, i32)], column: &str, expected: f64, quoted: f64) {
    let error = |&space: &(&str, i32)| {
        let record = last(&in_space(case, space));
        assert!(space.0 == "cg" || record["max_mass_residual"] < 1e-9 * record["w.rate"].abs(), "{record:?}");
        100.0 * (record[column] / expected - 1.0)
    };
    let errors: Vec<_> = spaces.iter().map(error).collect();
    println!("{name}: errors {errors:.2?} %");
    assert!(largest(errors) <= quoted, "{name}");
}
