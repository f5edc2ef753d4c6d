//! States constraints: finds the unknowns of some components on facets or near a point, and fixes or ties them.

use std::collections::BTreeMap;

use poroform_elements::{Point, reference};

use super::Constraints;
use crate::mesh::FacetSet;
use crate::space::Value;
use crate::{Error, Result};

/// Appends the components of a value at a point.
type Flat<'a> = &'a mut dyn FnMut(Point, &mut Vec<f64>);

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
    /// Only continuous spaces take strong conditions; impose those of other spaces weakly.
    pub fn fix<V: Value>(self, on: &FacetSet, mut value: impl FnMut(Point) -> V) -> Result<()> {
        let dim = self.constraints.space.mesh().dim();
        let mut flat = |point, values: &mut Vec<f64>| value(point).flatten(dim, values);
        self.by_members(&mut flat, |member, value| {
            let nodes = member.nodes_on(on)?;
            member.prescribe(nodes, value)
        })
    }

    /// Prescribes these components at the node nearest to a point, which removes a free constant.
    /// Of an enriched space, it prescribes the continuous part.
    pub fn fix_near<V: Value>(self, point: Point, value: V) -> Result<()> {
        let dim = self.constraints.space.mesh().dim();
        self.by_members(&mut |_, values| value.flatten(dim, values), |member, value| {
            member.prescribe_near(point, value)
        })
    }

    /// Does some work on these components, or on each member of a whole mixed space with its share of a value.
    /// If it fails on any, none is changed.
    fn by_members(self, value: Flat, mut work: impl FnMut(Subspace, Flat) -> Result<()>) -> Result<()> {
        let sizes: Vec<_> = self.constraints.space.members().map(|parts| parts[0].components).collect();
        if sizes.len() == 1 || !self.path.is_empty() {
            return work(self, value);
        }
        let wanted: usize = sizes.iter().sum();
        let mut changed = self.constraints.clone();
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
            work(changed.sub(member), &mut share)?;
            first += size;
        }
        if given != wanted {
            return Err(Error::invalid(format!(
                "the value has {given} components, but the mixed space has {wanted}; give a tuple, or choose a member with `sub`"
            )));
        }
        *self.constraints = changed;
        Ok(())
    }

    fn prescribe_near(self, point: Point, value: Flat) -> Result<()> {
        let space = &self.constraints.space;
        let (part, _) = self.select()?;
        let map = &space.parts()[part].nodes;
        let dim = space.mesh().dim();
        if point[..dim].iter().any(|x| !x.is_finite()) {
            return Err(Error::invalid(format!("the point {:?} is not finite", &point[..dim])));
        }
        let positions = map
            .homes()
            .into_iter()
            .map(|(cell, local)| space.mesh().to_physical(cell, map.basis.nodes()[local]));
        let distance = |other: Point| (0..dim).map(|i| (other[i] - point[i]).powi(2)).sum::<f64>();
        let nearest = (0..).zip(positions).min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        // On a distributed mesh, the lowest of the ranks that have a node so near names the one.
        let communicator = space.mesh().communicator();
        let gap = nearest.map_or(f64::MAX, |(_, at)| distance(at));
        let is_nearest = -communicator.max(-gap) == gap;
        let is_chosen = -communicator.max(if is_nearest { -(communicator.rank() as f64) } else { f64::MIN })
            == communicator.rank() as f64;
        let chosen: Point = communicator.sums(nearest.filter(|_| is_chosen).map_or([0.0; 3], |(_, at)| at));
        let homes = map
            .homes()
            .into_iter()
            .map(|(cell, local)| space.mesh().to_physical(cell, map.basis.nodes()[local]));
        let is_there = |at: Point| {
            (0..dim).all(|i| (at[i] - chosen[i]).abs() <= 1e-13 * (chosen[i].abs() + gap.sqrt()) + 1e-300)
        };
        let nearest = if is_chosen { nearest } else { (0..).zip(homes).find(|&(_, at)| is_there(at)) };
        self.prescribe(nearest.into_iter().collect(), value)
    }

    /// Makes each of these components take one unknown value on some facets, as under a rigid plate.
    /// Ties that meet become one, and a tie that meets a prescribed value takes it.
    pub fn tie(self, on: &FacetSet) -> Result<()> {
        self.by_members(&mut |_, _| {}, |member, _| member.tie_member(on))
    }

    fn tie_member(self, on: &FacetSet) -> Result<()> {
        let nodes = self.nodes_on(on)?;
        let (part, components) = self.select()?;
        let Constraints { space, fixed, tied, requests, .. } = self.constraints;
        for component in components {
            let mut members: Vec<_> =
                nodes.keys().filter_map(|&node| space.parts()[part].unknown(node, component)).collect();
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

    fn prescribe(self, nodes: BTreeMap<u32, Point>, value: Flat) -> Result<()> {
        let (part, components) = self.select()?;
        let Constraints { space, fixed, tied, .. } = self.constraints;
        let mut values = Vec::new();
        for (node, point) in nodes {
            values.clear();
            value(point, &mut values);
            if values.len() != components.len() {
                let given = values.len();
                let wanted = components.len();
                return Err(Error::invalid(format!(
                    "the value has {given} components, but {wanted} are being fixed; choose some with `sub`"
                )));
            }
            if values.iter().any(|value| !value.is_finite()) {
                return Err(Error::invalid(format!(
                    "the value at {:?} is {values:?}, which is not finite",
                    &point[..space.mesh().dim()]
                )));
            }
            for (unknown, &value) in
                components.clone().filter_map(|c| space.parts()[part].unknown(node, c)).zip(&values)
            {
                fixed.insert(tied.get(&unknown).copied().unwrap_or(unknown), value);
            }
        }
        Ok(())
    }

    /// The part and the components that the path leads to.
    fn select(&self) -> Result<(usize, std::ops::Range<usize>)> {
        let space = &self.constraints.space;
        let is_mixed = space.members().count() > 1;
        let (member, path) = match &self.path[..] {
            [member, path @ ..] if is_mixed => (*member, path),
            path => (0, path),
        };
        let missing = || Error::invalid(format!("the space has no subspace {:?}", self.path));
        let index = space.parts().iter().position(|part| part.member == member).ok_or_else(missing)?;
        let part = &space.parts()[index];
        let dim = space.mesh().dim();
        if path.len() > part.part.rank || path.iter().any(|&axis| axis >= dim) {
            return Err(missing());
        }
        let count = part.components / dim.pow(path.len() as u32);
        let first = path.iter().fold(0, |first, axis| first * dim + axis) * count;
        Ok((index, first..first + count))
    }

    fn nodes_on(&self, facets: &FacetSet) -> Result<BTreeMap<u32, Point>> {
        let mesh = self.constraints.space.mesh();
        mesh.check_same(facets.mesh(), "the set of facets")?;
        let parts = self.constraints.space.parts();
        let part = &parts[self.select()?.0];
        if parts.iter().any(|other| other.member == part.member && !other.part.continuous) {
            return Err(Error::invalid(
                "a discontinuous or enriched space has no values on facets to fix; impose the condition weakly, with a `ds` term",
            ));
        }
        let kind = mesh.cell_kind();
        let nodes = part.nodes.basis.nodes();
        let on_facet = |facet: usize| Vec::from_iter(part.nodes.on_facet(kind, facet as u8));
        let locals: Vec<_> = (0..reference::facets(kind).len()).map(on_facet).collect();
        let mut found = BTreeMap::new();
        let sides = facets.indices().iter().map(|&facet| mesh.sides(facet));
        for side in sides.flat_map(|(first, second)| std::iter::once(first).chain(second)) {
            for &local in &locals[usize::from(side.local)] {
                let cell = side.cell as usize;
                found
                    .entry(part.nodes.of(cell)[local])
                    .or_insert_with(|| mesh.to_physical(cell, nodes[local]));
            }
        }
        Ok(found)
    }
}
