//! Orders cells by recursive bisection, and uses the same tree to find the cell at a point.

use poroform_elements::{Point, reference};

use super::Mesh;

const LEAF: usize = 8;
/// How far outside a cell, in reference coordinates, a point still counts as inside.
const SLACK: f64 = 1e-9;
/// How far outside the box around a cell a point is still tried, with room for the round-off of a skewed one.
const BOX_SLACK: f64 = 1e-3;
/// How far outside a cell, in reference coordinates, a point still counts as near.
const NEAR: f64 = 0.25;

#[derive(Clone, Copy)]
struct Bounds([Point; 2]);

impl Bounds {
    fn of(points: impl Iterator<Item = Point>) -> Self {
        points.fold(Self([[f64::MAX; 3], [f64::MIN; 3]]), |Self([low, high]), point| {
            Self([[0, 1, 2].map(|i| low[i].min(point[i])), [0, 1, 2].map(|i| high[i].max(point[i]))])
        })
    }

    fn width(&self, axis: usize) -> f64 {
        self.0[1][axis] - self.0[0][axis]
    }

    fn holds(&self, point: Point, dim: usize, slack: f64) -> bool {
        let margin = |axis: usize| 4.0 * slack * self.width(axis) + 4.0 * f64::EPSILON * point[axis].abs();
        (0..dim).all(|i| point[i] >= self.0[0][i] - margin(i) && point[i] <= self.0[1][i] + margin(i))
    }
}

/// The cells in an order in which any run of them is compact.
pub(super) fn locality_order(centroids: impl Iterator<Item = Point>) -> Vec<u32> {
    fn bisect(cells: &mut [(Point, u32)]) {
        if cells.len() > LEAF {
            let bounds = Bounds::of(cells.iter().map(|cell| cell.0));
            let axis = (0..3)
                .fold(0, |best, axis| if bounds.width(axis) > bounds.width(best) { axis } else { best });
            // Ties go by the other axes, so that a grid is cut along clean lines.
            let key = |cell: &(Point, u32)| [0, 1, 2].map(|i| cell.0[(axis + i) % 3]);
            let middle = cells.len() / 2;
            cells.select_nth_unstable_by(middle, |a, b| key(a).partial_cmp(&key(b)).unwrap_or(a.1.cmp(&b.1)));
            let (left, right) = cells.split_at_mut(middle);
            if middle > 4096 {
                rayon::join(|| bisect(left), || bisect(right));
            } else {
                bisect(left);
                bisect(right);
            }
        }
    }
    let mut cells: Vec<_> = centroids.zip(0..).collect();
    bisect(&mut cells);
    cells.into_iter().map(|cell| cell.1).collect()
}

/// Bounding boxes of the halves, quarters and so on of the ordered cells.
struct Tree {
    bounds: Bounds,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    fn new(mesh: &Mesh, cells: &[u32]) -> Self {
        if cells.len() <= LEAF {
            let vertices = cells.iter().flat_map(|&cell| mesh.cell_vertices(cell as usize));
            return Self { bounds: Bounds::of(vertices.map(|&v| mesh.vertices()[v])), halves: None };
        }
        let (left, right) = cells.split_at(cells.len() / 2);
        let halves = [Self::new(mesh, left), Self::new(mesh, right)];
        Self {
            bounds: Bounds::of(halves.iter().flat_map(|half| half.bounds.0)),
            halves: Some(Box::new(halves)),
        }
    }

    fn candidates(&self, cells: &[u32], point: Point, dim: usize, slack: f64, found: &mut Vec<u32>) {
        match self.halves.as_deref() {
            _ if !self.bounds.holds(point, dim, slack) => {}
            None => found.extend(cells),
            Some([left, right]) => {
                left.candidates(&cells[..cells.len() / 2], point, dim, slack, found);
                right.candidates(&cells[cells.len() / 2..], point, dim, slack, found);
            }
        }
    }
}

impl Mesh {
    /// The cell that holds `point`; of several, the one with the lowest number.
    pub fn locate(&self, point: Point) -> Option<usize> {
        self.cells_at(point).first().copied()
    }

    /// All cells that hold `point`, in order: several if it lies on a facet, an edge or a vertex.
    pub fn cells_at(&self, point: Point) -> Vec<usize> {
        let holds = |&cell: &usize| {
            self.to_reference(cell, point).is_some_and(|at| {
                reference::overshoot(self.cell_kind(), at) <= SLACK + self.rounding(cell, point)
            })
        };
        // A box is far cheaper to try than a cell that is not affine.
        let is_in_box = |&cell: &usize| {
            let corners = self.cell_vertices(cell).iter().map(|&vertex| self.vertices()[vertex]);
            Bounds::of(corners).holds(point, self.dim(), BOX_SLACK)
        };
        self.candidates(point, SLACK).filter(is_in_box).filter(holds).collect()
    }

    /// The cell that a point lies deepest in, or else least outside, if it is near.
    pub(crate) fn nearest_cell(&self, point: Point) -> Option<usize> {
        let nearest = |slack: f64| {
            let with_distance =
                |cell| Some((cell, reference::overshoot(self.cell_kind(), self.to_reference(cell, point)?)));
            let found =
                self.candidates(point, slack).filter_map(with_distance).min_by(|a, b| a.1.total_cmp(&b.1));
            found.filter(|&(_, distance)| distance <= slack).map(|(cell, _)| cell)
        };
        nearest(SLACK).or_else(|| nearest(NEAR))
    }

    /// Some cells, among which are those that a point is near.
    pub(super) fn cells_near(&self, point: Point) -> impl Iterator<Item = usize> + use<> {
        self.candidates(point, NEAR / 4.0)
    }

    /// In order.
    fn candidates(&self, point: Point, slack: f64) -> impl Iterator<Item = usize> + use<> {
        let mut found = Vec::new();
        let tree = self.memo().get(0, || Tree::new(self, self.order()));
        tree.candidates(self.order(), point, self.dim(), slack, &mut found);
        found.sort_unstable();
        found.into_iter().map(|cell| cell as usize)
    }
}
