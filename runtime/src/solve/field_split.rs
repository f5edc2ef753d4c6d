//! A preconditioner of several fields, from one for each.

use std::ops::Range;

use super::preconditioner::{check_len, unprepared};
use super::system::Term;
use super::{Operator, Preconditioner, System};
use crate::assembly::Matrix;
use crate::space::Constraints;
use crate::{Error, Result};

/// A block-triangular [`Preconditioner`], with one of its own for each field of a system, or each member of a
/// mixed space.
///
/// It corrects the last field first, and passes the effect on to the earlier ones. So it is not symmetric,
/// and goes with [`Krylov::gmres`](crate::Krylov::gmres). `examples/stokes_3d.rs` uses it.
#[derive(Default)]
pub struct FieldSplit {
    splits: Vec<Split>,
    /// Of the fields that were prepared last, in iterations.
    cost: f64,
    is_ready: bool,
}

struct Split {
    preconditioner: Box<dyn Preconditioner>,
    stand_in: Option<Matrix>,
    unknowns: Range<usize>,
    constraints: Option<Constraints>,
    /// The blocks of its rows that lie right of the diagonal.
    couplings: Vec<Coupling>,
}

struct Coupling {
    columns: Range<usize>,
    scale: f64,
    operator: Box<dyn Operator + Send>,
}

impl FieldSplit {
    /// A split with no fields yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the preconditioner of the next field, which is prepared from that field's diagonal block.
    #[must_use]
    pub fn field(self, preconditioner: impl Preconditioner + 'static) -> Self {
        self.add(Box::new(preconditioner), None)
    }

    /// Adds one that is prepared from another matrix on that field's space. It should resemble the Schur
    /// complement, sign included: for Stokes flow, the pressure's mass matrix over minus the viscosity.
    #[must_use]
    pub fn field_from(self, stand_in: Matrix, preconditioner: impl Preconditioner + 'static) -> Self {
        self.add(Box::new(preconditioner), Some(stand_in))
    }

    fn add(mut self, preconditioner: Box<dyn Preconditioner>, stand_in: Option<Matrix>) -> Self {
        self.splits.push(Split {
            preconditioner,
            stand_in,
            unknowns: 0..0,
            constraints: None,
            couplings: Vec::new(),
        });
        self.is_ready = false;
        self
    }
}

impl FieldSplit {
    /// Prepares the fields that `is_due` accepts, by their place in the system.
    fn prepare_some(&mut self, system: &System, is_due: &dyn Fn(usize) -> bool) -> Result<()> {
        self.is_ready = false;
        system.check_entries()?;
        let ranges: Vec<_> = system.member_ranges().collect();
        if ranges.len() != self.splits.len() {
            return Err(Error::invalid(format!(
                "the system has {} fields, but the split has preconditioners for {}",
                ranges.len(),
                self.splits.len()
            )));
        }
        let members = system.fields.iter().enumerate().flat_map(|(field, constraints)| {
            (0..constraints.space().members().count()).map(move |member| (field, member))
        });
        self.cost = 0.0;
        for (index, (split, (field, member))) in self.splits.iter_mut().zip(members).enumerate() {
            split.unknowns = ranges[index].clone();
            let later = &ranges[index + 1..];
            split.couplings =
                later.iter().flat_map(|columns| couplings(system, &ranges[index], columns)).collect();
            if is_due(field) || split.constraints.is_none() {
                split.constraints = Some(system.fields[field].of_member(member));
            }
            if is_due(field) {
                let named =
                    |error: Error| Error::new(error.kind(), format!("field {index} of the split: {error}"));
                split.prepare(system).map_err(named)?;
                self.cost = self.cost.max(split.preconditioner.cost_in_iterations());
            }
        }
        self.is_ready = true;
        Ok(())
    }
}

impl Preconditioner for FieldSplit {
    fn prepare(&mut self, system: &System) -> Result<()> {
        self.prepare_some(system, &|_| true)
    }

    /// Unchanged fields keep their preconditioners, which may have been prepared before the split was made.
    fn renew(&mut self, system: &System, changed_fields: &[usize]) -> Result<()> {
        self.prepare_some(system, &|field| changed_fields.contains(&field))
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        let last = self.splits.last().filter(|_| self.is_ready).ok_or_else(unprepared)?;
        check_len(vector, last.unknowns.end)?;
        for split in self.splits.iter_mut().rev() {
            let end = split.unknowns.end;
            let (earlier, later) = vector.split_at_mut(end);
            let own = &mut earlier[split.unknowns.clone()];
            for Coupling { columns, scale, operator } in &split.couplings {
                operator.add_product(-scale, &later[columns.start - end..columns.end - end], own);
            }
            let constraints = split.constraints.as_ref().ok_or_else(unprepared)?;
            constraints.condense(own);
            split.preconditioner.precondition(own)?;
            constraints.admit(own);
        }
        Ok(())
    }

    fn cost_in_iterations(&self) -> f64 {
        self.cost
    }
}

impl Split {
    fn prepare(&mut self, whole: &System) -> Result<()> {
        let constraints = self.constraints.as_ref().ok_or_else(unprepared)?;
        if let Some(matrix) = &self.stand_in {
            return self.preconditioner.prepare(&System::of(matrix, constraints)?);
        }
        let unknowns = &self.unknowns;
        let is_whole =
            |term: &&Term| term.origin == [unknowns.start; 2] && term.operator.shape() == [unknowns.len(); 2];
        let others = whole.terms.iter().filter(|term| !is_whole(term));
        let windows: Vec<_> = others.filter_map(|term| coupling(term, unknowns, unknowns)).collect();
        let mut system = System::new([constraints]);
        for term in whole.terms.iter().filter(is_whole) {
            system = system.with([0, 0], term.scale, term.operator)?;
        }
        for window in &windows {
            system = system.with([0, 0], window.scale, &*window.operator)?;
        }
        if system.terms.is_empty() {
            return Err(Error::invalid(
                "its diagonal block is zero; give a stand-in for it with `field_from`",
            ));
        }
        self.preconditioner.prepare(&system)
    }
}

/// What the terms of a system have in some rows and columns.
fn couplings(system: &System, rows: &Range<usize>, columns: &Range<usize>) -> Vec<Coupling> {
    system.terms.iter().filter_map(|term| coupling(term, rows, columns)).collect()
}

/// The part of a term within some rows and columns. It shares the term's data if it can, and else copies it.
fn coupling(term: &Term, rows: &Range<usize>, columns: &Range<usize>) -> Option<Coupling> {
    let shape = term.operator.shape();
    let own_rows = within(rows, term.origin[0], shape[0])?;
    let own_columns = within(columns, term.origin[1], shape[1])?;
    let is_whole = [rows.len(), columns.len()] == shape;
    let operator = match term.operator.shared().filter(|_| is_whole) {
        Some(shared) => shared,
        None => {
            let window = term.matrix().window([&own_rows, &own_columns]);
            Box::new(Some(window).filter(|window| !window.blocks.is_empty())?)
        }
    };
    Some(Coupling { columns: columns.clone(), scale: term.scale, operator })
}

/// A range as seen from `origin`, if it lies in the `len` unknowns from there on.
fn within(range: &Range<usize>, origin: usize, len: usize) -> Option<Range<usize>> {
    (origin <= range.start && range.end <= origin + len).then(|| range.start - origin..range.end - origin)
}

impl std::fmt::Debug for FieldSplit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("FieldSplit").field("fields", &self.splits.len()).finish_non_exhaustive()
    }
}
