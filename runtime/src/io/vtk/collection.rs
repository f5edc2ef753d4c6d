//! `.pvd`: the list that makes a series of files one animation.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::Vtu;
use super::xml::{OPENING, escape, piece_name};
use crate::files::write_atomically;
use crate::{Error, Result};

const CLOSING: &str = "</Collection>\n</VTKFile>\n";

/// A time series of [`Vtu`] files. `fields.pvd` lists `fields_000000.vtu`, `fields_000001.vtu` and so on.
#[derive(Clone, Debug)]
pub struct Pvd {
    path: PathBuf,
    times: Vec<f64>,
    /// Whether each file is a `.pvtu`, as it is on a distributed mesh.
    in_pieces: Vec<bool>,
}

impl Pvd {
    /// An empty series. Nothing is written yet.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self::resuming(path, Vec::new())
    }

    /// A series whose files for these times exist already.
    pub fn resuming(path: impl AsRef<Path>, times: Vec<f64>) -> Self {
        let mut series = Self { path: path.as_ref().into(), times, in_pieces: Vec::new() };
        series.in_pieces = (0..series.times.len()).map(|index| series.member(index, true).exists()).collect();
        series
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
        // The file after the last one listed may have been written just before a kill.
        for index in self.times.len()..=listed {
            let whole = self.member(index, true);
            let pieces = (0..)
                .map(|rank| whole.with_file_name(piece_name(&whole, rank)))
                .take_while(|piece| piece.exists());
            pieces.chain([self.member(index, false), whole.clone()]).try_for_each(|path| remove(&path))?;
        }
        if self.times.is_empty() { remove(&self.path) } else { self.write() }
    }

    fn member(&self, index: usize, in_pieces: bool) -> PathBuf {
        self.path.with_file_name(self.member_name(index, in_pieces))
    }

    fn member_name(&self, index: usize, in_pieces: bool) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        format!("{stem}_{index:06}.{}", if in_pieces { "pvtu" } else { "vtu" })
    }

    /// Writes the next file, and then the list, so that the series can be opened at any moment.
    pub fn add(&mut self, time: f64, fields: &Vtu) -> Result<()> {
        if !time.is_finite() {
            return Err(Error::invalid(format!("the time {time} for {} is not finite", self.path.display())));
        }
        let communicator = fields.mesh.communicator();
        fields.write(self.member(self.times.len(), false))?;
        self.times.push(time);
        self.in_pieces.push(communicator.size() > 1);
        if communicator.rank() > 0 || self.append().is_ok() { Ok(()) } else { self.write() }
    }

    /// Puts the last entry into the list on disk, if that ends with the entry before. Writing the whole list
    /// each time would make a long series take quadratic time.
    fn append(&self) -> io::Result<()> {
        let last = self.times.len() - 1;
        let expected = self.entry(last.checked_sub(1).ok_or(io::ErrorKind::NotFound)?) + CLOSING;
        let mut file = OpenOptions::new().read(true).write(true).open(&self.path)?;
        let mut found = Vec::new();
        file.seek(SeekFrom::End(-(expected.len() as i64)))?;
        file.read_to_end(&mut found)?;
        if found != expected.as_bytes() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let start = file.seek(SeekFrom::End(-(CLOSING.len() as i64)))?;
        file.write_all((self.entry(last) + CLOSING).as_bytes()).inspect_err(|_| {
            // A full disk still has room for the list as it was.
            let _ = file.set_len(start + CLOSING.len() as u64);
            let _ = file.seek(SeekFrom::Start(start)).and_then(|_| file.write_all(CLOSING.as_bytes()));
        })
    }

    fn entry(&self, index: usize) -> String {
        let name = escape(&self.member_name(index, self.in_pieces[index]));
        format!("<DataSet timestep=\"{:?}\" part=\"0\" file=\"{name}\"/>\n", self.times[index])
    }

    fn write(&self) -> Result<()> {
        write_atomically(&self.path, |file| {
            writeln!(file, "{OPENING}\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
            (0..self.times.len()).try_for_each(|index| file.write_all(self.entry(index).as_bytes()))?;
            file.write_all(CLOSING.as_bytes())
        })
    }
}

#[cfg(unix)]
#[test]
fn the_list_grows_in_place_to_what_writing_it_whole_gives() -> Result<()> {
    use std::os::unix::fs::MetadataExt;

    let folder = tempfile::tempdir().unwrap();
    let mesh = crate::Mesh::unit_box(crate::CellKind::Interval, 1)?;
    let mut series = Pvd::new(folder.path().join("a.pvd"));
    series.add(0.0, &Vtu::new(&mesh))?;
    // The open file keeps its number from being used again.
    let first = File::open(&series.path).unwrap();
    (1..5).try_for_each(|step| series.add(f64::from(step), &Vtu::new(&mesh)))?;
    assert_eq!(fs::metadata(&series.path).unwrap().ino(), first.metadata().unwrap().ino());
    let grown = fs::read(&series.path).unwrap();
    series.write()?;
    assert_eq!(grown, fs::read(&series.path).unwrap());
    Ok(())
}
