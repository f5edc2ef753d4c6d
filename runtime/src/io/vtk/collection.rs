//! `.pvd`: the list that makes a series of files one animation.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{OPENING, Vtu, escape};
use crate::io::write_atomically;
use crate::{Error, Result};

/// A time series of [`Vtu`] files. `fields.pvd` lists `fields_000000.vtu`, `fields_000001.vtu` and so on.
#[derive(Clone, Debug)]
pub struct Pvd {
    path: PathBuf,
    times: Vec<f64>,
}

impl Pvd {
    /// An empty series. Nothing is written yet.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self::resuming(path, Vec::new())
    }

    /// A series whose files for these times exist already.
    pub fn resuming(path: impl AsRef<Path>, times: Vec<f64>) -> Self {
        Self { path: path.as_ref().into(), times }
    }

    /// The times so far.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Deletes the files that the list on disk has beyond this series, as an earlier or interrupted run
    /// leaves them, and updates or deletes that list. Files that Poroform did not write stay.
    pub fn prune(&self) -> Result<()> {
        let is_ours = |path: &Path| {
            let mut opening = [0; OPENING.len()];
            File::open(path).and_then(|mut file| file.read_exact(&mut opening)).is_ok()
                && opening == OPENING.as_bytes()
        };
        let remove = |path: &Path| {
            if is_ours(path) {
                fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause))
            } else {
                Ok(())
            }
        };
        let listed = fs::read_to_string(&self.path).map_or(0, |list| list.matches("<DataSet ").count());
        (self.times.len()..listed).try_for_each(|index| remove(&self.member(index)))?;
        if self.times.is_empty() { remove(&self.path) } else { self.write() }
    }

    fn member(&self, index: usize) -> PathBuf {
        self.path.with_file_name(self.member_name(index))
    }

    fn member_name(&self, index: usize) -> String {
        format!("{}_{index:06}.vtu", self.path.file_stem().unwrap_or_default().to_string_lossy())
    }

    /// Writes the next file, and then the list, so that the series can be opened at any moment.
    pub fn add(&mut self, time: f64, fields: &Vtu) -> Result<()> {
        if !time.is_finite() {
            return Err(Error::invalid(format!("the time {time} for {} is not finite", self.path.display())));
        }
        fields.write(self.member(self.times.len()))?;
        self.times.push(time);
        self.write()
    }

    fn write(&self) -> Result<()> {
        write_atomically(&self.path, |file| {
            writeln!(file, "{OPENING}\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
            for (index, time) in self.times.iter().enumerate() {
                writeln!(
                    file,
                    "<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{}\"/>",
                    escape(&self.member_name(index))
                )?;
            }
            writeln!(file, "</Collection>\n</VTKFile>")
        })
    }
}
