//! Finds the unknowns of a space by where they are.

use poroform_elements::{Part, Point, reference};

use super::on_cell::Sampling;
use super::{AnySpace, SpacePart};
use crate::mesh::{FacetSet, Mesh};
use crate::{Error, Result};

/// The local nodes on each facet of the reference cell.
struct FacetNodes(Vec<Vec<usize>>);

/// The weight of each vertex of the reference cell at each local node.
struct VertexWeights(Vec<Vec<f64>>);

/// A node of a space that lies on a facet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FacetNode {
    /// The unknown of its first component. The others follow.
    pub first_unknown: usize,
    /// The weight of each of the facet's [vertices](Mesh::facet_vertices) in its position, and then zeros.
    pub shares: [f64; 4],
}

impl SpacePart {
    /// The groups of unknowns on some facets, once from each cell at each facet.
    pub fn samplings_on<'a>(&'a self, facets: &FacetSet) -> Vec<(usize, Sampling<'a>)> {
        self.samplings_at(facets.mesh(), facets.indices())
    }

    /// The groups of unknowns on the facets of some numbers, once from each cell at each facet.
    pub fn samplings_at<'a>(&'a self, mesh: &Mesh, facets: &[usize]) -> Vec<(usize, Sampling<'a>)> {
        let locals = mesh.memo().get_for(&self.nodes.life, self.nodes.id, || {
            let on_facet = |facet: usize| Vec::from_iter(self.nodes.on_facet(facet as u8));
            FacetNodes((0..reference::facets(mesh.cell_kind()).len()).map(on_facet).collect())
        });
        let sides = facets.iter().map(|&facet| mesh.sides(facet));
        let mut found = Vec::new();
        for side in sides.flat_map(|(first, second)| std::iter::once(first).chain(second)) {
            let cell = side.cell as usize;
            let locals = &locals.0[usize::from(side.local)];
            let on_cell = self.on_cell(mesh, cell);
            found.extend(
                on_cell.samplings(|nodes| locals.contains(&nodes.start)).map(|sampling| (cell, sampling)),
            );
        }
        found
    }
}

impl AnySpace {
    /// The nodes of a part on a facet, as one of its cells has them. Where the space is cut, the nodes that face each other
    /// have the same shares. Those that a restricted part leaves out are skipped.
    ///
    /// # Panics
    /// If there is no such part, or the cell lacks the facet's vertices, as one beyond a periodic side does.
    pub fn nodes_on_facet(&self, part: usize, facet: usize, cell: usize) -> Vec<FacetNode> {
        let (mesh, part) = (self.mesh(), &self.parts()[part]);
        let weights = mesh.memo().get_for(&part.nodes.life, part.nodes.id, || {
            let shape = Part::GEOMETRY.basis(mesh.cell_kind());
            VertexWeights(part.nodes.basis.nodes().iter().map(|&node| shape.values([0; 3], node)).collect())
        });
        let local = |vertex| mesh.cell_vertices(cell).iter().position(|&own| own == vertex);
        let corners = Vec::from_iter(
            mesh.facet_vertices(facet).map(|vertex| local(vertex).expect("the cell has the facet")),
        );
        let on_facet = |(weights, &node): (&Vec<f64>, &u32)| {
            let shares = [0, 1, 2, 3].map(|place| corners.get(place).map_or(0.0, |&corner| weights[corner]));
            let first_unknown = part.unknown(node, 0)?;
            (shares.iter().sum::<f64>() > 1.0 - 1e-9).then_some(FacetNode { first_unknown, shares })
        };
        weights.0.iter().zip(part.nodes.of(cell)).filter_map(on_facet).collect()
    }

    /// The unknowns of a part at its node nearest to a point, one for each component. The point may lie outside the mesh
    /// by a quarter of a cell at most. On a distributed mesh it is [collective](crate::Communicator), and ranks that lack the node get none.
    pub fn unknowns_near(&self, part: usize, point: Point) -> Result<Vec<usize>> {
        let part = self.part(part)?;
        let nearest = self.nearest_node(part, point)?;
        Ok(nearest.into_iter().flat_map(|(node, _)| part.node_unknowns(node)).collect())
    }

    pub(super) fn nearest_node(&self, part: &SpacePart, point: Point) -> Result<Option<(u32, Point)>> {
        let dim = self.mesh().dim();
        if point[..dim].iter().any(|x| !x.is_finite()) {
            return Err(Error::invalid(format!("the point {:?} is not finite", &point[..dim])));
        }
        let communicator = self.mesh().communicator();
        if communicator.max(f64::from(self.mesh().nearest_cell(point).is_some())) == 0.0 {
            return Err(Error::invalid(format!(
                "the point {:?} lies outside the mesh; check its units, and give a point in or on the mesh",
                &point[..dim]
            )));
        }
        let position =
            |(cell, local): (usize, usize)| self.mesh().to_physical(cell, part.nodes.basis.nodes()[local]);
        let nodes: Vec<(u32, Point)> = (0..).zip(part.nodes.homes().into_iter().map(position)).collect();
        let distance = |other: Point| (0..dim).map(|i| (other[i] - point[i]).powi(2)).sum::<f64>();
        let nearest = nodes.iter().copied().min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        // On a distributed mesh, the lowest of the ranks that have a node so near names the one.
        let gap = nearest.map_or(f64::MAX, |(_, at)| distance(at));
        let is_nearest = -communicator.max(-gap) == gap;
        let is_chosen = -communicator.max(if is_nearest { -(communicator.rank() as f64) } else { f64::MIN })
            == communicator.rank() as f64;
        let chosen: Point = communicator.sums(nearest.filter(|_| is_chosen).map_or([0.0; 3], |(_, at)| at));
        let is_there = |at: Point| {
            (0..dim).all(|i| (at[i] - chosen[i]).abs() <= 1e-13 * (chosen[i].abs() + gap.sqrt()) + 1e-300)
        };
        Ok(if is_chosen { nearest } else { nodes.into_iter().find(|&(_, at)| is_there(at)) })
    }

    /// Of its node, for messages.
    pub(crate) fn position_of(&self, unknown: usize) -> Point {
        let Some(part) = self.parts().iter().find(|part| part.unknowns().contains(&unknown)) else {
            return [0.0; 3];
        };
        let (cell, local) = part.nodes.homes()[(unknown - part.start) / part.components];
        self.mesh().to_physical(cell, part.nodes.basis.nodes()[local])
    }
}
