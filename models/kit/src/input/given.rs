//! Every value that a case gives, read by its declaration alone, whether or not the model asks for it.

use super::Input;
use super::digests::of_facet;
use super::reader::Reader;
use crate::case::{CellReader, Item, Result, Scalar};
use crate::keys::{Key, Kind, Law, Presence, Schema};
use crate::values::formula::Formula;
use crate::values::units::split_quantity;
use crate::values::words::{count, nearest};

/// One value of a key.
pub(super) struct Given {
    pub key: Key,
    /// From the entry that it stands in.
    pub view: Input,
    pub meaning: Meaning,
}

pub(super) enum Meaning {
    /// A number, or the components of a vector or of several points.
    Numbers(Vec<Scalar>),
    /// As it is shown, and in a form that does not depend on how it was written.
    Text { shown: String, canonical: String },
}

impl Meaning {
    fn word(word: impl ToString) -> Self {
        Self::Text { shown: word.to_string(), canonical: word.to_string() }
    }

    fn formula(key: &Key, item: &Item) -> Result<Self> {
        Ok(Self::Text { shown: item.written(), canonical: formula(key, item)?.canonical() })
    }

    pub fn canonical(&self) -> String {
        match self {
            Self::Numbers(numbers) => Vec::from_iter(numbers.iter().map(Scalar::canonical)).join(";"),
            Self::Text { canonical, .. } => canonical.clone(),
        }
    }

    /// What a key means when it is left out, if it has a default.
    pub fn default_of(key: &Key) -> Option<Self> {
        Some(match (key.presence, key.kind) {
            (Presence::First, Kind::Choice(choices)) => Self::word(choices.words().first()?),
            (Presence::First, _) => Self::word(false),
            (Presence::Default(value), _) => Self::Numbers(vec![Scalar::constant(value)]),
            _ => return None,
        })
    }
}

impl Input {
    /// The views in which a key may stand: the entries of its list, or else the whole case.
    pub(super) fn views_of(&self, key: &Key) -> Vec<Self> {
        match self.schema().get(key.table_name()) {
            Some(list) if matches!(list.kind, Kind::List) => self.entries(*list),
            _ => vec![Self { entry: None, ..self.clone() }],
        }
    }

    /// Key by key. The mesh and what varies from cell to cell are left out.
    pub(super) fn all_given(&self) -> Result<Vec<Given>> {
        let mut all = Vec::new();
        for &key in self.schema().keys().iter().filter(|key| key.table_name() != "mesh") {
            for view in self.views_of(&key) {
                let item = view.reader().find(&key);
                let meaning = item.map(|item| view.meaning_of(&key, &item)).transpose()?.flatten();
                all.extend(meaning.map(|meaning| Given { key, view, meaning }));
            }
        }
        Ok(all)
    }

    fn meaning_of(&self, key: &Key, item: &Item) -> Result<Option<Meaning>> {
        let names = key.law.map_or(&[][..], |law| law.names);
        if key.table_name() == "material" && (key.timing.is_none() || CellReader::is_per_cell(item))
            || self.is_per_cell(*key)
        {
            return Ok(None);
        } else if let Some(word) = key.words.iter().chain(names).find(|word| item.is_word(word)) {
            return Ok(Some(Meaning::word(word)));
        } else if is_law(key, item) {
            return Meaning::formula(key, item).map(Some);
        }
        let numbers = |items: Vec<Item>| {
            items.iter().map(|item| self.scalar_of(key, item)).collect::<Result<_>>().map(Meaning::Numbers)
        };
        Ok(Some(match key.kind {
            Kind::Number | Kind::Count | Kind::Switch => numbers(vec![item.clone()])?,
            Kind::Vector | Kind::Point => numbers(item.components(self.mesh.dim())?)?,
            Kind::Polyline => numbers(item.one_or_many().iter().flat_map(Item::one_or_many).collect())?,
            Kind::Moment => Meaning::Numbers(vec![Scalar::constant(item.time(key.range)?)]),
            Kind::Flag => Meaning::word(item.flag()?),
            Kind::Name => Meaning::word(item.text()?),
            Kind::Choice(choices) => Meaning::word(word_of(item, &choices.words())?),
            Kind::Formula(_) => Meaning::formula(key, item)?,
            Kind::Selector => {
                let facets = self.whole_interior_facets()?;
                let places = facets.iter().map(|&facet| of_facet(&self.shared.domain.mesh, facet));
                let shown = format!("{} ({} facets)", item.written(), count(facets.len()));
                Meaning::Text { shown, canonical: places.fold(0, u64::wrapping_add).to_string() }
            }
            Kind::Tensor | Kind::Table | Kind::List | Kind::Own => return Ok(None),
        }))
    }
}

fn word_of(item: &Item, words: &[&'static str]) -> Result<&'static str> {
    item.choice(&Vec::from_iter(words.iter().map(|&word| (word, word))))
}

/// Whether a number's key has text that is neither a quantity nor plain arithmetic.
pub(super) fn is_law(key: &Key, item: &Item) -> bool {
    let is_no_number = |text: String| split_quantity(&text).is_none() && item.formula(&[], 0.0).is_err();
    key.law.is_some() && item.text().is_ok_and(is_no_number)
}

pub(super) fn formula(key: &Key, item: &Item) -> Result<Formula> {
    let Law { variables, names } = key.formulas().unwrap_or(Law { variables: &[], names: &[] });
    item.formula(variables, 0.0).map_err(|error| {
        let is_a_word = |text: String| {
            nearest(&text, key.words.iter().chain(names).copied()).is_some()
                || text.chars().all(|c| c.is_alphabetic() || c == '-')
        };
        if names.is_empty() || !item.text().is_ok_and(is_a_word) {
            return error;
        }
        let words: Vec<_> = names.iter().map(|word| format!("{word:?}")).collect();
        let remedy = format!("write {}, or a formula in `{}`", words.join(" or "), variables.join("` and `"));
        item.error(format!("unknown {}", key.path.rsplit('.').next().unwrap_or_default()), remedy)
    })
}

/// Reads the keys that need no mesh, so that a slip in one is found before a large mesh is.
pub(super) fn check_constants(schema: &Schema, reader: &Reader) -> Result<()> {
    for key in schema.keys().iter().filter(|key| !schema.is_list(key.table_name())) {
        let Some(item) = reader.find(key) else {
            let is_table_left_out =
                schema.get(key.parent()).is_some_and(|table| reader.find(table).is_none());
            if schema.is_required(key) && !is_table_left_out {
                reader.require(key)?;
            }
            continue;
        };
        let is_constant =
            !key.is_in_space && key.timing.is_none() && !key.is_per_thickness && !is_law(key, &item);
        match key.kind {
            Kind::Number if is_constant => reader.number(key, 0).map(drop)?,
            Kind::Count => reader.count(key).map(drop)?,
            Kind::Flag => item.flag().map(drop)?,
            Kind::Choice(choices) => word_of(&item, &choices.words()).map(drop)?,
            _ => {}
        }
    }
    Ok(())
}
