//! Strong conditions, tied unknowns, linear equations, and the removal of an enriched space's null vectors.

mod linear;
mod normal;
mod periodic;
mod relations;
mod selection;
mod subspace;

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::Arc;

use poroform_elements::Point;

use super::redundancy::{Redundancy, SharedConstant};
use super::{AnySpace, Value};
use crate::mesh::{CellSet, FacetSet, Mesh, Periodicity};
use crate::warnings::warn_once;
use crate::{Error, Result};
use relations::Relations;
pub use subspace::Subspace;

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
    /// Of all that have been prescribed for each quantity, as a scale for round-off.
    largest_values: Vec<f64>,
    relations: Relations,
    /// Each unknown of a tie, the first too, and the first.
    tied: BTreeMap<usize, usize>,
    /// For each request to tie, one of its unknowns here. Ranks know a tie by its place in this list.
    requests: Vec<Option<usize>>,
    /// Whether a periodicity has left out members that have no unknowns on facets.
    passes_over_members: bool,
}

impl Constraints {
    /// No conditions yet, but for those of a [periodic mesh](Mesh::periodic).
    pub fn new(space: &AnySpace) -> Self {
        let mut constraints = Self::without_seams(space);
        constraints.close_seams();
        constraints
    }

    fn without_seams(space: &AnySpace) -> Self {
        let Redundancy { unknowns: redundant, constants } = Redundancy::of(space);
        Self {
            space: space.clone(),
            constants: constants.into(),
            redundant,
            fixed: BTreeMap::new(),
            largest_values: vec![0.0; space.quantity_count()],
            relations: Relations::default(),
            tied: BTreeMap::new(),
            requests: Vec::new(),
            passes_over_members: false,
        }
    }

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

    fn whole(&mut self) -> Subspace<'_> {
        Subspace { constraints: self, path: Vec::new() }
    }

    /// The space.
    pub fn space(&self) -> &AnySpace {
        &self.space
    }

    /// Gives the prescribed unknowns their values, tied ones a common value, and dependent ones theirs. On a distributed mesh
    /// this is [collective](crate::Communicator), as is making constraints.
    ///
    /// # Panics
    /// This and the next three methods panic if the vector is shorter than the space.
    pub fn impose(&self, values: &mut [f64]) {
        self.fixed.iter().for_each(|(&unknown, &value)| values[unknown] = value);
        self.relations.extend(values, 1.0);
        self.spread_ties(values);
        self.space.synchronize(values);
    }

    /// Makes a residual that of the free unknowns: it is zero where they are held, and the first unknown
    /// of a tie gets the sum of all. A dependent unknown passes its share to those that it depends on.
    pub fn condense(&self, residual: &mut [f64]) {
        for (&unknown, &first) in &self.tied {
            let share = std::mem::take(&mut residual[unknown]);
            residual[first] += share;
        }
        self.relations.condense(residual);
        self.held().for_each(|unknown| residual[unknown] = 0.0);
    }

    /// Makes the dependent unknowns of a correction follow the free ones, and gives all of a tie the value of its first.
    pub fn spread(&self, values: &mut [f64]) {
        self.relations.extend(values, 0.0);
        self.spread_ties(values);
    }

    fn spread_ties(&self, values: &mut [f64]) {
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

    /// Whether [`recentre`](Self::recentre) does anything.
    pub(crate) fn has_shared_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    /// Makes any vector a correction that keeps the constraints.
    pub(crate) fn admit(&self, correction: &mut [f64]) {
        self.held().for_each(|unknown| correction[unknown] = 0.0);
        self.spread(correction);
    }

    /// The unknowns that are held, tied or dependent.
    pub(crate) fn constrained(&self) -> Vec<usize> {
        self.held().chain(self.tied.keys().chain(self.relations.solved.keys()).copied()).collect()
    }

    fn held(&self) -> impl Iterator<Item = usize> {
        self.fixed.keys().chain(&self.redundant).copied()
    }

    /// For each unknown, the one that determines it: itself if it is free, and none if it is held or dependent.
    pub(crate) fn leaders(&self) -> Vec<Option<usize>> {
        let mut leaders: Vec<_> = (0..self.space.unknown_count()).map(Some).collect();
        self.held().chain(self.relations.solved.keys().copied()).for_each(|unknown| leaders[unknown] = None);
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
        if self.space.members().count() == 1 {
            return self.clone();
        }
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
            relations: self.relations.within(&range),
            requests: self.requests.iter().map(request).collect(),
            ..Self::without_seams(&self.space.member(member))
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

/// On a distributed mesh a set is often empty on some ranks.
fn warn_if_empty(mesh: &Mesh, len: usize, method: &str, caller: &Location) {
    if len == 0 && mesh.distribution().is_none() {
        warn_once(format!(
            "`{method}` at {caller} has an empty set, and constrains nothing; check what selects the set, and allow for \
             round-off in any test of coordinates"
        ));
    }
}
