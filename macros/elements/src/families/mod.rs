//! Every family of elements, with UFL's names and degrees.

mod brezzi_douglas_marini;
mod bubble;
mod crouzeix_raviart;
mod facets;
mod lagrange;
mod nedelec;
mod points;
mod raviart_thomas;
#[cfg(test)]
mod tests;

pub use brezzi_douglas_marini::BDM;
pub use bubble::BUBBLE;
pub use crouzeix_raviart::CR;
pub use facets::{FACET_CG, FACET_DG, FACET_DG_REACH, FACET_QUADRATURE};
pub(crate) use lagrange::max_lagrange_degree;
pub use lagrange::{CG, DG, REAL};
pub use nedelec::N1CURL;
pub use points::QUADRATURE;
pub use raviart_thomas::RT;

use crate::Family;

/// In the order in which messages list them.
pub const ALL: [Family; 12] =
    [CG, DG, RT, BDM, N1CURL, CR, BUBBLE, REAL, QUADRATURE, FACET_CG, FACET_DG, FACET_QUADRATURE];

impl Family {
    /// The family that forms spell so.
    pub fn named(name: &str) -> Option<Self> {
        ALL.into_iter().find(|family| family.name() == name)
    }

    /// Whether it is `CG` or `DG`.
    pub fn is_lagrange(self) -> bool {
        self == CG || self == DG
    }
}
