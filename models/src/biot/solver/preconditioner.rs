//! The preconditioners of the coupled system: a kept factorisation of all of it, or a fixed-stress split.

use poroform::{DirectSolver, Matrix, PetscSolver, System};

use super::block::{Block, MULTIGRID_SETUP};
use super::scales::Scales;
use crate::biot::model::Model;
use crate::error::Result;

/// Our own go from the cheapest to the most robust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The split, with one two-level cycle for displacement.
    TwoLevel,
    /// The split, with displacement factorised.
    Split,
    Coupled,
    /// The split, by PETSc.
    Petsc,
}

/// The share of an iteration of the split that goes to the pressure block, and of a direct one to its solve.
const PRESSURE_SHARE: f64 = 0.25;
const SOLVE_SHARE: f64 = 0.7;

pub struct Preconditioner {
    pub kind: Kind,
    /// The stiffness never changes, so this is made once, when it is first needed.
    displacement: Option<Block>,
    /// Of the pressure block, or of the coupled system.
    factors: DirectSolver,
    pub petsc: Option<PetscSolver>,
    fixed_stress: Matrix,
}

fn displacement_solver(kind: Kind, model: &Model) -> Result<Block> {
    let (stiffness, supports) = (&model.mechanics.stiffness, &model.constraints[0]);
    let mut block = match kind {
        Kind::TwoLevel => Block::two_level(stiffness, supports)?,
        Kind::Split => Block::factors(DirectSolver::approximate()),
        Kind::Coupled => Block::factors(DirectSolver::symmetric()),
        Kind::Petsc => Block::Petsc("equilibrium_", None),
    };
    block.prepare(&System::of(stiffness, supports)?).map(|_| block)
}

impl Preconditioner {
    pub fn new(kind: Kind, model: &Model) -> Result<Self> {
        let factors =
            if kind == Kind::Coupled { DirectSolver::symmetric() } else { DirectSolver::approximate() };
        Ok(Self {
            kind,
            displacement: None,
            factors,
            petsc: None,
            fixed_stress: model.forms.mass(&model.medium.fixed_stress())?,
        })
    }

    /// The solver for the stiffness alone.
    pub fn displacement(&mut self, model: &Model) -> Result<&mut Block> {
        match &mut self.displacement {
            Some(block) => Ok(block),
            empty => Ok(empty.insert(displacement_solver(self.kind, model)?)),
        }
    }

    /// Renews what depends on the permeability and the step. Returns what doing so again would cost, in
    /// iterations.
    pub fn renew(&mut self, model: &Model, size: f64) -> Result<f64> {
        match self.kind {
            Kind::Coupled => {
                self.displacement = None;
                // Without storage or drainage the pressure block is singular, and LDLᵀ does not pivot.
                self.factors.factor(&model.system(size)?.with([1, 1], -1e-10, &self.fixed_stress)?)?;
                Ok(SOLVE_SHARE * self.factors.cost_in_solves())
            }
            Kind::Petsc => {
                self.displacement = None;
                let system = model.system(size)?.with([1, 1], -1.0, &self.fixed_stress)?;
                match &mut self.petsc {
                    Some(solver) => solver.update(&system, 1)?,
                    empty => {
                        *empty = Some(PetscSolver::new(
                            "",
                            &system,
                            &[("displacement", Scales::new(model).compliance), ("pressure", 1.0)],
                        )?)
                    }
                }
                Ok(PRESSURE_SHARE * MULTIGRID_SETUP)
            }
            Kind::TwoLevel | Kind::Split => {
                self.displacement(model)?;
                let pressure = System::of(&self.fixed_stress, &model.constraints[1])?.with(
                    [0, 0],
                    1.0,
                    &model.storage,
                )?;
                self.factors.factor(&pressure.with([0, 0], size, &model.conduction)?)?;
                Ok(PRESSURE_SHARE * self.factors.cost_in_solves())
            }
        }
    }

    /// Replaces a residual by a correction.
    pub fn apply(&self, model: &Model, residual: &mut [f64]) {
        if let Some(displacement) = &self.displacement {
            let [u, p] = model.split_mut(residual);
            p.iter_mut().for_each(|entry| *entry = -*entry);
            self.factors.solve(p);
            model.mechanics.coupling_transposed.add_product(1.0, p, u);
            displacement.apply(u);
        } else {
            self.factors.solve(residual);
        }
        model.constraints[1].recentre(model.split_mut(residual)[1]);
    }
}
