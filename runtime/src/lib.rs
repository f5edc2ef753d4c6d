//! Finite elements from weak forms compiled at build time.

#[allow(missing_docs, reason = "what it makes public for generated code is hidden")]
mod assembly;
mod error;
pub mod io;
mod memo;
mod mesh;
#[allow(missing_docs, reason = "likewise")]
mod simd;
mod solve;
mod space;
mod time;

pub use assembly::inspect::{Inspection, KernelInfo};
pub use assembly::{Contribution, Matrix};
pub use error::{Error, ErrorKind, Result};
pub use mesh::{CellSet, FacetSet, Group, GroupKey, Mesh, MeshBuilder};
pub use poroform_elements::{CellKind, Point};
pub use poroform_macros::forms;
pub use solve::{Anderson, Convergence, DirectSolver, Gmres, Newton, Renewal, System, TwoLevel, solve};
pub use space::{
    AnyField, AnySpace, CG, Constraints, DG, EG, Element, Enriched, Field, Space, Subspace, Tensor, Value,
    Vector,
};
pub use sprs;
pub use time::{Step, TimeLoop, TimePosition};

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::assembly::inspect::kernel_info;
    pub use crate::assembly::kernel::*;
    pub use crate::assembly::{Bound, skip_kernels};

    pub mod simd {
        pub use crate::simd::*;
    }
}
