//! Groups the unknowns that share their units, so that each group is judged by its own size.

use poroform_elements::Shape;

use super::{AnySpace, SpacePart};

impl AnySpace {
    /// Each member is a quantity, but the components of a vector of a stated length may be unrelated, and are one each.
    pub(crate) fn quantity_count(&self) -> usize {
        self.members().map(quantities_in).sum()
    }

    pub(crate) fn quantity_of(&self, unknown: usize) -> usize {
        let mut first = 0;
        for parts in self.members() {
            if let Some(part) = parts.iter().find(|part| part.unknowns().contains(&unknown)) {
                return first + (unknown - part.start) % quantities_in(parts);
            }
            first += quantities_in(parts);
        }
        0
    }

    /// The root mean square of each quantity's unknowns, over all ranks.
    pub(crate) fn quantity_sizes(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![[0.0; 2]; self.quantity_count()];
        for unknown in self.own_unknowns() {
            let [squares, count] = &mut sums[self.quantity_of(unknown)];
            *squares += values[unknown].powi(2);
            *count += 1.0;
        }
        let totals = sums.into_iter().map(|sums| self.mesh().communicator().sums(sums));
        totals.map(|[squares, count]| (squares / count.max(1.0)).sqrt()).collect()
    }

    /// Gives each unknown its quantity's entry of a list.
    pub(crate) fn spread_quantities(&self, of_quantities: &[f64]) -> Vec<f64> {
        (0..self.unknown_count()).map(|unknown| of_quantities[self.quantity_of(unknown)]).collect()
    }
}

fn quantities_in(member: &[SpacePart]) -> usize {
    match member[0].part.shape {
        Shape::Vector(Some(len)) => len,
        _ => 1,
    }
}
