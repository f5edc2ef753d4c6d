//! One checked variant of a module: its inputs, its forms and their integrals.

use poroform_elements::{CellKind, Part};

use super::{Expr, Expressions, Role};
use crate::parse::ast;

/// A module for one choice of cell and spaces.
pub struct Variant {
    /// The cell.
    pub cell: CellKind,
    /// For each list of spaces in the `for` clause, the entry chosen.
    pub choices: Vec<usize>,
    /// Everything declared. The order is the same in every variant.
    pub inputs: Vec<Input>,
    /// The nodes of all integrands.
    pub expressions: Expressions,
    /// The forms and pointwise expressions, in order.
    pub forms: Vec<Form>,
    pub(crate) exported: Vec<Exported>,
}

/// A `pub fn` or a `pointwise`: some values that follow from constants alone.
pub(crate) struct Exported {
    pub item: usize,
    /// The constants among the inputs that it takes, in order.
    pub parameters: Vec<usize>,
    /// The entries of all its results in turn, and the shape of each result.
    pub entries: Vec<Expr>,
    pub shapes: Vec<Vec<usize>>,
}

/// A declared name, or an argument that `derivative` or `adjoint` introduced.
#[derive(Clone)]
pub struct Input {
    /// The user's name for it.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// The parts of its element, for a field.
    pub parts: Vec<Part>,
    /// The rank of a constant or function.
    pub rank: usize,
    /// How many numbers a law takes and gives.
    pub lens: [usize; 2],
    pub(crate) space: Option<ast::Space>,
    /// The item that declares it, and its name there.
    pub(crate) declaration: Option<(usize, ast::Name)>,
}

impl Input {
    /// Whether the user declared it. Operators on forms make others.
    pub fn is_declared(&self) -> bool {
        self.declaration.is_some()
    }
}

/// A sum of integrals of one arity.
pub struct Form {
    /// The user's name for it.
    pub name: String,
    /// Its test function, as an index into the inputs.
    pub test: Option<usize>,
    /// Its trial function.
    pub trial: Option<usize>,
    /// One for each measure, region and chosen degree.
    pub integrals: Vec<Integral>,
    /// Whether it gets matrix-free kernels too.
    pub is_operator: bool,
    /// The form, and the whole coefficient, that it is the `derivative` of and by.
    pub(crate) derivative_of: Option<(usize, usize)>,
}

/// Where an integrand is summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// `dx`
    Cell,
    /// `ds`
    Exterior,
    /// `dS`
    Interior,
}

impl Measure {
    /// Its spelling in a form.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cell => "dx",
            Self::Exterior => "ds",
            Self::Interior => "dS",
        }
    }

    /// Whether it is `ds` or `dS`.
    pub fn is_on_facets(self) -> bool {
        matches!(self, Self::Exterior | Self::Interior)
    }
}

/// An integrand with its measure.
pub struct Integral {
    /// Cells or facets.
    pub measure: Measure,
    /// The input that names the region, unless it is the whole mesh.
    pub region: Option<usize>,
    /// The quadrature degree, chosen or estimated.
    pub degree: usize,
    /// Whether the rule is that of the vertices instead.
    pub is_at_vertices: bool,
    /// For an `expression`: the part whose nodes are the points instead, with unit weights.
    pub nodes: Option<Part>,
    /// Whether continuous fields have one value on an interior facet. They have two where their space is cut.
    pub is_continuous: bool,
    /// A scalar.
    pub integrand: Expr,
}
