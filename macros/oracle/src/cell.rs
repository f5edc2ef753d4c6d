//! The bases and the geometry of one cell, from their definitions.

use std::cell::OnceCell;

use poroform::{CellKind, Mesh, Point};
use poroform_elements::{Lagrange, Part, Quadrature, families, reference};

use crate::jet::Jet;

pub type Coordinates = [Jet; 3];

pub fn minus(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|i| a[i] - b[i])
}

pub fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|i| a[i] * b[i]).sum()
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The rows of the inverse of the matrix with these columns.
fn inverse(columns: [Point; 3]) -> [Point; 3] {
    let determinant = dot(columns[0], cross(columns[1], columns[2]));
    [0, 1, 2].map(|i| cross(columns[(i + 1) % 3], columns[(i + 2) % 3]).map(|x| x / determinant))
}

pub struct Cell {
    pub index: usize,
    pub kind: CellKind,
    pub vertices: Vec<Point>,
    /// The nodes of each degree.
    pub nodes: Vec<Vec<Point>>,
    volume: OnceCell<f64>,
}

impl Cell {
    pub fn all(mesh: &Mesh) -> Vec<Self> {
        let kind = mesh.cell_kind();
        let nodes: Vec<_> = (0..=3).map(|degree| Lagrange::new(kind, degree).nodes().to_vec()).collect();
        let vertices = |cell| mesh.cell_vertices(cell).iter().map(|&v| mesh.vertices()[v]).collect();
        (0..mesh.cell_count())
            .map(|index| Self {
                index,
                kind,
                vertices: vertices(index),
                nodes: nodes.clone(),
                volume: OnceCell::new(),
            })
            .collect()
    }

    /// The functions of a scalar family.
    pub fn basis_of(&self, part: Part, at: &Coordinates) -> Vec<Jet> {
        let dim = self.kind.dim();
        let corners = self.basis(1, at);
        if part.family == families::CR {
            return corners.iter().rev().map(|opposite| opposite.scaled(-(dim as f64)).plus(1.0)).collect();
        }
        if part.family == families::BUBBLE {
            // Two opposite corners of a box have each of its facets once.
            let factors = if self.kind.is_simplex() {
                corners
            } else {
                vec![corners[0].clone(), corners[4 * dim - 6].clone()]
            };
            return vec![
                factors.iter().fold(1.0.into(), |product, factor| {
                    &product * &factor.scaled(self.vertices.len() as f64)
                }),
            ];
        }
        let Some(degree) = part.rule() else { return self.basis(part.degree, at) };
        let here = at.each_ref().map(Jet::real);
        let is_here = |&point: &Point| dot(minus(point, here), minus(point, here)) < 1e-20;
        Quadrature::on_cell(self.kind, degree)
            .points
            .iter()
            .map(|point| f64::from(is_here(point)).into())
            .collect()
    }

    /// The functions of a family on facets, at a point of one. Away from it they go on as those of the cell do.
    pub fn basis_on_facet(&self, part: Part, facet: usize, at: &Coordinates) -> Vec<Jet> {
        let is_near = |a: Point, b: Point| dot(minus(a, b), minus(a, b)) < 1e-20;
        let nodes = part.basis(self.kind).nodes().to_vec();
        if part.rule().is_some() {
            return nodes
                .iter()
                .map(|&node| f64::from(is_near(node, at.each_ref().map(Jet::real))).into())
                .collect();
        }
        let corners = reference::facets(self.kind)[facet];
        let mean = |i: usize| {
            corners.iter().map(|&v| reference::vertex(self.kind, v)[i]).sum::<f64>() / corners.len() as f64
        };
        let middle = [0, 1, 2].map(mean);
        let is_broken = part.family == families::FACET_DG;
        let stretch = if is_broken { families::FACET_DG_REACH.recip() } else { 1.0 };
        let stretched = [0, 1, 2].map(|i| at[i].plus(-middle[i]).scaled(stretch).plus(middle[i]));
        let functions = self.basis(part.degree, &stretched);
        let per_facet = nodes.len() / reference::facets(self.kind).len();
        let function = |(index, node): (usize, &Point)| {
            let own = [0, 1, 2].map(|i| middle[i] + stretch * (node[i] - middle[i]));
            match self.nodes[part.degree].iter().position(|&other| is_near(other, own)) {
                _ if is_broken && index / per_facet != facet => 0.0.into(),
                Some(found) => functions[found].clone(),
                None => 1.0.into(),
            }
        };
        nodes.iter().enumerate().map(function).collect()
    }

    /// Each function is a product of linear factors, in barycentric or Cartesian coordinates.
    pub fn basis(&self, degree: usize, at: &Coordinates) -> Vec<Jet> {
        let dim = self.kind.dim();
        let simplex = self.kind.is_simplex();
        let k = degree as f64;
        let rest = at[..dim].iter().fold(Jet::from(1.0), |rest, x| &rest - x);
        let function = |node: &Point| {
            let last = simplex.then(|| (&rest, 1.0 - node.iter().sum::<f64>()));
            let mut product = Jet::from(1.0);
            for (x, own) in at.iter().zip(*node).take(dim).chain(last) {
                let own = (own * k).round();
                for level in (0..=degree).map(|l| l as f64).filter(|&l| l < own || l > own && !simplex) {
                    product = &product * &x.scaled(k).plus(-level).scaled(1.0 / (own - level));
                }
            }
            product
        };
        self.nodes[degree].iter().map(function).collect()
    }

    pub fn map(&self, at: &Coordinates) -> Coordinates {
        let weights = self.basis(1, at);
        [0, 1, 2].map(|i| {
            weights
                .iter()
                .zip(&self.vertices)
                .fold(Jet::from(0.0), |sum, (w, vertex)| &sum + &w.scaled(vertex[i]))
        })
    }

    /// The physical position of a reference point. It is much quicker than `map`, which carries derivatives.
    pub fn position(&self, at: Point) -> Point {
        let weight = |corner: &Point| match corner.iter().position(|&x| x == 1.0) {
            Some(axis) if self.kind.is_simplex() => at[axis],
            None if self.kind.is_simplex() => 1.0 - at.iter().sum::<f64>(),
            _ => (0..3).map(|i| if corner[i] == 1.0 { at[i] } else { 1.0 - at[i] }).product(),
        };
        [0, 1, 2].map(|i| self.nodes[1].iter().zip(&self.vertices).map(|(node, x)| weight(node) * x[i]).sum())
    }

    /// The columns of the Jacobian, padded with the identity. Differences are exact for this map.
    fn tangents(&self, at: Point) -> [Point; 3] {
        [0, 1, 2].map(|axis| {
            let step = [0, 1, 2].map(|i| f64::from(i == axis));
            if axis < self.kind.dim() {
                minus(self.position(at), self.position(minus(at, step)))
            } else {
                step
            }
        })
    }

    pub fn determinant(&self, at: Point) -> f64 {
        let [a, b, c] = self.tangents(at);
        dot(a, cross(b, c)).abs()
    }

    /// Newton's method. Once the real part has converged, each step gains one order in the units.
    pub fn solve(&self, target: &Coordinates, mut at: Coordinates, steps: usize) -> Coordinates {
        for _ in 0..steps {
            let image = self.map(&at);
            let rows = inverse(self.tangents(at.each_ref().map(Jet::real)));
            let misses = [0, 1, 2].map(|j| &image[j] - &target[j]);
            at = [0, 1, 2].map(|i| (0..3).fold(at[i].clone(), |x, j| &x - &misses[j].scaled(rows[i][j])));
        }
        at
    }

    pub fn locate(&self, point: Point) -> Point {
        let centre = reference::centre(self.kind);
        let steps = if self.kind.is_simplex() { 1 } else { 7 };
        self.solve(&point.map(Jet::from), centre.map(Jet::from), steps).map(|x| x.real())
    }

    /// Reference points with physical weights.
    pub fn rule(&self, degree: usize) -> Vec<(Point, f64)> {
        self.scaled(Quadrature::on_cell(self.kind, degree))
    }

    pub fn scaled(&self, rule: Quadrature) -> Vec<(Point, f64)> {
        rule.points.into_iter().zip(rule.weights).map(|(at, w)| (at, w * self.determinant(at))).collect()
    }

    /// Reference points on a facet, with physical weights and the outward unit normal.
    pub fn facet_rule(&self, facet: usize, rule: Quadrature) -> Vec<(Point, f64, Point)> {
        let dim = self.kind.dim();
        let corners: Vec<_> =
            reference::facets(self.kind)[facet].iter().map(|&v| reference::vertex(self.kind, v)).collect();
        let edges = [1.min(corners.len() - 1), corners.len() - 1].map(|end| minus(corners[end], corners[0]));
        let point = |([s, t, _], weight): (Point, f64)| {
            let at = [0, 1, 2].map(|i| corners[0][i] + s * edges[0][i] + t * edges[1][i]);
            let tangents = self.tangents(at);
            let push = |v: Point| [0, 1, 2].map(|i| (0..3).map(|j| tangents[j][i] * v[j]).sum());
            let area = match dim {
                1 => [1.0, 0.0, 0.0],
                2 => cross(push(edges[0]), [0.0, 0.0, 1.0]),
                _ => cross(push(edges[0]), push(edges[1])),
            };
            let length = dot(area, area).sqrt();
            let outward = push(minus(at, reference::centre(self.kind)));
            (at, weight * length, area.map(|x| x / length.copysign(dot(area, outward))))
        };
        rule.points.into_iter().zip(rule.weights).map(point).collect()
    }

    pub fn volume(&self) -> f64 {
        *self.volume.get_or_init(|| self.rule(2).iter().map(|point| point.1).sum())
    }

    pub fn diameter(&self) -> f64 {
        let differences = self.vertices.iter().flat_map(|&a| self.vertices.iter().map(move |&b| minus(a, b)));
        differences.map(|d| dot(d, d).sqrt()).fold(0.0, f64::max)
    }

    /// The centre c, relative to the first vertex, has 2 c · e = e · e for each edge e from there.
    pub fn circumradius(&self) -> f64 {
        let edges = self.tangents([0.0; 3]);
        let rows = inverse(edges);
        let centre =
            [0, 1, 2].map(|i| (0..self.kind.dim()).map(|e| rows[e][i] * dot(edges[e], edges[e]) / 2.0).sum());
        dot(centre, centre).sqrt()
    }
}
