//! What defines a family of elements.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use crate::{Basis, CellKind, Mapping};

/// What two neighbouring cells agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Continuity {
    /// Nothing.
    None,
    /// The unknowns on their facet, but not the whole value there.
    Partial,
    /// The value.
    Full,
    /// Every unknown, with all other cells too.
    Global,
    /// The value, which exists on facets only.
    OnFacets,
}

pub(crate) struct Definition {
    pub name: &'static str,
    pub mapping: Mapping,
    pub continuity: Continuity,
    /// None if it does not exist on a cell. A family that is written without a degree has only zero.
    pub degrees: fn(CellKind) -> Option<RangeInclusive<usize>>,
    /// The highest degree of its polynomials: in total on a simplex, and in each direction otherwise.
    pub polynomial_degree: fn(CellKind, usize) -> usize,
    pub basis: fn(CellKind, usize) -> Basis,
}

/// The degrees of a family that is for triangles and tetrahedra only.
pub(crate) fn on_simplices(cell: CellKind, degrees: RangeInclusive<usize>) -> Option<RangeInclusive<usize>> {
    matches!(cell, CellKind::Triangle | CellKind::Tetrahedron).then_some(degrees)
}

/// One of [`families`](crate::families).
#[derive(Clone, Copy)]
pub struct Family(pub(crate) &'static Definition);

impl Family {
    /// Its spelling in forms, and the name of its type.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Whether a degree follows its name.
    pub fn has_degrees(self) -> bool {
        self.degrees(CellKind::Triangle) != Some(0..=0)
    }

    /// The degrees that the family has on a cell, if it exists there.
    pub fn degrees(self, cell: CellKind) -> Option<RangeInclusive<usize>> {
        (self.0.degrees)(cell)
    }

    /// How its values come from the reference cell.
    pub fn mapping(self) -> Mapping {
        self.0.mapping
    }

    /// Whether its basis functions are vectors. Their unknowns then have directions, and [turn](crate::Turn).
    pub fn is_mapped(self) -> bool {
        self.mapping() != Mapping::Identity
    }

    /// What neighbouring cells agree on.
    pub fn continuity(self) -> Continuity {
        self.0.continuity
    }

    /// Whether its functions have one value on an interior facet.
    pub fn is_continuous(self) -> bool {
        matches!(self.continuity(), Continuity::Full | Continuity::Global)
    }

    /// Whether its functions exist on facets only.
    pub fn is_on_facets(self) -> bool {
        self.continuity() == Continuity::OnFacets
    }

    /// Whether each cell has its nodes to itself, wherever they lie.
    pub fn is_broken(self) -> bool {
        self.continuity() == Continuity::None
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Family {}

impl PartialOrd for Family {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Family {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name().cmp(other.name())
    }
}

impl Hash for Family {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
