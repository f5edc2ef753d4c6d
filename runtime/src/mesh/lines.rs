//! Groups the vertices of flat cells into lines across them, and those of long cells into planes.
//!
//! Short edges couple their ends far more strongly than long ones, so a smoother must treat a whole chain
//! of them at once. Chains follow the edges, whichever way the layers lie.

use std::sync::Arc;

use poroform_elements::reference;
use rayon::prelude::*;

use super::Mesh;

/// A cell's shortest edge joins its ends if it is below this fraction of the longest.
const SHORT: f64 = 0.4;
/// Further edges make planes, which cost more to solve, and join their ends only below this fraction.
const VERY_SHORT: f64 = 0.2;
/// Bounds the work of factorising a plane.
const MAX_VERTICES: usize = 1024;

pub(crate) struct Lines {
    /// For each vertex, a number that the others of its line or plane share.
    pub of_vertices: Vec<u32>,
    /// For each vertex, whether there are others.
    pub is_joined: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    /// The length, as a fraction of the longest edge of the cell.
    length: f64,
}

impl Mesh {
    pub(crate) fn lines(&self) -> Arc<Lines> {
        self.memo().get(0, || Lines::new(self))
    }
}

impl Lines {
    /// Weights for a mean over a cell's vertices in which each line counts alike. A function that is constant
    /// along lines then has the same mean in all the cells between them.
    pub fn shares(&self, vertices: &[usize]) -> Vec<(usize, f64)> {
        let company = |&vertex: &usize| {
            vertices.iter().filter(|&&other| self.of_vertices[other] == self.of_vertices[vertex]).count()
                as f64
        };
        let line_count: f64 = vertices.iter().map(|vertex| 1.0 / company(vertex)).sum();
        vertices.iter().map(|vertex| 1.0 / (line_count * company(vertex))).enumerate().collect()
    }

    fn new(mesh: &Mesh) -> Self {
        let pairs = &local_edges(mesh);
        let short_edges = |cell| {
            let edges = edges(mesh, pairs, cell);
            let shortest = edges.iter().map(|edge| edge.length).fold(1.0, f64::min);
            // Parallel edges of a quadrilateral or a hexahedron are all the shortest, more or less.
            let limit = if mesh.cell_kind().is_simplex() { shortest } else { 1.5 * shortest };
            edges.into_iter().filter(move |edge| edge.length < VERY_SHORT || edge.length <= limit.min(SHORT))
        };
        let mut short: Vec<Edge> =
            (0..mesh.cell_count()).into_par_iter().flat_map_iter(short_edges).collect();
        short.par_sort_unstable_by(|a, b| a.ends.cmp(&b.ends).then(a.length.total_cmp(&b.length)));
        short.dedup_by_key(|edge| edge.ends);
        // In coarse steps, so that round-off does not order edges that are alike.
        short.sort_by_key(|edge| (4.0 * edge.length.log2() + 0.123).floor() as i32);

        let mut groups = Groups::new(mesh.vertices().len());
        if !short.is_empty() {
            let apart = long_neighbours(mesh, pairs);
            short.iter().for_each(|edge| groups.join(edge.ends, &apart));
        }
        let is_joined =
            groups.of_vertices.iter().map(|&group| groups.members[group as usize].len() > 1).collect();
        Self { of_vertices: groups.of_vertices, is_joined }
    }
}

struct Groups {
    of_vertices: Vec<u32>,
    members: Vec<Vec<u32>>,
}

impl Groups {
    fn new(count: usize) -> Self {
        let of_vertices: Vec<u32> = (0..count as u32).collect();
        Self { members: of_vertices.iter().map(|&vertex| vec![vertex]).collect(), of_vertices }
    }

    /// Joins the groups of two vertices, unless that would bring together two that must stay apart.
    fn join(&mut self, ends: [u32; 2], apart: &[Vec<u32>]) {
        let mut groups = ends.map(|end| self.of_vertices[end as usize] as usize);
        groups.sort_by_key(|&group| self.members[group].len());
        let [small, large] = groups;
        if small == large || self.members[small].len() + self.members[large].len() > MAX_VERTICES {
            return;
        }
        let mut forbidden = self.members[small].iter().flat_map(|&member| &apart[member as usize]);
        if forbidden.any(|&other| self.of_vertices[other as usize] as usize == large) {
            return;
        }
        let moved = std::mem::take(&mut self.members[small]);
        moved.iter().for_each(|&member| self.of_vertices[member as usize] = large as u32);
        self.members[large].extend(moved);
    }
}

/// The pairs of a cell's vertices that an edge joins.
fn local_edges(mesh: &Mesh) -> Vec<[usize; 2]> {
    let corners = reference::corners(mesh.cell_kind());
    let is_edge = |&[a, b]: &[usize; 2]| {
        mesh.cell_kind().is_simplex()
            || (0..3).filter(|&axis| corners[a][axis] != corners[b][axis]).count() == 1
    };
    (0..corners.len()).flat_map(|b| (0..b).map(move |a| [a, b])).filter(is_edge).collect()
}

fn edges(mesh: &Mesh, pairs: &[[usize; 2]], cell: usize) -> Vec<Edge> {
    let vertices = mesh.cell_vertices(cell);
    let edge = |pair: &[usize; 2]| {
        let [a, b] = pair.map(|local| vertices[local]);
        let square: f64 =
            (0..3).map(|axis| (mesh.vertices()[a][axis] - mesh.vertices()[b][axis]).powi(2)).sum();
        Edge { ends: [a.min(b) as u32, a.max(b) as u32], length: square.sqrt() }
    };
    let mut edges: Vec<_> = pairs.iter().map(edge).collect();
    let longest = edges.iter().map(|edge| edge.length).fold(0.0, f64::max);
    edges.iter_mut().for_each(|edge| edge.length /= longest);
    edges
}

/// For each vertex, the far ends of the longest edges of its cells. Keeping those apart keeps groups thin.
fn long_neighbours(mesh: &Mesh, pairs: &[[usize; 2]]) -> Vec<Vec<u32>> {
    let mut neighbours = vec![Vec::new(); mesh.vertices().len()];
    for cell in 0..mesh.cell_count() {
        for Edge { ends: [a, b], .. } in
            edges(mesh, pairs, cell).into_iter().filter(|edge| edge.length > 0.95)
        {
            if !neighbours[a as usize].contains(&b) {
                neighbours[a as usize].push(b);
                neighbours[b as usize].push(a);
            }
        }
    }
    neighbours
}
