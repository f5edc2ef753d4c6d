//! Fitting an axis to data, and choosing its ticks.

use super::text::{self, fixed, number, power};

/// Values that differ by less than this fraction are equal but for round-off.
const ROUND_OFF: f64 = 1e-9;
/// Magnitudes are kept between this and its reciprocal, so that no difference or ratio overflows.
const HUGE: f64 = 1e290;

/// The least and greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let [low, high] = values.into_iter().filter(|v| v.is_finite()).fold([f64::MAX, f64::MIN], widen);
    (low <= high).then_some([low, high])
}

/// A map from values to fractions of an axis.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    log: bool,
    /// The ends, as logarithms if `log`.
    low: f64,
    high: f64,
    /// The data's value, if they have only one.
    pub constant: Option<f64>,
}

/// Tick marks, at fractions of an axis. A label stands for `offset + label × 10^exponent`.
#[derive(Default)]
pub(super) struct Ticks {
    pub major: Vec<(f64, String)>,
    pub minor: Vec<f64>,
    pub exponent: i32,
    pub offset: f64,
}

impl Ticks {
    pub fn width(&self) -> f64 {
        self.major.iter().map(|(_, label)| text::width(label)).fold(0.0, f64::max)
    }
}

impl Scale {
    /// Covers `extent`, which is positive if `log`. Differences below `noise` count as none.
    pub fn new(extent: [f64; 2], log: bool, noise: f64) -> Self {
        let [low, high] = extent.map(|value| value.clamp(if log { 1.0 / HUGE } else { -HUGE }, HUGE));
        let noise = noise.max(1.0 / HUGE);
        let flat = high - low <= (ROUND_OFF * low.abs().max(high.abs())).max(2.0 * noise);
        let middle = 0.5 * (low + high);
        let constant = flat.then_some(if !log && middle.abs() <= noise { 0.0 } else { middle });
        let [low, high] = match (constant, log) {
            (None, false) => [low, high],
            (None, true) => [low.log10(), high.log10()],
            (Some(0.0), _) => [-1.0, 1.0],
            (Some(value), false) => [value - 0.1 * value.abs(), value + 0.1 * value.abs()],
            (Some(value), true) => [value.log10() - 1.0, value.log10() + 1.0],
        };
        Self { log, low, high, constant }
    }

    /// Longer at each end by a fraction of its length.
    pub fn padded(self, fraction: f64) -> Self {
        let pad = fraction * (self.high - self.low);
        Self { low: self.low - pad, high: self.high + pad, ..self }
    }

    /// Where a value lies: 0 and 1 are the ends, and NaN is nowhere.
    pub fn fraction(&self, value: f64) -> f64 {
        if !value.is_finite() || (self.log && value <= 0.0) {
            return f64::NAN;
        }
        let value = if self.log { value.max(1.0 / HUGE) } else { value }.clamp(-HUGE, HUGE);
        (if self.log { value.log10() } else { value } - self.low) / (self.high - self.low)
    }

    /// Ticks for an axis `length` pixels long, with labels side by side if `across`, or else stacked.
    pub fn ticks(&self, length: f64, across: bool, whole: bool) -> Ticks {
        let span = self.high - self.low;
        let decades = self.high.floor() - self.low.ceil() + 1.0;
        if self.log && span > 1.4 && decades >= 2.0 {
            self.decades(length / if across { 46.0 } else { 26.0 })
        } else if self.log && span > 1.0 {
            self.within_decades(&[1, 2, 5])
        } else if self.log && span > 0.6 && length > 220.0 * span {
            self.within_decades(&[1, 2, 3, 5, 7])
        } else {
            self.even(length, across, whole)
        }
    }

    /// The multiples of each power of ten that lie on a log axis.
    fn multiples(&self, factors: &[i32]) -> Vec<f64> {
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        let values = decades.flat_map(|e| factors.iter().map(move |&m| f64::from(m) * 10f64.powi(e)));
        values.filter(|&value| self.holds(value)).collect()
    }

    fn holds(&self, value: f64) -> bool {
        (-1e-6..=1.0 + 1e-6).contains(&self.fraction(value)) && value.abs() <= 2.0 * HUGE
    }

    fn decades(&self, room: f64) -> Ticks {
        let span = self.high - self.low;
        let stride = (span / room.max(2.0)).ceil() as i32;
        let plain = self.low > -3.0 && self.high < 5.0;
        let label = |e: i32| if plain { fixed(10f64.powi(e), -e) } else { power(e) };
        let all = (self.low - 1e-9).ceil() as i32..=(self.high + 1e-9).floor() as i32;
        let major = all.filter(|e| e % stride == 0).map(|e| ((f64::from(e) - self.low) / span, label(e)));
        let minor: &[i32] = match stride {
            1 => &[2, 3, 4, 5, 6, 7, 8, 9],
            2..=5 => &[1],
            _ => &[],
        };
        let minor = self.multiples(minor).into_iter().map(|value| self.fraction(value)).collect();
        Ticks { major: major.collect(), minor, ..Ticks::default() }
    }

    fn within_decades(&self, factors: &[i32]) -> Ticks {
        let exponent = if self.low > -3.0 && self.high < 5.0 { 0 } else { self.high.floor() as i32 };
        let tick = |value: f64| (self.fraction(value), number(value / 10f64.powi(exponent), 1));
        let major = self.multiples(factors).into_iter().map(tick).collect();
        let minor = self.multiples(&[3, 4, 6, 7, 8, 9]).into_iter().map(|v| self.fraction(v)).collect();
        Ticks { major, minor, exponent, offset: 0.0 }
    }

    /// The finest of the steps 1, 2 and 5 × 10ⁿ whose labels have room.
    fn even(&self, length: f64, across: bool, whole: bool) -> Ticks {
        let [low, high] = [self.low, self.high].map(|end| if self.log { 10f64.powf(end) } else { end });
        let coarsest = (high - low).log10().floor() as i32;
        let steps = (coarsest - 2..=coarsest).rev().flat_map(|e| [(5.0, e), (2.0, e), (1.0, e)]);
        let mut best = Ticks::default();
        for (factor, e) in steps {
            let ticks = self.stepped([low, high], factor, e);
            let needed = if across { (ticks.width() + 14.0).max(38.0) } else { 28.0 };
            let crowded = ticks.major.windows(2).any(|pair| (pair[1].0 - pair[0].0) * length < needed);
            if (best.major.len() >= 2 && (crowded || ticks.major.len() > 11))
                || (whole && e < 0 && !best.major.is_empty())
            {
                break;
            }
            best = ticks;
            if crowded && best.major.len() > 2 {
                best.major.drain(1..best.major.len() - 1);
                break;
            }
        }
        best
    }

    fn stepped(&self, [low, high]: [f64; 2], factor: f64, e: i32) -> Ticks {
        let step = factor * 10f64.powi(e);
        let order = |value: f64| (value.log10() + 1e-9).floor() as i32;
        // Labels of more than seven digits share their leading ones.
        let shared = 10f64.powi(order(high - low) + 1);
        let long = order(low.abs().max(high.abs())) - e >= 7;
        let offset = if long { (low / shared).round() * shared } else { 0.0 };
        let [low, high] = [low - offset, high - offset];
        let size = order(low.abs().max(high.abs()));
        let exponent =
            if (-2..5).contains(&size) || (size > 0 && size - e >= 2 && size < 7) { 0 } else { size };
        let tick = |k: i64| {
            let label = fixed(k as f64 * factor * 10f64.powi(e - exponent), exponent - e);
            (self.fraction(offset + k as f64 * step), label)
        };
        let all = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let major = all.map(tick).filter(|tick| tick.0.is_finite()).collect();
        Ticks { major, minor: Vec::new(), exponent, offset }
    }
}
