//! Algebraic multigrid by smoothed aggregation, for matrices of degree one or on the constants of cells.

mod aggregation;
mod motions;
mod prolongation;

use super::cycle::{CoarseLevel, Cycle, Exact};
use super::smoothers::{GaussSeidel, Smoother};
use super::sparse::Sparse;
use crate::solve::vectors::{add_scaled, copy};
use aggregation::{Aggregates, Strength};
pub use motions::Frame;
use motions::{Motions, translations};

/// A level with no more unknowns than this, or no more nodes than that, is factorised.
const COARSEST_UNKNOWNS: usize = 400;
const COARSEST_NODES: usize = 130;
/// A level takes two cycles if it has less than this fraction of the values of the last that did, so that the
/// work still falls from level to level. The first level of a vector field always does, which repays itself.
const REPEAT_BELOW: f64 = 0.4;

/// The hierarchy of a scalar or vector field, unless its matrix shows itself to be indefinite.
/// `frames` are those of the nodes; a scalar needs none.
pub fn hierarchy<const N: usize>(matrix: Sparse<N, N>, frames: &[Frame]) -> Option<Box<dyn Cycle>>
where
    Sparse<N, N>: Coarsen,
{
    matrix.coarsen(frames)
}

/// Knows how many modes an aggregate of such nodes has.
pub trait Coarsen {
    fn coarsen(self, frames: &[Frame]) -> Option<Box<dyn Cycle>>;
}

impl Coarsen for Sparse<1, 1> {
    fn coarsen(self, frames: &[Frame]) -> Option<Box<dyn Cycle>> {
        level::<1, 1>(self, frames, 0)
    }
}

impl Coarsen for Sparse<2, 2> {
    fn coarsen(self, frames: &[Frame]) -> Option<Box<dyn Cycle>> {
        level::<2, 3>(self, frames, 0)
    }
}

impl Coarsen for Sparse<3, 3> {
    fn coarsen(self, frames: &[Frame]) -> Option<Box<dyn Cycle>> {
        level::<3, 6>(self, frames, 0)
    }
}

struct Level<const N: usize, const M: usize> {
    smoother: GaussSeidel<N>,
    prolongation: Sparse<N, M, f32>,
    restriction: Sparse<M, N, f32>,
    coarse: CoarseLevel,
    residual: Vec<f64>,
    second: Option<SecondCycle<N>>,
}

struct SecondCycle<const N: usize> {
    /// In double precision, since coarser levels would magnify the rounding of a residual beyond bounds.
    matrix: Sparse<N, N>,
    rest: Vec<f64>,
    correction: Vec<f64>,
}

/// `above` is the number of values that this level's are compared with, and zero for the first.
fn level<const N: usize, const M: usize>(
    matrix: Sparse<N, N>,
    frames: &[Frame],
    above: usize,
) -> Option<Box<dyn Cycle>> {
    let count = matrix.row_count();
    if count * N <= COARSEST_UNKNOWNS || count <= COARSEST_NODES {
        return Some(Box::new(Exact::new(&matrix)?));
    }
    let smoother = GaussSeidel::new(&matrix)?;
    let strength = Strength::new(&matrix, translations(M));
    let aggregates = Aggregates::new(&strength);
    let motions = Motions::<N, M>::new(&matrix, &aggregates, frames);
    let prolongation = prolongation::smoothed(&matrix, &strength, &aggregates, &motions)?;
    let restriction = prolongation.transposed();
    let coarse = restriction.times(&matrix.times(&prolongation));

    let values = matrix.value_count();
    let is_repeated = if above == 0 { N > 1 } else { (values as f64) < REPEAT_BELOW * above as f64 };
    let second = is_repeated.then(|| SecondCycle {
        rest: vec![0.0; count * N],
        correction: vec![0.0; count * N],
        matrix,
    });
    let next = level::<M, M>(coarse, &motions.frames, if is_repeated { values } else { values.max(above) })?;
    Some(Box::new(Level {
        smoother,
        prolongation: prolongation.rounded(),
        restriction: restriction.rounded(),
        coarse: CoarseLevel::new(next, aggregates.count * M),
        residual: vec![0.0; count * N],
        second,
    }))
}

impl<const N: usize, const M: usize> Level<N, M> {
    fn cycle(&mut self, rhs: &[f64], x: &mut [f64]) {
        self.smoother.before(rhs, x, &mut self.residual);
        self.restriction.apply(&self.residual, &mut self.coarse.rhs);
        self.coarse.solve();
        self.prolongation.add_product(1.0, &self.coarse.x, x);
        self.smoother.after(rhs, x, &mut self.residual);
    }
}

impl<const N: usize, const M: usize> Cycle for Level<N, M> {
    fn solve(&mut self, rhs: &[f64], x: &mut [f64]) {
        self.cycle(rhs, x);
        if let Some(mut second) = self.second.take() {
            copy(&mut second.rest, rhs);
            second.matrix.add_product(-1.0, x, &mut second.rest);
            self.cycle(&second.rest, &mut second.correction);
            add_scaled(x, 1.0, &second.correction);
            self.second = Some(second);
        }
    }
}
