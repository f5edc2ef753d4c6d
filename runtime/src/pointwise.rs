//! Functions of constants that run on many points at once, with no mesh.

use crate::simd::{Aligned, Entry, Given, Instructions};

/// A `pointwise` of [`forms!`](crate::forms): a function of the constants that it mentions, with one point in each SIMD lane.
///
/// ```
/// poroform::forms! {
///     mod cubic for Interval {
///         constant load;
///         let root = solve(|x| x + pow(x, 3) - load, from = 0);
///         pointwise response = (root, diff(root, load));
///     }
/// }
///
/// let mut results = [0.0; 4];
/// assert_eq!(cubic::response.evaluate(&[2.0, 10.0], &mut results), Ok(()));
/// assert!(results.iter().zip([1.0, 0.25, 2.0, 1.0 / 13.0]).all(|(a, b)| (a - b).abs() < 1e-14));
/// ```
#[derive(Clone, Copy)]
pub struct Pointwise {
    inputs: &'static [(&'static str, usize)],
    outputs: &'static [usize],
    may_fail: bool,
    run: Entry,
    source: &'static str,
}

#[doc(hidden)]
pub const fn pointwise(
    inputs: &'static [(&'static str, usize)],
    outputs: &'static [usize],
    may_fail: bool,
    (run, source): (Entry, &'static str),
) -> Pointwise {
    Pointwise { inputs, outputs, may_fail, run, source }
}

impl Pointwise {
    /// The name of each constant that it takes, in the order of their declarations, and its number of entries.
    pub fn inputs(&self) -> &'static [(&'static str, usize)] {
        self.inputs
    }

    /// The number of entries in each of its results.
    pub fn outputs(&self) -> &'static [usize] {
        self.outputs
    }

    /// The Rust that was compiled.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// Takes all inputs of each point in turn, and gives all results likewise, on the calling thread. Matrices go row by row.
    ///
    /// # Errors
    /// The first point at which a `solve` finds no root.
    ///
    /// # Panics
    /// If the two slices are not for equally many points.
    pub fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), usize> {
        let taken: usize = self.inputs.iter().map(|&(_, len)| len).sum();
        let given: usize = self.outputs.iter().sum();
        let count = outputs.len() / given;
        assert_eq!(
            [inputs.len(), outputs.len()],
            [count * taken, count * given],
            "the slices do not fit the function"
        );
        let instructions = if self.run.is_scalar { Instructions::SCALAR } else { Instructions::best() };
        let width = instructions.width();
        let mut x = Aligned::zeros(width * taken);
        let mut y = Aligned::zeros(width * (given + 1));
        for (batch, results) in outputs.chunks_mut(width * given).enumerate() {
            for lane in 0..width {
                // Lanes past the end repeat the last point, and so take no longer.
                let point = (batch * width + lane).min(count - 1);
                x.chunks_exact_mut(width)
                    .zip(&inputs[point * taken..])
                    .for_each(|(slot, &value)| slot[lane] = value);
            }
            (self.run.call)(instructions, Given::default(), &x, &mut y);
            for (lane, results) in results.chunks_mut(given).enumerate() {
                if self.may_fail && y[given * width + lane] != 0.0 {
                    return Err(batch * width + lane);
                }
                results.iter_mut().zip(y.chunks_exact(width)).for_each(|(result, slot)| *result = slot[lane]);
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for Pointwise {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Pointwise from {:?} to {:?}", self.inputs, self.outputs)
    }
}
