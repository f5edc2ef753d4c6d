//! Takes a derivative node by node, and remembers it.

use poroform_elements::{CellKind, Derivative, along};
use rustc_hash::FxHashMap;

use super::scalars::chain_rule;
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
    /// An argument of the residuals of a `solve`.
    Parameter(usize),
    /// The angle by which one principal axis of a call turns towards another.
    Turn(Id, [usize; 2]),
    /// The difference of two principal values of a call, whose sum stays.
    Gap(Id, [usize; 2]),
}

pub fn raised(derivative: Derivative, by: Derivative) -> Derivative {
    [0, 1, 2].map(|axis| derivative[axis].saturating_add(by[axis]))
}

/// The derivatives that have been taken in one graph.
#[derive(Default)]
pub struct Derivatives {
    known: FxHashMap<(Direction, Id), Id>,
}

pub struct Differentiator<'a> {
    pub graph: &'a mut Graph,
    pub jacobian: &'a mut Jacobian,
    pub derivatives: &'a mut Derivatives,
}

impl Differentiator<'_> {
    pub fn take(&mut self, root: Id, direction: Direction) -> Id {
        let slope = self.slope(root, direction);
        self.framed_in_all(slope)
    }

    /// The slope of a list or of a call is a list, or `ZERO` if nothing in it changes.
    pub(super) fn slope(&mut self, root: Id, direction: Direction) -> Id {
        let is_done = |id| self.known(id, direction).is_some();
        for id in self.graph.pending_below([root], is_done) {
            let slope = self.of_node(id, direction);
            self.derivatives.known.insert((direction, id), slope);
        }
        self.known(root, direction).expect("it has been taken")
    }

    fn known(&self, id: Id, direction: Direction) -> Option<Id> {
        match self.graph.node(id) {
            Node::Math(Math::Sign | Math::Less | Math::LessEqual | Math::Equal, ..) => Some(ZERO),
            _ => self.derivatives.known.get(&(direction, id)).copied(),
        }
    }

    fn of_node(&mut self, id: Id, direction: Direction) -> Id {
        let node = self.graph.node(id);
        let mut slopes = [ZERO; 3];
        for (slope, operand) in slopes.iter_mut().zip(node.operands()) {
            *slope = self.known(operand, direction).expect("operands come first");
        }
        match (node, direction) {
            (Node::Leaf(leaf), _) => leaf_slope(self.graph, self.jacobian, leaf, direction),
            (Node::Label(label, _), Direction::Label(named)) if label == named => ONE,
            (_, Direction::Turn(call, pair)) if call == id => self.turned(call, pair),
            (_, Direction::Gap(call, pair)) if call == id => self.parted(pair),
            (Node::Framed(call, value, ties), _) => self.of_framed([call, value, ties], direction),
            _ if slopes == [ZERO; 3] => ZERO,
            (Node::List(..), _) => {
                let entries = [vec![slopes[0]], self.graph.entries(slopes[1])].concat();
                self.graph.list(&entries)
            }
            (Node::Call(routine, _), _) => self.of_call(id, routine, direction),
            (Node::Member(index, _), _) => self.graph.entries(slopes[0]).get(index).copied().unwrap_or(ZERO),
            _ => chain_rule(self.graph, id, slopes),
        }
    }

    pub(super) fn slopes_of_arguments(&mut self, call: Id, direction: Direction) -> Vec<Id> {
        self.graph.entries(call).into_iter().map(|argument| self.slope(argument, direction)).collect()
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
        (Leaf::Parameter(index), Direction::Parameter(named)) if index == named => ONE,
        (Leaf::Missing(_), _) => graph.leaf(leaf),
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
