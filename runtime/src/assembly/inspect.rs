//! What users can see of generated kernels.

use std::fmt;

use poroform_elements::CellKind;

use super::kernel::Compiled;
use crate::{Error, Result};

/// The kernels of a form on one kind of cell. It displays as all their source.
#[derive(Clone, Copy, Debug)]
pub struct Inspection {
    form: &'static str,
    kernels: &'static [KernelInfo],
}

/// The kernel of one integral. It displays as its source.
#[derive(Clone, Copy, Debug)]
pub struct KernelInfo {
    measure: &'static str,
    source: &'static str,
    degree: usize,
    operations: usize,
}

pub const fn kernel_info(
    measure: &'static str,
    source: &'static str,
    degree: usize,
    operations: usize,
) -> KernelInfo {
    KernelInfo { measure, source, degree, operations }
}

impl Compiled<KernelInfo> {
    pub fn inspect(&self, cell: CellKind, choices: &[usize]) -> Result<Inspection> {
        Ok(Inspection { form: self.name, kernels: self.select(cell, choices)? })
    }
}

impl Inspection {
    /// The kernels: one for each integral that does not vanish.
    pub fn kernels(&self) -> &'static [KernelInfo] {
        self.kernels
    }

    /// The first kernel with a measure such as `"dS"` or `"ds(drained)"`.
    pub fn kernel(&self, measure: &str) -> Result<KernelInfo> {
        self.kernels.iter().find(|kernel| kernel.measure == measure).copied().ok_or_else(|| {
            let known: Vec<_> = self.kernels.iter().map(|kernel| kernel.measure).collect();
            Error::invalid(format!("`{}` has no kernel for {measure}; it has {known:?}", self.form))
        })
    }
}

impl KernelInfo {
    /// The kernel's measure as written, without a degree; `"nodes"` for an `expression` in cells.
    pub fn measure(&self) -> &'static str {
        self.measure
    }

    /// The formatted Rust that was compiled. It is the same in every build with one release of Poroform.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The degree of polynomial that its quadrature integrates exactly.
    pub fn quadrature_degree(&self) -> usize {
        self.degree
    }

    /// Floating-point operations for each cell or facet. A call such as `exp` counts as one.
    pub fn operation_count(&self) -> usize {
        self.operations
    }
}

impl fmt::Display for KernelInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.source)
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.kernels.iter().map(KernelInfo::source).collect::<Vec<_>>().join("\n"))
    }
}
