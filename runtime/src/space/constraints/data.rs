//! What constraints hold, and how they act on vectors.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::relations::Relations;
use crate::mesh::CellSet;
use crate::space::AnySpace;
use crate::space::redundancy::{Redundancy, SharedConstant};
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
    pub(super) space: AnySpace,
    pub(super) redundant: Vec<usize>,
    pub(super) constants: Arc<[SharedConstant]>,
    pub(super) fixed: BTreeMap<usize, f64>,
    /// Of all that have been prescribed for each quantity, as a scale for round-off.
    pub(super) largest_values: Vec<f64>,
    pub(super) relations: Relations,
    /// Each unknown of a tie, the first too, and the first.
    pub(super) tied: BTreeMap<usize, usize>,
    /// For each request to tie, one of its unknowns here. Ranks know a tie by its place in this list.
    pub(super) requests: Vec<Option<usize>>,
    /// Whether a periodicity has left out members that have no unknowns on facets.
    pub(super) passes_over_members: bool,
}

impl Constraints {
    /// No conditions yet, but for those of a [periodic mesh](crate::Mesh::periodic).
    pub fn new(space: &AnySpace) -> Self {
        let mut constraints = Self::without_seams(space);
        constraints.close_seams();
        constraints
    }

    /// For a problem on some cells only: each unknown that none of them has keeps its entry of `values`. Collective.
    ///
    /// # Panics
    /// If the values are fewer than the unknowns.
    pub fn outside(space: &AnySpace, cells: &CellSet, values: &[f64]) -> Self {
        let Redundancy { unknowns: redundant, constants } =
            Redundancy::of(space, &|cell| cells.contains(cell));
        let mut constraints = Self { redundant, constants: constants.into(), ..Self::new(space) };
        let mut is_inside = vec![0.0; space.unknown_count()];
        for part in 0..space.parts().len() {
            let unknowns = cells.indices().iter().flat_map(|&cell| space.cell_unknowns(part, cell));
            unknowns.for_each(|unknown| is_inside[unknown] = 1.0);
        }
        space.synchronize(&mut is_inside);
        let outside = (0..is_inside.len()).filter(|&unknown| is_inside[unknown] == 0.0);
        constraints.fixed.extend(outside.map(|unknown| (unknown, values[unknown])));
        constraints
    }

    fn without_seams(space: &AnySpace) -> Self {
        let Redundancy { unknowns: redundant, constants } = Redundancy::of(space, &|_| true);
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

    /// The constraints of one member of a mixed space, on that member's own space.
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
