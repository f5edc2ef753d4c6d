//! What checkpoints of version 1 rely on.

use super::digests;
use crate::model::tests::resolved;

/// Old checkpoints hold these digests, and old cases rely on these fields.
#[test]
fn digests_and_random_fields_are_stable() {
    let field = "{random = lognormal, mean = 0.1, variance = 0.001, max = 0.5, seed = 1}";
    let problem = resolved(&format!(
        "material.0.porosity={field}; material.0.permeability={field}; material.0.permeability.correlation_length=1; \
             boundary.0.pressure=max(x, 2 * t)"
    ));
    let all: String =
        digests::of(&problem, &[]).unwrap().iter().filter_map(|(_, digest)| digest.get(..2)).collect();
    assert_eq!(all, "b1c43565484824b5833bcdd2d0f3b4b448484848608397000000ca0000f4f44848");
}
