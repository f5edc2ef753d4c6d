//! Measures changes relative to each field, so that no stopping test depends on units.

use std::ops::Range;

use super::unknown::Layout;
use super::vectors::difference;
use crate::error::Result;

/// A field that is all but zero is measured against this fraction of what another would cause, and one that has hardly
/// changed against this fraction of its own size.
pub(super) const FLOOR: f64 = 1e-3;
const TINY: f64 = 1e-100;

/// Sizes of those among some fields that lie on the mesh. Each method is collective, and takes vectors that start with
/// the first of them.
pub(super) struct Scales<'a> {
    layout: &'a Layout,
    fields: Range<usize>,
}

impl<'a> Scales<'a> {
    pub fn new(layout: &'a Layout, fields: &Range<usize>) -> Self {
        Self { layout, fields: layout.on_mesh(fields) }
    }

    fn each<'v>(&self, values: &'v [f64]) -> impl Iterator<Item = (usize, &'v [f64])> {
        self.fields
            .clone()
            .map(move |field| (field, &values[self.layout.range_from(self.fields.start, field)]))
    }

    /// The root mean square of each field's unknowns.
    pub fn sizes(&self, values: &[f64]) -> Vec<f64> {
        self.each(values).map(|(_, values)| self.layout.root_mean_square(values)).collect()
    }

    pub fn norms(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.each(values).map(|(field, values)| self.layout.norm(field, values)).collect()
    }

    /// What to measure the changes of each field against, from the sizes of all.
    pub fn of(&self, sizes: &[f64]) -> Vec<f64> {
        let units = || self.layout.fields[self.fields.clone()].iter().map(|field| field.unit);
        if sizes.len() == 1 {
            return vec![sizes[0].max(TINY)];
        }
        let largest = sizes.iter().zip(units()).map(|(size, unit)| size / unit).fold(0.0, f64::max);
        sizes.iter().zip(units()).map(|(size, unit)| size.max(FLOOR * largest * unit).max(TINY)).collect()
    }

    /// The largest relative change, or NaN if any is that.
    pub fn relative(&self, changes: &[f64], sizes: &[f64]) -> f64 {
        let shares = changes.iter().zip(self.of(sizes)).map(|(change, scale)| change / scale);
        shares.fold(0.0, |largest, share| if share > largest || share.is_nan() { share } else { largest })
    }
}

/// Collective. What the changes of a field that is solved apart are measured against: its change since the start. The
/// vectors have all fields.
pub(super) fn since_start(layout: &Layout, field: usize, values: &[f64], initial: &[f64]) -> Result<f64> {
    let [values, initial] = [values, initial].map(|all| &all[layout.range(field)]);
    let change = layout.norm(field, &difference(values, initial))?;
    Ok(change.max(FLOOR * layout.norm(field, values)?).max(TINY))
}
