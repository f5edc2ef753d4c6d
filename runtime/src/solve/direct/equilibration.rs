//! Measures the rows and columns of a matrix, for scaling them to one size.

use faer::sparse::SparseColMatRef;
use poroform_elements::Continuity;

use crate::solve::System;

/// Each takes the root of what imbalance is left.
pub const ROUNDS: usize = 6;

/// Which of the free unknowns are `Real`, from the free number of each unknown.
pub fn global_unknowns(system: &System, numbers: &[u32], count: usize) -> Vec<bool> {
    let parts = system.fields.iter().flat_map(|field| field.space().parts());
    let flags =
        parts.flat_map(|part| part.unknowns().map(|_| part.part.family.continuity() == Continuity::Global));
    let mut is_global = vec![false; count];
    for (flag, &number) in flags.zip(numbers) {
        if let Some(own) = is_global.get_mut(number as usize) {
            *own = flag;
        }
    }
    is_global
}

/// The largest magnitude in each row, and in each column.
///
/// An entry of a `Real` unknown counts for another only if that has no others. A multiplier's units are arbitrary, and
/// it would hide that the rest of a constraint's row is tiny.
pub fn sizes(matrix: SparseColMatRef<usize, f64>, is_global: &[bool]) -> [Vec<f64>; 2] {
    // Among ordinary unknowns, and among global ones.
    let mut of_rows = vec![[0.0f64; 2]; matrix.nrows()];
    let mut of_columns = of_rows.clone();
    for (column, of_column) in of_columns.iter_mut().enumerate() {
        for (&row, value) in matrix.row_idx_of_col_raw(column).iter().zip(matrix.val_of_col(column)) {
            let in_row = &mut of_rows[row][usize::from(is_global[column] && !is_global[row])];
            *in_row = in_row.max(value.abs());
            let in_column = &mut of_column[usize::from(is_global[row] && !is_global[column])];
            *in_column = in_column.max(value.abs());
        }
    }
    let size = |[ordinary, global]: [f64; 2]| if ordinary > 0.0 { ordinary } else { global };
    [of_rows, of_columns].map(|sizes| sizes.into_iter().map(size).collect())
}
