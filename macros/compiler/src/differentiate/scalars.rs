//! The chain rule for arithmetic and for functions of scalars.

use crate::checked::Math;
use crate::graph::{Graph, Id, Node, ONE, ZERO};

/// The slope of a node from the slopes of its operands.
pub fn chain_rule(graph: &mut Graph, id: Id, [da, db, dc]: [Id; 3]) -> Id {
    match graph.node(id) {
        Node::Number(_) | Node::Leaf(_) => ZERO,
        Node::Label(..) => da,
        Node::List(..) | Node::Call(..) | Node::Member(..) | Node::Framed(..) => {
            unreachable!("calls have rules of their own")
        }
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
pub fn partials(graph: &mut Graph, value: Id, math: Math, a: Id, b: Id) -> (Id, Id) {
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
