//! The checkpoint: all that `--resume` needs besides the case and the history.
//!
//! Version 1 is the line `poroform checkpoint 1`, then little-endian 64-bit words, then a checksum of
//! them. A list is its length and its items, and a text is a list of bytes. Unknowns are stored as the
//! cells of the mesh file first meet them, part by part, so the file depends neither on the
//! runtime's own numbers nor on the number of ranks.

use std::io::{self, ErrorKind::NotFound, Write};
use std::path::{Path, PathBuf};

use poroform::{AnySpace, Communicator, DG, ErrorKind, Space, TimePosition};

use super::history::failure;
use crate::biot::State;
use crate::biot::model::{Model, Plan};
use crate::error::{Error, Result};
use crate::problem::Problem;

const MAGIC: &str = "poroform checkpoint ";
const VERSION: &str = "1";
const SEED: u64 = 0xcbf2_9ce4_8422_2325;
const RUN: usize = 1 << 14;

pub struct Checkpoint {
    path: PathBuf,
    /// A name and a digest for each input that a resumed run must share.
    inputs: Vec<(String, String)>,
    ranks: Communicator,
    unknowns: Places,
    cells: Places,
}

/// Where this rank's entries of a vector are in the stored one.
#[derive(Default)]
struct Places {
    total: usize,
    of_all: Vec<usize>,
    /// The place and the index of each entry that this rank owns, by place.
    of_own: Vec<(usize, usize)>,
}

/// What a checkpoint takes from the whole problem, before that is divided among ranks.
pub struct Identity {
    inputs: Vec<(String, String)>,
    spaces: [AnySpace; 2],
}

pub struct Stored {
    pub state: State,
    /// The times of the fields written so far.
    pub field_times: Vec<f64>,
}

impl Identity {
    pub fn new(problem: &Problem, plan: &Plan) -> Self {
        let mut inputs = problem.physics();
        let probes = problem
            .output
            .probes
            .iter()
            .map(|(name, at)| format!("{name} {:x?}", at.map(|x| (x as f32 + 0.0).to_bits())));
        inputs.push(("output.probes".into(), probes.collect::<Vec<_>>().join("\n")));
        Self { inputs, spaces: plan.forms.spaces().map(Clone::clone) }
    }
}

impl Places {
    /// Appends the unknowns of a space, which lives on a part of the mesh of `whole`.
    fn extend(&mut self, space: &AnySpace, whole: &AnySpace) {
        let start = self.of_all.len();
        let mut places = vec![None; whole.unknown_count()];
        let parts = 0..space.part_ranges().len();
        for unknown in parts.clone().flat_map(|part| {
            (0..whole.mesh().cell_count()).flat_map(move |cell| whole.cell_unknowns(part, cell))
        }) {
            if places[unknown].is_none() {
                places[unknown] = Some(self.total);
                self.total += 1;
            }
        }
        self.of_all.resize(start + space.unknown_count(), 0);
        for (part, cell) in
            parts.flat_map(|part| (0..space.mesh().cell_count()).map(move |cell| (part, cell)))
        {
            for (here, there) in
                space.cell_unknowns(part, cell).zip(whole.cell_unknowns(part, space.mesh().whole_cell(cell)))
            {
                self.of_all[start + here] = places[there].unwrap_or_default();
            }
        }
        self.of_own
            .extend(space.own_unknowns().map(|unknown| (self.of_all[start + unknown], start + unknown)));
        self.of_own.sort_unstable();
    }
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

    fn list(&mut self, words: impl ExactSizeIterator<Item = u64>) -> io::Result<()> {
        self.words(&Vec::from_iter([words.len() as u64].into_iter().chain(words)))
    }

    fn numbers(&mut self, numbers: &[f64]) -> io::Result<()> {
        self.list(numbers.iter().map(|number| number.to_bits()))
    }

    /// A vector of all ranks passes through rank 0 run by run, so that no rank has to hold all of it.
    fn vector(&mut self, ranks: Communicator, places: &Places, values: &[f64]) -> io::Result<()> {
        self.words(&[places.total as u64])?;
        for start in (0..places.total).step_by(RUN) {
            let [first, end] =
                [start, start + RUN].map(|place| places.of_own.partition_point(|own| own.0 < place));
            let pairs: Vec<_> = places.of_own[first..end]
                .iter()
                .flat_map(|&(place, index)| [(place - start) as f64, values[index]])
                .collect();
            let mut words = vec![0; RUN.min(places.total - start)];
            ranks
                .gather(&pairs)
                .map_err(io::Error::other)?
                .chunks(2)
                .for_each(|pair| words[pair[0] as usize] = pair[1].to_bits());
            self.words(&words)?;
        }
        Ok(())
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

    /// This rank's entries of a stored vector.
    fn vector(&mut self, places: &Places) -> Option<Vec<f64>> {
        let stored = self.list().filter(|stored| stored.len() == places.total)?;
        Some(places.of_all.iter().map(|&place| f64::from_bits(stored[place])).collect())
    }
}

impl Checkpoint {
    pub fn new(folder: &Path, identity: Identity, model: &Model) -> Result<Self> {
        let mut unknowns = Places::default();
        let mut cells = Places::default();
        model
            .forms
            .spaces()
            .into_iter()
            .zip(&identity.spaces)
            .for_each(|(space, whole)| unknowns.extend(space, whole));
        if model.permeability.is_some() {
            let whole = Space::<DG<0>>::new(identity.spaces[0].mesh())?;
            cells.extend(&model.medium.cells, &whole);
        }
        Ok(Self {
            path: folder.join("checkpoint.bin"),
            inputs: identity.inputs,
            ranks: model.ranks,
            unknowns,
            cells,
        })
    }

    pub fn write(&self, state: &State, field_times: &[f64]) -> Result<()> {
        let contents = |file: &mut dyn Write| {
            writeln!(file, "{MAGIC}{VERSION}")?;
            let mut out = Writer { file, sum: SEED };
            let TimePosition { steps, time, planned, cut, .. } = state.position;
            out.words(&[self.inputs.len() as u64])?;
            self.inputs
                .iter()
                .flat_map(|(name, digest)| [name, digest])
                .try_for_each(|text| out.list(text.bytes().map(u64::from)))?;
            out.words(&[steps as u64])?;
            out.numbers(&[
                time,
                planned,
                state.last_size,
                state.decay,
                state.travelled[0],
                state.travelled[1],
                state.produced,
            ])?;
            out.numbers(&cut.map_or(Vec::new(), |(size, end)| vec![size, end]))?;
            out.numbers(field_times)?;
            for (values, places) in [
                (&state.unknowns, &self.unknowns),
                (&state.rate, &self.unknowns),
                (&state.reference_strain, &self.cells),
            ] {
                out.vector(self.ranks, places, values)?;
            }
            out.words(&[out.sum])
        };
        match self.ranks.rank() {
            0 => Ok(poroform::io::write_atomically(&self.path, contents)?),
            _ => contents(&mut io::sink()).map_err(|cause| failure(&self.path, cause)),
        }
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
            .filter(|(sum, words)| rest.is_empty() && **sum == checksum(SEED, words))
            .ok_or_else(damaged)?;

        let mut reader = Reader(words);
        let inputs = reader.count().and_then(|count| {
            (0..count).map(|_| reader.text().zip(reader.text())).collect::<Option<Vec<_>>>()
        });
        let inputs = inputs.ok_or_else(damaged)?;
        let added = self.inputs.iter().filter(|(name, _)| inputs.iter().all(|(stored, _)| stored != name));
        let altered = inputs.iter().filter(|stored| !self.inputs.contains(stored));
        let changed: Vec<_> = altered.chain(added).map(|(name, _)| name.clone()).collect();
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
        position.time = time;
        position.planned = planned;
        position.cut = <[f64; 2]>::try_from(reader.numbers()?).ok().map(Into::into);
        let field_times = reader.numbers()?;
        let unknowns = reader.vector(&self.unknowns)?;
        let rate = reader.vector(&self.unknowns)?;
        let reference_strain = reader.vector(&self.cells)?;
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
