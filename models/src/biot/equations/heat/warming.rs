//! What a temperature does to the other fields: it expands rock and fluid, and thins the fluid.

use poroform::ErrorKind;
use poroform_kit::{Error, Result};

use super::span::Span;
use crate::biot::equations::cells::Cellwise;
use crate::biot::equations::medium::{Layers, Medium, Solid};
use crate::biot::equations::tensor::Matrix;
use crate::biot::equations::{Equations, difference};
use crate::problem::{Heat, Problem};

pub struct Expansion {
    /// The pressure that a kelvin causes in rock which is held, and what it adds across the bedding.
    pub pressing: Cellwise,
    cross_pressing: Cellwise,
    /// The fluid that a kelvin drives out of a unit volume.
    release: Cellwise,
}

/// The terms of a step's temperature in the other equations.
pub struct Warming {
    pub forces: Vec<f64>,
    /// The volume of fluid that the step releases, for each row of the pressure and for each cell.
    pub released: Vec<f64>,
    pub cell_released: Vec<f64>,
}

impl Expansion {
    pub fn new(problem: &Problem, heat: &Heat, medium: &Medium) -> Self {
        let cells = &medium.cells;
        let Solid { lambda, shear, layers, .. } = &medium.rock;
        let Layers { cross_lambda, cross_shear, cross_modulus, .. } = layers;
        let expansion = cells.space.per_cell(|cell| heat.expansion[cell]);
        let stress = |terms: [(f64, &Cellwise); 3]| {
            cells.cellwise(|slot| {
                let modulus: f64 =
                    terms.iter().map(|(factor, modulus)| factor * modulus.values()[slot]).sum();
                modulus * expansion.values()[slot]
            })
        };
        Self {
            pressing: stress([(3.0, lambda), (2.0, shear), (1.0, cross_lambda)]),
            cross_pressing: stress([(3.0, cross_lambda), (4.0, cross_shear), (1.0, cross_modulus)]),
            release: cells.space.per_cell(|cell| heat.release(problem, cell)),
        }
    }

    /// The stress that a kelvin causes in a cell that is held.
    pub fn stress(&self, problem: &Problem, cell: usize, slot: usize) -> Matrix {
        let normal = problem.rock.bedding(cell).map_or([0.0; 3], |bedding| bedding.normal);
        let entry = |i: usize, j: usize| {
            let across = self.cross_pressing.values()[slot] * normal[i] * normal[j];
            -self.pressing.values()[slot] * f64::from(i == j) - across
        };
        [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)))
    }
}

impl Equations {
    /// Takes the unknowns of temperature at the start and at the end of a step.
    pub fn warm(&mut self, old: &[f64], new: &[f64]) -> Result<()> {
        let Some(heat) = &self.heat else { return Ok(()) };
        let in_step = heat.of_temperature.at_nodes(&difference(new, old));
        let Expansion { pressing, cross_pressing, release } = &heat.expansion;
        let mut released = heat.carrier.load(release, &in_step)?;
        let cell_released = heat.nodes.sums(&released);
        heat.nodes.space.synchronize(&mut released);
        self.warming = Some(Warming {
            forces: heat.carrier.thermal_force(
                &self.medium,
                [pressing, cross_pressing],
                &heat.since_start(new),
            )?,
            released: heat.of_pressure.rows(&released),
            cell_released,
        });
        Ok(())
    }

    /// Gives each cell the viscosity of its mean temperature. An iterate may stray where the law fails, so the
    /// temperatures are kept within those of a `trusted` state.
    pub fn thin(&mut self, temperature: &[f64], trusted: &[f64]) -> Result<()> {
        let law = self.problem.heat.as_ref().and_then(|heat| heat.viscosity.as_ref());
        let Some((law, heat)) = law.zip(self.heat.as_ref()) else { return Ok(()) };
        let span = Span::of(heat.means(trusted)).across(self.ranks);
        let of_mean = |mean: f64| Ok(law.at(span.nearest(mean))? / self.problem.fluid.viscosity);
        let thickening =
            heat.means(temperature).into_iter().map(of_mean).collect::<std::result::Result<_, String>>();
        let refuse = |cause| Error::new(ErrorKind::NotConverged, format!("fluid.viscosity fails: {cause}"));
        let thickening =
            self.medium.cells.space.field(Error::agree(self.ranks, thickening.map_err(refuse))?)?;
        self.wells.thicken(&thickening);
        self.now.thicken(thickening);
        self.mechanics.leakage = self.forms.leakage(&self.medium.flow, &self.now)?;
        Ok(())
    }
}
