//! Checks the names of entries, probes and lines.

use std::collections::HashMap;

use crate::case::{Item, Origin, Result};
use crate::values::words::{clip, compose};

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
