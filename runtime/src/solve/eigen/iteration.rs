//! The restarted block Lanczos method, in the inner product of B.
//!
//! The block has more vectors than are wanted, so an eigenvalue cannot repeat more often than it can see.

use faer::{Mat, Side};

use super::shift::{Shifted, negative_mass};
use crate::solve::vectors::{add_scaled, dot, scale};
use crate::threads;
use crate::{Error, ErrorKind, Result};

/// The least number of vectors beyond those wanted.
const SPARE: usize = 4;
/// The blocks of one cycle, and the most cycles.
const DEPTH: usize = 5;
const MAX_CYCLES: usize = 200;
/// On the residual. The error of an eigenvalue is about its square.
const TOLERANCE: f64 = 1e-9;
/// A residual may be so many times the round-off.
const ROUND_OFFS: f64 = 100.0;
/// A vector of which this share is left after orthogonalising adds nothing.
const DEPENDENT: f64 = 1e-12;

/// Orthonormal vectors, each with its product by B.
struct Basis<'a> {
    shifted: &'a Shifted<'a>,
    vectors: Vec<Vec<f64>>,
    loads: Vec<Vec<f64>>,
}

/// The eigenvectors of the `count` eigenvalues that are nearest to the shift.
pub fn dominant(shifted: &Shifted, count: usize) -> Result<Vec<Vec<f64>>> {
    let width = count + SPARE.max(count / 2);
    let mut block: Vec<_> = (0..width).map(|seed| shifted.pencil.random(seed)).collect();
    for _ in 0..MAX_CYCLES {
        let mut basis = Basis::new(shifted);
        let mut images = basis.extend(block)?;
        if images.len() < count {
            return Err(too_few(images.len(), count));
        }
        let is_open: Vec<_> =
            images.iter().enumerate().map(|(index, image)| !basis.has_converged(index, image)).collect();
        if !is_open[..count].contains(&true) {
            // The images have none of what B does not see, which the vectors may have gathered.
            let mut result = Basis::new(shifted);
            images.into_iter().take(count).try_for_each(|image| result.add(image))?;
            return Ok(result.vectors);
        }
        let mut next: Vec<_> = images
            .iter()
            .zip(is_open)
            .filter(|(_, is_open)| *is_open)
            .map(|(image, _)| image.clone())
            .collect();
        for _ in 1..DEPTH {
            next = basis.extend(next)?;
            images.extend(next.iter().cloned());
        }
        block = basis.ritz_vectors(&images, width)?;
    }
    Err(not_converged())
}

fn not_converged() -> Error {
    let message = "the eigenvalues did not converge; choose a shift nearer to those that are wanted";
    Error::new(ErrorKind::NotConverged, message)
}

impl<'a> Basis<'a> {
    fn new(shifted: &'a Shifted) -> Self {
        Self { shifted, vectors: Vec::new(), loads: Vec::new() }
    }

    /// Adds what is new in some vectors, and gives the images of that.
    fn extend(&mut self, block: Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>> {
        let first = self.vectors.len();
        block.into_iter().try_for_each(|vector| self.add(vector))?;
        let shifted = self.shifted;
        Ok(threads::map(&self.loads[first..], |load| shifted.solve(load)))
    }

    fn add(&mut self, mut vector: Vec<f64>) -> Result<()> {
        let b = self.shifted.pencil.b;
        let removed = self.orthogonalise(&mut vector) + self.orthogonalise(&mut vector);
        self.shifted.pencil.constraints.spread(&mut vector);
        let mut load = b.product(&vector);
        let square = dot(&vector, &load);
        if square < -DEPENDENT * removed || square.is_nan() {
            return Err(negative_mass());
        }
        if square > DEPENDENT * DEPENDENT * removed {
            scale(&mut vector, square.sqrt().recip());
            scale(&mut load, square.sqrt().recip());
            self.vectors.push(vector);
            self.loads.push(load);
        }
        Ok(())
    }

    /// Returns the square of what it has removed.
    fn orthogonalise(&self, vector: &mut [f64]) -> f64 {
        let mut removed = 0.0;
        for (known, load) in self.vectors.iter().zip(&self.loads) {
            let share = dot(load, vector);
            add_scaled(vector, -share, known);
            removed += share * share;
        }
        removed
    }

    /// Whether a vector's image lies along it. Earlier vectors have larger eigenvalues, and magnify the round-off along
    /// themselves, so that is left out.
    fn has_converged(&self, index: usize, image: &[f64]) -> bool {
        let pencil = self.shifted.pencil;
        let value = dot(&self.loads[index], image).abs();
        let mut rest = image.to_vec();
        for (known, load) in self.vectors.iter().zip(&self.loads).take(index + 1) {
            let share = dot(load, &rest);
            add_scaled(&mut rest, -share, known);
        }
        // That of the image, since a penalty would make the round-off of a rough vector excuse anything.
        let round_off = pencil.round_off(image) / dot(image, &pencil.b.product(image));
        // From a shift far beyond them, all eigenvalues look alike.
        let spread = (pencil.high.max(round_off / f64::EPSILON) * value).min(1.0);
        let allowed = TOLERANCE * spread + ROUND_OFFS * round_off * value;
        dot(&rest, &pencil.b.product(&rest)).abs().sqrt() <= allowed * value
    }

    /// The best approximations to eigenvectors that it holds, with the largest eigenvalue first.
    fn ritz_vectors(&self, images: &[Vec<f64>], count: usize) -> Result<Vec<Vec<f64>>> {
        let size = self.vectors.len();
        let entry = |row: usize, column: usize| {
            if row >= column { dot(&self.loads[column], &images[row]) } else { 0.0 }
        };
        let eigen =
            Mat::from_fn(size, size, entry).self_adjoint_eigen(Side::Lower).map_err(|_| not_converged())?;
        let mut order = Vec::from_iter(0..size);
        order.sort_by(|&a, &b| eigen.S()[b].abs().total_cmp(&eigen.S()[a].abs()));
        let combine = |&column: &usize| {
            let mut sum = vec![0.0; self.vectors[0].len()];
            for (row, vector) in self.vectors.iter().enumerate() {
                add_scaled(&mut sum, eigen.U()[(row, column)], vector);
            }
            sum
        };
        Ok(threads::map(&order[..count.min(size)], combine))
    }
}

pub fn too_few(available: usize, wanted: usize) -> Error {
    Error::invalid(format!("{wanted} eigenvalues are wanted, but the problem has only {available}"))
}
