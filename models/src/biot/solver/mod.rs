//! Solves one backward-Euler step: `nonlinear` iterates, by `correction`s from `linear`, and `balancing` finishes it.
//! With `heat`, `coupling` repeats that.

mod balancing;
mod choice;
mod conservation;
mod correction;
mod coupling;
mod field;
mod heat;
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
pub use coupling::{Heated, temperature_scale};
pub use kind::Kind;
pub use memory::Memory;

use super::equations::heat::HeatState;
use super::equations::{Balance, ByField, Equations, Slopes, add_scaled};
use crate::keys::{InitialState, Nonlinear};
use conservation::Conservation;
use heat::HeatSolver;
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
    heat: Option<HeatSolver>,
    scales: Scales,
    slopes: Slopes,
    iterations: usize,
}

/// Iterations, with those of failed attempts.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub nonlinear: usize,
    pub linear: usize,
    pub heat: usize,
}

/// The end of a step.
pub struct Solved {
    pub unknowns: Vec<f64>,
    pub balance: Balance,
    pub heated: Option<Heated>,
}

/// A step in progress.
struct Attempt<'a> {
    old: &'a [f64],
    new: Vec<f64>,
    size: f64,
    tolerance: f64,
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
            heat: equations.heat.is_some().then(|| HeatSolver::new(equations, linear.kind())),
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
            heat: self.heat.as_mut().map_or(0, |heat| std::mem::take(&mut heat.iterations)),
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
        let Equations { forms, constraints, problem, .. } = equations;
        let kind = self.linear.kind();
        let pressure =
            projection::project(equations, kind, &**forms, &constraints.pressure, &problem.initial_pressure)?;
        Ok([displacement, pressure].concat())
    }

    /// The temperature at time zero, in a case with heat.
    pub fn start_heat(&self, equations: &mut Equations) -> Result<Option<HeatState>> {
        let Some((equation, heat)) = equations.heat.as_ref().zip(equations.problem.heat.as_ref()) else {
            return Ok(None);
        };
        let forms = &*equation.conduction.forms;
        let unknowns =
            projection::project(equations, self.linear.kind(), forms, &equation.constraints, &heat.initial)?;
        Ok(equations
            .heat
            .as_mut()
            .map(|equation| equation.start(&equations.medium.cells, &heat.initial, unknowns)))
    }

    /// The unknowns at time zero.
    pub fn start(&mut self, equations: &mut Equations) -> Result<Vec<f64>> {
        let mut unknowns = self.unloaded_start(equations)?;
        if equations.problem.initial_state == InitialState::Equilibrium {
            self.equilibrate(equations, &mut unknowns, 0.0)?;
        }
        Ok(unknowns)
    }

    /// Gives some unknowns the displacement that balances their pressure and the loads at a time.
    pub fn equilibrate(&mut self, equations: &mut Equations, unknowns: &mut [f64], time: f64) -> Result<()> {
        equations.load(time)?;
        equations.impose_displacement(unknowns);
        let tolerance = EQUILIBRIUM_SHARE * equations.problem.solver.tolerance;
        let mut correction =
            self.linear.equilibrium(equations, unknowns, tolerance.clamp(ROUND_OFF, LOOSEST_EQUILIBRIUM))?;
        equations.admit(&mut correction);
        add_scaled(unknowns, 1.0, &correction);
        Ok(())
    }

    /// From the `old` unknowns and temperature, and a guess at the new unknowns.
    pub fn step(
        &mut self,
        equations: &mut Equations,
        (old, old_heat): (&[f64], Option<&HeatState>),
        guess: Vec<f64>,
        step: poroform::Step,
    ) -> Result<Solved> {
        equations.begin_step(old, step)?;
        self.linear.review(equations, step)?;
        let tolerance = equations.problem.solver.tolerance;
        let mut attempt = Attempt { old, new: guess, size: step.size, tolerance };
        if matches!(equations.problem.solver.nonlinear, Nonlinear::Picard | Nonlinear::Anderson)
            && equations.permeability.is_some()
        {
            attempt.new = old.to_vec();
        }
        let Some(old_heat) = old_heat else {
            let balance = self.settle(equations, &mut attempt)?;
            return Ok(Solved { unknowns: attempt.new, balance, heated: None });
        };
        let (balance, heated) = self.couple(equations, &mut attempt, old_heat)?;
        Ok(Solved { unknowns: attempt.new, balance, heated: Some(heated) })
    }

    /// Solves for displacement and pressure, and gives their mass balance.
    fn settle(&mut self, equations: &mut Equations, attempt: &mut Attempt) -> Result<Balance> {
        for _ in 0..MAX_CONTROL_CHANGES {
            self.converge(equations, attempt)?;
            equations.alter(&attempt.new)?;
            let balance = self.conserve(equations, attempt)?;
            if !equations.review_wells(&attempt.new)? {
                return Ok(balance);
            }
        }
        Err(Error::new(ErrorKind::NotConverged, "wells keep changing between rate and pressure control"))
    }

    fn assemble(&mut self, equations: &mut Equations) -> Result<()> {
        self.linear.matrix_changed();
        equations.assemble()
    }

    /// A step's error relative to `travelled`, the norms of the change of each field since the start. `warmth` is the
    /// scale of any temperature.
    pub fn relative_error(
        &self,
        equations: &Equations,
        error: &[f64],
        travelled: ByField<f64>,
        (unknowns, warmth): (&[f64], f64),
    ) -> Result<f64> {
        let mut norms = equations.norms(unknowns)?;
        // The noise of a temperature stirs fields that are otherwise at rest.
        if let Some(heat) = &equations.heat {
            let cells = &equations.medium.cells;
            let pressure = warmth * cells.mean(heat.expansion.pressing.values()).abs();
            norms.pressure = norms.pressure.max(pressure * equations.extents.iter().product::<f64>().sqrt());
        }
        let noise = self.scales.of(norms).map(|scale| noise_share(equations) * scale);
        Ok(self.scales.relative(equations.norms(error)?, travelled.with(noise, f64::max)))
    }
}

/// The share of a field's size below which its changes are noise.
pub fn noise_share(equations: &Equations) -> f64 {
    NOISE * equations.problem.solver.tolerance.min(LOOSEST_FOR_NOISE)
}

/// The root mean square of each field.
fn sizes(equations: &Equations, unknowns: &[f64]) -> ByField<f64> {
    equations.split(unknowns).map(|field| root_mean_square(equations.ranks, field))
}
