//! `new`: commented cases to start from.

use std::io::{ErrorKind::AlreadyExists, Write};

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
    let path = format!("{name}.toml");
    match std::fs::File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => Ok(format!("wrote {path}; run it with `{} run {path}`", M::NAME)),
        Err(cause) if cause.kind() == AlreadyExists => {
            Err(Error::new(ErrorKind::InvalidInput, format!("{path} exists already; move it away first")))
        }
        Err(cause) => Err(Error::new(ErrorKind::Io, format!("cannot write {path}: {cause}"))),
    }
}
