//! Bilinear forms that are applied cell by cell, from a few stored coefficients and with no matrix.

mod data;
mod probe;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::kernel::{Action, Compiled};
use super::{Bound, Matrix, scatter, sweep};
use crate::Result;
use crate::space::AnySpace;
use data::{Data, Integral, LegPair};

/// An `operator` of [`forms!`](crate::forms), which gives the products of its [`Matrix`] without storing it.
///
/// It holds only some coefficients for each cell and facet, so it takes far less memory, and from degree two
/// on it is faster too. Clones share their data.
///
/// ```
/// use poroform::{CellKind, Mesh, Space, forms};
///
/// forms! {
///     mod poisson for Hexahedron {
///         trial u: CG<2>;
///         test v: CG<2>;
///         operator a = dot(grad(u), grad(v)) * dx;
///     }
/// }
///
/// fn main() -> poroform::Result<()> {
///     let space = &Space::new(&Mesh::unit_box(CellKind::Hexahedron, 3)?)?;
///     let operator = poisson::a { test: space, trial: space }.matrix_free()?;
///     let u = space.interpolate(|[x, _, _]| 2.0 * x);
///     let energy: f64 = operator.product(u.values()).iter().zip(u.values()).map(|(a, b)| a * b).sum();
///     assert!((energy - 4.0).abs() < 1e-12);
///     Ok(())
/// }
/// ```
#[derive(Clone)]
pub struct MatrixFree(Arc<Data>);

impl Bound<'_> {
    pub fn matrix_free(
        &self,
        actions: &Compiled<Action>,
        choices: &[usize],
        test: &AnySpace,
        trial: &AnySpace,
    ) -> Result<MatrixFree> {
        self.mesh.check_same(trial.mesh(), format_args!("the trial space of `{}`", self.name))?;
        self.check_cuts_of_fields()?;
        self.check_cuts(test)?;
        self.check_cuts(trial)?;
        self.check_sides()?;
        self.mark_facet_terms(test)?;
        let mut integrals = Vec::new();
        for action in actions.select(self.mesh.cell_kind(), choices)? {
            let job = self.job_on(self.domain(&action.prepare)?, &action.prepare, [None; 2]);
            let stored = sweep::store(&job);
            self.check_success([&job])?;
            integrals.push(Integral { kernel: &action.apply, stored, domain: job.domain });
        }
        let mut coupled = BTreeSet::new();
        for kernel in self.kernels {
            let pairs = kernel.blocks.iter().filter_map(|block| block.test.zip(block.trial));
            coupled.extend(pairs.map(|(test, trial)| LegPair::new(kernel.measure, test, trial)));
        }
        let data =
            Data { test: test.clone(), trial: trial.clone(), integrals, coupled, assembled: OnceLock::new() };
        Ok(MatrixFree(Arc::new(data)))
    }
}

impl MatrixFree {
    /// The numbers of rows and of columns.
    pub fn shape(&self) -> [usize; 2] {
        [self.0.test.unknown_count(), self.0.trial.unknown_count()]
    }

    /// Adds `scale * self * x` to `y`.
    ///
    /// # Panics
    /// If the lengths do not match the shape.
    pub fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        assert_eq!([y.len(), x.len()], self.shape(), "the vectors do not fit the operator");
        let Data { test, trial, integrals, .. } = &*self.0;
        let jobs: Vec<_> = integrals.iter().map(|integral| integral.job(test, trial, x)).collect();
        scatter::add_to_vector(&jobs, test, scale, y);
    }

    /// The product with a vector. Panics like [`add_product`](Self::add_product).
    pub fn product(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.shape()[0]];
        self.add_product(1.0, x, &mut y);
        y
    }

    /// The entries between the components of each node, and in a discontinuous part between all the unknowns
    /// of each cell. Test and trial parts that are not of one family and degree have none.
    pub fn diagonal_blocks(&self) -> Matrix {
        let Data { test, trial, .. } = &*self.0;
        self.entries(|[test_part, trial_part], row, column| {
            let rows = &test.parts()[test_part];
            let block_len = if rows.part.family.is_broken() { rows.nodes.per_cell() as u32 } else { 1 };
            test_part == trial_part
                && rows.nodes.id == trial.parts()[trial_part].nodes.id
                && row / block_len == column / block_len
        })
    }

    /// The entries that `keep` accepts, from their pair of parts and their two nodes.
    pub(crate) fn entries(&self, keep: impl Fn([usize; 2], u32, u32) -> bool + Sync) -> Matrix {
        probe::matrix(&self.0, [&self.0.test, &self.0.trial], keep)
    }

    /// The matrix of the same form on a space with the same parts, of lower degree.
    pub(crate) fn on_subspace(&self, subspace: &AnySpace) -> Matrix {
        probe::matrix(&self.0, [subspace; 2], |_, _, _| true)
    }

    /// The whole matrix, for solvers that need entries. It is kept from the first call on.
    pub(crate) fn assembled(&self) -> &Matrix {
        // Not computed under the lock: a thread that waits for others may take up work that needs it too.
        if self.0.assembled.get().is_none() {
            let _ = self.0.assembled.set(self.entries(|_, _, _| true));
        }
        self.0.assembled.get().expect("it has just been set")
    }

    /// About how many entries the matrix has. Neighbouring cells share up to half of theirs.
    pub(crate) fn estimated_entry_count(&self) -> usize {
        let local = |integral: &Integral| integral.domain.len() * integral.kernel.input_len.pow(2);
        self.0.integrals.iter().map(local).sum::<usize>() / 2
    }
}

impl fmt::Debug for MatrixFree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [rows, columns] = self.shape();
        write!(f, "MatrixFree of {rows} × {columns}")
    }
}
