//! How large each member of a solution is, so that a stopping test does not depend on their units.

use std::ops::Range;

use crate::solve::System;
use crate::solve::vectors::{dot, noise};

/// A member that is all but zero is measured against this fraction of what has the energy of another.
const FLOOR: f64 = 1e-3;
/// Of the right-hand side. No solution is worth having whose rounding alone leaves a larger residual.
const ROUND_OFF_SHARE: f64 = 1e-3;

pub struct Members<'a> {
    system: &'a System<'a>,
    members: Vec<Member>,
}

struct Member {
    unknowns: Range<usize>,
    /// The root of a typical eigenvalue of its block, which turns its norm into the root of an energy.
    weight: f64,
}

impl<'a> Members<'a> {
    /// Weighs each member by the preconditioner's answer to noise, since its own block may be zero.
    pub fn new(system: &'a System, mut precondition: impl FnMut(&mut [f64])) -> Self {
        let ranges: Vec<_> = system.member_ranges().collect();
        let mut weigh = |unknowns: &Range<usize>| {
            let mut residual = vec![0.0; system.unknown_count()];
            residual[unknowns.clone()].iter_mut().zip(noise(0)).for_each(|(entry, noise)| *entry = noise);
            system.condense(&mut residual);
            let mut correction = residual.clone();
            precondition(&mut correction);
            let [square, overlap] =
                system.communicator().sums([dot(&residual, &residual), dot(&residual, &correction)]);
            (square / overlap).abs().sqrt()
        };
        let member = |unknowns: &Range<usize>| Member {
            weight: if ranges.len() > 1 { weigh(unknowns) } else { 1.0 },
            unknowns: unknowns.clone(),
        };
        Self { system, members: ranges.iter().map(member).collect() }
    }

    /// Whether merely rounding a solution changes its product by a good part of the right-hand side, as it
    /// does when a singular system seems to have been solved.
    pub fn is_lost_in_round_off(&self, solution: &[f64], rhs: &[f64]) -> bool {
        let rounding: Vec<_> =
            solution.iter().zip(noise(0)).map(|(value, noise)| f64::EPSILON * noise * value).collect();
        let mut change = vec![0.0; rhs.len()];
        self.system.apply(&rounding, &mut change);
        self.residual_norm(&change) > ROUND_OFF_SHARE * self.residual_norm(rhs)
    }

    fn residual_norm(&self, residual: &[f64]) -> f64 {
        let square = |member: &Member| {
            let values = &residual[member.unknowns.clone()];
            dot(values, values) / member.weight.powi(2)
        };
        let weighed = self.members.iter().filter(|member| member.weight.is_normal());
        self.system.communicator().sum(weighed.map(square).sum()).sqrt()
    }

    /// For each unknown, the norm of its member in a solution.
    pub fn sizes(&self, solution: &[f64]) -> Vec<f64> {
        let norm = |member: &Member| {
            let values = &solution[member.unknowns.clone()];
            self.system.communicator().sum(dot(values, values)).sqrt()
        };
        let norms: Vec<_> = self.members.iter().map(norm).collect();
        let weighed = self.members.iter().zip(&norms).map(|(member, norm)| member.weight * norm);
        let largest = weighed.filter(|size| size.is_finite()).fold(0.0, f64::max);
        let mut sizes = Vec::with_capacity(solution.len());
        for (member, norm) in self.members.iter().zip(norms) {
            let floor = if member.weight.is_normal() { FLOOR * largest / member.weight } else { 0.0 };
            sizes.resize(member.unknowns.end, norm.max(floor).max(1e-140));
        }
        sizes
    }
}
