//! Polynomials in up to three coordinates, and vectors of them.

use crate::{CellKind, Derivative, Point};

/// The coefficient and the powers of each monomial.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(Vec<(f64, [u8; 3])>);

/// One polynomial for each axis. A scalar function has only the first.
pub type Function = [Polynomial; 3];

impl Polynomial {
    pub fn constant(value: f64) -> Self {
        Self(vec![(value, [0; 3])])
    }

    pub fn monomial(powers: [u8; 3]) -> Self {
        Self(vec![(1.0, powers)])
    }

    /// The product with `constant + slopes · x`.
    pub fn times_plane(&self, constant: f64, slopes: Point) -> Self {
        let mut product = Self::default();
        for &(coefficient, powers) in &self.0 {
            product.add_term(constant * coefficient, powers);
            for axis in (0..3).filter(|&axis| slopes[axis] != 0.0) {
                let mut raised = powers;
                raised[axis] += 1;
                product.add_term(slopes[axis] * coefficient, raised);
            }
        }
        product
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        for &(coefficient, powers) in &other.0 {
            self.add_term(factor * coefficient, powers);
        }
    }

    fn add_term(&mut self, coefficient: f64, powers: [u8; 3]) {
        match self.0.iter_mut().find(|term| term.1 == powers) {
            Some(term) => term.0 += coefficient,
            None => self.0.push((coefficient, powers)),
        }
    }

    /// With each coefficient changed. Those that become zero are dropped.
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        let changed = self.0.into_iter().map(|(coefficient, powers)| (change(coefficient), powers));
        Self(changed.filter(|term| term.0 != 0.0).collect())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn value(&self, derivative: Derivative, point: Point) -> f64 {
        // Pictures ask for the plain value at many points, so it gets a copy without the derivative's loops.
        match derivative {
            [0, 0, 0] => self.sum_of_terms([0; 3], point),
            _ => self.sum_of_terms(derivative, point),
        }
    }

    #[inline(always)]
    fn sum_of_terms(&self, derivative: Derivative, point: Point) -> f64 {
        let mut sum = 0.0;
        for &(mut term, powers) in &self.0 {
            for axis in 0..3 {
                for step in 0..derivative[axis] {
                    term *= f64::from(powers[axis].saturating_sub(step));
                }
                for _ in derivative[axis]..powers[axis] {
                    term *= point[axis];
                }
            }
            sum += term;
        }
        sum
    }
}

/// The monomials of exactly this total degree.
pub fn homogeneous(cell: CellKind, degree: usize) -> Vec<Polynomial> {
    let degree = degree as u8;
    let most = |axis: usize| if axis < cell.dim() { degree } else { 0 };
    let mut found = Vec::new();
    for z in 0..=most(2) {
        for y in 0..=most(1).min(degree - z) {
            found.push(Polynomial::monomial([degree - y - z, y, z]));
        }
    }
    found
}

/// A polynomial as one component of a vector, or as a scalar if that is the first.
pub fn in_component(axis: usize, polynomial: Polynomial) -> Function {
    let mut function = Function::default();
    function[axis] = polynomial;
    function
}

/// All scalars of at most this degree.
pub fn scalars(cell: CellKind, degree: usize) -> Vec<Function> {
    let monomials = (0..=degree).flat_map(|degree| homogeneous(cell, degree));
    monomials.map(|monomial| in_component(0, monomial)).collect()
}

/// All vectors of at most this degree.
pub fn vectors(cell: CellKind, degree: usize) -> Vec<Function> {
    let mut found = Vec::new();
    for [monomial, ..] in scalars(cell, degree) {
        found.extend((0..cell.dim()).map(|axis| in_component(axis, monomial.clone())));
    }
    found
}

/// A polynomial times the linear field `matrix · x`.
pub fn times_linear_field(polynomial: &Polynomial, matrix: [Point; 3]) -> Function {
    matrix.map(|row| polynomial.times_plane(0.0, row))
}
