//! The roles that the inputs of a form can have.

/// What an input is to a form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    /// The function that rows belong to.
    Test,
    /// The function that columns belong to.
    Trial,
    /// A field.
    Coefficient,
    /// Numbers given at run time.
    Constant,
    /// A closure of position.
    Function,
    /// A closure of some numbers, which gives others and their derivatives.
    Law,
    /// A set of cells or facets.
    Region,
}
