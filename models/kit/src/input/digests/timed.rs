//! The digest of a key that may vary in time, for any time that a run has reached.
//!
//! It is a sum over places of the place times the value's past. So it does not depend on how places are shared out
//! among entries, and a step has to renew only the terms of tables.

use super::digest::Digest;
use super::past::Past;

#[derive(Clone)]
pub(in crate::input) struct Timed {
    /// The digest of the key's default, which adds nothing.
    of_default: u64,
    /// The sum of the terms that have no table.
    fixed: u64,
    tables: Vec<(Place, Vec<Past>)>,
}

/// Where a value holds: cells, facets or an entry.
#[derive(Clone, Copy)]
pub(in crate::input) struct Place(u64);

impl Place {
    /// A value means the same in each of these, whichever others it is given with.
    pub fn each_of(members: impl IntoIterator<Item = u64>) -> Self {
        Self(members.into_iter().map(|member| Digest::default().words([member]).0).fold(0, u64::wrapping_add))
    }

    /// For a value that belongs to its members as a whole, as a total does.
    pub fn as_a_whole(self) -> Self {
        Self::each_of([self.0])
    }
}

fn of_components(components: &[Past], time: f64) -> u64 {
    Digest::default().words(components.iter().map(|past| past.until(time).0)).0
}

impl Timed {
    pub fn new(default: Option<f64>) -> Self {
        let of_default = default.map_or(0, |value| of_components(&[Past::constant(value)], 0.0));
        Self { of_default, fixed: 0, tables: Vec::new() }
    }

    pub fn add(&mut self, place: Place, components: Vec<Past>) {
        if components.iter().all(|past| matches!(past, Past::Fixed(_))) {
            self.fixed = self.fixed.wrapping_add(self.term(place, &components, 0.0));
        } else {
            self.tables.push((place, components));
        }
    }

    fn term(&self, place: Place, components: &[Past], time: f64) -> u64 {
        place.0.wrapping_mul(of_components(components, time).wrapping_sub(self.of_default))
    }

    pub(super) fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    /// None if the key has had no value but its default.
    pub(super) fn until(&self, time: f64) -> Option<Digest> {
        let terms = self.tables.iter().map(|(place, components)| self.term(*place, components, time));
        let sum = terms.fold(self.fixed, u64::wrapping_add);
        (sum != 0).then_some(Digest(sum))
    }
}
