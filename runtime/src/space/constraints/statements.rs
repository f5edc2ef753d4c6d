//! States constraints: finds the unknowns of some components on facets or near a point, and fixes or ties them.

use std::collections::BTreeMap;
use std::panic::Location;

use poroform_elements::Point;

use super::selection::{Flat, Selected};
use super::{Constraints, Subspace};
use crate::mesh::{CellSet, FacetSet, Mesh, Periodicity};
use crate::space::Value;
use crate::space::on_cell::padded;
use crate::warnings::warn_once;
use crate::{Error, Result};

impl Constraints {
    /// A member of a mixed space, or else a component. As in FEniCS, `sub(0).sub(1)` goes further.
    pub fn sub(&mut self, index: usize) -> Subspace<'_> {
        self.whole().sub(index)
    }

    /// Prescribes all components on some facets; on a mixed space, from a tuple. See [`Subspace::fix`].
    #[track_caller]
    pub fn fix<V: Value>(&mut self, on: &FacetSet, value: impl FnMut(Point) -> V) -> Result<()> {
        self.whole().fix(on, value)
    }

    /// Prescribes a scalar field at all the nodes of some cells, from the cell and the node's position. An enrichment
    /// must be [restricted](crate::Space::restricted) to other cells.
    #[track_caller]
    pub fn fix_in_cells(
        &mut self,
        cells: &CellSet,
        mut value: impl FnMut(usize, Point) -> f64,
    ) -> Result<()> {
        warn_if_empty(cells.mesh(), cells.len(), "fix_in_cells", Location::caller());
        self.change(|constraints| constraints.prescribe_in_cells(cells, &mut value))
    }

    fn prescribe_in_cells(
        &mut self,
        cells: &CellSet,
        value: &mut dyn FnMut(usize, Point) -> f64,
    ) -> Result<()> {
        let space = self.space.clone();
        let mesh = space.mesh();
        mesh.check_same(cells.mesh(), "the set of cells")?;
        let part = &space.parts()[0];
        if self.space.members().count() > 1 || part.part.rank() > 0 {
            return Err(Error::invalid("only a scalar field can be fixed in cells"));
        }
        let is_enriched = |&cell: &usize| self.space.cell_unknowns(1, cell).next().is_some();
        if self.space.parts().len() > 1 && cells.indices().iter().any(is_enriched) {
            return Err(Error::invalid(
                "a field cannot be fixed in cells that are enriched; restrict the enrichment",
            ));
        }
        for &cell in cells.indices() {
            for (&node, &at) in part.nodes.of(cell).iter().zip(part.nodes.basis.nodes()) {
                let Some(unknown) = part.unknown(node, 0) else { continue };
                let point = mesh.to_physical(cell, at);
                let value = value(cell, point);
                if !value.is_finite() {
                    let point = &point[..mesh.dim()];
                    return Err(Error::invalid(format!(
                        "the value at {point:?} is {value}, which is not finite"
                    )));
                }
                self.prescribe(unknown, value);
            }
        }
        Ok(())
    }

    /// Prescribes all components at one node. See [`Subspace::fix_near`].
    pub fn fix_near<V: Value>(&mut self, point: Point, value: V) -> Result<()> {
        self.whole().fix_near(point, value)
    }

    /// Ties all components on some facets. See [`Subspace::tie`].
    #[track_caller]
    pub fn tie(&mut self, on: &FacetSet) -> Result<()> {
        self.whole().tie(on)
    }

    /// Makes all components periodic. See [`Subspace::periodic`].
    pub fn periodic(&mut self, periodicity: &Periodicity) -> Result<()> {
        self.whole().periodic(periodicity)
    }

    pub(super) fn whole(&mut self) -> Subspace<'_> {
        Subspace { constraints: self, path: Vec::new() }
    }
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

/// On a distributed mesh a set is often empty on some ranks.
pub(super) fn warn_if_empty(mesh: &Mesh, len: usize, method: &str, caller: &Location) {
    if len == 0 && mesh.distribution().is_none() {
        warn_once(format!(
            "`{method}` at {caller} has an empty set, and constrains nothing; check what selects the set, and allow for \
             round-off in any test of coordinates"
        ));
    }
}
