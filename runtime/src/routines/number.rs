//! The arithmetic of a routine, on lanes or on one plain number. A condition is one or zero.

use std::ops::{Add, Mul, Neg, Sub};

use crate::simd::{self, Lanes, Simd, plain};

pub trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// Another number of its kind, with one value in all lanes.
    fn filled(self, value: f64) -> Self;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    fn inverted(self) -> Self;
    fn root(self) -> Self;
    fn size(self) -> Self;
    fn is_below(self, other: Self) -> Self;
    fn is_at_most(self, other: Self) -> Self;
    fn choose(self, if_true: Self, if_false: Self) -> Self;

    #[inline(always)]
    fn is_bounded(self) -> Self {
        self.size().is_at_most(self.filled(f64::MAX))
    }

    #[inline(always)]
    fn not(self) -> Self {
        self.filled(1.0) - self
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.choose(self, other)
    }
}

macro_rules! arithmetic {
    ($module:ident: $($method:ident = $function:ident($($other:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)*) -> Self {
            $module::$function(self $(, $other)*)
        }
    )*};
    ($module:ident) => {
        arithmetic!($module: inverted = recip(), root = sqrt(), size = abs(), is_below = less(other),
            is_at_most = less_equal(other), choose = select(if_true, if_false));
    };
}

impl<S: Simd> Number for Lanes<S> {
    #[inline(always)]
    fn filled(self, value: f64) -> Self {
        simd::splat(self.token(), value)
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        self.values()
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        self.values_mut()
    }

    arithmetic!(simd);
}

impl Number for f64 {
    #[inline(always)]
    fn filled(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    arithmetic!(plain);
}

/// Whether any lane is not zero.
#[inline(always)]
pub fn any<T: Number>(condition: T) -> bool {
    let mut holds = false;
    for &lane in condition.lanes() {
        holds |= lane != 0.0;
    }
    holds
}

/// Exchanges two rows in the lanes where a condition holds.
#[inline(always)]
pub fn exchange<T: Number, const N: usize>(condition: T, rows: &mut [[T; N]], [first, second]: [usize; 2]) {
    for column in 0..N {
        let (upper, lower) = (rows[first][column], rows[second][column]);
        rows[first][column] = condition.choose(lower, upper);
        rows[second][column] = condition.choose(upper, lower);
    }
}
