//! The preconditioners of the coupled system: a kept factorisation of all of it, or a fixed-stress split.

use poroform::{DirectSolver, Matrix, Multigrid, PetscSolver, System};

use super::Kind;
use super::block::{Block, PETSC_SETUP};
use super::scales::Scales;
use crate::biot::model::Model;
use crate::error::Result;

/// The share of an iteration of the split that goes to the pressure block, and of a direct one to its solve.
const PRESSURE_SHARE: f64 = 0.25;
const SOLVE_SHARE: f64 = 0.7;

pub struct Preconditioner {
    pub kind: Kind,
    /// The stiffness never changes, so this is made once, when it is first needed.
    displacement: Option<Block>,
    /// What changes with the step: the solver of the pressure block, or of the coupled system.
    renewed: Block,
    pub petsc: Option<PetscSolver>,
    fixed_stress: Matrix,
}

fn displacement_solver(kind: Kind, model: &Model) -> Result<Block> {
    let mut block = match kind {
        Kind::Multigrid => Block::own(Multigrid::new()),
        Kind::Split => Block::own(DirectSolver::approximate()),
        Kind::Coupled => Block::own(DirectSolver::symmetric()),
        Kind::Petsc => Block::Petsc("equilibrium_", None),
    };
    block.prepare(&model.elasticity()?)?;
    Ok(block)
}

impl Preconditioner {
    pub fn new(kind: Kind, model: &Model) -> Result<Self> {
        let renewed = match kind {
            Kind::Coupled => Block::own(DirectSolver::symmetric()),
            _ => Block::of_scalars(kind, model, DirectSolver::approximate(), ""),
        };
        let fixed_stress = model.forms.mass(&model.medium.fixed_stress())?;
        Ok(Self { kind, displacement: None, renewed, petsc: None, fixed_stress })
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
                let system = model.system(size)?.with([1, 1], -1e-10, &self.fixed_stress)?;
                Ok(SOLVE_SHARE * self.renewed.prepare(&system)?)
            }
            Kind::Petsc => {
                self.displacement = None;
                let system = model.system(size)?.with([1, 1], -1.0, &self.fixed_stress)?;
                let fields = [("displacement", Scales::new(model).compliance), ("pressure", 1.0)];
                match &mut self.petsc {
                    Some(solver) => solver.update(&system, 1)?,
                    empty => *empty = Some(PetscSolver::new("", &system, &fields)?),
                }
                Ok(PRESSURE_SHARE * PETSC_SETUP)
            }
            Kind::Multigrid | Kind::Split => {
                self.displacement(model)?;
                let pressure = System::of(&self.fixed_stress, &model.constraints[1])?
                    .with([0, 0], 1.0, &model.mechanics.storage)?
                    .with([0, 0], size, &model.conduction)?;
                Ok(PRESSURE_SHARE * self.renewed.prepare(&pressure)?)
            }
        }
    }

    /// Replaces a residual by a correction.
    pub fn apply(&mut self, model: &Model, residual: &mut [f64]) {
        if let Some(displacement) = &mut self.displacement {
            let [u, p] = model.split_mut(residual);
            p.iter_mut().for_each(|entry| *entry = -*entry);
            self.renewed.apply(p);
            model.mechanics.coupling_transposed.add_product(1.0, p, u);
            displacement.apply(u);
        } else {
            self.renewed.apply(residual);
        }
        model.constraints[1].recentre(model.split_mut(residual)[1]);
    }
}
