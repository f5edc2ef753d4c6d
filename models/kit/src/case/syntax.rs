//! From TOML text, and from the looser text of a `--set` flag, to values that know their place.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{InputError, Origin, Span};
use super::value::{Data, Value};

/// The most keys in a dotted path, and the deepest nesting of a flag's value.
const MAX_DEPTH: usize = 16;

/// Parses a whole document.
pub(super) fn parse_document(whole: &Span) -> Result<Value, InputError> {
    let text = &whole.document.text;
    let table = DeTable::parse(text).map_err(|error| {
        let bytes = error.span().unwrap_or(0..0);
        let start = text.get(..bytes.start).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
        let line = text[start..].lines().next().unwrap_or("");
        let (cause, remedy) = match error.message() {
            message if message.contains("recurs") => {
                ("arrays and tables are past the nesting limit of 80 levels".into(), "remove brackets")
            }
            message => (format!("invalid TOML: {message}"), syntax_remedy(message, line)),
        };
        Origin::from(whole.part(bytes)).error(cause).remedy(remedy)
    })?;
    let mut root =
        convert(Spanned::new(0..0, DeValue::Table(table.into_inner())), &|bytes| whole.part(bytes));
    root.span = Some(whole.clone());
    Ok(root)
}

fn syntax_remedy(message: &str, line: &str) -> &'static str {
    if message.contains("duplicate") {
        "give each key and table once; entries that repeat have double brackets, as in [[material]]"
    } else if line.starts_with("```") {
        "remove the lines of backticks, which only fence the text on the page that it was copied from"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes, not a word processor's"
    } else if line.contains('\\') {
        "write paths with `/`, or in single quotes"
    } else {
        "write `key = value`, with numbers like 0.5 or 2e9, and names, formulas and units in quotes: \"2 GPa\""
    }
}

fn convert(value: Spanned<DeValue>, place: &dyn Fn(Range<usize>) -> Span) -> Value {
    let span = Some(place(value.span()));
    let data = match value.into_inner() {
        DeValue::Boolean(flag) => Data::Flag(flag),
        DeValue::String(text) => Data::Text(text.into_owned()),
        DeValue::Datetime(date) => Data::Text(format!("date {date}")),
        DeValue::Float(number) => Data::Number(number.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Integer(number) => match i64::from_str_radix(number.as_str(), number.radix()) {
            Ok(number) => Data::Integer(number),
            Err(_) if number.radix() == 10 => Data::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            Err(_) => Data::Number(f64::NAN),
        },
        DeValue::Array(items) => Data::List(items.into_iter().map(|item| convert(item, place)).collect()),
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.into_iter().collect();
            entries.sort_by_key(|(key, _)| key.span().start);
            let entries = entries.into_iter().map(|(key, value)| {
                let value = Value { key_span: Some(place(key.span())), ..convert(value, place) };
                (key.into_inner().into_owned(), value)
            });
            Data::Table(entries.collect())
        }
    };
    Value { data, span, key_span: None }
}

/// Splits at each `separator` that is outside quotes and brackets.
fn split_outside(text: &str, separator: char, most: usize) -> impl Iterator<Item = &str> {
    let mut quote = None;
    let mut depth = 0;
    let pieces = text.splitn(most, move |c| {
        match (quote, c) {
            (Some(open), _) if open == c => quote = None,
            (None, '"' | '\'') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == separator && quote.is_none() && depth == 0
    });
    pieces.map(str::trim)
}

fn split_assignment(text: &str) -> Option<(&str, &str)> {
    let mut halves = split_outside(text, '=', 2);
    halves.next().zip(halves.next())
}

/// The keys of a dotted path.
pub(super) fn parse_path(path: &str, origin: &Origin) -> Result<Vec<String>, InputError> {
    let keys = split_outside(path, '.', usize::MAX).map(|key| key.trim_matches(['"', '\'']).to_owned());
    let keys: Vec<_> = keys.collect();
    if keys.len() > MAX_DEPTH || keys.iter().any(String::is_empty) {
        return Err(origin
            .error("this is not a key")
            .remedy("write a dotted path, such as material.0.porosity"));
    }
    Ok(keys)
}

/// The path and value of `KEY=VALUE`, and the place of the flag. The bare word `none` gives no value.
pub(super) fn parse_setting(setting: &str) -> Result<(Vec<String>, Option<Value>, Span), InputError> {
    const FLAG: &str = "--set ";
    let span = Span::whole(None, format!("{FLAG}{setting}")).part(FLAG.len()..FLAG.len() + setting.len());
    let origin = Origin::from(span.clone());
    let Some((path, text)) = split_assignment(setting).filter(|(_, text)| !text.is_empty()) else {
        return Err(origin.error("the setting has no value").remedy("write KEY=VALUE, such as time.end=100"));
    };
    let value = loose_value(text, &span, 0).ok_or_else(|| {
        origin
            .error("cannot read the value")
            .remedy("match its quotes and brackets, and quote it for the shell")
    })?;
    Ok((parse_path(path, &origin)?, (text != "none").then_some(value), span))
}

/// A TOML value in which text needs no quotes, since shells remove them: `[left, right]`, `2 GPa`.
fn loose_value(text: &str, span: &Span, depth: usize) -> Option<Value> {
    let inside = |open, close| {
        let inner = text.strip_prefix(open)?.strip_suffix(close)?;
        Some(split_outside(inner, ',', usize::MAX).filter(|piece| !piece.is_empty()))
    };
    let strict = DeValue::parse(text).ok().filter(|value| !value.get_ref().is_datetime());
    let data = if let Some(value) = strict {
        convert(value, &|_| span.clone()).data
    } else if depth == MAX_DEPTH {
        return None;
    } else if let Some(items) = inside('[', ']') {
        Data::List(items.map(|item| loose_value(item, span, depth + 1)).collect::<Option<_>>()?)
    } else if let Some(entries) = inside('{', '}') {
        let mut table = Value::table();
        for entry in entries {
            let (key, value) = split_assignment(entry)?;
            table = table.with(key.trim_matches(['"', '\'']), loose_value(value, span, depth + 1)?);
        }
        table.data
    } else if text.starts_with(['[', '{', '"', '\'']) {
        return None;
    } else {
        Data::Text(text.into())
    };
    Some(Value { data, span: Some(span.clone()), key_span: Some(span.clone()) })
}
