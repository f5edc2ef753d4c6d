//! LU with partial pivoting by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::{Conj, MatMut, Par};

use super::compressed::Compressed;
use super::{memory, singular};
use crate::Result;

pub struct Lu {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
}

impl Lu {
    pub fn analyse(matrix: &Compressed) -> Result<Self> {
        Ok(Self {
            symbolic: factorize_symbolic_lu(matrix.pattern(), Default::default())
                .map_err(memory::exhausted)?,
            numeric: NumericLu::new(),
        })
    }

    pub fn factor(&mut self, matrix: SparseColMatRef<usize, f64>) -> Result<()> {
        let mut scratch = MemBuffer::try_new(
            self.symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default()),
        )
        .map_err(memory::exhausted)?;
        match self.symbolic.factorize_numeric_lu(
            &mut self.numeric,
            matrix,
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        ) {
            Ok(_) => {}
            Err(LuError::SymbolicSingular { .. }) => return Err(singular()),
            Err(other) => return Err(memory::exhausted(other)),
        }
        // faer does not report a zero pivot, but dividing by one shows.
        let mut probe = vec![1.0; matrix.nrows()];
        self.solve(&mut probe);
        if probe.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(singular()) }
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let size = vector.len();
        let column = MatMut::from_column_major_slice_mut(vector, size, 1);
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
