//! Reads a checkpoint of version 1, as `docs/results.md` describes it.

mod digests;
#[cfg(test)]
mod tests;

use poroform::TimePosition;
use poroform_kit::{Checkpoint, Input, Result};

use super::problem::Problem;
use crate::medium::spaces::whole_displacement;
use crate::physics::law::{NoLaw, Recipe};

/// `None` if it is damaged.
pub fn from_version_1(input: &Input, body: &[u8]) -> Result<Option<Checkpoint>> {
    let problem = Problem::read(input, Recipe::of::<NoLaw>())?;
    let displacements = whole_displacement(&problem.medium)?.unknown_count();
    let present = digests::of(&problem, input.probes())?;
    let read = |words: Vec<u64>| {
        let mut reader = Reader(&words);
        let changed = changed(&reader.digests()?, &present);
        reader.checkpoint(&problem, displacements, changed)
    };
    Ok(checked_words(body).and_then(read))
}

fn changed(stored: &[(String, String)], present: &[(String, String)]) -> Vec<String> {
    let altered = stored.iter().filter(|digest| !present.contains(digest));
    let added = present.iter().filter(|(name, _)| stored.iter().all(|(other, _)| other != name));
    altered.chain(added).map(|(name, _)| name.clone()).collect()
}

/// The words before the checksum, if that is right.
fn checked_words(body: &[u8]) -> Option<Vec<u64>> {
    let (words, rest) = body.as_chunks();
    let mut words: Vec<_> = words.iter().copied().map(u64::from_le_bytes).collect();
    let stored = words.pop()?;
    let add = |sum: u64, word: &u64| (sum ^ word).wrapping_mul(0x0100_0000_01b3).rotate_left(29);
    (rest.is_empty() && stored == words.iter().fold(0xcbf2_9ce4_8422_2325, add)).then_some(words)
}

struct Reader<'a>(&'a [u64]);

impl Reader<'_> {
    fn digests(&mut self) -> Option<Vec<(String, String)>> {
        (0..self.count()?).map(|_| self.text().zip(self.text())).collect()
    }

    fn checkpoint(
        &mut self,
        problem: &Problem,
        displacements: usize,
        changed: Vec<String>,
    ) -> Option<Checkpoint> {
        let mut position = TimePosition::default();
        position.steps = self.count()?;
        let [time, planned, last_step, decay, moved, pressed, produced] = self.numbers()?.try_into().ok()?;
        position.time = time;
        position.planned = planned;
        position.cut = <[f64; 2]>::try_from(self.numbers()?).ok().map(Into::into);
        let field_times = self.numbers()?;
        let [displacement, pressure] = self.fields(displacements)?;
        let [displacement_rate, pressure_rate] = self.fields(displacements)?;
        let reference_strain = self.numbers()?;
        // No program had ordered a well about.
        let controls = vec![0.0; 2 * problem.wells().len()];

        let checkpoint = Checkpoint::new(position, field_times, changed)
            .with("displacement", displacement)
            .with("pressure", pressure)
            .with("rate of displacement", displacement_rate)
            .with("rate of pressure", pressure_rate)
            .with("last step", vec![last_step])
            .with("decay of rates", vec![decay])
            .with("travel of displacement", vec![moved])
            .with("travel of pressure", vec![pressed])
            .with("produced mass", vec![produced])
            .with("well controls", controls.clone())
            .with("next well controls", controls)
            // These only describe the last step, whose row the history has. Version 1 does not know them.
            .with("outflow rate", vec![f64::NAN])
            .with("imbalance", vec![0.0; problem.medium.mesh.cell_count()]);
        Some(match problem.flow().alteration {
            Some(_) => checkpoint.with("reference strain", reference_strain),
            None => checkpoint,
        })
    }

    /// A list of displacements and then pressures. The list of another case may be too short, and is refused later.
    fn fields(&mut self, displacements: usize) -> Option<[Vec<f64>; 2]> {
        let mut displacement = self.numbers()?;
        let pressure = displacement.split_off(displacements.min(displacement.len()));
        Some([displacement, pressure])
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
