//! Chooses a shift σ, and applies (A − σB)⁻¹B.

use crate::assembly::Matrix;
use crate::solve::vectors::{add_scaled, dot, noise, norm, scale};
use crate::solve::{DirectSolver, Operator, Preconditioner, System};
use crate::space::Constraints;
use crate::{Error, ErrorKind, Result};

/// A shift that will not do is lowered by this share of a high eigenvalue, and then by ever more.
const FIRST_MOVE: f64 = 1e-11;
const GROWTH: f64 = 30.0;
const MOVES: usize = 18;
/// How often a shift that was lowered far is brought back halfway, since iterations grow with its distance.
const BISECTIONS: usize = 3;
/// A shift is as good as on an eigenvalue if round-off is this share of its distance.
const TOO_NEAR: f64 = 1e-3;
/// The backward error above which a factorisation without pivoting has failed.
const UNSTABLE: f64 = 1e-12;

pub struct Pencil<'a> {
    a: &'a Matrix,
    pub b: &'a Matrix,
    pub constraints: &'a Constraints,
    /// The magnitudes on A's diagonal.
    diagonal: Vec<f64>,
    /// About the size of the high eigenvalues.
    pub high: f64,
}

pub struct Shifted<'a> {
    pub pencil: &'a Pencil<'a>,
    system: System<'a>,
    factors: DirectSolver,
}

impl<'a> Pencil<'a> {
    pub fn new(a: &'a Matrix, b: &'a Matrix, constraints: &'a Constraints) -> Result<Self> {
        let [diagonal, masses] = [a, b].map(Matrix::diagonal);
        let heaviest = masses.iter().copied().fold(0.0, f64::max);
        if heaviest == 0.0 || masses.iter().any(|&mass| mass < -f64::EPSILON * heaviest) {
            return Err(negative_mass());
        }
        let diagonal: Vec<_> = diagonal.into_iter().map(f64::abs).collect();
        // The median, which neither a penalty nor a few tiny cells distort.
        let ratios = diagonal.iter().zip(&masses).map(|(stiffness, mass)| stiffness / mass);
        let mut ratios: Vec<_> = ratios.filter(|ratio| ratio.is_normal()).collect();
        ratios.sort_by(f64::total_cmp);
        let high = ratios.get(ratios.len() / 2).copied().unwrap_or(1.0);
        Ok(Self { a, b, constraints, diagonal, high })
    }

    /// The round-off in the eigenvalue of a vector that has xᵀBx = 1.
    pub fn round_off(&self, vector: &[f64]) -> f64 {
        f64::EPSILON * self.diagonal.iter().zip(vector).map(|(entry, x)| entry * x * x).sum::<f64>()
    }

    /// A vector with no pattern that obeys the constraints.
    pub fn random(&self, seed: usize) -> Vec<f64> {
        let len = self.diagonal.len();
        // Streams from neighbouring seeds are related, so each seed is scrambled first.
        let mut vector = Vec::from_iter(noise(noise(seed as u64).next().map_or(0, f64::to_bits)).take(len));
        self.constraints.admit(&mut vector);
        vector
    }

    fn moves(&self) -> impl Iterator<Item = f64> {
        let first = FIRST_MOVE * self.high;
        std::iter::once(0.0).chain((0..MOVES as i32).map(move |step| first * GROWTH.powi(step)))
    }
}

pub fn negative_mass() -> Error {
    Error::invalid(
        "the matrix B of `A x = λ B x` is zero, or has a negative eigenvalue; if A is definite, as in buckling, find the lowest \
         μ of `−B x = μ A x`, and take λ = −1/μ",
    )
}

impl<'a> Shifted<'a> {
    /// At a shift that the signs of the pivots show to lie below every eigenvalue.
    pub fn below_all(pencil: &'a Pencil) -> Result<Self> {
        let attempt = |distance: f64| {
            let shifted = Self::at(pencil, -distance, DirectSolver::symmetric())?;
            Ok(shifted.filter(|shifted| shifted.is_definite() && shifted.is_sound()))
        };
        let mut too_short = 0.0;
        for mut distance in pencil.moves() {
            let Some(mut shifted) = attempt(distance)? else {
                too_short = distance;
                continue;
            };
            for _ in (0..BISECTIONS).filter(move |_| too_short > 0.0) {
                let between = (too_short * distance).sqrt();
                match attempt(between)? {
                    Some(nearer) => (shifted, distance) = (nearer, between),
                    None => too_short = between,
                }
            }
            return Ok(shifted);
        }
        let message = "no shift makes A − σB definite, as with a saddle point; use `Eigensolver::near`";
        Err(Error::new(ErrorKind::Singular, message))
    }

    /// At the target, or just beside it if that is an eigenvalue.
    pub fn near(pencil: &'a Pencil, target: f64) -> Result<Self> {
        for distance in pencil.moves().take(3) {
            for solver in [DirectSolver::symmetric(), DirectSolver::general()] {
                if let Some(shifted) = Self::at(pencil, target - distance, solver)?.filter(Self::is_sound) {
                    return Ok(shifted);
                }
            }
        }
        let message =
            "A − σB is singular at any shift; check for a constant that neither matrix nor constraint holds";
        Err(Error::new(ErrorKind::Singular, message))
    }

    fn at(pencil: &'a Pencil, shift: f64, mut factors: DirectSolver) -> Result<Option<Self>> {
        let system = System::of(pencil.a, pencil.constraints)?.with([0, 0], -shift, pencil.b)?;
        match factors.prepare(&system) {
            Ok(()) => Ok(Some(Self { pencil, system, factors })),
            Err(error) if error.kind() == ErrorKind::Singular => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn is_definite(&self) -> bool {
        self.factors.negative_eigenvalues() == Some(0)
    }

    /// Whether its solves are stable, and the shift is not lost in the round-off of an eigenvalue.
    fn is_sound(&self) -> bool {
        let b = self.pencil.b;
        let mut vector = self.solve(&b.product(&self.pencil.random(0)));
        let size = dot(&vector, &b.product(&vector)).sqrt();
        scale(&mut vector, size.recip());
        let mut load = b.product(&vector);
        let image = self.solve(&load);
        let growth = dot(&image, &b.product(&image)).sqrt();
        self.system.add_product(-1.0, &image, &mut load);
        let is_stable = self.factors.residual_norm(&load) <= UNSTABLE * self.factors.solution_norm(&image);
        is_stable && norm(&image).is_finite() && growth * self.pencil.round_off(&vector) <= TOO_NEAR
    }

    /// (A − σB)⁻¹ times a load.
    pub fn solve(&self, load: &[f64]) -> Vec<f64> {
        let mut solution = load.to_vec();
        self.factors.solve(&mut solution);
        if !self.is_definite() {
            // Without pivoting, an indefinite matrix loses some digits.
            let mut correction = load.to_vec();
            self.system.add_product(-1.0, &solution, &mut correction);
            self.factors.solve(&mut correction);
            add_scaled(&mut solution, 1.0, &correction);
        }
        solution
    }
}
