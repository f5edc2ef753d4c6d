//! How a window lies on the page: stretched if it is thin, projected, and framed by axes.

use poroform::Point;

use super::Window;
use crate::plot::axis::{Axis, Ruler};
use crate::plot::scale::Scale;
use crate::plot::svg::{Frame, INK, Svg};

/// The directions in space of the page's right, the page's top and the reader. A solid is seen from 33°
/// right of its front and 24° above, which shows the sides `front`, `right` and `top`.
const SOLID: [Point; 3] = [[0.8387, 0.5446, 0.0], [-0.2215, 0.3411, 0.9135], [0.4976, -0.7662, 0.4067]];
const FLAT: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

pub(super) struct View {
    pub dim: usize,
    bounds: [[f64; 2]; 3],
    names: [&'static str; 3],
    stretch: [f64; 3],
    /// The edges of the bounding box, as right, up and towards the reader. The longest is about one.
    edges: [Point; 3],
}

impl View {
    pub fn new(Window { dim, bounds, names }: Window) -> Self {
        let sizes = bounds.map(|[low, high]| high - low);
        let longest = sizes[..dim].iter().copied().fold(0.0, f64::max);
        let stretch = [0, 1, 2].map(|i| if i < dim { exaggeration(longest / sizes[i]) } else { 0.0 });
        let camera = if dim == 3 { SOLID } else { FLAT };
        let edges = [0, 1, 2].map(|i| camera.map(|way| way[i] * stretch[i] * sizes[i] / longest));
        Self { dim, bounds, names, stretch, edges }
    }

    /// The width and height of the projected bounding box.
    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|way| self.edges.iter().map(|edge| edge[way].abs()).sum())
    }

    /// Right, up and towards the reader, from the lower left of the projected box.
    pub fn project(&self, point: Point) -> Point {
        let fraction = |i: usize| (point[i] - self.bounds[i][0]) / (self.bounds[i][1] - self.bounds[i][0]);
        self.project_box([0, 1, 2].map(|i| if i < self.dim { fraction(i) } else { 0.0 }))
    }

    fn project_box(&self, fractions: Point) -> Point {
        let part = |i: usize, way: usize| fractions[i] * self.edges[i][way] - self.edges[i][way].min(0.0);
        [0, 1, 2].map(|way| part(0, way) + part(1, way) + part(2, way))
    }

    pub fn on_page(&self, point: Point, frame: Frame) -> [f64; 2] {
        let [x, y, _] = self.project(point);
        let [width, height] = self.size();
        frame.at(x / width, y / height)
    }

    /// The part of a segment that is within the box.
    pub fn clip(&self, [a, b]: [Point; 2]) -> Option<[Point; 2]> {
        let mut first: f64 = 0.0;
        let mut last: f64 = 1.0;
        for (axis, [low, high]) in self.bounds.into_iter().enumerate().take(self.dim) {
            let slack = 1e-9 * (high - low);
            let [enters, leaves] =
                [low - slack, high + slack].map(|bound| (bound - a[axis]) / (b[axis] - a[axis]));
            first = first.max(enters.min(leaves));
            last = last.min(enters.max(leaves));
        }
        (first <= last).then(|| [first, last].map(|at| [0, 1, 2].map(|i| a[i] + at * (b[i] - a[i]))))
    }

    /// y is, unless there is a z.
    fn is_vertical(&self, axis: usize) -> bool {
        let is_flat = self.bounds[2] == [0.0; 2];
        self.names[axis] == if is_flat { "y" } else { "z" }
    }

    /// States any stretching.
    pub fn note(&self) -> Option<String> {
        let note = |i: usize| match self.is_vertical(i) {
            true => format!("vertical exaggeration ×{}", self.stretch[i]),
            false => format!("{} stretched ×{}", self.names[i], self.stretch[i]),
        };
        let notes: Vec<_> = (0..self.dim).filter(|&i| self.stretch[i] > 1.0).map(note).collect();
        (!notes.is_empty()).then(|| notes.join(", "))
    }

    pub fn ruler(&self, i: usize, length: f64, across: bool) -> Ruler {
        Axis::new(self.names[i], "m").ruler(&Scale::new(self.bounds[i], false, 0.0), length, across)
    }

    /// Draws the axes; in 3D, along the edges of the bounding box that nothing can hide.
    pub fn axes(&self, svg: &mut Svg, frame: Frame) {
        if self.dim == 2 {
            svg.outline(frame);
            self.ruler(0, frame.width, true).below(svg, frame);
            return self.ruler(1, frame.height, false).beside(svg, frame, -1.0);
        }
        let [width, height] = self.size();
        let corner = |fractions: Point| {
            let [x, y, _] = self.project_box(fractions);
            frame.at(x / width, y / height)
        };
        let [origin, front, back, top] =
            [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(corner);
        svg.segments(INK, [[top, origin], [origin, front], [front, back]]);
        for (i, [from, to], out) in [(0, [origin, front], [-0.51, 0.86]), (1, [front, back], [0.87, 0.5])] {
            let ruler = self.ruler(i, (to[0] - from[0]).hypot(to[1] - from[1]), i == 0);
            ruler.along(svg, [from, to], out);
            let [x, y] = [0, 1].map(|way| 0.5 * (from[way] + to[way]));
            match i {
                0 => svg.text([x - 26.0, y + 36.0], "middle", &ruler.title),
                _ => svg.text([x + 14.0 + 0.7 * ruler.ticks.width(), y + 28.0], "start", &ruler.title),
            }
        }
        let upright = Frame { left: origin[0], top: top[1], width: 0.0, height: origin[1] - top[1] };
        self.ruler(2, upright.height, false).beside(svg, upright, -1.0);
    }
}

/// A round factor for a side that is `ratio` times shorter than the longest: one if the side can be read
/// as it is, and otherwise enough to make it between a fifth and a half of the longest.
fn exaggeration(ratio: f64) -> f64 {
    if ratio <= 6.0 {
        return 1.0;
    }
    let decade = 10f64.powi((ratio / 2.0).log10().floor() as i32);
    [5.0, 2.0].into_iter().map(|factor| factor * decade).find(|&f| f <= ratio / 2.0).unwrap_or(decade)
}
