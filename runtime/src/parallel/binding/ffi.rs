//! The functions of `shim.c`, and their errors.

use std::ffi::{CStr, c_char, c_int, c_void};

use crate::{Error, ErrorKind, Result};

pub type Handle = *mut c_void;
pub type Product = extern "C" fn(*mut c_void, *const f64, *mut f64);

unsafe extern "C" {
    pub safe fn pf_message() -> *const c_char;
    pub fn pf_start(rank: &mut c_int, size: &mut c_int, at_exit: extern "C" fn()) -> c_int;
    pub fn pf_finish() -> c_int;
    pub fn pf_abort() -> c_int;
    pub fn pf_headers(outgoing: *const c_int, incoming: *mut c_int, patience: f64) -> c_int;
    pub fn pf_words(
        outgoing: *const u64,
        counts: *const c_int,
        starts: *const c_int,
        incoming: *mut u64,
        incoming_counts: *const c_int,
        incoming_starts: *const c_int,
    ) -> c_int;
    pub fn pf_mat_new(
        shared: c_int,
        shape: &[i32; 2],
        blocks: &[i32; 2],
        own: *const i32,
        other: *const i32,
        mat: &mut Handle,
    ) -> c_int;
    pub fn pf_mat_add(mat: Handle, row: i32, count: i32, columns: *const i32, values: *const f64) -> c_int;
    pub fn pf_mat_zero(mat: Handle) -> c_int;
    pub fn pf_mat_assemble(mat: Handle) -> c_int;
    pub fn pf_mat_set_positions(mat: Handle, count: i32, positions: *const f64) -> c_int;
    pub fn pf_mat_set_lines(mat: Handle, count: i32, lines: *const i32, is_flat: c_int) -> c_int;
    pub fn pf_mat_free(mat: Handle) -> c_int;
    pub fn pf_solver_new(
        shared: c_int,
        prefix: *const c_char,
        fields: c_int,
        field_names: *const *const c_char,
        blocks: *const Handle,
        counts: *const c_int,
        interpolations: *const Handle,
        names: *const *const c_char,
        made: &mut Handle,
    ) -> c_int;
    pub fn pf_solver_refresh(solver: Handle) -> c_int;
    pub fn pf_solver_apply(
        solver: Handle,
        vector: *mut f64,
        product: Product,
        context: *mut c_void,
        tolerance: f64,
        iterations: &mut c_int,
        verdict: &mut c_int,
        reason: &mut *const c_char,
    ) -> c_int;
    pub fn pf_solver_free(solver: Handle) -> c_int;
}

pub fn check(code: c_int) -> Result<()> {
    if code == 0 {
        return Ok(());
    }
    // SAFETY: the shim's buffer is static, and always ends in a zero.
    let message = unsafe { CStr::from_ptr(pf_message()) }.to_string_lossy();
    Err(Error::new(ErrorKind::External, format!("PETSc failed with code {code} in {}", message.trim())))
}
