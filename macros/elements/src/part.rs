//! The description of an element that compiler and runtime agree on.

use crate::families::{BUBBLE, CG, DG, FACET_QUADRATURE, QUADRATURE, max_lagrange_degree};
use crate::{Basis, CellKind, Derivative, Family};

/// The most entries along one axis of a vector or matrix.
pub const MAX_AXIS_LEN: usize = 24;

/// How copies of a family are arranged. An axis of no stated length has one entry for each dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Shape {
    /// One copy.
    Single,
    /// A vector.
    Vector(Option<usize>),
    /// A square matrix, by rows.
    Tensor(Option<usize>),
    /// A symmetric matrix, by the rows of its upper triangle.
    Symmetric(Option<usize>),
}

impl Shape {
    /// Its spelling in forms, and the name of its type. A single copy has none.
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "",
            Self::Vector(_) => "Vector",
            Self::Tensor(_) => "Tensor",
            Self::Symmetric(_) => "SymmetricTensor",
        }
    }

    /// The length of its axes, unless they are those of space.
    pub fn stated_len(self) -> Option<usize> {
        match self {
            Self::Single => None,
            Self::Vector(len) | Self::Tensor(len) | Self::Symmetric(len) => len,
        }
    }
}

/// One family within an element. Enriched and mixed elements have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part {
    /// Its family.
    pub family: Family,
    /// The number after the family's name, or zero.
    pub degree: usize,
    /// Its copies.
    pub shape: Shape,
}

impl Part {
    /// The part that holds vertex positions: geometry is a field like any other.
    pub const GEOMETRY: Self = Self { family: CG, degree: 1, shape: Shape::Vector(None) };

    /// One copy of a family.
    pub const fn new(family: Family, degree: usize) -> Self {
        Self { family, degree, shape: Shape::Single }
    }

    /// The basis that each copy has.
    pub fn basis(self, cell: CellKind) -> Basis {
        (self.family.0.basis)(cell, self.degree)
    }

    /// 0 if its values are scalars, 1 for vectors and 2 for matrices.
    pub fn rank(self) -> usize {
        match self.shape {
            Shape::Single => usize::from(self.family.is_mapped()),
            Shape::Vector(_) => 1,
            Shape::Tensor(_) | Shape::Symmetric(_) => 2,
        }
    }

    /// The length of each axis of a value.
    pub fn axis_len(self, cell: CellKind) -> usize {
        self.shape.stated_len().unwrap_or(cell.dim())
    }

    /// The number of entries of a value.
    pub fn entries(self, cell: CellKind) -> usize {
        self.axis_len(cell).pow(self.rank() as u32)
    }

    /// The number of unknowns at each node.
    pub fn components(self, cell: CellKind) -> usize {
        let len = self.axis_len(cell);
        match self.shape {
            Shape::Single => 1,
            Shape::Vector(_) => len,
            Shape::Tensor(_) => len * len,
            Shape::Symmetric(_) => len * (len + 1) / 2,
        }
    }

    /// The component that holds an entry of a value. In a mapped family that is the entry itself.
    #[inline]
    pub fn component_of(self, cell: CellKind, entry: usize) -> usize {
        let Shape::Symmetric(_) = self.shape else { return entry };
        let len = self.axis_len(cell);
        let row = (entry / len).min(entry % len);
        let column = (entry / len).max(entry % len);
        row * len - row * (row + 1) / 2 + column
    }

    /// The highest degree of its polynomials: in total on a simplex, and in each direction otherwise.
    pub fn polynomial_degree(self, cell: CellKind) -> usize {
        (self.family.0.polynomial_degree)(cell, self.degree)
    }

    /// Whether a reference derivative of every basis function is zero throughout the cell.
    pub fn vanishes(self, cell: CellKind, derivative: Derivative) -> bool {
        let orders = derivative.iter().map(|&order| usize::from(order));
        let order = if cell.is_simplex() { orders.sum() } else { orders.max().unwrap_or(0) };
        self.polynomial_degree(cell) < order
    }

    /// The degree of the only rule at whose points it has values, if it is such a part.
    pub fn rule(self) -> Option<usize> {
        [QUADRATURE, FACET_QUADRATURE].contains(&self.family).then_some(self.degree)
    }

    /// The part at whose nodes an `expression` is evaluated for this one. A mapped family then interpolates that.
    pub fn sampled(self) -> Self {
        match self.family.is_mapped() {
            true => Self { family: DG, degree: self.degree + 1, shape: Shape::Vector(None) },
            false => self,
        }
    }

    /// The highest degree of `CG` and `DG` on a cell.
    pub const fn max_degree(cell: CellKind) -> usize {
        max_lagrange_degree(cell)
    }

    /// Says why it does not exist on a cell.
    pub fn check(self, cell: CellKind) -> Result<(), String> {
        let name = self.family.name();
        let Some(degrees) = self.family.degrees(cell) else {
            return Err(format!(
                "`{name}` is for Triangle and Tetrahedron cells, not for {cell}; `Mesh::to_simplices` cuts boxes into those"
            ));
        };
        match [*degrees.start(), *degrees.end()] {
            _ if degrees.contains(&self.degree) => Ok(()),
            [lowest, highest] if lowest == highest => Err(format!("`{name}` has only degree {lowest}")),
            [lowest, highest] => Err(format!(
                "`{name}` on {cell} cells has degrees {lowest} to {highest}, not {}",
                self.degree
            )),
        }
    }

    /// Says why it cannot be enriched by another part.
    pub fn check_enrichment(self, other: Self, cell: CellKind) -> Result<(), String> {
        let degree = other.polynomial_degree(cell);
        if self.family == CG && other.family == BUBBLE {
            return match self.degree < degree {
                true => Ok(()),
                false => Err(format!("`CG<{}>` holds the bubble of {cell} cells already", self.degree)),
            };
        }
        match self.family == CG && other.family == DG && degree < self.degree {
            true => Ok(()),
            false => {
                Err("an enriched space is `CG<k> + Bubble`, or `CG<k> + DG<m>` with m below k, in that order"
                    .into())
            }
        }
    }
}
