//! The operators and functions of formulas, with their derivatives.
//!
//! None hides a NaN, so that a formula that is undefined somewhere is reported.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

pub(super) struct Unary {
    pub name: &'static str,
    pub value: fn(f64) -> f64,
    pub slope: fn(f64) -> f64,
}

pub(super) struct Binary {
    pub name: &'static str,
    pub value: fn(f64, f64) -> f64,
    pub slopes: fn(f64, f64) -> [f64; 2],
}

const fn unary(name: &'static str, value: fn(f64) -> f64, slope: fn(f64) -> f64) -> Unary {
    Unary { name, value, slope }
}

const fn binary(name: &'static str, value: fn(f64, f64) -> f64, slopes: fn(f64, f64) -> [f64; 2]) -> Binary {
    Binary { name, value, slopes }
}

pub(super) const UNARY: &[Unary] = &[
    unary("~", |a| -a, |_| -1.0),
    unary("!", |a| truth(a == 0.0, a), |_| 0.0),
    unary("sqrt", f64::sqrt, |a| 0.5 / a.sqrt()),
    unary("cbrt", f64::cbrt, |a| 1.0 / (3.0 * a.cbrt().powi(2))),
    unary("exp", f64::exp, f64::exp),
    unary("log", f64::ln, f64::recip),
    unary("ln", f64::ln, f64::recip),
    unary("log10", f64::log10, |a| 1.0 / (a * LN_10)),
    unary("log2", f64::log2, |a| 1.0 / (a * LN_2)),
    unary("sin", f64::sin, f64::cos),
    unary("cos", f64::cos, |a| -a.sin()),
    unary("tan", f64::tan, |a| a.cos().powi(-2)),
    unary("asin", f64::asin, |a| 1.0 / (1.0 - a * a).sqrt()),
    unary("acos", f64::acos, |a| -1.0 / (1.0 - a * a).sqrt()),
    unary("atan", f64::atan, |a| 1.0 / (1.0 + a * a)),
    unary("sinh", f64::sinh, f64::cosh),
    unary("cosh", f64::cosh, f64::sinh),
    unary("tanh", f64::tanh, |a| a.cosh().powi(-2)),
    unary("erf", libm::erf, |a| FRAC_2_SQRT_PI * (-a * a).exp()),
    unary("erfc", libm::erfc, |a| -FRAC_2_SQRT_PI * (-a * a).exp()),
    unary("abs", f64::abs, sign),
    unary("sign", sign, |_| 0.0),
    unary("floor", f64::floor, |_| 0.0),
    unary("ceil", f64::ceil, |_| 0.0),
    unary("round", f64::round, |_| 0.0),
];

pub(super) const BINARY: &[Binary] = &[
    binary("+", |a, b| a + b, |_, _| [1.0, 1.0]),
    binary("-", |a, b| a - b, |_, _| [1.0, -1.0]),
    binary("*", |a, b| a * b, |a, b| [b, a]),
    binary("/", |a, b| a / b, |a, b| [1.0 / b, -a / (b * b)]),
    binary(
        "&&",
        |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { truth(true, a.abs() + b.abs()) },
        |_, _| [0.0; 2],
    ),
    binary(
        "||",
        |a, b| if a.abs() > 0.0 || b.abs() > 0.0 { 1.0 } else { truth(false, a + b) },
        |_, _| [0.0; 2],
    ),
    binary("pow", |a, b| if b == 2.0 { a * a } else { a.powf(b) }, power_slopes),
    binary(
        "min",
        |a, b| if a <= b || a.is_nan() { a } else { b },
        |a, b| [f64::from(a <= b), f64::from(a > b)],
    ),
    binary(
        "max",
        |a, b| if a >= b || a.is_nan() { a } else { b },
        |a, b| [f64::from(a >= b), f64::from(a < b)],
    ),
    binary("mod", |a, b| a - b * (a / b).floor(), |a, b| [1.0, -(a / b).floor()]),
    binary("hypot", f64::hypot, |a, b| [a, b].map(|c| if c == 0.0 { 0.0 } else { c / a.hypot(b) })),
    binary("atan2", f64::atan2, |a, b| [b, -a].map(|c| c / (a * a + b * b))),
];

fn power_slopes(a: f64, b: f64) -> [f64; 2] {
    [if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) }, if a == 0.0 { 0.0 } else { a.powf(b) * a.ln() }]
}

fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

/// 1 or 0, unless what it was decided from is NaN.
fn truth(holds: bool, from: f64) -> f64 {
    if from.is_nan() { from } else { f64::from(holds) }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
}

impl Comparison {
    /// Longer symbols come before those that they start with.
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::Unequal, Self::AtMost, Self::AtLeast, Self::Less, Self::Greater];

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<=", ">=", "<", ">"][self as usize]
    }

    /// `<` and `>` are exact, so that a user's own tolerance, as in `x < 1e-12`, means what it says.
    pub fn holds(self, a: f64, b: f64, slack: f64) -> f64 {
        let allowed = if a == 0.0 || b == 0.0 { slack } else { 1e-9 * a.abs().min(b.abs()) };
        let equal = a == b || (a - b).abs() <= allowed;
        let holds = match self {
            Self::Equal => equal,
            Self::Unequal => !equal,
            Self::AtMost => a < b || equal,
            Self::AtLeast => a > b || equal,
            Self::Less => a < b,
            Self::Greater => a > b,
        };
        truth(holds, a.abs() + b.abs())
    }
}
