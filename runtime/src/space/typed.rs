//! Spaces whose element is part of their type.

use std::{fmt, marker::PhantomData, ops::Deref};

use super::{AnySpace, Dynamic, Element};
use crate::Result;
use crate::mesh::{CellSet, Mesh};

/// The functions of an element on a mesh. Clones share their data.
///
/// A space has one *part* for each family in its element: two for `EG<1>`, and three for
/// `(Vector<CG<2>>, EG<1>)`. Unknowns run part by part, then node by node, then by component. The order
/// of the nodes is the runtime's choice, and the same for all unrestricted parts of one family and degree.
#[derive(Clone)]
pub struct Space<E> {
    pub(super) any: AnySpace,
    element: PhantomData<E>,
}

impl<E: Element> Space<E> {
    /// Fails if the mesh's cells do not support the element.
    pub fn new(mesh: &Mesh) -> Result<Self> {
        AnySpace::new(mesh, &E::members()).map(Self::wrap)
    }

    /// The space in which one part keeps only the basis functions of some cells.
    ///
    /// With part 1 of `EG<1>`, only those cells are enriched. A continuous part stays continuous: its
    /// functions fall to zero across the neighbouring cells.
    pub fn restricted(&self, part: usize, cells: &CellSet) -> Result<Self> {
        self.with_part_on(part, cells).map(Self::wrap)
    }

    /// This space, with its element known only at run time.
    pub fn erased(&self) -> Space<Dynamic<E::Value>> {
        Space::wrap(self.any.clone())
    }

    pub(super) fn wrap(any: AnySpace) -> Self {
        Self { any, element: PhantomData }
    }
}

impl<E> Deref for Space<E> {
    type Target = AnySpace;

    fn deref(&self) -> &AnySpace {
        &self.any
    }
}

impl<E> fmt::Debug for Space<E> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.any.fmt(f)
    }
}
