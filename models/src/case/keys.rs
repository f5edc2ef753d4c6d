//! The keys of the case format, and the check that a case has no others.

use super::error::{Origin, Span};
use super::value::Data;
use super::{Item, LISTS, Result};
use crate::values::words::{clip, suggest};

/// The keys of each table. The forms of a value, such as a random field, check their own.
const TABLES: &[(&str, &str)] = &[
    (
        "",
        "version gravity mesh discretization fluid material alteration initial boundary well time \
         solver output",
    ),
    ("mesh", "file box unit"),
    ("mesh.box", "size cells origin"),
    ("discretization", "pressure degree penalty enrich stabilize"),
    ("discretization.penalty", "interior boundary"),
    ("discretization.enrich", "contrast"),
    ("fluid", "density viscosity compressibility"),
    (
        "material",
        "region where bulk_modulus young_modulus poisson_ratio biot_coefficient grain_modulus porosity \
         permeability grain_density source",
    ),
    ("alteration", "law averaging strain_from minimum maximum"),
    ("initial", "pressure state"),
    ("boundary", "on where interior pressure outflow displacement traction load plate"),
    ("boundary.displacement", "x y z"),
    ("boundary.plate", "axis force"),
    ("well", "name at path rate pressure pressure_limit kind open radius skin"),
    ("time", "start step end growth max_step tolerance"),
    ("solver", "nonlinear linear tolerance max_iterations"),
    ("output", "probes every times"),
];

fn keys_of(table: &str) -> Option<Vec<&'static str>> {
    TABLES.iter().find(|known| known.0 == table).map(|known| known.1.split(' ').collect())
}

pub(super) fn join(table: &str, key: &str) -> String {
    if table.is_empty() { key.into() } else { format!("{table}.{key}") }
}

fn remedy(key: &str, table: &str, valid: &[&str]) -> String {
    let mut homes = TABLES.iter().filter(|known| known.1.split(' ').any(|name| name == key));
    let advice = suggest(key, "keys here", valid);
    match (homes.next(), homes.next()) {
        (Some(("", _)), None) => {
            format!("move `{key}` to the top of the file, above every [table]; {advice}")
        }
        (Some((home, _)), None) if *home != table => format!("`{key}` belongs in `{home}`; {advice}"),
        _ => advice,
    }
}

/// Checks the keys of `item`, which is the value of `table`, and of all tables within it.
pub(super) fn check(item: &Item, table: &str) -> Result<()> {
    let Some(valid) = keys_of(table) else { return Ok(()) };
    let entries = if LISTS.contains(&table) { item.one_or_many() } else { vec![item.clone()] };
    for entry in entries {
        if table == "discretization.penalty" && entry.is_word("auto") {
            continue;
        } else if !entry.is_table() {
            let example = valid.iter().take(3).map(|key| format!("{key} = …")).collect::<Vec<_>>().join(", ");
            return Err(entry.mismatch("a table", format!("give its keys by name, from {{ {example} }}")));
        }
        for (key, inner) in entry.entries()? {
            if !valid.contains(&key) {
                return Err(inner.unknown_key(key, remedy(key, table, &valid)));
            }
            check(&inner, &join(table, key))?;
        }
    }
    Ok(())
}

/// Checks a path that is being removed, and so leaves nothing for [`check`] to find.
pub(super) fn check_path(path: &[String], span: Option<&Span>) -> Result<()> {
    let mut table = String::new();
    for key in path.iter().filter(|key| key.parse::<usize>().is_err()) {
        if let Some(valid) = keys_of(&table).filter(|valid| !valid.contains(&key.as_str())) {
            let origin = Origin { key: path.join("."), span: span.cloned() };
            return Err(origin
                .error(format!("unknown key `{}`", clip(key)))
                .remedy(remedy(key, &table, &valid)));
        }
        table = join(&table, key);
    }
    Ok(())
}

/// Lists the values under `item` with their dotted keys. Small inline tables stay whole.
pub(super) fn flatten(item: &Item, table: &str, inputs: &mut Vec<(String, String)>) {
    match &item.value.data {
        Data::List(_) if LISTS.contains(&table) => {
            item.one_or_many().iter().for_each(|entry| flatten(entry, table, inputs));
        }
        Data::Table(_) if !table.contains('.') || table == "output.probes" => {
            for (key, inner) in item.entries().unwrap_or_default() {
                flatten(&inner, &join(table, key), inputs);
            }
        }
        _ => inputs.push((item.key.clone(), item.value.to_string())),
    }
}
