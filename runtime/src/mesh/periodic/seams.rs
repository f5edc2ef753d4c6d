//! The pairs of facets that a periodic mesh has joined.

use std::collections::BTreeMap;

use poroform_elements::Point;

/// A facet of an original and its copy, which count as one. Each keeps its vertices, and the original lends its number.
#[derive(Clone)]
pub(crate) struct Seam {
    /// The original, and the copy.
    pub facets: [usize; 2],
    /// The vertices of the original, each with its copy.
    pub(super) vertices: Vec<[usize; 2]>,
    /// From the original to the copy.
    pub shift: Point,
}

#[derive(Clone, Default)]
pub(crate) struct Seams {
    pub(super) all: Vec<Seam>,
    /// The seam of each original and of each copy.
    pub(super) of_facets: BTreeMap<usize, usize>,
}
