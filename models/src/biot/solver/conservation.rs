//! Restores the mass balance of each cell to round-off after an inexact solve, by a change of its constant.

use poroform::{Constraints, DG, DirectSolver, ErrorKind, Matrix, Renewal, Space, System};

use super::Kind;
use super::field::FieldSolver;
use crate::biot::equations::{Constants, Equations};
use poroform_kit::Result;

pub struct Conservation {
    /// The constants of the cells that have one.
    space: Space<DG<0>>,
    constraints: Constraints,
    /// For each constant, its cell's place in cellwise fields.
    slots: Vec<usize>,
    /// The pressure unknowns that make up each constant, as pairs of the two.
    members: Vec<(usize, usize)>,
    storage: Matrix,
    conduction: Matrix,
    leakage: Vec<Matrix>,
    solver: FieldSolver,
    renewal: Option<Renewal>,
}

impl Conservation {
    pub fn new(equations: &Equations, constants: &Constants, kind: Kind) -> Result<Self> {
        let medium = &equations.medium;
        let pressure = equations.forms.spaces().pressure;
        let space = match constants {
            Constants::Everywhere => medium.cells.space.clone(),
            Constants::On(cells) => medium.cells.space.restricted(0, cells)?,
        };
        let mut slots = vec![0; space.unknown_count()];
        let mut members = Vec::new();
        for cell in 0..medium.cells.slots.len() {
            for constant in space.cell_unknowns(0, cell) {
                slots[constant] = medium.cells.slots[cell];
                members.extend(
                    pressure
                        .cell_unknowns(pressure.part_ranges().len() - 1, cell)
                        .map(|unknown| (constant, unknown)),
                );
            }
        }
        // A trace of the fixed-stress term keeps a sealed, incompressible domain from being singular.
        let fixed_stress = medium.fixed_stress();
        let storage = equations.forms.cell_storage(
            medium,
            &space,
            &medium
                .cells
                .cellwise(|slot| medium.rock.storage.values()[slot] + 1e-9 * fixed_stress.values()[slot]),
        )?;
        let solver = FieldSolver::of_scalars(kind, equations, DirectSolver::approximate(), "balance_");
        Ok(Self {
            constraints: Constraints::new(&space),
            leakage: Vec::new(),
            space,
            slots,
            members,
            storage,
            conduction: Matrix::default(),
            solver,
            renewal: None,
        })
    }

    /// The matrix of constants has changed.
    pub fn forget_matrix(&mut self) {
        self.renewal = None;
    }

    /// The largest imbalance among the cells that can balance.
    pub fn worst(&self, imbalance: &[f64]) -> f64 {
        self.space
            .mesh()
            .communicator()
            .max(self.slots.iter().map(|&slot| imbalance[slot].abs()).fold(0.0, f64::max))
    }

    /// The change of pressure that cancels an imbalance at fixed displacement, if it can be found.
    pub fn correction(
        &mut self,
        equations: &Equations,
        size: f64,
        imbalance: &[f64],
    ) -> Result<Option<Vec<f64>>> {
        if self.renewal.is_none() || equations.problem.has_viscosity_law() {
            self.leakage = equations.forms.cell_leakage(&equations.medium, &equations.now, &self.space)?;
        }
        if self.renewal.is_none() || equations.problem.mobility_changes() {
            equations.forms.cell_conduction(
                &equations.medium,
                &equations.now,
                &self.space,
                &mut self.conduction,
            )?;
        }
        let system =
            System::of(&self.conduction, &self.constraints)?.with([0, 0], 1.0 / size, &self.storage)?;
        let system = self.leakage.iter().try_fold(system, |system, fault| system.with([0, 0], 1.0, fault))?;
        let product = |constants: &[f64], outflows: &mut [f64]| {
            system.apply(constants, outflows);
            add_wells(equations, &self.slots, constants, outflows);
        };
        loop {
            let is_fresh = self.renewal.is_none();
            let renewal = match self
                .renewal
                .take()
                .map_or_else(|| self.solver.prepare(&system).map(Renewal::new), Ok)
            {
                Err(error) if matches!(error.kind(), ErrorKind::Singular | ErrorKind::TooLarge) => {
                    return Ok(None);
                }
                renewal => self.renewal.insert(renewal?),
            };
            let mut constants: Vec<_> = self.slots.iter().map(|&slot| -imbalance[slot]).collect();
            let outcome =
                match self.solver.solve(equations, &product, &mut constants, 1e-6, renewal.patience()) {
                    Err(error) if error.kind() == ErrorKind::NotConverged => return Ok(None),
                    outcome => outcome?,
                };
            renewal.record(outcome);
            if renewal.review() || !outcome.converged {
                self.renewal = None;
            }
            if outcome.converged {
                let mut correction = vec![0.0; equations.forms.spaces().pressure.unknown_count()];
                self.members
                    .iter()
                    .for_each(|&(constant, unknown)| correction[unknown] = constants[constant]);
                return Ok(Some(correction));
            } else if is_fresh {
                return Ok(None);
            }
        }
    }
}

/// Adds the part of the wells' flow that the matrix of constants leaves out.
fn add_wells(equations: &Equations, slots: &[usize], constants: &[f64], outflows: &mut [f64]) {
    if equations.wells.are_in_matrix() {
        return;
    }
    let mut pressure = vec![0.0; equations.medium.cells.slots.len()];
    slots.iter().zip(constants).for_each(|(&slot, &constant)| pressure[slot] = constant);
    let sinks = equations.wells.sinks_beyond_matrix(&pressure, None);
    for (&slot, outflow) in slots.iter().zip(outflows).filter(|(slot, _)| equations.medium.cells.owns(**slot))
    {
        *outflow += sinks[slot];
    }
}
