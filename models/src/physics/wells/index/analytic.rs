//! The steady pressure around a well in a stack of layers, with its mirror images in the walls of a patch.

use poroform::Point;

use super::images::{self, End, IDENTITY, Image, Layered};
use super::layers::Stack;
use super::metric::Metric;
use super::patch::{Patch, Wall};
use super::plane::Plane;
use super::sinks::{Sink, SinkTree};
use crate::medium::vectors::{dot, minus, plus};

/// Parallel walls give images without end. Those left out are far away, and their flow is smooth.
const MAX_IMAGES: f64 = 1000.0;
/// The images in a stack between perfect mirrors have no finite sum, so its walls let through this share, or less if it is thin.
const LEAK: f64 = 1e-3;

pub struct Analytic<'a> {
    metric: Metric,
    stack: &'a Stack,
    /// The walls that are not parallel to the layers, as normals with their images.
    mirrors: Vec<(Point, Vec<Image>)>,
    sources: Vec<Source>,
    /// A length that is negligible on the patch.
    small: f64,
}

/// The part of the well within one layer, in stretched coordinates.
struct Source {
    sinks: SinkTree,
    /// For a point in each layer.
    images: Vec<Vec<Image>>,
}

/// Where the well's free pressure is taken, and the direction of its derivative.
#[derive(Clone, Copy)]
struct Probe {
    at: Point,
    direction: Point,
    weight: f64,
}

impl Probe {
    fn mirrored(self, normal: Point, image: &Image) -> Self {
        let turn = image.sign - 1.0;
        Self {
            at: plus(self.at, turn * dot(self.at, normal) + image.shift, normal),
            direction: plus(self.direction, turn * dot(self.direction, normal), normal),
            weight: self.weight * image.weight,
        }
    }
}

impl<'a> Analytic<'a> {
    /// The well draws in proportion to each layer's mobility, so that its drawdown is alike in all.
    pub fn new(path: &[Point], patch: &Patch, stack: &'a Stack) -> Self {
        let layered = (stack.layers.len() > 1).then(|| layered(patch, stack));
        let source = |layer: usize| {
            let sinks = sinks_in(layer, path, patch, stack);
            (!sinks.is_empty()).then(|| Source {
                sinks: SinkTree::new(&sinks),
                images: layered.as_ref().map_or(vec![vec![IDENTITY]], |layered| layered.images(layer)),
            })
        };
        let sources: Vec<_> = (0..stack.layers.len()).filter_map(source).collect();
        let in_stack: usize = sources.iter().map(|source| source.images[0].len()).sum();
        let mirrors = mirrors(patch, stack, MAX_IMAGES / in_stack as f64);
        Self { metric: patch.metric, stack, mirrors, sources, small: 1e-6 * patch.reach }
    }

    /// The pressure for unit mobility and a unit rate, or a unit rate per length. Within a bore of this
    /// radius it is that of the bore's wall.
    pub fn pressure(&self, x: Point, radius: f64) -> f64 {
        let radius = radius.max(1e-9 * self.small);
        self.sum(x, [0.0; 3], |sink, probe| sink.pressure(self.metric.dim, probe.at, radius))
    }

    /// The flow through a unit area with this normal.
    pub fn flux(&self, x: Point, normal: Point) -> f64 {
        -self.sum(x, normal, |sink, probe| sink.slope(self.metric.dim, probe.at, probe.direction, self.small))
    }

    fn sum(&self, x: Point, normal: Point, term: impl Fn(&Sink, &Probe) -> f64) -> f64 {
        let y = self.metric.point(x);
        let layer = self.stack.layer_at(y);
        let direction = self.stack.conormal(layer, self.metric.normal(normal));
        let mut probes = vec![Probe { at: self.stack.stretched_point(y), direction, weight: 1.0 }];
        for (normal, images) in &self.mirrors {
            let mirrored = |probe: Probe| images.iter().map(move |image| probe.mirrored(*normal, image));
            probes = probes.into_iter().flat_map(mirrored).collect();
        }
        let mut total = 0.0;
        for source in &self.sources {
            for (probe, image) in
                probes.iter().flat_map(|probe| source.images[layer].iter().map(move |image| (probe, image)))
            {
                let probe = probe.mirrored(self.stack.normal, image);
                total += probe.weight * source.sinks.sum(probe.at, &|sink| term(sink, &probe));
            }
        }
        total
    }
}

fn reflection(wall: &Wall) -> f64 {
    if wall.is_drained { -1.0 } else { 1.0 }
}

/// The images in the walls that do not end the stack. Where drains are among them, there are at most about `budget`.
fn mirrors(patch: &Patch, stack: &Stack, budget: f64) -> Vec<(Point, Vec<Image>)> {
    let mut axes: Vec<(Point, Vec<End>)> = Vec::new();
    let is_aside = |wall: &&Wall| wall.is_mirror && wall.plane.place_along(stack.normal).is_none();
    for wall in patch.walls.iter().filter(is_aside) {
        let end = |height| End { height, reflection: reflection(wall) };
        match axes.iter_mut().find_map(|(normal, ends)| Some((wall.plane.place_along(*normal)?, ends))) {
            Some((height, ends)) => ends.push(end(height)),
            None => axes.push((wall.plane.normal, vec![end(wall.plane.offset)])),
        }
    }
    let pairs = axes.iter().filter(|(_, ends)| ends.len() == 2).count();
    let with_images = |(normal, ends): (Point, Vec<End>)| {
        let width = ends[0].height - ends[ends.len() - 1].height;
        let needed = (2.0 * patch.reach / width).ceil();
        let afforded = (budget.powf(1.0 / pairs as f64) / 2.0).ceil();
        let images = match ends[..] {
            [one, other] if one.reflection + other.reflection == 2.0 => {
                images::between_seals([one.height, other.height], needed as usize)
            }
            _ => images::between(&ends, needed.min(afforded) as usize),
        };
        (normal, images)
    };
    axes.into_iter().map(with_images).collect()
}

/// The stack in stretched coordinates, with the walls that end it.
fn layered(patch: &Patch, stack: &Stack) -> Layered {
    let mut heights = stack.contacts.clone();
    heights.insert(0, heights[0]);
    heights.push(heights[heights.len() - 1]);
    let last = heights.len() - 1;
    let mut reflections = [0.0; 2];
    for wall in patch.walls.iter().filter(|wall| wall.is_mirror) {
        let Some(height) = wall.plane.place_along(stack.normal) else { continue };
        let end = usize::from(dot(wall.plane.normal, stack.normal) > 0.0);
        heights[end * last] = height;
        reflections[end] = reflection(wall);
    }
    heights.iter_mut().for_each(|height| *height = stack.stretched(*height));
    let leak = LEAK.min(0.05 * (heights[last] - heights[0]) / patch.reach);
    let reflections = reflections.map(|reflection| (1.0 - leak) * reflection);
    Layered {
        heights,
        conductivities: stack.layers.iter().map(|layer| layer.conductivity()).collect(),
        reflections,
    }
}

/// The parts of a path that lie in a layer and before the walls.
fn sinks_in(layer: usize, path: &[Point], patch: &Patch, stack: &Stack) -> Vec<Sink> {
    let slack = 10.0 * patch.slack();
    let opposite = stack.normal.map(|component| -component);
    let top = stack.contacts.get(layer).map(|&offset| Plane { normal: stack.normal, offset });
    let bottom = layer.checked_sub(1).map(|below| Plane { normal: opposite, offset: -stack.contacts[below] });
    let rock = &stack.layers[layer];
    let scale = rock.stretch().powf(1.0 / patch.metric.dim as f64);
    let sink = |ends: [Point; 2]| {
        let mut bounds = patch.walls.iter().map(|wall| &wall.plane).chain(&top).chain(&bottom);
        let inside =
            bounds.try_fold(ends.map(|x| patch.metric.point(x)), |ends, plane| before(ends, plane, slack))?;
        // A part that lies in a contact is shared between its two layers.
        let is_shared =
            top.iter().chain(&bottom).any(|plane| inside.iter().all(|&y| plane.beyond(y).abs() <= slack));
        let share = if is_shared { 0.5 } else { 1.0 };
        let is_sphere = patch.metric.dim == 3 && path.len() == 1;
        let strength = if is_sphere { share * scale } else { share };
        let radius_factor = scale * rock.metric.radius_factor(minus(ends[1], ends[0]));
        Some(Sink::new(inside.map(|y| stack.stretched_point(y)), strength, radius_factor))
    };
    match *path {
        [at] => Vec::from_iter(sink([at, at])),
        _ => path.windows(2).filter_map(|ends| sink([ends[0], ends[1]])).collect(),
    }
}

/// The part of a segment that is not behind a plane.
fn before([a, b]: [Point; 2], plane: &Plane, slack: f64) -> Option<[Point; 2]> {
    let [first, last] = [a, b].map(|y| plane.beyond(y));
    let crossing = plus(a, first / (first - last), minus(b, a));
    match [first, last].map(|distance| distance > slack) {
        [false, false] => Some([a, b]),
        _ if first.min(last) > -slack => None,
        [false, true] => Some([a, crossing]),
        _ => Some([crossing, b]),
    }
}
