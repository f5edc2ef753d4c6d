//! Restores the balance of each cell to round-off after an inexact solve, by a change of its constant.

use poroform::{AnySpace, Constraints, DirectSolver, ErrorKind, Krylov, Matrix, Renewal, System};

use super::method::Method;
use super::problem::Condensed;
use super::single::Relative;
use crate::coupled::jacobian::{Role, Term};
use crate::coupled::physics::Change;
use crate::coupled::unknown::Layout;
use crate::error::Result;

/// This share of the stand-in for the Schur complement keeps a sealed, incompressible domain from being singular.
const REGULARISATION: f64 = 1e-9;
const ERROR: f64 = 1e-6;

pub struct ConstantsSolver {
    constants: Constants,
    /// Each matrix of the field's own block on the constants, if it is up to date, and whether it is constant.
    matrices: Vec<(Option<Matrix>, bool)>,
    krylov: Krylov,
    renewal: Option<Renewal>,
}

/// The constants of a field on the cells that can balance.
struct Constants {
    field: usize,
    space: AnySpace,
    constraints: Constraints,
    /// For each constant, its place among all cells.
    slots: Vec<usize>,
    /// The field's unknowns that make up each constant, as pairs of the two.
    members: Vec<(usize, usize)>,
}

impl ConstantsSolver {
    /// Collective. None unless the field has cells that can balance.
    pub fn new(layout: &Layout, field: usize, method: Method) -> Option<Self> {
        let cells = layout.fields[field].cells.as_ref()?;
        let constants = cells.free.as_ref()?;
        let space = layout.fields[field].space.as_ref()?;
        let last_part = space.part_ranges().len() - 1;
        let mut slots = vec![0; constants.unknown_count()];
        let mut members = Vec::new();
        for cell in 0..space.mesh().cell_count() {
            for (constant, slot) in constants.cell_unknowns(0, cell).zip(cells.all.cell_unknowns(0, cell)) {
                slots[constant] = slot;
                members.extend(space.cell_unknowns(last_part, cell).map(|unknown| (constant, unknown)));
            }
        }
        Some(Self {
            constants: Constants {
                field,
                space: space.clone(),
                constraints: Constraints::new(constants),
                slots,
                members,
            },
            matrices: Vec::new(),
            krylov: method.for_one(layout, field, "balance_", DirectSolver::approximate()),
            renewal: None,
        })
    }

    pub fn note(&mut self, change: Change) {
        if change == Change::Rebuilt {
            self.matrices.clear();
            self.renewal = None;
        }
        self.matrices
            .iter_mut()
            .filter(|(_, is_constant)| !is_constant)
            .for_each(|(matrix, _)| *matrix = None);
    }

    /// Collective. The largest imbalance among the cells that can balance.
    pub fn worst(&self, imbalance: &[f64]) -> f64 {
        let own = self.constants.slots.iter().map(|&slot| imbalance[slot].abs()).fold(0.0, f64::max);
        self.constants.space.mesh().communicator().max(own)
    }

    /// Collective. The change of the system's unknowns that cancels an imbalance while the other fields on the mesh
    /// stay, if it can be found.
    pub fn correction(&mut self, system: &Condensed, imbalance: &[f64]) -> Result<Option<Vec<f64>>> {
        let is_own =
            |term: &&Term| term.row == self.constants.field && term.columns.start == self.constants.field;
        let has_entries = |term: &&Term| !matches!(term.role, Role::Product | Role::StandIn);
        let terms: Vec<_> = system.jacobian.terms.iter().filter(is_own).filter(has_entries).collect();
        self.matrices.resize(terms.len(), (None, false));
        for (term, (matrix, is_constant)) in terms.iter().zip(&mut self.matrices) {
            *is_constant = term.role != Role::Varying;
            if let (None, Some(whole)) = (&matrix, term.operator.get().matrix()) {
                *matrix =
                    Some(whole.on_constants(&self.constants.space, self.constants.constraints.space())?);
            }
        }
        let constants = self.solve(system, &terms, imbalance)?;
        Ok(constants.map(|constants| system.with_numbers(&self.constants.lifted(system, &constants), &[])))
    }

    fn solve(&mut self, system: &Condensed, terms: &[&Term], imbalance: &[f64]) -> Result<Option<Vec<f64>>> {
        let Self { krylov, renewal, .. } = self;
        let mut matrices = System::new([&self.constants.constraints]);
        for (term, matrix) in terms.iter().zip(self.matrices.iter().flat_map(|(matrix, _)| matrix)) {
            let share = if term.role == Role::Schur { REGULARISATION } else { 1.0 };
            matrices = matrices.with([0, 0], share * term.scale, matrix)?;
        }
        let product = |constants: &[f64], losses: &mut [f64]| {
            matrices.apply(constants, losses);
            if system.has_border() {
                self.constants.add_border(system, constants, losses);
            }
        };
        let problem = Relative { layout: system.jacobian.layout, product: &product, error: ERROR };
        loop {
            let is_fresh = renewal.is_none();
            if is_fresh {
                match krylov.renew(&matrices, &[0]) {
                    Err(error) if matches!(error.kind(), ErrorKind::Singular | ErrorKind::TooLarge) => {
                        return Ok(None);
                    }
                    outcome => outcome?,
                }
            }
            let account =
                renewal.get_or_insert_with(|| Renewal::new(krylov.preconditioner().cost_in_iterations()));
            let mut constants: Vec<_> = self.constants.slots.iter().map(|&slot| -imbalance[slot]).collect();
            let outcome = match krylov.solve_problem(&problem, &mut constants, account.patience()) {
                Err(error) if error.kind() == ErrorKind::NotConverged => return Ok(None),
                outcome => outcome?,
            };
            account.record(outcome);
            if account.review() || !outcome.converged {
                *renewal = None;
            }
            if outcome.converged || is_fresh {
                return Ok(outcome.converged.then_some(constants));
            }
        }
    }
}

impl Constants {
    /// A change of all unknowns on the mesh that adds to the field's constants alone.
    fn lifted(&self, system: &Condensed, constants: &[f64]) -> Vec<f64> {
        let first = system.jacobian.span(&(self.field..self.field + 1)).start;
        let mut change = vec![0.0; system.jacobian.span(&system.on_mesh).len()];
        self.members.iter().for_each(|&(constant, unknown)| change[first + unknown] = constants[constant]);
        change
    }

    /// Adds what the numbers do to each cell when they follow a change of the constants.
    fn add_border(&self, system: &Condensed, constants: &[f64], losses: &mut [f64]) {
        let mut rows = self.lifted(system, constants);
        let whole = system.with_numbers(&rows, &[]);
        rows.fill(0.0);
        system.add_border(&|_| 1.0, &whole, &mut rows);
        let first = system.jacobian.span(&(self.field..self.field + 1)).start;
        self.members.iter().for_each(|&(constant, unknown)| losses[constant] += rows[first + unknown]);
    }
}
