//! The ids and names of blocks and sets.

use super::netcdf::NetCdf;
use crate::mesh::{Elements, FacetGroup};

/// The id and the name of a block or a set.
pub(super) struct Label {
    pub id: i64,
    pub name: Option<String>,
}

impl Label {
    /// The labels of all the blocks or sets that `dimension` counts, whose variables start with `prefix`.
    pub fn read_all(source: &NetCdf, dimension: &str, prefix: &str) -> Result<Vec<Self>, String> {
        let count = source.dimension(dimension);
        if count == 0 {
            return Ok(Vec::new());
        }
        let ids = source.numbers(&format!("{prefix}_prop1"), count)?;
        let mut names = source.names(&format!("{prefix}_names"))?.into_iter();
        let label = |id: f64| Self { id: id as i64, name: names.next().filter(|name| !name.is_empty()) };
        Ok(ids.into_iter().map(label).collect())
    }

    /// A group of facets that no earlier one can be mistaken for. Each `kind` has ids and names of its own.
    pub fn facet_group(&self, kind: &str, facets: Elements, earlier: &[FacetGroup]) -> FacetGroup {
        let labels = || earlier.iter().map(|group| &group.label);
        let number = Some(self.id).filter(|&id| labels().all(|label| label.number() != Some(id)));
        let name = self.name.clone().filter(|name| labels().all(|label| label.name() != Some(name)));
        let name = name.unwrap_or_else(|| format!("{kind}_{}", self.id));
        FacetGroup::new(Some(name), number, facets)
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.name {
            Some(name) => write!(f, "`{name}` ({})", self.id),
            None => write!(f, "{}", self.id),
        }
    }
}
