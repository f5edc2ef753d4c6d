//! Sets of cells and of facets, which the regions of a form are bound to.

use std::{fmt, sync::Arc};

use super::{Mesh, Side};
use crate::{Error, Result, memo::Memo};

#[derive(Default)]
struct Members {
    indices: Vec<usize>,
    memo: Memo,
}

/// Some cells of a mesh. Clones share their data; keep a set to reuse what assembly learnt about it.
#[derive(Clone)]
pub struct CellSet {
    mesh: Mesh,
    members: Arc<Members>,
}

/// Some facets of a mesh. Clones share their data; keep a set to reuse what assembly learnt about it.
///
/// Filters and differences keep a choice of sides. A union keeps that of both sets, and fails if it cannot.
#[derive(Clone)]
pub struct FacetSet {
    mesh: Mesh,
    members: Arc<Members>,
    plus: Option<CellSet>,
    /// Whether the user lets either cell be `'+'`.
    takes_any_side: bool,
    two_sided: bool,
    /// The cells from which `ds` visits it, unless from all.
    viewers: Option<CellSet>,
}

macro_rules! set_methods {
    ($set:ident, $items:literal) => {
        impl $set {
            #[doc = concat!("The numbers of the ", $items, ", in order.")]
            pub fn indices(&self) -> &[usize] {
                &self.members.indices
            }

            #[doc = concat!("The number of ", $items, ".")]
            pub fn len(&self) -> usize {
                self.indices().len()
            }

            /// Whether the set is empty.
            pub fn is_empty(&self) -> bool {
                self.indices().is_empty()
            }

            #[doc = concat!("Whether `index` is one of the ", $items, ".")]
            pub fn contains(&self, index: usize) -> bool {
                self.indices().binary_search(&index).is_ok()
            }

            #[doc = concat!("The ", $items, " for whose number `keep` holds.")]
            pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
                self.with(self.indices().iter().copied().filter(|&index| keep(index)).collect())
            }

            #[doc = concat!("The ", $items, " in either set, which must be of one mesh.")]
            pub fn union(&self, other: &Self) -> Result<Self> {
                self.mesh.check_same(&other.mesh, "the second set")?;
                self.with([self.indices(), other.indices()].concat()).reconciled(self, other)
            }

            #[doc = concat!("The ", $items, " that are not in `other`, which must be of the same mesh.")]
            pub fn difference(&self, other: &Self) -> Result<Self> {
                self.mesh.check_same(&other.mesh, "the second set")?;
                Ok(self.filter(|index| !other.contains(index)))
            }

            /// The mesh that the set belongs to.
            pub fn mesh(&self) -> &Mesh {
                &self.mesh
            }

            pub(crate) fn memo(&self) -> &Memo {
                &self.members.memo
            }

            fn with(&self, mut indices: Vec<usize>) -> Self {
                indices.sort_unstable();
                indices.dedup();
                let mut set = self.clone();
                set.members = Arc::new(Members { indices, memo: Memo::default() });
                set
            }
        }

        impl fmt::Debug for $set {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                write!(f, "{} of {} {}", stringify!($set), self.len(), $items)
            }
        }
    };
}

set_methods!(CellSet, "cells");
set_methods!(FacetSet, "facets");

impl CellSet {
    pub(super) fn new(mesh: &Mesh, indices: Vec<usize>) -> Self {
        Self { mesh: mesh.clone(), members: Arc::default() }.with(indices)
    }

    /// The facets around these cells, with the cells on the `'+'` side.
    pub fn boundary(&self) -> FacetSet {
        let facets = self.indices().iter().flat_map(|&cell| self.mesh.cell_facets(cell));
        let facets = facets.filter(|&facet| self.cells_at(self.mesh.listed_facet(facet)) == 1).collect();
        FacetSet { plus: Some(self.clone()), ..FacetSet::new(&self.mesh, facets) }
    }

    fn reconciled(self, _: &Self, _: &Self) -> Result<Self> {
        Ok(self)
    }

    fn cells_at(&self, facet: usize) -> usize {
        let (first, second) = self.mesh.facet_cells(facet);
        [first].into_iter().chain(second).filter(|&cell| self.contains(cell)).count()
    }
}

impl FacetSet {
    pub(super) fn new(mesh: &Mesh, mut indices: Vec<usize>) -> Self {
        indices.retain(|&facet| !mesh.is_cut(facet));
        indices.iter_mut().for_each(|facet| *facet = mesh.listed_facet(*facet));
        let members = Arc::default();
        Self {
            mesh: mesh.clone(),
            members,
            plus: None,
            takes_any_side: false,
            two_sided: false,
            viewers: None,
        }
        .with(indices)
    }

    /// The facets of this set between two cells, as `dS` needs.
    pub fn interior(&self) -> Self {
        self.filter(|facet| self.mesh.facet_cells(facet).1.is_some())
    }

    /// The facets of this set on the boundary of the mesh, as `ds` needs.
    pub fn exterior(&self) -> Self {
        self.filter(|facet| self.mesh.facet_cells(facet).1.is_none())
    }

    /// This set with `cells` on the `'+'` side. Exactly one cell of each facet must be among them.
    pub fn with_plus_side(&self, cells: &CellSet) -> Result<Self> {
        self.mesh.check_same(&cells.mesh, "the set of cells")?;
        if let Some(&facet) = self.indices().iter().find(|&&facet| cells.cells_at(facet) != 1) {
            let sides = ["neither side", "", "both sides"][cells.cells_at(facet)];
            let near = self.mesh.facet_centroid(facet);
            let near = &near[..self.mesh.dim()];
            return Err(Error::invalid(format!("the '+' cells lie on {sides} of the facet near {near:?}")));
        }
        Ok(Self { plus: Some(cells.clone()), ..self.filter(|_| true) })
    }

    /// This set, for an integral that depends on which cell is `'+'` but is as good with either, as an alternating
    /// flux is. Unless the set has chosen already, `'+'` is the cell with the lower number.
    pub fn with_any_plus_side(&self) -> Self {
        Self { takes_any_side: true, ..self.filter(|_| true) }
    }

    /// This set as a crack: `ds` then visits an interior facet twice, once from each of its cells.
    pub fn both_sides(&self) -> Self {
        Self { two_sided: true, ..self.filter(|_| true) }
    }

    /// The facets of this set that touch some cells, for `ds` to visit from those cells alone. So an interior facet can be
    /// the boundary of a part of the mesh, with the normal out of that part.
    pub fn seen_from(&self, cells: &CellSet) -> Self {
        Self {
            two_sided: true,
            viewers: Some(cells.clone()),
            ..self.filter(|facet| cells.cells_at(facet) > 0)
        }
    }

    pub(crate) fn is_seen_from(&self, cell: usize) -> bool {
        self.viewers.as_ref().is_none_or(|cells| cells.contains(cell))
    }

    /// The union of two sets, with the sides that each of them chose.
    fn reconciled(self, first: &Self, second: &Self) -> Result<Self> {
        if first.viewers.as_ref().map(CellSet::indices) != second.viewers.as_ref().map(CellSet::indices) {
            return Err(Error::invalid("these sets are seen from different cells; join them first"));
        }
        let plus = match (&first.plus, &second.plus) {
            (Some(a), Some(b)) => Some(a.union(b)?),
            (a, b) => a.clone().or(b.clone()),
        };
        let takes_any_side = [first, second].iter().all(|set| set.has_chosen_sides())
            && (first.takes_any_side || second.takes_any_side);
        let union = Self { plus, takes_any_side, two_sided: first.two_sided || second.two_sided, ..self };
        let agrees = |set: &Self| {
            set.plus.is_none() || set.indices().iter().all(|&facet| set.sides(facet) == union.sides(facet))
        };
        if agrees(first) && agrees(second) {
            return Ok(union);
        }
        Err(Error::invalid(
            "the '+' sides of these sets clash; bind them to two regions, or join their cells first",
        ))
    }

    /// Whether no facet's `'+'` side is left to the numbering of the cells.
    pub(crate) fn has_chosen_sides(&self) -> bool {
        struct AreChosen(bool);
        self.memo().get(0, || AreChosen(self.indices().iter().all(|&facet| self.has_chosen_side(facet)))).0
    }

    pub(crate) fn has_chosen_side(&self, facet: usize) -> bool {
        let is_exterior = self.mesh.facet_cells(facet).1.is_none();
        is_exterior || self.takes_any_side || self.plus.as_ref().is_some_and(|plus| plus.cells_at(facet) == 1)
    }

    pub(crate) fn is_two_sided(&self) -> bool {
        self.two_sided
    }

    /// The `'+'` and `'-'` sides of a facet.
    pub(crate) fn sides(&self, facet: usize) -> (Side, Option<Side>) {
        match (self.mesh.sides(facet), &self.plus) {
            ((first, Some(second)), Some(plus)) if plus.contains(second.cell as usize) => {
                (second, Some(first))
            }
            (sides, _) => sides,
        }
    }
}

impl Mesh {
    /// The cells for whose number `keep` holds.
    pub fn cells_where(&self, mut keep: impl FnMut(usize) -> bool) -> CellSet {
        CellSet::new(self, (0..self.cell_count()).filter(|&cell| keep(cell)).collect())
    }

    /// The facets for whose number `keep` holds.
    pub fn facets_where(&self, mut keep: impl FnMut(usize) -> bool) -> FacetSet {
        let listed = (0..self.facet_count()).filter(|&facet| self.listed_facet(facet) == facet);
        FacetSet::new(self, listed.filter(|&facet| keep(facet)).collect())
    }

    /// All exterior facets.
    pub fn boundary(&self) -> FacetSet {
        self.facets_where(|facet| self.facet_cells(facet).1.is_none())
    }

    pub(crate) fn check_same(&self, other: &Self, what: impl fmt::Display) -> Result<()> {
        if self.is(other) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "{what} belongs to another mesh; make all spaces, fields and sets from one `Mesh`"
        )))
    }
}
