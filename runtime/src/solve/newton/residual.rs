//! A residual that brings its own Jacobian.

use crate::Result;
use crate::assembly::Matrix;
use crate::space::{Element, Field};

/// A nonlinear problem for [`Newton::solve_form`](crate::Newton::solve_form).
///
/// [`forms!`](crate::forms) implements it for a linear form if exactly one form of its module is its `derivative` by a
/// coefficient in its test space.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no Jacobian",
    note = "declare exactly one `form jacobian = derivative(residual, u);`, with `u` in the test space"
)]
pub trait Residual {
    /// The element of the unknown.
    type Element: Element;

    /// Where to start.
    fn guess(&self) -> &Field<Self::Element>;

    /// The residual with this field for the unknown.
    fn residual_at(&self, field: &Field<Self::Element>) -> Result<Vec<f64>>;

    /// Overwrites a matrix with the Jacobian there.
    fn jacobian_at(&self, field: &Field<Self::Element>, matrix: &mut Matrix) -> Result<()>;
}
