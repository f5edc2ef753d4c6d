//! Improves a guess within the span of what earlier guesses lacked.
//!
//! A smooth history repeats a few shapes, so Galerkin's method on the last ones gains digits for a product each.

use std::collections::VecDeque;

use super::problem::Condensed;
use crate::coupled::vectors::add_scaled;

const KEPT: usize = 6;
/// A shape with less than this share of its energy outside the span of the newer ones is left out.
const DEPENDENT: f64 = 1e-10;

/// Corrections of the fields on the mesh that meet their conditions, newest first.
#[derive(Default)]
pub struct Recycled(VecDeque<Vec<f64>>);

impl Recycled {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn keep(&mut self, correction: Vec<f64>) {
        self.0.truncate(KEPT - 1);
        self.0.push_front(correction);
    }

    /// Collective. What to take from the unknowns of a system that have some `residual`.
    pub fn excess(&self, system: &Condensed, residual: &[f64]) -> Vec<f64> {
        let count = self.0.len();
        let signs = system.signs();
        let tested = |mut rows: Vec<f64>| {
            rows.iter_mut().zip(&signs).for_each(|(row, sign)| *row *= sign);
            Vec::from_iter(
                self.0.iter().map(|shape| shape.iter().zip(&rows).map(|(a, b)| a * b).sum::<f64>()),
            )
        };
        let images = self.0.iter().map(|shape| {
            let mut image = vec![0.0; shape.len()];
            system.product(shape, &mut image);
            image
        });
        let entries = Vec::from_iter(images.chain([system.unconstrained(residual)]).flat_map(tested));
        let entries = system.jacobian.layout.ranks.sums(entries);
        let mut columns = Vec::from_iter(entries.chunks(count).map(<[f64]>::to_vec));

        // Gauss and Jordan's elimination needs no exchanges, since the symmetric part is definite.
        let mut pivots = Vec::new();
        for pivot in 0..count {
            let own = columns[pivot].clone();
            if own[pivot] > DEPENDENT * entries[pivot * count + pivot].abs() {
                for column in &mut columns {
                    let share = column[pivot] / own[pivot];
                    add_scaled(column, -share, &own);
                    column[pivot] = share;
                }
                pivots.push(pivot);
            }
        }
        let mut excess = vec![0.0; self.0[0].len()];
        pivots.into_iter().for_each(|pivot| add_scaled(&mut excess, columns[count][pivot], &self.0[pivot]));
        excess
    }
}
