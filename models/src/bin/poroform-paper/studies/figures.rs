//! The look that the figures of all studies share.

use poroform_kit::__private::plot::{Axis, Chart, Figure, Series};

use crate::cases::{METHODS, Method};

/// The colour of exact and reference values, and of keys that explain a pattern.
pub const BLACK: usize = 6;
pub const DOTTED: usize = 2;

/// Lettered panels, two or three to the width of a page.
pub fn figure<'a>(columns: usize) -> Figure<'a> {
    let (width, height) = if columns == 3 { (340.0, 260.0) } else { (460.0, 300.0) };
    Figure::new(columns).panel_size(width, height).lettered()
}

pub fn chart(x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
    series.into_iter().fold(Chart::new(x, y), Chart::series)
}

/// A line in a method's colour, which is the paper's. The figure's key names it.
pub fn line(method: Method, pattern: usize, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::new("", points).style(method as usize, pattern)
}

pub fn key(name: &str, colour: usize, pattern: usize) -> Series {
    Series::new(name, []).style(colour, pattern)
}

/// A key in which colours are methods, and patterns in turn are `variants`.
pub fn keys(methods: &[Method], variants: &[&str]) -> Vec<Series> {
    let colours = methods.iter().map(|&method| key(method.name(), method as usize, 0));
    colours.chain(variants.iter().enumerate().map(|(pattern, name)| key(name, BLACK, pattern))).collect()
}

/// A key in which each method has a marker of its own.
pub fn marked_keys() -> [Series; 3] {
    METHODS.map(|method| key(method.name(), method as usize, method as usize).marked())
}

pub fn seconds() -> Axis {
    Axis::new("Time", "s").covering([0.0])
}

/// Every pairing, with the second varying fastest.
pub fn pairs<A: Copy, B: Copy>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect()
}
