//! `poroform new`: commented cases to start from.

use std::io::{ErrorKind::AlreadyExists, Write};

use poroform::ErrorKind;

use super::console::table;
use crate::error::{Error, Result};
use crate::values::words::suggest;

/// Each starts with a comment line that says what it is.
const STARTERS: [(&str, &str); 5] = [
    ("terzaghi", include_str!("../../starters/terzaghi.toml")),
    ("mandel", include_str!("../../starters/mandel.toml")),
    ("footing", include_str!("../../starters/footing.toml")),
    ("depletion", include_str!("../../starters/depletion.toml")),
    ("wells", include_str!("../../starters/wells.toml")),
];

pub fn list() -> String {
    let summary = |text: &str| text.lines().next().unwrap_or_default().trim_start_matches("# ").into();
    let starters = STARTERS.iter().map(|&(name, text)| (name.into(), summary(text))).collect();
    format!("`poroform new NAME` writes NAME.toml, for one of:\n{}", table(&starters))
}

/// Writes a starter into the working folder, never over another file.
pub fn write(name: &str) -> Result<String> {
    let name = name.strip_suffix(".toml").unwrap_or(name);
    let Some((_, text)) = STARTERS.iter().find(|starter| starter.0 == name) else {
        let message = format!(
            "there is no starter {name:?}\n  help: {}",
            suggest(name, "starters", &STARTERS.map(|starter| starter.0))
        );
        return Err(Error::new(ErrorKind::InvalidInput, message));
    };
    let path = format!("{name}.toml");
    match std::fs::File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => Ok(format!("wrote {path}; run it with `poroform run {path}`")),
        Err(cause) if cause.kind() == AlreadyExists => {
            Err(Error::new(ErrorKind::InvalidInput, format!("{path} exists already; move it away first")))
        }
        Err(cause) => Err(Error::new(ErrorKind::Io, format!("cannot write {path}: {cause}"))),
    }
}
