//! Keeps a Newton step within bounds, by solving its linear complementarity problem with the primal–dual active set method.

mod limits;

use std::collections::BTreeSet;

use super::iteration::failure_of;
use super::linear::Linear;
use super::problem::NEWTON;
use crate::assembly::Matrix;
use crate::solve::System;
use crate::solve::vectors::{add_scaled, noise, scale};
use crate::space::Constraints;
use crate::{Error, Result};
pub use limits::Limits;

/// An active set grows or shrinks by about a layer of cells in each.
const MAX_ROUNDS: usize = 2000;
/// A bound may be crossed by this share of the field, and pull by this share of its equation's terms.
const SLACK: f64 = 1e-11;

/// For each unknown.
pub struct Bounds {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// This rank's unknowns that are free, and lead any tie.
    free: Vec<usize>,
}

/// A linear problem: the residual at a point that obeys the constraints, and its slope.
pub struct Linearised<'a> {
    pub jacobian: &'a Matrix,
    pub constraints: &'a Constraints,
    pub point: &'a [f64],
    pub residual: &'a [f64],
}

impl Bounds {
    /// Nothing if there are no limits.
    pub fn new(limits: &Limits, constraints: &Constraints) -> Result<Option<Self>> {
        if limits.lower.is_none() && limits.upper.is_none() {
            return Ok(None);
        }
        let space = constraints.space();
        let [lower, upper] = limits.on_free_unknowns(constraints)?;
        let leaders = constraints.leaders();
        let is_sound = |&unknown: &usize| {
            lower[unknown] <= upper[unknown]
                && lower[unknown] < f64::INFINITY
                && upper[unknown] > f64::NEG_INFINITY
        };
        if let Some(unknown) = (0..lower.len()).find(|unknown| !is_sound(unknown)) {
            let near = &space.position_of(unknown)[..space.mesh().dim()];
            let range = format!("{} to {}", lower[unknown], upper[unknown]);
            return Err(Error::invalid(format!(
                "the bounds near {near:?} are {range}, which holds no number"
            )));
        }
        let free = space.own_unknowns().filter(|&unknown| leaders[unknown] == Some(unknown)).collect();
        Ok(Some(Self { lower, upper, free }))
    }

    pub fn clamp(&self, values: &mut [f64]) {
        for (value, (&lower, &upper)) in values.iter_mut().zip(self.lower.iter().zip(&self.upper)) {
            *value = value.clamp(lower, upper);
        }
    }

    /// Refuses values that constraints have put out of bounds.
    pub fn check(&self, constraints: &Constraints, values: &[f64]) -> Result<()> {
        let space = constraints.space();
        let slack = slacks(constraints, values);
        let excess = |unknown: usize| {
            (self.lower[unknown] - values[unknown]).max(values[unknown] - self.upper[unknown])
        };
        let outside = space.own_unknowns().find(|&unknown| excess(unknown) > 1e3 * slack[unknown]);
        space.mesh().communicator().agree(outside.map_or(Ok(()), |unknown| {
            let near = &space.position_of(unknown)[..space.mesh().dim()];
            let value = values[unknown];
            Err(Error::invalid(match constraints.movers_of(unknown) {
                Some([_, _, ..]) => format!(
                    "the unknown near {near:?} would be {value}, but a bound cannot hold it, since a constraint makes it \
                     depend on several others"
                ),
                _ => format!("the constraints give {value} near {near:?}, which is out of bounds"),
            }))
        }))
    }

    /// The solution, and the residual that the bounds take up.
    pub fn solve(&self, problem: &Linearised, solver: &mut Linear) -> Result<[Vec<f64>; 2]> {
        let Linearised { jacobian, constraints, point, residual } = *problem;
        let space = constraints.space();
        let ranks = space.mesh().communicator();
        let signs = signs(problem);
        let mut solution = point.to_vec();
        let mut reactions = residual.to_vec();
        constraints.condense(&mut reactions);
        // The bound at which each unknown is held, or NaN.
        let mut held = vec![f64::NAN; point.len()];
        for &unknown in &self.free {
            let push = signs[unknown] * reactions[unknown];
            let bound = if push > 0.0 { self.lower[unknown] } else { self.upper[unknown] };
            if (push != 0.0 && point[unknown] == bound) || self.lower[unknown] == self.upper[unknown] {
                held[unknown] = bound;
            }
        }
        let mut seen = BTreeSet::new();
        let mut is_cycling = false;
        for _ in 0..MAX_ROUNDS {
            space.synchronize(&mut held);
            let active =
                constraints.holding(held.iter().copied().enumerate().filter(|(_, bound)| !bound.is_nan()))?;
            active.impose(&mut solution);
            let mut correction = problem.residual_at(&solution);
            scale(&mut correction, -1.0);
            solver.solve(&System::of(jacobian, &active)?, &mut correction)?;
            add_scaled(&mut solution, 1.0, &correction);
            reactions = problem.residual_at(&solution);
            constraints.condense(&mut reactions);

            let mut changes = self.changes(problem, &held, &signs, &solution, &reactions);
            if ranks.max(changes.len() as f64) == 0.0 {
                reactions
                    .iter_mut()
                    .zip(&held)
                    .filter(|(_, bound)| bound.is_nan())
                    .for_each(|(reaction, _)| *reaction = 0.0);
                return Ok([solution, reactions]);
            }
            // Changing one at a time, as Murty does, cannot cycle if the Jacobian is definite.
            is_cycling |= !seen.insert(ranks.sum(fingerprint(&held)).to_bits());
            changes.truncate(if is_cycling { 1 } else { usize::MAX });
            changes.into_iter().for_each(|(unknown, bound)| held[unknown] = bound);
        }
        Err(failure_of(NEWTON, format!("did not find which bounds hold in {MAX_ROUNDS} rounds")))
    }

    /// The unknowns that have crossed a bound, with that, and those that a bound pulls, with NaN.
    fn changes(
        &self,
        problem: &Linearised,
        held: &[f64],
        signs: &[f64],
        solution: &[f64],
        reactions: &[f64],
    ) -> Vec<(usize, f64)> {
        let slack = slacks(problem.constraints, solution);
        let mut noise_in_rows = vec![0.0; solution.len()];
        for block in &problem.jacobian.blocks {
            block.for_each(|row, column, value| noise_in_rows[row] += value.abs() * slack[column]);
        }
        let change = |&unknown: &usize| {
            let [lower, upper] = [self.lower[unknown], self.upper[unknown]];
            let push = signs[unknown] * reactions[unknown];
            let bound = match held[unknown] {
                _ if lower == upper => return None,
                bound if bound == lower => (push < -noise_in_rows[unknown]).then_some(f64::NAN),
                bound if bound == upper => (push > noise_in_rows[unknown]).then_some(f64::NAN),
                _ if solution[unknown] < lower - slack[unknown] => Some(lower),
                _ => (solution[unknown] > upper + slack[unknown]).then_some(upper),
            };
            Some((unknown, bound?))
        };
        self.free.iter().filter_map(change).collect()
    }
}

impl Linearised<'_> {
    fn residual_at(&self, values: &[f64]) -> Vec<f64> {
        let mut change = values.to_vec();
        add_scaled(&mut change, -1.0, self.point);
        let mut residual = self.residual.to_vec();
        self.jacobian.add_product(1.0, &change, &mut residual);
        residual
    }
}

/// For each unknown, −1 if its quantity's equations are written with a negative diagonal, and else 1.
fn signs(problem: &Linearised) -> Vec<f64> {
    let space = problem.constraints.space();
    let mut traces = vec![0.0; space.quantity_count()];
    for (unknown, entry) in problem.jacobian.diagonal().into_iter().enumerate() {
        traces[space.quantity_of(unknown)] += entry;
    }
    let sign = |trace| if space.mesh().communicator().sum(trace) < 0.0 { -1.0 } else { 1.0 };
    space.spread_quantities(&Vec::from_iter(traces.into_iter().map(sign)))
}

fn slacks(constraints: &Constraints, values: &[f64]) -> Vec<f64> {
    let space = constraints.space();
    let mut sizes = space.quantity_sizes(values);
    scale(&mut sizes, SLACK);
    space.spread_quantities(&sizes)
}

/// Tells active sets apart.
fn fingerprint(held: &[f64]) -> f64 {
    held.iter()
        .zip(noise(0))
        .filter(|(bound, _)| !bound.is_nan())
        .map(|(bound, weight)| weight * (2.0 + bound.atan()))
        .sum()
}
