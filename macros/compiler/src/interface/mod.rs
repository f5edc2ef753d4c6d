//! Stage 3: settles what users see of a form, before anything is optimised.

mod form;
mod inputs;
mod linearised;
mod selection;

pub use form::{Instance, Interface, forms};
pub use inputs::required_inputs;
pub use linearised::{Linearised, linearised};
pub use selection::Selection;
