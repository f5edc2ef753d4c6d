//! Joins the two sides of periodicities, so that their facets become interior ones.

use std::sync::Arc;

use poroform_elements::{Point, reference};

use super::seams::{Seam, Seams};
use super::{MATCHING, Periodicity};
use crate::mesh::data::Data;
use crate::mesh::geometry::{difference, dot};
use crate::mesh::{Mesh, Side};
use crate::{Error, Result};

impl Mesh {
    /// This mesh with each copy joined to its original. `dS` then reaches across them, `ds` leaves them out, and
    /// every [`Constraints`](crate::Constraints) on it is periodic. Discontinuous and enriched spaces need this.
    ///
    /// The copies must be shifted, not rotated, and meshed like their originals. Cells, vertices and groups keep their
    /// numbers.
    ///
    /// ```
    /// # use poroform::*;
    /// let square = Mesh::unit_box(CellKind::Triangle, 2)?;
    /// let along_x = Periodicity::shifted(&square.facets_in("left")?, &square.facets_in("right")?)?;
    /// let tube = square.periodic(&[along_x])?;
    /// assert_eq!([square.boundary().len(), tube.boundary().len()], [8, 4]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn periodic(&self, periodicities: &[Periodicity]) -> Result<Self> {
        let mut seams = self.0.seams.clone();
        for periodicity in periodicities {
            self.check_same(periodicity.copy.mesh(), "the periodicity")?;
            seams.add(periodicity)?;
        }
        let mut data = Data { seams, ..Data::clone(&self.0) };
        for Seam { facets: [original, copy], .. } in &data.seams.all {
            data.facets.sides[*original].1 = Some(self.sides(*copy).0);
        }
        Ok(Self(Arc::new(data)))
    }

    pub(crate) fn seams(&self) -> &[Seam] {
        &self.0.seams.all
    }

    /// The place among the [seams](Self::seams) of an original or a copy.
    pub(crate) fn seam_at(&self, facet: usize) -> Option<usize> {
        self.0.seams.of_facets.get(&facet).copied()
    }

    /// The number by which sets know a facet: for a joined copy, that of its original.
    pub(crate) fn listed_facet(&self, facet: usize) -> usize {
        self.seam_at(facet).map_or(facet, |seam| self.seams()[seam].facets[0])
    }

    /// The vertex of the other cell at a facet that one of this side's vertices stands on.
    pub(crate) fn vertex_across(&self, side: Side, vertex: usize) -> usize {
        let facet = self.facet_of(side);
        let Some(seam) = self.seam_at(facet).map(|seam| &self.seams()[seam]) else { return vertex };
        let own = usize::from(facet == seam.facets[1]);
        seam.vertices.iter().find(|pair| pair[own] == vertex).map_or(vertex, |pair| pair[1 - own])
    }

    /// The cell of a seam's original, and the reference point in it that one on the copy repeats.
    pub(crate) fn source_across(&self, seam: &Seam, at: Point) -> (usize, Point) {
        let [original, copy] = seam.facets.map(|facet| self.facet_cells(facet).0);
        let local =
            |cell, vertex| self.cell_vertices(cell).iter().position(|&own| own == vertex).unwrap_or(0);
        let mut source = [0.0; 3];
        for &[on_original, on_copy] in &seam.vertices {
            let weight = self.0.shape.value(local(copy, on_copy), [0; 3], at);
            let corner = reference::vertex(self.cell_kind(), local(original, on_original));
            source = [0, 1, 2].map(|axis| source[axis] + weight * corner[axis]);
        }
        (original, source)
    }

    pub(crate) fn check_not_joined(&self, action: &str) -> Result<()> {
        match self.seams() {
            [] => Ok(()),
            _ => Err(Error::invalid(format!("a mesh whose periodic sides are joined cannot be {action}"))),
        }
    }
}

impl Seams {
    fn add(&mut self, periodicity: &Periodicity) -> Result<()> {
        if periodicity.is_rotated() {
            return Err(Error::invalid(
                "a rotated copy cannot be joined to its original; make continuous spaces periodic with `Constraints::periodic`",
            ));
        }
        let mesh = periodicity.copy.mesh();
        for &copy in periodicity.copy.indices() {
            let seam = Seam::new(periodicity, copy)?;
            for facet in seam.facets {
                if self.of_facets.insert(facet, self.all.len()).is_some() {
                    let near = &mesh.facet_centroid(facet)[..mesh.dim()];
                    return Err(Error::invalid(format!(
                        "the facet near {near:?} would be joined twice; give each periodicity once"
                    )));
                }
            }
            self.all.push(seam);
        }
        let mut originals = periodicity.original.indices().iter();
        if let Some(&left_over) = originals.find(|facet| !self.of_facets.contains_key(facet)) {
            return Err(unmatched(mesh, left_over));
        }
        Ok(())
    }
}

impl Seam {
    fn new(periodicity: &Periodicity, copy: usize) -> Result<Self> {
        let mesh = periodicity.copy.mesh();
        let original = periodicity.source_facet(copy)?;
        let size = mesh.facet_area(copy).powf(1.0 / (mesh.dim() as f64 - 1.0).max(1.0));
        let pair = |of_copy: usize| {
            let wanted = periodicity.taken_back(mesh.vertices()[of_copy]);
            let is_there = |&vertex: &usize| {
                let gap = difference(mesh.vertices()[vertex], wanted);
                dot(gap, gap).sqrt() <= MATCHING * size
            };
            mesh.facet_vertices(original).find(is_there).map(|vertex| [vertex, of_copy])
        };
        let vertices = mesh.facet_vertices(copy).map(pair).collect::<Option<_>>();
        Ok(Self {
            facets: [original, copy],
            vertices: vertices.ok_or_else(|| unmatched(mesh, copy))?,
            shift: difference(mesh.facet_centroid(copy), mesh.facet_centroid(original)),
        })
    }
}

fn unmatched(mesh: &Mesh, facet: usize) -> Error {
    let near = &mesh.facet_centroid(facet)[..mesh.dim()];
    Error::invalid(format!(
        "the facet near {near:?} has no match on the other side, so the two cannot be joined; mesh them alike, as Gmsh's \
         `Periodic` does"
    ))
}
