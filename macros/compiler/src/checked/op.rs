//! The operations that checked expressions are made of.

use poroform_elements::Part;

use super::{Math, Role};

/// A side of a facet. Cells and exterior facets have only `Plus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Side {
    /// `'+'`
    Plus,
    /// `'-'`
    Minus,
}

/// A scalar that the mesh determines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are those of the language")]
pub enum Geometry {
    Position(usize),
    Normal(usize),
    /// An entry of the projection onto the facet.
    AlongFacet([usize; 2]),
    CellVolume,
    CellDiameter,
    Circumradius,
    FacetArea,
}

/// What a node does with its operands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the fields index the variant's inputs, their parts and their components")]
pub enum Op {
    Number(f64),
    /// A component of one part of a test function, a trial function or a coefficient.
    Field {
        input: usize,
        role: Role,
        part: usize,
        component: usize,
        /// The description of the part.
        element: Part,
    },
    Constant {
        input: usize,
        component: usize,
    },
    Function {
        input: usize,
        component: usize,
    },
    Geometry(Geometry),
    Add,
    Multiply,
    Divide,
    Math(Math),
    /// The second operand where the first is not zero, and else the third.
    Select,
    /// The derivative along an axis.
    Dx(usize),
    Restrict(Side),
    CellAverage,
    /// Its operand, as a node of its own that `Partial` can name.
    Variable,
    /// The derivative of the first operand with respect to the second.
    Partial,
    /// The derivative with respect to the coefficient `field`, in the direction of another field.
    Gateaux {
        field: usize,
        direction: usize,
        role: Role,
        parts: VariedParts,
    },
    /// A number that a `Solve` finds.
    Unknown,
    /// The values at which some residuals vanish. Its operands are the unknowns, their guesses, and the residuals.
    Solve,
    /// The principal values, largest first, of a symmetric matrix of so many rows. Its operands are all entries.
    Principal(usize),
    /// An entry of the matrix that has the axes of its first operand, a `Principal`, and the others as principal values.
    Spectral([usize; 2]),
    /// The values of a closure of its operands.
    Law {
        input: usize,
    },
    /// One of the values of a `Solve`, a `Principal` or a `Law`.
    Member(usize),
}

/// Which parts of a field a derivative varies: all, or those of one member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariedParts {
    pub(crate) first: usize,
    pub(crate) count: usize,
    /// The part of the direction that varies the first.
    pub(crate) first_of_direction: usize,
}

impl VariedParts {
    /// The part of the direction that varies one of the field, if any does.
    pub fn direction_of(self, part: usize) -> Option<usize> {
        let offset = part.checked_sub(self.first).filter(|&offset| offset < self.count)?;
        Some(self.first_of_direction + offset)
    }
}

impl Op {
    /// The input that this node itself brings in.
    pub(crate) fn input(self) -> Option<usize> {
        match self {
            Self::Field { input, .. }
            | Self::Constant { input, .. }
            | Self::Function { input, .. }
            | Self::Law { input } => Some(input),
            Self::Gateaux { direction, .. } => Some(direction),
            _ => None,
        }
    }
}
