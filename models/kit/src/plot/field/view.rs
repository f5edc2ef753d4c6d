//! How a mesh lies on the page: stretched if it is thin, projected, and framed by axes.

use poroform::{Mesh, Point};

use crate::plot::axis::{Axis, Ruler};
use crate::plot::scale::{Scale, extent};
use crate::plot::svg::{Frame, INK, Svg};

/// The directions in space of the page's right, the page's top and the reader. A solid is seen from 33°
/// right of its front and 24° above, which shows the sides `front`, `right` and `top`.
const SOLID: [Point; 3] = [[0.8387, 0.5446, 0.0], [-0.2215, 0.3411, 0.9135], [0.4976, -0.7662, 0.4067]];
const FLAT: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const NAMES: [&str; 3] = ["x", "y", "z"];

/// The least and greatest of each coordinate.
pub fn bounds(mesh: &Mesh) -> [[f64; 2]; 3] {
    [0, 1, 2].map(|i| extent(mesh.vertices().iter().map(|point| point[i])).unwrap_or([0.0; 2]))
}

pub(super) struct View {
    dim: usize,
    bounds: [[f64; 2]; 3],
    stretch: [f64; 3],
    /// The edges of the bounding box, as right, up and towards the reader. The longest is about one.
    edges: [Point; 3],
}

impl View {
    pub fn new(mesh: &Mesh) -> Self {
        let dim = mesh.dim();
        let bounds = bounds(mesh);
        let sizes = bounds.map(|[low, high]| high - low);
        let longest = sizes[..dim].iter().copied().fold(0.0, f64::max);
        let stretch = [0, 1, 2].map(|i| if i < dim { exaggeration(longest / sizes[i]) } else { 0.0 });
        let camera = if dim == 3 { SOLID } else { FLAT };
        let edges = [0, 1, 2].map(|i| camera.map(|way| way[i] * stretch[i] * sizes[i] / longest));
        Self { dim, bounds, stretch, edges }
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

    /// States any stretching.
    pub fn note(&self) -> Option<String> {
        let note = |i: usize| match i + 1 == self.dim {
            true => format!("vertical exaggeration ×{}", self.stretch[i]),
            false => format!("{} stretched ×{}", NAMES[i], self.stretch[i]),
        };
        let notes: Vec<_> = (0..self.dim).filter(|&i| self.stretch[i] > 1.0).map(note).collect();
        (!notes.is_empty()).then(|| notes.join(", "))
    }

    pub fn ruler(&self, i: usize, length: f64, across: bool) -> Ruler {
        Axis::new(NAMES[i], "m").ruler(&Scale::new(self.bounds[i], false, 0.0), length, across)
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
