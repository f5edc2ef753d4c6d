//! Algebraic multigrid by smoothed aggregation, for matrices of degree one or on the constants of cells.

mod aggregation;
mod prolongation;

use poroform_elements::Point;

use super::cycle::{CoarseLevel, Cycle, Exact};
use super::knob;
use super::smoothers::{GaussSeidel, Smoother};
use super::sparse::Sparse;
use crate::solve::vectors::add_scaled;
use aggregation::{Aggregates, Strength};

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

fn level<const N: usize, const M: usize>(
    matrix: Sparse<N, N>,
    positions: &[Point],
    above: usize,
) -> Option<Box<dyn Cycle>> {
    let count = matrix.row_count();
    if knob("LOG", 0.0) > 0.0 {
        eprintln!("level N={N} nodes {count} values {}", matrix.value_count());
    }
    if count * N <= knob("COARSEST", 400.0) as usize {
        return Some(Box::new(Exact::new(&matrix)?));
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
    let is_repeated =
        (values as f64) < knob("W", 0.4) * above as f64 || (above == 0 && N > 1 && knob("W0", 0.0) > 0.0);
    Some(Box::new(Level {
        smoother,
        prolongation: prolongation.rounded(),
        restriction: restriction.rounded(),
        coarse: CoarseLevel::new(
            level::<M, M>(coarse, &centres, if is_repeated { values } else { values.max(above) })?,
            aggregates.count * M,
        ),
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
