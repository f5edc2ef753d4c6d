//! All the keys of a model, with the kit's own, arranged by table.

use std::sync::Arc;

use super::common::{leading, selecting, trailing};
use super::{Key, Kind, Presence};

/// Clones share the keys.
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    all: Arc<[Key]>,
    own: Arc<[Key]>,
}

impl Schema {
    pub fn new(own: &[Key]) -> Self {
        let mut keys = leading::KEYS.to_vec();
        let (of_output, others): (Vec<&Key>, Vec<_>) =
            own.iter().partition(|key| key.table_name() == "output");
        for key in others.into_iter().chain(of_output) {
            let table = key.table_name();
            if !keys.iter().any(|known| known.path == table) {
                let selects = |selector: &&Key| selector.path == table || selector.table_name() == table;
                keys.extend(selecting::KEYS.iter().filter(selects).filter(|_| !table.is_empty()));
            }
            keys.push(*key);
        }
        keys.extend(trailing::KEYS);
        Self { all: keys.into(), own: own.into() }
    }

    pub fn keys(&self) -> &[Key] {
        &self.all
    }

    /// The model's.
    pub fn own_keys(&self) -> &[Key] {
        &self.own
    }

    pub fn first_fault(&self) -> Option<String> {
        super::soundness::first_fault(&self.own, &self.all)
    }

    pub fn get(&self, path: &str) -> Option<&Key> {
        self.all.iter().find(|key| key.path == path)
    }

    pub fn is_list(&self, path: &str) -> bool {
        self.get(path).is_some_and(|key| matches!(key.kind, Kind::List))
    }

    /// The names directly within a table, in order. None if the path is no table of keys.
    pub fn names_in(&self, table: &str) -> Vec<&'static str> {
        let mut names = Vec::new();
        for key in self.keys() {
            let rest = match table {
                "" => Some(key.path),
                _ => key.path.strip_prefix(table).and_then(|rest| rest.strip_prefix('.')),
            };
            let name = rest.and_then(|rest| rest.split('.').next());
            names.extend(name.filter(|name| !names.contains(name)));
        }
        names
    }

    /// The names of the tables at the top level, after an empty one for the top level itself.
    pub fn tables(&self) -> Vec<&'static str> {
        let tables = self.names_in("").into_iter().filter(|name| !self.names_in(name).is_empty());
        [""].into_iter().chain(tables).collect()
    }

    /// The keys within a table at the top level, at any depth.
    pub fn keys_of(&self, table: &str) -> impl Iterator<Item = &Key> {
        let is_heading =
            |key: &Key| key.table_name().is_empty() && matches!(key.kind, Kind::Table | Kind::List);
        self.all.iter().filter(move |key| key.table_name() == table && !is_heading(key))
    }

    /// The key that may not hold together with this one.
    pub fn rival_of(&self, key: &Key) -> Option<&Key> {
        self.all.iter().find(|other| other.rival == Some(key.path) || key.rival == Some(other.path))
    }

    /// Whether a table needs the key, whenever that table is there.
    pub fn is_required(&self, key: &Key) -> bool {
        key.presence == Presence::Required && self.rival_of(key).is_none()
    }
}
