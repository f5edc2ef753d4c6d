//! From case text to problem: what a case means, the mistakes refused, and the forms of files accepted.

mod files;
mod meaning;
mod mistakes;
mod resuming;

use super::*;

/// A sound case, with 16 triangles, that each test alters.
const BASE: &str = r#"[mesh]
box = { size = [2, 1], cells = [4, 2] }

[fluid]
density = 1000
viscosity = 1e-3

[[material]]
bulk_modulus = 2e9
poisson_ratio = 0.25
biot_coefficient = 1
porosity = 0.2
permeability = 1e-12

[initial]
pressure = 0

[[boundary]]
on = "top"
pressure = 0

[[boundary]]
on = ["left", "right"]
displacement = { x = 0 }

[[boundary]]
on = "bottom"
displacement = { y = 0 }

[time]
step = 1
end = 10
"#;

/// The settings that turn the base case into one on a cube, held at its bottom.
const CUBE: &str =
    "mesh.box={size=[1,1,1],cells=[2,2,2]}; boundary.1=none; boundary.1.displacement={x=0,y=0,z=0}";

/// `case` after settings that are separated by `; `.
fn altered(mut case: Case, settings: &str) -> Result<Problem> {
    settings.split("; ").filter(|setting| !setting.is_empty()).try_for_each(|setting| case.set(setting))?;
    Problem::new(&case)
}

fn base() -> Case {
    Case::parse(BASE, "").unwrap()
}

#[track_caller]
fn resolved(settings: &str) -> Problem {
    altered(base(), settings).unwrap()
}

#[track_caller]
fn assert_refused(outcome: Result<Problem>, expected: &str) {
    let message = outcome.err().unwrap_or_else(|| panic!("accepted, but expected: {expected}")).to_string();
    assert!(expected.split(" … ").all(|part| message.contains(part)), "expected: {expected}\n{message}");
}
