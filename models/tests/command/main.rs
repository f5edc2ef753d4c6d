//! The `poroform` command, run as a user runs it.

mod earlier;
mod failures;
mod field;
mod inputs;
mod keys;
#[cfg(target_os = "linux")]
mod memory;
mod resuming;
mod starters;
mod tables;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_poroform");

/// The method that the stored samples were run with.
const PLAIN: &str = "--set time.fixed=true --set discretization.stabilize=false --set alteration.averaging=cell \
    --set alteration.minimum=1e-22";

/// A working folder. Runs read its `case.toml`, and write to its `out`.
struct Desk(TempDir);

impl Desk {
    fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With the case of the stored sample, which has most features and takes 7 steps.
    fn new() -> Self {
        let desk = Self::empty();
        fs::copy(fixture("samples/version-1/case.toml"), desk.path("case.toml")).unwrap();
        desk
    }

    /// With the case and the results of a stored sample.
    fn stored(sample: &str) -> Self {
        let desk = Self::empty();
        for file in fs::read_dir(fixture("samples").join(sample)).unwrap().map(Result::unwrap) {
            let name = file.file_name().into_string().unwrap();
            let folder = if ["checkpoint.bin", "history.csv"].contains(&name.as_str()) { "out" } else { "." };
            desk.write(&format!("{folder}/{name}"), fs::read(file.path()).unwrap());
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Checks the exit status, and gives all that was printed.
    #[track_caller]
    fn call(&self, status: i32, arguments: &str) -> String {
        expect(status, &mut self.command(arguments))
    }

    #[track_caller]
    fn run(&self, status: i32, options: &str) -> String {
        self.call(status, &format!("run case.toml --out out --threads 1 {options}"))
    }

    fn history(&self) -> Table {
        Table::parse(&self.read("out/history.csv"))
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// The name and the contents of every file in `out`.
    fn results(&self) -> BTreeMap<String, Vec<u8>> {
        self.files_in("out")
    }

    /// A subfolder counts as an empty file.
    fn files_in(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let contents = |path: PathBuf| if path.is_dir() { Vec::new() } else { fs::read(path).unwrap() };
        let files = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        files.map(|file| (file.file_name().into_string().unwrap(), contents(file.path()))).collect()
    }

    /// Runs until the fields of a step cannot be written, so that the checkpoint is that of the step before.
    fn stop_in_step(&self, step: usize, options: &str) {
        let obstacle = self.path(&format!("out/fields_{step:06}.vtu"));
        fs::create_dir_all(&obstacle).unwrap();
        self.run(1, &format!("{options} --set output.every=1"));
        fs::remove_dir(obstacle).unwrap();
    }
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

#[track_caller]
fn expect(status: i32, command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is not in:\n{text}");
    }
}

/// The columns of a history.
struct Table(BTreeMap<String, Vec<f64>>);

impl Table {
    fn parse(text: &str) -> Self {
        assert!(text.ends_with('\n'));
        let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
        // Stored rows are blank in the columns that a history has gained since.
        let number = |text: &str| if text.is_empty() { f64::NAN } else { text.parse().unwrap() };
        let column = |index: usize| rows[1..].iter().map(|row| number(row[index])).collect();
        Self(rows[0].iter().enumerate().map(|(index, &name)| (name.into(), column(index))).collect())
    }

    fn last(&self, column: &str) -> f64 {
        *self.0[column].last().unwrap()
    }

    fn peak(&self, column: &str) -> f64 {
        self.0[column].iter().fold(0.0, |peak, value| value.abs().max(peak))
    }

    /// Equal to within the solver's tolerance, but for the columns that describe the solver itself.
    #[track_caller]
    fn assert_matches(&self, other: &Self) {
        assert!(self.0.keys().eq(other.0.keys()));
        for (name, values) in
            self.0.iter().filter(|(name, _)| !name.ends_with("iterations") && !name.ends_with("residual"))
        {
            assert_eq!(values.len(), other.0[name].len());
            let allowed = 1e-6 * self.peak(name);
            assert!(
                values.iter().zip(&other.0[name]).all(|(a, b)| (a - b).abs() <= allowed),
                "{name} differs"
            );
        }
    }
}
