//! Estimates polynomial degrees, from which integrals take their quadrature rules.

use std::collections::BTreeMap;

use super::{Expr, Expressions, Geometry, Math, Op, Rule};

/// Keeps the degree of a runaway power from overflowing.
const HIGHEST: usize = 1_000_000;

impl Expressions {
    /// The quadrature degree for integrating a node over cells or facets.
    pub fn quadrature_degree(&self, expr: Expr) -> usize {
        self.quadrature_degrees(&[expr])[0]
    }

    /// The quadrature degree of each term of one integral. Unless a `Quadrature` field sets it, the estimate follows
    /// UFL's rules, and adds the degree of the volume element on cells that are not affine.
    pub(crate) fn quadrature_degrees(&self, terms: &[Expr]) -> Vec<usize> {
        let cell = self.cell();
        let of_volume = if cell.is_simplex() { 0 } else { cell.dim() - 1 };
        let degree = |(&term, estimate): (&Expr, usize)| match self.rule(term) {
            Rule::Only(points) => points.degree,
            _ => estimate + of_volume,
        };
        terms.iter().zip(self.polynomial_degrees(terms)).map(degree).collect()
    }

    /// The degree of each root. A `function` counts as one more than the highest field under any of them.
    pub(crate) fn polynomial_degrees(&self, roots: &[Expr]) -> Vec<usize> {
        let nodes = self.reachable(roots.iter().copied());
        let field_degree = |&expr: &Expr| match self.op(expr) {
            Op::Field { element, .. } if element.rule().is_none() => element.polynomial_degree(self.cell()),
            _ => 0,
        };
        let function_degree = 1 + nodes.iter().map(field_degree).fold(1, usize::max);
        let mut degrees = BTreeMap::new();
        for expr in nodes {
            let degree = self.degree_of(expr, &degrees, function_degree);
            degrees.insert(expr, degree.min(HIGHEST));
        }
        roots.iter().map(|root| degrees[root]).collect()
    }

    fn degree_of(&self, expr: Expr, known: &BTreeMap<Expr, usize>, function_degree: usize) -> usize {
        let operands = self.operands(expr);
        let degree = |index: usize| known[&operands[index]];
        let highest = || (0..operands.len()).map(degree).max().unwrap_or(0);
        match self.op(expr) {
            Op::Field { element, .. } => element.polynomial_degree(self.cell()),
            Op::Function { .. } => function_degree,
            Op::Geometry(Geometry::Position(_)) => 1,
            Op::Number(_) | Op::Constant { .. } | Op::Geometry(_) | Op::CellAverage | Op::Unknown => 0,
            Op::Multiply | Op::Divide => degree(0) + degree(1),
            Op::Math(Math::Pow) if self.value(operands[1]).is_some_and(|n| n >= 0.0 && n.fract() == 0.0) => {
                degree(0).saturating_mul(self.value(operands[1]).unwrap_or(0.0) as usize)
            }
            Op::Add | Op::Math(Math::Abs | Math::Sign | Math::Min | Math::Max) | Op::Member(_) => highest(),
            Op::Spectral(_) => highest(),
            Op::Math(_) | Op::Solve | Op::Principal(_) | Op::Law { .. } => {
                highest() + if highest() > 0 { 2 } else { 0 }
            }
            Op::Select => degree(1).max(degree(2)),
            Op::Dx(_) if self.cell().is_simplex() => degree(0).saturating_sub(1),
            // A derivative keeps the degree of its terms, so that a Jacobian has the rule that they have.
            Op::Dx(_) | Op::Restrict(_) | Op::Variable | Op::Partial | Op::Gateaux { .. } => degree(0),
        }
    }
}
