//! The studies, and the look that their figures share.

pub(super) mod columns;
mod comparison;
pub(super) mod convergence;
pub(super) mod enrichment;
mod field;
mod gap;
mod iterations;
mod samples;

use super::cases::{METHODS, Method};
use super::page::Section;
use poroform_kit::__private::plot::{Axis, Chart, Figure, Series};
use poroform_kit::Result;

pub struct Study {
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn(&mut Section, Size) -> Result<()>,
}

pub const STUDIES: [Study; 7] = [
    Study { name: "convergence", title: "Convergence for Poisson's equation", run: convergence::study },
    Study { name: "terzaghi", title: "Terzaghi's consolidation", run: columns::terzaghi },
    Study { name: "two-layer", title: "Consolidation of two layers", run: columns::two_layer },
    Study { name: "structured", title: "Structured heterogeneity", run: samples::structured },
    Study { name: "random-2d", title: "Random rock in 2D", run: samples::random_2d },
    Study { name: "random-3d", title: "Random rock in 3D", run: samples::random_3d },
    Study { name: "field", title: "A layered field drained by fractures", run: field::study },
];

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Paper,
    Quick,
}

impl Size {
    fn pick<T>(self, paper: T, quick: T) -> T {
        if self == Self::Paper { paper } else { quick }
    }
}

/// The colour of exact and reference values, and of keys that explain a pattern.
const BLACK: usize = 6;
const DOTTED: usize = 2;

/// Lettered panels, two or three to the width of a page.
fn figure<'a>(columns: usize) -> Figure<'a> {
    let (width, height) = if columns == 3 { (340.0, 260.0) } else { (460.0, 300.0) };
    Figure::new(columns).panel_size(width, height).lettered()
}

fn chart(x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Chart {
    series.into_iter().fold(Chart::new(x, y), Chart::series)
}

/// A line in a method's colour, which is the paper's. The figure's key names it.
fn line(method: Method, pattern: usize, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::new("", points).style(method as usize, pattern)
}

fn key(name: &str, colour: usize, pattern: usize) -> Series {
    Series::new(name, []).style(colour, pattern)
}

/// A key in which colours are methods, and patterns in turn are `variants`.
fn keys(methods: &[Method], variants: &[&str]) -> Vec<Series> {
    let colours = methods.iter().map(|&method| key(method.name(), method as usize, 0));
    colours.chain(variants.iter().enumerate().map(|(pattern, name)| key(name, BLACK, pattern))).collect()
}

/// A key in which each method has a marker of its own.
fn marked_keys() -> [Series; 3] {
    METHODS.map(|method| key(method.name(), method as usize, method as usize).marked())
}

fn seconds() -> Axis {
    Axis::new("Time", "s").covering([0.0])
}

/// Every pairing, with the second varying fastest.
fn pairs<A: Copy, B: Copy>(first: &[A], second: &[B]) -> Vec<(A, B)> {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect()
}
