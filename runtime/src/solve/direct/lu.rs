//! LU with partial pivoting by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::{Conj, MatMut, Par};

use super::compressed::Compressed;
use super::memory;
use super::stretch::Stretched;
use crate::Result;
use crate::solve::errors::singular;

pub struct Lu {
    stretched: Option<Stretched>,
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
}

impl Lu {
    pub fn analyse(matrix: &Compressed) -> Result<Self> {
        let stretched = Stretched::new(matrix.pattern());
        let pattern = stretched.as_ref().map_or_else(|| matrix.pattern(), Stretched::pattern);
        let symbolic = factorize_symbolic_lu(pattern, Default::default()).map_err(memory::exhausted)?;
        Ok(Self { stretched, symbolic, numeric: NumericLu::new() })
    }

    pub fn factor(&mut self, matrix: SparseColMatRef<usize, f64>) -> Result<()> {
        let mut probe = vec![1.0; matrix.nrows()];
        let stretched =
            self.stretched.as_ref().map(|stretched| (stretched.pattern(), stretched.values(matrix)));
        let matrix =
            stretched.as_ref().map_or(matrix, |(pattern, values)| SparseColMatRef::new(*pattern, values));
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
        self.solve(&mut probe);
        if probe.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(singular()) }
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let Some(stretched) = &self.stretched else { return self.solve_factored(vector) };
        let mut longer = vector.to_vec();
        longer.resize(stretched.size(), 0.0);
        self.solve_factored(&mut longer);
        vector.copy_from_slice(&longer[..vector.len()]);
    }

    fn solve_factored(&self, vector: &mut [f64]) {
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
