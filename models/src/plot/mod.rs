//! Line charts and pictures of fields, as standalone SVG.
//!
//! A [`Figure`] sets out panels, each a [`Chart`] or a [`Picture`]. The SVG has no ids, styles or scripts,
//! so any number of figures can share a page.

mod axis;
mod chart;
mod field;
mod figure;
mod line;
mod scale;
mod svg;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub(crate) use axis::Axis;
pub(crate) use chart::Chart;
pub(crate) use field::{Picture, bounds};
pub(crate) use figure::Figure;
pub(crate) use line::Series;
pub(crate) use scale::extent;
pub(crate) use text::{escape, number, shorten};
