//! The keys of `[solver]`, and what they say.

use poroform::{Communicator, Petsc};

use crate::case::{InputError, Origin};
use crate::input::{Input, Time};
use crate::keys::{Key, Range};
use crate::values::units::Measure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Nonlinear {
    Auto,
    Picard,
    Anderson,
    Newton,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Linear {
    Auto,
    Direct,
    Iterative,
    Petsc,
}

const NONLINEAR_METHODS: [(&str, Nonlinear); 4] = [
    ("auto", Nonlinear::Auto),
    ("picard", Nonlinear::Picard),
    ("anderson", Nonlinear::Anderson),
    ("newton", Nonlinear::Newton),
];
const LINEAR_METHODS: [(&str, Linear); 4] = [
    ("auto", Linear::Auto),
    ("direct", Linear::Direct),
    ("iterative", Linear::Iterative),
    ("petsc", Linear::Petsc),
];

crate::keys! {
    /// The method for a step's nonlinear equations.
    NONLINEAR = Key::choice("solver.nonlinear", &NONLINEAR_METHODS).may_change_on_resuming();
    /// The method for the linear ones.
    LINEAR = Key::choice("solver.linear", &LINEAR_METHODS).may_change_on_resuming();
    /// The relative error at which they stop.
    TOLERANCE = Key::number("solver.tolerance", Measure::RATIO)
        .within(Range::OPEN_FRACTION)
        .default(1e-8)
        .may_change_on_resuming();
    /// The most nonlinear iterations of one method, in one attempt at a step.
    MAX_ITERATIONS = Key::count("solver.max_iterations")
        .within(Range::ANY.at_least(1.0).at_most(1e6).called("from 1 to the iteration limit of 1000000"))
        .default(100.0)
        .may_change_on_resuming();
}

/// How a case wants its equations solved.
#[derive(Clone, Debug)]
pub struct Settings {
    pub(super) nonlinear: Nonlinear,
    pub(super) linear: Linear,
    /// Where `linear` was chosen, to blame if that solver cannot be had.
    pub(super) linear_origin: Origin,
    pub(super) tolerance: f64,
    pub(super) max_iterations: usize,
    pub(super) time: Time,
    pub(super) dim: usize,
    pub(super) ranks: Communicator,
    pub(super) has_one_matrix: bool,
    pub(super) has_tangents: bool,
}

impl Settings {
    /// The keys of `[solver]`, for a model to [join](crate::join_keys) to its own.
    pub const KEYS: &[Key] = KEYS;

    /// Reads those keys.
    pub fn read(input: &Input) -> Result<Self, InputError> {
        Ok(Self {
            nonlinear: input.choice(NONLINEAR, &NONLINEAR_METHODS)?,
            linear: input.choice(LINEAR, &LINEAR_METHODS)?,
            linear_origin: input.origin(LINEAR),
            tolerance: input.number(TOLERANCE)?,
            max_iterations: input.count(MAX_ITERATIONS)?,
            time: input.time(),
            dim: input.mesh().dim(),
            ranks: input.ranks(),
            has_one_matrix: false,
            has_tangents: false,
        })
    }

    /// Says whether the Jacobian changes with nothing but the step's length. One factorisation may then serve a run.
    #[must_use]
    pub fn with_constant_matrices(self, are_constant: bool) -> Self {
        let has_equal_steps = self.time.growth() == 1.0 && self.time.is_fixed();
        Self { has_one_matrix: are_constant && has_equal_steps, ..self }
    }

    /// Says whether the Jacobian has [tangents](super::Jacobian::add_tangent), which favour a factorisation of the whole.
    #[must_use]
    pub fn with_tangents(self, has_tangents: bool) -> Self {
        Self { has_tangents, ..self }
    }

    /// The relative error at which a step counts as solved.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Whether each row is one step of backward Euler.
    pub fn has_fixed_steps(&self) -> bool {
        self.time.is_fixed()
    }

    /// The time at which the run ends.
    pub fn end_time(&self) -> f64 {
        self.time.end()
    }

    /// The ranks that a case is to run on from a program: all if it asks for PETSc, and else this one alone.
    pub fn ranks_of(case: &crate::case::Case) -> poroform::Result<Communicator> {
        let uses_ranks = Petsc::IS_AVAILABLE && case.has_word(LINEAR, "petsc");
        if uses_ranks { Communicator::world() } else { Ok(Communicator::ALONE) }
    }
}
