//! Spaces whose functions may jump across some facets, and the spaces of low order that follow them.

use poroform_elements::{Continuity, Family, Part};

use super::sharing::Sharing;
use super::{ABSENT, AnySpace, Element, NodeMap, Space, SpacePart};
use crate::mesh::{FacetSet, Mesh, Partition};
use crate::{Error, Result};

impl<E: Element> Space<E> {
    /// The space whose continuous parts may jump across some interior facets, as across a crack or a membrane. Two
    /// cells then share a node only if other facets join them, so a crack is closed at its tips.
    ///
    /// An integral over these facets must be written `dS(r, continuous = false)`. To end a field at them, cut its
    /// space and then [restrict](Self::restricted) it.
    pub fn cut_along(&self, facets: &FacetSet) -> Result<Self> {
        self.any.cut(facets).map(Self::wrap)
    }
}

impl AnySpace {
    /// The space of the same element that is neither cut nor restricted. It is [collective](crate::Communicator).
    pub fn whole(&self) -> Result<Self> {
        let members = self.members().map(|parts| parts.iter().map(|part| part.part).collect());
        Self::new(&self.mesh, &Vec::from_iter(members))
    }

    fn cut(&self, facets: &FacetSet) -> Result<Self> {
        self.mesh.check_same(facets.mesh(), "the set of facets")?;
        if self.is_restricted() {
            return Err(Error::invalid(
                "the space is cut or restricted already; cut it first, along all facets at once",
            ));
        }
        if self.members().any(|parts| matches!(parts, [_, enrichment] if enrichment.part.degree > 0)) {
            return Err(Error::invalid("only `DG<0>` and `Bubble` can enrich a space that is cut"));
        }
        let mut parts = self.parts.to_vec();
        for part in &mut parts {
            part.cut = Some(facets.clone());
            if matches!(part.part.family.continuity(), Continuity::Full | Continuity::Partial) {
                part.nodes = cut_nodes(&self.mesh, &part.nodes, facets).into();
                part.sharing = Sharing::of(&self.mesh, &part.nodes)?;
            }
        }
        Ok(Self::from_parts(&self.mesh, parts))
    }

    /// The space of another family that is cut where one part is, and has only the cells that this has.
    pub(crate) fn following(&self, part: usize, family: Family, degree: usize) -> Result<Self> {
        let model = &self.parts[part];
        let mut space = Self::new(&self.mesh, &[vec![Part { family, degree, ..model.part }]])?;
        if let Some(facets) = &model.cut {
            space = space.cut(facets)?;
        }
        let cells = self.mesh.cells_where(|cell| !model.nodes.of(cell).contains(&ABSENT));
        let lacks_cells = self.mesh.communicator().max(f64::from(cells.len() < self.mesh.cell_count())) > 0.0;
        if lacks_cells { space.with_part_on(0, &cells) } else { Ok(space) }
    }
}

impl SpacePart {
    pub fn is_cut_at(&self, facet: usize) -> bool {
        self.cut.as_ref().is_some_and(|cut| cut.contains(facet))
    }

    /// The pairs of nodes that the seams of a periodic mesh make one.
    pub fn twin_nodes(&self, mesh: &Mesh) -> Vec<[u32; 2]> {
        let places = self.nodes.basis.nodes();
        let mut twins = Vec::new();
        let is_joined = |facet| !self.part.family.is_broken() && !self.is_cut_at(facet);
        for seam in mesh.seams().iter().filter(|seam| is_joined(seam.facets[0])) {
            let (copy, _) = mesh.sides(seam.facets[1]);
            for local in self.nodes.on_facet(copy.local) {
                let (cell, source) = mesh.source_across(seam, places[local]);
                let is_there =
                    |other: &usize| (0..3).all(|axis| (places[*other][axis] - source[axis]).abs() < 1e-9);
                let own = self.nodes.of(copy.cell as usize)[local];
                twins.extend(
                    (0..places.len()).filter(is_there).map(|other| [own, self.nodes.of(cell)[other]]),
                );
            }
        }
        twins
    }

    /// Whether neighbours always share their nodes.
    pub fn is_continuous(&self) -> bool {
        self.part.family.is_continuous() && self.cut.is_none()
    }
}

fn cut_nodes(mesh: &Mesh, whole: &NodeMap, cut: &FacetSet) -> NodeMap {
    let per_cell = whole.per_cell();
    let mut copies = Partition::new(mesh.cell_count() * per_cell);
    for facet in (0..mesh.facet_count()).filter(|&facet| !cut.contains(facet)) {
        let (first, Some(second)) = mesh.facet_cells(facet) else { continue };
        for (local, node) in whole.of(first).iter().enumerate() {
            if let Some(other) = whole.of(second).iter().position(|other| other == node) {
                copies.join(first * per_cell + local, second * per_cell + other);
            }
        }
    }
    let mut of_cells = vec![ABSENT; mesh.cell_count() * per_cell];
    let mut count = 0;
    for &cell in mesh.order() {
        for slot in cell as usize * per_cell..(cell as usize + 1) * per_cell {
            let first = copies.first_of(slot);
            if of_cells[first] == ABSENT {
                of_cells[first] = count;
                count += 1;
            }
            of_cells[slot] = of_cells[first];
        }
    }
    whole.renumbered(count as usize, of_cells)
}
