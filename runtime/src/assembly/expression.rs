//! Evaluates an `expression` into a field.

use super::domain::Domain;
use super::{Bound, scatter};
use crate::Result;
use crate::space::{AnyField, AnySpace, Element, Field, Space, SpacePart, padded};

impl Bound<'_> {
    pub fn evaluate<E: Element>(&self, space: &Space<E>) -> Result<Field<E>> {
        let mut field = space.zero();
        self.evaluate_into(&mut field).map(|()| field)
    }

    fn evaluate_into(&self, field: &mut AnyField) -> Result<()> {
        let space = &field.space().clone();
        let part = &space.parts()[0];
        if part.is_on_facets() {
            self.add_to_vector(space, field.values_mut())?;
        } else if part.part.family.is_mapped() {
            let mut sampled = AnyField::zero(&AnySpace::new(self.mesh, &[vec![part.part.sampled()]])?);
            self.evaluate_into(&mut sampled)?;
            add_moments(&sampled, part, field.values_mut());
        } else if space.is_restricted() {
            let domain = Domain::of_nodes(self.mesh, &part.nodes);
            let job = |kernel| self.job_on(domain.clone(), kernel, [Some(space), None]);
            let jobs = Vec::from_iter(self.kernels.iter().map(job));
            scatter::add_to_vector(&jobs, space, 1.0, field.values_mut());
            self.check_success(&jobs)?;
        } else {
            self.add_to_vector(space, field.values_mut())?;
        }
        if !part.part.family.is_broken() {
            self.divide_by_visits(part, field.values_mut())?;
        }
        space.synchronize(field.values_mut());
        Ok(())
    }

    /// Turns the sums over the cells or the facets at each node into means.
    fn divide_by_visits(&self, part: &SpacePart, values: &mut [f64]) -> Result<()> {
        let mut counts = vec![0u32; part.nodes.count];
        let mut count = |node: u32| counts.get_mut(node as usize).into_iter().for_each(|count| *count += 1);
        if part.is_on_facets() {
            for kernel in self.kernels {
                let domain = self.domain(kernel)?;
                let facets = (0..domain.len()).map(|entity| domain.place(self.mesh, entity).1);
                facets.flat_map(|facet| part.facet_nodes(self.mesh, facet)).for_each(&mut count);
            }
        } else {
            (0..self.mesh.cell_count()).flat_map(|cell| part.nodes.of(cell)).copied().for_each(count);
        }
        for (values, count) in values.chunks_mut(part.components).zip(counts) {
            values.iter_mut().for_each(|value| *value /= f64::from(count.max(1)));
        }
        Ok(())
    }
}

/// Adds the unknowns of a mapped part that each cell finds in a discontinuous vector field.
fn add_moments(sampled: &AnyField, part: &SpacePart, sums: &mut [f64]) {
    let mesh = sampled.space().mesh();
    let parts = sampled.space().parts();
    let tabulate = |points: &[_]| Vec::from_iter(points.iter().map(|&at| [parts[0].tabulate([0; 3], at)]));
    let tables: Vec<_> =
        part.nodes.basis.groups().map(|(nodes, group)| (nodes, tabulate(&group.points))).collect();
    let mut entries = vec![0.0; mesh.dim()];
    for cell in 0..mesh.cell_count() {
        let on_cell = part.on_cell(mesh, cell);
        for (nodes, tables) in &tables {
            let vector = |table: &[_; 1]| {
                sampled.sample(parts, table, cell, &mut entries);
                padded(&entries)
            };
            let vectors: Vec<_> = tables.iter().map(vector).collect();
            for sampling in on_cell.samplings(|others| others == nodes) {
                sampling.moments(&vectors).for_each(|(node, moment)| sums[node as usize] += moment);
            }
        }
    }
}
