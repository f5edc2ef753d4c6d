//! Separates the terms of an integrand that hold state, in `Quadrature` fields, from those that do not.
//!
//! Only the former take the state's rule, so `(a + b) * dx` is `a * dx + b * dx`.

use std::collections::{BTreeMap, BTreeSet};

use crate::checked::{Expr, Expressions, Op, Role, Rule};

/// Two sums that add up to an expression.
#[derive(Clone, Copy)]
pub struct Separated {
    pub with_state: Expr,
    pub without_state: Expr,
}

/// Multiplying out would part terms that may cancel, and the state's rule is too low for them. Both hold this input.
pub struct MayCancel(pub usize);

type Known = BTreeMap<Expr, Separated>;

impl Expressions {
    /// For an integrand whose state is kept at the points of the rule of some degree.
    pub(super) fn separate_state(&mut self, integrand: Expr, degree: usize) -> Result<Separated, MayCancel> {
        self.separate_sum(integrand, degree, &mut Known::new())
    }

    fn separate_sum(&mut self, expr: Expr, degree: usize, known: &mut Known) -> Result<Separated, MayCancel> {
        if let Some(&separated) = known.get(&expr) {
            return Ok(separated);
        }
        let linear = self.linear_operands(expr);
        let mut others = (0..self.operands(expr).len()).filter(|index| !linear.contains(index));
        let is_sum = !linear.is_empty() && others.all(|index| self.is_uniform(self.operands(expr)[index]));
        let separated = if is_sum && self.has_state(expr) {
            for &index in linear {
                self.separate_sum(self.operands(expr)[index], degree, known)?;
            }
            self.distribute(expr, known)
        } else {
            self.separate_product(expr, degree)?
        };
        known.insert(expr, separated);
        Ok(separated)
    }

    fn separate_product(&mut self, product: Expr, degree: usize) -> Result<Separated, MayCancel> {
        let nodes = self.reachable([product]);
        let mut known = Known::new();
        for &expr in &nodes {
            let separated = self.distribute(expr, &known);
            known.insert(expr, separated);
        }
        let separated = known[&product];
        let with_state = self.varying_inputs([separated.with_state]);
        let without_state = self.varying_inputs([separated.without_state]);
        let Some(&shared) = with_state.intersection(&without_state).next() else { return Ok(separated) };

        // The strain of a return map stands both inside the law and beside it, and all of that is one stress.
        let is_law = |&&expr: &&Expr| self.has_state(expr) && self.linear_operands(expr).is_empty();
        let operands = nodes.iter().filter(is_law).flat_map(|&law| self.operands(law));
        let in_laws = self.varying_inputs(operands.map(|operand| known[operand].without_state));
        if !in_laws.is_disjoint(&without_state) {
            return Ok(Separated { with_state: product, without_state: self.number(0.0) });
        }
        if self.polynomial_degrees(&[separated.without_state])[0] <= degree {
            return Ok(separated);
        }
        Err(MayCancel(shared))
    }

    /// Separates a node whose linear operands have been separated.
    fn distribute(&mut self, expr: Expr, known: &Known) -> Separated {
        let zero = self.number(0.0);
        if !self.has_state(expr) {
            return Separated { with_state: zero, without_state: expr };
        }
        let linear = self.linear_operands(expr);
        let operands = self.operands(expr).to_vec();
        if linear.iter().all(|&index| self.is_zero(known[&operands[index]].without_state)) {
            return Separated { with_state: expr, without_state: zero };
        }
        let mut rebuilt = |choose: fn(&Separated) -> Expr| {
            let mut chosen = operands.clone();
            for &index in linear {
                chosen[index] = choose(&known[&operands[index]]);
            }
            self.push(self.op(expr), &chosen)
        };
        Separated {
            with_state: rebuilt(|separated| separated.with_state),
            without_state: rebuilt(|separated| separated.without_state),
        }
    }

    /// The operands that a node is linear in, while its others hold no state.
    fn linear_operands(&self, expr: Expr) -> &'static [usize] {
        let is_free = |index: usize| !self.has_state(self.operands(expr)[index]);
        match self.op(expr) {
            Op::Add => &[0, 1],
            Op::Multiply | Op::Divide if is_free(1) => &[0],
            Op::Multiply if is_free(0) => &[1],
            Op::Select if is_free(0) => &[1, 2],
            Op::Partial => &[0],
            _ => &[],
        }
    }

    fn has_state(&self, expr: Expr) -> bool {
        self.rule(expr) != Rule::Any
    }

    /// Whether a factor is the same throughout a cell.
    fn is_uniform(&self, factor: Expr) -> bool {
        !self.has_state(factor) && self.polynomial_degrees(&[factor]) == [0]
    }

    /// The coefficients, trial functions and closures under some roots that vary within a cell.
    fn varying_inputs(&self, roots: impl IntoIterator<Item = Expr>) -> BTreeSet<usize> {
        let input = |expr| match self.op(expr) {
            Op::Field { role: Role::Test, .. } => None,
            Op::Field { input, element, .. } if element.polynomial_degree(self.cell()) > 0 => Some(input),
            Op::Function { input, .. } => Some(input),
            _ => None,
        };
        self.reachable(roots).into_iter().filter_map(input).collect()
    }
}
