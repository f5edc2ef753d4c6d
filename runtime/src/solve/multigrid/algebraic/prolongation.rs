//! The map from aggregates to their nodes: rigid motions, or constants, smoothed by one step of Jacobi.
//!
//! A node has `N` unknowns and an aggregate `M`: one for a scalar, and else its translations and then its
//! rotations about its centre.

use poroform_elements::Point;

use super::aggregation::{ALONE, Aggregates, Strength};
use crate::solve::multigrid::dense::{self, Dense};
use crate::solve::multigrid::sparse::Sparse;
use crate::solve::multigrid::spectrum::largest_eigenvalue;

const LANCZOS_STEPS: usize = 6;
/// The square of a lever arm, as a fraction of the mesh's extent, that is no longer a real distance.
const IDLE: f64 = 1e-18;

/// How many of an aggregate's `modes` are translations.
pub const fn translations(modes: usize) -> usize {
    match modes {
        1 => 1,
        3 => 2,
        _ => 3,
    }
}

/// The unknowns of a node at an offset from the centre, for each mode of its aggregate.
#[inline(always)]
fn motions<const N: usize, const M: usize>([x, y, z]: Point) -> Dense<N, M> {
    let of_rotations = match M {
        3 => [[-y, 0.0, 0.0], [x, 0.0, 0.0], [0.0; 3]],
        _ => [[0.0, z, -y], [-z, 0.0, x], [y, -x, 0.0]],
    };
    let first_rotation = translations(M);
    std::array::from_fn(|i| {
        std::array::from_fn(|j| match i < first_rotation && j >= first_rotation {
            true => of_rotations[i][j - first_rotation],
            false => f64::from(i == j),
        })
    })
}

/// For each unknown of a coarse matrix, whether it moves nothing, as a rotation about a line of nodes does.
/// Its entries are then round-off, which single precision would make inconsistent.
pub fn idle_modes<const M: usize>(coarse: &Sparse<M, M>) -> Vec<bool> {
    let of_node = |diagonal: [f64; M]| {
        let translation = diagonal[..translations(M)].iter().copied().fold(0.0, f64::max);
        diagonal.map(|entry| entry <= IDLE * translation)
    };
    coarse.diagonal().into_iter().flat_map(of_node).collect()
}

pub fn centres(aggregates: &Aggregates, positions: &[Point]) -> Vec<Point> {
    let mut sums = vec![([0.0; 3], 0.0); aggregates.count];
    for (&aggregate, &position) in aggregates.of_nodes.iter().zip(positions) {
        if let Some((sum, count)) = sums.get_mut(aggregate as usize) {
            *sum = dense::sum(*sum, position);
            *count += 1.0;
        }
    }
    sums.into_iter().map(|(sum, count)| sum.map(|sum| sum / count)).collect()
}

/// Smoothing across weak couplings would only widen the next level's rows. So a node takes its weak
/// neighbours to move with its own aggregate, which keeps every rigid motion exact.
pub fn smoothed<const N: usize, const M: usize>(
    matrix: &Sparse<N, N>,
    strength: &Strength<N>,
    aggregates: &Aggregates,
    positions: &[Point],
    centres: &[Point],
) -> Option<Sparse<N, M>> {
    let diagonal = matrix.diagonal();
    let inverses = matrix.inverse_diagonal()?;
    let damping =
        4.0 / 3.0 / jacobi_radius(matrix, &diagonal, &inverses);
    let moving_with = |node: usize, aggregate: u32| match M {
        1 => motions::<N, M>([0.0; 3]),
        _ => motions::<N, M>(dense::difference(positions[node], centres[aggregate as usize])),
    };
    Some(Sparse::from_rows(
        matrix.row_count(),
        aggregates.count,
        #[inline(always)]
        |node, row| {
            let own = aggregates.of_nodes[node];
            if own == ALONE {
                return;
            }
            let motions = moving_with(node, own);
            *row.entry(own) =
                std::array::from_fn(|i| if diagonal[node][i] > 0.0 { motions[i] } else { [0.0; M] });
            for (other, _) in
                strength.neighbours(node).filter(|&(other, _)| aggregates.of_nodes[other] != ALONE)
            {
                row.entry(aggregates.of_nodes[other]);
            }

            let step = inverses[node].map(|row| row.map(|entry| -damping * entry));
            for (block, &other) in matrix.row(node) {
                let its = aggregates.of_nodes[other as usize];
                if its != ALONE {
                    let aggregate = if row.has(its) { its } else { own };
                    let moved = moving_with(other as usize, aggregate);
                    dense::add_product(row.entry(aggregate), &dense::product(&step, block), &moved);
                }
            }
        },
    ))
}

fn jacobi_radius<const N: usize>(
    matrix: &Sparse<N, N>,
    diagonal: &[[f64; N]],
    inverses: &[Dense<N, N>],
) -> f64 {
    let precondition = |x: &[f64], y: &mut [f64]| {
        for ((y, x), inverse) in y.as_chunks_mut::<N>().0.iter_mut().zip(x.as_chunks::<N>().0).zip(inverses) {
            *y = dense::times(inverse, x);
        }
    };
    largest_eigenvalue(diagonal.as_flattened(), LANCZOS_STEPS, |x, y| matrix.apply(x, y), precondition)
}
