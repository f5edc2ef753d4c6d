//! The mean fluxes between two rows, for programs. They cost a sweep in each stage, so the command does without.

use poroform_kit::coupled::{At, Jacobian, Physics, Residual, Unknown};
use poroform_kit::{Result, State};

use crate::medium::cells::Cells;
use crate::medium::sides::Sides;
use crate::physics::faults::{passing_sides, side_outflows};
use crate::physics::flow::Flow;

/// It adds no terms, and only watches.
#[derive(Default)]
pub struct MeanFluxes {
    /// None until they are asked for.
    sides: Option<Sides>,
    /// What has left through each side, in m³/s.
    means: Vec<f64>,
    /// One once there has been a stage, and else zero.
    is_known: f64,
}

impl MeanFluxes {
    pub fn keep(&mut self, cells: &Cells) {
        self.means = vec![0.0; self.sides.insert(Sides::new(cells)).count()];
    }

    /// Collective. A state that has been restored from a file has only its present fluxes.
    pub fn through(&self, at: &At, sides: &Sides) -> Result<Vec<f64>> {
        if self.is_known > 0.0 { Ok(self.means.clone()) } else { present(at, sides) }
    }
}

fn present(at: &At, sides: &Sides) -> Result<Vec<f64>> {
    side_outflows(at, sides, &passing_sides(sides, Flow::of(at), at.physics()))
}

impl Physics for MeanFluxes {
    fn unknowns(&self) -> Vec<Unknown> {
        Vec::new()
    }

    fn residual(&self, _: &At, _: &mut Residual) -> Result<()> {
        Ok(())
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, _: &mut Jacobian<'a>) {}

    fn commit(&mut self, at: &At) -> Result<()> {
        let Some(sides) = self.sides.as_ref().filter(|_| !at.settings().has_fixed_steps()) else {
            return Ok(());
        };
        self.means
            .iter_mut()
            .zip(present(at, sides)?)
            .for_each(|(mean, rate)| *mean = at.row_mean(*mean, rate));
        self.is_known = 1.0;
        Ok(())
    }

    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        state
            .scratch("mean fluxes", &mut self.means)
            .scratch("has mean fluxes", std::slice::from_mut(&mut self.is_known))
    }

    fn is_linear(&self, _: &At) -> bool {
        true
    }
}
