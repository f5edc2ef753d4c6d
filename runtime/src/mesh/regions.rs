//! Makes groups from arrays of whole numbers, one for each value.

use std::collections::BTreeMap;

use super::{CellArray, Group};

/// An array with more values than this counts things, and does not mark regions.
const MOST_REGIONS: usize = 256;
/// The most values that the main array may have and still mark regions.
const MOST_MAIN_REGIONS: usize = 10_000;

/// The groups `NAME=VALUE` of an array, if it marks regions. Those of the `main` array may be many, and have their
/// values as numbers too.
pub(crate) fn regions(array: &CellArray, main: bool) -> Vec<Group> {
    if array.components() != 1 {
        return Vec::new();
    }
    let most = if main { MOST_MAIN_REGIONS } else { MOST_REGIONS };
    let mut members = BTreeMap::<_, Vec<_>>::new();
    for (index, &value) in array.values().iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        members.entry(value as i64).or_default().push(index);
        if value.fract() != 0.0 || members.len() > most {
            return Vec::new();
        }
    }
    let group = |(value, members)| {
        let name = format!("{}={value}", array.name());
        Group::new(Some(name), main.then_some(value), members)
    };
    members.into_iter().map(group).collect()
}
