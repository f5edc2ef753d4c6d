//! The kit with the smallest of models: an amount in each cell that decays, u' = source − rate u.

use poroform::{DG, ErrorKind, Field, Space, Step};
use poroform_kit::{
    Case, CellSchedule, Error, Fields, Input, Key, Measure, Model, Output, Range, Result, Row, Simulation,
    State, keys,
};
use tempfile::TempDir;

keys! {
    /// The share that is lost in a second.
    RATE = Key::number("material.rate", Measure::new("a rate", "1/s")).within(Range::POSITIVE);
    /// What is added in a second.
    SOURCE = Key::number("material.source", Measure::new("a rate", "1/s")).flow().default(0.0);
    /// The amount at first.
    INITIAL = Key::number("initial.amount", Measure::RATIO).default(1.0);
    /// Longer steps fail.
    LONGEST = Key::number("solver.longest", Measure::TIME).default(1e9).may_change_on_resuming();
    /// What only the later release knows.
    WEIGHT = Key::number("solver.weight", Measure::RATIO).default(1.0);
}

const AMOUNT: Output = Output::new("amount", "Amount", "");

/// A later release has one more key, and one more section.
struct Decay<const IS_LATER: bool> {
    amount: Field<DG<0>>,
    rate: Field<DG<0>>,
    source: CellSchedule,
    longest: f64,
    step_count: f64,
}

type First = Decay<false>;
type Later = Decay<true>;

impl<const IS_LATER: bool> Model for Decay<IS_LATER> {
    const NAME: &str = "decay";
    const ABOUT: &str = "Decay.";
    const KEYS: &[Key] = if IS_LATER { KEYS } else { &[RATE, SOURCE, INITIAL, LONGEST] };

    fn new(input: &Input) -> Result<Self> {
        let rate = input.cell_field(RATE)?;
        let mut amount = rate.clone();
        amount.values_mut().fill(input.number(INITIAL)?);
        Ok(Self {
            amount,
            rate,
            source: input.cell_schedule(SOURCE)?,
            longest: input.number(LONGEST)?,
            step_count: 0.0,
        })
    }

    fn state(&mut self) -> State<'_> {
        let state = State::new().field("amount", &mut self.amount);
        if IS_LATER { state.number("step count", &mut self.step_count) } else { state }
    }

    fn step(&mut self, step: Step) -> Result<()> {
        let source = self.source.during(step.start, step.end);
        let source = Space::<DG<0>>::new(self.rate.space().mesh())?.per_cell(|cell| source[cell]);
        for ((amount, rate), source) in
            self.amount.values_mut().iter_mut().zip(self.rate.values()).zip(source.values())
        {
            *amount = (*amount + step.size * source) / (1.0 + step.size * rate);
        }
        self.step_count += 1.0;
        // It fails only after it has changed its state, which the kit must put back.
        if step.size > self.longest {
            return Err(Error::new(ErrorKind::NotConverged, "too long"));
        }
        Ok(())
    }

    fn row(&self, row: &mut Row) -> Result<()> {
        row.add_probes(&[(&self.amount, &[AMOUNT])]);
        Ok(())
    }

    fn fields(&self, fields: &mut Fields) -> Result<()> {
        fields.add(AMOUNT, &self.amount);
        Ok(())
    }
}

const TEXT: &str = "mesh.box = { size = [2, 1], cells = [4, 2], origin = [0, 0] }
material = [{ rate = '60 1/min' }, { where = 'x > 1', rate = 2 }]
time = { step = 0.25, end = 1 }
output.probes = { slow = [0.4, 0.1], fast = [1.9, 0.1] }";

fn case<M: Model>() -> Case {
    Case::parse(M::KEYS, TEXT, "").unwrap()
}

fn finish<M: Model>(mut simulation: Simulation<M>) -> Simulation<M> {
    while simulation.step().unwrap().is_some() {}
    simulation
}

fn final_amount(case: &Case) -> f64 {
    finish(Simulation::<First>::new(case).unwrap()).record()["slow.amount"]
}

#[test]
fn materials_and_units_reach_the_model() {
    let simulation = finish(Simulation::<First>::new(&case::<First>()).unwrap());
    let record = simulation.record();
    assert_eq!(record.columns(), ["time", "slow.amount", "fast.amount"]);
    assert!((record["slow.amount"] - 1.25f64.powi(-4)).abs() < 1e-14);
    assert!((record["fast.amount"] - 1.5f64.powi(-4)).abs() < 1e-14);
}

#[test]
fn the_error_falls_with_the_root_of_the_tolerance() {
    let error = |tolerance: f64| {
        let case = case::<First>().with("time.step", 1e-5).with("time.tolerance", tolerance);
        final_amount(&case) - (-1f64).exp()
    };
    let ratio = error(1e-4) / error(1e-6);
    assert!(error(1e-6) < 5e-4 && (8.0..12.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_failed_step_is_taken_back_and_cut() {
    let limited = case::<First>().with("solver.longest", 0.1);
    let mut simulation = Simulation::<First>::new(&limited).unwrap();
    assert_eq!(simulation.step().unwrap().unwrap()["slow.amount"], 1.0 / 1.0625);
    assert!(simulation.take_notices()[0].contains("cutting it to 0.0625 s"));

    let mut simulation = Simulation::<First>::new(&limited).unwrap().without_cutting();
    assert_eq!(simulation.step().unwrap_err().kind(), ErrorKind::NotConverged);
    assert!(simulation.model().amount.values().iter().all(|&amount| amount == 1.0));
}

#[test]
fn a_flow_delivers_its_integral_whatever_the_steps() {
    let mut case = case::<First>().with("material.0.rate", 1e-30).with("initial.amount", 0);
    case.set("material.0.source={table = [[0.3, 0], [0.35, 40], [0.4, 0]]}").unwrap();
    assert!((final_amount(&case) - 2.0).abs() < 1e-13);
}

#[test]
fn a_flow_is_zero_before_its_first_row() {
    for kind in ["table", "steps"] {
        let mut case = case::<First>().with("material.0.rate", 1e-30).with("initial.amount", 0);
        case.set(&format!("material.0.source={{{kind} = [[0.6, 5]]}}")).unwrap();
        assert!((final_amount(&case) - 2.0).abs() < 1e-13);
    }
}

#[test]
fn a_restored_run_ends_as_an_unbroken_one() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("state");
    let case = case::<First>().with("time.step", 1e-3).with("time.tolerance", 1e-3);
    let mut simulation = Simulation::<First>::new(&case).unwrap();
    while !simulation.is_finished() {
        simulation.step().unwrap();
        simulation.save(&path).unwrap();
        simulation = Simulation::restore(&case, &path).unwrap();
    }
    assert!((simulation.record()["slow.amount"] - final_amount(&case)).abs() < 1e-14);
}

#[test]
fn a_model_may_gain_keys_and_sections_but_lose_none() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("state");
    let mut first = Simulation::<First>::new(&case::<First>()).unwrap();
    first.step().unwrap();
    first.save(&path).unwrap();

    let restore = |case: &Case| Simulation::<Later>::restore(case, &path);
    let refusal = restore(&case::<Later>().with("solver.weight", 2)).unwrap_err();
    assert!(refusal.to_string().contains("in solver.weight"), "{refusal}");
    let mut later = finish(restore(&case::<Later>().with("solver.longest", 5)).unwrap());
    assert!(later.take_notices()[0].contains("no `step count`"));
    assert_eq!(later.model().step_count, 3.0);
    assert_eq!(later.record()["slow.amount"], final_amount(&case::<First>()));

    later.save(&path).unwrap();
    let refusal = Simulation::<First>::restore(&case::<First>(), &path).unwrap_err();
    assert!(refusal.to_string().contains("`step count`, which this model lacks"), "{refusal}");
}

#[test]
fn an_error_tells_its_kind_and_place() {
    let misspelt = Case::parse(First::KEYS, &TEXT.replace("rate = 2", "raet = 2"), "").unwrap();
    let error = Simulation::<First>::new(&misspelt).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
    assert_eq!(error.origin().unwrap().key(), "material.1.raet");
    assert_eq!(error.origin().unwrap().line_and_column(), Some((2, 55)));
    assert!(error.to_string().contains("did you mean `rate`"), "{error}");
}

#[test]
fn a_run_fills_its_folder() {
    let folder = TempDir::new().unwrap();
    Simulation::<First>::new(&case::<First>()).unwrap().run_to_folder(folder.path()).unwrap();
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("history.csv").lines().nth(2), Some("0.25,0.8,0.6666666666666666"));
    assert_eq!(read("fields.pvd").matches(".vtu").count(), 5);
    assert!(read("report.html").contains("Amount"));
}

#[test]
fn doubtful_runs_get_a_notice() {
    let notices = |setting: &str| {
        let mut case = case::<Later>();
        case.set(setting).unwrap();
        finish(Simulation::<Later>::new(&case).unwrap()).take_notices().concat()
    };
    assert_eq!(notices("material.0.source=1 + t"), "");
    assert!(notices("material.0.source=if(t < 0.125, 8, 0)").contains("added up to 0 in place of 1"));
    assert!(notices("time.tolerance=1e-5").contains("cannot judge the first step"));
    assert!(notices("solver.weight=2").contains("solver.weight is given, but has no effect"));
}

#[test]
fn a_state_that_is_not_finite_fails() {
    let case = case::<First>().with("material.0.source", 1.7e308).with("initial.amount", 1.7e308);
    let error = Simulation::<First>::new(&case).unwrap().without_cutting().step().unwrap_err();
    assert!(error.to_string().contains("`amount` is not finite"), "{error}");
}

#[test]
fn a_models_own_mistakes_are_refused() {
    let input = Input::new(&case::<First>(), poroform::Communicator::ALONE).unwrap();
    assert!(input.number(RATE).unwrap_err().cause().contains("needs `cell_values`"));
    assert!(input.cell_values(INITIAL).unwrap_err().cause().contains("needs `number`"));
    assert!(input.number(WEIGHT).unwrap_err().cause().contains("not among its `KEYS`"));
    assert!(Simulation::<Later>::new(&case::<First>()).unwrap_err().to_string().contains("keys of `decay`"));
    for (key, phrase) in [
        (RATE, "declared twice"),
        (Key::number("mesh.size", Measure::LENGTH), "belongs to the kit"),
        (Key::number("size", Measure::new("a length", "km")), "no SI unit"),
        (Key::flag("is_on").default(1.0), "takes no `default`"),
        (Key::formula("law", &["t"]), "none named"),
    ] {
        let error = Input::new(&Case::new(&[RATE, key]), poroform::Communicator::ALONE).unwrap_err();
        assert!(error.to_string().contains(phrase), "{error}");
    }
}
