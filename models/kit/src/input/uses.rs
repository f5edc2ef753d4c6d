//! Holds a model to its declarations: it must read each key in the way that suits it, and should read them all.

use super::Input;
use crate::case::Result;
use crate::keys::{Key, Kind};

/// Which method reads a key.
fn method_for(key: &Key) -> &'static [&'static str] {
    let varies = key.is_in_space || key.timing.is_some();
    match (key.table_name(), key.kind) {
        ("material", Kind::Tensor) => &["cell_tensors"],
        ("material", Kind::Flag) => &["cell_flags"],
        ("material", Kind::Choice(_)) => &["cell_choices"],
        (_, Kind::Moment) => &["phases"],
        ("material", _) if key.timing.is_some() => &["cell_schedule", "cell_scalars"],
        ("material", _) => &["cell_values"],
        ("boundary", Kind::Vector) => &["vector_conditions", "vector"],
        ("boundary", Kind::Number) if varies => &["conditions", "scalar"],
        (_, Kind::Number) if key.is_per_cell => &["cell_values", "scalar"],
        (_, Kind::Number) if varies => &["scalar"],
        (_, Kind::Number) if key.law.is_some() => &["number", "formula"],
        (_, Kind::Number) => &["number"],
        (_, Kind::Switch) => &["scalar"],
        (_, Kind::Count) => &["count"],
        (_, Kind::Flag) => &["flag"],
        (_, Kind::Name) => &["name"],
        (_, Kind::Choice(_)) => &["choice"],
        (_, Kind::Vector) => &["vector"],
        (_, Kind::Point) => &["point"],
        (_, Kind::Polyline) => &["polyline"],
        (_, Kind::Formula(_)) => &["formula"],
        (_, Kind::Selector) => &["interior_facets"],
        (_, Kind::Tensor | Kind::Table | Kind::List | Kind::Own) => &["has"],
    }
}

impl Input {
    /// Notes that a key is read by a method, and refuses one that would not see what the user wrote.
    pub(super) fn reading(&self, key: &Key, method: &str) -> Result<()> {
        let refuse =
            |cause: String| Err(self.own_origin().without_key().error(cause).remedy("mend the model"));
        let table = key.table_name();
        let is_of_all_entries = method.starts_with("cell_") || method.ends_with("conditions");
        if self.schema().get(key.path).is_none() {
            return refuse(format!("the model reads `{}`, which is not among its `KEYS`", key.path));
        } else if !method_for(key).contains(&method) {
            return refuse(format!(
                "the model reads `{}` with `{method}`, but it needs `{}`",
                key.path,
                method_for(key)[0]
            ));
        } else if self.schema().is_list(table)
            && !is_of_all_entries
            && self.entry.is_none_or(|entry| entry.list != table)
        {
            return refuse(format!("the model reads `{}` outside the entries of `{table}`", key.path));
        }
        self.mark_as_read(key);
        Ok(())
    }

    pub(super) fn mark_as_read(&self, key: &Key) {
        let keys = std::iter::once(key)
            .chain(self.schema().rival_of(key).filter(|_| key.table_name() == "material"));
        self.shared.read_paths.borrow_mut().extend(keys.map(|key| key.path));
    }

    pub(super) fn notify_of_unread_keys(&self) {
        let is_unread = |key: &&Key| !self.shared.read_paths.borrow().contains(key.path);
        let is_heading = |key: &&Key| matches!(key.kind, Kind::Table | Kind::List | Kind::Own);
        for key in self.schema().own_keys().iter().filter(is_unread).filter(|key| !is_heading(key)) {
            if self.views_of(key).iter().any(|view| view.has(*key)) {
                self.notify(format!("{} is given, but has no effect in this case", key.path));
            }
        }
    }
}
