//! The few SVG elements that figures are made of. Lengths are in pixels, and y points down.

use super::text::{SUPERSCRIPTS, escape};

pub(super) const INK: &str = "#222";

/// Where a panel's data are drawn.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    /// The point at these fractions of the width and height, from the lower left corner.
    pub fn at(self, x: f64, y: f64) -> [f64; 2] {
        [self.left + x * self.width, self.bottom() - y * self.height]
    }

    pub fn attributes(self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}""#)
    }
}

#[derive(Default)]
pub(super) struct Svg(pub String);

impl Svg {
    pub fn push(&mut self, markup: &str) {
        self.0.push_str(markup);
    }

    pub fn segments(&mut self, colour: &str, segments: impl IntoIterator<Item = [[f64; 2]; 2]>) {
        self.lines(colour, 0.8, segments);
    }

    pub fn lines(&mut self, colour: &str, thickness: f64, segments: impl IntoIterator<Item = [[f64; 2]; 2]>) {
        let segment = |[[a, b], [c, d]]: [[f64; 2]; 2]| format!("M{a:.1} {b:.1}L{c:.1} {d:.1}");
        let path: String = segments.into_iter().map(segment).collect();
        if !path.is_empty() {
            self.push(&format!(
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{thickness:.1}"/>"#
            ));
        }
    }

    pub fn outline(&mut self, frame: Frame) {
        self.push(&format!(r#"<rect {} fill="none" stroke="{INK}" stroke-width=".8"/>"#, frame.attributes()));
    }

    /// A line of text, centred on `y`, with its `start`, `middle` or `end` at `x`.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        let y = y + 4.2;
        let text = raise(text);
        self.push(&format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#));
    }

    /// A line of text that reads upward, centred on a point.
    pub fn upright_text(&mut self, [x, y]: [f64; 2], text: &str) {
        self.push(&format!(r#"<g transform="translate({x:.1} {y:.1}) rotate(-90)">"#));
        self.text([0.0, 0.0], "middle", text);
        self.push("</g>");
    }

    pub fn image(&mut self, frame: Frame, address: &str) {
        let place = frame.attributes();
        self.push(&format!(r#"<image {place} preserveAspectRatio="none" xlink:href="{address}"/>"#));
    }
}

/// Escapes text and sets its superscripts as small raised digits, which every font has.
fn raise(text: &str) -> String {
    let mut markup = String::new();
    let mut raised = false;
    let mut open = false;
    for c in escape(text).chars() {
        let digit = SUPERSCRIPTS.iter().zip("0123456789−".chars()).find(|pair| *pair.0 == c);
        if digit.is_some() != raised {
            markup += if open { "</tspan>" } else { "" };
            markup += if raised { r#"<tspan dy="4.5">"# } else { r#"<tspan dy="-4.5" font-size="9">"# };
            raised = !raised;
            open = true;
        }
        markup.push(digit.map_or(c, |pair| pair.1));
    }
    markup + if open { "</tspan>" } else { "" }
}
