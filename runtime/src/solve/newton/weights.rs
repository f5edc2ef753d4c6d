//! Weighs each equation by the size of its terms, so that a norm of the residual does not depend on units.

use crate::Result;
use crate::assembly::Matrix;
use crate::space::Constraints;

pub struct Weights<'a> {
    constraints: &'a Constraints,
    /// Zero for an equation whose terms are all zero.
    of_rows: Vec<f64>,
    row_count: f64,
}

impl<'a> Weights<'a> {
    /// A term's size is its entry of the Jacobian times the size of that quantity, or of its step if that is larger.
    pub fn new(jacobian: &Matrix, constraints: &'a Constraints, field: &[f64], step: &[f64]) -> Result<Self> {
        let space = constraints.space();
        let communicator = space.mesh().communicator();
        let both = space.quantity_sizes(field).into_iter().zip(space.quantity_sizes(step));
        let larger: Vec<_> = both.map(|(of_field, of_step)| of_field.max(of_step)).collect();
        let sizes = space.spread_quantities(&larger);

        let mut terms = vec![0.0; field.len()];
        for block in &jacobian.blocks {
            block.for_each(|row, column, value| terms[row] += value.abs() * sizes[column]);
        }
        // A tie is one equation.
        for tie in constraints.shared_ties()? {
            let total = communicator.sum(tie.iter().map(|&row| terms[row]).sum());
            tie.iter().for_each(|&row| terms[row] = total);
        }
        let of_rows =
            terms.into_iter().map(|size| if size.is_normal() { size.recip() } else { 0.0 }).collect();
        let row_count = communicator.sum(space.own_unknowns().count() as f64);
        Ok(Self { constraints, of_rows, row_count })
    }

    /// The root mean square of the weighted residual.
    pub fn norm(&self, residual: &[f64]) -> f64 {
        let weighted: Vec<_> = self
            .of_equations(residual)
            .iter()
            .zip(&self.of_rows)
            .map(|(entry, weight)| entry * weight)
            .collect();
        self.constraints.free_norm(&weighted) / self.row_count.max(1.0).sqrt()
    }

    /// The row of a dependent unknown is a part of others' equations, and takes their weights.
    fn of_equations(&self, residual: &[f64]) -> Vec<f64> {
        let mut condensed = residual.to_vec();
        if self.constraints.has_dependents() {
            self.constraints.condense(&mut condensed);
        }
        condensed
    }

    /// Whether the equations that have no weight are met.
    pub fn sees_all_of(&self, residual: &[f64]) -> bool {
        let residual = self.of_equations(residual);
        let unseen = residual
            .iter()
            .zip(&self.of_rows)
            .map(|(&entry, &weight)| if weight == 0.0 { entry } else { 0.0 });
        self.constraints.free_norm(&unseen.collect::<Vec<_>>()) == 0.0
    }
}
