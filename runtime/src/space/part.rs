//! One family of a space: its nodes, and the numbers of its unknowns.

use std::{ops::Range, sync::Arc};

use poroform_elements::{CellKind, Part};

use super::sharing::Sharing;
use super::{ABSENT, NodeMap};
use crate::mesh::FacetSet;

#[derive(Clone)]
pub(crate) struct SpacePart {
    pub part: Part,
    /// The member of a mixed element that it belongs to.
    pub member: usize,
    pub nodes: Arc<NodeMap>,
    pub sharing: Option<Arc<Sharing>>,
    /// The facets across which its functions may jump.
    pub cut: Option<FacetSet>,
    /// The facets that a family on facets is kept to, unless it has all.
    pub support: Option<FacetSet>,
    pub components: usize,
    /// The part's first unknown.
    pub start: usize,
}

impl SpacePart {
    pub fn unknowns(&self) -> Range<usize> {
        self.start..self.start + self.nodes.count * self.components
    }

    pub fn node_unknowns(&self, node: u32) -> Range<usize> {
        self.start + node as usize * self.components..self.start + (node as usize + 1) * self.components
    }

    /// The nodes whose rows this rank assembles.
    pub fn rows(&self) -> &NodeMap {
        self.sharing.as_ref().map_or(&self.nodes, |sharing| &sharing.rows)
    }

    /// The degree of a rule for the products of a member's functions.
    pub fn mass_degree(parts: &[Self], cell: CellKind) -> usize {
        let highest = parts.iter().map(|part| part.part.polynomial_degree(cell)).max().unwrap_or(0);
        let of_volume = if cell.is_simplex() { 0 } else { cell.dim() - 1 };
        parts[0].part.rule().unwrap_or(2 * highest + of_volume)
    }

    pub fn unknown(&self, node: u32, component: usize) -> Option<usize> {
        (node != ABSENT).then(|| self.start + node as usize * self.components + component)
    }
}
