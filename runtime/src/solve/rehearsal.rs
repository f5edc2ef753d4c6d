//! Runs a program's own code as far as its first solve, so that its input can be checked without solving.

use std::cell::Cell;

use crate::{Error, ErrorKind, Result};

thread_local!(static IS_REHEARSING: Cell<bool> = const { Cell::new(false) });

/// Does some work in which this thread can set up no system of equations: that is an error of kind `External`.
pub fn rehearse<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_REHEARSING.replace(true);
    let outcome = work();
    IS_REHEARSING.set(before);
    outcome
}

pub(super) fn permit_solving() -> Result<()> {
    if IS_REHEARSING.get() {
        return Err(Error::new(ErrorKind::External, "a rehearsal solves nothing"));
    }
    Ok(())
}
