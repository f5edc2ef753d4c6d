//! Fixed-point iteration with Anderson mixing.

use std::collections::VecDeque;

use super::vectors::{add_scaled, dot, scale};
use crate::parallel::Communicator;
use crate::{Error, ErrorKind, Result};

/// Accelerates an iteration `x = g(x)` by combining its last few images. It often converges where the
/// plain iteration cycles or diverges.
///
/// ```
/// let mut x = [0.0];
/// poroform::Anderson::new(5).solve(&mut x, 1e-12, 50, |x| Ok(vec![3.0 * x[0].cos()]))?;
/// assert!((x[0] - 3.0 * x[0].cos()).abs() < 1e-10);
/// # Ok::<(), poroform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Anderson {
    depth: usize,
    communicator: Communicator,
    /// Images and residuals, newest first.
    history: VecDeque<[Vec<f64>; 2]>,
}

impl Anderson {
    /// Mixing over the last `depth` steps. Depth 0 is the plain iteration.
    pub fn new(depth: usize) -> Self {
        Self { depth, communicator: Communicator::ALONE, history: VecDeque::new() }
    }

    /// For a vector of which each rank has a part. Mixing is then [collective](Communicator).
    #[must_use]
    pub fn across(self, communicator: Communicator) -> Self {
        Self { communicator, ..self }
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.communicator.sum(dot(a, b))
    }

    fn norm(&self, a: &[f64]) -> f64 {
        self.dot(a, a).sqrt()
    }

    /// Replaces `x` by the next iterate, given its image. Entries should be of comparable size.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn mix(&mut self, x: &mut [f64], image: &[f64]) {
        let mut residual: Vec<_> = image.iter().zip(&*x).map(|(image, x)| image - x).collect();
        self.history.truncate(self.depth);
        self.history.push_front([image.to_vec(), residual.clone()]);
        x.copy_from_slice(image);
        // Least squares by Gram-Schmidt on the residuals' differences, with the images' carried along.
        let mut directions: Vec<[Vec<f64>; 2]> = Vec::new();
        for (newer, older) in self.history.iter().zip(self.history.iter().skip(1)) {
            let mut direction =
                [0, 1].map(|i| Vec::from_iter(newer[i].iter().zip(&older[i]).map(|(a, b)| a - b)));
            let before = self.norm(&direction[1]);
            for known in &directions {
                let overlap = self.dot(&known[1], &direction[1]);
                (0..2).for_each(|i| add_scaled(&mut direction[i], -overlap, &known[i]));
            }
            let length = self.norm(&direction[1]);
            if length > 1e-7 * before {
                direction.iter_mut().for_each(|vector| scale(vector, 1.0 / length));
                let weight = self.dot(&direction[1], &residual);
                add_scaled(x, -weight, &direction[0]);
                add_scaled(&mut residual, -weight, &direction[1]);
                directions.push(direction);
            }
        }
    }

    /// Iterates until `map` changes `x` by at most `tolerance` of its norm. Returns the number of iterations.
    pub fn solve(
        &mut self,
        x: &mut [f64],
        tolerance: f64,
        max_iterations: usize,
        mut map: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<usize> {
        self.history.clear();
        for iteration in 1..=max_iterations {
            let image = map(x)?;
            if image.len() != x.len() {
                return Err(Error::invalid(format!("the map took {} values to {}", x.len(), image.len())));
            }
            if !self.norm(&image).is_finite() {
                let message = format!("the fixed-point iteration is not finite at iteration {iteration}");
                return Err(Error::new(ErrorKind::NotConverged, message));
            }
            if self.communicator.sum(image.iter().zip(&*x).map(|(a, b)| (a - b).powi(2)).sum()).sqrt()
                <= tolerance * self.norm(&image)
            {
                x.copy_from_slice(&image);
                return Ok(iteration);
            }
            self.mix(x, &image);
        }
        Err(Error::new(
            ErrorKind::NotConverged,
            format!("the fixed-point iteration did not converge in {max_iterations} iterations"),
        ))
    }
}
