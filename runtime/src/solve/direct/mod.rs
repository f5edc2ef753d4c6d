//! Sparse direct solvers that keep their analysis.

mod compressed;
mod equilibration;
mod ldlt;
mod lu;
mod memory;
mod panels;
mod stretch;

use super::preconditioner::{check_len, unprepared};
use super::reduced::{Dependence, Reduced};
use super::system::Term;
use super::{Preconditioner, System};
use crate::warnings::warn_once;
use crate::{Error, Result};
use compressed::Compressed;
use ldlt::Ldlt;
use lu::Lu;

/// A factorisation of a [`System`], without its constrained unknowns.
///
/// Factorising again reuses the ordering and the symbolic analysis for as long as the matrices keep their
/// patterns, as they do under `assemble_into`, and the same unknowns are constrained.
pub struct DirectSolver {
    method: Method,
    memory_limit: Option<usize>,
    analysis: Option<(Compressed, Factors)>,
    dependence: Dependence,
    is_ready: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Symmetric,
    Approximate,
    General,
}

enum Factors {
    Ldlt(Box<Ldlt>),
    Lu(Box<Lu>),
}

/// What gathering and ordering a matrix take, before the size of its factors is known.
const BYTES_PER_ENTRY: usize = 28;

/// Without assembling those of a matrix-free form.
fn entry_count(system: &System) -> usize {
    let count = |term: &Term| match term.operator.matrix_free() {
        Some(form) => form.estimated_entry_count(),
        None => term.matrix().entry_count(),
    };
    system.terms.iter().map(count).sum()
}

/// Whether no block is left out because it mirrors another.
fn has_both_triangles(system: &System) -> bool {
    let is_there = |block: [usize; 2]| system.terms.iter().any(|term| term.block == block);
    system.terms.iter().all(|term| is_there([term.block[1], term.block[0]]))
}

impl DirectSolver {
    /// LDLᵀ without pivoting, for symmetric systems that are definite or quasi-definite. It reads only
    /// the lower triangle.
    pub fn symmetric() -> Self {
        Self::new(Method::Symmetric)
    }

    /// LDLᵀ with the factors rounded to single precision. As a preconditioner it is as good as
    /// [`symmetric`](Self::symmetric), and up to twice as fast.
    pub fn approximate() -> Self {
        Self::new(Method::Approximate)
    }

    /// LU with partial pivoting, for any system.
    pub fn general() -> Self {
        Self::new(Method::General)
    }

    fn new(method: Method) -> Self {
        Self {
            method,
            memory_limit: None,
            analysis: None,
            dependence: Dependence::default(),
            is_ready: false,
        }
    }

    /// Refuses LDLᵀ factors larger than this. The default is the memory available, where that is known.
    #[must_use]
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Factorises a system, unless it leaves a constant or a rigid motion free. [`symmetric`](Self::symmetric) warns of one that is not.
    pub fn factor(&mut self, system: &System) -> Result<()> {
        self.factor_as_given(system)?;
        if has_both_triangles(system) {
            system.check_is_held().inspect_err(|_| self.is_ready = false)?;
        }
        if self.method == Method::Symmetric && has_both_triangles(system) && !system.is_symmetric() {
            warn_once(
                "`DirectSolver::symmetric()` was given a system that is not symmetric, and solves another; use \
                 `DirectSolver::general()`"
                    .into(),
            );
        }
        Ok(())
    }

    /// A preconditioner may well be made from the lower triangle alone.
    fn factor_as_given(&mut self, system: &System) -> Result<()> {
        self.is_ready = false;
        self.dependence = Dependence::of(system);
        match Reduced::of(system)? {
            Some(reduced) => self.factor_reduced(&reduced.system()?),
            None => self.factor_reduced(system),
        }
    }

    fn factor_reduced(&mut self, system: &System) -> Result<()> {
        if system.communicator().size() > 1 {
            return Err(Error::invalid("a system on a distributed mesh needs `Petsc`"));
        }
        system.check_entries()?;
        let (numbers, count) = system.free_numbers();
        if self.analysis.is_none() && self.memory_limit.is_none() {
            memory::check(BYTES_PER_ENTRY * entry_count(system), count, None)?;
        }
        let (matrix, factors) = match self.analysis.take().filter(|(matrix, _)| matrix.fits(system, &numbers))
        {
            Some(kept) => self.analysis.insert(kept),
            None => {
                let matrix = Compressed::new(system, numbers, count, self.is_symmetric())?;
                let factors = match self.method {
                    Method::General => Factors::Lu(Box::new(Lu::analyse(&matrix)?)),
                    method => Factors::Ldlt(Box::new(Ldlt::analyse(
                        &matrix,
                        system.dim(),
                        method == Method::Approximate,
                        self.memory_limit,
                    )?)),
                };
                self.analysis.insert((matrix, factors))
            }
        };
        let values = matrix.scaled_values(system)?;
        match factors {
            Factors::Ldlt(factors) => factors.factor(matrix.with(&values))?,
            Factors::Lu(factors) => factors.factor(matrix.with(&values))?,
        }
        self.is_ready = true;
        Ok(())
    }

    /// Replaces a residual by the correction that cancels it. That is zero where unknowns are held, so
    /// add it to a guess on which the constraints have been [imposed](crate::Constraints::impose).
    ///
    /// # Panics
    /// If there is no factorisation, or the length is not that of its system.
    pub fn solve(&self, vector: &mut [f64]) {
        let Some((matrix, factors)) = self.analysis.as_ref().filter(|_| self.is_ready) else {
            panic!("`solve` needs a successful `factor`")
        };
        let mut free = self.restrict(matrix, vector);
        match factors {
            Factors::Ldlt(factors) => factors.solve(&mut free),
            Factors::Lu(factors) => factors.solve(&mut free),
        }
        matrix.extend(&free, vector);
        self.dependence.spread(vector);
    }

    fn restrict(&self, matrix: &Compressed, residual: &[f64]) -> Vec<f64> {
        if self.dependence.is_empty() {
            return matrix.restrict(residual);
        }
        let mut condensed = residual.to_vec();
        self.dependence.condense(&mut condensed);
        matrix.restrict(&condensed)
    }

    /// After a symmetric factorisation, the number of the system's negative eigenvalues.
    pub fn negative_eigenvalues(&self) -> Option<usize> {
        self.ldlt().map(Ldlt::negative_pivots)
    }

    fn ldlt(&self) -> Option<&Ldlt> {
        match &self.analysis {
            Some((_, Factors::Ldlt(factors))) if self.is_ready => Some(factors),
            _ => None,
        }
    }

    pub(super) fn is_symmetric(&self) -> bool {
        self.method != Method::General
    }

    /// A residual with no pattern, whose entries are alike in the scaling of the factors.
    pub(super) fn noisy_residual(&self) -> Vec<f64> {
        self.analysis.as_ref().map_or_else(Vec::new, |(matrix, _)| matrix.noisy_residual())
    }

    /// The size of a solution in the scaling of the factors.
    pub(super) fn solution_norm(&self, solution: &[f64]) -> f64 {
        self.analysis.as_ref().map_or(f64::NAN, |(matrix, _)| matrix.solution_norm(solution))
    }

    /// The size of a residual in the scaling of the factors, which does not depend on its units.
    pub(super) fn residual_norm(&self, residual: &[f64]) -> f64 {
        self.analysis
            .as_ref()
            .map_or(f64::NAN, |(matrix, _)| super::vectors::norm(&self.restrict(matrix, residual)))
    }
}

impl Preconditioner for DirectSolver {
    fn prepare(&mut self, system: &System) -> Result<()> {
        self.factor_as_given(system)
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        let (matrix, _) = self.analysis.as_ref().filter(|_| self.is_ready).ok_or_else(unprepared)?;
        check_len(vector, matrix.unknown_count())?;
        self.solve(vector);
        Ok(())
    }

    /// The cost comes from operation counts, not from a clock, so that decisions based on it can be repeated.
    fn cost_in_iterations(&self) -> f64 {
        self.ldlt().map_or(50.0, Ldlt::cost_in_iterations)
    }
}

impl std::fmt::Debug for DirectSolver {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("DirectSolver").field("is_ready", &self.is_ready).finish_non_exhaustive()
    }
}
