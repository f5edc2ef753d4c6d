//! The checkpoint: all that `--resume` needs besides the case and the history.
//!
//! Version 1 is the line `poroform checkpoint 1`, then little-endian 64-bit words, then a checksum of
//! them. A list is its length and its items, and a text is a list of bytes. Unknowns are stored as the
//! cells of the mesh file first meet them, part by part, so the runtime is free to renumber its own.

use std::io::ErrorKind::NotFound;
use std::path::{Path, PathBuf};

use poroform::{AnySpace, ErrorKind, TimePosition};

use super::history::failure;
use crate::biot::State;
use crate::biot::model::Model;
use crate::error::{Error, Result};

const MAGIC: &str = "poroform checkpoint ";
const VERSION: &str = "1";

pub struct Checkpoint {
    path: PathBuf,
    /// A name and a digest for each input that a resumed run must share.
    inputs: Vec<(String, String)>,
    /// The runtime's number for each stored unknown, and for each cell.
    unknowns: Vec<usize>,
    slots: Vec<usize>,
}

pub struct Stored {
    pub state: State,
    /// The times of the fields written so far.
    pub field_times: Vec<f64>,
}

fn stored_order(spaces: [&AnySpace; 2]) -> Vec<usize> {
    let mut order = Vec::new();
    for space in spaces {
        let (start, mut seen) = (order.len(), vec![false; space.unknown_count()]);
        let cells = (0..space.part_ranges().len())
            .flat_map(|part| (0..space.mesh().cell_count()).map(move |cell| (part, cell)));
        let unknowns = cells.flat_map(|(part, cell)| space.cell_unknowns(part, cell));
        order.extend(
            unknowns
                .filter(|&unknown| !std::mem::replace(&mut seen[unknown], true))
                .map(|unknown| start + unknown),
        );
    }
    order
}

/// FNV-1a over words, with the high bits folded down so that a flipped sign shows too.
fn checksum(words: &[u64]) -> u64 {
    words.iter().fold(0xcbf2_9ce4_8422_2325, |sum: u64, word| {
        (sum ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(29)
    })
}

struct Writer(Vec<u64>);

impl Writer {
    fn numbers(&mut self, numbers: impl ExactSizeIterator<Item = f64>) {
        self.0.push(numbers.len() as u64);
        self.0.extend(numbers.map(f64::to_bits));
    }

    fn text(&mut self, text: &str) {
        self.0.push(text.len() as u64);
        self.0.extend(text.bytes().map(u64::from));
    }
}

struct Reader<'a>(&'a [u64]);

impl Reader<'_> {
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

    /// A list that was stored in `order`, or an empty one.
    fn permuted(&mut self, order: &[usize]) -> Option<Vec<f64>> {
        let stored = self.numbers().filter(|stored| stored.len() == order.len())?;
        let mut values = vec![0.0; stored.len()];
        order.iter().zip(stored).for_each(|(&index, value)| values[index] = value);
        Some(values)
    }
}

impl Checkpoint {
    pub fn new(folder: &Path, model: &Model) -> Self {
        let mut inputs = model.problem.physics();
        let probes = model
            .problem
            .output
            .probes
            .iter()
            .map(|(name, at)| format!("{name} {:x?}", at.map(|x| (x as f32 + 0.0).to_bits())));
        inputs.push(("output.probes".into(), probes.collect::<Vec<_>>().join("\n")));
        let slots = if model.permeability.is_some() { model.medium.slots.clone() } else { Vec::new() };
        Self {
            path: folder.join("checkpoint.bin"),
            inputs,
            unknowns: stored_order(model.forms.spaces()),
            slots,
        }
    }

    pub fn write(&self, state: &State, field_times: &[f64]) -> Result<()> {
        let mut out = Writer(vec![self.inputs.len() as u64]);
        self.inputs.iter().flat_map(|(name, digest)| [name, digest]).for_each(|text| out.text(text));
        let TimePosition { steps, time, planned, cut, .. } = state.position;
        out.0.push(steps as u64);
        out.numbers(
            [
                time,
                planned,
                state.last_size,
                state.decay,
                state.travelled[0],
                state.travelled[1],
                state.produced,
            ]
            .into_iter(),
        );
        out.numbers(cut.map_or(Vec::new(), |(size, end)| vec![size, end]).into_iter());
        out.numbers(field_times.iter().copied());
        for (values, order) in [
            (&state.unknowns, &self.unknowns),
            (&state.rate, &self.unknowns),
            (&state.reference_strain, &self.slots),
        ] {
            out.numbers(order.iter().map(|&index| values[index]));
        }
        out.0.push(checksum(&out.0));
        let bytes: Vec<_> = out.0.iter().map(|word| word.to_le_bytes()).collect();
        Ok(poroform::io::write_atomically(&self.path, |file| {
            writeln!(file, "{MAGIC}{VERSION}").and_then(|()| file.write_all(bytes.as_flattened()))
        })?)
    }

    /// The stored state, unless there is no checkpoint. One for other physics is refused.
    pub fn read(&self) -> Result<Option<Stored>> {
        let refuse = |cause: String, remedy: &str| {
            Error::new(
                ErrorKind::InvalidInput,
                format!("cannot resume from {}: {cause}\n  help: {remedy}", self.path.display()),
            )
        };
        let damaged = || refuse("it is damaged, or not a checkpoint".into(), "run again without --resume");
        let bytes = match std::fs::read(&self.path) {
            Err(cause) if cause.kind() == NotFound => return Ok(None),
            other => other.map_err(|cause| refuse(cause.to_string(), "check its permissions"))?,
        };
        let rest = bytes.strip_prefix(MAGIC.as_bytes()).ok_or_else(damaged)?;
        let (version, body) = rest.split_at(rest.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)?);
        if version != VERSION.as_bytes() {
            let version: u32 = String::from_utf8_lossy(version).parse().map_err(|_| damaged())?;
            return Err(refuse(
                format!("it has version {version}, and this release reads version {VERSION}"),
                "use the release that wrote it, or a later one",
            ));
        }
        let (words, rest) = body[1..].as_chunks();
        let words: Vec<_> = words.iter().copied().map(u64::from_le_bytes).collect();
        let (_, words) = words
            .split_last()
            .filter(|(sum, words)| rest.is_empty() && **sum == checksum(words))
            .ok_or_else(damaged)?;

        let mut reader = Reader(words);
        let inputs = reader.count().and_then(|count| {
            (0..count).map(|_| reader.text().zip(reader.text())).collect::<Option<Vec<_>>>()
        });
        let changed: Vec<_> = inputs
            .ok_or_else(damaged)?
            .into_iter()
            .filter(|stored| !self.inputs.contains(stored))
            .map(|(name, _)| name)
            .collect();
        if !changed.is_empty() {
            // Another mesh changes every value that lives on it.
            let names =
                changed.iter().find(|name| *name == "mesh").cloned().unwrap_or_else(|| changed.join(", "));
            return Err(refuse(
                format!("the case differs from the one it was written for, in {names}"),
                "undo that change, or start afresh: without --resume, or with another --out",
            ));
        }
        self.decode(reader).map(Some).ok_or_else(damaged)
    }

    fn decode(&self, mut reader: Reader) -> Option<Stored> {
        let mut position = TimePosition::default();
        position.steps = reader.count()?;
        let [time, planned, last_size, decay, moved, pressed, produced] =
            reader.numbers()?.try_into().ok()?;
        (position.time, position.planned) = (time, planned);
        position.cut = <[f64; 2]>::try_from(reader.numbers()?).ok().map(Into::into);
        let field_times = reader.numbers()?;
        let (unknowns, rate, reference_strain) = (
            reader.permuted(&self.unknowns)?,
            reader.permuted(&self.unknowns)?,
            reader.permuted(&self.slots)?,
        );
        Some(Stored {
            state: State {
                position,
                unknowns,
                rate,
                last_size,
                decay,
                travelled: [moved, pressed],
                produced,
                reference_strain,
            },
            field_times,
        })
    }

    /// Deletes an earlier run's checkpoint, so that it is never taken for one of this run.
    pub fn remove(&self) -> Result<()> {
        match std::fs::remove_file(&self.path) {
            Err(cause) if cause.kind() != NotFound => Err(failure(&self.path, cause)),
            _ => Ok(()),
        }
    }
}
