//! A graph of scalar operations. Equal nodes are shared, and zeros, ones and signs fold as it is built.

mod fingerprint;
mod jacobian;
mod leaves;
pub mod modular;
mod routines;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

pub use fingerprint::Fingerprints;
pub use jacobian::Jacobian;
pub use leaves::{Field, Index, Leaf, Loop, Owner, Site, Source};
pub use routines::Routine;

use crate::checked::{Expr, Math};

/// A node of a [`Graph`]. Operands have lower numbers than their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(usize);

impl Id {
    pub fn number(self) -> usize {
        self.0
    }
}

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
    /// A first entry, and the list of the others or else `ZERO`.
    List(Id, Id),
    /// Several numbers that follow from a list of arguments.
    Call(Routine, Id),
    /// One of the numbers of a call.
    Member(usize, Id),
    /// Marks a value that is written in the principal axes of a call, and is the same for any choice of them. Its operands
    /// are the call, the value, and a list that tells for each pair of principal values whether they count as one.
    Framed(Id, Id, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (all, count) = match self {
            Self::Number(_) | Self::Leaf(_) => ([ZERO; 3], 0),
            Self::Negate(a)
            | Self::Reciprocal(a)
            | Self::Label(_, a)
            | Self::Call(_, a)
            | Self::Member(_, a) => ([a; 3], 1),
            Self::Add(a, b) | Self::Multiply(a, b) | Self::List(a, b) => ([a, b, b], 2),
            Self::Math(math, a, b) => ([a, b, b], 1 + usize::from(math.is_binary())),
            Self::Select(a, b, c) | Self::Framed(a, b, c) => ([a, b, c], 3),
        };
        all.into_iter().take(count)
    }

    /// Whether a kernel has to compute it. The others only name something, or change its sign.
    pub fn is_work(self) -> bool {
        !matches!(self, Self::Number(_) | Self::Leaf(_) | Self::Negate(_) | Self::List(..) | Self::Member(..))
    }
}

/// Equations in the leaves `Parameter`, of which the unknowns come first.
pub struct System {
    pub residuals: Vec<Id>,
    pub parameter_count: usize,
    /// What a step of Newton's method needs: the residuals, the sizes that their round-off is relative to, and the rows
    /// of the Jacobian.
    pub outputs: Vec<Id>,
}

struct Entry {
    node: Node,
    /// The set of loops that it varies in.
    loops: u8,
}

pub struct Graph {
    nodes: Vec<Entry>,
    known: FxHashMap<Node, Id>,
    /// The equations of each `solve`. They are no operands, so whatever rewrites a graph leaves them alone.
    pub systems: Vec<System>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self { nodes: Vec::new(), known: FxHashMap::default(), systems: Vec::new() };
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
            Node::List(first, rest) => self.intern(Node::List(new[&first], new[&rest])),
            Node::Call(routine, arguments) => self.intern(Node::Call(routine, new[&arguments])),
            Node::Member(index, call) => self.member(index, new[&call]),
            Node::Framed(call, value, ties) => self.framed(new[&call], new[&value], new[&ties]),
        }
    }

    /// Builds some roots again, with other nodes in place of those that are keys of `new`.
    pub fn substituted(&mut self, roots: &[Id], mut new: FxHashMap<Id, Id>) -> Vec<Id> {
        for id in self.pending_below(roots.iter().copied(), |id| new.contains_key(&id)) {
            let value = self.rebuild(id, &new);
            new.insert(id, value);
        }
        roots.iter().map(|root| new[root]).collect()
    }

    /// Some roots without the marks that only derivatives need.
    pub fn unmarked(&mut self, roots: &[Id]) -> Vec<Id> {
        let mut new = FxHashMap::default();
        for id in self.below(roots.iter().copied()) {
            let value = match self.node(id) {
                Node::Label(_, inner) | Node::Framed(_, inner, _) => new[&inner],
                _ => self.rebuild(id, &new),
            };
            new.insert(id, value);
        }
        roots.iter().map(|root| new[root]).collect()
    }

    pub fn list(&mut self, entries: &[Id]) -> Id {
        entries.iter().rev().fold(ZERO, |rest, &first| self.intern(Node::List(first, rest)))
    }

    /// The entries of a list, or the arguments of a call.
    pub fn entries(&self, id: Id) -> Vec<Id> {
        let mut rest = if let Node::Call(_, arguments) = self.node(id) { arguments } else { id };
        let mut entries = Vec::new();
        while let Node::List(first, others) = self.node(rest) {
            entries.push(first);
            rest = others;
        }
        entries
    }

    pub fn invoke(&mut self, routine: Routine, arguments: &[Id]) -> Id {
        let arguments = self.list(arguments);
        self.intern(Node::Call(routine, arguments))
    }

    pub fn member(&mut self, index: usize, call: Id) -> Id {
        self.intern(Node::Member(index, call))
    }

    pub fn members(&mut self, indices: Range<usize>, call: Id) -> Vec<Id> {
        indices.map(|index| self.member(index, call)).collect()
    }

    pub fn framed(&mut self, call: Id, value: Id, ties: Id) -> Id {
        if self.value(value).is_some() { value } else { self.intern(Node::Framed(call, value, ties)) }
    }
}
