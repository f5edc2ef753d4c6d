//! Probes, and what they share with wells: a name, and a place in the mesh.

use std::collections::HashMap;

use super::domain::Domain;
use crate::case::{Item, Origin, Range, Result};
use crate::values::units::Measure;
use crate::values::words::{clip, compose, point};

pub(super) fn read_probes(root: &Item, domain: &Domain) -> Result<Vec<(String, [f64; 3])>> {
    let mut names = HashMap::new();
    let read = |(name, item): (&str, Item)| {
        check_name(name, &item, &mut names)?;
        if item.is_table() {
            return Err(
                item.error("a probe is a point", "write `NAME = [x, y]`, and quote a name that has a dot")
            );
        }
        Ok((name.to_owned(), read_point(&item, &format!("probe `{}`", clip(name)), domain)?))
    };
    root.optional("output.probes", |probes| probes.entries())?
        .unwrap_or_default()
        .into_iter()
        .map(read)
        .collect()
}

/// Names head columns of the history, so they must be visible and distinct.
pub(super) fn check_name(name: &str, item: &Item, seen: &mut HashMap<String, Origin>) -> Result<()> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(
            item.error("the name is empty or has a control character", "use visible characters on one line")
        );
    }
    match seen.insert(compose(name), item.origin()) {
        Some(first) => Err(item
            .error(format!("the name `{}` is used twice", clip(name)), "rename one")
            .note(&first, "first used here")),
        None => Ok(()),
    }
}

pub(super) fn read_point(item: &Item, what: &str, domain: &Domain) -> Result<[f64; 3]> {
    let x = item.vector(domain.scope.dim, Measure::LENGTH, Range::ANY)?;
    require_inside(x, item, what, domain).map(|()| x)
}

pub(super) fn require_inside(x: [f64; 3], item: &Item, what: &str, domain: &Domain) -> Result<()> {
    let outside = || {
        item.error(format!("{what} is outside the mesh at {}", point(&x[..domain.scope.dim])), domain.span())
    };
    domain.mesh.locate(x).map(drop).ok_or_else(outside)
}
