//! From case text to problem: what a case means, the mistakes refused, and the forms of files accepted.

mod files;
mod jacobian;
mod kernels;
mod meaning;
mod mistakes;
mod resuming;

use poroform::Communicator;
use poroform_kit::{Input, Result, Simulation};

use super::biot::Biot;
use super::problem::Problem;
use crate::Case;
use crate::physics::law::{NoLaw, Recipe};

/// A sound case, with 16 triangles, that each test alters.
pub const BASE: &str = r#"[mesh]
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
fn with_settings(mut case: Case, settings: &str) -> Result<Case> {
    settings.split("; ").filter(|setting| !setting.is_empty()).try_for_each(|setting| case.set(setting))?;
    Ok(case)
}

fn input_of(case: &Case) -> Result<Input> {
    Input::new(&case.0, Communicator::ALONE)
}

fn read(case: &Case) -> Result<Problem> {
    Ok(Problem::read(&input_of(case)?, Recipe::of::<NoLaw>())?)
}

pub fn altered(case: Case, settings: &str) -> Result<Problem> {
    read(&with_settings(case, settings)?)
}

pub fn started(settings: &str) -> Simulation<Biot> {
    Simulation::new(&with_settings(base(), settings).unwrap().0).unwrap()
}

/// Restores a state of one case with another, which must mean the same.
fn resume(first: &Case, second: &Case) -> Result<()> {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("state");
    Simulation::<Biot>::new(&first.0)?.save(&path)?;
    Simulation::<Biot>::restore(&second.0, &path).map(drop)
}

fn base() -> Case {
    Case::parse(BASE, "").unwrap()
}

#[track_caller]
pub fn resolved(settings: &str) -> Problem {
    altered(base(), settings).unwrap()
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, expected: &str) {
    let message = outcome.err().unwrap_or_else(|| panic!("accepted, but expected: {expected}")).to_string();
    assert!(expected.split(" … ").all(|part| message.contains(part)), "expected: {expected}\n{message}");
}

/// Each line has settings, then `=>`, then the parts of the message.
#[track_caller]
pub fn assert_all_refused(start: &str, table: &str) {
    for (settings, expected) in table.trim().lines().map(|line| line.trim().split_once(" => ").unwrap()) {
        assert_refused(altered(base(), &format!("{start}; {settings}")), expected);
    }
}
