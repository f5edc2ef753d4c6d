//! Gaussian elimination, with a pivot of its own in each lane.

use super::number::{Number, any, exchange};

/// Stands in for the size of a row that has none.
const TINY: f64 = 1e-150;

/// Replaces the columns of `right` by the solutions. A row's claim to be the pivot counts against its size.
#[inline(always)]
pub fn eliminate<T: Number, const N: usize, const M: usize>(
    mut matrix: [[T; N]; N],
    sizes: [T; N],
    right: &mut [[T; M]; N],
) {
    let mut weights = [[sizes[0]]; N];
    for row in 0..N {
        weights[row][0] = (sizes[row] + sizes[0].filled(TINY)).inverted();
    }
    for pivot in 0..N {
        for row in pivot + 1..N {
            let present = matrix[pivot][pivot].size() * weights[pivot][0];
            let is_better = present.is_below(matrix[row][pivot].size() * weights[row][0]);
            if any(is_better) {
                exchange(is_better, &mut matrix, [pivot, row]);
                exchange(is_better, right, [pivot, row]);
                exchange(is_better, &mut weights, [pivot, row]);
            }
        }
        matrix[pivot][pivot] = matrix[pivot][pivot].inverted();
        for row in pivot + 1..N {
            let factor = matrix[row][pivot] * matrix[pivot][pivot];
            for column in pivot + 1..N {
                matrix[row][column] = matrix[row][column] - factor * matrix[pivot][column];
            }
            for column in 0..M {
                right[row][column] = right[row][column] - factor * right[pivot][column];
            }
        }
    }
    for row in (0..N).rev() {
        for column in 0..M {
            let mut rest = right[row][column];
            for later in row + 1..N {
                rest = rest - matrix[row][later] * right[later][column];
            }
            right[row][column] = rest * matrix[row][row];
        }
    }
}

/// Of a matrix of `N` rows, whose `LEN` entries come row by row.
#[inline(always)]
pub fn inverse<T: Number, const N: usize, const LEN: usize>(mut entries: [T; LEN]) -> [T; LEN] {
    let zero = entries[0].filled(0.0);
    let mut matrix = [[zero; N]; N];
    let mut sizes = [zero; N];
    let mut inverse = [[zero; N]; N];
    matrix.as_flattened_mut().copy_from_slice(&entries);
    for row in 0..N {
        inverse[row][row] = zero.filled(1.0);
        for column in 0..N {
            sizes[row] = sizes[row] + matrix[row][column].size();
        }
    }
    eliminate(matrix, sizes, &mut inverse);
    entries.copy_from_slice(inverse.as_flattened());
    entries
}
