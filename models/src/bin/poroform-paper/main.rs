//! The `poroform-paper` command: the studies of Kadeethum, Nick, Lee and Ballarin (2021), as ordinary cases.

mod cases;
mod meshes;
mod page;
mod runs;
mod studies;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use clap::builder::PossibleValuesParser;

use page::Section;
use poroform_kit::__private::{exit_code, say};
use poroform_kit::Result;
use studies::{STUDIES, Size};

/// Rerun the studies of Kadeethum, Nick, Lee and Ballarin, J. Comput. Phys. 427 (2021) 110030.
///
/// Each study writes CSV tables and SVG figures to DIR/STUDY, and DIR/index.html gathers all that are there.
#[derive(Parser)]
#[command(name = "poroform-paper", version)]
struct Command {
    /// The studies to run
    #[arg(required = true, value_name = "STUDY", value_parser = choices())]
    studies: Vec<String>,
    /// The folder for results
    #[arg(long, value_name = "DIR", default_value = "paper-results")]
    out: PathBuf,
    /// Use far coarser meshes and fewer steps, for a look that takes seconds
    #[arg(long)]
    quick: bool,
}

fn choices() -> PossibleValuesParser {
    PossibleValuesParser::new(["all"].into_iter().chain(STUDIES.map(|study| study.name)))
}

fn main() -> ExitCode {
    let Command { studies, out, quick } = Command::parse();
    exit_code(rerun(&studies, &out, if quick { Size::Quick } else { Size::Paper }))
}

fn rerun(names: &[String], folder: &Path, size: Size) -> Result<()> {
    let start = Instant::now();
    for study in STUDIES.iter().filter(|study| names.iter().any(|name| name == "all" || name == study.name)) {
        say(study.name);
        let mut section = Section::new(folder, study.name, study.title)?;
        if size == Size::Quick {
            section.text("A quick run: its meshes are far coarser than the paper's, and its times shorter.");
        }
        (study.run)(&mut section, size)?;
        section.finish()?;
        page::gather(folder, &STUDIES.map(|study| study.name))?;
    }
    let seconds = start.elapsed().as_secs_f64();
    let page = folder.join("index.html");
    say(format_args!("\nFinished in {seconds:.0} s: {} shows the results.", page.display()));
    Ok(())
}
