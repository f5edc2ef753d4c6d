//! Pieces of the page. Each takes plain text, escapes it, and keeps to a size.

use crate::plot::{escape, shorten};

/// Rows beyond these are folded away.
const OPEN_ROWS: usize = 40;

/// Markup for at most `limit` characters of text.
pub(super) fn text(text: &str, limit: usize) -> String {
    escape(&shorten(text, limit))
}

/// A heading over markup, or nothing if there is none.
pub(super) fn section(heading: &str, body: &str) -> String {
    if body.is_empty() {
        String::new()
    } else {
        format!("<section><h2>{}</h2>\n{body}</section>\n", escape(heading))
    }
}

pub(super) fn list(items: &[String], budget: usize) -> String {
    let rows = items.iter().map(|item| format!("<li>{}</li>", text(item, 1000)));
    folded(rows, 8, budget, |rows| format!("<ul>{rows}</ul>"))
}

pub(super) fn pairs(pairs: &[(String, String)], budget: usize) -> String {
    let row = |(key, value): &(String, String)| {
        format!("<tr><th>{}</th><td>{}</td></tr>\n", text(key, 200), text(value, 1000))
    };
    folded(pairs.iter().map(row), OPEN_ROWS, budget, |rows| format!("<table class=\"pairs\">{rows}</table>"))
}

/// A table whose rows each have a name and some numbers.
pub(super) fn numbers(
    headings: &[String],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    budget: usize,
) -> String {
    let head: String =
        headings.iter().map(|name| format!("<th scope=\"col\">{}</th>", escape(name))).collect();
    let row = |cells: Vec<String>| {
        let values: String = cells[1..].iter().map(|cell| format!("<td>{}</td>", escape(cell))).collect();
        format!("<tr><th>{}</th>{values}</tr>\n", text(&cells[0], 100))
    };
    folded(rows.map(row), 12, budget, |rows| {
        format!("<table class=\"numbers\"><tr>{head}</tr>{rows}</table>")
    })
}

/// Shows the first rows, folds away as many more as fit in `budget` bytes, and counts the rest.
fn folded(
    rows: impl ExactSizeIterator<Item = String>,
    open: usize,
    budget: usize,
    wrap: impl Fn(String) -> String,
) -> String {
    let count = rows.len();
    let mut bytes = 0;
    let fits = |row: &String| {
        bytes += row.len();
        bytes <= budget
    };
    let rows: Vec<_> = rows.take_while(fits).collect();
    let (first, more) = rows.split_at(open.min(rows.len()));
    let mut markup = if first.is_empty() { String::new() } else { wrap(first.concat()) };
    if !more.is_empty() {
        markup +=
            &format!("<details><summary>{} more</summary>{}</details>", more.len(), wrap(more.concat()));
    }
    if rows.len() < count {
        markup += &format!("<p>A further {} are left out to keep this page small.</p>", count - rows.len());
    }
    markup
}
