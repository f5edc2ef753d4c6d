//! Lines and points that are drawn over a picture, such as wells and faults.

use poroform::Point;

use super::view::View;
use crate::plot::svg::{Frame, INK, Svg};
use crate::plot::text::{fit, width};

/// More names would hide the picture, and more segments would only fill the page's bytes.
const MAX_LABELS: usize = 24;
const MAX_SEGMENTS: usize = 600;
/// On a solid, more marks than these are only dots at their starts, with no names.
const MAX_ON_SOLID: usize = 4;
/// A mark that is shorter, in pixels, is a dot.
const SHORTEST: f64 = 4.0;

/// In the coordinates of its picture.
#[derive(Clone)]
pub struct Mark {
    /// Without one it is a thin line.
    pub name: Option<String>,
    /// One of no length is a point.
    pub segments: Vec<[Point; 2]>,
}

pub(super) fn draw(svg: &mut Svg, marks: &[Mark], view: &View, frame: Frame) {
    let budget = MAX_SEGMENTS / marks.len().clamp(1, 20);
    let is_crowded = view.dim == 3 && marks.len() > MAX_ON_SOLID;
    let is_labelled = marks.len() <= MAX_LABELS && !is_crowded;
    let mut labels = Vec::new();
    for mark in marks.iter().take(MAX_SEGMENTS) {
        let inside: Vec<_> = mark.segments.iter().filter_map(|&ends| view.clip(ends)).collect();
        let kept = inside.iter().step_by(inside.len().div_ceil(budget).max(1));
        let segments: Vec<_> = kept.map(|ends| ends.map(|end| view.on_page(end, frame))).collect();
        let Some(&[[x, y], _]) = segments.first() else { continue };
        let is_dot = segments.iter().flatten().all(|[a, b]| (a - x).hypot(b - y) < SHORTEST);
        if (is_dot || is_crowded) && mark.name.is_some() {
            svg.push(&format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="#fff" stroke="{INK}"/>"##));
        } else {
            let thickness = if mark.name.is_some() { 1.4 } else { 0.8 };
            svg.lines("#fff", thickness + 1.6, segments.iter().copied());
            svg.lines(INK, thickness, segments.iter().copied());
        }
        labels.extend(mark.name.as_ref().filter(|_| is_labelled).map(|name| (fit(name, 90.0), [x, y])));
    }
    draw_labels(svg, &labels, frame);
}

/// Above each mark, or else below it. A label that would cover an earlier one is left out.
fn draw_labels(svg: &mut Svg, labels: &[(String, [f64; 2])], frame: Frame) {
    const SCALE: f64 = 10.0 / 12.0;
    let mut taken: Vec<([f64; 2], f64)> = Vec::new();
    for (name, [x, y]) in labels {
        let half = SCALE * width(name) / 2.0 + 2.0;
        let x = x.min(frame.right() - half).max(frame.left + half);
        let is_free = |&y: &f64| {
            let is_clear =
                |&([a, b], other): &([f64; 2], f64)| (a - x).abs() > half + other || (b - y).abs() > 12.0;
            y > frame.top + 5.0 && taken.iter().all(is_clear)
        };
        let Some(y) = [y - 10.0, y + 11.0].into_iter().find(is_free) else { continue };
        let plate = Frame { left: x - half, top: y - 5.5, width: 2.0 * half, height: 12.0 };
        svg.push(&format!(
            r##"<rect {} rx="2" fill="#fff" opacity=".8"/><g font-size="10">"##,
            plate.attributes()
        ));
        svg.text([x, y], "middle", name);
        svg.push("</g>");
        taken.push(([x, y], half));
    }
}
