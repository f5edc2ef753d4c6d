//! The keys as a JSON Schema, with which editors complete and check case files.

use std::ops::Bound;

use serde_json::{Map, Value, json};

use super::{Choices, Key, Kind, Presence, Schema, reference};
use crate::values::cell_table::Decimal;
use crate::values::dates::DateOrder;
use crate::values::words::join;

pub fn document(schema: &Schema, title: &str) -> String {
    let mut root = table(schema, "");
    root["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    root["title"] = title.into();
    root["definitions"] = definitions();
    format!("{root:#}")
}

fn definitions() -> Value {
    let constant = json!({ "type": ["number", "string"] });
    let text = json!({ "type": "string" });
    let file = json!({
        "type": "object",
        "properties": {
            "file": text, "time": text, "column": constant, "unit": text, "time_unit": text,
            "decimal": { "enum": Decimal::WORDS.words() },
            "date_order": { "enum": DateOrder::WORDS.words() },
        },
        "required": ["file", "column"],
        "additionalProperties": false,
    });
    let rows = json!({ "anyOf": [{ "type": "array" }, file] });
    json!({
        "in_time": { "type": "object", "properties": { "table": rows, "steps": rows }, "additionalProperties": false },
        "per_cell": { "anyOf": [file, {
            "type": "object",
            "properties": { "array": text, "component": { "type": "integer" }, "unit": text, "min": constant },
            "required": ["array"],
            "additionalProperties": false,
        }, {
            "type": "object",
            "properties": {
                "random": { "enum": ["normal", "lognormal"] },
                "mean": constant, "variance": constant, "min": constant, "max": constant,
                "seed": { "type": "integer" },
                "correlation_length": {},
            },
            "required": ["random", "mean", "variance"],
            "additionalProperties": false,
        }] },
    })
}

fn table(schema: &Schema, path: &str) -> Value {
    let mut properties = Map::new();
    let mut required = Vec::new();
    for name in schema.names_in(path) {
        let inner = join(path, name);
        let key = schema.get(&inner);
        // A later material may leave out what an earlier one gives.
        if key.is_some_and(|key| schema.is_required(key)) && path != "material" {
            required.push(name);
        }
        properties
            .insert(name.into(), key.map_or_else(|| table(schema, &inner), |key| described(schema, key)));
    }
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn described(schema: &Schema, key: &Key) -> Value {
    let mut value = of_key(schema, key);
    let values = reference::values(key);
    let sentences =
        [key.description().to_owned(), if values.is_empty() { values } else { format!("Values: {values}.") }];
    value["description"] = sentences.join(" ").trim().into();
    match (key.presence, key.kind) {
        (Presence::First, Kind::Choice(choices)) => {
            value["default"] = choices.words().first().copied().into()
        }
        (Presence::First, _) => value["default"] = false.into(),
        (Presence::Default(default), Kind::Count) => value["default"] = (default as u64).into(),
        (Presence::Default(default), _) => value["default"] = default.into(),
        _ => {}
    }
    value
}

fn of_key(schema: &Schema, key: &Key) -> Value {
    let list = |items: Value| json!({ "type": "array", "items": items });
    let one_or_many = |item: Value| json!({ "anyOf": [item.clone(), list(item)] });
    match key.kind {
        Kind::Number => number(key),
        Kind::Count => bounded(key, "integer"),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Switch => json!({ "anyOf": [{ "type": "boolean" }, number(key)] }),
        Kind::Name => json!({ "type": ["string", "integer"] }),
        Kind::Choice(choices) => json!({ "enum": choices.words() }),
        Kind::Vector | Kind::Point => one_or_many(number(key)),
        Kind::Tensor => one_or_many(one_or_many(number(key))),
        Kind::Polyline => list(list(number(key))),
        Kind::Formula(_) => json!({ "type": ["string", "number"], "examples": key.words }),
        Kind::Table if key.words.is_empty() => table(schema, key.path),
        Kind::Table => {
            let word = |word: &&str| word.parse::<bool>().map_or(Value::from(*word), Value::from);
            json!({ "anyOf": [table(schema, key.path), { "enum": Vec::from_iter(key.words.iter().map(word)) }] })
        }
        Kind::List => one_or_many(table(schema, key.path)),
        Kind::Own | Kind::Selector | Kind::Moment => json!({}),
    }
}

/// Text is a number with a unit, or a formula.
fn number(key: &Key) -> Value {
    let mut forms = vec![bounded(key, "number"), json!({ "type": "string" })];
    if key.timing.is_some() {
        forms.push(json!({ "$ref": "#/definitions/in_time" }));
    }
    if key.table_name() == "material" || key.is_per_cell {
        forms.push(json!({ "$ref": "#/definitions/per_cell" }));
    }
    json!({ "anyOf": forms })
}

fn bounded(key: &Key, kind: &str) -> Value {
    let mut value = json!({ "type": kind });
    let sides =
        [(key.range.low, "minimum", "exclusiveMinimum"), (key.range.high, "maximum", "exclusiveMaximum")];
    for (bound, included, excluded) in sides {
        match bound {
            Bound::Included(limit) => value[included] = limit.into(),
            Bound::Excluded(limit) => value[excluded] = limit.into(),
            Bound::Unbounded => {}
        }
    }
    value
}
