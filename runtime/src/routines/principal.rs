//! The principal values and axes of a symmetric matrix, by Jacobi's method. Its axes stay at right angles where values meet.

use super::number::{Number, any, exchange};

/// An entry off the diagonal is round-off at this share of all.
const NEGLIGIBLE: f64 = f64::EPSILON / 16.0;
/// Each sweep doubles the digits, so five are enough.
const MAX_SWEEPS: usize = 12;

/// From the `N` rows of a matrix to its principal values, largest first, and then each axis.
#[inline(always)]
pub fn principal<T: Number, const N: usize, const LEN: usize>(entries: &[T]) -> [T; LEN] {
    let zero = entries[0].filled(0.0);
    let mut matrix = [[zero; N]; N];
    let mut axes = [[zero; N]; N];
    let mut size = zero;
    for row in 0..N {
        axes[row][row] = zero.filled(1.0);
        for column in 0..N {
            matrix[row][column] = entries[row * N + column];
            size = size + matrix[row][column].size();
        }
    }
    for _ in 0..MAX_SWEEPS {
        let mut has_turned = false;
        for first in 0..N {
            for second in first + 1..N {
                let is_due = (zero.filled(NEGLIGIBLE) * size).is_below(matrix[first][second].size());
                if any(is_due) {
                    turn(is_due, size.inverted(), (&mut matrix, &mut axes), [first, second]);
                    has_turned = true;
                }
            }
        }
        if !has_turned {
            break;
        }
    }

    let mut values = [[zero]; N];
    for index in 0..N {
        // A NaN off the diagonal has turned nothing, and must not be lost.
        values[index][0] = matrix[index][index] + zero * size;
        for place in (0..index).rev() {
            let is_larger = values[place][0].is_below(values[place + 1][0]);
            exchange(is_larger, &mut values, [place, place + 1]);
            exchange(is_larger, &mut axes, [place, place + 1]);
        }
    }
    let mut all = [zero; LEN];
    all[..N].copy_from_slice(values.as_flattened());
    all[N..].copy_from_slice(axes.as_flattened());
    all
}

/// Turns two axes so that the entry between them vanishes. The `scale` keeps squares within range.
#[inline(always)]
fn turn<T: Number, const N: usize>(
    is_due: T,
    scale: T,
    (matrix, axes): (&mut [[T; N]; N], &mut [[T; N]; N]),
    [p, q]: [usize; 2],
) {
    let zero = scale.filled(0.0);
    let shear = matrix[p][q];
    let gap = scale * (matrix[q][q] - matrix[p][p]);
    let twice = scale * (shear + shear);
    let tangent = twice * (gap.size() + (gap * gap + twice * twice).root()).inverted();
    let tangent = is_due.choose(gap.is_below(zero).choose(-tangent, tangent), zero);
    let cosine = (zero.filled(1.0) + tangent * tangent).root().inverted();
    let sine = tangent * cosine;
    matrix[p][p] = matrix[p][p] - tangent * shear;
    matrix[q][q] = matrix[q][q] + tangent * shear;
    matrix[p][q] = is_due.choose(zero, shear);
    matrix[q][p] = matrix[p][q];
    for other in 0..N {
        (axes[p][other], axes[q][other]) = (
            cosine * axes[p][other] - sine * axes[q][other],
            sine * axes[p][other] + cosine * axes[q][other],
        );
        if other != p && other != q {
            (matrix[p][other], matrix[q][other]) = (
                cosine * matrix[p][other] - sine * matrix[q][other],
                sine * matrix[p][other] + cosine * matrix[q][other],
            );
            matrix[other][p] = matrix[p][other];
            matrix[other][q] = matrix[q][other];
        }
    }
}
