//! The course in time of a formula at one point: its range, its jumps and its pulses, however short those are.

use poroform::Point;

use super::formula::{Bounds, Formula, hull};
use super::jumps::{ROUND_OFF, jumps};

const SAMPLES: usize = 64;
/// A jump this near either end of a span belongs to that end: as a share of its length, and at most of the time there.
const EDGE: f64 = 1e-6;
const SAME_TIME: f64 = 1e-8;
/// A lower pulse, as a share of the range, is not looked for.
const SMALL_PULSE: f64 = 0.01;
/// Bounds can be too wide on every scale, as those of `t - t` are. So a search between two samples ends after so many more.
const SEARCHED: usize = 128;
/// Gauss's rule of four points, on the interval from 0 to 1. Steps integrate a flow by it.
pub(crate) const GAUSS: [[f64; 2]; 4] = [
    [0.069_431_844_202_973_71, 0.173_927_422_568_726_93],
    [0.330_009_478_207_571_87, 0.326_072_577_431_273_07],
    [0.669_990_521_792_428_1, 0.326_072_577_431_273_07],
    [0.930_568_155_797_026_3, 0.173_927_422_568_726_93],
];

/// A time and the value then.
pub(crate) type Sample = [f64; 2];

#[derive(Clone, Copy)]
pub(crate) struct Trace<'a> {
    pub formula: &'a Formula,
    pub point: Point,
    /// Whether it counts only as zero or not.
    pub is_switch: bool,
}

impl Trace<'_> {
    fn sample(&self, time: f64) -> Sample {
        let value = self.formula.at(self.point, time);
        [time, if self.is_switch { f64::from(value != 0.0) } else { value }]
    }

    fn bounds(&self, span: [f64; 2]) -> Bounds {
        let [x, y, z] = self.point.map(|coordinate| [coordinate; 2]);
        let [low, high] = self.formula.bounds([x, y, z, span]);
        match self.is_switch {
            true => [f64::from(low > 0.0 || high < 0.0), f64::from(low != 0.0 || high != 0.0)],
            false => [low, high],
        }
    }

    /// In order. Their spacing is uneven, so that no period hides between them.
    pub fn samples(&self, [start, end]: [f64; 2]) -> Vec<Sample> {
        let length = end - start;
        let edge = |time: f64| (EDGE * length).min(SAME_TIME * time).max(EDGE * EDGE * length);
        let offset = |index: usize| (0.618_033_988_749_895 * (index * index) as f64).fract() / 2.0;
        let inner =
            (1..SAMPLES).map(|index| start + length * (index as f64 + offset(index)) / SAMPLES as f64);
        let times = [start + edge(start)].into_iter().chain(inner).chain([end - edge(end)]);
        times.map(|time| self.sample(time)).collect()
    }

    /// By how much it varies from the start up to a time.
    pub fn range(&self, end: f64) -> f64 {
        let samples = self.samples([EDGE * end, end]);
        let mut seen = hull(samples.iter().map(|&[_, value]| value));
        for pair in samples.windows(2) {
            let mut budget = SEARCHED;
            let span = [pair[0][0], pair[1][0]];
            while let Some([_, value]) = self.beyond(span, widened(seen, seen[1] - seen[0]), &mut budget) {
                seen = hull([seen[0], seen[1], value]);
            }
        }
        seen[1] - seen[0]
    }

    /// Adds a sample within the first pulse that lies between two, and stands out against a `range`. False if there is none.
    pub fn add_pulse(&self, samples: &mut Vec<Sample>, range: f64) -> bool {
        let pulse = samples.windows(2).enumerate().find_map(|(index, pair)| {
            let [[start, first], [end, last]] = [pair[0], pair[1]];
            let found = self.beyond([start, end], widened(hull([first, last]), range), &mut { SEARCHED });
            found.map(|sample| (index + 1, sample))
        });
        pulse.into_iter().for_each(|(index, sample)| samples.insert(index, sample));
        pulse.is_some()
    }

    /// A sample within a span whose value is outside some `limits`.
    fn beyond(&self, span @ [start, end]: [f64; 2], limits: Bounds, budget: &mut usize) -> Option<Sample> {
        let [low, high] = self.bounds(span);
        if (limits[0] <= low && high <= limits[1]) || end - start <= SAME_TIME * end || *budget == 0 {
            return None;
        }
        *budget -= 1;
        let sample @ [middle, value] = self.sample((start + end) / 2.0);
        if value < limits[0] || value > limits[1] {
            return Some(sample);
        }
        self.beyond([start, middle], limits, budget).or_else(|| self.beyond([middle, end], limits, budget))
    }

    /// The last time before a jump that is larger than `least`, in the first gap between `samples` that shows one.
    pub fn jump(&self, samples: &[Sample], least: f64) -> Option<f64> {
        let is_ahead = |jump: &f64| jump - samples[0][0] > 1e-12 * jump;
        jumps(&|time| self.sample(time)[1], samples, least).find(is_ahead)
    }

    /// What Gauss's rule misses of its integral over some `samples`, as a share of the integral of its size.
    pub fn quadrature_error(&self, samples: &[Sample]) -> f64 {
        let [start, end] = [samples[0][0], samples[samples.len() - 1][0]];
        let by_gauss = GAUSS.map(|[place, weight]| weight * self.sample(start + place * (end - start))[1]);
        let by_samples = |taken: fn(f64) -> f64| {
            let trapezoid =
                |pair: &[Sample]| (pair[1][0] - pair[0][0]) * (taken(pair[0][1]) + taken(pair[1][1])) / 2.0;
            samples.windows(2).map(trapezoid).sum::<f64>() / (end - start)
        };
        (by_gauss.iter().sum::<f64>() - by_samples(|value| value)).abs() / by_samples(f64::abs)
    }

    /// The last time before its sign first changes, among `samples` that have both signs by more than `least`.
    pub fn reversal(&self, samples: &[Sample], least: f64) -> Option<f64> {
        let clear = Vec::from_iter(samples.iter().filter(|[_, value]| value.abs() > least));
        let pair = clear.windows(2).find(|pair| pair[0][1] * pair[1][1] < 0.0)?;
        let signs = [pair[0], pair[1]].map(|&[time, value]| [time, value.signum()]);
        jumps(&|time| self.sample(time)[1].signum(), &signs, 1.0).next()
    }

    /// The last time before a switch is first on, if that is before the `end`.
    pub fn onset(&self, end: f64) -> Option<f64> {
        let mut onset = None;
        loop {
            let mut samples = self.samples([0.0, onset.unwrap_or(end)]);
            if samples[0][1] != 0.0 {
                return Some(0.0);
            }
            self.add_pulse(&mut samples, 1.0);
            let Some(earlier) = self.jump(&samples, 0.5) else { return onset };
            onset = Some(earlier);
        }
    }
}

/// With room for round-off and for small pulses.
fn widened([low, high]: Bounds, range: f64) -> Bounds {
    let margin = (SMALL_PULSE * range).max(ROUND_OFF * low.abs().max(high.abs()));
    [low - margin, high + margin]
}
