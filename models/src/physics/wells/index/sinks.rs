//! The steady pressure around a point or a polyline that draws fluid from boundless isotropic rock.

use std::f64::consts::PI;

use poroform::Point;

use crate::medium::vectors::{across, dot, minus, norm, plus, unit};

/// A chord stands for a bent stretch of the well if that strays from it by less than this share of the distance.
const STRAY: f64 = 0.005;

/// A straight sink, or a point if its ends coincide.
#[derive(Clone, Copy)]
pub struct Sink {
    start: Point,
    axis: Point,
    length: f64,
    /// What it draws: for each unit of its length, or in all if it is a point.
    strength: f64,
    /// Its radius, as a multiple of the well's.
    radius_factor: f64,
}

/// Sinks in a row, as a tree, so that a path of many stations costs little more than a straight one.
pub struct SinkTree {
    chord: Sink,
    /// How far the sinks lie from the chord.
    stray: f64,
    halves: Vec<SinkTree>,
}

/// A point as a sink sees it.
struct View {
    /// From each end of the sink.
    offsets: [Point; 2],
    distances: [f64; 2],
    /// The sum of the distances, less the length.
    detour: f64,
}

impl Sink {
    pub fn new([start, end]: [Point; 2], strength: f64, radius_factor: f64) -> Self {
        let direction = minus(end, start);
        Self { start, axis: unit(direction), length: norm(direction), strength, radius_factor }
    }

    fn at(&self, fraction: f64) -> Point {
        plus(self.start, fraction * self.length, self.axis)
    }

    fn distance_squared(&self, y: Point) -> f64 {
        let offset = minus(y, self.start);
        let gap = plus(offset, -dot(offset, self.axis).clamp(0.0, self.length), self.axis);
        dot(gap, gap)
    }

    /// A point within a bore of this radius is moved to its wall.
    fn view(&self, y: Point, radius: f64) -> View {
        let offset = minus(y, self.start);
        let sideways = across(offset, self.axis);
        let square = dot(sideways, sideways).max((radius * self.radius_factor).powi(2));
        let along = dot(offset, self.axis);
        let alongs = [along, self.length - along];
        let distances = alongs.map(|along| (along * along + square).sqrt());
        // Close to the axis a plain difference would lose all its digits.
        let excess = |end: usize| match alongs[end] > 0.0 {
            true => square / (distances[end] + alongs[end]),
            false => distances[end] - alongs[end],
        };
        View {
            offsets: [offset, plus(offset, -self.length, self.axis)],
            distances,
            detour: excess(0) + excess(1),
        }
    }

    pub fn pressure(&self, dim: usize, y: Point, radius: f64) -> f64 {
        let View { distances: [distance, _], detour, .. } = self.view(y, radius);
        let of_unit_sink = match dim {
            1 => distance / 2.0,
            2 => distance.ln() / (2.0 * PI),
            _ if self.length == 0.0 => -1.0 / (4.0 * PI * distance),
            _ => -(1.0 + 2.0 * self.length / detour).ln() / (4.0 * PI),
        };
        self.strength * of_unit_sink
    }

    /// The derivative of the pressure in a direction.
    pub fn slope(&self, dim: usize, y: Point, direction: Point, radius: f64) -> f64 {
        let View { offsets, distances, detour } = self.view(y, radius);
        let receding = |end: usize| dot(offsets[end], direction) / distances[end].max(radius);
        let of_unit_sink = match dim {
            1 => receding(0) / 2.0,
            2 => receding(0) / (2.0 * PI * distances[0]),
            _ if self.length == 0.0 => receding(0) / (4.0 * PI * distances[0].powi(2)),
            _ => {
                (receding(0) + receding(1)) * self.length / (2.0 * PI * detour * (detour + 2.0 * self.length))
            }
        };
        self.strength * of_unit_sink
    }
}

impl SinkTree {
    /// The sinks, of which there is at least one, need not join.
    pub fn new(sinks: &[Sink]) -> Self {
        if let [chord] = *sinks {
            return Self { chord, stray: 0.0, halves: Vec::new() };
        }
        let total: f64 = sinks.iter().map(|sink| sink.strength * sink.length).sum();
        let share = |sink: &Sink| sink.strength * sink.length / total;
        let radius_factor = sinks.iter().map(|sink| share(sink) * sink.radius_factor).sum();
        let mut chord = Sink::new([sinks[0].start, sinks[sinks.len() - 1].at(1.0)], 0.0, radius_factor);
        chord.strength = total / chord.length;
        // With the same centre as the sinks, the chord errs from afar only by the square of their stray.
        let middle = chord.at(0.5);
        chord.start = sinks
            .iter()
            .fold(chord.start, |start, sink| plus(start, share(sink), minus(sink.at(0.5), middle)));

        let mut stray = if chord.length > 0.0 { 0.0 } else { f64::INFINITY };
        let mut fraction = 0.0;
        for sink in sinks {
            stray = norm(minus(sink.at(0.0), chord.at(fraction))).max(stray);
            fraction += share(sink);
            stray = norm(minus(sink.at(1.0), chord.at(fraction))).max(stray);
        }
        let (first, second) = sinks.split_at(sinks.len() / 2);
        Self { chord, stray, halves: vec![Self::new(first), Self::new(second)] }
    }

    /// The sum of a term over sinks that stand for all, as seen from a point.
    pub fn sum(&self, y: Point, term: &impl Fn(&Sink) -> f64) -> f64 {
        if self.halves.is_empty() || (self.stray / STRAY).powi(2) < self.chord.distance_squared(y) {
            return term(&self.chord);
        }
        self.halves.iter().map(|half| half.sum(y, term)).sum()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn chords_stand_for_a_winding_path_and_slopes_are_derivatives() {
        let station = |i: i32| {
            [10.0 * f64::from(i), 30.0 * (0.05 * f64::from(i)).sin(), 5.0 * (0.2 * f64::from(i)).cos()]
        };
        let sinks: Vec<_> = (0..150).map(|i| Sink::new([station(i), station(i + 1)], 1.0, 1.0)).collect();
        let stretch = SinkTree::new(&sinks);
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for _ in 0..200 {
            let direction = unit([0; 3].map(|_| random.random_range(-1.0..1.0)));
            let y = plus(
                station(random.random_range(0..150)),
                10f64.powf(random.random_range(0.0..3.5)),
                direction,
            );
            let pressure = |y: Point| sinks.iter().map(|sink| sink.pressure(3, y, 0.01)).sum::<f64>();
            assert!((stretch.sum(y, &|sink| sink.pressure(3, y, 0.01)) - pressure(y)).abs() < 1e-3);
            let slope: f64 = sinks.iter().map(|sink| sink.slope(3, y, direction, 0.01)).sum();
            let difference =
                (pressure(plus(y, 1e-4, direction)) - pressure(plus(y, -1e-4, direction))) / 2e-4;
            assert!((slope - difference).abs() < 1e-6 * slope.abs() + 1e-10);
        }
    }
}
