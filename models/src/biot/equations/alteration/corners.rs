//! One pressure at each vertex, from which a cell learns the strains at its corners.
//!
//! Pressures here are changes since the start, so that a hydrostatic gradient strains nothing.

use poroform::{AnySpace, Point};

use crate::biot::equations::medium::Medium;
use poroform_kit::Result;

/// A drain's pressure is taken this far from a vertex towards the middle of a facet, since its formula may
/// jump or be singular at the vertex.
const INSET: f64 = 1e-3;

pub struct Corners {
    /// Those of each cell in turn, with the cells in the order of cellwise fields.
    corners: Vec<Corner>,
    per_cell: usize,
    vertex_count: usize,
    drained: Vec<Drained>,
    pub outlets: Vec<Outlet>,
}

/// The drained facets of one cell.
pub struct Outlet {
    pub slot: usize,
    /// Of each facet in turn.
    corners: Vec<Corner>,
}

#[derive(Clone, Copy, Default)]
struct Corner {
    vertex: usize,
    /// The pressure unknowns whose sum is the cell's value there.
    node: usize,
    constant: Option<usize>,
}

/// A vertex of a facet with a pressure condition.
struct Drained {
    vertex: usize,
    drain: usize,
    point: Point,
}

impl Corner {
    fn pressure(&self, unknowns: &[f64]) -> f64 {
        unknowns[self.node] + self.constant.map_or(0.0, |constant| unknowns[constant])
    }
}

impl Outlet {
    /// The mean of the cell's own pressure at the vertices.
    pub fn trace(&self, pressure: &[f64]) -> f64 {
        self.corners.iter().map(|corner| corner.pressure(pressure)).sum::<f64>() / self.corners.len() as f64
    }

    /// The mean of the drains' pressure there.
    pub fn given(&self, at_drains: &[Option<f64>]) -> f64 {
        self.corners.iter().filter_map(|corner| at_drains[corner.vertex]).sum::<f64>()
            / self.corners.len() as f64
    }
}

impl Corners {
    pub fn new(medium: &Medium, space: &AnySpace) -> Self {
        let mesh = medium.mesh();
        let per_cell = mesh.dim() + 1;
        let is_enriched = space.part_ranges().len() > 1;
        let mut corners = vec![Corner::default(); per_cell * mesh.cell_count()];
        for (cell, &slot) in medium.cells.slots.iter().enumerate() {
            let constant = is_enriched.then(|| space.cell_unknowns(1, cell).next()).flatten();
            // The nodes at vertices come first.
            let nodes = mesh.cell_vertices(cell).iter().zip(space.cell_unknowns(0, cell));
            for (corner, (&vertex, node)) in corners[per_cell * slot..].iter_mut().zip(nodes) {
                *corner = Corner { vertex, node, constant };
            }
        }
        let mut drained = Vec::new();
        for (drain, condition) in medium.flow.drains.iter().enumerate() {
            for &facet in condition.facets.indices() {
                let middle = mesh.facet_centroid(facet);
                for vertex in mesh.facet_vertices(facet) {
                    let at = mesh.vertices()[vertex];
                    let point = [0, 1, 2].map(|i| at[i] + INSET * (middle[i] - at[i]));
                    drained.push(Drained { vertex, drain, point });
                }
            }
        }
        let outlet = |(cell, &slot): (usize, &usize)| {
            let facets = mesh.cell_facets(cell).filter(|&facet| medium.flow.drained.contains(facet));
            let own = &corners[per_cell * slot..][..per_cell];
            let at = |vertex| own.iter().find(|corner| corner.vertex == vertex).copied();
            let corners: Vec<_> =
                facets.flat_map(|facet| mesh.facet_vertices(facet)).filter_map(at).collect();
            (!corners.is_empty() && mesh.owns(cell)).then_some(Outlet { slot, corners })
        };
        let outlets = medium.cells.slots.iter().enumerate().filter_map(outlet).collect();
        Self { corners, per_cell, vertex_count: mesh.vertices().len(), drained, outlets }
    }

    pub fn vertices(&self, slot: usize) -> impl Iterator<Item = usize> {
        self.corners[self.per_cell * slot..][..self.per_cell].iter().map(|corner| corner.vertex)
    }

    /// For each vertex, the sum over its cells of a term in the cell's slot, the vertex, and the pressure that
    /// the cell has there.
    pub fn sum(&self, pressure: &[f64], term: impl Fn(usize, usize, f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.vertex_count];
        for (slot, corners) in self.corners.chunks(self.per_cell).enumerate() {
            for corner in corners {
                sums[corner.vertex] += term(slot, corner.vertex, corner.pressure(pressure));
            }
        }
        sums
    }

    /// For each vertex on a drain, by how much the drain's pressure at a time exceeds the `initial` one.
    pub fn at_drains(&self, medium: &Medium, time: f64, initial: &[f64]) -> Result<Vec<Option<f64>>> {
        let mut sums = vec![0.0; self.vertex_count];
        let mut facet_counts = vec![0.0; self.vertex_count];
        for &Drained { vertex, drain, point } in &self.drained {
            sums[vertex] += medium.flow.drains[drain].value.finite_at(point, time, medium.mesh().dim())?;
            facet_counts[vertex] += 1.0;
        }
        let initial = self.sum(initial, |_, _, pressure| pressure);
        let cell_counts = self.corners.iter().fold(vec![0.0; self.vertex_count], |mut counts, corner| {
            counts[corner.vertex] += 1.0;
            counts
        });
        let excess = |vertex: usize| {
            let is_drained = facet_counts[vertex] > 0.0;
            is_drained.then(|| sums[vertex] / facet_counts[vertex] - initial[vertex] / cell_counts[vertex])
        };
        Ok((0..self.vertex_count).map(excess).collect())
    }
}
