//! A graph of scalar operations. Equal nodes are shared, and zeros, ones and signs fold as it is built.

mod fingerprint;
mod jacobian;
mod leaves;
pub mod modular;

use rustc_hash::{FxHashMap, FxHashSet};

pub use fingerprint::Fingerprints;
pub use jacobian::Jacobian;
pub use leaves::{Field, Index, Leaf, Loop, Owner, Site, Source};

use crate::checked::{Expr, Math};

/// A node of a [`Graph`]. Operands have lower numbers than their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(usize);

pub const ZERO: Id = Id(0);
pub const ONE: Id = Id(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number that is not negative.
    Number(u64),
    Leaf(Leaf),
    Negate(Id),
    Add(Id, Id),
    Multiply(Id, Id),
    Reciprocal(Id),
    /// A function of one operand has `ZERO` for its second.
    Math(Math, Id, Id),
    Select(Id, Id, Id),
    /// Marks a value that `diff` differentiates by.
    Label(Expr, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (all, count) = match self {
            Self::Number(_) | Self::Leaf(_) => ([ZERO; 3], 0),
            Self::Negate(a) | Self::Reciprocal(a) | Self::Label(_, a) => ([a; 3], 1),
            Self::Add(a, b) | Self::Multiply(a, b) => ([a, b, b], 2),
            Self::Math(math, a, b) => ([a, b, b], 1 + usize::from(math.is_binary())),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        all.into_iter().take(count)
    }
}

struct Entry {
    node: Node,
    /// The set of loops that it varies in.
    loops: u8,
}

pub struct Graph {
    nodes: Vec<Entry>,
    known: FxHashMap<Node, Id>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self { nodes: Vec::new(), known: FxHashMap::default() };
        graph.number(0.0);
        graph.number(1.0);
        graph
    }

    pub fn node(&self, id: Id) -> Node {
        self.nodes[id.0].node
    }

    /// The loops that a node varies in, as a union of [`Loop::bit`]s.
    pub fn loops(&self, id: Id) -> u8 {
        self.nodes[id.0].loops
    }

    fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.known.get(&node) {
            return id;
        }
        let own = if let Node::Leaf(leaf) = node { leaf.loops() } else { 0 };
        let loops = node.operands().fold(own, |loops, operand| loops | self.loops(operand));
        let id = Id(self.nodes.len());
        self.nodes.push(Entry { node, loops });
        self.known.insert(node, id);
        id
    }

    pub fn number(&mut self, value: f64) -> Id {
        let magnitude = self.intern(Node::Number(value.abs().to_bits()));
        self.signed(value < 0.0, magnitude)
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        match self.node(id) {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            Node::Negate(inner) => self.value(inner).map(|value| -value),
            _ => None,
        }
    }

    pub fn leaf(&mut self, leaf: Leaf) -> Id {
        self.intern(Node::Leaf(leaf))
    }

    pub fn label(&mut self, label: Expr, a: Id) -> Id {
        self.intern(Node::Label(label, a))
    }

    /// Whether a node is a negation, and of what.
    pub fn unsigned(&self, id: Id) -> (bool, Id) {
        if let Node::Negate(inner) = self.node(id) { (true, inner) } else { (false, id) }
    }

    fn signed(&mut self, negative: bool, id: Id) -> Id {
        if negative { self.negate(id) } else { id }
    }

    pub fn negate(&mut self, a: Id) -> Id {
        match self.unsigned(a) {
            (true, inner) | (_, inner @ ZERO) => inner,
            _ => self.intern(Node::Negate(a)),
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        if let (Some(x), Some(y)) = (self.value(a), self.value(b)) {
            return self.number(x + y);
        }
        let mut terms = [self.unsigned(a), self.unsigned(b)];
        terms.sort_by_key(|&(_, magnitude)| magnitude);
        let [(first_negative, first), (second_negative, second)] = terms;
        let signs_differ = first_negative != second_negative;
        if first == ZERO {
            return self.signed(second_negative, second);
        }
        if first == second {
            return if signs_differ { ZERO } else { self.scale(2.0, a) };
        }
        // The sign goes outside, so that `a - b` and `b - a` share a node.
        let rest = self.signed(signs_differ, second);
        let sum = self.intern(Node::Add(first, rest));
        self.signed(first_negative, sum)
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        let negated = self.negate(b);
        self.add(a, negated)
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        let (a_negative, a) = self.unsigned(a);
        let (b_negative, b) = self.unsigned(b);
        // A number comes first.
        let mut factors = [a, b];
        factors.sort_by_key(|&factor| (self.value(factor).is_none(), factor));
        let [a, b] = factors;
        let product = match (self.value(a), self.node(b)) {
            _ if a == ZERO => ZERO,
            _ if a == ONE => b,
            (Some(x), Node::Number(bits)) => self.number(x * f64::from_bits(bits)),
            (Some(x), Node::Multiply(factor, rest)) if self.value(factor).is_some() => {
                self.scale(x * self.value(factor).unwrap_or(1.0), rest)
            }
            _ => self.intern(Node::Multiply(a, b)),
        };
        self.signed(a_negative != b_negative, product)
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.number(factor);
        self.multiply(factor, a)
    }

    pub fn reciprocal(&mut self, a: Id) -> Id {
        let (negative, magnitude) = self.unsigned(a);
        let inverse = match self.value(magnitude) {
            Some(value) => self.number(1.0 / value),
            None => self.intern(Node::Reciprocal(magnitude)),
        };
        self.signed(negative, inverse)
    }

    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        let inverse = self.reciprocal(b);
        self.multiply(a, inverse)
    }

    pub fn call(&mut self, math: Math, a: Id) -> Id {
        self.math(math, a, ZERO)
    }

    pub fn math(&mut self, math: Math, a: Id, b: Id) -> Id {
        match (math, self.value(a), self.value(b)) {
            (_, Some(x), Some(y)) => self.number(math.apply(x, y)),
            (Math::Pow, _, Some(n)) if n.fract() == 0.0 && n.abs() <= 64.0 => self.power(a, n as i32),
            (Math::Pow, _, Some(0.5)) => self.call(Math::Sqrt, a),
            (Math::Abs, ..) => self.intern(Node::Math(math, self.unsigned(a).1, b)),
            _ => self.intern(Node::Math(math, a, b)),
        }
    }

    fn power(&mut self, a: Id, n: i32) -> Id {
        if n <= 0 {
            let positive = if n == 0 { ONE } else { self.power(a, -n) };
            return self.reciprocal(positive);
        }
        let half = self.power(a, n / 2);
        let even = self.multiply(half, half);
        self.multiply(even, if n % 2 == 1 { a } else { ONE })
    }

    pub fn select(&mut self, condition: Id, a: Id, b: Id) -> Id {
        match self.value(condition) {
            Some(0.0) => b,
            None if a != b => self.intern(Node::Select(condition, a, b)),
            _ => a,
        }
    }

    /// `start` plus the products of the pairs, in order.
    pub fn add_products(&mut self, start: Id, pairs: impl IntoIterator<Item = (Id, Id)>) -> Id {
        pairs.into_iter().fold(start, |sum, (a, b)| {
            let product = self.multiply(a, b);
            self.add(sum, product)
        })
    }

    /// The nodes under `roots`, operands first.
    pub fn below(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.pending_below(roots, |_| false)
    }

    /// The nodes under `roots`, operands first, without those that are `done` and all below them.
    pub fn pending_below(&self, roots: impl IntoIterator<Item = Id>, done: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = FxHashSet::default();
        let mut stack = Vec::from_iter(roots);
        let mut found = Vec::new();
        while let Some(id) = stack.pop() {
            if !done(id) && seen.insert(id) {
                found.push(id);
                stack.extend(self.node(id).operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// Builds a node again on other operands, folding afresh.
    pub fn rebuild(&mut self, id: Id, new: &FxHashMap<Id, Id>) -> Id {
        match self.node(id) {
            Node::Number(_) | Node::Leaf(_) => id,
            Node::Negate(a) => self.negate(new[&a]),
            Node::Add(a, b) => self.add(new[&a], new[&b]),
            Node::Multiply(a, b) => self.multiply(new[&a], new[&b]),
            Node::Reciprocal(a) => self.reciprocal(new[&a]),
            Node::Math(math, a, b) => self.math(math, new[&a], if math.is_binary() { new[&b] } else { ZERO }),
            Node::Select(condition, a, b) => self.select(new[&condition], new[&a], new[&b]),
            Node::Label(label, a) => self.label(label, new[&a]),
        }
    }
}
