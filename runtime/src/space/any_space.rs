//! Spaces as lists of parts, whatever their element.

use std::{fmt, ops::Range, sync::Arc};

use poroform_elements::{Continuity, Part, Shape};

use super::sharing::Sharing;
use super::{ABSENT, NodeMap, SpacePart};
use crate::mesh::{CellSet, Mesh};
use crate::{Error, Result};

/// A [`Space`](super::Space) without its element type, which every space dereferences to.
#[derive(Clone)]
pub struct AnySpace {
    pub(super) mesh: Mesh,
    pub(super) parts: Arc<[SpacePart]>,
}

impl AnySpace {
    pub(crate) fn new(mesh: &Mesh, members: &[Vec<Part>]) -> Result<Self> {
        let cell = mesh.cell_kind();
        let mut parts = Vec::new();
        for (member, sum) in members.iter().enumerate() {
            check_member(mesh, sum).map_err(Error::invalid)?;
            for &part in sum {
                let nodes = NodeMap::shared(mesh, part.family, part.degree);
                let sharing = Sharing::of(mesh, &nodes)?;
                parts.push(SpacePart {
                    part,
                    member,
                    nodes,
                    sharing,
                    cut: None,
                    support: None,
                    components: part.components(cell),
                    start: 0,
                });
            }
        }
        Ok(Self::from_parts(mesh, parts))
    }

    pub(super) fn with_part_on(&self, part: usize, cells: &CellSet) -> Result<Self> {
        self.mesh.check_same(cells.mesh(), "the set of cells")?;
        let mut parts = self.parts.to_vec();
        if self.part(part)?.part.family.continuity() == Continuity::Global {
            return Err(Error::invalid(
                "`Real` is one number on the whole mesh, and cannot be restricted; integrate its terms over a region",
            ));
        }
        let chosen = &mut parts[part];
        chosen.nodes = Arc::new(chosen.nodes.restricted(cells, &chosen.twin_nodes(&self.mesh)));
        chosen.sharing = Sharing::of(&self.mesh, &chosen.nodes)?;
        Ok(Self::from_parts(&self.mesh, parts))
    }

    pub(crate) fn from_parts(mesh: &Mesh, mut parts: Vec<SpacePart>) -> Self {
        let mut next = 0;
        for part in &mut parts {
            part.start = next;
            next = part.unknowns().end;
        }
        Self { mesh: mesh.clone(), parts: parts.into() }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The number of unknowns.
    pub fn unknown_count(&self) -> usize {
        self.parts.last().map_or(0, |part| part.unknowns().end)
    }

    /// The space's element, as `forms!` spells it.
    pub(crate) fn element_name(&self) -> String {
        let family = |SpacePart { part, .. }: &SpacePart| match part.family.has_degrees() {
            true => format!("{}<{}>", part.family.name(), part.degree),
            false => part.family.name().into(),
        };
        let member = |parts: &[SpacePart]| {
            let sum = Vec::from_iter(parts.iter().map(family)).join(" + ");
            let shape = parts[0].part.shape;
            match shape.stated_len() {
                _ if shape == Shape::Single => sum,
                Some(len) => format!("{}<{sum}, {len}>", shape.name()),
                None => format!("{}<{sum}>", shape.name()),
            }
        };
        match &Vec::from_iter(self.members().map(member))[..] {
            [only] => only.clone(),
            members => format!("({})", members.join(", ")),
        }
    }

    /// The unknowns of each part.
    pub fn part_ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.parts.iter().map(SpacePart::unknowns)
    }

    /// The unknowns of one part on a cell, by node and then by component. The first Lagrange nodes are at the
    /// cell's vertices, in order. Those that a restricted part leaves out are skipped.
    ///
    /// # Panics
    /// If there is no such part or cell.
    pub fn cell_unknowns(&self, part: usize, cell: usize) -> impl Iterator<Item = usize> {
        self.cell_slots(part, cell).flatten()
    }

    /// As [`cell_unknowns`](Self::cell_unknowns), but with `None` for each that a restricted part leaves out.
    ///
    /// # Panics
    /// If there is no such part or cell.
    pub fn cell_slots(&self, part: usize, cell: usize) -> impl Iterator<Item = Option<usize>> {
        let part = &self.parts[part];
        part.nodes
            .of(cell)
            .iter()
            .flat_map(move |&node| (0..part.components).map(move |c| part.unknown(node, c)))
    }

    /// The unknowns of one part that lie on a facet, as the first of its [cells](Mesh::facet_cells) has them.
    ///
    /// # Panics
    /// If there is no such part or facet.
    pub fn facet_unknowns(&self, part: usize, facet: usize) -> impl Iterator<Item = usize> {
        let part = &self.parts[part];
        let (side, _) = self.mesh.sides(facet);
        let nodes = part.nodes.of(side.cell as usize);
        let on_facet = part.nodes.on_facet(side.local).map(|local| nodes[local]);
        on_facet.filter(|&node| node != ABSENT).flat_map(|node| part.node_unknowns(node))
    }

    pub(crate) fn parts(&self) -> &[SpacePart] {
        &self.parts
    }

    pub(super) fn part(&self, index: usize) -> Result<&SpacePart> {
        let count = self.parts.len();
        self.parts
            .get(index)
            .ok_or_else(|| Error::invalid(format!("the space has no part {index}; it has {count}")))
    }

    /// The parts of each member.
    pub(crate) fn members(&self) -> impl Iterator<Item = &[SpacePart]> {
        self.parts.chunk_by(|a, b| a.member == b.member)
    }

    /// One member of a mixed space, as a space of its own.
    pub(crate) fn member(&self, member: usize) -> Self {
        let parts = self.parts.iter().filter(|part| part.member == member);
        Self::from_parts(&self.mesh, parts.map(|part| SpacePart { member: 0, ..part.clone() }).collect())
    }

    /// The unknowns of each member.
    pub(crate) fn member_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.members().map(|parts| parts[0].start..parts[parts.len() - 1].unknowns().end)
    }

    /// Whether some part is cut, or leaves out the nodes of some cells.
    pub(crate) fn is_restricted(&self) -> bool {
        let is_whole = |part: &SpacePart| {
            part.nodes.id == NodeMap::shared(&self.mesh, part.part.family, part.part.degree).id
        };
        !self.parts.iter().all(is_whole)
    }

    /// Whether no part leaves out a node.
    pub(crate) fn has_all_cells(&self) -> bool {
        let has = |cell: usize| self.parts.iter().all(|part| !part.nodes.of(cell).contains(&ABSENT));
        (0..self.mesh.cell_count()).all(has)
    }

    /// Whether both have the very same unknowns, as clones do.
    pub fn is(&self, other: &Self) -> bool {
        let key = |part: &SpacePart| (part.nodes.id, part.components);
        self.parts.iter().map(key).eq(other.parts.iter().map(key))
    }
}

/// Says why a mesh cannot have the sum of some parts.
fn check_member(mesh: &Mesh, sum: &[Part]) -> std::result::Result<(), String> {
    let cell = mesh.cell_kind();
    if let [continuous, enrichment] = *sum {
        continuous.check_enrichment(enrichment, cell)?;
    }
    sum.iter().try_for_each(|part| part.check(cell))?;
    match sum {
        [] => Err("`Dynamic` names no element; make a space of a known one, and take its `erased()`".into()),
        [only] if only.family.is_on_facets() && !mesh.seams().is_empty() => {
            Err(format!("`{}` is not available on a periodic mesh", only.family.name()))
        }
        _ if mesh.distribution().is_none() => Ok(()),
        [_, enrichment] if enrichment.degree > 0 => {
            Err("on a distributed mesh, only `DG<0>` and `Bubble` can enrich a space".into())
        }
        [only] if only.family.continuity() == Continuity::Global => {
            Err("`Real` is not available on a distributed mesh; hold a constant with `fix_near`".into())
        }
        _ => Ok(()),
    }
}

impl fmt::Debug for AnySpace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Space of {} unknowns", self.unknown_count())
    }
}
