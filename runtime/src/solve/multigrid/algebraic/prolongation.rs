//! The map from aggregates to their nodes: their motions, smoothed by one step of Jacobi.

use super::aggregation::{ALONE, Aggregates, Strength};
use super::motions::Motions;
use crate::solve::multigrid::dense::{self, Dense};
use crate::solve::multigrid::sparse::Sparse;
use crate::solve::multigrid::spectrum::largest_eigenvalue;

const LANCZOS_STEPS: usize = 6;

/// Smoothing across weak couplings would only widen the next level's rows. So a node takes its weak
/// neighbours to move with its own aggregate, which keeps every rigid motion exact.
pub fn smoothed<const N: usize, const M: usize>(
    matrix: &Sparse<N, N>,
    strength: &Strength<N>,
    aggregates: &Aggregates,
    motions: &Motions<N, M>,
) -> Option<Sparse<N, M>> {
    let diagonal = matrix.diagonal();
    let inverses = matrix.inverse_diagonal()?;
    let damping = 4.0 / 3.0 / jacobi_radius(matrix, &diagonal, &inverses);
    Some(Sparse::from_rows(
        matrix.row_count(),
        aggregates.count,
        #[inline(always)]
        |node, row| {
            let own = aggregates.of_nodes[node];
            if own == ALONE {
                return;
            }
            let moved = motions.of(node, own);
            *row.entry(own) =
                std::array::from_fn(|i| if diagonal[node][i] > 0.0 { moved[i] } else { [0.0; M] });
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
                    let moved = motions.of(other as usize, aggregate);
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
