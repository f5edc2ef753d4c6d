//! The values that functions take, and their entries as flat lists.

use std::ops::Deref;

/// `f64`, a vector `[f64; 3]`, a matrix `[[f64; 3]; 3]`, [`Entries`], or a tuple of those. Entries of the plain arrays
/// beyond the dimension of the mesh are ignored when given, and zero when returned.
pub trait Value: Flatten + Copy + Send + Sync + 'static {}

/// The value of a vector or tensor of a stated length, such as `Entries([x, y, 0.0, 1.0])` for `Vector<S, 4>`.
/// All of its entries count, in any dimension.
// A plain array of any length would leave that of `array::from_fn` open, wherever a `Value` is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entries<A>(pub A);

impl<A> Deref for Entries<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.0
    }
}

/// A value as a flat list of numbers. Users cannot name it, which seals [`Value`].
pub trait Flatten: Sized {
    fn flatten(&self, dim: usize, into: &mut Vec<f64>);
    fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self;
}

impl Value for f64 {}
impl Flatten for f64 {
    fn flatten(&self, _: usize, into: &mut Vec<f64>) {
        into.push(*self);
    }

    fn gather(_: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
        from.next().unwrap_or(0.0)
    }
}

impl<T: Value + Default> Value for [T; 3] {}
impl<T: Value + Default> Flatten for [T; 3] {
    fn flatten(&self, dim: usize, into: &mut Vec<f64>) {
        self[..dim].iter().for_each(|entry| entry.flatten(dim, into));
    }

    fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
        std::array::from_fn(|axis| if axis < dim { T::gather(dim, from) } else { T::default() })
    }
}

impl<const N: usize> Value for Entries<[f64; N]> {}
impl<const N: usize> Flatten for Entries<[f64; N]> {
    fn flatten(&self, _: usize, into: &mut Vec<f64>) {
        into.extend(self.0);
    }

    fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
        Self(std::array::from_fn(|_| f64::gather(dim, from)))
    }
}

impl<const N: usize> Value for Entries<[[f64; N]; N]> {}
impl<const N: usize> Flatten for Entries<[[f64; N]; N]> {
    fn flatten(&self, _: usize, into: &mut Vec<f64>) {
        into.extend(self.as_flattened());
    }

    fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
        Self(std::array::from_fn(|_| Entries::<[f64; N]>::gather(dim, from).0))
    }
}

macro_rules! tuple {
    ($($member:ident $index:tt),*) => {
        impl<$($member: Value),*> Value for ($($member,)*) {}
        impl<$($member: Value),*> Flatten for ($($member,)*) {
            fn flatten(&self, dim: usize, into: &mut Vec<f64>) {
                $(self.$index.flatten(dim, into);)*
            }

            fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
                ($($member::gather(dim, from),)*)
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);
tuple!(A 0, B 1, C 2, D 3, E 4);
tuple!(A 0, B 1, C 2, D 3, E 4, F 5);
