//! A running hash of words, numbers and texts.

use poroform::Mesh;

use crate::values::random::hash;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::input) struct Digest(pub(super) u64);

impl Digest {
    pub fn words(self, words: impl IntoIterator<Item = u64>) -> Self {
        Self(hash(words.into_iter().fold(self.0, hash), u64::MAX))
    }

    /// Keeps ten digits, so that the last bit of a unit conversion seldom counts.
    pub fn numbers(self, numbers: impl IntoIterator<Item = f64>) -> Self {
        self.words(numbers.into_iter().map(|number| ((number + 0.0).to_bits().wrapping_add(1 << 17)) >> 18))
    }

    pub fn text(self, text: &str) -> Self {
        self.words(text.bytes().map(u64::from))
    }

    /// As a checkpoint holds it.
    pub(super) fn named(self, name: &str) -> (String, String) {
        (name.into(), format!("{:016x}", self.0))
    }
}

/// The hash of a facet. It does not depend on the number that the runtime gives the facet.
pub(in crate::input) fn of_facet(mesh: &Mesh, facet: usize) -> u64 {
    mesh.facet_vertices(facet).map(|vertex| hash(0, vertex as u64)).fold(0, u64::wrapping_add)
}
