//! A system with its dependent unknowns eliminated, for solvers that know only held and tied ones.

use std::collections::BTreeMap;
use std::ops::Range;

use sprs::TriMat;

use super::System;
use crate::assembly::Matrix;
use crate::space::Constraints;
use crate::{Error, ErrorKind, Result};

/// The unknowns of one equation become a dense block.
const MAX_TERMS: usize = 10_000;

/// CᵀAC, where C gives all unknowns from the free ones. The dependent ones are held.
pub struct Reduced {
    fields: Vec<Constraints>,
    blocks: BTreeMap<[usize; 2], Matrix>,
}

/// C itself, to go from a system to its reduced one and back. It does nothing if there are no dependent unknowns.
#[derive(Default)]
pub struct Dependence(Vec<(Range<usize>, Constraints)>);

impl Reduced {
    /// Nothing if the system has no dependent unknowns.
    pub fn of(system: &System) -> Result<Option<Self>> {
        if !system.fields.iter().any(|field| field.has_dependents()) {
            return Ok(None);
        }
        system.check_entries()?;
        let movers = system.fields.iter().map(|field| movers(field)).collect::<Result<Vec<_>>>()?;
        let mut sums = BTreeMap::new();
        for term in &system.terms {
            let [rows, columns] = term.block.map(|field| &movers[field]);
            let entries = sums.entry(term.block).or_insert_with(|| TriMat::new((rows.len(), columns.len())));
            for block in &term.matrix().blocks {
                block.for_each(|row, column, value| {
                    for &(row, row_factor) in rows[row].unwrap_or(&[(row, 1.0)]) {
                        for &(column, column_factor) in columns[column].unwrap_or(&[(column, 1.0)]) {
                            entries.add_triplet(row, column, term.scale * row_factor * column_factor * value);
                        }
                    }
                });
            }
        }
        let mut blocks = BTreeMap::new();
        for (block, entries) in sums {
            let [test, trial] = block.map(|field| system.fields[field].space());
            blocks.insert(block, Matrix::from_sprs(test, trial, &entries.to_csr())?);
        }
        Ok(Some(Self {
            fields: system.fields.iter().map(|field| field.without_dependents()).collect(),
            blocks,
        }))
    }

    pub fn system(&self) -> Result<System<'_>> {
        self.blocks
            .iter()
            .try_fold(System::new(&self.fields), |system, (&block, matrix)| system.with(block, 1.0, matrix))
    }
}

type Movers<'a> = Option<&'a [(usize, f64)]>;

fn movers(field: &Constraints) -> Result<Vec<Movers<'_>>> {
    let all: Vec<_> = (0..field.space().unknown_count()).map(|unknown| field.movers_of(unknown)).collect();
    match all.iter().flatten().map(|movers| movers.len()).max().filter(|&most| most > MAX_TERMS) {
        None => Ok(all),
        Some(most) => Err(Error::new(
            ErrorKind::TooLarge,
            format!(
                "a linear constraint couples {most} unknowns, and the limit is {MAX_TERMS}; hold it with a `Real` multiplier"
            ),
        )),
    }
}

impl Dependence {
    pub fn of(system: &System) -> Self {
        let fields = system.ranges().zip(&system.fields).filter(|(_, field)| field.has_dependents());
        Self(fields.map(|(range, &field)| (range, field.clone())).collect())
    }

    /// Makes a residual one of the reduced system.
    pub fn condense(&self, residual: &mut [f64]) {
        self.0.iter().for_each(|(range, field)| field.condense(&mut residual[range.clone()]));
    }

    /// Makes a correction of the reduced system one of the whole.
    pub fn spread(&self, correction: &mut [f64]) {
        self.0.iter().for_each(|(range, field)| field.spread(&mut correction[range.clone()]));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
