//! Finite elements from weak forms compiled at build time.
//!
//! ```
//! use poroform::{CellKind, Constraints, Mesh, Space, forms, solve};
//!
//! forms! {
//!     mod poisson for Triangle {
//!         trial u: CG<2>;
//!         test v: CG<2>;
//!         form a = dot(grad(u), grad(v)) * dx;
//!         form l = v * dx;
//!     }
//! }
//!
//! fn main() -> poroform::Result<()> {
//!     let mesh = Mesh::unit_box(CellKind::Triangle, 16)?;
//!     let space = &Space::new(&mesh)?;
//!     let mut walls = Constraints::new(space);
//!     walls.fix(&mesh.boundary(), |_| 0.0)?;
//!
//!     let matrix = poisson::a { test: space, trial: space }.assemble()?;
//!     let mut u = space.zero();
//!     solve(&matrix, &mut u, &poisson::l { test: space }.assemble()?, &walls)?;
//!     assert!((u.at([0.5, 0.5, 0.0])? - 0.07367).abs() < 1e-5);
//!     Ok(())
//! }
//! ```
//!
//! | For | See |
//! |---|---|
//! | weak forms | [`forms!`], [`Inspection`] |
//! | meshes and their regions | [`Mesh`], [`MeshBuilder`], [`CellSet`], [`FacetSet`], [`CellArray`], [`Burden`] |
//! | families of elements | [`CG`], [`DG`], [`EG`], [`RT`], [`BDM`], [`N1curl`], [`CR`], [`Bubble`], [`Real`], [`Quadrature`] |
//! | families on facets | [`FacetCG`], [`FacetDG`], [`FacetQuadrature`] |
//! | their combinations | [`Enriched`], [`Vector`], [`Tensor`], [`SymmetricTensor`], and tuples; [`Dynamic`] to choose at run time |
//! | functions and strong conditions | [`Space`], [`Field`], [`Constraints`], [`Periodicity`] |
//! | linear systems | [`solve()`], [`Matrix`], [`MatrixFree`], [`System`], [`Krylov`] |
//! | preconditioners | [`Multigrid`], [`DirectSolver`], [`FieldSplit`], [`Petsc`], or your own [`Preconditioner`] |
//! | eigenvalues | [`Eigensolver`] |
//! | nonlinear systems and time | [`Newton`], [`Residual`], [`Anderson`], [`TimeLoop`] |
//! | output for ParaView | [`io::Vtu`], [`io::Pvd`] |
//!
//! Build with `--release`: debug builds run kernels without SIMD. The repository has a tutorial in
//! `docs/tutorial.md`, and whole programs in `examples/`.

#[allow(missing_docs, reason = "what it makes public for generated code is hidden")]
mod assembly;
pub mod dense;
mod error;
mod files;
pub mod io;
mod memo;
mod mesh;
mod metis;
mod parallel;
mod pointwise;
mod reservoir;
mod routines;
mod scramble;
#[allow(missing_docs, reason = "what it makes public for generated code is hidden")]
mod simd;
mod solve;
mod space;
mod threads;
mod time;
mod warnings;

pub use assembly::inspect::{Inspection, KernelInfo};
pub use assembly::{Contribution, Matrix, MatrixFree};
pub use error::{Error, ErrorKind, Result};
pub use mesh::{CellArray, CellSet, FacetSet, Group, GroupKey, Mesh, MeshBuilder, Periodicity};
pub use parallel::Communicator;
pub use pointwise::Pointwise;
pub use poroform_elements::{CellKind, Point};
/// Turns weak forms, written with UFL's operators, into Rust types that assemble them.
///
/// ```
/// use poroform::{CellKind, EG, Mesh, Space, forms};
///
/// forms! {
///     mod flow for Cell in [Triangle, Tetrahedron], Q in [CG<1>, EG<1>] {
///         trial p: Q;
///         test q: Q;
///         coefficient k: DG<0>;
///         constant beta;
///         function inflow;
///         region inlet;
///
///         let h = cell_volume() / facet_area();
///         form a = k * dot(grad(p), grad(q)) * dx + beta / avg(h) * jump(p) * jump(q) * dS;
///         form l = inflow * q * ds(inlet);
///     }
/// }
///
/// fn main() -> poroform::Result<()> {
///     let mesh = Mesh::unit_box(CellKind::Triangle, 4)?;
///     let space = &Space::<EG<1>>::new(&mesh)?;
///     let k = &Space::new(&mesh)?.per_cell(|_| 2.0);
///     let matrix = flow::a { test: space, trial: space, k, beta: 4.0 }.assemble()?;
///     let vector = flow::l { test: space, inflow: &|[_, y, _]| y, inlet: &mesh.facets_in("left")? }.assemble()?;
///     assert_eq!(matrix.shape(), [vector.len(); 2]);
///     Ok(())
/// }
/// ```
///
/// A module is compiled for each cell and space after `for`. Each form becomes a struct with a field for
/// each input that it uses:
///
/// | Declaration | Field |
/// |---|---|
/// | `test v: S;`, `trial u: S;` | `test`, `trial`: a [`Space`]; a form with neither has `mesh` |
/// | `coefficient k: S;` | a [`Field`] |
/// | `constant c;` | an `f64`, or arrays for `c: Vector` and `c: Tensor` |
/// | `function f;` | a closure of a [`Point`], giving the same |
/// | `law k: 2 -> 1;` | a closure of so many numbers, giving values and their tangent |
/// | `region r;` | a [`CellSet`] for `dx(r)`, or a [`FacetSet`] for `ds(r)` and `dS(r)` |
///
/// Its `assemble` gives a [`Matrix`], a `Vec<f64>` or an `f64`, and `inspect` gives an [`Inspection`] of
/// its kernels. A bilinear form that is declared with `operator` also has `matrix_free`, which gives a
/// [`MatrixFree`]. An `expression name: S = ..;` has `evaluate`, which gives a [`Field`]. `let` and `fn` name
/// parts of a form. The repository's `docs/language.md` lists every operator.
///
pub use poroform_macros::forms;
pub use reservoir::Burden;
pub use solve::{
    Anderson, Convergence, Descent, DirectSolver, Eigenpair, Eigensolver, FieldSplit, Krylov, LinearProblem,
    Multigrid, Newton, NonlinearProblem, Operator, Petsc, Preconditioner, Proposal, Reached, Renewal,
    Request, Residual, System, solve,
};
pub use space::{
    AnyField, AnySpace, BDM, Bubble, CG, CR, Constraints, DG, Dynamic, EG, Element, Enriched, Entries,
    FacetCG, FacetDG, FacetNode, FacetQuadrature, Field, N1curl, Quadrature, RT, Real, Space, Subspace,
    SymmetricTensor, Tensor, Value, Vector,
};
pub use sprs;
pub use time::{Step, TimeLoop, TimePosition};
pub use warnings::on_warning;

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::assembly::inspect::kernel_info;
    pub use crate::assembly::kernel::*;
    pub use crate::assembly::{Bound, skip_kernels};
    pub use crate::pointwise::pointwise;
    pub use crate::solve::rehearsal::rehearse;

    pub mod plain {
        pub use crate::routines::*;
        pub use crate::simd::plain::*;
    }

    pub mod simd {
        pub use crate::routines::*;
        pub use crate::simd::*;
    }
}
