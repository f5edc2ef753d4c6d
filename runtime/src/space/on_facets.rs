//! Spaces whose functions exist on facets only: their sets, and their values there.

use std::sync::Arc;

use poroform_elements::{Point, Quadrature, reference};

use super::sharing::Sharing;
use super::value::Flatten as _;
use super::{ABSENT, AnyField, AnySpace, Element, Field, Space, SpacePart};
use crate::mesh::{FacetSet, Mesh, cross, difference, dot};
use crate::{Error, Result};

/// For each facet of the reference cell, its nodes in the order of those of facet 0.
struct Presented(Vec<Vec<usize>>);

impl<E: Element> Space<E> {
    /// The space in which `FacetCG`, `FacetDG` and `FacetQuadrature` keep only the nodes of some facets. Other members of a mixed
    /// space stay as they are, so [cut](Self::cut_along) those first.
    pub fn on_facets(&self, facets: &FacetSet) -> Result<Self> {
        let mesh = self.mesh();
        mesh.check_same(facets.mesh(), "the set of facets")?;
        if !self.has_facet_parts() {
            return Err(Error::invalid(format!(
                "`{}` lies in cells; only `FacetCG`, `FacetDG` and `FacetQuadrature` can be kept to some facets",
                self.element_name()
            )));
        }
        let mut parts = self.parts().to_vec();
        for part in parts.iter_mut().filter(|part| part.is_on_facets()) {
            let kept = facets.filter(|facet| part.support.as_ref().is_none_or(|set| set.contains(facet)));
            let nodes =
                Vec::from_iter(kept.indices().iter().flat_map(|&facet| part.facet_nodes(mesh, facet)));
            part.nodes = Arc::new(part.nodes.keeping(nodes, &[]));
            part.sharing = Sharing::of(mesh, &part.nodes)?;
            part.support = Some(kept);
        }
        Ok(Self::wrap(AnySpace::from_parts(mesh, parts)))
    }

    /// The field that is constant on each facet, from the facet's number. Where facets share a node, the last gives its value.
    /// Members that lie in cells are zero.
    pub fn by_facet(&self, mut value: impl FnMut(usize) -> E::Value) -> Field<E> {
        let mesh = self.mesh();
        let mut field = self.zero();
        let mut entries = Vec::new();
        let mut first = 0;
        for parts in self.members() {
            let part = &parts[0];
            let own = first..first + part.part.entries(mesh.cell_kind());
            first = own.end;
            for &facet in part.facets(mesh).indices() {
                entries.clear();
                value(facet).flatten(mesh.dim(), &mut entries);
                for node in part.facet_nodes(mesh, facet).filter(|&node| node != ABSENT) {
                    let unknowns = &mut field.values_mut()[part.node_unknowns(node)];
                    part.store(mesh.cell_kind(), &entries[own.clone()], unknowns);
                }
            }
        }
        field
    }
}

impl<E: Element> Field<E> {
    /// The value at a point of a facet. A member that lies in cells gives that of the facet's first cell.
    pub fn on_facet(&self, facet: usize, point: Point) -> E::Value {
        let mesh = self.space().mesh();
        let (side, _) = mesh.sides(facet);
        let at = mesh.to_reference(side.cell as usize, point).unwrap_or([f64::NAN; 3]);
        let mut entries = Vec::new();
        for parts in self.space().members() {
            match parts[0].is_on_facets() {
                true => {
                    entries.extend(self.entries_on(&parts[0], facet, on_facet_zero(mesh, side.local, at)))
                }
                false => self.append_entries(parts, side.cell as usize, at, &mut entries),
            }
        }
        E::Value::gather(mesh.dim(), &mut entries.into_iter())
    }
}

impl AnySpace {
    pub(crate) fn has_facet_parts(&self) -> bool {
        self.parts().iter().any(SpacePart::is_on_facets)
    }

    /// Refuses an `action` that needs values within cells.
    pub(crate) fn require_cells(&self, action: &str, remedy: &str) -> Result<()> {
        if !self.has_facet_parts() {
            return Ok(());
        }
        let element = self.element_name();
        Err(Error::invalid(format!(
            "{action} needs values in cells, but `{element}` lies on facets; {remedy}"
        )))
    }
}

impl AnyField {
    /// The mean of each entry of its first member on a facet.
    pub(crate) fn mean_on(&self, facet: usize) -> Vec<f64> {
        let mesh = self.space().mesh();
        let part = &self.space().parts()[0];
        let points = part.weighted_points(mesh, facet);
        let area: f64 = points.iter().map(|(_, weight)| weight).sum();
        let mut means = vec![0.0; part.part.entries(mesh.cell_kind())];
        for (at, weight) in points {
            let entries = self.entries_on(part, facet, at);
            means.iter_mut().zip(entries).for_each(|(mean, entry)| *mean += weight / area * entry);
        }
        means
    }

    /// The integral of a part's square over this rank's facets.
    pub(super) fn squares_on_facets(&self, part: &SpacePart) -> f64 {
        let mesh = self.space().mesh();
        let of_facet = |&facet: &usize| {
            let square = |at| self.entries_on(part, facet, at).iter().map(|entry| entry * entry).sum::<f64>();
            part.weighted_points(mesh, facet).into_iter().map(|(at, weight)| weight * square(at)).sum::<f64>()
        };
        let is_own = |&&facet: &&usize| mesh.owns(mesh.facet_cells(facet).0);
        part.facets(mesh).indices().iter().filter(is_own).map(of_facet).sum()
    }

    /// Where a facet is like a point of facet 0. State has the value of its nearest point.
    fn entries_on(&self, part: &SpacePart, facet: usize, at: Point) -> Vec<f64> {
        let mesh = self.space().mesh();
        let kind = mesh.cell_kind();
        let basis = &part.nodes.basis;
        let Presented(locals) = &*part.presented(mesh);
        let distance = |local: &usize| {
            let gap = difference(basis.nodes()[*local], at);
            dot(gap, gap)
        };
        let nearest = locals[0].iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut entries = vec![0.0; part.part.entries(kind)];
        for (&local, node) in locals[0].iter().zip(part.facet_nodes(mesh, facet)) {
            let weight = match part.part.rule() {
                Some(_) => f64::from(Some(local) == nearest),
                None => basis.value(local, [0; 3], at),
            };
            for (entry, sum) in entries.iter_mut().enumerate() {
                let unknown = part.unknown(node, part.part.component_of(kind, entry));
                *sum += unknown.map_or(0.0, |unknown| weight * self.values()[unknown]);
            }
        }
        entries
    }
}

impl SpacePart {
    pub fn is_on_facets(&self) -> bool {
        self.part.family.is_on_facets()
    }

    /// Those that it lives on.
    fn facets(&self, mesh: &Mesh) -> FacetSet {
        self.support.clone().unwrap_or_else(|| mesh.facets_where(|_| self.is_on_facets()))
    }

    /// As the first cell of a facet has them, in the order of those of facet 0.
    pub fn facet_nodes<'a>(&'a self, mesh: &Mesh, facet: usize) -> impl Iterator<Item = u32> + use<'a> {
        let (side, _) = mesh.sides(facet);
        let nodes = self.nodes.of(side.cell as usize);
        self.presented(mesh).0[usize::from(side.local)].clone().into_iter().map(|local| nodes[local])
    }

    fn presented(&self, mesh: &Mesh) -> Arc<Presented> {
        mesh.memo().get_for(&self.nodes.life, self.nodes.id, || {
            let kind = mesh.cell_kind();
            let symmetries = reference::symmetries(kind);
            let first = Vec::from_iter(self.nodes.on_facet(0));
            let of_facet = |vertices: &&[usize]| {
                let symmetry = symmetries.iter().find(|symmetry| symmetry.starts_with(vertices));
                let order = self.nodes.basis.node_order(symmetry.expect("one presents each facet"));
                first.iter().map(|&local| order[local]).collect()
            };
            Presented(reference::facets(kind).iter().map(of_facet).collect())
        })
    }

    /// A rule for its square: points of facet 0, each with the area that it stands for on a facet.
    fn weighted_points(&self, mesh: &Mesh, facet: usize) -> Vec<(Point, f64)> {
        let kind = mesh.cell_kind();
        let (side, _) = mesh.sides(facet);
        let [_, along_s, along_t] = frame(mesh, side.local);
        let weighted = |(at, weight): (Point, f64)| {
            let tangents =
                mesh.tangents(side.cell as usize, reference::on_facet(kind, side.local.into(), at));
            let image =
                |edge: Point| [0, 1, 2].map(|i| (0..3).map(|axis| tangents[axis][i] * edge[axis]).sum());
            let area = match kind.dim() {
                1 => [1.0, 0.0, 0.0],
                2 => image(along_s),
                _ => cross(image(along_s), image(along_t)),
            };
            (at, weight * dot(area, area).sqrt())
        };
        let rule = Quadrature::on_facet(kind, Self::mass_degree(std::slice::from_ref(self), kind));
        rule.points.into_iter().zip(rule.weights).map(weighted).collect()
    }
}

/// The first vertex of a facet of the reference cell, and what the axes of facet 0 are there.
fn frame(mesh: &Mesh, facet: u8) -> [Point; 3] {
    let place = |point| reference::on_facet(mesh.cell_kind(), facet.into(), point);
    let origin = place([0.0; 3]);
    [origin, difference(place([1.0, 0.0, 0.0]), origin), difference(place([0.0, 1.0, 0.0]), origin)]
}

/// The point of facet 0 that is like the nearest one on a facet of the reference cell.
fn on_facet_zero(mesh: &Mesh, facet: u8, at: Point) -> Point {
    let [origin, along_s, along_t] = frame(mesh, facet);
    let offset = difference(at, origin);
    match mesh.dim() {
        1 => [0.0; 3],
        2 => [dot(offset, along_s) / dot(along_s, along_s), 0.0, 0.0],
        _ => {
            let normal = cross(along_s, along_t);
            let share = |product: Point| dot(product, normal) / dot(normal, normal);
            [share(cross(offset, along_t)), share(cross(along_s, offset)), 0.0]
        }
    }
}
