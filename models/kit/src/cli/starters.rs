//! `new`: commented cases to start from.

use std::io::Write;
use std::path::Path;

use poroform::ErrorKind;

use super::console::table;
use crate::error::{Error, Result};
use crate::keys::{Schema, reference};
use crate::model::Model;
use crate::values::words::suggest;

/// The name and the text of each: the model's own, or else a template of its keys.
fn starters<M: Model>() -> Vec<(&'static str, String)> {
    match M::STARTERS {
        [] => vec![(M::NAME, reference::template(&Schema::new(M::KEYS), M::ABOUT))],
        own => own.iter().map(|&(name, text)| (name, text.into())).collect(),
    }
}

pub fn list<M: Model>() -> String {
    let summary = |text: &str| text.lines().next().unwrap_or_default().trim_start_matches("# ").into();
    let lines = starters::<M>().iter().map(|(name, text)| (name.to_string(), summary(text))).collect();
    format!("`{} new NAME` writes NAME.toml, for one of:\n{}", M::NAME, table(&lines))
}

/// Writes a starter into the working folder, never over another file.
pub fn write<M: Model>(name: &str) -> Result<String> {
    let name = name.strip_suffix(".toml").unwrap_or(name);
    let starters = starters::<M>();
    let Some((_, text)) = starters.iter().find(|(known, _)| *known == name) else {
        let names: Vec<_> = starters.iter().map(|(name, _)| *name).collect();
        let message = format!("there is no starter {name:?}\n  help: {}", suggest(name, "starters", &names));
        return Err(Error::new(ErrorKind::InvalidInput, message));
    };
    let case = format!("{name}.toml");
    let others =
        M::STARTER_FILES.iter().filter(|(starter, ..)| *starter == name).map(|&(_, path, text)| (path, text));
    let files: Vec<_> = std::iter::once((case.as_str(), text.as_str())).chain(others).collect();
    if let Some((path, _)) = files.iter().find(|(path, _)| Path::new(path).exists()) {
        return Err(Error::new(
            ErrorKind::InvalidInput,
            format!("{path} exists already; move it away first"),
        ));
    }
    for (path, text) in &files {
        let written = std::fs::File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|cause| Error::new(ErrorKind::Io, format!("cannot write {path}: {cause}")))?;
    }
    let paths = Vec::from_iter(files.iter().map(|(path, _)| *path)).join(" and ");
    Ok(format!("wrote {paths}; run it with `{} run {case}`", M::NAME))
}
