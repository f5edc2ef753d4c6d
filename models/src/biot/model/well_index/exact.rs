//! The steady pressure around a well in uniform rock, with its mirror images in the walls of a patch.

use std::f64::consts::PI;

use poroform::Point;

use super::metric::{Metric, across, dot, minus, norm, plus, unit};
use super::patch::{Patch, Wall};

/// Parallel walls give images without end. Those left out are far away, and their flow is smooth.
const MAX_IMAGES: f64 = 1000.0;

/// A straight part of the well or of an image, in isotropic coordinates.
#[derive(Clone, Copy)]
struct Sink {
    ends: [Point; 2],
    /// Its radius, as a multiple of the well's.
    bore: f64,
}

pub struct Exact {
    metric: Metric,
    sinks: Vec<Sink>,
    /// A length that is negligible on the patch.
    small: f64,
}

impl Exact {
    pub fn new(metric: &Metric, path: &[Point], patch: &Patch) -> Self {
        let sink = |a, b| Sink { ends: [a, b].map(|x| metric.point(x)), bore: metric.bore(minus(b, a)) };
        let small = 1e-6 * patch.reach;
        let mut sinks: Vec<_> = match *path {
            [at] => vec![sink(at, at)],
            _ => (path.windows(2))
                .filter_map(|ends| {
                    patch.walls.iter().try_fold(sink(ends[0], ends[1]), |sink, wall| sink.before(wall, small))
                })
                .collect(),
        };
        let opposite = |wall: &Wall| patch.walls.iter().position(|other| wall.faces(other));
        let pairs = patch.walls.iter().filter_map(opposite).count() / 2;
        for (number, wall) in patch.walls.iter().enumerate() {
            let (width, copies) = match opposite(wall) {
                None => (0.0, 0..=1),
                Some(other) if other < number => continue,
                Some(other) => {
                    let width = wall.offset + patch.walls[other].offset;
                    let most = MAX_IMAGES.powf(1.0 / pairs as f64) / 2.0;
                    let count = (2.0 * patch.reach / width).min(most).ceil() as i32;
                    (width, -count..=count)
                }
            };
            let image = |copy: i32, y: Point| {
                let odd = f64::from(copy & 1);
                plus(y, (f64::from(copy) - odd) * width - 2.0 * odd * wall.beyond(y), wall.normal)
            };
            sinks = copies
                .flat_map(|copy| sinks.iter().map(move |sink| (copy, sink)))
                .map(|(copy, sink)| Sink { ends: sink.ends.map(|y| image(copy, y)), ..*sink })
                .collect();
        }
        Self { metric: *metric, sinks, small }
    }

    /// The pressure for unit mobility and a unit rate, or a unit rate per length. Within a bore of this
    /// radius it is that of the bore's wall.
    pub fn pressure(&self, x: Point, radius: f64) -> f64 {
        self.at(self.metric.point(x), radius)
    }

    /// The flow through a unit area with this normal.
    pub fn flux(&self, x: Point, normal: Point) -> f64 {
        let (y, normal) = (self.metric.point(x), self.metric.normal(normal));
        let [behind, ahead] = [-self.small, self.small].map(|step| self.at(plus(y, step, normal), 0.0));
        (behind - ahead) / (2.0 * self.small)
    }

    fn at(&self, y: Point, radius: f64) -> f64 {
        let of_sink = |&Sink { ends: [a, b], bore }: &Sink| {
            let (offset, axis) = (minus(y, a), unit(minus(b, a)));
            let distance = norm(across(offset, axis)).max(radius * bore).max(1e-9 * self.small);
            match self.metric.dim {
                1 => distance / 2.0,
                2 => distance.ln() / (2.0 * PI),
                _ if a == b => -1.0 / (4.0 * PI * distance),
                _ => {
                    let [first, last] = [a, b].map(|end| (dot(minus(end, y), axis) / distance).asinh());
                    (first - last) / (4.0 * PI)
                }
            }
        };
        self.sinks.iter().map(of_sink).sum()
    }
}

impl Sink {
    /// The part that is not behind a wall.
    fn before(self, wall: &Wall, slack: f64) -> Option<Self> {
        let ([a, b], [first, last]) = (self.ends, self.ends.map(|y| wall.beyond(y)));
        let crossing = plus(a, first / (first - last), minus(b, a));
        match [first, last].map(|distance| distance > slack) {
            [false, false] => Some(self),
            _ if first.min(last) > -slack => None,
            [false, true] => Some(Self { ends: [a, crossing], ..self }),
            _ => Some(Self { ends: [crossing, b], ..self }),
        }
    }
}
