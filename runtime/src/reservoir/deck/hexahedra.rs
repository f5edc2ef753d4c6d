//! Makes the hexahedra of a deck's mesh, their groups of facets, and the lattice that a burden needs.

use std::ops::Range;

use poroform_elements::{CellKind, Point, reference};

use super::activity::Activity;
use super::contents::FaultFaces;
use super::nodes::Nodes;
use crate::mesh::lattice::{Gaps, Lattice, flat_index, indices};
use crate::{Group, MeshBuilder};

/// The smallest box of the grid that holds all the cells of the mesh. Its own layers count upward.
pub(super) struct Hexahedra<'a> {
    activity: &'a Activity,
    /// The grid's indices of its first cell.
    origin: [usize; 3],
    divisions: [usize; 3],
    /// The vertex at each of its nodes. Those of the mesh's cells come first.
    vertices: Vec<usize>,
    used_count: usize,
}

impl<'a> Hexahedra<'a> {
    pub fn new(activity: &'a Activity) -> Self {
        let mut new =
            Self { activity, origin: [0; 3], divisions: [0; 3], vertices: Vec::new(), used_count: 0 };
        for axis in 0..3 {
            new.origin[axis] = new.cells().map(|at| at[axis]).min().unwrap_or(0);
            new.divisions[axis] = new.cells().map(|at| at[axis]).max().unwrap_or(0) + 1 - new.origin[axis];
        }
        new.number_vertices();
        new
    }

    fn has(&self, at: [usize; 3]) -> bool {
        self.activity.is_in_mesh(at)
    }

    fn cells(&self) -> impl Iterator<Item = [usize; 3]> {
        self.activity.cells()
    }

    fn node_counts(&self) -> [usize; 3] {
        self.divisions.map(|count| count + 1)
    }

    /// The place in the lattice of a corner of a cell, whose last offset is 1 at the top.
    fn node(&self, cell: [usize; 3], corner: [u8; 3]) -> usize {
        let [i, j, k] = [0, 1, 2].map(|axis| cell[axis] - self.origin[axis]);
        let [a, b, c] = corner.map(usize::from);
        flat_index([i + a, j + b, self.divisions[2] - 1 - k + c], self.node_counts())
    }

    fn corner_nodes(&self, cell: [usize; 3]) -> impl Iterator<Item = usize> {
        reference::corners(CellKind::Hexahedron).iter().map(move |&corner| self.node(cell, corner))
    }

    fn number_vertices(&mut self) {
        let mut is_used = vec![false; self.node_counts().iter().product()];
        self.cells().flat_map(|cell| self.corner_nodes(cell)).for_each(|node| is_used[node] = true);
        self.used_count = is_used.iter().filter(|&&is_used| is_used).count();
        let mut next = [self.used_count, 0];
        for is_used in is_used {
            self.vertices.push(next[usize::from(is_used)]);
            next[usize::from(is_used)] += 1;
        }
    }

    /// A builder with the cells in the deck's order, and the groups `top`, `bottom` and `sides`.
    pub fn builder(&self, nodes: &Nodes) -> MeshBuilder {
        let mut points = self.points(nodes);
        let spare_points = points.split_off(self.used_count);
        let corners = self.cells().flat_map(|cell| self.corner_nodes(cell)).map(|node| self.vertices[node]);
        let mut builder = MeshBuilder::new(CellKind::Hexahedron, points, corners.collect())
            .facet_group("top", self.outer_faces(2, false))
            .facet_group("bottom", self.outer_faces(2, true))
            .facet_group(
                "sides",
                [0, 1, 2, 3].map(|side| self.outer_faces(side / 2, side % 2 == 1)).concat(),
            );
        let [i0, j0, k0] = self.origin;
        let is_filled = |[i, j, up]: [usize; 3]| self.has([i0 + i, j0 + j, k0 + self.divisions[2] - 1 - up]);
        let is_filled = indices(self.divisions).map(is_filled).collect();
        let gaps = Gaps { vertices: self.vertices.clone(), spare_points, is_filled };
        builder.lattice = Some(Lattice { divisions: self.divisions, gaps: Some(gaps) });
        builder
    }

    fn points(&self, nodes: &Nodes) -> Vec<Point> {
        let [i0, j0, k0] = self.origin;
        let mut points = vec![[0.0; 3]; self.vertices.len()];
        for ([i, j, up], &vertex) in indices(self.node_counts()).zip(&self.vertices) {
            points[vertex] = nodes.at([i0 + i, j0 + j, k0 + self.divisions[2] - up]);
        }
        points
    }

    /// The vertices around the face of a cell that looks to the next index along an axis, or to the one before.
    fn face(&self, cell: [usize; 3], axis: usize, is_forward: bool) -> [usize; 4] {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[first, second]| {
            let mut corner = [0; 3];
            corner[axis] = u8::from(is_forward != (axis == 2));
            corner[(axis + 1) % 3] = first;
            corner[(axis + 2) % 3] = second;
            self.vertices[self.node(cell, corner)]
        })
    }

    fn outer_faces(&self, axis: usize, is_forward: bool) -> Vec<usize> {
        let outer = self.cells().filter(|&cell| !self.has(neighbour(cell, axis, is_forward)));
        let is_in_slit = |cell: &[usize; 3]| {
            axis == 2 && self.activity.beside_slits[usize::from(is_forward)].contains(cell)
        };
        outer.filter(|cell| !is_in_slit(cell)).flat_map(|cell| self.face(cell, axis, is_forward)).collect()
    }

    /// The layers that have the faces across an axis of a layer of the deck. An upright fault runs on through a gap.
    fn layers_of(&self, deck_layer: usize, axis: usize) -> Range<usize> {
        let layers = &self.activity.deck_layers;
        let first = layers.partition_point(|&layer| layer < deck_layer);
        first..if axis == 2 { first + 1 } else { layers.partition_point(|&layer| layer <= deck_layer) }
    }

    /// The group of those faces of a fault that have a cell of the mesh on either side, if there are any.
    pub fn fault(&self, name: &str, parts: &[FaultFaces]) -> Option<Group> {
        let mut vertices = Vec::new();
        for &FaultFaces { window, axis, is_forward } in parts {
            let places =
                window.positions().flat_map(|[i, j, k]| self.layers_of(k, axis).map(move |k| [i, j, k]));
            for cell in places {
                let sides = [(cell, is_forward), (neighbour(cell, axis, is_forward), !is_forward)];
                if let Some((cell, is_forward)) = sides.into_iter().find(|&(cell, _)| self.has(cell)) {
                    vertices.extend(self.face(cell, axis, is_forward));
                }
            }
        }
        (!vertices.is_empty()).then(|| Group::new(Some(name.into()), None, vertices))
    }
}

/// The next cell along an axis, which may lie outside the grid.
fn neighbour(mut cell: [usize; 3], axis: usize, is_forward: bool) -> [usize; 3] {
    cell[axis] = cell[axis].wrapping_add_signed(if is_forward { 1 } else { -1 });
    cell
}
