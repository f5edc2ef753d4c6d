//! Reads the keys that hold once in a case, or once in an entry.

use poroform::{FacetSet, Point};

use super::reader::scope_of;
use super::{Input, given};
use crate::case::{CellReader, Item, Origin, Result, Scalar};
use crate::keys::{Key, Kind, Timing};
use crate::values::formula::Formula;

impl Input {
    /// Whether a key is given.
    pub fn has(&self, key: Key) -> bool {
        self.reader().find(&key).is_some()
    }

    /// Whether a key is given as this word, in any case.
    pub fn has_word(&self, key: Key, word: &str) -> bool {
        self.mark_as_read(&key);
        self.reader().find(&key).is_some_and(|item| item.is_word(word))
    }

    /// For each cell of the whole mesh, whether a key that is [given cell by cell](Self::is_per_cell) has a value there. An array of the
    /// mesh's file has none in a burden, and nor has a table with a row for each cell of that file.
    pub fn cells_with_values(&self, key: Key) -> Result<Vec<bool>> {
        self.shared.cell_reader.coverage(&self.reader().require(&key)?, key.measure)
    }

    /// Whether a key that [may be](Key::per_cell) is given cell by cell. Read it with [`cell_values`](Self::cell_values)
    /// then, and otherwise with [`scalar`](Self::scalar).
    pub fn is_per_cell(&self, key: Key) -> bool {
        key.is_per_cell && self.reader().find(&key).is_some_and(|item| CellReader::is_per_cell(&item))
    }

    /// Whether a number that [may be](Key::or_law) is given as a law. Read it with [`has_word`](Self::has_word) or
    /// [`formula`](Self::formula) then.
    pub fn has_law(&self, key: Key) -> bool {
        self.reader().find(&key).is_some_and(|item| given::is_law(&key, &item))
    }

    /// Whether a key is given as a number that says nothing of its unit.
    pub fn has_bare_number(&self, key: Key) -> bool {
        self.reader().find(&key).is_some_and(|item| item.is_bare_number())
    }

    /// Where a key is written, to blame it for a mistake. If it is not given, this is [`own_origin`](Self::own_origin).
    pub fn origin(&self, key: Key) -> Origin {
        self.reader().find(&key).map_or_else(|| self.own_origin(), |item| item.origin())
    }

    /// Where the entry is written, or the case as a whole.
    pub fn own_origin(&self) -> Origin {
        let reader = self.reader();
        reader.entry.map_or(reader.root, |(_, entry)| entry).origin()
    }

    /// Reads a key that may be left out, as in `input.optional(RADIUS, Input::number)`.
    pub fn optional<T>(&self, key: Key, read: impl FnOnce(&Self, Key) -> Result<T>) -> Result<Option<T>> {
        self.has(key).then(|| read(self, key)).transpose()
    }

    /// A [number](Key::number) that varies in neither space nor time.
    pub fn number(&self, key: Key) -> Result<f64> {
        self.reading(&key, "number")?;
        self.reader().number(&key, self.total_dim())
    }

    /// A [count](Key::count).
    pub fn count(&self, key: Key) -> Result<usize> {
        self.reading(&key, "count")?;
        self.reader().count(&key)
    }

    /// A [flag](Key::flag).
    pub fn flag(&self, key: Key) -> Result<bool> {
        self.reading(&key, "flag")?;
        self.reader().or_default(&key, |item| item.flag(), |_| false)
    }

    /// The [name](Key::name) of an entry.
    pub fn name(&self, key: Key) -> Result<String> {
        self.reading(&key, "name")?;
        self.reader().require(&key)?.text()
    }

    /// The meaning of a [choice](Key::choice), from the array that it was declared with, or the start of that.
    pub fn choice<T: Copy>(&self, key: Key, choices: &[(&str, T)]) -> Result<T> {
        self.reading(&key, "choice")?;
        let declared = if let Kind::Choice(declared) = key.kind { declared.words() } else { Vec::new() };
        let words: Vec<_> = choices.iter().map(|&(word, _)| word).collect();
        let Some(&(_, first)) = choices.first().filter(|_| declared.starts_with(&words)) else {
            let cause = format!("the model reads `{}` with other choices than it declares", key.path);
            return Err(Origin::default().error(cause).remedy("mend the model"));
        };
        self.reader().or_default(&key, |item| item.choice(choices), |_| first)
    }

    /// A constant [vector](Key::vector), padded with zeros.
    pub fn vector(&self, key: Key) -> Result<Point> {
        self.reading(&key, "vector")?;
        let reader = self.reader();
        let dim = self.mesh.dim();
        reader.require(&key)?.vector(dim, reader.measure(&key, self.total_dim())?, key.range)
    }

    /// A [formula](Key::formula) in the model's own variables.
    pub fn formula(&self, key: Key) -> Result<Formula> {
        self.reading(&key, "formula")?;
        given::formula(&key, &self.reader().require(&key)?)
    }

    /// A number or a [switch](Key::switch) that may vary, checked in every cell and at the times of the steps.
    pub fn scalar(&self, key: Key) -> Result<Scalar> {
        let scalar = self.unchecked_scalar(key)?;
        self.shared.sampler.check(&scalar, key.range, self.shared.sampler.cell_points(key.is_at_nodes))?;
        Ok(scalar)
    }

    /// A number or a [switch](Key::switch) that may vary, checked at one point and at the times of the steps.
    pub fn scalar_at(&self, key: Key, point: Point) -> Result<Scalar> {
        let scalar = self.unchecked_scalar(key)?;
        self.shared.sampler.check(&scalar, key.range, std::iter::once(point))?;
        Ok(scalar)
    }

    /// A number or a [switch](Key::switch) that may vary, checked on some facets and at the times of the steps.
    pub fn scalar_on(&self, key: Key, facets: &FacetSet) -> Result<Scalar> {
        let scalar = self.unchecked_scalar(key)?;
        let whole: Vec<_> = facets.indices().iter().map(|&facet| facets.mesh().whole_facet(facet)).collect();
        let sampler = &self.shared.sampler;
        sampler.check(&scalar, key.range, sampler.facet_points(&whole, key.is_at_nodes))?;
        Ok(scalar)
    }

    fn unchecked_scalar(&self, key: Key) -> Result<Scalar> {
        self.reading(&key, "scalar")?;
        self.reader().or_default(&key, |item| self.scalar_of(&key, &item), Scalar::constant)
    }

    /// The value of a key, or of one of its components.
    pub(super) fn scalar_of(&self, key: &Key, item: &Item) -> Result<Scalar> {
        let scope = scope_of(key, self.shared.domain.scope);
        let mut scalar = match key.kind {
            Kind::Switch => item.switch(scope)?,
            _ => item.scalar(self.reader().measure(key, self.total_dim())?, scope)?,
        };
        if key.timing == Some(Timing::Mean) || matches!(key.kind, Kind::Switch) {
            scalar.start_from_zero();
        } else if key.is_idle_before_history {
            scalar.start_with_history();
        }
        scalar.is_flow = key.timing == Some(Timing::Mean);
        Ok(match self.shortening {
            Some(shortening) => shortening.apply(scalar),
            None => scalar,
        })
    }
}
