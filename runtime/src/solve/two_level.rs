//! Multigrid for one matrix, applied through a shared reference.

use std::panic::{AssertUnwindSafe, resume_unwind};
use std::sync::{Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Multigrid, Preconditioner, System};
use crate::assembly::Matrix;
use crate::space::Constraints;
use crate::{Error, ErrorKind, Result};

/// A [`Multigrid`] cycle that is prepared from one matrix, for use in closures. `Multigrid` itself also takes
/// sums and matrix-free operators, and combines with other solvers.
pub struct TwoLevel {
    multigrid: Mutex<Multigrid>,
    /// Several tasks of the common pool may be waiting for the lock, so its holder needs other threads.
    threads: AssertUnwindSafe<ThreadPool>,
}

impl TwoLevel {
    /// Prepares the cycle. It keeps its own copy of what it needs.
    pub fn new(matrix: &Matrix, constraints: &Constraints) -> Result<Self> {
        let mut multigrid = Multigrid::new();
        multigrid.prepare(&System::of(matrix, constraints)?)?;
        let threads = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let threads = threads
            .map_err(|cause| Error::new(ErrorKind::TooLarge, format!("cannot start threads: {cause}")))?;
        Ok(Self { multigrid: Mutex::new(multigrid), threads: AssertUnwindSafe(threads) })
    }

    /// Replaces a residual by an approximate correction, as [`DirectSolver::solve`](super::DirectSolver::solve)
    /// does by an exact one.
    ///
    /// # Panics
    /// If the length is not that of the space.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut work = || {
            let multigrid = &mut *self.multigrid.lock().unwrap_or_else(PoisonError::into_inner);
            self.threads.install(|| multigrid.precondition(vector))
        };
        // A thread of a pool would take up other tasks while it waits, and one of them might be a second solve.
        let outcome = match rayon::current_thread_index() {
            Some(_) => std::thread::scope(|scope| scope.spawn(work).join())
                .unwrap_or_else(|panic| resume_unwind(panic)),
            None => work(),
        };
        outcome.expect("the vector does not fit the space");
    }
}

impl std::fmt::Debug for TwoLevel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("TwoLevel").finish_non_exhaustive()
    }
}
