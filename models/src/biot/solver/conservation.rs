//! Restores the mass balance of each cell to round-off after an inexact solve, by a change of its constant.

use poroform::{CellSet, Constraints, DG, DirectSolver, Gmres, Matrix, Renewal, Space, System};

use super::scales::{allowance, root_mean_square};
use crate::biot::model::{Medium, Model};
use crate::error::Result;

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
    factors: DirectSolver,
    renewal: Option<Renewal>,
    gmres: Gmres,
}

impl Conservation {
    pub fn new(model: &Model, cells: &CellSet) -> Result<Self> {
        let (medium, pressure) = (&model.medium, model.forms.spaces()[1]);
        let space = if cells.len() == medium.slots.len() {
            medium.cells.clone()
        } else {
            medium.cells.restricted(0, cells)?
        };
        let (mut slots, mut members) = (vec![0; cells.len()], Vec::new());
        for &cell in cells.indices() {
            for constant in space.cell_unknowns(0, cell) {
                slots[constant] = medium.slots[cell];
                members.extend(
                    pressure
                        .cell_unknowns(pressure.part_ranges().len() - 1, cell)
                        .map(|unknown| (constant, unknown)),
                );
            }
        }
        // A trace of the fixed-stress term keeps a sealed, incompressible domain from being singular.
        let fixed_stress = medium.fixed_stress();
        let storage = Medium::cell_mass(
            &space,
            &medium.cellwise(|slot| medium.storage.values()[slot] + 1e-9 * fixed_stress.values()[slot]),
        )?;
        let (conduction, factors, gmres) = (Matrix::default(), DirectSolver::approximate(), Gmres::new());
        Ok(Self {
            constraints: Constraints::new(&space),
            space,
            slots,
            members,
            storage,
            conduction,
            factors,
            renewal: None,
            gmres,
        })
    }

    /// The largest imbalance among the cells that can balance.
    pub fn worst(&self, imbalance: &[f64]) -> f64 {
        self.slots.iter().map(|&slot| imbalance[slot].abs()).fold(0.0, f64::max)
    }

    /// The change of pressure that cancels an imbalance at fixed displacement, if it can be found.
    pub fn correction(&mut self, model: &Model, size: f64, imbalance: &[f64]) -> Result<Option<Vec<f64>>> {
        if self.conduction.entry_count() == 0 || model.permeability.is_some() {
            model.medium.cell_conduction(&self.space, &mut self.conduction)?;
        }
        let system =
            System::of(&self.conduction, &self.constraints)?.with([0, 0], 1.0 / size, &self.storage)?;
        loop {
            let is_fresh = self.renewal.is_none();
            if is_fresh && self.factors.factor(&system).is_err() {
                return Ok(None);
            }
            let renewal = self.renewal.get_or_insert_with(|| Renewal::new(self.factors.cost_in_solves()));
            let mut constants: Vec<_> = self.slots.iter().map(|&slot| -imbalance[slot]).collect();
            let allowed = |first: &[f64]| allowance(1e-6 * root_mean_square(first), first.len());
            let outcome = self.gmres.solve(
                &mut constants,
                |x, y| system.apply(x, y),
                |r| self.factors.solve(r),
                allowed,
                renewal.patience(),
            );
            renewal.record(outcome);
            if renewal.review() || !outcome.converged {
                self.renewal = None;
            }
            if outcome.converged {
                let mut correction = vec![0.0; model.forms.spaces()[1].unknown_count()];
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
