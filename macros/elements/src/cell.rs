//! The kinds of cell.

use std::fmt;

/// The shape of a mesh's cells. Vertices are numbered as in Gmsh and VTK.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CellKind {
    /// A line segment.
    Interval,
    /// A triangle.
    Triangle,
    /// A tetrahedron.
    Tetrahedron,
    /// A convex quadrilateral, with its vertices in order around it.
    Quadrilateral,
    /// A hexahedron: four vertices around one face, then the four opposite them.
    Hexahedron,
}

impl CellKind {
    /// The number of space dimensions.
    pub const fn dim(self) -> usize {
        match self {
            Self::Interval => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron | Self::Hexahedron => 3,
        }
    }

    /// Whether this is an interval, a triangle or a tetrahedron.
    pub const fn is_simplex(self) -> bool {
        matches!(self, Self::Interval | Self::Triangle | Self::Tetrahedron)
    }

    /// The number of vertices of a cell.
    pub const fn vertex_count(self) -> usize {
        if self.is_simplex() { self.dim() + 1 } else { 1 << self.dim() }
    }

    /// The number of vertices of one facet.
    pub const fn facet_vertex_count(self) -> usize {
        if self.is_simplex() { self.dim() } else { 1 << (self.dim() - 1) }
    }
}

impl fmt::Display for CellKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}
