//! Triangular solves with one right-hand side, on factors repacked for streaming.
//!
//! Such solves are most of a run that keeps its factors. Each column is padded with zeros to whole SIMD
//! registers, so that the many short ones need no remainder loops.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd, bytemuck};

const WIDTH: usize = 8;

/// Adjacent columns of L with the same rows below them, which faer stores as a dense column-major block.
pub struct Supernode<'a> {
    pub columns: Range<usize>,
    pub rows_below: &'a [usize],
    pub first_value: usize,
}

impl Supernode<'_> {
    pub fn height(&self) -> usize {
        self.columns.len() + self.rows_below.len()
    }

    pub fn packed_len(&self) -> usize {
        (0..self.columns.len()).map(|column| WIDTH * chunks(column, self.height()).len()).sum()
    }
}

/// The chunks that hold a column's entries below the diagonal.
fn chunks(column: usize, height: usize) -> Range<usize> {
    (column + 1) / WIDTH..height.div_ceil(WIDTH)
}

#[derive(Default)]
pub struct Panels<T> {
    /// The columns of each supernode, and its run of `rows`.
    nodes: Vec<(Range<usize>, Range<usize>)>,
    rows: Vec<u32>,
    values: Vec<[T; WIDTH]>,
    tallest: usize,
    pub pivots: Vec<f64>,
}

impl<T: Copy + Default + Into<f64>> Panels<T> {
    pub fn pack(&mut self, nodes: &[Supernode], values: &[f64], convert: impl Fn(f64) -> T) {
        let mut packed = std::mem::take(&mut self.values);
        packed.clear();
        packed.reserve_exact(nodes.iter().map(Supernode::packed_len).sum::<usize>() / WIDTH);
        *self = Self { values: packed, ..Self::default() };
        for node in nodes {
            let height = node.height();
            self.nodes.push((node.columns.clone(), self.rows.len()..self.rows.len() + node.rows_below.len()));
            self.rows.extend(node.rows_below.iter().map(|&row| row as u32));
            self.tallest = self.tallest.max(height);
            for (index, column) in
                values[node.first_value..].chunks(height).take(node.columns.len()).enumerate()
            {
                self.pivots.push(column[index]);
                let start = self.values.len();
                self.values.resize(start + chunks(index, height).len(), [T::default(); WIDTH]);
                let below = &mut self.values[start..].as_flattened_mut()[(index + 1) % WIDTH..];
                below
                    .iter_mut()
                    .zip(&column[index + 1..])
                    .for_each(|(packed, &value)| *packed = convert(value));
            }
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        Arch::new().dispatch(Solve(self, x));
    }

    /// Copies a supernode's entries of `x` to the start of `local`, and gives its height.
    #[inline(always)]
    fn load(
        &self,
        (columns, rows): &(Range<usize>, Range<usize>),
        x: &[f64],
        local: &mut [[f64; WIDTH]],
    ) -> usize {
        let height = columns.len() + rows.len();
        local[columns.len() / WIDTH..height.div_ceil(WIDTH)].fill([0.0; WIDTH]);
        local.as_flattened_mut()[..columns.len()].copy_from_slice(&x[columns.clone()]);
        height
    }

    /// Copies the entries of the rows below a supernode behind its own.
    #[inline(always)]
    fn load_below(
        &self,
        (columns, rows): &(Range<usize>, Range<usize>),
        x: &[f64],
        local: &mut [[f64; WIDTH]],
    ) {
        let below = &mut local.as_flattened_mut()[columns.len()..];
        below.iter_mut().zip(&self.rows[rows.clone()]).for_each(|(value, &row)| *value = x[row as usize]);
    }
}

struct Solve<'a, T>(&'a Panels<T>, &'a mut [f64]);

/// `sum + a * b`.
#[inline(always)]
fn fused<S: Simd>(simd: S, a: [f64; WIDTH], b: [f64; WIDTH], mut sum: [f64; WIDTH]) -> [f64; WIDTH] {
    let lanes = size_of::<S::f64s>() / size_of::<f64>();
    for start in (0..WIDTH).step_by(lanes) {
        let [a, b, c] = [&a, &b, &sum]
            .map(|values| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[start..start + lanes])));
        sum[start..start + lanes].copy_from_slice(bytemuck::cast_slice(&[simd.mul_add_e_f64s(a, b, c)]));
    }
    sum
}

impl<T: Copy + Default + Into<f64>> WithSimd for Solve<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(panels, x) = self;
        let mut local = vec![[0.0; WIDTH]; panels.tallest.div_ceil(WIDTH)];
        let mut next = 0;
        for node @ (columns, rows) in &panels.nodes {
            let height = panels.load(node, x, &mut local);
            for (index, column) in columns.clone().enumerate() {
                let value = local.as_flattened()[index];
                let targets = &mut local[chunks(index, height)];
                x[column] = value / panels.pivots[column];
                for (target, entries) in targets.iter_mut().zip(&panels.values[next..]) {
                    *target = fused(simd, entries.map(Into::into), [-value; WIDTH], *target);
                }
                next += targets.len();
            }
            let updates = &local.as_flattened()[columns.len()..];
            panels.rows[rows.clone()]
                .iter()
                .zip(updates)
                .for_each(|(&row, update)| x[row as usize] += update);
        }
        for node @ (columns, _) in panels.nodes.iter().rev() {
            let height = panels.load(node, x, &mut local);
            panels.load_below(node, x, &mut local);
            for (index, column) in columns.clone().enumerate().rev() {
                let known = &local[chunks(index, height)];
                let mut sum = [0.0; WIDTH];
                // Backwards, as memory is read, and so that the latest result is needed last.
                for (known, entries) in known.iter().zip(&panels.values[next - known.len()..next]).rev() {
                    sum = fused(simd, entries.map(Into::into), *known, sum);
                }
                next -= known.len();
                x[column] -=
                    ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
                local.as_flattened_mut()[index] = x[column];
            }
        }
    }
}
