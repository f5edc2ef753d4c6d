//! The preconditioners of the coupled system: a kept factorisation of all of it, or a fixed-stress split.

use poroform::{DirectSolver, Matrix, Multigrid, PetscSolver, System};

use super::Kind;
use super::field::{FieldSolver, PETSC_SETUP};
use super::scales::Scales;
use crate::biot::equations::{ByField, Equations, PRESSURE};
use poroform_kit::Result;

/// The share of an iteration of the split that goes to the pressure block, and of a direct one to its solve.
const PRESSURE_SHARE: f64 = 0.25;
const SOLVE_SHARE: f64 = 0.7;

pub struct Preconditioner {
    pub kind: Kind,
    /// The stiffness never changes, so this is made once, when it is first needed.
    displacement: Option<FieldSolver>,
    /// What changes with the step: the solver of the pressure block, or of the coupled system.
    renewed: FieldSolver,
    pub petsc: Option<PetscSolver>,
    fixed_stress: Matrix,
}

fn displacement_solver(kind: Kind, equations: &Equations) -> Result<FieldSolver> {
    let mut solver = match kind {
        Kind::Multigrid => FieldSolver::own(Multigrid::new()),
        Kind::Split => FieldSolver::own(DirectSolver::approximate()),
        Kind::Coupled => FieldSolver::own(DirectSolver::symmetric()),
        Kind::Petsc => FieldSolver::Petsc("equilibrium_", None),
    };
    solver.prepare(&equations.on_springs(equations.elasticity()?)?)?;
    Ok(solver)
}

impl Preconditioner {
    pub fn new(kind: Kind, equations: &Equations) -> Result<Self> {
        let renewed = match kind {
            Kind::Coupled => FieldSolver::own(DirectSolver::symmetric()),
            _ => FieldSolver::of_scalars(kind, equations, DirectSolver::approximate(), ""),
        };
        let fixed_stress = equations.forms.mass(&equations.medium.fixed_stress())?;
        Ok(Self { kind, displacement: None, renewed, petsc: None, fixed_stress })
    }

    /// The solver for the stiffness alone.
    pub fn displacement(&mut self, equations: &Equations) -> Result<&mut FieldSolver> {
        match &mut self.displacement {
            Some(solver) => Ok(solver),
            empty => Ok(empty.insert(displacement_solver(self.kind, equations)?)),
        }
    }

    /// Renews what depends on the permeability and the step. Returns what doing so again would cost, in
    /// iterations.
    pub fn renew(&mut self, equations: &Equations, size: f64) -> Result<f64> {
        match self.kind {
            Kind::Coupled => {
                self.displacement = None;
                // Without storage or drainage the pressure block is singular, and LDLᵀ does not pivot.
                let system = equations.on_springs(equations.system(size)?)?.with(
                    [PRESSURE, PRESSURE],
                    -1e-10,
                    &self.fixed_stress,
                )?;
                Ok(SOLVE_SHARE * self.renewed.prepare(&system)?)
            }
            Kind::Petsc => {
                self.displacement = None;
                let system = equations.on_springs(equations.system(size)?)?.with(
                    [PRESSURE, PRESSURE],
                    -1.0,
                    &self.fixed_stress,
                )?;
                let fields = [("displacement", Scales::new(equations).compliance), ("pressure", 1.0)];
                match &mut self.petsc {
                    Some(solver) => solver.update(&system, PRESSURE)?,
                    empty => *empty = Some(PetscSolver::new("", &system, &fields)?),
                }
                Ok(PRESSURE_SHARE * PETSC_SETUP)
            }
            Kind::Multigrid | Kind::Split => {
                self.displacement(equations)?;
                let pressure = System::of(&self.fixed_stress, &equations.constraints.pressure)?.with(
                    [0, 0],
                    1.0,
                    &equations.mechanics.storage,
                )?;
                let pressure = equations.with_conduction(pressure, 0, size)?;
                Ok(PRESSURE_SHARE * self.renewed.prepare(&pressure)?)
            }
        }
    }

    /// Replaces a residual by a correction.
    pub fn apply(&mut self, equations: &Equations, residual: &mut [f64]) {
        if let Some(displacement) = &mut self.displacement {
            let ByField { displacement: u, pressure: p } = equations.split_mut(residual);
            p.iter_mut().for_each(|entry| *entry = -*entry);
            self.renewed.apply(p);
            equations.mechanics.coupling_transposed.add_product(1.0, p, u);
            displacement.apply(u);
        } else {
            self.renewed.apply(residual);
        }
        equations.constraints.pressure.recentre(equations.split_mut(residual).pressure);
    }
}
