//! Stage 5: forward differentiation of the graph, in space, by a variable, or by a field.

use poroform_elements::{CellKind, Derivative, along};
use rustc_hash::FxHashMap;

use crate::checked::{Expr, Math, VariedParts};
use crate::graph::{Field, Graph, Id, Jacobian, Leaf, Node, ONE, Owner, Source, ZERO};

/// What to differentiate by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// A physical coordinate.
    Axis(usize),
    /// A labelled value.
    Label(Expr),
    /// The coefficient `of`, varied in the direction of another field.
    Field { of: usize, towards: Owner, parts: VariedParts },
}

pub fn raised(derivative: Derivative, by: Derivative) -> Derivative {
    [0, 1, 2].map(|axis| derivative[axis].saturating_add(by[axis]))
}

/// The derivatives that have been taken in one graph.
#[derive(Default)]
pub struct Derivatives {
    known: FxHashMap<(Direction, Id), Id>,
}

impl Derivatives {
    pub fn take(&mut self, graph: &mut Graph, jacobian: &mut Jacobian, root: Id, direction: Direction) -> Id {
        for id in graph.pending_below([root], |id| self.known.contains_key(&(direction, id))) {
            let node = graph.node(id);
            let mut slopes = [ZERO; 3];
            for (slope, operand) in slopes.iter_mut().zip(node.operands()) {
                *slope = self.known[&(direction, operand)];
            }
            let slope = match node {
                Node::Leaf(leaf) => leaf_slope(graph, jacobian, leaf, direction),
                Node::Label(label, _) if direction == Direction::Label(label) => ONE,
                _ if slopes == [ZERO; 3] => ZERO,
                _ => chain_rule(graph, id, slopes),
            };
            self.known.insert((direction, id), slope);
        }
        self.known[&(direction, root)]
    }
}

fn leaf_slope(graph: &mut Graph, jacobian: &mut Jacobian, leaf: Leaf, direction: Direction) -> Id {
    match (leaf, direction) {
        (Leaf::Physical(field), Direction::Field { of, towards, parts })
            if field.source.owner == Owner::Coefficient(of) =>
        {
            let Some(index) = parts.direction_of(field.source.index) else { return ZERO };
            let source = Source { owner: towards, index, ..field.source };
            graph.leaf(Leaf::Physical(Field { source, ..field }))
        }
        (Leaf::Physical(field), Direction::Axis(axis)) if field.site.fixed.is_none() => {
            field_slope(graph, jacobian.cell, field, axis)
        }
        // Until the pull-back, only the position is differentiated on the reference cell.
        (Leaf::Reference(position), Direction::Axis(axis)) if position.site.fixed.is_none() => {
            position_slope(graph, jacobian, position, axis)
        }
        _ => ZERO,
    }
}

fn field_slope(graph: &mut Graph, cell: CellKind, field: Field, axis: usize) -> Id {
    let derivative = raised(field.derivative, along(axis));
    let part = field.source.part;
    // Only an affine map keeps a polynomial a polynomial.
    let vanishes = part.polynomial_degree(cell) == 0 || cell.is_simplex() && part.vanishes(cell, derivative);
    if vanishes { ZERO } else { graph.leaf(Leaf::Physical(Field { derivative, ..field })) }
}

/// The slope of a coordinate, or of a reference derivative of one, along a physical axis.
fn position_slope(graph: &mut Graph, jacobian: &mut Jacobian, position: Field, axis: usize) -> Id {
    if position.derivative == [0; 3] {
        return if position.component == axis { ONE } else { ZERO };
    }
    let cell = jacobian.cell;
    let mut slope = ZERO;
    for reference in 0..cell.dim() {
        let derivative = raised(position.derivative, along(reference));
        if !position.source.part.vanishes(cell, derivative) {
            let higher = graph.leaf(Leaf::Reference(Field { derivative, ..position }));
            let factor = jacobian.inverse(graph, position.site.side, reference, axis);
            slope = graph.add_products(slope, [(higher, factor)]);
        }
    }
    slope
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
        Math::Erf => {
            let square = graph.multiply(a, a);
            let exponent = graph.negate(square);
            let bell = graph.call(Math::Exp, exponent);
            graph.scale(std::f64::consts::FRAC_2_SQRT_PI, bell)
        }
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
