//! What an axis or a colour bar shows, and how it is drawn along a frame.

use super::scale::{Scale, Ticks, extent};
use super::svg::{Frame, INK, Svg};
use super::text::{fit, number, power};

/// A named quantity with its unit. It is linear and fits its data unless told otherwise.
#[derive(Clone)]
pub struct Axis {
    name: String,
    unit: String,
    log: bool,
    whole: bool,
    range: Option<[f64; 2]>,
    covered: Vec<f64>,
    noise: f64,
}

impl Axis {
    /// The unit may be empty.
    pub fn new(name: &str, unit: &str) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            log: false,
            whole: false,
            range: None,
            covered: Vec::new(),
            noise: 0.0,
        }
    }

    /// Values that are not positive are left out of a log axis; if all are, it stays linear.
    pub fn log(self, log: bool) -> Self {
        Self { log, ..self }
    }

    /// For counts: ticks fall on whole numbers.
    pub fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    /// Fixes the ends. Beyond them, lines are cut off and colours stay those of the ends.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: extent([low, high]), ..self }
    }

    /// Makes room for these values as well as the data, so that panels can share a scale.
    pub fn covering(self, values: impl IntoIterator<Item = f64>) -> Self {
        let shown = values.into_iter().filter(|&value| !self.log || value > 0.0);
        Self { covered: extent(shown).map_or(Vec::new(), Vec::from), ..self }
    }

    /// Data that vary by less than this are drawn as constant.
    pub fn noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.range.is_some()
    }

    /// The scale for these values, with a margin of `pad` unless the range is fixed.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64> + Clone, pad: f64) -> Scale {
        if let Some(range) = self.range.filter(|range| !self.log || range[0] > 0.0) {
            return Scale::new(range, self.log, 0.0);
        }
        let values = values.chain(self.covered.iter().copied());
        let positive = if self.log { extent(values.clone().filter(|&value| value > 0.0)) } else { None };
        let zero = self.whole.then_some(0.0);
        let extent = positive.or_else(|| extent(values.chain(zero))).unwrap_or([0.0; 2]);
        Scale::new(extent, positive.is_some(), self.noise).padded(pad)
    }

    pub(super) fn ruler(&self, scale: &Scale, length: f64, across: bool) -> Ruler {
        self.titled(scale.ticks(length, across, self.whole))
    }

    pub(super) fn titled(&self, ticks: Ticks) -> Ruler {
        let mut name = self.name.clone();
        if ticks.offset != 0.0 {
            let sign = if ticks.offset > 0.0 { '−' } else { '+' };
            name += format!(" {sign} {} {}", number(ticks.offset.abs(), 12), self.unit).trim_end();
        }
        let unit = match (ticks.exponent, self.unit.as_str()) {
            (0, "") => String::new(),
            (0, unit) => format!(" ({unit})"),
            (exponent, "") => format!(" (×{})", power(exponent)),
            (exponent, unit) => format!(" ({} {unit})", power(exponent)),
        };
        Ruler { ticks, title: name + &unit }
    }
}

/// An axis with its ticks chosen.
pub(super) struct Ruler {
    pub ticks: Ticks,
    pub title: String,
}

impl Ruler {
    /// The height of the labels and title below a frame.
    pub const DEPTH: f64 = 44.0;

    /// The width of the labels and title beside a frame.
    pub fn breadth(&self) -> f64 {
        self.ticks.width() + 33.0
    }

    /// Draws marks and labels along a line. They stand off in the unit direction `out`.
    pub fn along(&self, svg: &mut Svg, [from, to]: [[f64; 2]; 2], out: [f64; 2]) {
        let at = |f: f64, off: f64| [0, 1].map(|i| from[i] + f * (to[i] - from[i]) + off * out[i]);
        let major = self.ticks.major.iter().map(|&(f, _)| [at(f, 0.0), at(f, 4.5)]);
        svg.segments(INK, major.chain(self.ticks.minor.iter().map(|&f| [at(f, 0.0), at(f, 2.5)])));
        let anchor = match out[0] {
            ..-0.5 => "end",
            0.5.. => "start",
            _ => "middle",
        };
        for (f, label) in &self.ticks.major {
            svg.text(at(*f, 7.0 + 8.0 * out[1].abs()), anchor, label);
        }
    }

    pub fn below(&self, svg: &mut Svg, frame: Frame) {
        self.along(svg, [frame.at(0.0, 0.0), frame.at(1.0, 0.0)], [0.0, 1.0]);
        let [x, y] = frame.at(0.5, 0.0);
        svg.text([x, y + 33.0], "middle", &fit(&self.title, frame.width + 60.0));
    }

    /// Draws to the left of a frame if `side` is −1, and to the right if it is 1.
    pub fn beside(&self, svg: &mut Svg, frame: Frame, side: f64) {
        let edge = side.max(0.0);
        self.along(svg, [frame.at(edge, 0.0), frame.at(edge, 1.0)], [side, 0.0]);
        let [x, y] = frame.at(edge, 0.5);
        svg.upright_text([x + side * (self.breadth() - 11.0), y], &fit(&self.title, frame.height + 60.0));
    }
}
