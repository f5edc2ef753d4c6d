//! The bytes of a checkpoint, as `docs/results.md` describes them.

use std::io::{self, Write};
use std::path::Path;

use poroform::{Communicator, ErrorKind, TimePosition};

use super::{Checkpoint, Inputs, Places, Progress, damaged, refusal};
use crate::error::{Error, Result};
use crate::input::Pairs;

pub(crate) const MAGIC: &str = "poroform checkpoint ";
const VERSION: u32 = 3;
const SEED: u64 = 0xcbf2_9ce4_8422_2325;
/// A vector of all ranks passes through rank 0 in runs of this length, so that no rank has to hold all of it.
const RUN: usize = 1 << 14;

/// A section to write.
pub(crate) struct Stored<'a> {
    pub name: &'a str,
    pub values: &'a [f64],
    /// Unless the values are the same on every rank.
    pub places: Option<&'a Places>,
}

/// Collective. Only rank 0 touches the file.
pub(crate) fn write(
    path: &Path,
    ranks: Communicator,
    digests: &Pairs,
    progress: &Progress,
    sections: &[Stored],
) -> Result<()> {
    let contents = |file: &mut dyn Write| {
        writeln!(file, "{MAGIC}{VERSION}")?;
        let mut out = Writer { file, sum: SEED };
        out.count(digests.len())?;
        for (name, digest) in digests {
            out.text(name)?;
            out.text(digest)?;
        }
        out.progress(progress)?;
        out.count(sections.len())?;
        for section in sections {
            out.text(section.name)?;
            match section.places {
                Some(places) => out.vector(ranks, places, section.values)?,
                None => out.numbers(section.values)?,
            }
        }
        out.words(&[out.sum])
    };
    if ranks.rank() == 0 {
        return Ok(poroform::io::write_atomically(path, contents)?);
    }
    contents(&mut io::sink())
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display())))
}

/// The checkpoint in a file, unless there is no such file. `migrate` reads the body of one of version 1.
pub(crate) fn read(
    path: &Path,
    migrate: impl FnOnce(&[u8]) -> Result<Option<Checkpoint>>,
) -> Result<Option<Checkpoint>> {
    let bytes = match std::fs::read(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|cause| refusal(path, &cause.to_string(), "check its permissions"))?,
    };
    let checkpoint = match split_version(&bytes) {
        Some((1, body)) => migrate(body)?,
        Some((2, body)) => {
            checked_words(body).and_then(|words| Reader(&words).checkpoint(Inputs::WholeTables))
        }
        Some((VERSION, body)) => {
            checked_words(body).and_then(|words| Reader(&words).checkpoint(Inputs::SoFar))
        }
        Some((version, _)) => {
            let cause = format!("it has version {version}, and this release reads up to version {VERSION}");
            return Err(refusal(path, &cause, "use the release that wrote it, or a later one"));
        }
        None => None,
    };
    checkpoint.map(Some).ok_or_else(|| damaged(path))
}

fn split_version(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let rest = bytes.strip_prefix(MAGIC.as_bytes())?;
    let end = rest.iter().position(|&byte| byte == b'\n')?;
    Some((str::from_utf8(&rest[..end]).ok()?.parse().ok()?, &rest[end + 1..]))
}

/// The words before the checksum, if that is right.
fn checked_words(body: &[u8]) -> Option<Vec<u64>> {
    let (words, rest) = body.as_chunks();
    let mut words: Vec<_> = words.iter().copied().map(u64::from_le_bytes).collect();
    let sum = words.pop()?;
    (rest.is_empty() && sum == checksum(SEED, &words)).then_some(words)
}

/// FNV-1a over words, with the high bits folded down so that a flipped sign shows too.
fn checksum(sum: u64, words: &[u64]) -> u64 {
    words.iter().fold(sum, |sum, word| (sum ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(29))
}

struct Writer<'a> {
    file: &'a mut dyn Write,
    sum: u64,
}

impl Writer<'_> {
    fn words(&mut self, words: &[u64]) -> io::Result<()> {
        self.sum = checksum(self.sum, words);
        self.file.write_all(Vec::from_iter(words.iter().map(|word| word.to_le_bytes())).as_flattened())
    }

    fn count(&mut self, count: usize) -> io::Result<()> {
        self.words(&[count as u64])
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        self.count(text.len())?;
        self.words(&Vec::from_iter(text.bytes().map(u64::from)))
    }

    fn numbers(&mut self, numbers: &[f64]) -> io::Result<()> {
        self.count(numbers.len())?;
        self.words(&Vec::from_iter(numbers.iter().map(|number| number.to_bits())))
    }

    fn progress(&mut self, progress: &Progress) -> io::Result<()> {
        let TimePosition { steps, time, planned, cut, .. } = progress.position;
        self.count(steps)?;
        self.count(progress.rows)?;
        self.numbers(&[time, planned])?;
        self.numbers(&cut.map_or(Vec::new(), |(size, end)| vec![size, end]))?;
        self.numbers(&progress.field_times)
    }

    fn vector(&mut self, ranks: Communicator, places: &Places, values: &[f64]) -> io::Result<()> {
        self.count(places.total)?;
        for start in (0..places.total).step_by(RUN) {
            let [first, end] =
                [start, start + RUN].map(|bound| places.written.partition_point(|&(place, _)| place < bound));
            let pair = |&(place, unknown): &(usize, usize)| [(place - start) as f64, values[unknown]];
            let pairs: Vec<_> = places.written[first..end].iter().flat_map(pair).collect();
            let mut words = vec![0; RUN.min(places.total - start)];
            for &[offset, value] in ranks.gather(&pairs).map_err(io::Error::other)?.as_chunks().0 {
                words[offset as usize] = value.to_bits();
            }
            self.words(&words)?;
        }
        Ok(())
    }
}

struct Reader<'a>(&'a [u64]);

impl Reader<'_> {
    fn checkpoint(&mut self, inputs: fn(Pairs) -> Inputs) -> Option<Checkpoint> {
        let digests = (0..self.count()?).map(|_| self.text().zip(self.text())).collect::<Option<_>>()?;
        let progress = self.progress()?;
        let sections = (0..self.count()?).map(|_| self.text().zip(self.numbers())).collect::<Option<_>>()?;
        Some(Checkpoint { progress, inputs: inputs(digests), sections, is_mesh_reshaped: false })
    }

    fn progress(&mut self) -> Option<Progress> {
        let mut position = TimePosition::default();
        position.steps = self.count()?;
        let rows = self.count()?;
        [position.time, position.planned] = self.numbers()?.try_into().ok()?;
        position.cut = <[f64; 2]>::try_from(self.numbers()?).ok().map(Into::into);
        Some(Progress { position, rows, field_times: self.numbers()? })
    }

    fn count(&mut self) -> Option<usize> {
        usize::try_from(*self.0.split_off_first()?).ok()
    }

    fn list(&mut self) -> Option<&[u64]> {
        let count = self.count()?;
        self.0.split_off(..count)
    }

    fn numbers(&mut self) -> Option<Vec<f64>> {
        Some(self.list()?.iter().copied().map(f64::from_bits).collect())
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.list()?.iter().map(|&byte| byte as u8).collect()).ok()
    }
}
