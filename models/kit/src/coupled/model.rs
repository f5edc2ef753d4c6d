//! Some physics as one model: its start, its steps, and its results.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use poroform::{AnyField, Step, TimePosition};

use super::conditions::Conditions;
use super::correction::{Accuracy, Attempt, Block, ROUND_OFF};
use super::equations::{Equations, Order};
use super::estimate::{ACCURACIES, rounded};
use super::history::History;
use super::increments::{Increments, settle};
use super::linear::{ConstantsSolver, LinearSolver, Recycled, project};
use super::moment::{Increment, Moment, Rates};
use super::nonlinear::converge;
use super::physics::{At, Physics, Start};
use super::scheme::{ESTIMATE, Interval};
use super::settings::{Nonlinear, Settings};
use super::stage::Stage;
use super::terms::{Replacement, Replacements};
use super::unknown::{Kind, Layout};
use super::vectors::{add_scaled, difference, scale};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::model::{Fields, Row, State};
use crate::output::Output;

/// What an initial equilibrium leaves out of balance would pass for a rate in the first step. So it is solved to this
/// share of the tolerance, and at least to this error.
const EQUILIBRIUM_SHARE: f64 = 1e-3;
const LOOSEST_EQUILIBRIUM: f64 = 1e-10;

const ITERATIONS: Output = Output::iterations("iterations", "Nonlinear iterations");
const LINEAR_ITERATIONS: Output = Output::iterations("linear_iterations", "Linear iterations");

/// Some [`Physics`] with one residual, and all that solves it. [`coupled_methods!`](crate::coupled_methods) passes the
/// methods of a [`Model`](crate::Model) on to it.
pub struct Coupled {
    pub(super) equations: Equations,
    blocks: Vec<Block>,
    starts_in_equilibrium: bool,
    pub(super) history: History,
    pub(super) record: Record,
    increments: Increments,
    nonlinear_iterations: usize,
    step_error: f64,
    notices: Vec<String>,
}

/// What the parts see beside the unknowns.
pub(super) struct Record {
    pub layout: Arc<Layout>,
    settings: Settings,
    interval: Interval,
    step_size: f64,
    since_row: f64,
    /// The unknowns at t = 0, which a resumed run works out again. Empty until the run has started.
    initial: Vec<f64>,
    /// For each field, those of its linear solver in the last step.
    iterations: Vec<usize>,
}

impl Record {
    pub fn moment<'a>(&'a self, fields: Range<usize>, rates: Rates<'a>) -> Moment<'a> {
        let Self { layout, settings, interval, step_size, since_row, initial, iterations } = self;
        Moment {
            layout,
            settings,
            fields,
            interval: *interval,
            step_size: *step_size,
            increment: Increment::WHOLE,
            since_row: *since_row,
            rates,
            initial,
            balances: &[],
            iterations,
        }
    }

    fn equilibria(&self) -> Range<usize> {
        0..self.layout.fields.iter().take_while(|field| field.kind == Kind::Equilibrium).count()
    }

    /// Between steps, when nothing is being solved.
    fn at_rest<'a>(&'a self, rates: &'a [f64]) -> Moment<'a> {
        self.moment(0..0, Rates::Known(rates))
    }
}

impl Coupled {
    /// From its parts, of which the later may build on the earlier. Collective.
    pub fn new(input: &Input, settings: Settings, parts: Vec<Box<dyn Physics>>) -> Result<Self> {
        let unknowns = parts.iter().flat_map(|physics| physics.unknowns()).collect();
        let layout = Arc::new(Layout::new(unknowns, settings.ranks));
        let count = layout.together().map(|field| layout.whole_count(field)).sum();
        let solver = || LinearSolver::new(&settings, count, input.activity());
        let linear = solver()?;
        let constants = |field| Some((field, ConstantsSolver::new(&layout, field, linear.method())?));
        let mut blocks = vec![Block {
            constants: layout.together().filter_map(constants).collect(),
            linear,
            recycled: Recycled::default(),
            iterations: 0,
            has_stalled: false,
            is_unstable: false,
        }];
        for _ in layout.apart() {
            blocks.push(Block {
                linear: solver()?.keeping_its_method(),
                recycled: Recycled::default(),
                constants: Vec::new(),
                iterations: 0,
                has_stalled: false,
                is_unstable: false,
            });
        }
        let iterations = vec![0; layout.fields.len()];
        Ok(Self {
            equations: Equations { parts, conditions: Conditions::new(&layout), remainder: None },
            blocks,
            starts_in_equilibrium: false,
            history: History::new(&layout),
            record: Record {
                layout,
                settings,
                interval: Interval::default(),
                step_size: 0.0,
                since_row: 0.0,
                initial: Vec::new(),
                iterations,
            },
            increments: Increments::default(),
            nonlinear_iterations: 0,
            step_error: 0.0,
            notices: Vec::new(),
        })
    }

    /// Says whether the fields that have an [equilibrium](super::Unknown::equilibrium) are solved for at t = 0, or keep
    /// their initial values until the first step, which is the default.
    #[must_use]
    pub fn starting_in_equilibrium(self, starts_in_equilibrium: bool) -> Self {
        Self { starts_in_equilibrium, ..self }
    }

    /// The present state, as the parts see it.
    pub fn at(&self) -> At<'_> {
        self.equations.at(&self.record.at_rest(&self.history.rates), &self.history.values)
    }

    /// One of its parts, to change between steps.
    pub fn physics_mut<P: Physics>(&mut self) -> Option<&mut P> {
        self.equations.parts.iter_mut().find_map(|physics| (&mut **physics as &mut dyn Any).downcast_mut())
    }

    /// A field that one of its parts [offers](Physics::field).
    pub fn offered(&self, name: &str) -> Option<&AnyField> {
        self.equations.parts.iter().find_map(|physics| physics.field(name))
    }

    /// All that one step passes to the next.
    pub fn state(&mut self) -> State<'_> {
        let mut own = self
            .history
            .sections(&self.record.layout)
            .scratch("time since the last row", std::slice::from_mut(&mut self.record.since_row));
        if self.equations.has_memory() {
            own = own.number("next increment", &mut self.increments.next_length).optional();
        }
        self.equations.parts.iter_mut().fold(own, |state, physics| physics.state(state))
    }

    /// Finds the state at t = 0.
    pub fn start(&mut self) -> Result<()> {
        self.find_initial(Start::Afresh)?;
        self.history.values.clone_from(&self.record.initial);
        self.take_iterations();
        self.restored(TimePosition::default())?;
        self.ask_for_notices(None)
    }

    /// Takes up a state that has been put back.
    pub fn restored(&mut self, position: TimePosition) -> Result<()> {
        let is_resumed = self.record.initial.is_empty();
        if is_resumed {
            // A law with memory goes through its start again, and must not lose what was stored.
            let stored = self.equations.has_memory().then(|| self.state().snapshot());
            self.find_initial(Start::Resumed)?;
            stored.into_iter().for_each(|stored| self.state().put_back(stored));
            // These solves are no work of the next step.
            self.blocks[0].linear.iterations = 0;
        }
        self.record.interval = self.interval_to(position.time, self.history.last_size);
        self.record.step_size = self.history.last_size;
        let History { values, rates, .. } = &mut self.history;
        let moment = self.record.at_rest(rates);
        self.equations.couple(&moment, values)?;
        self.equations.respond(&moment, values)?;
        self.equations.replace(&moment, values, |physics, at, own| physics.restore(at, own))?;
        if is_resumed { self.ask_for_notices(None) } else { Ok(()) }
    }

    /// Brings a stored state into equilibrium on a mesh whose corners have moved a little.
    pub fn carried_over(&mut self, position: TimePosition) -> Result<()> {
        self.find_initial(Start::CarriedOver)?;
        self.record.interval = self.interval_to(position.time, 0.0);
        let mut values = self.history.values.clone();
        self.equations.couple(&self.record.at_rest(&self.history.rates), &values)?;
        self.equilibrate(&mut values)?;
        self.history.values = values;
        self.blocks[0].linear.iterations = 0;
        Ok(())
    }

    /// The last stage of a step of some `size`.
    fn interval_to(&self, end: f64, size: f64) -> Interval {
        Interval::last(end - size, end, self.record.settings.time.is_fixed())
    }

    fn find_initial(&mut self, start: Start) -> Result<()> {
        let layout = self.record.layout.clone();
        let mut replacements = Replacements::default();
        self.equations.parts.iter().try_for_each(|physics| physics.initial_values(&mut replacements))?;
        let mut values = vec![0.0; self.history.values.len()];
        for (name, replacement) in replacements.0 {
            let field = layout.index(name);
            values[layout.range(field)].copy_from_slice(&match replacement {
                Replacement::Values(values) => values,
                Replacement::Projection { mass, load } => {
                    let method = self.blocks[0].linear.method();
                    project((&layout, field), method, self.equations.conditions.of(field), (&mass, &load))?
                }
            });
        }
        self.record.interval = Interval::default();
        self.record.initial.clone_from(&values);
        if self.starts_in_equilibrium {
            self.equilibrate(&mut values)?;
            self.record.initial.clone_from(&values);
        }
        self.start_parts(&values, start)?;
        if self.equations.has_memory() && self.settle(&mut values)? {
            self.record.initial.clone_from(&values);
            self.start_parts(&values, start)?;
        }
        Ok(())
    }

    fn start_parts(&mut self, values: &[f64], start: Start) -> Result<()> {
        let moment = self.record.at_rest(&self.history.rates);
        self.equations.each(Order::Forward, &moment, values, &mut |physics, at, _| physics.start(at, start))
    }

    /// Lets the laws with memory bring the state at t = 0 within their limits. Tells whether they had to.
    fn settle(&mut self, values: &mut [f64]) -> Result<bool> {
        let Self { equations, blocks, record, history, .. } = self;
        let moment = record.moment(record.equilibria(), Rates::Known(&history.rates));
        let iterations = blocks[0].iterations;
        let settled = settle(&mut Stage { equations, blocks, moment, old: &record.initial, values });
        blocks[0].iterations = iterations;
        Error::agree(record.layout.ranks, settled)
    }

    /// Solves for the fields that have an equilibrium, at the end of the present interval.
    fn equilibrate(&mut self, values: &mut [f64]) -> Result<()> {
        let moment = self.record.moment(self.record.equilibria(), Rates::Known(&self.history.rates));
        self.equations.begin(&moment, values)?;
        let error =
            (EQUILIBRIUM_SHARE * self.record.settings.tolerance).clamp(ROUND_OFF, LOOSEST_EQUILIBRIUM);
        let old = &values.to_vec();
        let block = &mut self.blocks[0];
        let iterations = block.iterations;
        let mut attempt = Attempt { equations: &mut self.equations, block, moment, old, values };
        let tolerance = if attempt.is_linear() { 0.0 } else { error };
        converge(&mut attempt, Accuracy { forcing: error, tolerance })?;
        self.blocks[0].iterations = iterations;
        Ok(())
    }

    /// Advances the state to the end of a step.
    pub fn step(&mut self, step: Step) -> Result<()> {
        let old = self.history.values.clone();
        self.record.step_size = step.size;
        self.blocks.iter_mut().for_each(|block| block.linear.review(step));
        for interval in Interval::stages(step, self.record.settings.time.is_fixed()) {
            self.record.since_row += interval.weight() * step.size;
            self.record.interval = interval;
            self.solve_stage(&old)?;
        }
        Ok(())
    }

    /// Solves the stage of the present interval, in a step from some `old` unknowns.
    fn solve_stage(&mut self, old: &[f64]) -> Result<()> {
        let Self { equations, blocks, history, record, increments, .. } = self;
        let Record { layout, settings, interval, step_size, .. } = &*record;
        let shift = interval.shift(*step_size);
        let mut base = old.to_vec();
        add_scaled(&mut base, interval.lead(*step_size), &history.rates);
        let moment = record.moment(layout.all(), Rates::Implicit { shift, base: &base, old });
        let last = &history.values;
        let is_lagged = matches!(settings.nonlinear, Nonlinear::Picard | Nonlinear::Anderson);
        let ahead = interval.length(*step_size);
        let mut values = history.guess(layout, ahead, !is_lagged || equations.is_linear(&moment, last));
        let begun = equations.begin(&moment, last);
        let mut stage = Stage { equations, blocks, moment: moment.clone(), old: last, values: &mut values };
        let has_memory = stage.equations.has_memory();
        let begun = if has_memory { Error::agree(layout.ranks, begun) } else { begun };
        let solved =
            begun.and_then(|()| if has_memory { increments.cross(&mut stage) } else { stage.solve() });
        let balances = &Error::agree(layout.ranks, solved)?;

        let mut rates = difference(stage.values, &base);
        scale(&mut rates, shift);
        if interval.lead(*step_size) > 0.0 {
            let mut estimate = difference(&rates, &history.rates);
            scale(&mut estimate, ESTIMATE * step_size);
            let (in_laws, of_laws) = match has_memory {
                true => stage.equations.rate_errors(&moment, stage.values)?,
                false => (0.0, Vec::new()),
            };
            for accuracy in ACCURACIES {
                let error = Error::agree(layout.ranks, stage.filter(&estimate, &of_laws, accuracy))?;
                let vectors = [&error, &*stage.values, &record.initial];
                let error =
                    history.ranges.relative(layout, vectors, settings.tolerance, interval.end / step_size)?;
                let is_certain;
                (self.step_error, is_certain) = rounded(error.max(in_laws), accuracy);
                if is_certain {
                    break;
                }
            }
        }
        equations.each(Order::Backward, &Moment { balances, ..moment }, &values, &mut |physics, at, _| {
            physics.commit(at)
        })?;
        history.advance(layout, values, rates, *step_size);
        Ok(())
    }

    /// The relative error of the last step, unless steps are fixed. It is infinite if a part has overshot.
    pub fn step_error(&self) -> f64 {
        let has_overshot = self.equations.parts.iter().any(|physics| physics.has_overshot());
        if has_overshot { f64::INFINITY } else { self.step_error }
    }

    /// Whether the errors of early steps fade.
    pub fn forgets_errors(&self) -> bool {
        !self.equations.keeps_errors(&self.record.at_rest(&self.history.rates), &self.history.values)
    }

    /// Takes note that the steps up to a row stand.
    pub fn accepted(&mut self, step: Step) -> Result<()> {
        self.record.since_row = 0.0;
        self.history.ranges.settle();
        self.take_iterations();
        self.ask_for_notices(Some(step))
    }

    fn take_iterations(&mut self) {
        self.nonlinear_iterations = std::mem::take(&mut self.blocks[0].iterations);
        let of_blocks =
            Vec::from_iter(self.blocks.iter_mut().map(|block| std::mem::take(&mut block.linear.iterations)));
        let together = self.record.layout.together().map(|_| of_blocks[0]);
        self.record.iterations = together.chain(of_blocks[1..].iter().copied()).collect();
    }

    fn ask_for_notices(&mut self, step: Option<Step>) -> Result<()> {
        let moment = self.record.at_rest(&self.history.rates);
        self.equations.each(Order::Forward, &moment, &self.history.values, &mut |physics, at, _| {
            physics.notices(at, step).map(|own| self.notices.extend(own))
        })
    }

    /// What the user should know that has come up since the last call.
    pub fn take_notices(&mut self) -> Vec<String> {
        self.notices.append(&mut self.blocks[0].linear.notices);
        std::mem::take(&mut self.notices)
    }

    /// Adds the iterations since the last row to a row, and then the columns of all parts: the totals first, and the
    /// others by their probe, well or the like.
    pub fn row(&self, row: &mut Row) -> Result<()> {
        row.add(ITERATIONS, self.nonlinear_iterations as f64);
        row.add(LINEAR_ITERATIONS, self.record.iterations[0] as f64);
        let at = self.at();
        self.equations.parts.iter().try_for_each(|physics| physics.row(&at, row))?;
        row.group_by_place();
        Ok(())
    }

    /// Adds the fields of all parts.
    pub fn fields(&self, fields: &mut Fields) -> Result<()> {
        let at = self.at();
        self.equations.parts.iter().try_for_each(|physics| physics.fields(&at, fields))
    }
}
