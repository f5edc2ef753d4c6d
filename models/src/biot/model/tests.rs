//! Newton's matrix against differences of the residual.

use poroform::Communicator;
use rand::{RngExt, SeedableRng};

use super::{Model, Plan, add_scaled, difference};
use crate::biot::Simulation;
use crate::case::Case;
use crate::problem::Problem;

fn case() -> Case {
    Case::parse(include_str!("../../../tests/cases/controls.toml"), ".").unwrap()
}

#[test]
fn the_jacobian_has_the_wells_and_the_paths() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    for (space, averaging) in [("eg", "cell"), ("eg", "path"), ("dg", "path"), ("cg", "path")] {
        let case = case().with("discretization.pressure", space).with("alteration.averaging", averaging);
        let problem = Problem::new(&case).unwrap();
        let plan = Plan::new(&problem, Communicator::ALONE).unwrap();
        let mut simulation = Simulation::start(Model::new(problem, plan).unwrap(), None).unwrap();
        let old = simulation.state.unknowns.clone();
        simulation.step().unwrap();
        let new = simulation.state.unknowns.clone();
        let model = &mut simulation.model;
        let size = model.medium.time;

        let mut direction = difference(&new, &old);
        direction.iter_mut().for_each(|entry| *entry *= random.random_range(-1.0..1.0));
        let mut slopes = Vec::new();
        model.assemble().unwrap();
        model.forms.flow_slopes(&model.medium, model.split(&new)[1], &mut slopes).unwrap();
        let mut product = vec![0.0; new.len()];
        model.system(size).unwrap().apply(&direction, &mut product);
        model.complete_product(size, &slopes, &direction, model.split_mut(&mut product)[1]);

        let step = 1e-6;
        let [behind, ahead] = [-step, step].map(|step| {
            let mut moved = new.clone();
            add_scaled(&mut moved, step, &direction);
            model.alter(&moved).unwrap();
            model.residual(&old, &moved, size).unwrap()
        });
        let differences = difference(&behind, &ahead);
        let expected = model.split(&differences)[1].iter().map(|change| change / (2.0 * step));
        let found = model.split(&product)[1];
        let scale = found.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        // EG holds one constant, whose row is no equation.
        let wrong = expected.zip(found).filter(|(expected, found)| (expected - *found).abs() > 1e-7 * scale);
        assert!(wrong.count() <= usize::from(space == "eg"), "{space} and {averaging}");
    }
}
