//! Hyper-dual numbers: polynomials in units whose squares are zero.

use std::ops::{Add, Mul, Sub};

use poroform_compiler::checked::Math;

/// Entry `i` multiplies the units whose bits are set in `i`. The length is a power of two.
#[derive(Clone)]
pub struct Jet(Vec<f64>);

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self(vec![value])
    }
}

impl Add for &Jet {
    type Output = Jet;

    fn add(self, other: Self) -> Jet {
        Jet((0..self.0.len().max(other.0.len())).map(|i| self.entry(i) + other.entry(i)).collect())
    }
}

impl Sub for &Jet {
    type Output = Jet;

    fn sub(self, other: Self) -> Jet {
        self + &other.scaled(-1.0)
    }
}

impl Mul for &Jet {
    type Output = Jet;

    fn mul(self, other: Self) -> Jet {
        let mut product = vec![0.0; self.0.len().max(other.0.len())];
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| **a != 0.0) {
            for (j, b) in other.0.iter().enumerate().filter(|(j, _)| i & j == 0) {
                product[i | j] += a * b;
            }
        }
        Jet(product)
    }
}

impl Jet {
    pub fn unit(index: usize) -> Self {
        Self((0..2 << index).map(|i| f64::from(i == 1 << index)).collect())
    }

    pub fn real(&self) -> f64 {
        self.0[0]
    }

    fn entry(&self, index: usize) -> f64 {
        self.0.get(index).copied().unwrap_or(0.0)
    }

    /// What multiplies a unit, if there is no later one.
    pub fn factor_of(&self, unit: usize) -> Self {
        Self((1 << unit..2 << unit).map(|i| self.entry(i)).collect())
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|entry| factor * entry).collect())
    }

    pub fn plus(&self, term: f64) -> Self {
        self + &term.into()
    }

    /// f(a + bε) = f(a) + f'(a) b ε, one unit at a time.
    fn lift(&self, real: &dyn Fn(f64) -> f64, slope: &dyn Fn(&Self) -> Self) -> Self {
        if let [value] = self.0[..] {
            return real(value).into();
        }
        let (a, b) = self.0.split_at(self.0.len() / 2);
        let a = Self(a.to_vec());
        let b = Self(b.to_vec());
        Self([a.lift(real, slope).0, (&slope(&a) * &b).0].concat())
    }

    pub fn power(&self, n: f64) -> Self {
        if n == 0.0 { 1.0.into() } else { self.lift(&|x| x.powf(n), &|x| x.power(n - 1.0).scaled(n)) }
    }

    fn call(&self, math: Math) -> Self {
        self.apply(math, self)
    }

    /// A function of one operand ignores `other`.
    pub fn apply(&self, math: Math, other: &Self) -> Self {
        let a = self.real();
        let b = other.real();
        let arcsine_slope = |x: &Self| (x * x).scaled(-1.0).plus(1.0).power(-0.5);
        match math {
            Math::Sqrt => self.power(0.5),
            Math::Exp => self.lift(&f64::exp, &|x| x.call(Math::Exp)),
            Math::Ln => self.lift(&f64::ln, &|x| x.power(-1.0)),
            Math::Abs => self * &self.call(Math::Sign),
            Math::Sign => (if a == 0.0 { 0.0 } else { a.signum() }).into(),
            Math::Sin => self.lift(&f64::sin, &|x| x.call(Math::Cos)),
            Math::Cos => self.lift(&f64::cos, &|x| x.call(Math::Sin).scaled(-1.0)),
            Math::Tan => &self.call(Math::Sin) * &self.call(Math::Cos).power(-1.0),
            Math::Asin => self.lift(&f64::asin, &arcsine_slope),
            Math::Acos => self.call(Math::Asin).scaled(-1.0).plus(std::f64::consts::FRAC_PI_2),
            Math::Atan => self.lift(&f64::atan, &|x| (x * x).plus(1.0).power(-1.0)),
            Math::Sinh => self.lift(&f64::sinh, &|x| x.call(Math::Cosh)),
            Math::Cosh => self.lift(&f64::cosh, &|x| x.call(Math::Sinh)),
            Math::Tanh => self.lift(&f64::tanh, &|x| x.call(Math::Cosh).power(-2.0)),
            Math::Erf => self.lift(&|x| math.apply(x, 0.0), &|x| {
                (x * x).scaled(-1.0).call(Math::Exp).scaled(2.0 / std::f64::consts::PI.sqrt())
            }),
            // The angle of the real parts, plus the small angle from there.
            Math::Atan2 => {
                let sine = &self.scaled(b) - &other.scaled(a);
                let cosine = &self.scaled(a) + &other.scaled(b);
                (&sine * &cosine.power(-1.0)).call(Math::Atan).plus(a.atan2(b))
            }
            Math::Pow if other.0.len() == 1 => self.power(b),
            Math::Pow => (other * &self.call(Math::Ln)).call(Math::Exp),
            Math::Min => if a < b { self } else { other }.clone(),
            Math::Max => if a > b { self } else { other }.clone(),
            Math::Less => f64::from(a < b).into(),
            Math::LessEqual => f64::from(a <= b).into(),
            Math::Equal => f64::from(a == b).into(),
        }
    }
}
