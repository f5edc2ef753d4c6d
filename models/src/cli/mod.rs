//! The `poroform` command.

mod check;
pub(crate) mod console;
mod starters;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};
use poroform::{Communicator, ErrorKind, PetscSolver};
use rayon::ThreadPoolBuilder;

use crate::case::Case;
use crate::error::{Error, Result, agree};
use crate::run::{self, Request};
use console::{Console, say, table};

/// Biot poroelasticity with enriched Galerkin pressure.
///
/// Exits with 0 on success, 2 for bad input and 1 for a run that failed.
#[derive(Parser)]
#[command(name = "poroform", version)]
enum Command {
    /// Solve a case, and write its history, fields and report
    Run {
        #[command(flatten)]
        input: Input,
        /// The folder for results [default: the case's name and "-results", in the working folder]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// The number of threads [default: one for each core, or one for each rank under mpirun]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
        threads: Option<u16>,
        /// Go on from the checkpoint in the folder, or from the start if there is none
        #[arg(long)]
        resume: bool,
        /// Print errors only
        #[arg(long)]
        quiet: bool,
    },
    /// Read and validate a case, and print its sizes, groups, conditions and memory
    Check {
        #[command(flatten)]
        input: Input,
    },
    /// Write a commented starter case to NAME.toml, or list them
    New {
        /// The starter to write
        name: Option<String>,
    },
}

#[derive(Args)]
struct Input {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// Override a key, as in discretization.pressure=dg or material.0.bulk_modulus=8e9
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Input {
    fn read(&self) -> Result<Case> {
        Ok(Case::read(&self.case, &self.set)?)
    }
}

/// Runs the command in the program's arguments.
pub fn main() -> ExitCode {
    let command = Command::parse();
    // Ranks take a core each.
    let threads = if let Command::Run { threads, .. } = command { threads } else { None };
    let threads = threads.or((Communicator::launched() > 1).then_some(1));
    let mut rank = Communicator::launched_rank();
    // MPI must end on the thread that started it, and it ends when the main thread does.
    let pool =
        if PetscSolver::IS_AVAILABLE { pool_of(threads).use_current_thread() } else { pool_of(threads) };
    let outcome = within(pool, || {
        // Only a run needs MPI, which a shell within a batch job may be unable to start.
        if !matches!(command, Command::Run { .. }) {
            return if rank == 0 { execute(command, Communicator::ALONE) } else { Ok(()) };
        }
        let ranks = Communicator::world().inspect_err(|_| rank = 0)?;
        rank = ranks.rank();
        agree(ranks, execute(command, ranks))
    });
    if rank == 0 {
        exit_code(outcome)
    } else {
        outcome.map_or_else(|error| status(&error), |()| ExitCode::SUCCESS)
    }
}

pub(crate) fn exit_code(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format_args!("error: {error}"));
    status(&error)
}

fn status(error: &Error) -> ExitCode {
    ExitCode::from(if error.kind() == ErrorKind::InvalidInput { 2 } else { 1 })
}

/// Runs `work` inside a pool, where handing work to its threads is much cheaper than from outside.
pub(crate) fn with_threads<T: Send>(
    threads: Option<u16>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    within(pool_of(threads), work)
}

fn pool_of(threads: Option<u16>) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).stack_size(16 << 20)
}

fn within<T: Send>(pool: ThreadPoolBuilder, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    pool.build()
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot start threads: {cause}")))?
        .install(work)
}

fn execute(command: Command, ranks: Communicator) -> Result<()> {
    let print = |text: String| drop(writeln!(std::io::stdout(), "{text}"));
    match command {
        Command::New { name: None } => print(starters::list()),
        Command::New { name: Some(name) } => say(starters::write(&name)?),
        Command::Check { input } => print(check::describe(&input.read()?)?),
        Command::Run { input, out, resume, quiet, .. } => {
            let quiet = quiet || ranks.rank() > 0;
            let stem = input.case.file_stem().unwrap_or_default().to_string_lossy();
            let folder = &out.unwrap_or_else(|| format!("{stem}-results").into());
            let request = Request { title: &input.case.to_string_lossy(), folder, resume, ranks };
            let mut console = Console::new(quiet);
            let summary = run::run(&input.read()?, &request, &mut console)?;
            drop(console);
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
