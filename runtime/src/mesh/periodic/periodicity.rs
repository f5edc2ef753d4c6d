//! The map between a boundary and its periodic copy.

use std::collections::BTreeSet;

use poroform_elements::{Point, reference};

use super::{IDENTITY, Rotation};
use crate::mesh::geometry::{cross, difference, dot, mean};
use crate::mesh::{FacetSet, Mesh};
use crate::{Error, Result};

/// Meshes that differ by this share of a facet match, up to the digits of their files.
pub(crate) const MATCHING: f64 = 1e-3;
/// Two meshes of one curved boundary differ. This much is allowed, as a share of a cell and of the whole area.
pub(super) const MISFIT: f64 = 0.05;
/// A point's source is looked for this share of the way to the middle of its facet, which picks the right side of a cut.
const INWARD: f64 = 1e-4;

/// Two sets of boundary facets: an original, and a copy of it that has been shifted and perhaps rotated.
///
/// ```
/// # use poroform::*;
/// # let mesh = Mesh::unit_box(CellKind::Triangle, 2)?;
/// let along_x = Periodicity::shifted(&mesh.facets_in("left")?, &mesh.facets_in("right")?)?;
/// let space = Space::<CG<2>>::new(&mesh)?;
/// let mut constraints = Constraints::new(&space);
/// constraints.periodic(&along_x)?;
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Periodicity {
    pub(super) original: FacetSet,
    pub(super) copy: FacetSet,
    rotation: Rotation,
    /// The centroids of the original and of the copy.
    centres: [Point; 2],
    /// Whether the original and the copy have changed places since the user named them.
    is_reversed: bool,
}

impl Periodicity {
    /// A periodicity whose copy is shifted, from the original's centroid to its own.
    pub fn shifted(original: &FacetSet, copy: &FacetSet) -> Result<Self> {
        Self::rotated(original, copy, IDENTITY)
    }

    /// A periodicity whose copy is rotated. The orthogonal matrix, by rows, takes directions on the original to those
    /// on the copy.
    pub fn rotated(original: &FacetSet, copy: &FacetSet, rotation: [[f64; 3]; 3]) -> Result<Self> {
        let mesh = original.mesh();
        mesh.check_same(copy.mesh(), "the copy")?;
        mesh.check_takes_equations()?;
        if [original, copy].iter().any(|set| set.is_empty() || !set.interior().is_empty()) {
            return Err(Error::invalid(
                "a periodicity needs two sets of exterior facets, and neither may be empty",
            ));
        }
        let dim = mesh.dim();
        let entry = |row: usize, column: usize| {
            if row.max(column) < dim { rotation[row][column] } else { IDENTITY[row][column] }
        };
        let rotation = [0, 1, 2].map(|row| [0, 1, 2].map(|column| entry(row, column)));
        if !(0..9).all(|at| (dot(rotation[at / 3], rotation[at % 3]) - IDENTITY[at / 3][at % 3]).abs() < 1e-6)
        {
            return Err(Error::invalid(format!(
                "{rotation:?} is no rotation; a periodic copy keeps its size and shape"
            )));
        }
        let [(original_area, original_centre), (copy_area, copy_centre)] =
            [original, copy].map(area_and_centroid);
        if (copy_area / original_area - 1.0).abs() > MISFIT {
            return Err(Error::invalid(format!(
                "the original has the size {original_area} and its periodic copy {copy_area}; they must be alike"
            )));
        }
        Ok(Self {
            original: original.clone(),
            copy: copy.clone(),
            rotation,
            centres: [original_centre, copy_centre],
            is_reversed: false,
        })
    }

    /// The facets that are repeated.
    pub fn original(&self) -> &FacetSet {
        &self.original
    }

    /// The facets that repeat the original.
    pub fn copy(&self) -> &FacetSet {
        &self.copy
    }

    pub(crate) fn rotation(&self) -> Rotation {
        self.rotation
    }

    pub(crate) fn is_rotated(&self) -> bool {
        self.rotation.as_flattened().iter().zip(IDENTITY.as_flattened()).any(|(a, b)| (a - b).abs() > 1e-12)
    }

    /// This periodicity, with the side that has more facets as the copy.
    pub(crate) fn with_finer_copy(&self) -> Self {
        if self.copy.len() >= self.original.len() {
            return self.clone();
        }
        Self {
            original: self.copy.clone(),
            copy: self.original.clone(),
            rotation: [0, 1, 2].map(|column| self.rotation.map(|row| row[column])),
            centres: [self.centres[1], self.centres[0]],
            is_reversed: !self.is_reversed,
        }
    }

    /// The cell and the reference point on the original that such a place on the copy repeats.
    pub(crate) fn source(&self, cell: usize, at: Point) -> Result<(usize, Point)> {
        let mesh = self.original.mesh();
        let on_copy = mesh.to_physical(cell, at);
        let facet = self.facet_under(self.moved_inward(cell, on_copy));
        let cell = facet.map(|facet| mesh.facet_cells(facet).0);
        let place = cell.and_then(|cell| Some((cell, mesh.to_reference(cell, self.taken_back(on_copy))?)));
        place.ok_or_else(|| self.stray_point(on_copy))
    }

    /// The facet of the original that the middle of one on the copy repeats.
    pub(super) fn source_facet(&self, facet: usize) -> Result<usize> {
        let middle = self.copy.mesh().facet_centroid(facet);
        self.facet_under(middle).ok_or_else(|| self.stray_point(middle))
    }

    fn facet_under(&self, on_copy: Point) -> Option<usize> {
        let mesh = self.original.mesh();
        let point = self.taken_back(on_copy);
        let mut places = Vec::new();
        for cell in mesh.cells_near(point) {
            let Some(at) = mesh.to_reference(cell, point) else { continue };
            for facet in mesh.cell_facets(cell).filter(|&facet| self.original.contains(facet)) {
                let height = mesh.dim() as f64 * mesh.cell_volume(cell) / mesh.facet_area(facet);
                let misfit = reference::overshoot(mesh.cell_kind(), at).max(gap(mesh, facet, point) / height);
                places.push((misfit, facet));
            }
        }
        let best = places.into_iter().filter(|place| place.0 <= MISFIT).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, facet)| facet)
    }

    pub(super) fn stray_point(&self, on_copy: Point) -> Error {
        let dim = self.copy.mesh().dim();
        let relation = if self.is_reversed { "original goes to" } else { "copy comes from" };
        let other = if self.is_reversed { "copy" } else { "original" };
        Error::invalid(format!(
            "the point {:?} of the periodic {relation} {:?}, which is not on the {other}; check the two sets, and any \
             rotation",
            &on_copy[..dim],
            &self.taken_back(on_copy)[..dim]
        ))
    }

    pub(crate) fn taken_back(&self, on_copy: Point) -> Point {
        let [original_centre, copy_centre] = self.centres;
        let offset = difference(on_copy, copy_centre);
        [0, 1, 2].map(|i| original_centre[i] + dot(self.rotation.map(|row| row[i]), offset))
    }

    pub(super) fn carried_over(&self, on_original: Point) -> Point {
        let [original_centre, copy_centre] = self.centres;
        let offset = self.turned(difference(on_original, original_centre));
        [0, 1, 2].map(|i| copy_centre[i] + offset[i])
    }

    pub(super) fn turned(&self, direction: Point) -> Point {
        self.rotation.map(|row| dot(row, direction))
    }

    /// A point on one of a cell's facets of the copy, a little nearer to its middle.
    fn moved_inward(&self, cell: usize, point: Point) -> Point {
        let mesh = self.copy.mesh();
        let facets = mesh.cell_facets(cell).filter(|&facet| self.copy.contains(facet));
        let own = facets.min_by(|&a, &b| gap(mesh, a, point).total_cmp(&gap(mesh, b, point)));
        let middle = own.map_or(point, |facet| mesh.facet_centroid(facet));
        [0, 1, 2].map(|i| point[i] + INWARD * (middle[i] - point[i]))
    }
}

/// The distance of a point from a facet's plane.
fn gap(mesh: &Mesh, facet: usize, point: Point) -> f64 {
    dot(difference(point, mesh.facet_centroid(facet)), mesh.facet_normal(facet)).abs()
}

/// The mean of a quadrilateral's vertices is not its centroid, and would shift two meshes of one face apart.
fn centre_of_area(mesh: &Mesh, facet: usize) -> Point {
    let corners: Vec<_> = mesh.facet_vertices(facet).map(|vertex| mesh.vertices()[vertex]).collect();
    let [a, b, c, d] = corners[..] else { return mesh.facet_centroid(facet) };
    let normal = mesh.facet_normal(facet);
    let halves = [[a, b, c], [c, d, a], [b, c, d], [d, a, b]];
    let areas = halves.map(|[a, b, c]| dot(cross(difference(b, a), difference(c, a)), normal));
    let total: f64 = areas.iter().sum();
    let centres = halves.map(|half| difference(mean(half.into_iter()), a));
    [0, 1, 2]
        .map(|i| a[i] + centres.iter().zip(areas).map(|(centre, area)| centre[i] * area / total).sum::<f64>())
}

fn area_and_centroid(facets: &FacetSet) -> (f64, Point) {
    let mesh = facets.mesh();
    let origin = mesh.facet_centroid(facets.indices()[0]);
    let mut total = 0.0;
    let mut moment = [0.0; 3];
    for &facet in facets.indices() {
        let area = mesh.facet_area(facet);
        let offset = difference(centre_of_area(mesh, facet), origin);
        total += area;
        moment = [0, 1, 2].map(|i| moment[i] + area * offset[i]);
    }
    (total, [0, 1, 2].map(|i| origin[i] + moment[i] / total))
}

impl Mesh {
    /// The periodicities in the `$Periodic` section of the mesh's Gmsh file: one for each periodic point, curve or
    /// surface that bounds it.
    pub fn periodicities(&self) -> Result<Vec<Periodicity>> {
        self.check_takes_equations()?;
        if let Some(fault) = &self.0.links.fault {
            return Err(Error::invalid(format!("the periodicities are not known, since {fault}")));
        }
        let boundary = self.boundary();
        let mut found = Vec::new();
        for link in &self.0.links.known {
            let on = |vertices: &BTreeSet<usize>| {
                boundary.filter(|facet| self.facet_vertices(facet).all(|vertex| vertices.contains(&vertex)))
            };
            let [copy, original] = link.vertices.each_ref().map(on);
            if !copy.is_empty() || !original.is_empty() {
                found.push(Periodicity::rotated(&original, &copy, link.rotation)?);
            }
        }
        Ok(found)
    }

    /// An equation may join cells that no rank has together.
    pub(crate) fn check_takes_equations(&self) -> Result<()> {
        match self.distribution() {
            Some(_) => {
                Err(Error::invalid("periodic and linear constraints are not available on a distributed mesh"))
            }
            None => Ok(()),
        }
    }
}
