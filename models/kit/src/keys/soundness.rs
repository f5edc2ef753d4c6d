//! Finds mistakes in a model's declarations, which would otherwise be ignored.

use super::{AXISYMMETRIC, Key, Kind, Presence};
use crate::values::formula;

/// The kit may gain keys in these, so a model has none there.
const RESERVED: [&str; 3] = ["mesh", "time", "version"];

/// What is wrong with the first faulty one of a model's own keys. `all` has the kit's too.
pub fn first_fault(own: &[Key], all: &[Key]) -> Option<String> {
    own.iter().find_map(|key| Some(format!("the model's key `{}` {}", key.path, fault(key, all)?)))
}

fn fault(key: &Key, all: &[Key]) -> Option<String> {
    let top = key.path.split('.').next().unwrap_or_default();
    let has_default = matches!(key.presence, Presence::Default(_));
    let varies = key.is_in_space || key.timing.is_some() || top == "material";
    let is_constant_number = matches!(key.kind, Kind::Number) && !varies;
    let objection = match key.presence {
        Presence::Default(value) => key.range.objection(value),
        _ => None,
    };
    Some(match key.kind {
        _ if RESERVED.contains(&top) && key.path != AXISYMMETRIC => {
            format!("is in `{top}`, which belongs to the kit")
        }
        _ if all.iter().filter(|other| other.path == key.path).count() > 1 => "is declared twice".into(),
        _ if !key.measure.is_in_si() => {
            format!("is measured in `{}`, which is no SI unit", key.measure.symbol())
        }
        _ if objection.is_some() => "has a default outside its range".into(),
        _ if top == "material" && (key.is_per_thickness || key.density.is_some()) => {
            "is on cells, where it can be neither a total nor a volume".into()
        }
        _ if top == "boundary" && has_default => "is a condition, which has no default".into(),
        _ if key.formulas().is_some_and(|law| !formula::may_be_own(law.variables)) => {
            "may have at most six variables, and none named x, y, z or t".into()
        }
        _ if key.law.is_some() && !is_constant_number => {
            "can have no law, since it is no constant number".into()
        }
        Kind::Number | Kind::Count | Kind::Switch => return None,
        Kind::Selector if !["on", "where"].contains(&key.inner_path()) => {
            "must be a list's `on` or `where`".into()
        }
        Kind::Choice(choices) if choices.words().is_empty() => "has no choices".into(),
        _ if has_default => "is of a kind that takes no `default`".into(),
        _ => return None,
    })
}
