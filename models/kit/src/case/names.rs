//! Checks that a case has no keys but its model's, and no two that are rivals.

use std::path::PathBuf;

use super::error::{Origin, Span};
use super::value::Data;
use super::{Item, Result};
use crate::keys::Schema;
use crate::values::words::{clip, join, suggest};

fn remedy(schema: &Schema, name: &str, table: &str) -> String {
    let advice = suggest(name, "keys here", &schema.names_in(table));
    let mut homes: Vec<_> = schema.keys().iter().map(|key| key.parent()).chain([""]).collect();
    homes.sort_unstable();
    homes.dedup();
    homes.retain(|home| schema.names_in(home).contains(&name));
    match homes[..] {
        [""] => format!("move `{name}` to the top of the file, above every [table]; {advice}"),
        [home] => format!("`{name}` belongs in `{home}`; {advice}"),
        _ => advice,
    }
}

/// Checks the keys of `item`, which is the value of `table`, and of all tables within it. The forms of a value,
/// such as a random field, check their own.
pub(super) fn check(schema: &Schema, item: &Item, table: &str) -> Result<()> {
    let valid = schema.names_in(table);
    let words = schema.get(table).map_or(&[][..], |key| key.words);
    if valid.is_empty() || words.iter().any(|word| item.is_word(word)) {
        return Ok(());
    }
    for entry in if schema.is_list(table) { item.one_or_many() } else { vec![item.clone()] } {
        if !entry.is_table() {
            let example = valid.iter().take(3).map(|key| format!("{key} = …")).collect::<Vec<_>>().join(", ");
            return Err(entry.mismatch("a table", format!("give its keys by name, from {{ {example} }}")));
        }
        for (name, inner) in entry.entries()? {
            if !valid.contains(&name) {
                return Err(inner.unknown_key(name, remedy(schema, name, table)));
            }
            let path = join(table, name);
            // Rival conditions may stand in different entries, so they are compared facet by facet.
            let rival = schema.get(&path).and_then(|key| key.rival).filter(|_| table != "boundary");
            rival
                .and_then(|rival| rival.rsplit('.').next())
                .map_or(Ok(()), |rival| entry.refuse_both(rival, name))?;
            check(schema, &inner, &path)?;
        }
    }
    Ok(())
}

/// Checks a path that is being removed, and so leaves nothing for [`check`] to find.
pub(super) fn check_path(schema: &Schema, path: &[String], span: Option<&Span>) -> Result<()> {
    let mut table = String::new();
    for name in path.iter().filter(|name| name.parse::<usize>().is_err()) {
        let valid = schema.names_in(&table);
        if !valid.is_empty() && !valid.contains(&name.as_str()) {
            let origin = Origin { key: path.join("."), span: span.cloned() };
            return Err(origin
                .error(format!("unknown key `{}`", clip(name)))
                .remedy(remedy(schema, name, &table)));
        }
        table = join(&table, name);
    }
    Ok(())
}

/// Lists the values under `item` with their dotted keys. Small inline tables stay whole.
pub(super) fn flatten(schema: &Schema, item: &Item, table: &str, inputs: &mut Vec<(String, String)>) {
    match &item.value.data {
        Data::List(_) if schema.is_list(table) => {
            item.one_or_many().iter().for_each(|entry| flatten(schema, entry, table, inputs));
        }
        Data::Table(_)
            if !table.contains('.') || ["output.probes", "output.lines", "mesh.grid"].contains(&table) =>
        {
            for (key, inner) in item.entries().unwrap_or_default() {
                flatten(schema, &inner, &join(table, key), inputs);
            }
        }
        _ => inputs.push((item.key.clone(), item.value.to_string())),
    }
}

/// Lists the files that are named under `item`. Meshes and tables of every kind name theirs by the key `file`.
pub(super) fn add_files(item: &Item, files: &mut Vec<PathBuf>) {
    files.extend(item.get("file").and_then(|name| name.file().ok()));
    if item.is_list() {
        item.one_or_many().iter().for_each(|inner| add_files(inner, files));
    } else if item.is_table() {
        item.entries().unwrap_or_default().iter().for_each(|(_, inner)| add_files(inner, files));
    }
}
