//! PETSc's numbers for the unknowns of one field, with its constraints.
//!
//! Constrained unknowns keep their rows, as rows of the identity, so that nodes stay whole for multigrid.

use poroform_elements::{Part, Shape};

use crate::parallel::{Communicator, Lines};
use crate::space::{AnySpace, Constraints};
use crate::{Error, ErrorKind, Result};

/// Stands for a held unknown. PETSc skips negative indices.
pub const HELD: i32 = -1;
/// A mesh counts as flat if more than this share of its vertices lie on lines. Any mesh has a few that do.
const FLAT_SHARE: f64 = 0.5;

pub struct Numbering {
    pub space: AnySpace,
    /// This rank's unknowns, which are the rows from `first` on.
    pub own: Vec<usize>,
    pub first: i32,
    pub total: i32,
    /// For each unknown here, the row that determines it.
    pub numbers: Vec<i32>,
    /// The row of each tie that is free to move, and its unknowns here.
    pub ties: Vec<(i32, Vec<usize>)>,
}

/// Whether a field is smoothed around multigrid. Any other is factorised.
pub fn is_smoothed(space: &AnySpace) -> bool {
    let is_plain = |part: Part| part.family.is_lagrange() && part.shape.stated_len().is_none();
    space.members().count() == 1 && space.parts().iter().all(|part| is_plain(part.part))
}

/// Where this rank's run of rows starts, and how many all have.
pub fn divide(communicator: Communicator, count: usize) -> Result<(i32, i32)> {
    let counts = communicator.exchange(vec![vec![count as u64]; communicator.size()])?.concat();
    let total = i32::try_from(counts.iter().sum::<u64>()).map_err(|_| {
        Error::new(ErrorKind::TooLarge, "a field has more unknowns than PETSc's 32-bit indices allow")
    })?;
    Ok((counts[..communicator.rank()].iter().sum::<u64>() as i32, total))
}

impl Numbering {
    pub fn new(constraints: &Constraints) -> Result<Self> {
        if constraints.has_dependents() {
            return Err(Error::invalid(
                "PETSc takes no periodic or linear constraints; use `DirectSolver` or `Multigrid`",
            ));
        }
        Self::with(
            constraints.space(),
            &constraints.leaders().iter().map(Option::is_none).collect::<Vec<_>>(),
            &constraints.shared_ties()?,
        )
    }

    /// From which unknowns are held, and the members here of each tie. Only what an owner says counts.
    pub fn with(space: &AnySpace, is_held: &[bool], ties: &[Vec<usize>]) -> Result<Self> {
        let communicator = space.mesh().communicator();
        let own = Vec::from_iter(space.own_unknowns());
        let (first, total) = divide(communicator, own.len())?;
        // As floats, which `synchronize` carries.
        let mut numbers = vec![f64::INFINITY; is_held.len()];
        own.iter().zip(first..).for_each(|(&unknown, row)| {
            numbers[unknown] = f64::from(if is_held[unknown] { HELD } else { row })
        });
        let mut leaders: Vec<_> = ties
            .iter()
            .map(|tie| tie.iter().map(|&unknown| numbers[unknown]).fold(f64::INFINITY, f64::min))
            .collect();
        communicator.combine(&mut leaders, f64::min);
        ties.iter()
            .zip(&leaders)
            .for_each(|(tie, &leader)| tie.iter().for_each(|&unknown| numbers[unknown] = leader));
        space.synchronize(&mut numbers);
        let numbers: Vec<_> =
            numbers.into_iter().map(|number| if number.is_finite() { number as i32 } else { HELD }).collect();
        let members =
            |row: i32| (row, (0..numbers.len()).filter(|&unknown| numbers[unknown] == row).collect());
        let ties = leaders
            .into_iter()
            .filter(|&leader| leader >= 0.0 && leader.is_finite())
            .map(|leader| members(leader as i32))
            .collect();
        communicator.barrier().map(|()| Self { space: space.clone(), own, first, total, numbers, ties })
    }

    /// The place of a row among this rank's.
    pub fn place(&self, row: i32) -> Option<usize> {
        usize::try_from(row - self.first).ok().filter(|&place| place < self.own.len())
    }

    /// This rank's unknowns with their rows, and whether each row is still its own equation.
    pub fn rows(&self) -> impl Iterator<Item = (usize, i32, bool)> + Clone {
        self.own.iter().zip(self.first..).map(|(&unknown, row)| (unknown, row, self.numbers[unknown] == row))
    }

    /// A residual as PETSc's rows, scaled.
    pub fn restrict(&self, residual: &[f64], scale: f64, rows: &mut [f64]) {
        rows.iter_mut().zip(self.rows()).for_each(|(value, (unknown, _, is_free))| {
            *value = if is_free { scale * residual[unknown] } else { 0.0 }
        });
        for ((row, _), sum) in self
            .ties
            .iter()
            .zip(self.share(|(_, members)| members.iter().map(|&unknown| residual[unknown]).sum()))
        {
            self.place(*row).into_iter().for_each(|place| rows[place] = scale * sum);
        }
    }

    /// PETSc's rows as a correction to all unknowns here, scaled.
    pub fn extend(&self, rows: &[f64], scale: f64, correction: &mut [f64]) {
        rows.iter().zip(self.rows()).for_each(|(value, (unknown, _, is_free))| {
            correction[unknown] = if is_free { scale * value } else { 0.0 }
        });
        for ((_, members), value) in
            self.ties.iter().zip(self.share(|(row, _)| self.place(*row).map_or(0.0, |place| rows[place])))
        {
            members.iter().for_each(|&unknown| correction[unknown] = scale * value);
        }
        self.space.synchronize(correction);
    }

    /// A value for each tie, summed over the ranks.
    pub fn share(&self, value: impl Fn(&(i32, Vec<usize>)) -> f64) -> Vec<f64> {
        let values: Vec<_> = self.ties.iter().map(value).collect();
        if values.is_empty() { values } else { self.space.mesh().communicator().sums(values) }
    }

    /// The number of unknowns at a node, which multigrid should keep together.
    pub fn block(&self) -> usize {
        if let [part] = self.space.parts() { part.components } else { 1 }
    }

    /// The lines of this rank's unknowns, unless Gauss–Seidel serves the field. For a vector it does not: near
    /// incompressibility, sweeps that run side by side on several ranks diverge.
    pub fn lines(&self) -> Option<Lines> {
        let space = &self.space;
        if !is_smoothed(space) {
            return None;
        }
        let mesh = space.mesh();
        let is_joined = &mesh.lines().is_joined;
        let joined = is_joined.iter().filter(|&&is_joined| is_joined).count();
        let [joined, all] = mesh.communicator().sums([joined as f64, is_joined.len() as f64]);
        let is_flat = joined > FLAT_SHARE * all;
        let components = space.parts()[0].components;
        let is_needed = components > 1 || (is_flat && !space.is_of_lowest_order());
        let of_nodes = is_needed.then(|| space.node_lines())?;
        let of_rows = self.own.iter().map(|unknown| of_nodes[unknown / components] as i32).collect();
        Some(Lines { of_rows, is_flat })
    }

    /// The coordinate that each of this rank's unknowns stands for, if the field is a plain vector.
    pub fn positions(&self) -> Option<Vec<f64>> {
        let [part] = self.space.parts() else { return None };
        let mesh = self.space.mesh();
        let homes = part.nodes.homes();
        let coordinate = |&unknown: &usize| {
            let (cell, local) = homes[unknown / part.components];
            mesh.to_physical(cell, part.nodes.basis.nodes()[local])[unknown % part.components]
        };
        (part.part.shape == Shape::Vector(None) && is_smoothed(&self.space))
            .then(|| self.own.iter().map(coordinate).collect())
    }
}
