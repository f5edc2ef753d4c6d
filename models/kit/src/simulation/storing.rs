//! Copies a simulation's state to and from checkpoints.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use poroform::AnySpace;

use super::Simulation;
use crate::checkpoint::format::{self, Stored};
use crate::checkpoint::{Checkpoint, Places, Progress, damaged, refusal};
use crate::error::Result;
use crate::model::{Model, State, Storage};

/// Where the unknowns of each section go, by its name. Sections of one space share that.
pub(super) fn places_of(state: &State, whole_cell_count: usize) -> Result<HashMap<String, Arc<Places>>> {
    let mut of_spaces: Vec<(&AnySpace, Arc<Places>)> = Vec::new();
    let mut all = HashMap::new();
    for section in &state.sections {
        let Some(space) = section.contents.space() else { continue };
        let places = match of_spaces.iter().find(|(known, _)| known.is(space)) {
            Some((_, places)) => places.clone(),
            None => Arc::new(Places::new(space, whole_cell_count)?),
        };
        of_spaces.push((space, places.clone()));
        all.insert(section.name.clone(), places);
    }
    Ok(all)
}

impl<M: Model> Simulation<M> {
    /// `rows` and `field_times` tell what the folder of results holds by now.
    pub(crate) fn write_checkpoint(&mut self, path: &Path, rows: usize, field_times: &[f64]) -> Result<()> {
        let progress = Progress { position: self.position, rows, field_times: field_times.to_vec() };
        let state = self.stepper.state();
        let places = match &mut self.places {
            Some(places) => places,
            none => none.insert(places_of(&state, self.setup.whole_cell_count)?),
        };
        let sections: Vec<_> = (state.sections.iter())
            .filter(|section| section.storage != Storage::Never)
            .map(|section| Stored {
                name: &section.name,
                values: section.values,
                places: places.get(&section.name).map(Arc::as_ref),
            })
            .collect();
        let digests = self.setup.digests.until(self.position.time);
        format::write(path, self.setup.mesh.communicator(), &digests, &progress, &sections)
    }

    pub(super) fn load(&mut self, checkpoint: &Checkpoint, path: &Path) -> Result<()> {
        let state = self.stepper.state();
        let places = self.places.insert(places_of(&state, self.setup.whole_cell_count)?);
        let is_unknown = |name: &&String| state.sections.iter().all(|section| section.name != **name);
        if let Some(name) = checkpoint
            .sections
            .iter()
            .filter(|(_, values)| !values.is_empty())
            .map(|(name, _)| name)
            .find(is_unknown)
        {
            let cause = format!("it holds `{name}`, which this model lacks");
            return Err(refusal(path, &cause, "use the program that wrote it"));
        }
        for section in state.sections {
            let Some((_, stored)) = checkpoint.sections.iter().find(|(name, _)| *name == section.name) else {
                if section.storage == Storage::Required {
                    let name = section.name;
                    self.notices
                        .push(format!("the checkpoint has no `{name}`, which starts from its initial value"));
                }
                continue;
            };
            match section.contents.space().zip(places.get(&section.name)) {
                Some((space, places)) if stored.len() == places.total => {
                    places.read().for_each(|(place, unknown)| section.values[unknown] = stored[place]);
                    space.synchronize(section.values);
                }
                Some((space, _)) => read_uncut(space, stored, section.values, self.setup.whole_cell_count)?
                    .ok_or_else(|| damaged(path))?,
                None if stored.len() == section.values.len() => section.values.copy_from_slice(stored),
                None => return Err(damaged(path)),
            }
        }
        Ok(())
    }
}

/// Collective. Reads a section that was stored before its space was cut, so that both sides have the one value. None if it is no such section.
fn read_uncut(
    space: &AnySpace,
    stored: &[f64],
    values: &mut [f64],
    whole_cell_count: usize,
) -> Result<Option<()>> {
    let whole = space.whole()?;
    let places = Places::new(&whole, whole_cell_count)?;
    if places.total != stored.len() {
        return Ok(None);
    }
    let mut uncut = vec![0.0; whole.unknown_count()];
    places.read().for_each(|(place, unknown)| uncut[unknown] = stored[place]);
    whole.synchronize(&mut uncut);
    for part in 0..space.part_ranges().len() {
        for cell in 0..space.mesh().cell_count() {
            for (own, other) in space.cell_slots(part, cell).zip(whole.cell_unknowns(part, cell)) {
                own.into_iter().for_each(|own| values[own] = uncut[other]);
            }
        }
    }
    Ok(Some(()))
}
