//! The command line of a model.

mod check;
mod console;
mod memory;
mod starters;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser};
use poroform::{Communicator, ErrorKind, Petsc};
use rayon::ThreadPoolBuilder;

pub use console::say;
pub use memory::Allocator;

use crate::case::Case;
use crate::error::{Error, Result};
use crate::keys::{Schema, json, reference};
use crate::model::Model;
use crate::run::{self, Earlier, Request};
use console::{Console, table};

#[derive(Parser)]
#[command(version, after_help = "Exits with 0 on success, 2 for bad input and 1 for a run that failed.")]
enum Command {
    /// Solve a case, and write its history, fields and report
    Run {
        #[command(flatten)]
        source: Source,
        /// The folder for results [default: the case's name and "-results", in the working folder]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// The number of threads [default: one for each core, or one for each rank under mpirun]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
        threads: Option<u16>,
        /// Go on from the checkpoint in the folder, or from the start if there is none
        #[arg(long)]
        resume: bool,
        /// Drop earlier results in the folder, instead of moving them into a numbered subfolder
        #[arg(long)]
        overwrite: bool,
        /// Print errors only
        #[arg(long)]
        quiet: bool,
    },
    /// Read and validate a case, and print its sizes, groups and values
    Check {
        #[command(flatten)]
        source: Source,
    },
    /// Write a commented starter case to NAME.toml, or list them
    New {
        /// The starter to write
        name: Option<String>,
    },
    /// Print the keys of a case as a JSON Schema, with which editors complete and check case files
    Schema {
        /// Print them as tables in Markdown instead
        #[arg(long)]
        markdown: bool,
    },
}

#[derive(Args)]
struct Source {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// Override a key, as in time.end=100 or material.0.region=sand
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Source {
    fn read<M: Model>(&self) -> Result<Case> {
        let mut case = Case::read(M::KEYS, &self.case)?;
        self.set.iter().try_for_each(|setting| case.set(setting))?;
        Ok(case)
    }
}

/// A limit on the size of files should give the error of a full disk, not end the process without a word.
fn ignore_the_file_size_signal() {
    #[cfg(unix)]
    #[allow(unsafe_code, reason = "a foreign call")]
    // SAFETY: ignoring a signal installs no handler, and touches no memory of this program.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// The whole command of a model: `fn main() -> ExitCode { poroform_kit::main::<MyModel>() }`.
pub fn main<M: Model>() -> ExitCode {
    memory::end_cleanly_when_short();
    ignore_the_file_size_signal();
    let arguments = Command::command().name(M::NAME).version(M::VERSION).about(M::ABOUT).get_matches();
    let command = Command::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit());
    // Ranks take a core each.
    let threads = if let Command::Run { threads, .. } = command { threads } else { None };
    let threads = threads.or((Communicator::launched() > 1).then_some(1));
    let mut rank = Communicator::launched_rank();
    // MPI must end on the thread that started it, and it ends when the main thread does.
    let pool = if Petsc::IS_AVAILABLE { pool_of(threads).use_current_thread() } else { pool_of(threads) };
    let outcome = within(pool, || {
        // Only a run needs MPI, which a shell within a batch job may be unable to start.
        if !matches!(command, Command::Run { .. }) {
            return if rank == 0 { execute::<M>(command, Communicator::ALONE) } else { Ok(()) };
        }
        let ranks = Communicator::world().inspect_err(|_| rank = 0)?;
        rank = ranks.rank();
        Error::agree(ranks, execute::<M>(command, ranks))
    });
    if rank == 0 {
        exit_code(outcome)
    } else {
        outcome.map_or_else(|error| status(&error), |()| ExitCode::SUCCESS)
    }
}

/// Prints the error, if there is one.
pub fn exit_code(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format_args!("error: {error}"));
    status(&error)
}

fn status(error: &Error) -> ExitCode {
    // A file that does not fit in memory is blamed on the key that names it, though that is no mistake.
    let is_short_of_memory = error.to_string().contains(&format!(": {}", std::io::ErrorKind::OutOfMemory));
    ExitCode::from(if error.kind() == ErrorKind::InvalidInput && !is_short_of_memory { 2 } else { 1 })
}

/// Runs `work` inside a pool, where handing work to its threads is much cheaper than from outside.
pub fn with_threads<T: Send>(threads: Option<u16>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    within(pool_of(threads), work)
}

fn pool_of(threads: Option<u16>) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).stack_size(16 << 20)
}

fn within<T: Send>(pool: ThreadPoolBuilder, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let refused = |cause| {
        let help = "memory may be short: raise the limit (`ulimit -v`), or lower --threads";
        Error::new(ErrorKind::Io, format!("cannot start threads: {cause}\n  help: {help}"))
    };
    pool.build().map_err(refused)?.install(work)
}

fn execute<M: Model>(command: Command, ranks: Communicator) -> Result<()> {
    let print = |text: String| drop(writeln!(std::io::stdout(), "{}", text.trim_end()));
    match command {
        Command::New { name: None } => print(starters::list::<M>()),
        Command::New { name: Some(name) } => say(starters::write::<M>(&name)?),
        Command::Schema { markdown: true } => print(reference::markdown(&Schema::new(M::KEYS))),
        Command::Schema { markdown: false } => print(json::document(&Schema::new(M::KEYS), M::ABOUT)),
        Command::Check { source } => print(check::describe::<M>(&source.read::<M>()?)?),
        Command::Run { source, out, resume, overwrite, quiet, .. } => {
            let quiet = quiet || ranks.rank() > 0;
            let stem = source.case.file_stem().unwrap_or_default().to_string_lossy();
            let folder = &out.unwrap_or_else(|| format!("{stem}-results").into());
            let earlier = if overwrite { Earlier::Drop } else { Earlier::Keep };
            let request = Request { title: &source.case.to_string_lossy(), folder, resume, earlier, ranks };
            let summary = run::run::<M>(&source.read::<M>()?, &request, &mut Console::new(quiet))?;
            if !quiet {
                say(format_args!(
                    "\n{}\n\nResults are in {}: report.html shows them.",
                    table(&summary),
                    folder.display()
                ));
            }
        }
    }
    Ok(())
}
