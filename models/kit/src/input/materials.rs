//! Values on cells, from `[[material]]` entries of which the later override the earlier.

use std::ops::Deref;
use std::rc::Rc;

use poroform::{DG, Field, Space};

use super::digests::Digest;
use super::layer::Layer;
use super::shared::Reading;
use super::tensor::{self, Tensor};
use super::view::CellScope;
use super::{Input, display};
use crate::case::{Item, Origin, Result, describe_cell};
use crate::error::Error;
use crate::keys::common::selecting::MATERIAL;
use crate::keys::{Key, Presence};
use crate::values::words;

/// A number for each cell, in the mesh's order, which it dereferences to.
#[derive(Clone, Debug)]
pub struct CellValues {
    values: Vec<f64>,
    /// For each cell, the index of its source.
    sources: Vec<Option<u32>>,
    origins: Vec<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    path: &'static str,
    entry: usize,
    origin: Origin,
}

impl CellValues {
    /// The numbers alone.
    pub fn into_vec(self) -> Vec<f64> {
        self.values
    }

    /// Whether a cell's number is that of this key, and not a default or that of its [rival](Key::instead_of).
    pub fn is_from(&self, cell: usize, key: Key) -> bool {
        self.sources[cell].is_some_and(|source| self.origins[source as usize].path == key.path)
    }

    /// Where a cell's number is written.
    pub fn origin(&self, cell: usize) -> Origin {
        self.sources[cell].map(|source| self.origins[source as usize].origin.clone()).unwrap_or_default()
    }

    /// The index of the entry that gives a cell its number, if any does.
    pub fn entry(&self, cell: usize) -> Option<usize> {
        self.sources[cell].map(|source| self.origins[source as usize].entry)
    }
}

impl Deref for CellValues {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values
    }
}

impl Input {
    /// A view in which materials are read only in some cells of the whole mesh. Other cells need no value, and get
    /// none. An entry that has only such cells draws a notice with the `reason`, such as "its cells are not porous".
    #[must_use]
    pub fn within(&self, reason: &str, holds: impl Fn(usize) -> bool) -> Self {
        let holds = (0..self.shared.domain.mesh.cell_count()).map(holds).collect();
        Self { scope: Some(Rc::new(CellScope { holds, reason: reason.into() })), ..self.clone() }
    }

    /// The last entry of `[[material]]` that selects a cell of the whole mesh, to blame for its rock.
    #[must_use]
    pub fn material_of(&self, cell: usize) -> Self {
        let entry = self.shared.material_cells.iter().rposition(|cells| cells.binary_search(&cell).is_ok());
        entry.map_or(self.clone(), |entry| self.entries(MATERIAL).swap_remove(entry))
    }

    /// Each entry of `[[material]]`, with the cells of the whole mesh that it selects.
    pub fn materials(&self) -> impl Iterator<Item = (Self, &[usize])> {
        self.entries(MATERIAL).into_iter().zip(self.shared.material_cells.iter().map(Vec::as_slice))
    }

    fn is_in_scope(&self, cell: usize) -> bool {
        self.scope.as_ref().is_none_or(|scope| scope.holds[cell])
    }

    /// A material's [flag](Key::flag), in each cell that is given it.
    pub fn cell_flags(&self, key: Key) -> Result<Vec<Option<bool>>> {
        self.reading(&key, "cell_flags")?;
        let flags = self.cell_words(key, &["false", "true"], |item| item.flag().map(usize::from))?;
        Ok(flags.into_iter().map(|flag| flag.map(|flag| flag == 1)).collect())
    }

    /// The meaning of a material's [choice](Key::choice), in each cell that is given it.
    pub fn cell_choices<T: Copy>(&self, key: Key, choices: &[(&str, T)]) -> Result<Vec<Option<T>>> {
        self.reading(&key, "cell_choices")?;
        let words = Vec::from_iter(choices.iter().map(|&(word, _)| word));
        let numbered = Vec::from_iter(words.iter().copied().zip(0..));
        let chosen = self.cell_words(key, &words, |item| item.choice(&numbered))?;
        Ok(chosen.into_iter().map(|index| index.map(|index| choices[index].1)).collect())
    }

    /// For each cell that is given a key, the index of its word.
    fn cell_words(
        &self,
        key: Key,
        words: &[&str],
        read: impl Fn(&Item) -> Result<usize>,
    ) -> Result<Vec<Option<usize>>> {
        let mut chosen = vec![None; self.shared.domain.mesh.cell_count()];
        for Layer { item, cells, .. } in self.layers(key)? {
            let index = read(&item)?;
            cells.into_iter().for_each(|cell| chosen[cell] = Some(index));
        }
        if chosen.iter().any(Option::is_some) {
            let digest =
                Digest::default().words(chosen.iter().map(|index| index.unwrap_or(words.len()) as u64));
            let counted = |index: usize| {
                let count = chosen.iter().filter(|&&other| other == Some(index)).count();
                (count > 0).then(|| format!("{} in {} cells", words[index], words::count(count)))
            };
            self.note(key, digest, Vec::from_iter((0..words.len()).rev().filter_map(counted)).join(", "));
        }
        Ok(self.on_part(chosen))
    }

    /// A material's number in each cell. Where its [rival](Key::instead_of) is given, the cell has that one's number.
    /// Where an optional key is not given, it has zero.
    pub fn cell_values(&self, key: Key) -> Result<CellValues> {
        self.reading(&key, "cell_values")?;
        let count = self.shared.domain.mesh.cell_count();
        let layers = self.layers(key)?;
        let mut values = vec![if let Presence::Default(value) = key.presence { value } else { 0.0 }; count];
        let mut sources = vec![None; count];
        for (source, Layer { key, item, cells, .. }) in (0..).zip(&layers) {
            let read = self.shared.cell_reader.read(item, key.measure, key.range, cells)?;
            for (&cell, value) in cells.iter().zip(read) {
                values[cell] = value;
                sources[cell] = Some(source);
            }
        }
        let origins = layers
            .iter()
            .map(|layer| Source { path: layer.key.path, entry: layer.entry, origin: layer.item.origin() })
            .collect();
        let whole = CellValues { values, sources, origins };
        for &key in std::iter::once(&key).chain(self.schema().rival_of(&key)) {
            let is_own =
                |&cell: &usize| whole.is_from(cell, key) && key.presence != Presence::Default(whole[cell]);
            let cells: Vec<_> = (0..count).filter(is_own).collect();
            self.note_cells(key, &cells, &Vec::from_iter(cells.iter().map(|&cell| whole[cell])));
        }
        Ok(CellValues { values: self.on_part(whole.values), sources: self.on_part(whole.sources), ..whole })
    }

    /// A material's number as a coefficient for forms, for a key that has no rival and holds in every cell.
    pub fn cell_field(&self, key: Key) -> std::result::Result<Field<DG<0>>, Error> {
        if self.schema().rival_of(&key).is_some() || matches!(key.presence, Presence::Optional(_)) {
            let cause =
                format!("the model reads `{}` with `cell_field`, but some cells may lack it", key.path);
            return Err(Origin::default().error(cause).remedy("mend the model: use `cell_values`").into());
        }
        let values = self.cell_values(key)?;
        Ok(Space::new(&self.mesh)?.per_cell(|cell| values[cell]))
    }

    /// A material's [tensor](Key::tensor) in each cell, padded with zeros.
    pub fn cell_tensors(&self, key: Key) -> Result<Vec<[[f64; 3]; 3]>> {
        self.reading(&key, "cell_tensors")?;
        let mesh = &self.shared.domain.mesh;
        let mut tensors: Vec<Tensor> = vec![[[0.0; 3]; 3]; mesh.cell_count()];
        let layers = self.layers(key)?;
        for layer in &layers {
            tensor::read(layer, &self.shared.cell_reader, mesh, &mut tensors)?;
        }
        if !layers.is_empty() {
            let given = layers.iter().flat_map(|layer| &layer.cells).map(|&cell| &tensors[cell]);
            let diagonals = given.flat_map(|tensor| (0..mesh.dim()).map(|axis| tensor[axis][axis]));
            let digest = Digest::default().numbers(tensors.as_flattened().as_flattened().iter().copied());
            self.note(key, digest, display::range(diagonals, key.measure.symbol()));
        }
        Ok(self.on_part(tensors))
    }

    /// Refuses a case in which some cell lacks an optional key. `reason` is such as "gravity needs it".
    pub fn require_in_all_cells(&self, key: Key, reason: &str) -> Result<()> {
        self.require_in_cells(key, reason, |_| true)
    }

    /// Refuses a case in which an optional key is lacking in a cell of the whole mesh that needs it.
    /// The `reason` may be empty.
    pub fn require_in_cells(&self, key: Key, reason: &str, is_needed: impl Fn(usize) -> bool) -> Result<()> {
        let reason = if reason.is_empty() { String::new() } else { format!("{reason}: ") };
        self.check_cover(key, &self.layers(key)?, &reason, &is_needed)
    }

    /// The layers of a key and of its rival. Those of a required key cover every cell.
    pub(super) fn layers(&self, key: Key) -> Result<Vec<Layer<'_>>> {
        let all = 0..self.shared.domain.mesh.cell_count();
        if key.table_name() != MATERIAL.path {
            let cells = all.filter(|&cell| self.is_in_scope(cell)).collect();
            return Ok(vec![Layer { key, item: self.reader().require(&key)?, entry: 0, cells }]);
        }
        let entries = self.reader().root.repeated(MATERIAL.path);
        let keys: Vec<_> = std::iter::once(key).chain(self.schema().rival_of(&key).copied()).collect();
        let mut is_taken = vec![false; all.len()];
        let mut layers = Vec::new();
        for (entry, (table, cells)) in entries.iter().zip(&self.shared.material_cells).enumerate().rev() {
            let Some((key, item)) = keys.iter().find_map(|key| Some((*key, table.get(key.inner_path())?)))
            else {
                continue;
            };
            if let Some(scope) =
                self.scope.as_ref().filter(|_| !cells.iter().any(|&cell| self.is_in_scope(cell)))
            {
                self.notify(format!("{} has no effect, since {}", item.origin().key(), scope.reason));
            }
            let is_free =
                |&cell: &usize| self.is_in_scope(cell) && !std::mem::replace(&mut is_taken[cell], true);
            layers.push(Layer { key, item, entry, cells: cells.iter().copied().filter(is_free).collect() });
        }
        layers.reverse();
        if key.presence == Presence::Required {
            self.check_cover(key, &layers, "", &|_| true)?;
        }
        Ok(layers)
    }

    fn check_cover(
        &self,
        key: Key,
        layers: &[Layer],
        reason: &str,
        is_needed: &dyn Fn(usize) -> bool,
    ) -> Result<()> {
        let mesh = &self.shared.domain.mesh;
        let mut is_bare: Vec<_> =
            (0..mesh.cell_count()).map(|cell| self.is_in_scope(cell) && is_needed(cell)).collect();
        layers.iter().flat_map(|layer| &layer.cells).for_each(|&cell| is_bare[cell] = false);
        let Some(cell) = is_bare.iter().position(|&is_bare| is_bare) else { return Ok(()) };
        let has_cell = |cells: &[usize]| cells.binary_search(&cell).is_ok();
        let entry = self.shared.material_cells.iter().position(|cells| has_cell(cells));

        let rival = self
            .schema()
            .rival_of(&key)
            .map_or(String::new(), |rival| format!(" or `{}`", rival.inner_path()));
        let lack = if entry.is_some() { format!("`{}`{rival}", key.inner_path()) } else { "material".into() };
        let count = is_bare.iter().filter(|&&is_bare| is_bare).count();
        let mut cause = format!(
            "{count} of {} cells have no {lack}; the first is {}",
            is_bare.len(),
            describe_cell(mesh, cell)
        );
        cause.extend(
            mesh.cell_groups()
                .find(|group| has_cell(group.members()))
                .map(|group| format!(", in group {group}")),
        );
        let remedy = match entry {
            None => "add a [[material]] for them; one with no `region` or `where` covers all cells".into(),
            Some(_) => format!("{reason}add it to a [[material]] that covers them"),
        };
        let origin = self.entries(MATERIAL).get(entry.unwrap_or(0)).unwrap_or(self).own_origin();
        Err(origin.error(cause).remedy(remedy))
    }

    /// Notes the values of some cells. A key that no cell has is as good as absent.
    fn note_cells(&self, key: Key, cells: &[usize], values: &[f64]) {
        if !cells.is_empty() {
            let digest = Digest::default()
                .words(cells.iter().map(|&cell| cell as u64))
                .numbers(values.iter().copied());
            self.note(key, digest, display::range(values.iter().copied(), key.measure.symbol()));
        }
    }

    fn note(&self, key: Key, digest: Digest, description: String) {
        self.keep(Reading { path: key.path, digest, timed: None, description });
    }

    pub(super) fn keep(&self, reading: Reading) {
        let mut readings = self.shared.readings.borrow_mut();
        readings.retain(|earlier| earlier.path != reading.path);
        readings.push(reading);
    }

    /// Keeps the values of the cells that this view's mesh has.
    pub(super) fn on_part<T: Clone>(&self, whole: Vec<T>) -> Vec<T> {
        if self.is_whole() {
            return whole;
        }
        (0..self.mesh.cell_count()).map(|cell| whole[self.mesh.whole_cell(cell)].clone()).collect()
    }
}
