//! What a model gives the kit: its keys, its state, a step and its outputs.

mod facets;
mod fields;
mod row;
mod state;

use poroform::__private::rehearse;
use poroform::{ErrorKind, Step, TimePosition};

pub(crate) use facets::FacetValues;
pub use fields::Fields;
pub(crate) use fields::Pictured;
pub(crate) use row::PROBE;
pub use row::Row;
pub use state::State;
pub(crate) use state::{Contents, Section, Storage};

use crate::checkpoint::Checkpoint;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::keys::Key;
use crate::values::words::count;

/// Some physics, from which [`main`](crate::main) makes a command.
///
/// Five methods are required. The kit calls [`new`](Self::new), and then [`step`](Self::step) until the end. If a step
/// fails to converge or is too inaccurate, the kit puts the [`state`](Self::state) back and tries a shorter one.
///
/// On several ranks, each has a model on its own part of the mesh, and all get the same calls.
pub trait Model: Sized {
    /// The name of the command.
    const NAME: &'static str;
    /// What `--version` prints. Give `env!("CARGO_PKG_VERSION")` for that of your own crate.
    const VERSION: &'static str = concat!("on poroform-kit ", env!("CARGO_PKG_VERSION"));
    /// One sentence on what it solves.
    const ABOUT: &'static str;
    /// The keys of its cases, as [`keys!`](crate::keys) lists them.
    const KEYS: &'static [Key];
    /// The name and the text of each case that `new` can write. Each starts with a comment that says what it is.
    /// Without any, `new` writes a template made from the keys.
    const STARTERS: &'static [(&'static str, &'static str)] = &[];
    /// The other files that starters read, such as meshes: the starter's name, the file's name, and its text.
    const STARTER_FILES: &'static [(&'static str, &'static str, &'static str)] = &[];
    /// What to tell a user whose step fails however it is cut.
    const ADVICE: &'static str = "try a shorter time.step";
    /// A last sentence for the report, such as a convention of signs.
    const FOOTNOTE: &'static str = "";
    /// The name of the files, and of the report's section, that hold its [values on facets](Fields::set_facets).
    const FACET_SERIES: &'static str = "facets";
    /// Whether `time.tolerance` goes by [`step_error`](Self::step_error). Otherwise the kit compares each field with a
    /// linear extrapolation of the step before.
    const HAS_STEP_ERROR: bool = false;
    /// Whether its steps are of second order, with a [`step_error`](Self::step_error), unless the case says
    /// `time.fixed`. The kit then takes as many between two rows as accuracy needs, each with the number of its row.
    const IS_SECOND_ORDER: bool = false;

    /// Reads the keys, and makes the initial state. An error here is the user's mistake, and nothing is written.
    fn new(input: &Input) -> Result<Self>;

    /// All that one step passes to the next. The kit stores it in checkpoints, and restores it.
    fn state(&mut self) -> State<'_>;

    /// Advances the state to the end of a step. After an error of kind `NotConverged` or `Singular`, or a state that is
    /// not finite, the step is cut, unless the shortest step is singular too. Any other error ends the run.
    fn step(&mut self, step: Step) -> Result<()>;

    /// Adds the present values to a row of the history. Every row has the same columns.
    fn row(&self, row: &mut Row) -> Result<()>;

    /// Adds the present fields, for the VTU files and the report's pictures.
    fn fields(&self, fields: &mut Fields) -> Result<()>;

    /// Finishes an initial state that takes a solve. A resumed run skips it, and `check` stops it at that solve.
    fn start(&mut self) -> Result<()> {
        Ok(())
    }

    /// The kit has put back the state of an earlier position. Anything derived from it is due for renewal.
    fn restored(&mut self, _position: TimePosition) -> Result<()> {
        Ok(())
    }

    /// The steps up to a row stand, and that row comes next. Give notices from here, since `step` may be taken back.
    fn accepted(&mut self, _step: Step) -> Result<()> {
        Ok(())
    }

    /// The relative error of the last step, from a model that [has its own estimate](Self::HAS_STEP_ERROR).
    fn step_error(&self) -> f64 {
        f64::NAN
    }

    /// Whether the error of an early step has faded by the next row, as in diffusion. Rock that yields keeps it.
    fn forgets_errors(&self) -> bool {
        true
    }

    /// What the user should know that has come up since the last call.
    fn take_notices(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// Names and sizes, to print before a run. By default, the unknowns of each field.
    fn sizes(&mut self) -> Vec<(String, String)> {
        let size = |section: Section| {
            let Contents::Field(space) = section.contents else { return None };
            let unknowns = space.mesh().communicator().sum(space.own_unknowns().count() as f64);
            Some((section.name, format!("{} unknowns", count(unknowns as usize))))
        };
        self.state().sections.into_iter().filter_map(size).collect()
    }

    /// Refuses what a run would refuse, and gives the sizes. It makes the model, and takes its start, its outputs and
    /// its first step as far as their first solve, which returns an error. A model may do its checks more cheaply.
    fn check(input: &Input) -> Result<Vec<(String, String)>> {
        let mut model = Self::new(input)?;
        let sizes = model.sizes();
        rehearse_first_step(&mut model, input)?;
        Ok(sizes)
    }

    /// Brings a stored state into balance on a deck whose corners lie a little elsewhere than when it was stored, as
    /// they may for a checkpoint of version 2. It comes before [`restored`](Self::restored).
    fn carried_over(&mut self, _position: TimePosition) -> Result<()> {
        Ok(())
    }

    /// Reads a checkpoint of version 1, which a model has only if it is older than the kit. `body` follows the file's
    /// first line. `None` says that it is damaged.
    fn migrate(_input: &Input, _body: &[u8]) -> Result<Option<Checkpoint>> {
        Ok(None)
    }
}

/// Takes a model through the start of a run as far as that goes without solving, to find what the run would refuse.
///
/// Forms know their cells only when they are assembled, so nothing short of this finds a mesh that has no kernels.
fn rehearse_first_step<M: Model>(model: &mut M, input: &Input) -> Result<()> {
    let setup = input.setup(M::IS_SECOND_ORDER)?;
    model.state().check(setup.time.tolerance().is_some() && !M::HAS_STEP_ERROR)?;
    // A state that waits for a solve says nothing of the case.
    if !is_completed(|| model.start())? {
        return Ok(());
    }
    if let Some(name) = model.state().not_finite() {
        return Err(Error::new(ErrorKind::InvalidInput, format!("`{name}` is not finite at t = 0")));
    }
    let mut row = Row::new(0.0, &setup.probes, setup.mesh.communicator());
    is_completed(|| model.row(&mut row))?;
    row.names()?;
    is_completed(|| model.fields(&mut Fields::default()))?;
    if let Some(step) = setup.clock.clone().next() {
        is_completed(|| model.step(step))?;
    }
    Ok(())
}

/// Whether some work gets by without a solve. Of its errors, only mistakes in the input count.
fn is_completed(work: impl FnOnce() -> Result<()>) -> Result<bool> {
    match rehearse(work) {
        Err(error) if error.kind() == ErrorKind::InvalidInput => Err(error),
        outcome => Ok(outcome.is_ok()),
    }
}
