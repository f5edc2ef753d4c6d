//! What `check` refuses and what ends a run, for a model that assembles only in its step: c u' = Δu + 1.

use std::cell::Cell;

use poroform::{CG, Communicator, Constraints, ErrorKind, Field, Space, Step, forms, solve};
use poroform_kit::{
    Case, Condition, Error, Fields, Input, Key, Measure, Model, Output, Result, Row, Simulation, State, keys,
};

forms! {
    mod diffusion for Triangle {
        trial u: CG<1>;
        test v: CG<1>;
        coefficient old: CG<1>;
        constant storage;

        form a = (storage * u * v + dot(grad(u), grad(v))) * dx;
        form l = (storage * old + 1) * v * dx;
    }
}

keys! {
    /// The capacity.
    CAPACITY = Key::number("capacity", Measure::RATIO).default(0.0);
    /// Longer steps are singular.
    LONGEST = Key::number("longest", Measure::TIME).default(1e9);
    /// The value.
    VALUE = Key::condition("boundary.value", Measure::RATIO).at_nodes();
}

const U: Output = Output::new("u", "Value", "");

thread_local!(static SOLVES: Cell<usize> = const { Cell::new(0) });

struct Diffusion {
    space: Space<CG<1>>,
    u: Field<CG<1>>,
    capacity: f64,
    longest: f64,
    values: Vec<Condition>,
}

impl Model for Diffusion {
    const NAME: &str = "diffusion";
    const ABOUT: &str = "Diffusion.";
    const KEYS: &[Key] = KEYS;

    fn new(input: &Input) -> Result<Self> {
        let space = Space::new(input.mesh())?;
        Ok(Self {
            u: space.zero(),
            space,
            capacity: input.number(CAPACITY)?,
            longest: input.number(LONGEST)?,
            values: input.conditions(VALUE)?,
        })
    }

    fn state(&mut self) -> State<'_> {
        State::new().field("u", &mut self.u)
    }

    fn step(&mut self, step: Step) -> Result<()> {
        if step.size > self.longest {
            return Err(Error::new(ErrorKind::Singular, "too long"));
        }
        let test = &self.space;
        let storage = self.capacity / step.size;
        let matrix = diffusion::a { test, trial: test, storage }.assemble()?;
        let load = diffusion::l { test, old: &self.u, storage }.assemble()?;
        let mut held = Constraints::new(test);
        for Condition { facets, value, .. } in &self.values {
            held.fix(facets, |x| value.in_step(x, step))?;
        }
        solve(&matrix, &mut self.u, &load, &held)?;
        SOLVES.set(SOLVES.get() + 1);
        Ok(())
    }

    fn row(&self, row: &mut Row) -> Result<()> {
        row.add_probes(&[(&self.u, &[U])]);
        row.add_for("Sensor", "taken", U, 0.0);
        Ok(())
    }

    fn fields(&self, fields: &mut Fields) -> Result<()> {
        fields.add(U, &self.u);
        Ok(())
    }
}

fn case() -> Case {
    let text = "mesh.box = { size = [1, 1], cells = [4, 4] }
        time = { step = 1, end = 2 }
        output.probes = { middle = [0.5, 0.5] }";
    Case::parse(KEYS, text, "").unwrap()
}

fn check(case: &Case) -> Result<()> {
    Diffusion::check(&Input::new(case, Communicator::ALONE)?).map(drop)
}

fn first_step(case: &Case) -> Result<()> {
    Simulation::<Diffusion>::new(case)?.step().map(drop)
}

#[test]
fn check_solves_nothing() {
    let sound = case().with("capacity", 1);
    check(&sound).unwrap();
    assert_eq!(SOLVES.get(), 0);
    first_step(&sound).unwrap();
    assert_eq!(SOLVES.get(), 1);
}

#[test]
fn check_refuses_what_a_run_refuses() {
    for (faulty, cause) in [
        (case().with("mesh.box.cell", "quadrilateral"), "compiled for Triangle, not for Quadrilateral"),
        (case().with_probe("taken", [0.1, 0.1]), "two columns `taken.u`"),
    ] {
        let refusal = check(&faulty).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::InvalidInput);
        assert!(refusal.to_string().contains(cause), "{refusal}");
        assert_eq!(refusal.to_string(), first_step(&faulty).unwrap_err().to_string());
    }
}

#[test]
fn a_singular_system_ends_the_run_with_advice_on_its_conditions() {
    let mut simulation = Simulation::<Diffusion>::new(&case()).unwrap();
    let error = simulation.step().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Singular);
    let message = error.to_string();
    assert!(message.contains("the step of 1 s") && message.contains("Check the supports"), "{message}");
    assert!(!message.contains("time.step") && simulation.take_notices().is_empty(), "{message}");
}

#[test]
fn a_step_that_is_singular_only_when_long_is_cut() {
    let case = case().with("capacity", 1).with("longest", 0.3);
    let mut simulation = Simulation::<Diffusion>::new(&case).unwrap();
    let row = simulation.step().unwrap().unwrap();
    assert_eq!(row.time(), 0.25);
    assert!((row["middle.u"] - 0.25).abs() < 1e-12);
}
