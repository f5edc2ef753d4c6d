//! Guards a value that is given in an [equivalent measure](crate::Key::or_measured_as) against parts that are not.

use super::{Item, Result};
use crate::values::units::{Measure, split_quantity};
use crate::values::words::clip;

/// In `["1e-5 m/s", 1e-6]` the plain number is likely meant in m/s too, but it would be taken for a permeability.
pub(crate) fn refuse_bare_numbers(parts: &[Item], measure: Measure) -> Result<()> {
    let equivalent_unit = |part: &Item| {
        let text = part.get("unit").unwrap_or(part.clone()).text().ok()?;
        let unit = split_quantity(&text).map_or(&text[..], |(_, unit)| unit);
        measure.takes_as_equivalent(unit).then(|| clip(unit))
    };
    let is_bare = |part: &&Item| part.is_bare_number() && part.integer() != Some(0);
    let Some((unit, bare)) = parts.iter().find_map(equivalent_unit).zip(parts.iter().find(is_bare)) else {
        return Ok(());
    };
    let cause = format!("a plain number is ambiguous beside a value in `{unit}`");
    Err(bare.error(cause, "write its unit too"))
}
