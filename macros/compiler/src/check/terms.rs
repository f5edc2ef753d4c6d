//! Rewrites an integrand for `lhs`, `rhs`, `derivative`, `action` and `adjoint`.
//!
//! An input that is dropped here is no field of the form's struct, so these rules are part of the language:
//! dropping more, or less, breaks users' programs.

use std::collections::BTreeMap;

use crate::checked::{Expr, Expressions, Op, Role};

/// What becomes of the fields of one role.
pub enum Replacement {
    Keep,
    Zero,
    Field { input: usize, role: Role },
}

impl Expressions {
    /// A node like `expr` with other operands. It stays the same node if it can, since `diff` names nodes.
    fn rebuild(&mut self, expr: Expr, op: Op, operands: &[Expr]) -> Expr {
        if op == self.op(expr) && operands == self.operands(expr) { expr } else { self.push(op, operands) }
    }

    /// Replaces the fields of some roles by another field, or by zero.
    pub(super) fn replace(&mut self, root: Expr, swap: impl Fn(Role) -> Replacement) -> Expr {
        let mut new = BTreeMap::new();
        for expr in self.reachable([root]) {
            let mut op = self.op(expr);
            let mut vanishes = false;
            if let Op::Field { input, role, .. } | Op::Gateaux { direction: input, role, .. } = &mut op {
                match swap(*role) {
                    Replacement::Keep => {}
                    Replacement::Zero => vanishes = true,
                    Replacement::Field { input: new_input, role: new_role } => {
                        *input = new_input;
                        *role = new_role;
                    }
                }
            }
            let operands: Vec<_> = self.operands(expr).iter().map(|operand| new[operand]).collect();
            new.insert(expr, if vanishes { self.number(0.0) } else { self.rebuild(expr, op, &operands) });
        }
        new[&root]
    }

    /// Drops the terms in which no node is `wanted`, so that their inputs need not be given.
    pub(super) fn terms_with(&mut self, root: Expr, wanted: impl Fn(Op) -> bool) -> Expr {
        let zero = self.number(0.0);
        let mut kept: BTreeMap<Expr, Expr> = BTreeMap::new();
        for expr in self.reachable([root]) {
            let op = self.op(expr);
            let operands = self.operands(expr).to_vec();
            let depends = |index: usize| kept.contains_key(&operands[index]);
            // The operands that the node is linear in, all others being independent.
            let linear: &[usize] = match op {
                _ if wanted(op) => &[],
                _ if !(0..operands.len()).any(depends) => continue,
                Op::Add => &[0, 1],
                Op::Multiply | Op::Divide if !depends(1) => &[0],
                Op::Multiply if !depends(0) => &[1],
                Op::Select => &[1, 2],
                Op::Dx(_) | Op::Restrict(_) | Op::CellAverage | Op::Partial => &[0],
                _ => &[],
            };
            let mut pruned = operands.clone();
            for &index in linear {
                pruned[index] = kept.get(&operands[index]).copied().unwrap_or(zero);
            }
            kept.insert(expr, self.rebuild(expr, op, &pruned));
        }
        kept.get(&root).copied().unwrap_or(zero)
    }
}
