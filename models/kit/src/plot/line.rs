//! One series of a chart: its style, and its path thinned to what can be seen.

use super::svg::Svg;

/// Okabe and Ito's colours, which readers with any common colour blindness tell apart, with grey for
/// their faint yellow.
const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000", "#888"];
const DASHES: [&str; 5] = ["none", "7 3", "2 2.5", "8 2.5 2 2.5", "4 4"];
/// Paths from the centre: circle, square, triangle, diamond and inverted triangle.
const MARKERS: [&str; 5] = [
    "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z",
    "m-2.7-2.7h5.4v5.4h-5.4z",
    "m0-3.8l3.4 6h-6.8z",
    "m0-3.8l3.6 3.8-3.6 3.8-3.6-3.8z",
    "m0 3.8l3.4-6h-6.8z",
];
const CROSS: &str = "m-4-4l8 8m0-8l-8 8";

/// Named points, joined by a line. A point that is not finite leaves a gap.
pub struct Series {
    pub(super) name: String,
    pub(super) points: Vec<[f64; 2]>,
    pub(super) marked: bool,
    joined: bool,
    crossed: bool,
    width: f64,
    colour: Option<usize>,
    pattern: Option<usize>,
}

impl Series {
    /// A series with an empty name stays out of the legend.
    pub fn new(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().map(<[f64; 2]>::from).collect();
        Self {
            name: name.into(),
            points,
            marked: false,
            joined: true,
            crossed: false,
            width: 1.6,
            colour: None,
            pattern: None,
        }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Marks the points too, as many as have room.
    pub fn marked(self) -> Self {
        Self { marked: true, ..self }
    }

    /// Marks the points and draws no line.
    pub fn markers_only(self) -> Self {
        Self { marked: true, joined: false, ..self }
    }

    /// The width of the line, in pixels.
    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    /// Marks the points as failures.
    pub fn crosses(self) -> Self {
        Self { crossed: true, ..self.markers_only() }
    }

    /// Takes the colour of one place in a chart, and the dashes and marker of another, instead of those
    /// of its own place. Colour 6 is black, and pattern 0 a solid line.
    pub fn style(self, colour: usize, pattern: usize) -> Self {
        Self { colour: Some(colour), pattern: Some(pattern), ..self }
    }

    /// Draws the series that comes at `place` in its chart through these pixels.
    pub(super) fn draw(&self, svg: &mut Svg, place: usize, pixels: impl Iterator<Item = [f64; 2]>) {
        let strokes = thin(pixels);
        let mut marks: Vec<[f64; 2]> = Vec::new();
        for &point in strokes.iter().filter(|stroke| self.marked || stroke.len() == 1).flatten() {
            if marks.last().is_none_or(|last| (last[0] - point[0]).hypot(last[1] - point[1]) >= 7.0) {
                marks.push(point);
            }
        }
        self.paint(svg, place, &strokes, &marks);
    }

    /// Draws the legend's sample, 24 pixels long.
    pub(super) fn sample(&self, svg: &mut Svg, place: usize, [x, y]: [f64; 2]) {
        let mark = (self.marked || self.points.len() == 1).then_some([x + 12.0, y]);
        self.paint(svg, place, &[vec![[x, y], [x + 24.0, y]]], mark.as_slice());
    }

    fn paint(&self, svg: &mut Svg, place: usize, strokes: &[Vec<[f64; 2]>], marks: &[[f64; 2]]) {
        let colour = COLOURS[self.colour.unwrap_or(place) % COLOURS.len()];
        let pattern = self.pattern.unwrap_or(place) % DASHES.len();
        let pen = format!(r#"fill="none" stroke="{colour}" stroke-linejoin="round""#);
        let line: String = strokes.iter().filter(|stroke| stroke.len() > 1).map(|s| path(s)).collect();
        if self.joined && !line.is_empty() {
            let dashes = DASHES[pattern];
            let width = self.width;
            svg.push(&format!(
                r#"<path d="{line}" {pen} stroke-width="{width}" stroke-dasharray="{dashes}"/>"#
            ));
        }
        let marker = if self.crossed { CROSS } else { MARKERS[pattern] };
        let marks: String = marks.iter().map(|[x, y]| format!("M{x:.1} {y:.1}{marker}")).collect();
        if !marks.is_empty() {
            svg.push(&format!(r#"<path d="{marks}" {pen} stroke-width="1.2"/>"#));
        }
    }
}

/// Steps between rounded points are shorter to write than the points, and do not drift.
fn path(stroke: &[[f64; 2]]) -> String {
    let tenths = |point: [f64; 2]| point.map(|x| (10.0 * x).round());
    let [x, y] = tenths(stroke[0]);
    let step = |pair: &[[f64; 2]]| {
        let [from, to] = [tenths(pair[0]), tenths(pair[1])];
        format!("{} {}", (to[0] - from[0]) / 10.0, (to[1] - from[1]) / 10.0)
    };
    format!("M{} {}l{}", x / 10.0, y / 10.0, stroke.windows(2).map(step).collect::<Vec<_>>().join(" "))
}

/// Splits a line at its gaps, and keeps the highest and lowest of the points that follow each other in a
/// column of pixels. Where the line leaves for a distant column, or ends, its last point stays too; and
/// likewise its first. Gaps inside one column are too narrow to show.
pub(super) fn thin(pixels: impl Iterator<Item = [f64; 2]>) -> Vec<Vec<[f64; 2]>> {
    let points: Vec<_> = pixels.enumerate().filter(|(_, p)| p[0].is_finite() && p[1].is_finite()).collect();
    let columns: Vec<_> = points.chunk_by(|a, b| a.1[0].floor() == b.1[0].floor()).collect();
    let mut strokes: Vec<Vec<[f64; 2]>> = Vec::new();
    for (i, column) in columns.iter().enumerate() {
        let first = &column[0];
        let last = &column[column.len() - 1];
        let before = columns[..i].last().and_then(|column| column.last());
        let after = columns.get(i + 1).map(|column| &column[0]);
        let far = |other: Option<&(usize, [f64; 2])>| other.is_none_or(|p| (p.1[0] - first.1[0]).abs() > 2.0);
        let by_height = |a: &&(usize, [f64; 2]), b: &&(usize, [f64; 2])| a.1[1].total_cmp(&b.1[1]);
        let lowest = column.iter().min_by(by_height);
        let highest = column.iter().max_by(by_height);
        let kept = [far(before).then_some(first), lowest, highest, far(after).then_some(last)];
        let mut kept: Vec<_> = kept.into_iter().flatten().collect();
        kept.sort_by_key(|point| point.0);
        kept.dedup_by_key(|point| point.0);
        let kept = kept.into_iter().map(|point| point.1);
        match strokes.last_mut() {
            Some(stroke) if before.is_some_and(|point| point.0 + 1 == first.0) => stroke.extend(kept),
            _ => strokes.push(kept.collect()),
        }
    }
    strokes
}
