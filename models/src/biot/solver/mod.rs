//! Solves one backward-Euler step: `nonlinear` iterates, by `correction`s from `linear`, and `balancing` finishes it.

mod balancing;
mod choice;
mod conservation;
mod correction;
mod field;
mod kind;
mod ladder;
mod linear;
mod memory;
mod nonlinear;
mod preconditioner;
mod projection;
mod scales;
mod upgrade;
mod upkeep;

use poroform::ErrorKind;

pub use choice::choose;
pub use kind::Kind;
pub use memory::Memory;

use super::equations::{Balance, ByField, Equations, Slopes, add_scaled};
use crate::keys::{InitialState, Nonlinear};
use conservation::Conservation;
use linear::LinearSolver;
use poroform_kit::{Error, Result};
use scales::{Scales, root_mean_square};

/// A step is given up if wells still change between rate and pressure control after so many solves.
const MAX_CONTROL_CHANGES: usize = 50;
/// No linear solve is asked for a smaller relative error.
const ROUND_OFF: f64 = 1e-14;
/// What the initial equilibrium leaves out of balance would pass for flow in the first step. So it is solved to this
/// share of the tolerance, and at least to this error.
const EQUILIBRIUM_SHARE: f64 = 1e-3;
const LOOSEST_EQUILIBRIUM: f64 = 1e-10;
/// Changes within this factor of the tolerance are noise, which no step size can make smooth. A looser tolerance
/// than this counts as this.
const NOISE: f64 = 1e4;
const LOOSEST_FOR_NOISE: f64 = 1e-6;

pub struct Solver {
    pub linear: LinearSolver,
    conservation: Option<Conservation>,
    scales: Scales,
    slopes: Slopes,
    iterations: usize,
}

/// Iterations, with those of failed attempts.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub nonlinear: usize,
    pub linear: usize,
}

/// A step in progress.
struct Attempt<'a> {
    old: &'a [f64],
    new: Vec<f64>,
    size: f64,
}

impl Solver {
    pub fn new(equations: &Equations) -> Result<Self> {
        let linear = LinearSolver::new(equations)?;
        let conservation = equations
            .conservative
            .as_ref()
            .map(|constants| Conservation::new(equations, constants, linear.kind()))
            .transpose()?;
        Ok(Self {
            linear,
            conservation,
            scales: Scales::new(equations),
            slopes: Slopes::default(),
            iterations: 0,
        })
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        Work {
            nonlinear: std::mem::take(&mut self.iterations),
            linear: std::mem::take(&mut self.linear.iterations),
        }
    }

    /// A well has entered the matrix.
    pub fn wells_changed(&mut self, equations: &mut Equations) -> Result<()> {
        self.conservation.iter_mut().for_each(Conservation::forget_matrix);
        self.assemble(equations)
    }

    /// The initial pressure, with no displacement.
    fn unloaded_start(&self, equations: &Equations) -> Result<Vec<f64>> {
        let displacement = vec![0.0; equations.forms.spaces().displacement.unknown_count()];
        Ok([displacement, projection::initial_pressure(equations, self.linear.kind())?].concat())
    }

    /// The unknowns at time zero.
    pub fn start(&mut self, equations: &mut Equations) -> Result<Vec<f64>> {
        let mut unknowns = self.unloaded_start(equations)?;
        if equations.problem.initial_state == InitialState::Equilibrium {
            equations.load(0.0)?;
            equations.impose_displacement(&mut unknowns);
            let mut correction = self.linear.equilibrium(
                equations,
                &unknowns,
                (EQUILIBRIUM_SHARE * equations.problem.solver.tolerance)
                    .clamp(ROUND_OFF, LOOSEST_EQUILIBRIUM),
            )?;
            equations.admit(&mut correction);
            add_scaled(&mut unknowns, 1.0, &correction);
        }
        Ok(unknowns)
    }

    /// The unknowns at the end of a step, from a guess at them, and their mass balance.
    pub fn step(
        &mut self,
        equations: &mut Equations,
        old: &[f64],
        guess: Vec<f64>,
        step: poroform::Step,
    ) -> Result<(Vec<f64>, Balance)> {
        equations.begin_step(old, step)?;
        self.linear.review(equations, step)?;
        let mut attempt = Attempt { old, new: guess, size: step.size };
        if matches!(equations.problem.solver.nonlinear, Nonlinear::Picard | Nonlinear::Anderson)
            && equations.permeability.is_some()
        {
            attempt.new = old.to_vec();
        }
        for _ in 0..MAX_CONTROL_CHANGES {
            self.converge(equations, &mut attempt)?;
            equations.alter(&attempt.new)?;
            let balance = self.conserve(equations, &mut attempt)?;
            if !equations.review_wells(&attempt.new)? {
                return Ok((attempt.new, balance));
            }
        }
        Err(Error::new(ErrorKind::NotConverged, "wells keep changing between rate and pressure control"))
    }

    fn assemble(&mut self, equations: &mut Equations) -> Result<()> {
        self.linear.matrix_changed();
        equations.assemble()
    }

    /// A step's error relative to `travelled`, the norms of the change of each field since the start.
    pub fn relative_error(
        &self,
        equations: &Equations,
        error: &[f64],
        travelled: ByField<f64>,
        unknowns: &[f64],
    ) -> Result<f64> {
        let share = NOISE * equations.problem.solver.tolerance.min(LOOSEST_FOR_NOISE);
        let noise = self.scales.of(equations.norms(unknowns)?).map(|scale| share * scale);
        Ok(self.scales.relative(equations.norms(error)?, travelled.with(noise, f64::max)))
    }
}

/// The root mean square of each field.
fn sizes(equations: &Equations, unknowns: &[f64]) -> ByField<f64> {
    equations.split(unknowns).map(|field| root_mean_square(equations.ranks, field))
}
