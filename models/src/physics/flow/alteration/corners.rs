//! One pressure at each vertex, from which a cell learns the strains at its corners.
//!
//! Where the pressure is cut, each side has a vertex of its own. Pressures here are changes since the start, so that a hydrostatic gradient strains nothing.

use poroform::{CG, Point, Space};
use poroform_kit::{Result, Scalar};

use crate::medium::Domain;
use crate::medium::diffusion::Boundary;

/// A drain's pressure is taken this far from a vertex towards the middle of a facet, since its formula may
/// jump or be singular at the vertex.
const INSET: f64 = 1e-3;

pub struct Corners {
    /// The corners of each cell in turn, with the cells in the order of cellwise fields.
    corners: Vec<Corner>,
    per_cell: usize,
    vertex_count: usize,
    /// The pressure of each drain.
    pressures: Vec<Scalar>,
    dim: usize,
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
    node: Option<usize>,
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
        self.node.iter().chain(&self.constant).map(|&unknown| unknowns[unknown]).sum()
    }

    /// The transpose of [`pressure`](Self::pressure).
    fn spread(&self, value: f64, unknowns: &mut [f64]) {
        self.node.iter().chain(&self.constant).for_each(|&unknown| unknowns[unknown] += value);
    }
}

impl Outlet {
    /// The mean of the cell's own pressure at the vertices.
    pub fn trace(&self, pressure: &[f64]) -> f64 {
        self.corners.iter().map(|corner| corner.pressure(pressure)).sum::<f64>() / self.corners.len() as f64
    }

    /// The transpose of [`trace`](Self::trace).
    pub fn spread(&self, value: f64, pressure: &mut [f64]) {
        self.corners.iter().for_each(|corner| corner.spread(value / self.corners.len() as f64, pressure));
    }

    /// The mean of the drains' pressure at the vertices.
    pub fn given(&self, at_drains: &[Option<f64>]) -> f64 {
        self.corners.iter().filter_map(|corner| at_drains[corner.vertex]).sum::<f64>()
            / self.corners.len() as f64
    }
}

impl Corners {
    pub fn new(domain: &Domain, boundary: &Boundary) -> Result<Self> {
        let mesh = domain.mesh();
        let space = &domain.spaces.pressure;
        let mut vertices = Space::<CG<1>>::new(mesh)?;
        if let Some(facets) = &domain.medium.pores.cut {
            vertices = vertices.cut_along(facets)?;
        }
        let per_cell = mesh.cell_kind().vertex_count();
        let is_enriched = space.part_ranges().len() > 1;
        let mut corners = vec![Corner::default(); per_cell * mesh.cell_count()];
        for (cell, &slot) in domain.cells.slots.iter().enumerate() {
            let constant = is_enriched.then(|| space.cell_unknowns(1, cell).next()).flatten();
            // The nodes at vertices come first.
            let mut nodes = space.cell_unknowns(0, cell);
            for (corner, vertex) in corners[per_cell * slot..].iter_mut().zip(vertices.cell_unknowns(0, cell))
            {
                *corner = Corner { vertex, node: nodes.next(), constant };
            }
        }
        let vertex_count = vertices.unknown_count();
        let mut all = Self {
            corners,
            per_cell,
            vertex_count,
            pressures: boundary.held.iter().map(|held| held.value.clone()).collect(),
            dim: mesh.dim(),
            drained: Vec::new(),
            outlets: Vec::new(),
        };
        all.find_drains(domain, boundary);
        Ok(all)
    }

    fn find_drains(&mut self, domain: &Domain, boundary: &Boundary) {
        let (mesh, rock) = (domain.mesh(), &domain.medium.rock);
        for (cell, &slot) in domain.cells.slots.iter().enumerate().filter(|(cell, _)| rock.is_porous[*cell]) {
            let mut corners = Vec::new();
            for facet in mesh.cell_facets(cell).filter(|&facet| boundary.held_facets.contains(facet)) {
                let drain =
                    boundary.held.iter().position(|drain| drain.facets.contains(facet)).unwrap_or_default();
                let middle = mesh.facet_centroid(facet);
                for vertex in mesh.facet_vertices(facet) {
                    let local = mesh.cell_vertices(cell).iter().take_while(|&&other| other != vertex).count();
                    let corner = self.corners[self.per_cell * slot + local];
                    let at = mesh.vertices()[vertex];
                    let point = [0, 1, 2].map(|i| at[i] + INSET * (middle[i] - at[i]));
                    self.drained.push(Drained { vertex: corner.vertex, drain, point });
                    corners.push(corner);
                }
            }
            if !corners.is_empty() && mesh.owns(cell) {
                self.outlets.push(Outlet { slot, corners });
            }
        }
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

    /// Adds a term in each cell's slot and each of its vertices to the unknowns of the pressure that the cell has there.
    /// The term also sees that pressure in a `state`.
    pub fn spread(
        &self,
        state: &[f64],
        pressure: &mut [f64],
        mut term: impl FnMut(usize, usize, f64) -> f64,
    ) {
        for (slot, corners) in self.corners.chunks(self.per_cell).enumerate() {
            corners.iter().for_each(|corner| {
                corner.spread(term(slot, corner.vertex, corner.pressure(state)), pressure)
            });
        }
    }

    /// For each vertex on a drain, by how much the drain's pressure at a time exceeds the `initial` one.
    pub fn at_drains(&self, time: f64, initial: &[f64]) -> Result<Vec<Option<f64>>> {
        let mut sums = vec![0.0; self.vertex_count];
        let mut facet_counts = vec![0.0; self.vertex_count];
        for &Drained { vertex, drain, point } in &self.drained {
            sums[vertex] += self.pressures[drain].finite_at(point, time, self.dim)?;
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
