//! Stage 4: forward differentiation of the graph, in space, by a variable, or by a field.

use poroform_elements::{Derivative, along};

use crate::checked::{Expr, Math};
use crate::graph::{Field, Graph, Id, Leaf, Node, ONE, Owner, Source, ZERO};
use crate::lower::Lowering;

/// What to differentiate by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// A physical coordinate.
    Axis(usize),
    /// A labelled value.
    Label(Expr),
    /// The coefficient `of`, varied in the direction of another field.
    Field { of: usize, towards: Owner },
}

pub fn raised(derivative: Derivative, by: Derivative) -> Derivative {
    [0, 1, 2].map(|axis| derivative[axis].saturating_add(by[axis]))
}

impl Lowering {
    pub fn differentiate(&mut self, root: Id, direction: Direction) -> Id {
        for id in self.graph.below([root], |id| self.derivatives.contains_key(&(direction, id))) {
            let node = self.graph.node(id);
            let mut slopes = [ZERO; 3];
            slopes
                .iter_mut()
                .zip(node.operands())
                .for_each(|(slope, operand)| *slope = self.derivatives[&(direction, operand)]);
            let slope = match node {
                Node::Leaf(leaf) => self.leaf_slope(leaf, direction),
                Node::Label(label, _) if direction == Direction::Label(label) => ONE,
                _ if slopes == [ZERO; 3] => ZERO,
                _ => chain_rule(&mut self.graph, id, slopes),
            };
            self.derivatives.insert((direction, id), slope);
        }
        self.derivatives[&(direction, root)]
    }

    fn leaf_slope(&mut self, leaf: Leaf, direction: Direction) -> Id {
        match (leaf, direction) {
            (Leaf::Physical(field), Direction::Field { of, towards })
                if field.source.owner == Owner::Coefficient(of) =>
            {
                self.graph.leaf(Leaf::Physical(Field {
                    source: Source { owner: towards, ..field.source },
                    ..field
                }))
            }
            (Leaf::Physical(field), Direction::Axis(axis)) if field.site.fixed.is_none() => {
                let derivative = raised(field.derivative, along(axis));
                // Only an affine map keeps a polynomial a polynomial.
                let part = field.source.part;
                let vanishes =
                    part.degree == 0 || self.cell.is_simplex() && part.vanishes(self.cell, derivative);
                if vanishes { ZERO } else { self.graph.leaf(Leaf::Physical(Field { derivative, ..field })) }
            }
            // Until the pull-back, only the position is differentiated on the reference cell.
            (Leaf::Reference(position), Direction::Axis(axis)) if position.site.fixed.is_none() => {
                if position.derivative == [0; 3] {
                    return if position.component == axis { ONE } else { ZERO };
                }
                let mut slope = ZERO;
                for reference in 0..self.cell.dim() {
                    let derivative = raised(position.derivative, along(reference));
                    if !position.source.part.vanishes(self.cell, derivative) {
                        let higher = self.graph.leaf(Leaf::Reference(Field { derivative, ..position }));
                        let factor = self.inverse_jacobian(position.site.side, reference, axis);
                        slope = self.graph.add_products(slope, [(higher, factor)]);
                    }
                }
                slope
            }
            _ => ZERO,
        }
    }
}

/// The slope of a node from the slopes of its operands.
fn chain_rule(graph: &mut Graph, id: Id, [da, db, dc]: [Id; 3]) -> Id {
    match graph.node(id) {
        Node::Number(_) | Node::Leaf(_) => ZERO,
        Node::Label(..) => da,
        Node::Negate(_) => graph.negate(da),
        Node::Add(..) => graph.add(da, db),
        Node::Multiply(a, b) => graph.add_products(ZERO, [(da, b), (a, db)]),
        Node::Reciprocal(_) => {
            let negated = graph.negate(id);
            let factor = graph.multiply(negated, id);
            graph.multiply(factor, da)
        }
        Node::Select(condition, ..) => graph.select(condition, db, dc),
        Node::Math(math @ (Math::Min | Math::Max), a, b) => {
            let first_wins =
                if math == Math::Min { graph.math(Math::Less, a, b) } else { graph.math(Math::Less, b, a) };
            graph.select(first_wins, da, db)
        }
        Node::Math(math, a, b) => {
            let (by_a, by_b) = partials(graph, id, math, a, b);
            graph.add_products(ZERO, [(by_a, da), (by_b, db)])
        }
    }
}

/// The derivatives of `value = math(a, b)` by `a` and by `b`.
fn partials(graph: &mut Graph, value: Id, math: Math, a: Id, b: Id) -> (Id, Id) {
    let one_plus_square = |graph: &mut Graph, sign: f64, x: Id| {
        let signed = graph.scale(sign, x);
        graph.add_products(ONE, [(signed, x)])
    };
    let by_a = match math {
        Math::Sqrt => {
            let inverse = graph.reciprocal(value);
            graph.scale(0.5, inverse)
        }
        Math::Exp => value,
        Math::Ln => graph.reciprocal(a),
        Math::Abs => graph.call(Math::Sign, a),
        Math::Sin => graph.call(Math::Cos, a),
        Math::Cos => {
            let sine = graph.call(Math::Sin, a);
            graph.negate(sine)
        }
        Math::Tan => one_plus_square(graph, 1.0, value),
        Math::Tanh => one_plus_square(graph, -1.0, value),
        Math::Sinh => graph.call(Math::Cosh, a),
        Math::Cosh => graph.call(Math::Sinh, a),
        Math::Asin | Math::Acos => {
            let square = one_plus_square(graph, -1.0, a);
            let root = graph.call(Math::Sqrt, square);
            let sign = graph.number(if math == Math::Asin { 1.0 } else { -1.0 });
            graph.divide(sign, root)
        }
        Math::Atan => {
            let square = one_plus_square(graph, 1.0, a);
            graph.reciprocal(square)
        }
        Math::Atan2 => {
            let square = graph.add_products(ZERO, [(a, a), (b, b)]);
            let negated = graph.negate(a);
            return (graph.divide(b, square), graph.divide(negated, square));
        }
        Math::Pow => {
            let lowered = graph.subtract(b, ONE);
            let power = graph.math(Math::Pow, a, lowered);
            let logarithm = graph.call(Math::Ln, a);
            return (graph.multiply(b, power), graph.multiply(value, logarithm));
        }
        Math::Sign | Math::Less | Math::LessEqual | Math::Equal | Math::Min | Math::Max => ZERO,
    };
    (by_a, ZERO)
}
