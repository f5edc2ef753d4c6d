//! What generated kernels compute with: one number for each of several cells, in a SIMD register.

use std::cell::Cell;
use std::ops::{Add, Deref, DerefMut, Mul, Neg, Sub};

pub use pulp::Simd;
use pulp::{Arch, Scalar, WithSimd, bytemuck};

/// One number for each lane. The token proves that the processor has the instructions.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Lanes<S: Simd>(S::f64s, S);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub(crate) fn token(self) -> S {
        self.1
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.0))
    }

    #[inline(always)]
    pub(crate) fn values_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.0))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let Self(left, token) = self;
                let Self(right, _) = other;
                Self(token.$instruction(left, right), token)
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        let Self(values, token) = self;
        Self(token.neg_f64s(values), token)
    }
}

#[inline(always)]
pub fn splat<S: Simd>(s: S, value: f64) -> Lanes<S> {
    Lanes(s.splat_f64s(value), s)
}

macro_rules! functions {
    ($($name:ident($s:ident, $first:ident $(, $other:ident)*) = $value:expr;)*) => {$(
        #[inline(always)]
        pub fn $name<S: Simd>(Lanes($first, $s): Lanes<S> $(, Lanes($other, _): Lanes<S>)*) -> Lanes<S> {
            Lanes($value, $s)
        }
    )*

        /// The functions of lanes for plain numbers, which the kernels of `#[cold]` forms compute with.
        pub mod plain {
            pub use super::{Entry, Law, start, start_mut};
            use super::{Scalar, splat};

            $(
                #[inline]
                pub fn $name($first: f64 $(, $other: f64)*) -> f64 {
                    super::$name(splat(Scalar, $first) $(, splat(Scalar, $other))*).0
                }
            )*
        }
    };
}

functions! {
    fma(s, a, b, c) = s.mul_add_e_f64s(a, b, c);
    recip(s, a) = s.div_f64s(s.splat_f64s(1.0), a);
    sqrt(s, a) = s.sqrt_f64s(a);
    abs(s, a) = s.abs_f64s(a);
    min(s, a, b) = unless_nan(s, a, s.select_f64s(s.less_than_f64s(a, b), a, b));
    max(s, a, b) = unless_nan(s, a, s.select_f64s(s.less_than_f64s(b, a), a, b));
    less(s, a, b) = is_less(s, a, b);
    less_equal(s, a, b) = one_where(s, s.less_than_or_equal_f64s(a, b));
    equal(s, a, b) = one_where(s, s.equal_f64s(a, b));
    select(s, condition, a, b) = s.select_f64s(s.equal_f64s(condition, s.splat_f64s(0.0)), b, a);
    sign(s, a) = s.sub_f64s(is_less(s, s.splat_f64s(0.0), a), is_less(s, a, s.splat_f64s(0.0)));
    exp(s, a) = each(a, a, |a, _| a.exp());
    ln(s, a) = each(a, a, |a, _| a.ln());
    sin(s, a) = each(a, a, |a, _| a.sin());
    cos(s, a) = each(a, a, |a, _| a.cos());
    tan(s, a) = each(a, a, |a, _| a.tan());
    asin(s, a) = each(a, a, |a, _| a.asin());
    acos(s, a) = each(a, a, |a, _| a.acos());
    atan(s, a) = each(a, a, |a, _| a.atan());
    sinh(s, a) = each(a, a, |a, _| a.sinh());
    cosh(s, a) = each(a, a, |a, _| a.cosh());
    tanh(s, a) = each(a, a, |a, _| a.tanh());
    erf(s, a) = each(a, a, |a, _| libm::erf(a));
    atan2(s, a, b) = each(a, b, f64::atan2);
    pow(s, a, b) = each(a, b, f64::powf);
}

#[inline(always)]
fn is_less<S: Simd>(s: S, a: S::f64s, b: S::f64s) -> S::f64s {
    one_where(s, s.less_than_f64s(a, b))
}

/// A comparison with NaN is false, which would let the other operand hide it.
#[inline(always)]
fn unless_nan<S: Simd>(s: S, operand: S::f64s, value: S::f64s) -> S::f64s {
    s.select_f64s(s.equal_f64s(operand, operand), value, operand)
}

#[inline(always)]
fn one_where<S: Simd>(s: S, mask: S::m64s) -> S::f64s {
    s.select_f64s(mask, s.splat_f64s(1.0), s.splat_f64s(0.0))
}

/// A function that has no instruction, lane by lane.
#[inline(never)]
fn each<T: bytemuck::Pod>(a: T, b: T, function: fn(f64, f64) -> f64) -> T {
    let mut result = [a];
    for (a, b) in bytemuck::cast_slice_mut(&mut result).iter_mut().zip(bytemuck::cast_slice(&[b])) {
        *a = function(*a, *b);
    }
    result[0]
}

/// The instructions to run kernels with.
#[derive(Clone, Copy)]
pub struct Instructions(Arch);

thread_local!(static WIDEST: Cell<usize> = const { Cell::new(usize::MAX) });

/// Keeps assemblies that this thread starts to so many lanes, so that tests can reach every width.
pub fn limit_width(lanes: usize) {
    WIDEST.set(lanes);
}

impl Instructions {
    /// The widest that this processor has.
    pub(crate) fn best() -> Self {
        let best = Self(Arch::new());
        #[cfg(target_arch = "x86_64")]
        let best = pulp::x86::V3::try_new()
            .filter(|_| best.width() > WIDEST.get())
            .map_or(best, |v3| Self(Arch::V3(v3)));
        if best.width() > WIDEST.get() { Self::SCALAR } else { best }
    }

    pub(crate) const SCALAR: Self = Self(Arch::Scalar);

    pub(crate) fn width(self) -> usize {
        struct Width;
        impl WithSimd for Width {
            type Output = usize;

            fn with_simd<S: Simd>(self, _: S) -> usize {
                size_of::<S::f64s>() / size_of::<f64>()
            }
        }
        self.0.dispatch(Width)
    }
}

/// Runs plain code compiled for the widest instructions. The closure must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(work)
}

/// Runs plain code compiled for the instructions whose registers have `W` lanes, and for no others. The processor
/// must have them, and the closure must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn in_lanes<const W: usize>(work: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    if W == 8 {
        pulp::x86::V4::try_new().expect("the width is that of the processor").vectorize(work);
    } else if W == 4 {
        pulp::x86::V3::try_new().expect("the width is that of the processor").vectorize(work);
    } else {
        work();
    }
    #[cfg(not(target_arch = "x86_64"))]
    work();
}

/// Numbers that start on a cache line, as the arrays of a kernel must.
pub(crate) struct Aligned {
    storage: Vec<f64>,
    start: usize,
}

impl Aligned {
    const LINE: usize = 64;
    const SLACK: usize = Self::LINE / size_of::<f64>();

    pub fn zeros(len: usize) -> Self {
        let storage = vec![0.0; len + Self::SLACK];
        let start = storage.as_ptr().addr().wrapping_neg() % Self::LINE / size_of::<f64>();
        Self { storage, start }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..][..self.storage.len() - Self::SLACK]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        let len = self.storage.len() - Self::SLACK;
        &mut self.storage[self.start..][..len]
    }
}

/// A user's closure of some numbers.
pub trait Law: Sync {
    /// Gives its values, and then the rows of its tangent.
    fn evaluate(&self, arguments: &[f64], results: &mut [f64]);
}

impl<const N: usize, const M: usize> Law for &(dyn Fn([f64; N]) -> ([f64; M], [[f64; N]; M]) + Sync + '_) {
    fn evaluate(&self, arguments: &[f64], results: &mut [f64]) {
        let (values, tangent) = self(*start(arguments));
        results[..M].copy_from_slice(&values);
        results[M..].copy_from_slice(tangent.as_flattened());
    }
}

/// What some kernels take beside their input: the coefficients that an operator has stored, or closures.
#[derive(Clone, Copy, Default)]
pub struct Given<'a> {
    pub stored: &'a [f64],
    pub laws: &'a [&'a dyn Law],
}

/// A kernel, generic over the width.
pub trait Body {
    fn run<S: Simd>(s: S, given: Given, x: &[f64], y: &mut [f64]);
}

/// A kernel, compiled for every width or for one lane only.
#[derive(Clone, Copy)]
pub struct Entry {
    pub(crate) is_scalar: bool,
    pub(crate) call: fn(Instructions, Given, &[f64], &mut [f64]),
}

struct Call<'a, B> {
    given: Given<'a>,
    x: &'a [f64],
    y: &'a mut [f64],
    body: std::marker::PhantomData<B>,
}

impl<B: Body> WithSimd for Call<'_, B> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, s: S) {
        B::run(s, self.given, self.x, self.y);
    }
}

impl Entry {
    pub const fn vector<B: Body>() -> Self {
        Self {
            is_scalar: false,
            call: |instructions, given, x, y| {
                instructions.0.dispatch(Call::<B> { given, x, y, body: std::marker::PhantomData })
            },
        }
    }

    pub const fn plain(call: fn(Instructions, Given, &[f64], &mut [f64])) -> Self {
        Self { is_scalar: true, call }
    }

    pub const fn scalar<B: Body>() -> Self {
        Self { is_scalar: true, call: |_, given, x, y| B::run(Scalar::new(), given, x, y) }
    }
}

#[inline(always)]
fn assert_holds<S: Simd, const N: usize>(buffer: &[f64]) {
    const { assert!(size_of::<Lanes<S>>() == size_of::<S::f64s>()) };
    assert!(
        size_of_val(buffer) >= N * size_of::<Lanes<S>>() && buffer.as_ptr().cast::<Lanes<S>>().is_aligned()
    );
}

/// An array of a kernel, from a buffer that is long enough and aligned for SIMD.
#[inline(always)]
#[allow(unsafe_code)]
pub fn array<S: Simd, const N: usize>(_: S, buffer: &[f64]) -> &[Lanes<S>; N] {
    assert_holds::<S, N>(buffer);
    // SAFETY: SIMD registers are loaded straight from the buffer. Its size and alignment are checked above.
    // A `Lanes` is plain floats and an empty token, and the caller has shown such a token.
    unsafe { &*buffer.as_ptr().cast() }
}

#[inline(always)]
#[allow(unsafe_code)]
pub fn array_mut<S: Simd, const N: usize>(_: S, buffer: &mut [f64]) -> &mut [Lanes<S>; N] {
    assert_holds::<S, N>(buffer);
    // SAFETY: as in `array`.
    unsafe { &mut *buffer.as_mut_ptr().cast() }
}

/// An array of a plain kernel, from a buffer that is long enough.
#[inline]
pub fn start<const N: usize>(buffer: &[f64]) -> &[f64; N] {
    buffer.first_chunk().expect("the buffer is long enough")
}

#[inline]
pub fn start_mut<const N: usize>(buffer: &mut [f64]) -> &mut [f64; N] {
    buffer.first_chunk_mut().expect("the buffer is long enough")
}

/// Defines `RUN`, the entry to a generated kernel, which may take stored coefficients or closures.
///
/// Unoptimised SIMD code is slower than scalar code and can overflow the stack, so debug builds use one lane.
#[doc(hidden)]
#[macro_export]
macro_rules! __kernel_entry {
    (plain $kernel:ident) => {
        pub const RUN: Entry = Entry::plain(|_, _, x, y| $kernel(start(x), start_mut(y)));
    };
    (plain laws $kernel:ident) => {
        pub const RUN: Entry = Entry::plain(|_, given, x, y| $kernel(given.laws, start(x), start_mut(y)));
    };
    (laws $kernel:ident) => {
        $crate::__kernel_entry!(|s, given, x, y| $kernel(s, given.laws, array(s, x), array_mut(s, y)));
    };
    (stored $kernel:ident) => {
        $crate::__kernel_entry!(|s, given, x, y| $kernel(
            s,
            array(s, given.stored),
            array(s, x),
            array_mut(s, y)
        ));
    };
    ($kernel:ident) => {
        $crate::__kernel_entry!(|s, _given, x, y| $kernel(s, array(s, x), array_mut(s, y)));
    };
    (|$s:ident, $given:ident, $x:ident, $y:ident| $call:expr) => {
        struct This;

        impl Body for This {
            #[inline(always)]
            fn run<S: Simd>($s: S, $given: Given, $x: &[f64], $y: &mut [f64]) {
                $call
            }
        }

        #[cfg(debug_assertions)]
        pub const RUN: Entry = Entry::scalar::<This>();
        #[cfg(not(debug_assertions))]
        pub const RUN: Entry = Entry::vector::<This>();
    };
}
