//! Heat: closed forms, fronts, wells, and its hold on the other fields.

mod closed_forms;
mod coupling;
mod fronts;
mod wells;

use poroform_models::{Case, Quantity, Simulation};

use crate::parse;

/// λ = G = 4 GPa, a mobility of 1e-10 m²/(Pa s), and a heat capacity of [`CAPACITY`].
const ROCK: &str = "young_modulus = 1e10, poisson_ratio = 0.25, biot_coefficient = 0.8, porosity = 0.2, \
    permeability = 1e-13, grain_density = 2500, grain_heat_capacity = 800, thermal_conductivity = 2";
/// In J/(m³ K): of that rock with its water, and of the water.
const CAPACITY: f64 = 2.4e6;
const WATER: f64 = 4e6;

/// Water at zero pressure and 350 K, with more keys. `ROCK` stands for those of that rock.
fn warm(text: &str) -> Case {
    let common = "fluid = { density = 1000, viscosity = 1e-3, compressibility = 4e-10, heat_capacity = 4000 }
        initial = { pressure = 0, temperature = 350 }";
    parse(&format!("{common}\n{}", text.replace("ROCK", ROCK)))
}

fn means(simulation: &Simulation) -> Vec<f64> {
    simulation.cell_values(Quantity::Temperature).unwrap()
}

fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// Runs a case, and looks at the state after each step.
fn watch(case: &Case, mut look: impl FnMut(&Simulation) + Send) -> Simulation {
    rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(16 << 20).build().unwrap().install(|| {
        let mut simulation = Simulation::new(case).unwrap().without_cutting();
        while simulation.step().unwrap().is_some() {
            look(&simulation);
        }
        simulation
    })
}
