//! Sums, multiples and norms of fields.

use std::panic::Location;

use poroform_elements::{Derivative, Mapping, Point, Quadrature, along};

use super::{AnyField, Field, SpacePart};
use crate::threads;
use crate::warnings::warn_once;
use crate::{Error, Result};

/// Cells are summed in runs of this length, so that the result does not depend on the threads.
const RUN: usize = 256;

impl<E> Field<E> {
    /// Adds a multiple of another field of the same space.
    pub fn add_scaled(&mut self, factor: f64, other: &Self) -> Result<()> {
        if !self.space().is(other.space()) {
            return Err(Error::invalid(
                "the fields belong to different spaces; `transfer` one to the other's",
            ));
        }
        self.values_mut().iter_mut().zip(other.values()).for_each(|(value, other)| *value += factor * other);
        Ok(())
    }
}

impl AnyField {
    /// Multiplies it by a number.
    pub fn scale(&mut self, factor: f64) {
        self.values_mut().iter_mut().for_each(|value| *value *= factor);
    }

    /// The root of the integral of the field's square, with all members together, each over its cells or its facets. Like the other norms, it is
    /// [collective](crate::Communicator).
    pub fn l2_norm(&self) -> f64 {
        self.root_of_squares(&[[0; 3]])
    }

    /// The L² norm of the field's gradient within each cell: the H¹ seminorm. A `Quadrature` field has none, and
    /// nor has one on facets: it adds nothing, with a [warning](crate::on_warning).
    #[track_caller]
    pub fn gradient_norm(&self) -> f64 {
        if self.space().has_facet_parts() {
            let caller = Location::caller();
            warn_once(format!(
                "`gradient_norm` at {caller} counts a field on facets as zero; integrate its `facet_grad`"
            ));
        } else if self.space().parts().iter().any(|part| part.part.rule().is_some()) {
            let caller = Location::caller();
            warn_once(format!(
                "`gradient_norm` at {caller} counts a `Quadrature` field as zero, since it has no derivatives in space; \
                 project it into a `CG` or `DG` space first"
            ));
        }
        self.root_of_squares(&Vec::from_iter((0..self.space().mesh().dim()).map(along)))
    }

    /// The largest magnitude among its unknowns, or NaN if one is that.
    pub fn max_norm(&self) -> f64 {
        let sizes = self.space().own_unknowns().map(|unknown| self.values()[unknown].abs());
        let largest = sizes.max_by(f64::total_cmp).unwrap_or(0.0);
        self.space().mesh().communicator().max(largest)
    }

    fn root_of_squares(&self, derivatives: &[Derivative]) -> f64 {
        let own: f64 = self.space().members().map(|parts| self.squares(parts, derivatives)).sum();
        self.space().mesh().communicator().sum(own).sqrt()
    }

    /// Of one member, on this rank's cells. `derivatives` are none, or one along each reference axis.
    fn squares(&self, parts: &[SpacePart], derivatives: &[Derivative]) -> f64 {
        if parts[0].is_on_facets() {
            return if derivatives == [[0; 3]] { self.squares_on_facets(&parts[0]) } else { 0.0 };
        }
        let mesh = self.space().mesh();
        let kind = mesh.cell_kind();
        let rule = Quadrature::on_cell(kind, SpacePart::mass_degree(parts, kind));
        let tabulate = |at| -> Vec<Vec<Vec<Point>>> {
            let of_parts = |&derivative| parts.iter().map(|part| part.tabulate(derivative, at)).collect();
            derivatives.iter().map(of_parts).collect()
        };
        let tables: Vec<_> = rule.points.iter().copied().map(tabulate).collect();
        let count = parts[0].part.entries(kind);
        let mapping = if derivatives == [[0; 3]] { Mapping::Identity } else { Mapping::Covariant };

        let of_cell = |cell: usize| {
            let mut sum = 0.0;
            let mut samples = vec![vec![0.0; count]; 3];
            for ((&at, weight), tables) in rule.points.iter().zip(&rule.weights).zip(&tables) {
                for (entries, table) in samples.iter_mut().zip(tables) {
                    self.sample(parts, table, cell, entries);
                }
                let images = mapping.of_values(mesh.tangents(cell, at));
                let physical =
                    |entry: usize| Mapping::apply(&images, [0, 1, 2].map(|axis| samples[axis][entry]));
                let square: f64 = (0..count).flat_map(physical).map(|value| value * value).sum();
                sum += weight * mesh.determinant(cell, at).abs() * square;
            }
            sum
        };
        let cells: Vec<_> = (0..mesh.cell_count()).filter(|&cell| mesh.owns(cell)).collect();
        let runs: Vec<f64> = threads::map(cells.chunks(RUN), |run| run.iter().copied().map(of_cell).sum());
        runs.iter().sum()
    }
}
