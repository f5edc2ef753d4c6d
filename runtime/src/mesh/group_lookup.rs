//! Finds the groups of a mesh by name or number.

use super::{CellSet, FacetSet, Group, Mesh};
use crate::{Error, Result};

/// The name or the number of a group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupKey {
    name: Option<String>,
    number: Option<i64>,
}

impl From<&str> for GroupKey {
    fn from(name: &str) -> Self {
        Self { name: Some(name.into()), number: name.parse().ok() }
    }
}

impl From<i64> for GroupKey {
    fn from(number: i64) -> Self {
        Self { name: None, number: Some(number) }
    }
}

/// The kind of group that is asked for.
#[derive(Clone, Copy, PartialEq)]
enum Holding {
    Cells,
    Facets,
}

impl Mesh {
    /// The groups of cells.
    pub fn cell_groups(&self) -> impl Iterator<Item = &Group> {
        self.0.groups.iter().filter(|group| !group.holds_facets)
    }

    /// The groups of facets.
    pub fn facet_groups(&self) -> impl Iterator<Item = &Group> {
        self.0.groups.iter().filter(|group| group.holds_facets)
    }

    /// The cells of the group with this name or number. The error lists the groups that exist.
    pub fn cells_in(&self, group: impl Into<GroupKey>) -> Result<CellSet> {
        Ok(CellSet::new(self, self.members(&group.into(), Holding::Cells)?))
    }

    /// The facets of the group with this name or number. The error lists the groups that exist.
    pub fn facets_in(&self, group: impl Into<GroupKey>) -> Result<FacetSet> {
        Ok(FacetSet::new(self, self.members(&group.into(), Holding::Facets)?))
    }

    fn members(&self, key: &GroupKey, holding: Holding) -> Result<Vec<usize>> {
        let facets = holding == Holding::Facets;
        let groups = |facets| self.0.groups.iter().filter(move |group| group.holds_facets == facets);
        let matching = |facets| {
            let named: Vec<_> = groups(facets).filter(|g| key.name.is_some() && g.name == key.name).collect();
            let numbered = groups(facets).filter(|g| key.number.is_some() && g.number == key.number);
            if named.is_empty() { numbered.collect() } else { named }
        };
        let found = matching(facets);
        if !found.is_empty() {
            return Ok(found.iter().flat_map(|group| group.members.iter().copied()).collect());
        }
        let (wanted, other) = if facets { ("facet", "cells") } else { ("cell", "facets") };
        let asked = Group::new(key.name.clone(), key.number.filter(|_| key.name.is_none()), Vec::new());
        let mut message = format!("the mesh has no {wanted} group {asked}");
        let likeness = |name: &str| {
            strsim::jaro_winkler(&name.to_lowercase(), &asked.name().unwrap_or("").to_lowercase())
        };
        let nearest =
            groups(facets).filter_map(Group::name).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        if !matching(!facets).is_empty() {
            message += &format!(" (that is a group of {other})");
        } else if let Some(name) = nearest.filter(|name| likeness(name) > 0.8) {
            message += &format!(" (did you mean \"{name}\"?)");
        }
        let known: Vec<_> = groups(facets).map(Group::to_string).collect();
        let known =
            if known.is_empty() { "it has none".into() } else { format!("it has {}", known.join(", ")) };
        Err(Error::invalid(format!("{message}; {known}")))
    }
}
