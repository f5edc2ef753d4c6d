//! Elements as types, and the values that their functions take.

use std::marker::PhantomData;

use poroform_elements::Part;

/// Continuous Lagrange functions of degree `K`: 1 to 3 on simplices, and 1 or 2 on other cells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CG<const K: usize>;

/// Discontinuous Lagrange functions of degree `K`: 0 to 3 on simplices, and 0 to 2 on other cells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DG<const K: usize>;

/// The sum of a [`CG`] element and a [`DG`] element of lower degree; `A + B` in `forms!`.
#[derive(Clone, Copy, Debug)]
pub struct Enriched<A, B>(PhantomData<(A, B)>);

/// Enriched Galerkin: `CG<K> + DG<0>`.
pub type EG<const K: usize> = Enriched<CG<K>, DG<0>>;

/// One copy of a scalar element for each dimension.
#[derive(Clone, Copy, Debug)]
pub struct Vector<E>(PhantomData<E>);

/// A square matrix of copies of a scalar element.
#[derive(Clone, Copy, Debug)]
pub struct Tensor<E>(PhantomData<E>);

pub(crate) mod sealed {
    use super::Part;

    pub trait Element {
        /// The members of a mixed element, or just one. Each is a part, or the sum of two.
        fn members() -> Vec<Vec<Part>>;
    }

    /// A value as a flat list of numbers.
    pub trait Components: Sized {
        /// Appends the components that a mesh of `dim` dimensions uses.
        fn flatten(&self, dim: usize, into: &mut Vec<f64>);
        fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self;
    }
}

/// A finite element: [`CG`], [`DG`], [`Enriched`], [`Vector`], [`Tensor`], or a tuple of up to six of
/// those for a mixed element.
pub trait Element: sealed::Element + Copy + Send + Sync + 'static {
    /// What a function of this element gives at a point.
    type Value: Value;
}

/// `f64`, `[f64; 3]`, `[[f64; 3]; 3]` or a tuple of those. Entries beyond the dimension of the mesh are
/// ignored when given, and zero when returned.
pub trait Value: sealed::Components + Copy + Send + Sync {}

impl Value for f64 {}
impl sealed::Components for f64 {
    fn flatten(&self, _: usize, into: &mut Vec<f64>) {
        into.push(*self);
    }

    fn gather(_: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
        from.next().unwrap_or(0.0)
    }
}

impl<T: Value + Default> Value for [T; 3] {}
impl<T: Value + Default> sealed::Components for [T; 3] {
    fn flatten(&self, dim: usize, into: &mut Vec<f64>) {
        self[..dim].iter().for_each(|entry| entry.flatten(dim, into));
    }

    fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
        std::array::from_fn(|i| if i < dim { T::gather(dim, from) } else { T::default() })
    }
}

macro_rules! element {
    ([$($generics:tt)*] $element:ty, $value:ty, $members:expr) => {
        impl<$($generics)*> Element for $element {
            type Value = $value;
        }
        impl<$($generics)*> sealed::Element for $element {
            fn members() -> Vec<Vec<Part>> {
                $members
            }
        }
    };
}

fn continuous(degree: usize) -> Part {
    Part { continuous: true, degree, rank: 0 }
}

fn discontinuous(degree: usize) -> Part {
    Part { continuous: false, degree, rank: 0 }
}

fn with_rank<E: Element>(rank: usize) -> Vec<Vec<Part>> {
    vec![E::members().concat().into_iter().map(|part| Part { rank, ..part }).collect()]
}

element!([const K: usize] CG<K>, f64, vec![vec![continuous(K)]]);
element!([const K: usize] DG<K>, f64, vec![vec![discontinuous(K)]]);
element!([const K: usize, const M: usize] Enriched<CG<K>, DG<M>>, f64, vec![vec![continuous(K), discontinuous(M)]]);
element!([E: Element<Value = f64>] Vector<E>, [f64; 3], with_rank::<E>(1));
element!([E: Element<Value = f64>] Tensor<E>, [[f64; 3]; 3], with_rank::<E>(2));

macro_rules! mixed {
    ($($member:ident $index:tt),*) => {
        element!([$($member: Element),*] ($($member,)*), ($($member::Value,)*), [$($member::members()),*].concat());

        impl<$($member: Value),*> Value for ($($member,)*) {}
        impl<$($member: Value),*> sealed::Components for ($($member,)*) {
            fn flatten(&self, dim: usize, into: &mut Vec<f64>) {
                $(self.$index.flatten(dim, into);)*
            }

            fn gather(dim: usize, from: &mut dyn Iterator<Item = f64>) -> Self {
                ($($member::gather(dim, from),)*)
            }
        }

        impl<$($member: Element),*> super::Field<($($member,)*)> {
            /// Copies of the members of a mixed field.
            pub fn split(&self) -> ($(super::Field<$member>,)*) {
                let mut first = 0;
                ($(self.take_members::<$member>(&mut first),)*)
            }
        }
    };
}

mixed!(A 0, B 1);
mixed!(A 0, B 1, C 2);
mixed!(A 0, B 1, C 2, D 3);
mixed!(A 0, B 1, C 2, D 3, E 4);
mixed!(A 0, B 1, C 2, D 3, E 4, F 5);
