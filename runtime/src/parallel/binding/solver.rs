//! PETSc's Krylov methods and preconditioners.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::null_mut;

use super::ffi::{check, pf_solver_apply, pf_solver_free, pf_solver_new, pf_solver_refresh};
use super::matrix::Mat;
use super::object::Object;
use crate::parallel::{Krylov, Split};
use crate::{Error, Result};

/// A Krylov method with its preconditioner. PETSc keeps alive the matrices that it was given.
pub struct Solver {
    object: Object,
    size: usize,
}

/// What PETSc multiplies by.
struct Callback<'a> {
    size: usize,
    product: Multiply<'a>,
}

type Multiply<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]);

impl Solver {
    pub fn new(shared: bool, prefix: &str, splits: &[Split<Mat>]) -> Result<Self> {
        let text =
            |text: &str| CString::new(text).map_err(|_| Error::invalid("a name for PETSc holds a zero byte"));
        let subspaces = || splits.iter().flat_map(|split| &split.subspaces);
        let prefix = text(prefix)?;
        let field_names = splits.iter().map(|split| text(&split.name)).collect::<Result<Vec<_>>>()?;
        let names = subspaces().map(|(name, _)| text(name)).collect::<Result<Vec<_>>>()?;
        let [field_pointers, name_pointers] =
            [&field_names, &names].map(|names| names.iter().map(|name| name.as_ptr()).collect::<Vec<_>>());
        let blocks = splits
            .iter()
            .flat_map(|split| &split.blocks)
            .map(|block| block.as_ref().map_or(Ok(null_mut()), |block| block.object.handle()));
        let blocks = blocks.collect::<Result<Vec<_>>>()?;
        let interpolations = subspaces().map(|(_, mat)| mat.object.handle()).collect::<Result<Vec<_>>>()?;
        let counts: Vec<_> = splits.iter().map(|split| split.subspaces.len() as c_int).collect();
        let diagonal: Option<Vec<_>> =
            splits.iter().enumerate().map(|(index, split)| split.blocks.get(index)?.as_ref()).collect();
        let diagonal = diagonal
            .filter(|_| !splits.is_empty() && blocks.len() == splits.len().pow(2))
            .ok_or_else(|| Error::invalid("every field needs a diagonal block"))?;
        let mut handle = null_mut();
        // SAFETY: the lengths of the arrays agree with the number of fields and their counts, as the shim
        // expects, and all handles and names outlive the call.
        check(unsafe {
            pf_solver_new(
                shared.into(),
                prefix.as_ptr(),
                splits.len() as c_int,
                field_pointers.as_ptr(),
                blocks.as_ptr(),
                counts.as_ptr(),
                interpolations.as_ptr(),
                name_pointers.as_ptr(),
                &mut handle,
            )
        })?;
        Ok(Self {
            object: Object { address: handle.expose_provenance(), free: pf_solver_free },
            size: diagonal.iter().map(|block| block.local_rows).sum(),
        })
    }

    /// Takes note of new values in the blocks.
    pub fn refresh(&mut self) -> Result<()> {
        // SAFETY: a live solver.
        check(unsafe { pf_solver_refresh(self.object.handle()?) })
    }

    /// Replaces a residual by the preconditioner's correction, or with a `tolerance` by the Krylov method's.
    pub fn apply(
        &mut self,
        vector: &mut [f64],
        product: &mut dyn FnMut(&[f64], &mut [f64]),
        tolerance: Option<f64>,
    ) -> Result<Krylov> {
        extern "C" fn multiply(context: *mut c_void, x: *const f64, y: *mut f64) {
            // SAFETY: the context is the callback below, and PETSc lends two distinct vectors of its size.
            // Those of a rank with no rows may be null.
            unsafe {
                match &mut *context.cast::<Callback>() {
                    Callback { size: 0, product } => product(&[], &mut []),
                    Callback { size, product } => product(
                        std::slice::from_raw_parts(x, *size),
                        std::slice::from_raw_parts_mut(y, *size),
                    ),
                }
            }
        }
        assert_eq!(vector.len(), self.size);
        let mut callback = Callback { size: self.size, product };
        let mut iterations = 0;
        let mut verdict = 0;
        let mut reason = c"".as_ptr();
        // SAFETY: the vector has the solver's size, the callback outlives the call, and the reason is one of
        // PETSc's static strings.
        let reason = unsafe {
            check(pf_solver_apply(
                self.object.handle()?,
                vector.as_mut_ptr(),
                multiply,
                (&raw mut callback).cast(),
                tolerance.unwrap_or(0.0),
                &mut iterations,
                &mut verdict,
                &mut reason,
            ))?;
            CStr::from_ptr(reason).to_string_lossy()
        };
        Ok(Krylov {
            iterations: iterations as usize,
            is_within: verdict > 0,
            failure: (verdict < 0).then(|| reason.into()),
        })
    }
}
