//! Elements as types.

use std::marker::PhantomData;

use poroform_elements::{Part, Shape, families};

use super::{Entries, Value};
use sealed::{Axis, Length};

/// A finite element: a family such as [`CG`] or [`RT`], an [`Enriched`] one, a [`Vector`], [`Tensor`] or
/// [`SymmetricTensor`] of scalar ones, or a tuple of up to six of those for a mixed element.
pub trait Element: sealed::Element + Copy + Send + Sync + 'static {
    /// What a function of this element gives at a point.
    type Value: Value;
}

pub(crate) mod sealed {
    use super::{Entries, Part, Value};

    pub trait Element {
        /// The members of a mixed element, or just one. Each is a part, or the sum of two.
        fn members() -> Vec<Vec<Part>>;
    }

    /// An axis of `N` entries, or of one for each dimension if that is zero.
    pub struct Length<const N: usize>;

    #[diagnostic::on_unimplemented(message = "a vector or tensor has 1 to 24 entries along each axis")]
    pub trait Axis {
        type Vector: Value;
        type Tensor: Value;
    }

    impl Axis for Length<0> {
        type Vector = [f64; 3];
        type Tensor = [[f64; 3]; 3];
    }

    macro_rules! lengths {
        ($($len:literal)*) => {$(
            impl Axis for Length<$len> {
                type Vector = Entries<[f64; $len]>;
                type Tensor = Entries<[[f64; $len]; $len]>;
            }
        )*};
    }

    lengths!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24);
    const _: () = assert!(poroform_elements::MAX_AXIS_LEN == 24);
}

macro_rules! element {
    ([$($generics:tt)*] $element:ty, $value:ty, $members:expr $(, where $($bounds:tt)*)?) => {
        impl<$($generics)*> Element for $element $(where $($bounds)*)? {
            type Value = $value;
        }
        impl<$($generics)*> sealed::Element for $element {
            fn members() -> Vec<Vec<Part>> {
                $members
            }
        }
    };
}

macro_rules! family {
    ($(#[$doc:meta])* $name:ident<$degree:ident>, $family:ident, $value:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub struct $name<const $degree: usize>;
        element!([const $degree: usize] $name<$degree>, $value, vec![vec![Part::new(families::$family, $degree)]]);
    };
    ($(#[$doc:meta])* $name:ident, $family:ident, $value:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub struct $name;
        element!([] $name, $value, vec![vec![Part::new(families::$family, 0)]]);
    };
}

family! {
    /// Continuous Lagrange functions of degree `K`: 1 to 3 on simplices, and 1 or 2 on other cells.
    CG<K>, CG, f64
}
family! {
    /// Discontinuous Lagrange functions of degree `K`: 0 to 3 on simplices, and 0 to 2 on other cells.
    DG<K>, DG, f64
}
family! {
    /// Raviart–Thomas vectors of degree 1 or 2, on triangles and tetrahedra. Their normal component is continuous.
    RT<K>, RT, [f64; 3]
}
family! {
    /// Brezzi–Douglas–Marini vectors of degree 1, on triangles and tetrahedra. Their normal component is continuous.
    BDM<K>, BDM, [f64; 3]
}
family! {
    /// Nédélec vectors of the first kind and degree 1 or 2, on triangles and tetrahedra. Their tangential components are
    /// continuous.
    N1curl<K>, N1CURL, [f64; 3]
}
family! {
    /// Crouzeix–Raviart functions of degree 1, on triangles and tetrahedra. They are continuous at the middle of each facet.
    CR<K>, CR, f64
}
family! {
    /// One function on each cell that is zero on its boundary. `Enriched<CG<1>, Bubble>` makes the MINI element.
    Bubble, BUBBLE, f64
}
family! {
    /// One unknown for the whole mesh, which must not be distributed.
    Real, REAL, f64
}
family! {
    /// Values at the points of each cell's quadrature rule of degree `K`, from 0 to 10. Elsewhere a field has the value
    /// of the cell's nearest point.
    Quadrature<K>, QUADRATURE, f64
}

family! {
    /// Lagrange functions on facets only, of the degrees of [`CG`]. They are continuous wherever facets meet.
    FacetCG<K>, FACET_CG, f64
}
family! {
    /// Polynomials on each facet, of the degrees of [`DG`].
    FacetDG<K>, FACET_DG, f64
}
family! {
    /// Values at the points of each facet's quadrature rule of degree `K`, from 0 to 10.
    FacetQuadrature<K>, FACET_QUADRATURE, f64
}

/// The sum of a [`CG`] element and a [`Bubble`], or a [`DG`] element of lower degree; `A + B` in `forms!`.
#[derive(Clone, Copy, Debug)]
pub struct Enriched<A, B>(PhantomData<(A, B)>);

/// Enriched Galerkin: `CG<K> + DG<0>`.
pub type EG<const K: usize> = Enriched<CG<K>, DG<0>>;

/// `N` copies of a scalar element, with [`Entries`] as its values, or without `N` one for each dimension.
#[derive(Clone, Copy, Debug)]
pub struct Vector<E, const N: usize = 0>(PhantomData<E>);

/// A square matrix of copies of a scalar element, with `N` rows or else one for each dimension.
#[derive(Clone, Copy, Debug)]
pub struct Tensor<E, const N: usize = 0>(PhantomData<E>);

/// A [`Tensor`] that stores only its upper triangle. Of a value that it is given, it takes the symmetric part.
#[derive(Clone, Copy, Debug)]
pub struct SymmetricTensor<E, const N: usize = 0>(PhantomData<E>);

/// An element that is chosen at run time, and whose values are `V`s. It may stand for any variable of a `for` clause:
/// the form then picks its kernels by the spaces that it is given. [`Space::erased`](super::Space::erased) makes such a space.
#[derive(Clone, Copy, Debug)]
pub struct Dynamic<V = f64>(PhantomData<V>);

element!([V: Value] Dynamic<V>, V, vec![Vec::new()]);

fn sum<A: Element, B: Element>() -> Vec<Vec<Part>> {
    vec![[A::members().concat(), B::members().concat()].concat()]
}

fn shaped<E: Element>(shape: fn(Option<usize>) -> Shape, len: usize) -> Vec<Vec<Part>> {
    let shape = shape((len > 0).then_some(len));
    vec![E::members().concat().into_iter().map(|part| Part { shape, ..part }).collect()]
}

element!([const K: usize, const M: usize] Enriched<CG<K>, DG<M>>, f64, sum::<CG<K>, DG<M>>());
element!([const K: usize] Enriched<CG<K>, Bubble>, f64, sum::<CG<K>, Bubble>());
element!([E: Element<Value = f64>, const N: usize] Vector<E, N>, <Length<N> as Axis>::Vector,
    shaped::<E>(Shape::Vector, N), where Length<N>: Axis);
element!([E: Element<Value = f64>, const N: usize] Tensor<E, N>, <Length<N> as Axis>::Tensor,
    shaped::<E>(Shape::Tensor, N), where Length<N>: Axis);
element!([E: Element<Value = f64>, const N: usize] SymmetricTensor<E, N>, <Length<N> as Axis>::Tensor,
    shaped::<E>(Shape::Symmetric, N), where Length<N>: Axis);

macro_rules! mixed {
    ($($member:ident),*) => {
        element!([$($member: Element),*] ($($member,)*), ($($member::Value,)*), [$($member::members()),*].concat());
    };
}

mixed!(A, B);
mixed!(A, B, C);
mixed!(A, B, C, D);
mixed!(A, B, C, D, E);
mixed!(A, B, C, D, E, F);
