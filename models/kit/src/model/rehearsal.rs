//! Takes a model through the start of a run as far as that goes without solving, to find what the run would refuse.

use poroform::__private::rehearse;
use poroform::ErrorKind;

use super::{Fields, Model, Row};
use crate::error::{Error, Result};
use crate::input::Input;

/// Forms know their cells only when they are assembled, so nothing short of this finds a mesh that has no kernels.
pub(super) fn of_first_step<M: Model>(model: &mut M, input: &Input) -> Result<()> {
    let setup = input.setup()?;
    model.state().check(setup.time.tolerance().is_some() && !M::HAS_STEP_ERROR)?;
    // A state that waits for a solve says nothing of the case.
    if !is_completed(|| model.start())? {
        return Ok(());
    }
    if let Some(name) = model.state().not_finite() {
        return Err(Error::new(ErrorKind::InvalidInput, format!("`{name}` is not finite at t = 0")));
    }
    let mut row = Row::new(0.0, &setup.probes, setup.mesh.communicator());
    is_completed(|| model.row(&mut row))?;
    row.names()?;
    is_completed(|| model.fields(&mut Fields::default()))?;
    if let Some(step) = setup.clock.clone().next() {
        is_completed(|| model.step(step))?;
    }
    Ok(())
}

/// Whether some work gets by without a solve. Of its errors, only mistakes in the input count.
fn is_completed(work: impl FnOnce() -> Result<()>) -> Result<bool> {
    match rehearse(work) {
        Err(error) if error.kind() == ErrorKind::InvalidInput => Err(error),
        outcome => Ok(outcome.is_ok()),
    }
}
