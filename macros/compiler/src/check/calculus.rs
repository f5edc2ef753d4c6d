//! Differential operators and restrictions in components, with UFL's conventions.

use super::algebra::{Shaped, mismatch};
use super::value::Tensor;
use crate::checked::{Expr, Expressions, Geometry, Op, Side};

impl Expressions {
    fn dx(&mut self, entry: Expr, axis: usize) -> Expr {
        self.push(Op::Dx(axis), &[entry])
    }

    /// The derivative is the last axis.
    pub(super) fn grad(&mut self, a: &Tensor, dim: usize) -> Shaped {
        self.build([&a.shape[..], &[dim]].concat(), |e, i| e.dx(a.entries[i / dim], i % dim))
    }

    /// The gradient less its part along the normal.
    pub(super) fn facet_grad(&mut self, a: &Tensor, dim: usize) -> Shaped {
        let whole = self.grad(a, dim)?;
        let projection = self.build(vec![dim; 2], |e, i| {
            e.push(Op::Geometry(Geometry::AlongFacet([i / dim, i % dim])), &[])
        })?;
        self.dot(&whole, &projection)
    }

    /// The derivative is the first axis.
    pub(super) fn nabla_grad(&mut self, a: &Tensor, dim: usize) -> Shaped {
        let count = a.entries.len();
        self.build([&[dim], &a.shape[..]].concat(), |e, i| e.dx(a.entries[i % count], i / count))
    }

    pub(super) fn div(&mut self, a: &Tensor, dim: usize) -> Shaped {
        match a.shape.split_last() {
            Some((&last, rest)) if last == dim => {
                self.divergence(rest, dim, |i, axis| a.entries[i * dim + axis])
            }
            _ => Err(mismatch("div", &format!("a vector or tensor whose last axis has {dim} entries"), &[a])),
        }
    }

    pub(super) fn nabla_div(&mut self, a: &Tensor, dim: usize) -> Shaped {
        let stride = a.entries.len() / dim;
        match a.shape.split_first() {
            Some((&first, rest)) if first == dim => {
                self.divergence(rest, dim, |i, axis| a.entries[axis * stride + i])
            }
            _ => Err(mismatch(
                "nabla_div",
                &format!("a vector or tensor whose first axis has {dim} entries"),
                &[a],
            )),
        }
    }

    fn divergence(&mut self, shape: &[usize], dim: usize, entry: impl Fn(usize, usize) -> Expr) -> Shaped {
        self.build(shape.to_vec(), |e, i| {
            let terms = (0..dim).map(|axis| e.dx(entry(i, axis), axis)).collect();
            e.sum(terms)
        })
    }

    pub(super) fn curl(&mut self, a: &Tensor, dim: usize) -> Shaped {
        let rotation = |e: &mut Self, i: usize, j: usize| {
            let first = e.dx(a.entries[j], i);
            let second = e.dx(a.entries[i], j);
            e.minus(first, second)
        };
        match (dim, &a.shape[..]) {
            (3, [3]) => self.build(vec![3], |e, i| rotation(e, (i + 1) % 3, (i + 2) % 3)),
            (2, [2]) => Ok(Tensor::scalar(rotation(self, 0, 1))),
            (2, []) => self.build(vec![2], |e, i| {
                let slope = e.dx(a.entries[0], 1 - i);
                e.times([1.0, -1.0][i], slope)
            }),
            _ => Err(mismatch("curl", "a vector of 3 in 3D, or a scalar or a vector of 2 in 2D", &[a])),
        }
    }

    pub(super) fn partial(&mut self, a: &Tensor, axes: &[usize]) -> Tensor {
        self.map(a, |e, entry| axes.iter().fold(entry, |entry, &axis| e.dx(entry, axis)))
    }

    /// Whether `a` holds what `variable` was made from, but not the variable itself.
    pub(super) fn bypasses(&self, a: &Tensor, variable: &Tensor) -> bool {
        let held = self.reachable(a.entries.iter().copied());
        let is_bypassed =
            |&entry: &Expr| self.op(entry) == Op::Variable && held.contains(&self.operands(entry)[0]);
        variable.entries.iter().any(is_bypassed) && !variable.entries.iter().any(|entry| held.contains(entry))
    }

    /// The axes of `variable` follow those of `a`.
    pub(super) fn diff(&mut self, a: &Tensor, variable: &Tensor) -> Shaped {
        let count = variable.entries.len();
        let shape = [&a.shape[..], &variable.shape[..]].concat();
        self.build(shape, |e, i| e.push(Op::Partial, &[a.entries[i / count], variable.entries[i % count]]))
    }

    pub(super) fn restrict(&mut self, a: &Tensor, side: Side) -> Tensor {
        self.map(a, |e, entry| e.push(Op::Restrict(side), &[entry]))
    }

    fn both_sides(&mut self, operator: &str, a: &Tensor) -> Shaped {
        let [plus, minus] = [Side::Plus, Side::Minus].map(|side| self.restrict(a, side));
        self.combine(operator, &plus, &minus)
    }

    pub(super) fn avg(&mut self, a: &Tensor) -> Shaped {
        let sum = self.both_sides("+", a)?;
        Ok(self.map(&sum, |e, entry| e.times(0.5, entry)))
    }

    pub(super) fn jump(&mut self, a: &Tensor, normal: Option<&Tensor>) -> Shaped {
        let Some(normal) = normal else { return self.both_sides("-", a) };
        let outward = if a.shape.is_empty() { self.outer(a, normal) } else { self.dot(a, normal) };
        let outward = outward
            .map_err(|_| mismatch("jump", "a normal that fits the value's last axis", &[a, normal]))?;
        self.both_sides("+", &outward)
    }
}
