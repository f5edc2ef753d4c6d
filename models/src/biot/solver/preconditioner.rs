//! The two preconditioners of the coupled system: a kept factorisation of all of it, or a fixed-stress split.

use poroform::{DirectSolver, Matrix, System, TwoLevel};

use crate::biot::model::Model;
use crate::error::Result;

/// From the cheapest to the most robust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The split, with one two-level cycle for displacement.
    TwoLevel,
    /// The split, with displacement factorised.
    Split,
    Coupled,
}

pub struct Preconditioner {
    pub kind: Kind,
    /// The stiffness never changes, so this is made once, when it is first needed.
    displacement: Option<Displacement>,
    /// Of the pressure block, or of the coupled system.
    factors: DirectSolver,
    fixed_stress: Matrix,
}

enum Displacement {
    TwoLevel(Box<TwoLevel>),
    Factors(Box<DirectSolver>),
}

impl Displacement {
    fn new(kind: Kind, model: &Model) -> Result<Self> {
        let (stiffness, supports) = (&model.mechanics.stiffness, &model.constraints[0]);
        if kind == Kind::TwoLevel {
            return Ok(Self::TwoLevel(Box::new(TwoLevel::new(stiffness, supports)?)));
        }
        let mut factors =
            if kind == Kind::Split { DirectSolver::approximate() } else { DirectSolver::symmetric() };
        factors.factor(&System::of(stiffness, supports)?)?;
        Ok(Self::Factors(Box::new(factors)))
    }
}

impl Preconditioner {
    pub fn new(kind: Kind, model: &Model) -> Result<Self> {
        let factors =
            if kind == Kind::Coupled { DirectSolver::symmetric() } else { DirectSolver::approximate() };
        Ok(Self {
            kind,
            displacement: None,
            factors,
            fixed_stress: model.forms.mass(&model.medium.fixed_stress())?,
        })
    }

    /// Prepares `solve_displacement`.
    pub fn prepare_displacement(&mut self, model: &Model) -> Result<()> {
        if self.displacement.is_none() {
            self.displacement = Some(Displacement::new(self.kind, model)?);
        }
        Ok(())
    }

    /// Factorises what depends on the permeability and the step. Returns what doing so again would cost,
    /// in iterations.
    pub fn renew(&mut self, model: &Model, size: f64) -> Result<f64> {
        if self.kind == Kind::Coupled {
            self.displacement = None;
            // Without storage or drainage the pressure block is singular, and LDLᵀ does not pivot.
            self.factors.factor(&model.system(size)?.with([1, 1], -1e-10, &self.fixed_stress)?)?;
            return Ok(0.7 * self.factors.cost_in_solves());
        }
        self.prepare_displacement(model)?;
        let pressure =
            System::of(&self.fixed_stress, &model.constraints[1])?.with([0, 0], 1.0, &model.storage)?;
        self.factors.factor(&pressure.with([0, 0], size, &model.conduction)?)?;
        Ok(0.25 * self.factors.cost_in_solves())
    }

    pub fn solve_displacement(&self, residual: &mut [f64]) {
        match &self.displacement {
            Some(Displacement::TwoLevel(cycle)) => cycle.solve(residual),
            Some(Displacement::Factors(factors)) => factors.solve(residual),
            None => unreachable!("the displacement solver is prepared first"),
        }
    }

    /// Replaces a residual by a correction.
    pub fn apply(&self, model: &Model, residual: &mut [f64]) {
        if self.kind == Kind::Coupled {
            self.factors.solve(residual);
        } else {
            let [u, p] = model.split_mut(residual);
            p.iter_mut().for_each(|entry| *entry = -*entry);
            self.factors.solve(p);
            model.mechanics.coupling_transposed.add_product(1.0, p, u);
            self.solve_displacement(u);
        }
        model.constraints[1].recentre(model.split_mut(residual)[1]);
    }
}
