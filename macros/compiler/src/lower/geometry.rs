//! Geometry in terms of the position field. On a simplex its derivatives turn out constant, and the
//! schedule hoists them; nothing here assumes so.

use poroform_elements::{Point, Quadrature, reference};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::checked::{Geometry, Math, Side};
use crate::graph::{Field, Id, Leaf, Node, ONE, ZERO};

impl Lowering {
    pub(super) fn geometry(&mut self, quantity: Geometry, side: Side) -> Id {
        match quantity {
            Geometry::Position(axis) => self.graph.position(side, axis, [0; 3]),
            Geometry::Normal(axis) => {
                let determinant = self.jacobian.determinant(&mut self.graph, Side::Plus);
                let length = self.area_scale();
                let sign = self.graph.call(Math::Sign, determinant);
                let inward = self.jacobian.cofactor(&mut self.graph, Side::Plus, axis, self.cell.dim() - 1);
                let factor = self.graph.divide(sign, length);
                let inward = self.graph.multiply(factor, inward);
                if side == Side::Plus { self.graph.negate(inward) } else { inward }
            }
            Geometry::AlongFacet(entry) => self.projection_on_facet(entry),
            Geometry::CellVolume => self.cell_volume(side),
            Geometry::FacetArea => {
                let scale = self.area_scale();
                self.integrate(scale, Quadrature::on_facet(self.cell, self.measure_degree()))
            }
            Geometry::CellDiameter => {
                let count = self.cell.vertex_count();
                let squares: Vec<_> = (0..count)
                    .flat_map(|b| (0..b).map(move |a| [a, b]))
                    .map(|pair| self.squared_length(side, pair))
                    .collect();
                let largest = squares.into_iter().reduce(|a, b| self.graph.math(Math::Max, a, b));
                self.graph.call(Math::Sqrt, largest.unwrap_or(ZERO))
            }
            Geometry::Circumradius => self.circumradius(side),
        }
    }

    pub(super) fn volume_scale(&mut self, side: Side) -> Id {
        let determinant = self.jacobian.determinant(&mut self.graph, side);
        self.graph.call(Math::Abs, determinant)
    }

    pub(super) fn area_scale(&mut self) -> Id {
        let (_, square) = self.area_vector();
        self.graph.call(Math::Sqrt, square)
    }

    /// With its square. Facet 0 lies where the last coordinate is zero, so it is the last column of cofactors.
    fn area_vector(&mut self) -> (Vec<Id>, Id) {
        let last = self.cell.dim() - 1;
        let vector: Vec<_> =
            (0..=last).map(|row| self.jacobian.cofactor(&mut self.graph, Side::Plus, row, last)).collect();
        let square = self.graph.add_products(ZERO, vector.iter().map(|&entry| (entry, entry)));
        (vector, square)
    }

    /// It takes no root, so that derivatives across the facet are found to cancel.
    fn projection_on_facet(&mut self, [row, column]: [usize; 2]) -> Id {
        let (vector, square) = self.area_vector();
        let product = self.graph.multiply(vector[row], vector[column]);
        let across = self.graph.divide(product, square);
        self.graph.subtract(if row == column { ONE } else { ZERO }, across)
    }

    fn measure_degree(&self) -> usize {
        if self.cell.is_simplex() { 0 } else { self.cell.dim() - 1 }
    }

    fn cell_volume(&mut self, side: Side) -> Id {
        let scale = self.volume_scale(side);
        self.integrate(scale, Quadrature::on_cell(self.cell, self.measure_degree()))
    }

    pub(super) fn cell_average(&mut self, value: Id, side: Side, degree: usize) -> Id {
        let rule = Quadrature::on_cell(self.cell, degree);
        if self.cell.is_simplex() {
            let integral = self.integrate(value, rule);
            return self.graph.scale([1.0, 2.0, 6.0][self.cell.dim() - 1], integral);
        }
        let scale = self.volume_scale(side);
        let volume = self.cell_volume(side);
        let scaled = self.graph.multiply(scale, value);
        let integral = self.integrate(scaled, rule);
        self.graph.divide(integral, volume)
    }

    fn integrate(&mut self, value: Id, rule: Quadrature) -> Id {
        let pair = |(point, weight)| (self.graph.number(weight), self.at_point(value, point));
        let pairs: Vec<_> = rule.points.into_iter().zip(rule.weights).map(pair).collect();
        self.graph.add_products(ZERO, pairs)
    }

    fn at_point(&mut self, value: Id, point: Point) -> Id {
        let index = self.points.iter().position(|&known| known == point).unwrap_or_else(|| {
            self.points.push(point);
            self.points.len() - 1
        });
        self.at_fixed(value, Some(index))
    }

    /// Moves an expression from the quadrature point to a fixed one.
    pub(super) fn at_fixed(&mut self, value: Id, fixed: Option<usize>) -> Id {
        if fixed.is_none() {
            return value;
        }
        let mut moved = FxHashMap::default();
        for id in self.graph.below([value]) {
            let new = match self.graph.node(id) {
                Node::Leaf(mut leaf) => {
                    match &mut leaf {
                        // Leaving the constant Jacobian in place lets it be shared.
                        Leaf::Reference(field) if self.cell.is_simplex() && field.derivative != [0; 3] => {}
                        Leaf::Physical(Field { site, .. })
                        | Leaf::Reference(Field { site, .. })
                        | Leaf::Function { site, .. } => {
                            site.fixed = site.fixed.or(fixed);
                        }
                        _ => {}
                    }
                    self.graph.leaf(leaf)
                }
                _ => self.graph.rebuild(id, &moved),
            };
            moved.insert(id, new);
        }
        moved[&value]
    }

    fn squared_length(&mut self, side: Side, ends: [usize; 2]) -> Id {
        let dim = self.cell.dim();
        let difference = |axis| {
            let position = self.graph.position(side, axis, [0; 3]);
            let [a, b] = ends.map(|vertex| self.at_point(position, reference::vertex(self.cell, vertex)));
            let difference = self.graph.subtract(a, b);
            (difference, difference)
        };
        let pairs: Vec<_> = (0..dim).map(difference).collect();
        self.graph.add_products(ZERO, pairs)
    }

    fn circumradius(&mut self, side: Side) -> Id {
        let dim = self.cell.dim();
        let volume = self.cell_volume(side);
        let mut product = |edges: &[[usize; 2]]| {
            edges.iter().fold(ONE, |product, &edge| {
                let square = self.squared_length(side, edge);
                self.graph.multiply(product, square)
            })
        };
        // The square of R · volume, and a constant divisor.
        let (square, divisor) = match dim {
            1 => return self.graph.scale(0.5, volume),
            2 => (product(&[[0, 1], [1, 2], [2, 0]]), 4.0),
            _ => {
                // Heron's formula, on the products of opposite edges.
                let [a, b, c] =
                    [[[0, 1], [2, 3]], [[0, 2], [1, 3]], [[0, 3], [1, 2]]].map(|pair| product(&pair));
                let graph = &mut self.graph;
                let mixed = graph.add_products(ZERO, [(a, b), (b, c), (c, a)]);
                let pure = graph.add_products(ZERO, [(a, a), (b, b), (c, c)]);
                let twice = graph.scale(2.0, mixed);
                (graph.subtract(twice, pure), 24.0)
            }
        };
        let root = self.graph.call(Math::Sqrt, square);
        let divisor = self.graph.scale(divisor, volume);
        self.graph.divide(root, divisor)
    }
}
