//! Algebraic multigrid by smoothed aggregation, for matrices of degree one or on the constants of cells.

mod aggregation;
mod prolongation;

use poroform_elements::Point;

use super::cycle::{CoarseLevel, Cycle, Exact};
use super::smoothers::{GaussSeidel, Smoother};
use super::sparse::Sparse;
use crate::solve::vectors::add_scaled;
use aggregation::{Aggregates, Strength};

/// A level with no more unknowns than this, or no more nodes than that, is factorised.
const COARSEST_UNKNOWNS: usize = 400;
const COARSEST_NODES: usize = 130;
/// A level takes two cycles if it has less than this fraction of the values of the last that did, so that the
/// work still falls from level to level. The first level of a vector field always does, which repays itself.
const REPEAT_BELOW: f64 = 0.4;

/// The hierarchy of a scalar or vector field, unless its matrix shows itself to be indefinite.
/// `positions` are those of the nodes; a scalar needs none.
pub fn hierarchy<const N: usize>(matrix: Sparse<N, N>, positions: &[Point]) -> Option<Box<dyn Cycle>>
where
    Sparse<N, N>: Coarsen,
{
    matrix.coarsen(positions)
}

/// Knows how many modes an aggregate of such nodes has.
pub trait Coarsen {
    fn coarsen(self, positions: &[Point]) -> Option<Box<dyn Cycle>>;
}

impl Coarsen for Sparse<1, 1> {
    fn coarsen(self, positions: &[Point]) -> Option<Box<dyn Cycle>> {
        level::<1, 1>(self, positions, 0)
    }
}

impl Coarsen for Sparse<2, 2> {
    fn coarsen(self, positions: &[Point]) -> Option<Box<dyn Cycle>> {
        level::<2, 3>(self, positions, 0)
    }
}

impl Coarsen for Sparse<3, 3> {
    fn coarsen(self, positions: &[Point]) -> Option<Box<dyn Cycle>> {
        level::<3, 6>(self, positions, 0)
    }
}

struct Level<const N: usize, const M: usize> {
    smoother: GaussSeidel<N>,
    prolongation: Sparse<N, M, f32>,
    restriction: Sparse<M, N, f32>,
    coarse: CoarseLevel,
    residual: Vec<f64>,
    /// The vectors of a second cycle, if this level takes one.
    second: Option<[Vec<f64>; 2]>,
}

/// `above` is the number of values that this level's are compared with, and zero for the first.
fn level<const N: usize, const M: usize>(matrix: Sparse<N, N>, positions: &[Point], above: usize) -> Option<Box<dyn Cycle>> {
    let count = matrix.row_count();
    if count * N <= COARSEST_UNKNOWNS || count <= COARSEST_NODES {
        return Some(Box::new(Exact::new(matrix)?));
    }
    let smoother = GaussSeidel::new(&matrix)?;
    let strength = Strength::new(&matrix, prolongation::translations(M));
    let aggregates = Aggregates::new(&strength);
    let centres = prolongation::centres(&aggregates, positions);
    let prolongation = prolongation::smoothed::<N, M>(&matrix, &strength, &aggregates, positions, &centres)?;
    let restriction = prolongation.transposed();
    let mut coarse = restriction.times(&matrix.times(&prolongation));
    coarse.hold(&prolongation::idle_modes(&coarse));

    let values = matrix.value_count();
    drop(matrix);
    let is_repeated = if above == 0 { N > 1 } else { (values as f64) < REPEAT_BELOW * above as f64 };
    let next = level::<M, M>(coarse, &centres, if is_repeated { values } else { values.max(above) })?;
    Some(Box::new(Level {
        smoother,
        prolongation: prolongation.rounded(),
        restriction: restriction.rounded(),
        coarse: CoarseLevel::new(next, aggregates.count * M),
        residual: vec![0.0; count * N],
        second: is_repeated.then(|| [vec![0.0; count * N], vec![0.0; count * N]]),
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
        if let Some([mut rest, mut correction]) = self.second.take() {
            self.smoother.residual(rhs, x, &mut rest);
            self.cycle(&rest, &mut correction);
            add_scaled(x, 1.0, &correction);
            self.second = Some([rest, correction]);
        }
    }
}
