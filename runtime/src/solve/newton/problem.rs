//! What Newton's method needs of a problem.

pub const NEWTON: &str = "Newton's method";

/// Equations for [`Newton::solve_problem`](crate::Newton::solve_problem). The problem keeps the iterate, and solves
/// its own linear systems, so it may have any number of fields and any kind of Jacobian.
pub trait NonlinearProblem {
    /// What its own work fails with.
    type Error: From<crate::Error>;

    /// Linearises at the iterate, and solves for a step.
    fn propose(&mut self, request: Request) -> Result<Proposal, Self::Error>;

    /// Moves the iterate to a share of the way along the last step. A problem whose proposals have a
    /// [`Descent`] says what it finds there, and may be asked again with another share.
    fn advance(&mut self, length: f64) -> Result<Option<Reached>, Self::Error>;

    /// The name of the method in messages. With a Jacobian that leaves terms out, it is not Newton's.
    fn method(&self) -> &str {
        NEWTON
    }
}

/// How well a step needs to be found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The linear solve need lower its error by this factor only.
    pub forcing: f64,
    /// Whether the last step was so small that its Jacobian will do again.
    pub may_keep_jacobian: bool,
}

/// A step of Newton's method.
#[derive(Clone, Debug)]
pub struct Proposal {
    /// The size of each quantity in the step, such as a field.
    pub changes: Vec<f64>,
    /// The size that each change is measured against.
    pub sizes: Vec<f64>,
    /// With this, a line search makes the residual fall. Without it, a step that is not much shorter than the one
    /// before is halved, which suits a linear solver that minimises the error and not the residual.
    pub descent: Option<Descent>,
    /// Whether the equations have just become others, as when a well meets a limit. Earlier steps then say nothing.
    pub has_switched: bool,
}

/// The residual at the start of a step, in a norm that weighs each equation by the size of its terms.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    /// The residual's norm at the first guess, with the present weights.
    pub first: f64,
    /// The residual's norm at the iterate.
    pub before: f64,
    /// The residual's norm at the iterate with no weights, for messages.
    pub unweighted: f64,
    /// Whether the norm must fall. It need not in a step that also moves the boundary.
    pub is_required: bool,
}

/// Where a part of a step leads.
#[derive(Clone, Debug)]
pub struct Reached {
    /// In the norm of the step's [`Descent`].
    pub residual: f64,
    /// Whether the equations that have no weight in that norm are met.
    pub is_whole_residual: bool,
    /// The size of each quantity.
    pub sizes: Vec<f64>,
    /// Whether the iterate obeys all constraints.
    pub has_arrived: bool,
}

impl Proposal {
    /// The largest change as a share of its size, or NaN if any is that.
    pub(super) fn relative_change(&self) -> f64 {
        let shares = self.changes.iter().zip(&self.sizes).map(|(change, size)| change / size);
        shares.fold(0.0, |largest, share| if share > largest || share.is_nan() { share } else { largest })
    }
}
