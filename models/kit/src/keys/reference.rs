//! The keys for people: as the tables of a reference, and as a template for a case.

use super::{Key, Kind, Presence, Schema};
use crate::values::words::figure;

/// A section for each table, in Markdown.
pub fn markdown(schema: &Schema) -> String {
    let section = |table: &str| {
        let heading =
            if table.is_empty() { "Top level".into() } else { format!("`{}`", header(schema, table)) };
        let mut text = format!("### {heading}\n\n");
        let about = schema.get(table).map_or("", Key::description);
        if !about.is_empty() {
            text += &format!("{about}\n\n");
        }
        text += "| Key | Meaning | Values | Default |\n|---|---|---|---|\n";
        for key in schema.keys_of(table) {
            let cells = [
                format!("`{}`", key.inner_path()),
                key.description().into(),
                values(key),
                default(schema, key),
            ];
            text += &format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
        }
        text
    };
    Vec::from_iter(schema.tables().into_iter().map(section)).join("\n")
}

/// A case with the required keys filled in, and the others as comments.
pub fn template(schema: &Schema, about: &str) -> String {
    let mut text = format!("# {about}\n");
    for table in schema.tables() {
        // A repeated table of the model's own has no entries to begin with.
        let is_left_out = schema.get(table).is_some_and(|key| !["material", "boundary"].contains(&key.path));
        let mark = if is_left_out { "# " } else { "" };
        if !table.is_empty() {
            text += &format!("\n{mark}{}\n", header(schema, table));
        }
        for key in schema.keys_of(table).filter(|key| !matches!(key.kind, Kind::Table)) {
            let is_in_optional_table = key.parent() != table && key.parent() != "mesh.box";
            let is_required =
                key.presence == Presence::Required && key.rival.is_none() && !is_in_optional_table
                    || key.path == "time.step";
            let mark = if is_required || key.path == "boundary.on" { mark } else { "# " };
            let unit = if key.measure.symbol().is_empty() {
                String::new()
            } else {
                format!(" In {}.", key.measure.symbol())
            };
            text += &format!(
                "{mark}{} = {}  # {}{unit}\n",
                key.inner_path(),
                key.example_text(),
                key.description()
            );
        }
    }
    text
}

fn header(schema: &Schema, table: &str) -> String {
    if schema.is_list(table) { format!("[[{table}]]") } else { format!("[{table}]") }
}

fn quoted(words: &[&str], mark: &str) -> Vec<String> {
    words.iter().map(|word| format!("`{mark}{word}{mark}`")).collect()
}

/// The kind, the unit and the range of a key's value.
pub fn values(key: &Key) -> String {
    let mut parts = match key.kind {
        Kind::Own | Kind::Selector if key.measure.symbol().is_empty() => {
            vec![format!("such as `{}`", key.example_text())]
        }
        Kind::Number | Kind::Own | Kind::Selector => Vec::new(),
        Kind::Moment => vec!["a time or a date".into()],
        Kind::Count => vec!["a whole number".into()],
        Kind::Flag => vec!["`true` or `false`".into()],
        Kind::Switch => vec!["`true`, `false` or a number".into()],
        Kind::Name => vec!["text, unique among the entries".into()],
        Kind::Choice(choices) => quoted(&choices.words(), "\""),
        Kind::Vector => vec!["a vector".into()],
        Kind::Tensor => vec!["a scalar, a diagonal or a symmetric tensor".into(), "positive definite".into()],
        Kind::Point => vec!["a point".into()],
        Kind::Polyline => vec!["a list of points".into()],
        Kind::Formula(variables) => vec![format!("a formula in {}", quoted(variables, "").join(" and "))],
        Kind::Table | Kind::List => vec!["a table".into()],
    };
    parts.extend(quoted(key.words, if key.words.contains(&"true") { "" } else { "\"" }));
    let volume = if key.density.is_some() { " or as a volume" } else { "" };
    parts.push(format!("{}{volume}", key.measure.symbol()));
    parts.push(key.range.wording());
    if let Some(law) = key.law {
        parts.push(format!("or a formula in {}", quoted(law.variables, "").join(" and ")));
        parts.extend(quoted(law.names, "\"").into_iter().map(|name| format!("or {name}")));
    }
    parts.retain(|part| !part.is_empty());
    let varies = match (key.is_in_space, key.timing.is_some()) {
        (true, true) => "; in position and time",
        (true, false) if key.is_per_cell => "; in position, or for each cell",
        (true, false) => "; in position",
        (false, true) => "; in time",
        (false, false) => "",
    };
    if parts.is_empty() {
        parts.push("a number".into());
    }
    parts.join(", ") + varies
}

fn default(schema: &Schema, key: &Key) -> String {
    let rival = schema.rival_of(key).map(Key::inner_path);
    match (key.presence, key.kind, rival) {
        (Presence::Required, _, None) => "required".into(),
        (Presence::Required, _, Some(rival)) => format!("this or `{rival}`"),
        (Presence::Optional(absence), _, None) => absence.into(),
        (Presence::Optional(absence), _, Some(rival)) => format!("{absence}; not with `{rival}`"),
        (Presence::First, Kind::Choice(_), _) => format!("`{}`", key.example_text()),
        (Presence::First, ..) => "`false`".into(),
        (Presence::Default(value), ..) => figure(value),
    }
}

impl Key {
    pub(crate) fn example_text(&self) -> String {
        match (self.example, self.kind, self.presence) {
            (Some(example), ..) => example.into(),
            (_, Kind::Choice(choices), _) => format!("{:?}", choices.words().first().unwrap_or(&"")),
            (_, Kind::Flag | Kind::Switch, _) => "true".into(),
            (_, Kind::Name, _) => "\"first\"".into(),
            (_, Kind::Vector | Kind::Point, _) => "[0, 0]".into(),
            (_, Kind::Polyline, _) => "[[0, 0], [1, 1]]".into(),
            (.., Presence::Default(value)) => figure(value),
            _ => ["1", "0.1", "-1"]
                .into_iter()
                .find(|text| text.parse().is_ok_and(|value| self.range.objection(value).is_none()))
                .unwrap_or("0")
                .into(),
        }
    }
}
