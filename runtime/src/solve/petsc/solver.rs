//! PETSc's matrices, preconditioner and Krylov method for one system.

use std::ops::Range;

use super::blocks::{self, Columns};
use super::numbering::Numbering;
use super::subspaces;
use crate::parallel::{Communicator, Split, binding};
use crate::solve::convergence::Convergence;
use crate::solve::preconditioner::check_len;
use crate::solve::system::{System, Term};
use crate::solve::vectors::{add_scaled, dot};
use crate::{Error, ErrorKind, Result};

/// How often PETSc is called for one solve, if its own test is not the one that was asked for.
const MAX_ROUNDS: usize = 200;

pub struct Solver {
    solver: binding::Solver,
    splits: Vec<Split<binding::Mat>>,
    fields: Vec<Field>,
    communicator: Communicator,
}

struct Field {
    numbering: Numbering,
    /// The field's unknowns in the system, and its rows among PETSc's local ones.
    unknowns: Range<usize>,
    rows: Range<usize>,
    /// PETSc sees unknowns divided by `unit`, and equations multiplied by `weight`.
    unit: f64,
    weight: f64,
}

fn terms<'a>(system: &'a System, block: [usize; 2]) -> Vec<&'a Term<'a>> {
    system.terms.iter().filter(|term| term.block == block).collect()
}

/// A residual as PETSc's rows.
fn restrict(fields: &[Field], residual: &[f64], rows: &mut [f64]) {
    for field in fields {
        field.numbering.restrict(
            &residual[field.unknowns.clone()],
            field.weight,
            &mut rows[field.rows.clone()],
        );
    }
}

/// PETSc's rows as a correction.
fn extend(fields: &[Field], rows: &[f64], correction: &mut [f64]) {
    for field in fields {
        field.numbering.extend(
            &rows[field.rows.clone()],
            field.unit,
            &mut correction[field.unknowns.clone()],
        );
    }
}

/// Numbers and scales the fields of a system, given their names and units.
fn number_fields(system: &System, units: &[(&str, f64)]) -> Result<Vec<Field>> {
    let mut fields = Vec::<Field>::new();
    for (index, (constraints, &(_, unit))) in system.fields.iter().zip(units).enumerate() {
        let numbering = Numbering::new(constraints)?;
        // A positive diagonal of about one, since multigrid expects that sign and PETSc has absolute thresholds.
        let diagonal = blocks::mean_diagonal(&terms(system, [index; 2]), &numbering);
        let inverse = (unit * diagonal).recip();
        let weight = if inverse.is_normal() { inverse } else { 1.0 };
        let first_unknown = fields.last().map_or(0, |last| last.unknowns.end);
        let first_row = fields.last().map_or(0, |last| last.rows.end);
        let unknowns = first_unknown..first_unknown + numbering.numbers.len();
        let rows = first_row..first_row + numbering.own.len();
        fields.push(Field { numbering, unknowns, rows, unit, weight });
    }
    Ok(fields)
}

/// PETSc's matrices for the equations of one field.
fn split(system: &System, fields: &[Field], index: usize, name: &str) -> Result<Split<binding::Mat>> {
    let row = &fields[index];
    let mut matrices = Vec::new();
    for (other, column) in fields.iter().enumerate() {
        let terms = terms(system, [index, other]);
        if other != index && terms.is_empty() {
            matrices.push(None);
            continue;
        }
        let numberings = [&row.numbering, &column.numbering];
        let entries =
            |visit: blocks::Visit| blocks::entries(&terms, numberings, row.weight * column.unit, visit);
        matrices.push(Some(blocks::build(&row.numbering, &Columns::of(&column.numbering), &entries)?));
    }
    if let Some((lines, diagonal)) = row.numbering.lines().zip(matrices[index].as_mut()) {
        diagonal.set_lines(&lines)?;
    }
    let subspaces = subspaces::interpolations(&row.numbering)?;
    Ok(Split { name: name.to_string(), blocks: matrices, subspaces })
}

impl Solver {
    /// Each field has a name and a unit.
    pub fn new(prefix: &str, system: &System, fields: &[(&str, f64)]) -> Result<Self> {
        Communicator::start()?;
        system.check_entries()?;
        if fields.len() != system.fields.len() || fields.is_empty() {
            return Err(Error::invalid(format!(
                "the system has {} fields, but {} are named",
                system.fields.len(),
                fields.len()
            )));
        }
        let communicator = system.fields[0].space().mesh().communicator();
        let all = number_fields(system, fields)?;
        let mut splits = Vec::new();
        for (index, (name, _)) in fields.iter().enumerate() {
            splits.push(split(system, &all, index, name)?);
        }
        communicator.barrier()?;
        let is_shared = communicator.size() > 1;
        let solver = binding::Solver::new(is_shared, prefix, &splits)?;
        Ok(Self { solver, splits, fields: all, communicator })
    }

    /// Takes new values for one field's diagonal block, from a system with the same patterns and constraints.
    /// The other fields keep their preconditioners.
    pub fn update(&mut self, system: &System, field: usize) -> Result<()> {
        let (Some(Field { numbering, unit, weight, .. }), Some(Some(block))) =
            (self.fields.get(field), self.splits.get_mut(field).map(|split| &mut split.blocks[field]))
        else {
            return Err(Error::invalid(format!("the system has no field {field}")));
        };
        system.check_entries()?;
        self.communicator.barrier()?;
        block.zero()?;
        blocks::fill(block, &|visit| {
            blocks::entries(&terms(system, [field; 2]), [numbering; 2], weight * unit, visit)
        })?;
        self.solver.refresh()
    }

    pub fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        let Self { solver, fields, communicator, .. } = self;
        let last = &fields[fields.len() - 1];
        check_len(vector, last.unknowns.end)?;
        let mut rows = vec![0.0; last.rows.end];
        restrict(fields, vector, &mut rows);
        communicator.barrier()?;
        // With no goal it only preconditions, and takes no product.
        solver.apply(&mut rows, &mut |_, _| {}, None)?;
        extend(fields, &rows, vector);
        Ok(())
    }

    /// Replaces a residual by its correction. `allowed` sees a first estimate of that, and gives the root mean square
    /// error allowed in each field. A solve that does not converge is an error.
    pub fn solve(
        &mut self,
        vector: &mut [f64],
        mut apply: impl FnMut(&[f64], &mut [f64]),
        allowed: impl FnOnce(&[f64]) -> Vec<f64>,
    ) -> Result<Convergence> {
        let Self { solver, fields, communicator, .. } = self;
        let len = vector.len();
        let restrict = |residual: &[f64], rows: &mut [f64]| restrict(fields, residual, rows);
        let extend = |rows: &[f64], values: &mut [f64]| extend(fields, rows, values);
        let mut x = vec![0.0; len];
        let mut y = vec![0.0; len];
        let mut product = |rows: &[f64], result: &mut [f64]| {
            extend(rows, &mut x);
            apply(&x, &mut y);
            restrict(&y, result);
            // Constrained rows are those of the identity.
            let all_rows = fields.iter().flat_map(|field| field.numbering.rows());
            all_rows
                .zip(result.iter_mut().zip(rows))
                .filter(|((.., is_free), _)| !is_free)
                .for_each(|(_, (result, row))| *result = *row);
        };
        let mut rhs = vec![0.0; fields.last().map_or(0, |field| field.rows.end)];
        restrict(vector, &mut rhs);

        // The preconditioner's own corrections estimate the error, whatever Krylov method the user chose.
        let mut solution = vec![0.0; rhs.len()];
        let mut allowed = Some(allowed);
        let mut goal = 0.0;
        let mut first_size = 0.0;
        let mut iterations = 0;
        for round in 0..2 * MAX_ROUNDS {
            // Rounds alternate between the preconditioner alone and the Krylov method.
            let is_krylov_round = round % 2 == 1;
            let mut step = vec![0.0; rhs.len()];
            if round > 0 {
                product(&solution, &mut step);
            }
            step.iter_mut().zip(&rhs).for_each(|(step, rhs)| *step = rhs - *step);
            communicator.barrier()?;
            let krylov = solver.apply(&mut step, &mut product, is_krylov_round.then_some(goal))?;
            let size = communicator.sum(dot(&step, &step)).sqrt();
            iterations += krylov.iterations + 1;
            add_scaled(&mut solution, 1.0, &step);
            if let Some(allowed) = allowed.take() {
                extend(&solution, vector);
                let limits = allowed(vector)
                    .into_iter()
                    .zip(&*fields)
                    .map(|(error, field)| error / field.unit * f64::from(field.numbering.total).sqrt());
                goal = limits.fold(f64::MAX, f64::min).max(1e-150);
                first_size = size;
            }
            if let Some(reason) =
                krylov.failure.or((!size.is_finite()).then(|| "a result that is not finite".into()))
            {
                return Err(Error::new(
                    ErrorKind::NotConverged,
                    format!("PETSc's solver stopped after {iterations} iterations with {reason}"),
                ));
            }
            if krylov.is_within || (!is_krylov_round && size <= goal) {
                extend(&solution, vector);
                return Ok(Convergence {
                    converged: true,
                    iterations,
                    reduction: (goal / first_size).min(1.0),
                });
            }
        }
        Err(Error::new(
            ErrorKind::NotConverged,
            format!("PETSc's solver had not converged after {iterations} iterations"),
        ))
    }
}
