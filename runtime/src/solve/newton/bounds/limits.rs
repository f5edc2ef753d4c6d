//! Turns the user's bounding fields into bounds on the free unknowns.

use crate::space::{AnyField, AnySpace, Constraints};
use crate::{Error, Result};

/// The bounds on the unknowns, as the user gave them.
#[derive(Default)]
pub struct Limits {
    pub lower: Option<AnyField>,
    pub upper: Option<AnyField>,
}

impl Limits {
    /// The lower and upper bound of each unknown. A free one also takes those of the unknowns that follow it alone.
    pub fn on_free_unknowns(&self, constraints: &Constraints) -> Result<[Vec<f64>; 2]> {
        let space = constraints.space();
        let mut lower = values(self.lower.as_ref(), space, f64::NEG_INFINITY)?;
        let mut upper = values(self.upper.as_ref(), space, f64::INFINITY)?;
        let mut offsets = vec![0.0; space.unknown_count()];
        constraints.impose(&mut offsets);
        for (unknown, leader) in constraints.leaders().into_iter().enumerate() {
            let (leader, factor) = match (leader, constraints.movers_of(unknown)) {
                (Some(leader), _) if leader != unknown => (leader, 1.0),
                (None, Some(&[only])) => only,
                _ => continue,
            };
            let mut ends = [lower[unknown], upper[unknown]].map(|bound| (bound - offsets[unknown]) / factor);
            if factor < 0.0 {
                ends.reverse();
            }
            lower[leader] = lower[leader].max(ends[0]);
            upper[leader] = upper[leader].min(ends[1]);
        }
        Ok([lower, upper])
    }
}

/// `endless` stands for no bound.
fn values(limit: Option<&AnyField>, space: &AnySpace, endless: f64) -> Result<Vec<f64>> {
    let Some(limit) = limit else { return Ok(vec![endless; space.unknown_count()]) };
    if !limit.space().is(space) {
        return Err(Error::invalid("a bound and the field belong to different spaces"));
    }
    let mut values = limit.values().to_vec();
    for (parts, unknowns) in space.members().zip(space.member_ranges()) {
        if parts.len() == 1 && !parts[0].part.family.is_mapped() {
            continue;
        }
        // Interpolating an infinity leaves an enrichment at zero, and gives moments of either sign or none.
        let is_bounded = values[parts[0].unknowns()].iter().any(|value| value.is_finite());
        if space.mesh().communicator().max(f64::from(is_bounded)) > 0.0 {
            return Err(Error::invalid(
                "the unknowns of an enriched space, `RT`, `BDM` or `N1curl` are not its values, and cannot be \
                 bounded; give such a member an infinite bound",
            ));
        }
        values[unknowns].fill(endless);
    }
    Ok(values)
}
