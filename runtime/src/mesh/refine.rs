//! Refines simplices by bisecting edges, longest first, as Rivara and as Plaza and Carey do.
//!
//! All edges have one order, and each cell or facet is cut along its marked edges in that order. So neighbours cut
//! the facet between them alike.

use std::collections::HashMap;

use poroform_elements::{Point, reference};

use super::geometry::{difference, dot, mean};
use super::{CellSet, Group, Link, Mesh, MeshBuilder, Partition};
use crate::{Error, Result};

type Edge = [usize; 2];

struct Edges {
    numbers: HashMap<Edge, usize>,
    ends: Vec<Edge>,
    /// For each edge, the first of the edges that periodicity makes it one with. They are marked and ordered together.
    leaders: Vec<usize>,
    squared_lengths: Vec<f64>,
}

impl Mesh {
    /// The mesh with the edges of some cells halved, and as many others as keep it conforming and its cells in shape.
    /// It needs intervals, triangles or tetrahedra.
    ///
    /// Vertices keep their numbers. Groups, [arrays](Self::cell_arrays), [sources](Self::source_cell) and
    /// [periodicities](Self::periodicities) carry over, and [`Space::transfer`](crate::Space::transfer) moves fields.
    pub fn refine(&self, marked: &CellSet) -> Result<Self> {
        self.check_same(marked.mesh(), "the set of cells")?;
        if !self.cell_kind().is_simplex() {
            return Err(Error::invalid(format!(
                "{} cells cannot be refined so that they conform; cut them with `to_simplices` first",
                self.cell_kind()
            )));
        }
        if self.distribution().is_some() {
            return Err(Error::invalid("refine the mesh before distributing it"));
        }
        self.check_not_joined("refined; refine it first")?;
        let edges = Edges::new(self);
        let mut points = self.vertices().to_vec();
        let middles = edges.middles(&edges.to_halve(self, marked), &mut points);
        let cut =
            |vertices: &[usize], pieces: &mut Vec<usize>| edges.cut(vertices.to_vec(), &middles, pieces);

        let mut cells = Vec::new();
        let mut parents = Vec::new();
        for cell in 0..self.cell_count() {
            cut(self.cell_vertices(cell), &mut cells);
            parents.resize(cells.len() / self.cell_kind().vertex_count(), Some(cell));
        }
        let like =
            |group: &Group, members| Group::new(group.name().map(String::from), group.number(), members);
        let children = |&cell: &usize| {
            parents.partition_point(|&parent| parent < Some(cell))
                ..parents.partition_point(|&parent| parent <= Some(cell))
        };
        let cut_facets = |group: &Group| {
            let mut pieces = Vec::new();
            group
                .members()
                .iter()
                .for_each(|&facet| cut(&Vec::from_iter(self.facet_vertices(facet)), &mut pieces));
            like(group, pieces)
        };

        let mut builder = MeshBuilder::new(self.cell_kind(), points, cells);
        builder.cell_groups = self
            .cell_groups()
            .map(|group| like(group, group.members().iter().flat_map(children).collect()))
            .collect();
        builder.facet_groups = self.facet_groups().map(cut_facets).collect();
        builder.cell_data = self.0.cell_data.inherited(self.cell_count(), &parents);
        builder.links = self.0.links.clone();
        builder.links.known.iter_mut().for_each(|link| *link = edges.refined_link(link, &middles));
        builder.notices = self.0.notices.clone();
        builder.build()
    }
}

impl Edges {
    fn new(mesh: &Mesh) -> Self {
        let mut numbers = HashMap::new();
        let mut ends = Vec::new();
        let locals = reference::edges(mesh.cell_kind());
        for cell in 0..mesh.cell_count() {
            for local in &locals {
                let edge = sorted(local.map(|end| mesh.cell_vertices(cell)[end]));
                numbers.entry(edge).or_insert_with(|| {
                    ends.push(edge);
                    ends.len() - 1
                });
            }
        }
        let vector = |&[a, b]: &Edge| difference(mesh.vertices()[a], mesh.vertices()[b]);
        let squared_lengths = ends.iter().map(vector).map(|vector| dot(vector, vector)).collect();
        let mut edges = Self { numbers, leaders: Vec::new(), ends, squared_lengths };
        let mut alike = Partition::new(edges.ends.len());
        for [copy, original] in mesh.0.links.known.iter().flat_map(|link| edges.paired_by(link)) {
            alike.join(copy, original);
        }
        edges.leaders = (0..edges.ends.len()).map(|edge| alike.first_of(edge)).collect();
        edges
    }

    /// Each edge of a periodic copy, with the one that it repeats.
    fn paired_by(&self, link: &Link) -> Vec<[usize; 2]> {
        let originals: HashMap<_, _> = link.pairs.iter().map(|&[copy, original]| (copy, original)).collect();
        let pair = |(edge, [a, b]): (usize, &Edge)| {
            Some([edge, *self.numbers.get(&sorted([*originals.get(a)?, *originals.get(b)?]))?])
        };
        self.ends.iter().enumerate().filter_map(pair).collect()
    }

    /// The edges of the first mesh that join any two of some vertices.
    fn among(&self, vertices: &[usize]) -> impl Iterator<Item = usize> {
        let pairs = (0..vertices.len()).flat_map(move |b| (0..b).map(move |a| [vertices[a], vertices[b]]));
        pairs.filter_map(|pair| self.numbers.get(&sorted(pair)).copied())
    }

    fn longest(&self, edges: impl Iterator<Item = usize>) -> Option<usize> {
        // The bits of a positive float are in its order.
        edges.max_by_key(|&edge| {
            (self.squared_lengths[self.leaders[edge]].to_bits(), self.leaders[edge], edge)
        })
    }

    /// For each leader, whether it is halved. A triangle that has any such edge needs its longest among them.
    fn to_halve(&self, mesh: &Mesh, marked: &CellSet) -> Vec<bool> {
        let mut needs = vec![Vec::new(); self.ends.len()];
        let triangles: Vec<Vec<usize>> = match mesh.dim() {
            1 => Vec::new(),
            2 => (0..mesh.cell_count()).map(|cell| mesh.cell_vertices(cell).to_vec()).collect(),
            _ => (0..mesh.facet_count()).map(|facet| mesh.facet_vertices(facet).collect()).collect(),
        };
        for triangle in &triangles {
            let longest = self.longest(self.among(triangle));
            self.among(triangle).for_each(|edge| needs[self.leaders[edge]].extend(longest));
        }
        let mut is_halved = vec![false; self.ends.len()];
        let mut pending: Vec<_> =
            marked.indices().iter().flat_map(|&cell| self.among(mesh.cell_vertices(cell))).collect();
        while let Some(edge) = pending.pop() {
            let leader = self.leaders[edge];
            if !std::mem::replace(&mut is_halved[leader], true) {
                pending.extend(&needs[leader]);
            }
        }
        is_halved
    }

    /// Adds a vertex on each edge that is halved.
    fn middles(&self, is_halved: &[bool], points: &mut Vec<Point>) -> Vec<Option<usize>> {
        let middle = |(ends, &leader): (&Edge, &usize)| {
            is_halved[leader].then(|| {
                points.push(mean(ends.map(|end| points[end]).into_iter()));
                points.len() - 1
            })
        };
        self.ends.iter().zip(&self.leaders).map(middle).collect()
    }

    /// Appends the vertices of the pieces of a simplex.
    fn cut(&self, vertices: Vec<usize>, middles: &[Option<usize>], pieces: &mut Vec<usize>) {
        let first = self.longest(self.among(&vertices).filter(|&edge| middles[edge].is_some()));
        let Some((ends, middle)) = first.and_then(|edge| Some((self.ends[edge], middles[edge]?))) else {
            return pieces.extend(vertices);
        };
        for end in ends {
            let half = vertices.iter().map(|&vertex| if vertex == end { middle } else { vertex });
            self.cut(half.collect(), middles, pieces);
        }
    }

    fn refined_link(&self, link: &Link, middles: &[Option<usize>]) -> Link {
        let mut refined = link.clone();
        let pairs = self.paired_by(link).into_iter();
        refined.pairs.extend(pairs.filter_map(|[copy, original]| Some([middles[copy]?, middles[original]?])));
        for (vertices, old) in refined.vertices.iter_mut().zip(&link.vertices) {
            let within =
                self.ends.iter().zip(middles).filter(|(ends, _)| ends.iter().all(|end| old.contains(end)));
            vertices.extend(within.filter_map(|(_, &middle)| middle));
        }
        refined
    }
}

fn sorted([a, b]: Edge) -> Edge {
    [a.min(b), a.max(b)]
}
