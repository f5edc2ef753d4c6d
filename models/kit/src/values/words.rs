//! Matching names as people type them, and wording the messages about them.

use unicode_normalization::UnicodeNormalization;

/// A name with its accents and spaces in one encoding.
pub(crate) fn compose(name: &str) -> String {
    name.trim().nfkc().collect()
}

/// A name without its case, spacing and word separators, and with accents in one encoding.
pub(crate) fn fold(name: &str) -> String {
    let kept = name.nfkc().filter(|&c| !c.is_whitespace() && !"_-".contains(c));
    kept.flat_map(char::to_lowercase).collect()
}

/// The valid name that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = fold(&clip(name));
    let scored = valid.into_iter().map(|candidate| {
        let folded = fold(&clip(candidate));
        let part = name.len().min(folded.len()) >= 4 && (folded.contains(&name) || name.contains(&folded));
        let score = strsim::normalized_damerau_levenshtein(&name, &folded);
        (if part { 0.5 + score / 2.0 } else { score }, candidate)
    });
    scored.filter(|s| s.0 >= 0.6).min_by(|a, b| b.0.total_cmp(&a.0)).map(|s| s.1)
}

/// A remedy for an unknown name: the nearest one, if any is near, and then all of them.
pub(crate) fn suggest(name: &str, kind: &str, valid: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 60;
    let valid = valid.iter().map(AsRef::as_ref);
    let mut names: Vec<String> = valid.clone().take(SHOWN).map(|name| format!("`{}`", clip(name))).collect();
    if valid.len() > SHOWN {
        names.push(format!("and {} more", valid.len() - SHOWN));
    }
    match nearest(name, valid) {
        _ if names.is_empty() => format!("there are no {kind}"),
        Some(near) => format!("did you mean `{}`? The {kind} are {}", clip(near), names.join(", ")),
        None => format!("the {kind} are {}", names.join(", ")),
    }
}

/// The start of a user's text, short enough to quote in a message.
pub fn clip(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A number to nine digits, with an exponent only where that reads better.
pub fn figure(value: f64) -> String {
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// Coordinates in brackets.
pub fn point(x: &[f64]) -> String {
    format!("({})", x.iter().map(|&x| figure(x)).collect::<Vec<_>>().join(", "))
}

/// A [`figure`] of so many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    figure(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// A whole number, with a comma between thousands.
pub fn count(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}

/// The dotted path of a key within a table, whose own path is empty at the top level.
pub(crate) fn join(table: &str, key: &str) -> String {
    if table.is_empty() { key.into() } else { format!("{table}.{key}") }
}
