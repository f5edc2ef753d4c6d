//! Named and numbered groups of cells and facets.

use std::fmt;

/// A group of cells or of facets, such as a physical group of Gmsh.
#[derive(Clone, Debug)]
pub struct Group {
    pub(super) name: Option<String>,
    pub(super) number: Option<i64>,
    pub(super) holds_facets: bool,
    pub(super) members: Vec<usize>,
}

impl Group {
    pub(crate) fn new(name: Option<String>, number: Option<i64>, members: Vec<usize>) -> Self {
        Self { name, number, holds_facets: false, members }
    }

    /// The group's name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The group's number, if it has one.
    pub fn number(&self) -> Option<i64> {
        self.number
    }

    /// The group's cells or facets, in order.
    pub fn members(&self) -> &[usize] {
        &self.members
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.name, self.number) {
            (Some(name), Some(number)) => write!(f, "\"{name}\" ({number})"),
            (Some(name), None) => write!(f, "\"{name}\""),
            (None, number) => write!(f, "{}", number.unwrap_or_default()),
        }
    }
}
