//! The part of a material value that one entry gives.

use crate::case::Item;
use crate::keys::Key;

/// A value, and the cells of the whole mesh in which no later entry overrides it.
pub(super) struct Layer<'a> {
    pub key: Key,
    pub item: Item<'a>,
    pub entry: usize,
    pub cells: Vec<usize>,
}
