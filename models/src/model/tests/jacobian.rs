//! Newton's matrix against differences of the residual, and its transpose against itself.

use poroform_kit::Simulation;
use rand::{RngExt, SeedableRng};

use crate::case::Case;
use crate::model::Biot;

#[test]
fn the_jacobian_has_the_wells_and_the_paths() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    let controls = Case::parse(include_str!("../../../tests/cases/controls.toml"), ".").unwrap();
    for (space, averaging) in [("eg", "cell"), ("eg", "path"), ("dg", "path"), ("cg", "path")] {
        for law in ["du-wong", "exp(300 * strain) * (1 + strain / porosity)"] {
            let case = controls.clone().with("discretization.pressure", space);
            let case = case
                .with("alteration.averaging", averaging)
                .with("alteration.law", law)
                .with("time.fixed", true);
            let mut simulation = Simulation::<Biot>::new(&case.0).unwrap();
            simulation.step().unwrap();
            let coupled = &mut simulation.model_mut().coupled;
            let mismatches = coupled.check_jacobian(&mut || random.random_range(-1.0..1.0)).unwrap();
            assert_eq!(mismatches.len(), 3);
            for mismatch in mismatches {
                let is_exact = mismatch.of_differences < 1e-7 && mismatch.of_transpose < 1e-13;
                assert!(is_exact, "{space}, {averaging} and {law}: {mismatch:?}");
            }
        }
    }
}
