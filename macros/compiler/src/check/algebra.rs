//! Tensor algebra in components, with UFL's conventions. An `Err` says why the shapes do not fit.

use super::value::{Tensor, describe_shape};
use crate::checked::{Expr, Expressions, Math, Op};

pub type Shaped = Result<Tensor, String>;

/// The most entries in a tensor: six axes of three.
const MAX_ENTRIES: usize = 729;

pub fn mismatch(operator: &str, needs: &str, operands: &[&Tensor]) -> String {
    let found: Vec<_> = operands.iter().map(|operand| describe_shape(&operand.shape)).collect();
    format!("`{operator}` needs {needs}, not {}", found.join(" and "))
}

fn square(operator: &str, a: &Tensor) -> Result<usize, String> {
    match a.shape[..] {
        [rows, columns] if rows == columns => Ok(rows),
        _ => Err(mismatch(operator, "a square matrix", &[a])),
    }
}

impl Expressions {
    pub(super) fn sum(&mut self, terms: Vec<Expr>) -> Expr {
        terms.into_iter().reduce(|a, b| self.push(Op::Add, &[a, b])).unwrap_or_else(|| self.number(0.0))
    }

    pub(super) fn times(&mut self, factor: f64, a: Expr) -> Expr {
        let factor = self.number(factor);
        self.push(Op::Multiply, &[factor, a])
    }

    pub(super) fn minus(&mut self, a: Expr, b: Expr) -> Expr {
        let negated = self.times(-1.0, b);
        self.push(Op::Add, &[a, negated])
    }

    pub(super) fn map(&mut self, a: &Tensor, mut entry: impl FnMut(&mut Self, Expr) -> Expr) -> Tensor {
        Tensor::new(a.shape.clone(), a.entries.iter().map(|&old| entry(self, old)).collect())
    }

    /// A tensor from its entry at each row-major position.
    pub(super) fn build(
        &mut self,
        shape: Vec<usize>,
        mut entry: impl FnMut(&mut Self, usize) -> Expr,
    ) -> Shaped {
        match shape.iter().fold(1, |count: usize, &size| count.saturating_mul(size)) {
            count if count > MAX_ENTRIES => {
                Err(format!("{} has more than {MAX_ENTRIES} entries", describe_shape(&shape)))
            }
            count => Ok(Tensor::new(shape, (0..count).map(|index| entry(self, index)).collect())),
        }
    }

    pub(super) fn identity(&mut self, n: usize) -> Shaped {
        self.build(vec![n, n], |e, index| e.number(f64::from(index / n == index % n)))
    }

    /// `a + b` or `a - b`.
    pub(super) fn combine(&mut self, operator: &str, a: &Tensor, b: &Tensor) -> Shaped {
        if a.shape != b.shape {
            return Err(mismatch(operator, "two values of one shape", &[a, b]));
        }
        self.build(a.shape.clone(), |e, i| match operator {
            "-" => e.minus(a.entries[i], b.entries[i]),
            _ => e.push(Op::Add, &[a.entries[i], b.entries[i]]),
        })
    }

    pub(super) fn multiply(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        match (&a.shape[..], &b.shape[..]) {
            ([], _) | (_, []) => self.outer(a, b),
            ([_, columns], [rows] | [rows, _]) if rows == columns => self.dot(a, b),
            _ => {
                let needs = "a scalar, or a matrix and then a vector or matrix that fits it";
                Err(mismatch("*", needs, &[a, b]) + "; use `dot`, `inner` or `outer`")
            }
        }
    }

    pub(super) fn divide(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        match b.shape[..] {
            [] if self.is_zero(b.only_entry()) => Err("this divides by zero".into()),
            [] => Ok(self.map(a, |e, entry| e.push(Op::Divide, &[entry, b.only_entry()]))),
            _ => Err(mismatch("/", "a scalar divisor", &[b])),
        }
    }

    /// Contracts the last `axes` axes of `a` with the first of `b`.
    fn contract(&mut self, a: &Tensor, b: &Tensor, axes: usize) -> Shaped {
        let inner: usize = b.shape[..axes].iter().product();
        let columns: usize = b.shape[axes..].iter().product();
        self.build([&a.shape[..a.shape.len() - axes], &b.shape[axes..]].concat(), |e, index| {
            let pair = |k| [a.entries[index / columns * inner + k], b.entries[k * columns + index % columns]];
            let terms = (0..inner).map(|k| e.push(Op::Multiply, &pair(k))).collect();
            e.sum(terms)
        })
    }

    pub(super) fn outer(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        self.contract(a, b, 0)
    }

    pub(super) fn dot(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        if a.shape.last() != b.shape.first() {
            let remedy = if a.shape.is_empty() || b.shape.is_empty() { "; scale with `*`" } else { "" };
            return Err(mismatch(
                "dot",
                "the last axis of one value to match the first of the next",
                &[a, b],
            ) + remedy);
        }
        self.contract(a, b, a.shape.len().min(1))
    }

    pub(super) fn inner(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        if a.shape != b.shape {
            return Err(mismatch("inner", "two values of one shape", &[a, b]));
        }
        self.contract(a, b, a.shape.len())
    }

    pub(super) fn cross(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        if a.shape == [2] && b.shape == [2] {
            return Err("`cross` needs two vectors of 3; in the plane, write `dot(perp(a), b)`".into());
        }
        if a.shape != [3] || b.shape != [3] {
            return Err(mismatch("cross", "two vectors of 3", &[a, b]));
        }
        self.build(vec![3], |e, i| {
            let [ab, ba] = [(1, 2), (2, 1)]
                .map(|(j, k)| e.push(Op::Multiply, &[a.entries[(i + j) % 3], b.entries[(i + k) % 3]]));
            e.minus(ab, ba)
        })
    }

    pub(super) fn perp(&mut self, a: &Tensor) -> Shaped {
        if a.shape != [2] {
            return Err(mismatch("perp", "a vector of 2", &[a]));
        }
        Ok(Tensor::new(vec![2], vec![self.times(-1.0, a.entries[1]), a.entries[0]]))
    }

    pub(super) fn elem_mult(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        self.entry_by_entry("elem_mult", Op::Multiply, a, b)
    }

    pub(super) fn elem_div(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        if b.entries.iter().any(|&entry| self.is_zero(entry)) {
            return Err("this divides by zero".into());
        }
        self.entry_by_entry("elem_div", Op::Divide, a, b)
    }

    pub(super) fn elem_pow(&mut self, a: &Tensor, b: &Tensor) -> Shaped {
        self.entry_by_entry("elem_pow", Op::Math(Math::Pow), a, b)
    }

    fn entry_by_entry(&mut self, name: &str, op: Op, a: &Tensor, b: &Tensor) -> Shaped {
        if a.shape != b.shape {
            return Err(mismatch(name, "two values of one shape", &[a, b]));
        }
        self.build(a.shape.clone(), |e, i| e.push(op, &[a.entries[i], b.entries[i]]))
    }

    pub(super) fn transpose(&mut self, a: &Tensor) -> Shaped {
        match a.shape[..] {
            [] => Ok(Tensor::scalar(a.entries[0])),
            [rows, columns] => {
                self.build(vec![columns, rows], |_, i| a.entries[i % rows * columns + i / rows])
            }
            _ => Err(mismatch("transpose", "a matrix", &[a])),
        }
    }

    pub(super) fn trace(&mut self, a: &Tensor) -> Shaped {
        let n = square("tr", a)?;
        Ok(Tensor::scalar(self.sum(a.entries.iter().copied().step_by(n + 1).collect())))
    }

    pub(super) fn sym(&mut self, a: &Tensor) -> Shaped {
        self.half_with_transpose("sym", "+", a)
    }

    pub(super) fn skew(&mut self, a: &Tensor) -> Shaped {
        self.half_with_transpose("skew", "-", a)
    }

    fn half_with_transpose(&mut self, name: &str, operator: &str, a: &Tensor) -> Shaped {
        square(name, a)?;
        let transposed = self.transpose(a)?;
        let whole = self.combine(operator, a, &transposed)?;
        Ok(self.map(&whole, |e, entry| e.times(0.5, entry)))
    }

    pub(super) fn dev(&mut self, a: &Tensor) -> Shaped {
        let n = square("dev", a)?;
        let trace = self.trace(a)?.entries[0];
        let mean = self.times(1.0 / n as f64, trace);
        self.build(
            a.shape.clone(),
            |e, i| if i % (n + 1) == 0 { e.minus(a.entries[i], mean) } else { a.entries[i] },
        )
    }

    /// With zeros along the axes that it lacks of three.
    pub(super) fn padded(&mut self, a: &Tensor) -> Shaped {
        let zero = self.number(0.0);
        match a.shape[..] {
            [n] if n <= 3 => self.build(vec![3], |_, i| if i < n { a.entries[i] } else { zero }),
            [rows, columns] if rows.max(columns) <= 3 => self.build(vec![3, 3], |_, i| {
                let (row, column) = (i / 3, i % 3);
                if row < rows && column < columns { a.entries[row * columns + column] } else { zero }
            }),
            _ => Err(mismatch("padded", "a vector or a matrix of at most 3", &[a])),
        }
    }

    pub(super) fn det(&mut self, a: &Tensor) -> Shaped {
        let n = if a.shape.is_empty() { 1 } else { small_square("det", a)? };
        Ok(Tensor::scalar(self.determinant(&a.entries, n)))
    }

    pub(super) fn cofac(&mut self, a: &Tensor) -> Shaped {
        let n = small_square("cofac", a)?;
        self.build(a.shape.clone(), |e, i| e.cofactor(&a.entries, n, i / n, i % n))
    }

    pub(super) fn inv(&mut self, a: &Tensor) -> Shaped {
        let n = if a.shape.is_empty() { 1 } else { small_square("inv", a)? };
        let determinant = self.determinant(&a.entries, n);
        if self.is_zero(determinant) {
            return Err("this has no inverse: its determinant is zero".into());
        }
        self.build(a.shape.clone(), |e, i| {
            let cofactor = e.cofactor(&a.entries, n, i % n, i / n);
            e.push(Op::Divide, &[cofactor, determinant])
        })
    }

    fn determinant(&mut self, entries: &[Expr], n: usize) -> Expr {
        if n <= 1 {
            return entries.first().copied().unwrap_or_else(|| self.number(1.0));
        }
        let cofactors: Vec<_> = (0..n).map(|column| self.cofactor(entries, n, 0, column)).collect();
        let terms = entries
            .iter()
            .zip(cofactors)
            .map(|(&entry, cofactor)| self.push(Op::Multiply, &[entry, cofactor]))
            .collect();
        self.sum(terms)
    }

    fn cofactor(&mut self, entries: &[Expr], n: usize, row: usize, column: usize) -> Expr {
        let minor: Vec<_> =
            (0..n * n).filter(|i| i / n != row && i % n != column).map(|i| entries[i]).collect();
        let determinant = self.determinant(&minor, n - 1);
        if (row + column).is_multiple_of(2) { determinant } else { self.times(-1.0, determinant) }
    }
}

fn small_square(operator: &str, a: &Tensor) -> Result<usize, String> {
    square(operator, a)
        .ok()
        .filter(|&n| n <= 4)
        .ok_or_else(|| mismatch(operator, "a square matrix of at most 4 rows", &[a]))
}
