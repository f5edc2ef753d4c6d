//! The linear solves of a coupled model: the choice of a method, its preconditioners, and when to renew or change them.

mod choice;
mod constants;
mod fallback;
mod method;
mod preconditioners;
mod problem;
mod recycling;
mod single;
mod solver;
mod staleness;
mod upgrade;

pub(super) use constants::ConstantsSolver;
pub use method::Method;
pub(super) use problem::Condensed;
pub(super) use recycling::Recycled;
pub(super) use single::project;
pub(super) use solver::LinearSolver;
