//! The instructions of the stack machine, and the variables that they read.

use super::functions::Comparison;

/// The variables of position and time, in the order in which evaluation takes them. A model's own follow.
pub(super) const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];
pub(super) const TIME: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Number(f64),
    Variable(usize),
    /// An index into `UNARY`.
    Unary(usize),
    /// An index into `BINARY`.
    Binary(usize),
    /// `chained` leaves the right operand on the stack, for the next link of `a < b < c`.
    Compare {
        how: Comparison,
        chained: bool,
        positional: bool,
    },
    /// Condition, value if true, value if false.
    Select,
}

pub(super) fn reads_position(code: &[Op]) -> bool {
    code.iter().any(|op| matches!(op, Op::Variable(0..TIME)))
}
