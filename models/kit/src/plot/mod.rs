//! Line charts and pictures of fields, as standalone SVG.
//!
//! A [`Figure`] sets out panels, each a [`Chart`] or a [`Picture`]. The SVG has no ids, styles or scripts,
//! so any number of figures can share a page.

mod axis;
mod chart;
mod field;
mod figure;
mod legend;
mod line;
mod scale;
mod svg;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub use axis::Axis;
pub use chart::Chart;
pub use field::{Mark, Picture, Triangle, Window, dropping, triangles};
pub use figure::Figure;
pub use line::Series;
pub use scale::extent;
pub use text::{escape, number, shorten};
