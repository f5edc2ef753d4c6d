//! Reads a checkpoint, and refuses one that was written for another case.

use std::path::Path;

use crate::checkpoint::{Checkpoint, Inputs, damaged, format, refusal};
use crate::error::Result;
use crate::input::{Input, Pairs, Setup};
use crate::model::Model;
use crate::values::words::figure;

/// The release that wrote checkpoints of version 2 put a deck's corners elsewhere.
const RESHAPED: &str =
    "the deck's throws, gaps or pinch-outs are now closed differently than when the checkpoint was written";

/// The input that a checkpoint goes on with. One that was stored with a plain burden keeps that.
pub(super) fn input_for<M: Model>(path: &Path, input: Input) -> Result<Input> {
    if !input.has_fitted_burden() {
        return Ok(input);
    }
    match format::read(path, |body| M::migrate(&input, body))?.map(|checkpoint| checkpoint.inputs) {
        Some(Inputs::SoFar(stored)) if stored.contains(&input.mesh_digest()) => Ok(input),
        Some(_) => input.with_plain_burden(),
        None => Ok(input),
    }
}

/// None if there is no such file.
pub(super) fn read_checkpoint<M: Model>(
    path: &Path,
    input: &Input,
    setup: &mut Setup,
) -> Result<Option<Checkpoint>> {
    let Some(mut checkpoint) = format::read(path, |body| M::migrate(input, body))? else { return Ok(None) };
    let time = checkpoint.progress.position.time;
    // An earlier release may have held a key fixed that is free now.
    let may_change = |name: &String| M::KEYS.iter().any(|key| key.may_change && key.path == name);
    let differing = |stored: &Pairs, present: &Pairs| {
        Vec::from_iter(differing(stored, present).into_iter().filter(|name| !may_change(name)))
    };
    let mut changed = match &checkpoint.inputs {
        Inputs::SoFar(stored) => differing(stored, &setup.digests.until(time)),
        Inputs::WholeTables(stored) => {
            let mut changed = differing(stored, &input.digests_of_whole_tables()?);
            // The digests of materials and boundaries still hold the cells and their order to those of the run.
            let is_reshaped =
                input.has_reshaped_mesh() && changed.extract_if(.., |name| name == "mesh").count() > 0;
            let changed = but_for_appended_rows(changed, input, time, |view, changed| {
                // Only the model knows in which cells it reads a material.
                if changed.iter().any(|name| name.starts_with("material.") && setup.digests.has_tables(name))
                {
                    M::check(view)?;
                }
                Ok(differing(stored, &view.digests_of_whole_tables()?))
            })?;
            if is_reshaped && !changed.is_empty() {
                let cause = format!("{RESHAPED}, and the case differs in {}", changed.join(", "));
                return Err(refusal(
                    path,
                    &cause,
                    "undo any change to the case, or start afresh without --resume",
                ));
            }
            checkpoint.is_mesh_reshaped = is_reshaped;
            setup
                .notices
                .extend(is_reshaped.then(|| format!("{RESHAPED}; the state is carried over cell by cell")));
            changed
        }
        Inputs::Changed(changed) => but_for_appended_rows(changed.clone(), input, time, |view, _| {
            match format::read(path, |body| M::migrate(view, body))? {
                Some(Checkpoint { inputs: Inputs::Changed(changed), .. }) => Ok(changed),
                _ => Err(damaged(path)),
            }
        })?,
    };
    changed.retain(|name| !may_change(name));
    let is_earlier = !matches!(checkpoint.inputs, Inputs::SoFar(_));
    refuse_changes(changed, path, setup, time, is_earlier)?;
    if time > setup.time.end() * (1.0 + 1e-12) {
        let cause = format!("the run has reached t = {time} s, which is past time.end");
        return Err(refusal(path, &cause, "set a later time.end, or run without --resume"));
    }
    Ok(Some(checkpoint))
}

/// The names of the digests that were altered, removed or added.
fn differing(stored: &Pairs, present: &Pairs) -> Vec<String> {
    let altered = stored.iter().filter(|digest| !present.contains(digest));
    let added = present.iter().filter(|(name, _)| stored.iter().all(|(other, _)| other != name));
    altered.chain(added).map(|(name, _)| name.clone()).collect()
}

/// Takes out of `changed` the inputs that match once their tables are cut short after `time`. `compare` gets such a
/// view of the case and the names still in doubt, and gives those that differ in it.
fn but_for_appended_rows(
    mut changed: Vec<String>,
    input: &Input,
    time: f64,
    compare: impl Fn(&Input, &[String]) -> Result<Vec<String>>,
) -> Result<Vec<String>> {
    if changed.is_empty() || changed.iter().any(|name| name == "mesh") {
        return Ok(changed);
    }
    for view in input.with_shorter_tables(&changed, time)? {
        // Tables with which the case is not valid were not those of the run.
        let Ok(differing) = compare(&view, &changed) else { continue };
        changed.retain(|name| differing.contains(name));
        if changed.is_empty() {
            break;
        }
    }
    Ok(changed)
}

fn refuse_changes(
    mut changed: Vec<String>,
    path: &Path,
    setup: &Setup,
    time: f64,
    is_earlier: bool,
) -> Result<()> {
    if changed.is_empty() {
        return Ok(());
    }
    // Another mesh changes every value that lives on it.
    if changed.iter().any(|name| name == "mesh") {
        changed = vec!["mesh".into()];
    }
    let cause = format!("the case differs from the one it was written for, in {}", changed.join(", "));
    let mut remedy =
        String::from("undo that change, or start afresh: without --resume, or with another --out");
    if changed.iter().any(|name| setup.digests.has_tables(name)) {
        remedy += &format!(
            ". A table may differ only after t = {} s; a linear `table` that ended earlier needs a row there, with \
             its last value",
            figure(time)
        );
    }
    if is_earlier {
        remedy +=
            ". If nothing was changed, an earlier release misread a file of this case; see the changelog";
    }
    Err(refusal(path, &cause, &remedy))
}
