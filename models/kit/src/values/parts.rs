//! The parts of facets in which a formula holds, and values that act only there.
//!
//! No rule of quadrature sees the edge of a part. So a value is spread over the whole facet, as the polynomial that does
//! the same work on all polynomials of its degree.

use std::collections::{BTreeSet, HashMap};

use poroform::dense::least_squares;
use poroform::{Mesh, Point};

use super::formula::{Bounds, Formula, hull};

/// A facet is searched on a lattice with so many squares along each axis, and its values are taken in so many blocks.
const SQUARES: usize = 16;
const BLOCKS: usize = 4;
/// How often a square that the edge crosses is halved: on a line, and on a surface.
const HALVINGS: [usize; 2] = [24, 5];
/// A smaller share of a facet is the round-off of a formula that ends on the facet's rim.
const LEAST_SHARE: f64 = 1e-6;
const CORNERS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// The middles of the squares beside one. An edge may bulge into it between two corners.
const BESIDE: [[f64; 2]; 4] = [[-0.5, 0.5], [1.5, 0.5], [0.5, -0.5], [0.5, 1.5]];
/// Gauss's rule of three points, on the interval from 0 to 1.
const GAUSS: [[f64; 2]; 3] =
    [[0.112_701_665_379_258_3, 5.0 / 18.0], [0.5, 8.0 / 18.0], [0.887_298_334_620_741_7, 5.0 / 18.0]];

/// The factors of 1, s, s², t, st and t².
type Polynomial = [f64; 6];
pub(crate) type Test<'a> = &'a dyn Fn(Point) -> bool;

/// A facet as the image of a unit square. A triangle has two corners in one place, and a line has no width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    corners: [Point; 4],
    normal: Point,
    is_line: bool,
    is_about_axis: bool,
}

/// A square within the unit square.
#[derive(Clone, Copy)]
struct Square {
    low: [f64; 2],
    width: f64,
}

/// The part of one facet.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    patch: Patch,
    /// For each block that the part reaches: a point within both, and what a unit value there is spread into.
    blocks: Vec<(Point, Polynomial)>,
}

/// The parts of some facets of a mesh.
#[derive(Debug)]
pub(crate) struct Parts {
    pub mesh: Mesh,
    pub by_facet: HashMap<usize, Part>,
    /// The `where` that they lie within. None if they are whole facets in pieces.
    pub region: Option<Formula>,
}

impl Patch {
    /// For a mesh in 2D or 3D.
    pub fn new(mesh: &Mesh, facet: usize, is_about_axis: bool) -> Self {
        let vertices = Vec::from_iter(mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]));
        let corners = [[0, 1, 1, 0], [0, 1, 2, 2], [0, 1, 2, 3]][vertices.len() - 2].map(|i| vertices[i]);
        Self { corners, normal: mesh.facet_normal(facet), is_line: vertices.len() == 2, is_about_axis }
    }

    fn at(&self, [s, t]: [f64; 2]) -> Point {
        let [a, b, c, d] = self.corners;
        between(between(a, b, s), between(d, c, s), t)
    }

    /// The area that a unit of the square stands for, up to a constant factor.
    fn density(&self, [s, t]: [f64; 2]) -> f64 {
        if self.is_line {
            return if self.is_about_axis { self.at([s, t])[0] } else { 1.0 };
        }
        let along_s = minus(self.at([1.0, t]), self.at([0.0, t]));
        let along_t = minus(self.at([s, 1.0]), self.at([s, 0.0]));
        let area = cross(along_s, along_t);
        dot(area, area).sqrt()
    }

    /// The monomials at a point, in coordinates that are affine and of the order of one.
    fn monomials(&self, x: Point) -> Polynomial {
        let offset = minus(x, self.at([0.5; 2]));
        let along_s = minus(self.at([1.0, 0.5]), self.at([0.0, 0.5]));
        if self.is_line {
            let s = dot(offset, along_s) / dot(along_s, along_s);
            return [1.0, s, s * s, 0.0, 0.0, 0.0];
        }
        let along_t = minus(self.at([0.5, 1.0]), self.at([0.5, 0.0]));
        let area = dot(cross(along_s, along_t), self.normal);
        let s = dot(cross(offset, along_t), self.normal) / area;
        let t = dot(cross(along_s, offset), self.normal) / area;
        [1.0, s, s * s, t, s * t, t * t]
    }

    /// A square cut into `count` along each axis.
    fn divided(&self, Square { low, width }: Square, count: usize) -> impl Iterator<Item = Square> {
        let width = width / count as f64;
        let places = 0..if self.is_line { count } else { count * count };
        places.map(move |i| Square {
            low: [low[0] + (i % count) as f64 * width, low[1] + (i / count) as f64 * width],
            width,
        })
    }

    /// The middles and the corners of the lattice's squares. Those on the rim move just within.
    pub fn lattice(&self) -> impl Iterator<Item = Point> {
        let places =
            |square: Square| CORNERS.into_iter().chain([[0.5; 2]]).map(move |place| square.at(place));
        let within = |place| between(self.at(place), self.at([0.5; 2]), 1e-4);
        self.divided(Square::UNIT, SQUARES).flat_map(places).map(within)
    }

    /// The bounds of x, y and z on it, and of t at the start.
    pub fn bounds(&self) -> [Bounds; 4] {
        let [x, y, z] = [0, 1, 2].map(|axis| hull(self.corners.map(|corner| corner[axis])));
        [x, y, z, [0.0; 2]]
    }

    /// Those of some comparisons that hold on only a part of it.
    pub fn crossed_by<'a>(&self, edges: &'a [Formula]) -> Vec<&'a Formula> {
        let changes = |edge: &Formula| hull(self.lattice().map(|x| edge.at(x, 0.0))) == [0.0, 1.0];
        edges.iter().filter(|edge| edge.bounds(self.bounds()) == [0.0, 1.0] && changes(edge)).collect()
    }

    /// The points and weights of a rule for a square.
    fn rule(&self, square: Square) -> impl Iterator<Item = (Point, f64)> {
        let across: &[[f64; 2]] = if self.is_line { &[[0.5, 1.0]] } else { &GAUSS };
        let size = if self.is_line { square.width } else { square.width.powi(2) };
        GAUSS.iter().flat_map(move |&[s, first]| {
            across.iter().map(move |&[t, second]| {
                let place = square.at([s, t]);
                (self.at(place), first * second * size * self.density(place))
            })
        })
    }

    /// Adds the squares within one in which a test holds.
    fn collect(&self, square: Square, holds: Test, halvings: usize, inside: &mut Vec<Square>) {
        let holds_at = |place| holds(self.at(square.at(place).map(|share| share.clamp(0.0, 1.0))));
        let in_middle = holds_at([0.5; 2]);
        let differs = |&place: &[f64; 2]| holds_at(place) != in_middle;
        if halvings > 0 && CORNERS.iter().chain(&BESIDE).any(differs) {
            self.divided(square, 2).for_each(|half| self.collect(half, holds, halvings - 1, inside));
        } else if in_middle {
            inside.push(square);
        }
    }

    /// The integrals of the monomials over some squares, each times a `factor` of them.
    fn moments(&self, squares: &[Square], factor: impl Fn(&Polynomial) -> f64) -> Polynomial {
        let mut moments = [0.0; 6];
        for (x, weight) in squares.iter().flat_map(|&square| self.rule(square)) {
            let monomials = self.monomials(x);
            let weight = weight * factor(&monomials);
            moments.iter_mut().zip(monomials).for_each(|(moment, monomial)| *moment += weight * monomial);
        }
        moments
    }

    /// The centroid of some squares, or the middle of one if the test fails there.
    fn point_within(&self, squares: &[Square], holds: Test) -> Point {
        let mut total = 0.0;
        let mut centroid = [0.0; 3];
        for (x, weight) in
            squares.iter().flat_map(|&square| self.rule(square)).filter(|(_, weight)| *weight > 0.0)
        {
            total += weight;
            centroid = between(centroid, x, weight / total);
        }
        if holds(centroid) { centroid } else { self.at(squares[0].at([0.5; 2])) }
    }
}

impl Square {
    const UNIT: Self = Self { low: [0.0; 2], width: 1.0 };

    fn at(self, [s, t]: [f64; 2]) -> [f64; 2] {
        [self.low[0] + s * self.width, self.low[1] + t * self.width]
    }
}

impl Part {
    /// None if a test holds nowhere on the patch. A value is spread as a quadratic, or `evenly`, which keeps its sign.
    pub fn find(patch: Patch, holds: Test, evenly: bool) -> Option<Self> {
        let count = if evenly {
            1
        } else if patch.is_line {
            3
        } else {
            6
        };
        let masses =
            Vec::from_iter((0..count).map(|i| patch.moments(&[Square::UNIT], |monomials| monomials[i])));
        let mut blocks = Vec::new();
        let mut share = 0.0;
        for block in patch.divided(Square::UNIT, BLOCKS) {
            let mut inside = Vec::new();
            for square in patch.divided(block, SQUARES / BLOCKS) {
                patch.collect(square, holds, HALVINGS[usize::from(!patch.is_line)], &mut inside);
            }
            if !inside.is_empty() {
                let moments = patch.moments(&inside, |_| 1.0);
                share += moments[0] / masses[0][0];
                blocks.push((patch.point_within(&inside, holds), solved(&masses, moments)));
            }
        }
        (share > LEAST_SHARE).then_some(Self { patch, blocks })
    }

    /// As [`find`](Self::find) gives it, in pieces within which none of some `edges` changes.
    pub fn in_pieces(patch: Patch, holds: Test, edges: &[Formula], evenly: bool) -> Option<Self> {
        let crossing = patch.crossed_by(edges);
        if crossing.is_empty() {
            return Self::find(patch, holds, evenly);
        }
        let side = |x: Point| Vec::from_iter(crossing.iter().map(|edge| edge.at(x, 0.0) == 1.0));
        let is_on = |x: Point, own: &[bool]| {
            crossing.iter().zip(own).all(|(edge, &own)| (edge.at(x, 0.0) == 1.0) == own)
        };
        let sides = BTreeSet::from_iter(patch.lattice().map(side));
        let pieces = sides.iter().filter_map(|own| Self::find(patch, &|x| holds(x) && is_on(x, own), evenly));
        let blocks = Vec::from_iter(pieces.flat_map(|piece| piece.blocks));
        (!blocks.is_empty()).then_some(Self { patch, blocks })
    }

    /// Some points within it.
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone {
        self.blocks.iter().map(|(point, _)| *point)
    }
}

impl Parts {
    /// At a point of a facet, what stands for a `value` that acts only within that facet's part.
    pub fn spread(&self, x: Point, value: impl Fn(Point) -> f64) -> f64 {
        let around = self.mesh.cells_at(x).into_iter().flat_map(|cell| self.mesh.cell_facets(cell));
        let height = |part: &&Part| dot(minus(x, part.patch.at([0.5; 2])), part.patch.normal).abs();
        let parts = around.filter_map(|facet| self.by_facet.get(&facet));
        let Some(Part { patch, blocks }) = parts.min_by(|a, b| height(a).total_cmp(&height(b))) else {
            return 0.0;
        };
        let monomials = patch.monomials(x);
        let share = |factors: &Polynomial| factors.iter().zip(monomials).map(|(a, b)| a * b).sum::<f64>();
        blocks.iter().map(|(point, factors)| share(factors) * value(*point)).sum()
    }
}

/// The polynomial that has some moments, from as many rows of the mass matrix as it has terms.
fn solved(masses: &[Polynomial], moments: Polynomial) -> Polynomial {
    let factors = least_squares([masses.len(); 2], &|i, j| masses[i][j], 1, &|i, _| moments[i]).concat();
    std::array::from_fn(|i| factors.get(i).copied().unwrap_or(0.0))
}

fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1, 2].map(|i| from[i] + share * (to[i] - from[i]))
}

fn minus(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[i] - b[i])
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}
