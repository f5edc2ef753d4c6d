//! Scalar expressions as the user wrote them. Each knows its arity, and the quadrature rule that it is bound to.

use std::collections::BTreeSet;

use poroform_elements::CellKind;

use super::fold::{Folded, fold};
use super::{Arguments, Arity, Op, Role, Rule};

/// A node of [`Expressions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(usize);

struct Node {
    op: Op,
    operands: Vec<Expr>,
    arity: Arity,
    rule: Rule,
    depth: usize,
    /// A test and a trial function that it was made from, even if it has folded to zero.
    arguments: Arguments,
}

/// An arena of scalar expressions. Operands precede the nodes that use them.
pub struct Expressions {
    cell: CellKind,
    nodes: Vec<Node>,
}

impl Expressions {
    pub(crate) fn new(cell: CellKind) -> Self {
        Self { cell, nodes: Vec::new() }
    }

    /// What a node does.
    pub fn op(&self, expr: Expr) -> Op {
        self.nodes[expr.0].op
    }

    /// The operands of a node.
    pub fn operands(&self, expr: Expr) -> &[Expr] {
        &self.nodes[expr.0].operands
    }

    pub(crate) fn cell(&self) -> CellKind {
        self.cell
    }

    pub(crate) fn rule(&self, expr: Expr) -> Rule {
        self.nodes[expr.0].rule
    }

    pub(crate) fn arity(&self, expr: Expr) -> Arity {
        self.nodes[expr.0].arity
    }

    pub(crate) fn depth(&self, expr: Expr) -> usize {
        self.nodes[expr.0].depth
    }

    pub(crate) fn arguments(&self, exprs: impl IntoIterator<Item = Expr>) -> Arguments {
        exprs.into_iter().fold(Arguments::default(), |all, expr| all.or(self.nodes[expr.0].arguments))
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn value(&self, expr: Expr) -> Option<f64> {
        if let Op::Number(value) = self.op(expr) { Some(value) } else { None }
    }

    pub(crate) fn is_zero(&self, expr: Expr) -> bool {
        self.value(expr) == Some(0.0)
    }

    pub(crate) fn number(&mut self, value: f64) -> Expr {
        self.push(Op::Number(value), &[])
    }

    /// The zero that a form with these arguments has become.
    pub(crate) fn zero_of(&mut self, arguments: Arguments) -> Expr {
        let zero = self.number(0.0);
        self.nodes[zero.0].arguments = arguments;
        zero
    }

    /// Adds a node, unless it folds to a number or to one of its operands.
    pub(crate) fn push(&mut self, op: Op, operands: &[Expr]) -> Expr {
        let first_new = self.len();
        let mut arguments = self.arguments(operands.iter().copied());
        if let Op::Field { input, role, .. } | Op::Gateaux { direction: input, role, .. } = op {
            match role {
                Role::Test => arguments.test = Some(input),
                Role::Trial => arguments.trial = Some(input),
                _ => {}
            }
        }
        let numbers: Vec<_> = operands.iter().map(|&operand| self.value(operand)).collect();
        let expr = match fold(op, &numbers) {
            Some(Folded::Number(value)) => self.number(value),
            Some(Folded::Operand(index)) => operands[index],
            None => self.append(op, operands),
        };
        if expr.0 >= first_new {
            self.nodes[expr.0].arguments = arguments;
        }
        expr
    }

    fn append(&mut self, op: Op, operands: &[Expr]) -> Expr {
        let depth = 1 + operands.iter().map(|&operand| self.depth(operand)).max().unwrap_or(0);
        let arity = self.arity_of(op, operands);
        let rule = match op {
            Op::Field { element, .. } => Rule::of(element),
            Op::CellAverage => Rule::Any,
            Op::Partial => self.rule(operands[0]),
            _ => operands.iter().fold(Rule::Any, |rule, &operand| rule.and(self.rule(operand))),
        };
        self.nodes.push(Node {
            op,
            operands: operands.to_vec(),
            arity,
            rule,
            depth,
            arguments: Arguments::default(),
        });
        Expr(self.nodes.len() - 1)
    }

    fn arity_of(&self, op: Op, operands: &[Expr]) -> Arity {
        let arity = |index: usize| self.arity(operands[index]);
        match op {
            Op::Number(0.0) => Arity::default(),
            Op::Field { role, .. } => Arity::of(role),
            Op::Number(_) | Op::Constant { .. } | Op::Function { .. } | Op::Geometry(_) | Op::Unknown => {
                Arity::of(Role::Constant)
            }
            Op::Solve | Op::Principal(_) | Op::Spectral(_) | Op::Law { .. } | Op::Member(_) => {
                (0..operands.len()).map(arity).fold(Arity::default(), Arity::sum).function()
            }
            Op::Add => arity(0).sum(arity(1)),
            Op::Multiply => arity(0).product(arity(1)),
            Op::Divide => arity(0).product(arity(1).function()),
            Op::Math(_) => arity(0).sum(arity(operands.len() - 1)).function(),
            Op::Variable => arity(0).function(),
            Op::Select => arity(1).sum(arity(2)),
            Op::Dx(_) | Op::Restrict(_) | Op::CellAverage | Op::Partial => arity(0),
            Op::Gateaux { role, .. } => arity(0).product(Arity::of(role)),
        }
    }

    /// The nodes under `roots`, operands first.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = Expr>) -> BTreeSet<Expr> {
        let mut found = BTreeSet::new();
        let mut stack = Vec::from_iter(roots);
        while let Some(expr) = stack.pop() {
            if found.insert(expr) {
                stack.extend(self.operands(expr));
            }
        }
        found
    }

    /// The inputs under `roots`.
    pub(crate) fn inputs(&self, roots: impl IntoIterator<Item = Expr>) -> BTreeSet<usize> {
        self.reachable(roots).into_iter().filter_map(|expr| self.op(expr).input()).collect()
    }
}
