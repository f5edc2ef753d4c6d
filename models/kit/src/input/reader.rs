//! Finds the value of a declared key, and reads it as its declaration says.

use crate::case::{Item, Result, Scope};
use crate::keys::{Key, Presence, Range};
use crate::values::units::Measure;

/// A case, seen from its top level or from one entry of a list.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub root: Item<'a>,
    /// With the name of its list.
    pub entry: Option<(&'static str, Item<'a>)>,
}

impl<'a> Reader<'a> {
    /// The table that a key is looked for in, and its path from there.
    fn place(&self, key: &Key) -> (&Item<'a>, &'static str) {
        match &self.entry {
            Some((list, entry)) if *list == key.table_name() => (entry, key.inner_path()),
            _ => (&self.root, key.path),
        }
    }

    /// Its value, unless that is missing or the word for none.
    pub fn find(&self, key: &Key) -> Option<Item<'a>> {
        let (table, path) = self.place(key);
        table.get(path).filter(|item| !key.words.first().is_some_and(|none| item.is_word(none)))
    }

    pub fn require(&self, key: &Key) -> Result<Item<'a>> {
        let (table, path) = self.place(key);
        table.require(path, &key.example_text())
    }

    /// Reads its value, or else turns its default into one.
    pub fn or_default<T>(
        &self,
        key: &Key,
        read: impl FnOnce(Item<'a>) -> Result<T>,
        default: impl FnOnce(f64) -> T,
    ) -> Result<T> {
        match (self.find(key), key.presence) {
            (None, Presence::Default(value)) => Ok(default(value)),
            (None, Presence::First) => Ok(default(0.0)),
            _ => read(self.require(key)?),
        }
    }

    pub fn number(&self, key: &Key, dim: usize) -> Result<f64> {
        self.or_default(key, |item| item.number(self.measure(key, dim)?, key.range), |value| value)
    }

    pub fn count(&self, key: &Key) -> Result<usize> {
        let read = |item: Item| {
            let count = item.count(0)?;
            match key.range.objection(count as f64) {
                Some(cause) => Err(item.error(cause, "give a whole number in that range")),
                None => Ok(count.try_into().unwrap_or(usize::MAX)),
            }
        };
        self.or_default(key, read, |value| value as usize)
    }

    pub fn measure(&self, key: &Key, dim: usize) -> Result<Measure> {
        let measure = if key.is_per_thickness { key.measure.in_dimension(dim) } else { key.measure };
        match key.density.and_then(|density| self.root.get(density)) {
            Some(density) => Ok(measure.or_volume(density.number(Measure::DENSITY, Range::POSITIVE)?)),
            None => Ok(measure),
        }
    }
}

/// What a key's value may depend on, on a mesh with the scope `space`.
pub(super) fn scope_of(key: &Key, space: Scope) -> Scope {
    let is_in_space = key.is_in_space || key.table_name() == "material";
    Scope { dim: if is_in_space { space.dim } else { 0 }, time: key.timing.is_some(), ..space }
}
