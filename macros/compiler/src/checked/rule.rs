//! Tracks the quadrature rule that an expression is bound to by its `Quadrature` fields.

use poroform_elements::Part;

/// Where an expression has values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rule {
    /// Anywhere.
    #[default]
    Any,
    /// At the points of this scalar part.
    Only(Part),
    /// Nowhere, since it needs the points of both of these.
    Clash([Part; 2]),
}

impl Rule {
    /// That of a field.
    pub fn of(part: Part) -> Self {
        part.rule().map_or(Self::Any, |degree| Self::Only(Part::new(part.family, degree)))
    }

    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Only(a), Self::Only(b)) if a != b => Self::Clash([a, b]),
            (Self::Any, _) | (_, Self::Clash(_)) => other,
            _ => self,
        }
    }
}
