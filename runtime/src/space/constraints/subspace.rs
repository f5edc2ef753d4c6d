//! States constraints: finds the unknowns of some components on facets or near a point, and fixes or ties them.

use std::collections::BTreeMap;
use std::panic::Location;

use poroform_elements::Point;

use super::selection::{Flat, Selected};
use super::{Constraints, warn_if_empty};
use crate::mesh::FacetSet;
use crate::space::Value;
use crate::space::on_cell::padded;
use crate::{Error, Result};

/// Some components of a space, to constrain. See [`Constraints::sub`].
#[must_use]
pub struct Subspace<'a> {
    pub(super) constraints: &'a mut Constraints,
    pub(super) path: Vec<usize>,
}

impl Subspace<'_> {
    /// A component of a vector, or a row of a matrix.
    #[allow(clippy::should_implement_trait, reason = "it is the name that FEniCS uses")]
    pub fn sub(mut self, index: usize) -> Self {
        self.path.push(index);
        self
    }

    /// Prescribes these components at the nodes on some facets. A later value replaces an earlier one.
    ///
    /// Of a vector, [`RT`](crate::RT) and [`BDM`](crate::BDM) take the normal part, and [`N1curl`](crate::N1curl) the
    /// tangential part. Spaces with a discontinuous part take no strong conditions; impose theirs weakly.
    #[track_caller]
    pub fn fix<V: Value>(self, on: &FacetSet, mut value: impl FnMut(Point) -> V) -> Result<()> {
        warn_if_empty(on.mesh(), on.len(), "fix", Location::caller());
        let dim = self.constraints.space.mesh().dim();
        let mut flat = |point, entries: &mut Vec<f64>| value(point).flatten(dim, entries);
        self.by_members(&mut flat, |member, value| member.prescribe_on(on, value))
    }

    /// Prescribes these components at the node nearest to a point, which removes a free constant.
    /// Of an enriched space, it prescribes the continuous part. A point outside the mesh is an error.
    pub fn fix_near<V: Value>(self, point: Point, value: V) -> Result<()> {
        let dim = self.constraints.space.mesh().dim();
        let mut flat = |_, entries: &mut Vec<f64>| value.flatten(dim, entries);
        self.by_members(&mut flat, |member, value| {
            let selected = member.with_point_values("fix at a point")?;
            let nearest = member.constraints.space.nearest_node(&selected.part, point)?;
            member.prescribe(&selected, nearest.into_iter().collect(), value)
        })
    }

    /// Makes each of these components take one unknown value on some facets, as under a rigid plate.
    /// Ties that meet become one, and a tie that meets a prescribed value takes it.
    #[track_caller]
    pub fn tie(self, on: &FacetSet) -> Result<()> {
        warn_if_empty(on.mesh(), on.len(), "tie", Location::caller());
        self.by_members(&mut |_, _| {}, |member, _| member.tie_member(on))
    }

    /// Does some work on these components, or on each member of a whole mixed space with its share of a value.
    /// If it fails on any, none is changed.
    fn by_members(self, value: Flat, mut work: impl FnMut(Subspace, Flat) -> Result<()>) -> Result<()> {
        let Self { constraints, path } = self;
        let kind = constraints.space.mesh().cell_kind();
        let sizes: Vec<_> = constraints.space.members().map(|parts| parts[0].part.entries(kind)).collect();
        if sizes.len() == 1 || !path.is_empty() {
            return constraints.change(|constraints| work(Subspace { constraints, path }, value));
        }
        let wanted: usize = sizes.iter().sum();
        let mut changed = constraints.clone();
        let mut given = wanted;
        let mut first = 0;
        for (member, size) in sizes.into_iter().enumerate() {
            let mut share = |point, values: &mut Vec<f64>| {
                value(point, values);
                given = values.len();
                values.resize(wanted, 0.0);
                values.truncate(first + size);
                values.drain(..first);
            };
            changed.change(|changed| work(changed.sub(member), &mut share))?;
            first += size;
        }
        if given != wanted {
            return Err(Error::invalid(format!(
                "the value has {given} components, but the mixed space has {wanted}; give a tuple, or choose a member with `sub`"
            )));
        }
        *constraints = changed;
        Ok(())
    }

    fn tie_member(self, on: &FacetSet) -> Result<()> {
        self.with_point_values("tie")?;
        let selected = self.on_facets(on)?;
        let nodes = selected.nodes_on(on);
        let components = selected.components(&self);
        let Constraints { fixed, tied, requests, .. } = self.constraints;
        for component in components {
            let mut members: Vec<_> =
                nodes.keys().filter_map(|&node| selected.part.unknown(node, component)).collect();
            let mut met: Vec<_> = members.iter().filter_map(|member| tied.get(member).copied()).collect();
            met.dedup();
            requests.push(members.first().copied());
            members.extend(tied.iter().filter(|(_, first)| met.contains(first)).map(|(&member, _)| member));
            if let Some(&first) = members.iter().find(|member| fixed.contains_key(member)).or(members.first())
            {
                tied.extend(members.iter().map(|&member| (member, first)));
            }
        }
        Ok(())
    }

    fn prescribe_on(self, facets: &FacetSet, value: Flat) -> Result<()> {
        let selected = self.on_facets(facets)?;
        if !selected.part.part.family.is_mapped() {
            return self.prescribe(&selected, selected.nodes_on(facets), value);
        }
        let mesh = facets.mesh();
        let mut entries = Vec::new();
        for (cell, sampling) in selected.part.samplings_on(facets) {
            let mut vectors = Vec::new();
            for &at in sampling.points {
                selected.evaluate(value, mesh.to_physical(cell, at), mesh.dim(), &mut entries)?;
                vectors.push(padded(&entries));
            }
            for (node, moment) in sampling.moments(&vectors) {
                self.constraints.prescribe(selected.part.start + node as usize, moment);
            }
        }
        Ok(())
    }

    fn prescribe(self, selected: &Selected, nodes: BTreeMap<u32, Point>, value: Flat) -> Result<()> {
        let mesh = self.constraints.space.mesh().clone();
        let components = selected.components(&self);
        let mut entries = Vec::new();
        let mut values = vec![0.0; components.len()];
        for (node, point) in nodes {
            selected.evaluate(value, point, mesh.dim(), &mut entries)?;
            selected.part.store(mesh.cell_kind(), &entries, &mut values);
            let unknowns = components.iter().filter_map(|&component| selected.part.unknown(node, component));
            unknowns.zip(&values).for_each(|(unknown, &value)| self.constraints.prescribe(unknown, value));
        }
        Ok(())
    }
}
