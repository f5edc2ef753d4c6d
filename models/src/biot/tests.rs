//! Newton's matrix against differences of the residual.

use poroform_kit::Simulation;
use rand::{RngExt, SeedableRng};

use super::Biot;
use super::equations::{Slopes, add_scaled, difference};
use crate::case::Case;

fn case() -> Case {
    Case::parse(include_str!("../../tests/cases/controls.toml"), ".").unwrap()
}

#[test]
fn the_jacobian_has_the_wells_and_the_paths() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    for (space, averaging) in [("eg", "cell"), ("eg", "path"), ("dg", "path"), ("cg", "path")] {
        let case = case().with("discretization.pressure", space).with("alteration.averaging", averaging);
        let mut simulation = Simulation::<Biot>::new(&case.0).unwrap();
        let old = simulation.model().state.unknowns.clone();
        simulation.step().unwrap();
        let new = simulation.model().state.unknowns.clone();
        let equations = &mut simulation.model_mut().equations;
        let size = equations.now.interval.length();

        let mut direction = difference(&new, &old);
        direction.iter_mut().for_each(|entry| *entry *= random.random_range(-1.0..1.0));
        let mut slopes = Slopes::default();
        equations.assemble().unwrap();
        equations
            .forms
            .flow_slopes(&equations.medium, &equations.now, equations.split(&new).pressure, &mut slopes)
            .unwrap();
        let mut product = vec![0.0; new.len()];
        equations.system(size).unwrap().apply(&direction, &mut product);
        equations.complete_product(
            size,
            Some(&slopes),
            &direction,
            equations.split_mut(&mut product).pressure,
        );

        let step = 1e-6;
        let [behind, ahead] = [-step, step].map(|step| {
            let mut moved = new.clone();
            add_scaled(&mut moved, step, &direction);
            equations.alter(&moved).unwrap();
            equations.residual(&old, &moved, size).unwrap()
        });
        let differences = difference(&behind, &ahead);
        let expected = equations.split(&differences).pressure.iter().map(|change| change / (2.0 * step));
        let found = equations.split(&product).pressure;
        let scale = found.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        // EG holds one constant, whose row is no equation.
        let wrong = expected.zip(found).filter(|(expected, found)| (expected - *found).abs() > 1e-7 * scale);
        assert!(wrong.count() <= usize::from(space == "eg"), "{space} and {averaging}");
    }
}
