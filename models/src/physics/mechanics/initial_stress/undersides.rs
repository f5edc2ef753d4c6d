//! Finds where rock may hang above a point, as it does over a hole.

use poroform::{Mesh, Point};

/// How far beside a facet a point still lies under it, as a share of the mesh's width.
const SLACK: f64 = 1e-8;

/// The exterior facets that face down, sorted into the squares of a map.
pub(super) struct Undersides {
    /// The last axis.
    up: usize,
    whole: Bounds,
    squares_per_side: usize,
    squares: Vec<Vec<Bounds>>,
}

#[derive(Clone, Copy)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn of(points: impl Iterator<Item = Point>) -> Self {
        points.fold(Self { low: [f64::MAX; 3], high: [f64::MIN; 3] }, |Self { low, high }, x| Self {
            low: [0, 1, 2].map(|i| low[i].min(x[i])),
            high: [0, 1, 2].map(|i| high[i].max(x[i])),
        })
    }
}

impl Undersides {
    pub fn new(mesh: &Mesh, facets: &[usize]) -> Self {
        let up = mesh.dim() - 1;
        let whole = Bounds::of(mesh.vertices().iter().copied());
        let squares_per_side = if up == 2 { facets.len().isqrt() } else { facets.len() }.max(1);
        let squares = vec![Vec::new(); squares_per_side.pow(up as u32)];
        let mut all = Self { up, whole, squares_per_side, squares };
        for &facet in facets {
            let mut bounds = Bounds::of(mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]));
            for axis in 0..up {
                let slack = SLACK * (whole.high[axis] - whole.low[axis]);
                bounds.low[axis] -= slack;
                bounds.high[axis] += slack;
            }
            let [first, last] = [bounds.low, bounds.high].map(|corner| all.square_of(corner));
            for row in first[1]..=last[1] {
                let squares = &mut all.squares[row * squares_per_side..][first[0]..=last[0]];
                squares.iter_mut().for_each(|square| square.push(bounds));
            }
        }
        all
    }

    /// The column and the row.
    fn square_of(&self, x: Point) -> [usize; 2] {
        let Bounds { low, high } = self.whole;
        let along = |axis: usize| {
            let share = (x[axis] - low[axis]) / (high[axis] - low[axis]);
            ((share * self.squares_per_side as f64) as usize).min(self.squares_per_side - 1)
        };
        [0, 1].map(|axis| if axis < self.up { along(axis) } else { 0 })
    }

    /// The lowest level at which a line straight up from a point may enter rock. None if it cannot.
    pub fn lowest_above(&self, x: Point) -> Option<f64> {
        let up = self.up;
        let [column, row] = self.square_of(x);
        let is_above = |Bounds { low, high }: &&Bounds| {
            high[up] > x[up] && (0..up).all(|axis| (low[axis]..=high[axis]).contains(&x[axis]))
        };
        let above = self.squares[row * self.squares_per_side + column].iter().filter(is_above);
        above.map(|bounds| bounds.low[up]).reduce(f64::min)
    }
}
