//! What real fields bring: their cells, their stress, their rocks, their supports and their faults.

mod cells;
mod faults;
mod rock;
mod rollers;
mod stress;
mod wells;

use poroform::{CellKind, Mesh, MeshBuilder, Point};
use poroform_models::{Case, Simulation};
use rand::{RngExt, SeedableRng};

use crate::{largest, parse};

/// λ = G = 4 GPa, and a mobility of 1e-10 m²/(Pa s).
const ROCK: &str = "young_modulus = 1e10, poisson_ratio = 0.25, biot_coefficient = 0.8, porosity = 0.2, permeability = 1e-13";

/// Water at zero pressure and one step to the steady state, with more keys. `ROCK` stands for those of that rock.
fn steady(text: &str) -> Case {
    let common = "fluid = { density = 1000, viscosity = 1e-3, compressibility = 4e-10 }
        initial.pressure = 0
        time = { step = 1e18, end = 1e18 }";
    parse(&format!("{common}\n{}", text.replace("ROCK", ROCK)))
}

/// A unit box whose inner vertices are moved at random, by up to a share of a cell.
pub fn distorted(kind: CellKind, divisions: usize, share: f64) -> MeshBuilder {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(divisions as u64);
    let dim = kind.dim();
    let mut shift = |x: f64| {
        if x > 0.0 && x < 1.0 { x + share * random.random_range(-1.0..1.0) / divisions as f64 } else { x }
    };
    MeshBuilder::grid(kind, &[1.0; 3][..dim], &[divisions; 3][..dim])
        .unwrap()
        .map_vertices(|x| x.map(&mut shift))
}

/// A quarter of the ring between the radii 1 and 2: `left` is its inside, and `bottom` lies on the x axis.
fn ring(kind: CellKind, divisions: usize) -> Mesh {
    let turned = |[r, turn, _]: Point| {
        let (sine, cosine) = (std::f64::consts::FRAC_PI_2 * turn).sin_cos();
        [(1.0 + r) * cosine, (1.0 + r) * sine, 0.0]
    };
    MeshBuilder::grid(kind, &[1.0, 1.0], &[divisions / 2, divisions])
        .unwrap()
        .map_vertices(turned)
        .build()
        .unwrap()
}

/// In a steady state with no sources: the most that leaves a cell, over the most that crosses a facet.
pub fn worst_balance(simulation: &Simulation) -> f64 {
    let mesh = simulation.mesh();
    let fluxes = &simulation.facet_fluxes().unwrap();
    let of_cell = |cell| mesh.cell_facets(cell).map(move |facet| fluxes.out_of(cell, facet));
    largest((0..mesh.cell_count()).map(|cell| of_cell(cell).sum()))
        / largest((0..mesh.cell_count()).flat_map(of_cell))
}

#[track_caller]
pub fn assert_refused(case: &Case, phrase: &str) {
    let message = Simulation::new(case).unwrap_err().to_string();
    assert!(message.contains(phrase), "{message}");
}
