//! Exact arithmetic modulo a 64-bit prime, in which expressions are compared at pseudo-random points.

use std::hash::{DefaultHasher, Hash, Hasher};

/// It is 7 modulo 8. So exactly one of x and −x is a square, which can then stand for the positive one, and 2 is positive.
const PRIME: u64 = u64::MAX - 256;

pub const HALF: u64 = PRIME.div_ceil(2);

pub fn sum(a: u64, b: u64) -> u64 {
    ((u128::from(a) + u128::from(b)) % u128::from(PRIME)) as u64
}

pub fn difference(a: u64, b: u64) -> u64 {
    sum(a, negative(b))
}

pub fn product(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

pub fn negative(a: u64) -> u64 {
    (PRIME - a) % PRIME
}

/// The reciprocal of zero is zero.
pub fn reciprocal(a: u64) -> u64 {
    power(a, PRIME - 2)
}

/// One for a square, and minus one for its negative. Like a real sign, it is odd and multiplicative.
pub fn sign(a: u64) -> u64 {
    power(a, PRIME / 2)
}

/// The positive root of whichever of `a` and `-a` is positive.
pub fn root(a: u64) -> u64 {
    power(a, PRIME / 4 + 1)
}

/// `a` where the condition is one, and `b` where it is zero.
pub fn blend(condition: u64, a: u64, b: u64) -> u64 {
    sum(b, product(condition, difference(a, b)))
}

/// A value that is unrelated to all others.
pub fn unknown(what: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    what.hash(&mut hasher);
    hasher.finish() % PRIME
}

/// From the bits of a float that is not negative. A finite one is exactly an integer times a power of two.
pub fn number(bits: u64) -> u64 {
    if !f64::from_bits(bits).is_finite() {
        return unknown(bits);
    }
    let exponent = (bits >> 52) as i32;
    let fraction = bits & ((1 << 52) - 1);
    let (integer, shift) =
        if exponent == 0 { (fraction, -1074) } else { (fraction | 1 << 52, exponent - 1075) };
    let base = if shift < 0 { HALF } else { 2 };
    product(integer, power(base, shift.unsigned_abs().into()))
}

fn power(mut base: u64, mut exponent: u64) -> u64 {
    let mut value = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            value = product(value, base);
        }
        base = product(base, base);
        exponent >>= 1;
    }
    value
}
