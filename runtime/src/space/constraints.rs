//! Strong conditions, tied unknowns, and the removal of an enriched space's null vectors.

use std::collections::BTreeMap;
use std::sync::Arc;

use poroform_elements::{Lagrange, Point, reference};

use super::redundancy::SharedConstant;
use super::{AnySpace, Value, redundancy, support};
use crate::mesh::FacetSet;
use crate::{Error, Result};

/// Which unknowns of a space are not free. Solvers change only the others.
///
/// Even new constraints hold one constant of each piece of an enriched space, which would otherwise
/// make every matrix singular.
///
/// ```
/// # use poroform::*;
/// # let mesh = Mesh::unit_box(CellKind::Triangle, 2)?;
/// let space = Space::<Vector<CG<2>>>::new(&mesh)?;
/// let mut supports = Constraints::new(&space);
/// supports.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
/// supports.sub(1).fix(&mesh.facets_in("top")?, |[x, _, _]| -0.01 * x)?;
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Constraints {
    space: AnySpace,
    redundant: Vec<usize>,
    constants: Arc<[SharedConstant]>,
    fixed: BTreeMap<usize, f64>,
    /// Each unknown of a tie, the first too, and the first.
    tied: BTreeMap<usize, usize>,
    /// For each request to tie, one of its unknowns here. Ranks know a tie by its place in this list.
    requests: Vec<Option<usize>>,
}

/// Some components of a space, to constrain. See [`Constraints::sub`].
#[must_use]
pub struct Subspace<'a> {
    constraints: &'a mut Constraints,
    path: Vec<usize>,
}

impl Constraints {
    /// No conditions yet.
    pub fn new(space: &AnySpace) -> Self {
        let redundant = redundancy::redundant_unknowns(space);
        Self {
            space: space.clone(),
            constants: redundancy::shared_constants(space, &redundant).into(),
            redundant,
            fixed: BTreeMap::new(),
            tied: BTreeMap::new(),
            requests: Vec::new(),
        }
    }

    /// A member of a mixed space, or else a component. As in FEniCS, `sub(0).sub(1)` goes further.
    pub fn sub(&mut self, index: usize) -> Subspace<'_> {
        self.whole().sub(index)
    }

    /// Prescribes all components on some facets. See [`Subspace::fix`].
    pub fn fix<V: Value>(&mut self, on: &FacetSet, value: impl FnMut(Point) -> V) -> Result<()> {
        self.whole().fix(on, value)
    }

    /// Prescribes all components at one node. See [`Subspace::fix_near`].
    pub fn fix_near<V: Value>(&mut self, point: Point, value: V) -> Result<()> {
        self.whole().fix_near(point, value)
    }

    /// Ties all components on some facets. See [`Subspace::tie`].
    pub fn tie(&mut self, on: &FacetSet) -> Result<()> {
        self.whole().tie(on)
    }

    fn whole(&mut self) -> Subspace<'_> {
        Subspace { constraints: self, path: Vec::new() }
    }

    /// The space.
    pub fn space(&self) -> &AnySpace {
        &self.space
    }

    /// Gives the prescribed unknowns their values, and tied ones a common value. On a distributed mesh
    /// this is [collective](crate::Communicator), as is making constraints.
    ///
    /// # Panics
    /// This and the next three methods panic if the vector is shorter than the space.
    pub fn impose(&self, values: &mut [f64]) {
        self.fixed.iter().for_each(|(&unknown, &value)| values[unknown] = value);
        self.spread(values);
        self.space.synchronize(values);
    }

    /// Makes a residual that of the free unknowns: it is zero where they are held, and the first unknown
    /// of a tie gets the sum of all.
    pub fn condense(&self, residual: &mut [f64]) {
        for (&unknown, &first) in &self.tied {
            let share = std::mem::take(&mut residual[unknown]);
            residual[first] += share;
        }
        self.held().for_each(|unknown| residual[unknown] = 0.0);
    }

    /// Gives all unknowns of a tie the value of its first.
    pub fn spread(&self, values: &mut [f64]) {
        self.tied.iter().for_each(|(&unknown, &first)| values[unknown] = values[first]);
    }

    /// Moves the mean of an enrichment by `DG<0>` into the continuous part, which leaves the function
    /// as it is.
    ///
    /// With one constant held, a change in that cell alone shows in every unknown. After this, the size
    /// of the unknowns reflects that of the function, as the stopping test of an iteration needs.
    pub fn recentre(&self, values: &mut [f64]) {
        for SharedConstant([continuous, enrichment]) in self.constants.iter() {
            let mean =
                enrichment.iter().map(|&unknown| values[unknown]).sum::<f64>() / enrichment.len() as f64;
            continuous.iter().for_each(|&unknown| values[unknown] += mean);
            enrichment.iter().for_each(|&unknown| values[unknown] -= mean);
        }
    }

    /// Makes any vector a correction that keeps the constraints.
    pub(crate) fn admit(&self, correction: &mut [f64]) {
        self.held().for_each(|unknown| correction[unknown] = 0.0);
        self.spread(correction);
    }

    fn held(&self) -> impl Iterator<Item = usize> {
        self.fixed.keys().chain(&self.redundant).copied()
    }

    /// For each unknown, the one that determines it: itself if it is free, and none if it is held.
    pub(crate) fn leaders(&self) -> Vec<Option<usize>> {
        let mut leaders: Vec<_> = (0..self.space.unknown_count()).map(Some).collect();
        self.held().for_each(|unknown| leaders[unknown] = None);
        self.tied.iter().for_each(|(&unknown, &first)| leaders[unknown] = leaders[first]);
        leaders
    }

    /// The unknowns here of each tie, in the same order on every rank. Ties that meet on any rank are one.
    pub(crate) fn shared_ties(&self) -> Result<Vec<Vec<usize>>> {
        let communicator = self.space.mesh().communicator();
        let firsts: Vec<_> =
            self.requests.iter().map(|member| member.map(|member| self.tied[&member])).collect();
        if communicator.size() > 1 && firsts.iter().flatten().any(|first| self.fixed.contains_key(first)) {
            return Err(Error::invalid(
                "on a distributed mesh, a tie cannot meet a prescribed value; prescribe all of it",
            ));
        }
        // Each request takes the lowest label among those that it meets, until labels have spread everywhere.
        let mut labels: Vec<_> = (0..firsts.len()).map(|request| request as f64).collect();
        for _ in 1..firsts.len() {
            let lowest = |a: usize| {
                (0..firsts.len())
                    .filter(|&b| a == b || (firsts[a].is_some() && firsts[a] == firsts[b]))
                    .map(|b| labels[b])
                    .fold(f64::MAX, f64::min)
            };
            labels = (0..firsts.len()).map(lowest).collect();
            communicator.combine(&mut labels, f64::min);
        }
        let members = |label: usize| {
            let belongs = |first: &usize| {
                firsts.iter().zip(&labels).any(|(other, &its)| *other == Some(*first) && its == label as f64)
            };
            self.tied.iter().filter(|(_, first)| belongs(first)).map(|(&member, _)| member).collect()
        };
        Ok((0..labels.len()).filter(|&request| labels[request] == request as f64).map(members).collect())
    }

    /// Those of one member of a mixed space, on that member's own space.
    pub(crate) fn of_member(&self, member: usize) -> Self {
        let range = self.space.member_ranges().nth(member).unwrap_or_default();
        let shifted = |unknown: usize| unknown - range.start;
        let fixed = self.fixed.range(range.clone()).map(|(&unknown, &value)| (shifted(unknown), value));
        let tied =
            self.tied.range(range.clone()).map(|(&unknown, &first)| (shifted(unknown), shifted(first)));
        let request =
            |unknown: &Option<usize>| unknown.filter(|unknown| range.contains(unknown)).map(shifted);
        Self {
            fixed: fixed.collect(),
            tied: tied.collect(),
            requests: self.requests.iter().map(request).collect(),
            ..Self::new(&self.space.member(member))
        }
    }

    /// How many groups of unknowns move together.
    pub(crate) fn tie_count(&self) -> usize {
        self.tied.iter().filter(|(unknown, first)| unknown == first).count()
    }

    pub(crate) fn is_tied(&self, unknown: usize) -> bool {
        self.tied.contains_key(&unknown)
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
    /// Only continuous spaces take strong conditions; impose those of other spaces weakly.
    pub fn fix<V: Value>(self, on: &FacetSet, mut value: impl FnMut(Point) -> V) -> Result<()> {
        let dim = self.constraints.space.mesh().dim();
        let nodes = self.nodes_on(on)?;
        self.prescribe(nodes, &mut |point, values| value(point).flatten(dim, values))
    }

    /// Prescribes these components at the node nearest to a point, which removes a free constant.
    /// Of an enriched space, it prescribes the continuous part.
    pub fn fix_near<V: Value>(self, point: Point, value: V) -> Result<()> {
        let (space, (part, _)) = (&self.constraints.space, self.select()?);
        let (map, dim) = (&space.parts()[part].nodes, space.mesh().dim());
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
        let (communicator, gap) =
            (space.mesh().communicator(), nearest.map_or(f64::MAX, |(_, at)| distance(at)));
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
        self.prescribe(nearest.into_iter().collect(), &mut |_, values| value.flatten(dim, values))
    }

    /// Makes each of these components take one unknown value on some facets, as under a rigid plate.
    /// Ties that meet become one, and a tie that meets a prescribed value takes it.
    pub fn tie(self, on: &FacetSet) -> Result<()> {
        let (nodes, (part, components)) = (self.nodes_on(on)?, self.select()?);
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

    fn prescribe(
        self,
        nodes: BTreeMap<u32, Point>,
        value: &mut dyn FnMut(Point, &mut Vec<f64>),
    ) -> Result<()> {
        let (part, components) = self.select()?;
        let Constraints { space, fixed, tied, .. } = self.constraints;
        let mut values = Vec::new();
        for (node, point) in nodes {
            values.clear();
            value(point, &mut values);
            if values.len() != components.len() {
                let (given, wanted) = (values.len(), components.len());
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
            [] if is_mixed => return Err(Error::invalid("the space is mixed; choose a member with `sub`")),
            path => (0, path),
        };
        let missing = || Error::invalid(format!("the space has no subspace {:?}", self.path));
        let index = space.parts().iter().position(|part| part.member == member).ok_or_else(missing)?;
        let (part, dim) = (&space.parts()[index], space.mesh().dim());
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
        let (shape, nodes) = (Lagrange::new(mesh.cell_kind(), 1), part.nodes.basis.nodes());
        let on = |facet: &[usize], local: usize| {
            support(&shape, nodes[local]).iter().all(|(vertex, _)| facet.contains(vertex))
        };
        let locals: Vec<Vec<_>> = reference::facets(mesh.cell_kind())
            .iter()
            .map(|facet| (0..nodes.len()).filter(|&local| on(facet, local)).collect())
            .collect();
        let mut found = BTreeMap::new();
        for side in facets.indices().iter().map(|&facet| mesh.sides(facet).0) {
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
