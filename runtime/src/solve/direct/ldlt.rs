//! Supernodal LDLᵀ by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::Perm;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::{Par, Side};

use super::compressed::Compressed;
use super::memory;
use super::panels::{Panels, Supernode};
use crate::solve::errors::singular;
use crate::{Result, metis};

/// From these sizes on, in two and three dimensions, METIS saves more time than it takes.
const DISSECT_FROM: [usize; 2] = [150_000, 6_000];
/// Below this many operations, faer is slower on several threads than on one.
const THREADS_FROM: f64 = 2e10;

pub struct Ldlt {
    symbolic: SymbolicCholesky<usize>,
    operations: f64,
    panels: Precision,
}

enum Precision {
    Single(Panels<f32>),
    Double(Panels<f64>),
}

fn supernodes(symbolic: &SymbolicCholesky<usize>) -> impl DoubleEndedIterator<Item = Supernode<'_>> {
    let all: Option<&SymbolicSupernodalCholesky<usize>> = match symbolic.raw() {
        SymbolicCholeskyRaw::Supernodal(all) => Some(all),
        SymbolicCholeskyRaw::Simplicial(_) => None,
    };
    all.into_iter().flat_map(|all| {
        (0..all.n_supernodes()).map(|s| Supernode {
            columns: all.supernode_begin()[s]..all.supernode_end()[s],
            rows_below: all.supernode(s).pattern(),
            first_value: all.col_ptr_for_val()[s],
        })
    })
}

fn dissect(matrix: &Compressed) -> Option<Perm<usize>> {
    let size = matrix.size();
    let triangle = matrix.pattern();
    let edges = (0..size).flat_map(|a| triangle.row_idx_of_col_raw(a).iter().map(move |&b| (a, b)));
    metis::nested_dissection(size, edges)
        .map(|[order, inverse]| Perm::new_checked(order.into(), inverse.into(), size))
}

impl Ldlt {
    pub fn analyse(
        matrix: &Compressed,
        dim: usize,
        single: bool,
        memory_limit: Option<usize>,
    ) -> Result<Self> {
        let order = (dim >= 2 && matrix.size() >= DISSECT_FROM[dim - 2]).then(|| dissect(matrix)).flatten();
        let order =
            order.as_ref().map_or(SymmetricOrdering::Amd, |order| SymmetricOrdering::Custom(order.as_ref()));
        // Below any ratio of operations to entries, even that of a diagonal matrix.
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(matrix.pattern(), Side::Upper, order, parameters)
            .map_err(memory::exhausted)?;
        let packed: usize = supernodes(&symbolic).map(|node| node.packed_len()).sum();
        let scratch =
            symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default()).size_bytes();
        let bytes = 8 * (symbolic.len_val() + matrix.pattern().compute_nnz())
            + scratch
            + packed * if single { 4 } else { 8 };
        memory::check(bytes, matrix.size(), memory_limit)?;
        let cube = |rows: usize| (rows as f64).powi(3) / 3.0;
        let operations =
            supernodes(&symbolic).map(|node| cube(node.height()) - cube(node.rows_below.len())).sum();
        Ok(Self {
            symbolic,
            operations,
            panels: if single {
                Precision::Single(Panels::default())
            } else {
                Precision::Double(Panels::default())
            },
        })
    }

    pub fn factor(&mut self, matrix: SparseColMatRef<usize, f64>) -> Result<()> {
        let threads = if self.operations < THREADS_FROM || rayon::current_num_threads() == 1 {
            Par::Seq
        } else {
            Par::rayon(0)
        };
        let mut scratch = MemBuffer::try_new(
            self.symbolic.factorize_numeric_ldlt_scratch::<f64>(threads, Default::default()),
        )
        .map_err(memory::exhausted)?;
        let mut values = vec![0.0; self.symbolic.len_val()];
        let stack = MemStack::new(&mut scratch);
        (self.symbolic.factorize_numeric_ldlt(
            &mut values,
            matrix,
            Side::Upper,
            Default::default(),
            threads,
            stack,
            Default::default(),
        ))
        .map_err(|_| singular())?;
        drop(scratch);
        let nodes: Vec<_> = supernodes(&self.symbolic).collect();
        match &mut self.panels {
            Precision::Single(panels) => panels.pack(&nodes, &values, |value| value as f32),
            Precision::Double(panels) => panels.pack(&nodes, &values, |value| value),
        }
        if self.pivots().iter().all(|pivot| pivot.is_normal()) { Ok(()) } else { Err(singular()) }
    }

    pub fn solve(&self, vector: &mut [f64]) {
        let Some(order) = self.symbolic.perm().map(|order| order.arrays().0) else { return };
        let mut permuted: Vec<_> = order.iter().map(|&index| vector[index]).collect();
        match &self.panels {
            Precision::Single(panels) => panels.solve(&mut permuted),
            Precision::Double(panels) => panels.solve(&mut permuted),
        }
        order.iter().zip(permuted).for_each(|(&index, value)| vector[index] = value);
    }

    fn pivots(&self) -> &[f64] {
        match &self.panels {
            Precision::Single(panels) => &panels.pivots,
            Precision::Double(panels) => &panels.pivots,
        }
    }

    pub fn negative_pivots(&self) -> usize {
        self.pivots().iter().filter(|&&pivot| pivot < 0.0).count()
    }

    /// Moving the entries costs about 15 solves, and dense products run about 50 operations in the time
    /// that a solve takes for one entry.
    pub fn cost_in_iterations(&self) -> f64 {
        15.0 + self.operations / (50.0 * self.symbolic.len_val().max(1) as f64)
    }
}
