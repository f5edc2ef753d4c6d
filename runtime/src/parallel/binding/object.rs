//! Owns an object of PETSc.

use std::ffi::c_int;

use super::ffi::{Handle, check};
use super::mpi::admit;
use crate::Result;

/// A PETSc object, as an address so that its owner can move between threads; only one is admitted.
pub struct Object {
    pub address: usize,
    pub free: unsafe extern "C" fn(Handle) -> c_int,
}

impl Object {
    pub fn handle(&self) -> Result<Handle> {
        admit(None).map(|_| std::ptr::with_exposed_provenance_mut(self.address))
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: the object was made by the shim, and is freed once, by its own function.
        if let Ok(Err(error)) = self.handle().map(|handle| check(unsafe { (self.free)(handle) })) {
            eprintln!("error: {error}");
        }
    }
}
