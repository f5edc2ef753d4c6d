//! Pairs of boundaries of which one repeats the other.

use std::collections::BTreeSet;

use poroform_elements::{Point, reference};

use super::geometry::{difference, dot};
use super::{FacetSet, Mesh};
use crate::{Error, Result};

type Rotation = [[f64; 3]; 3];

const IDENTITY: Rotation = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// Two meshes of one curved boundary differ. This much is allowed, as a share of a cell and of the whole area.
const MISFIT: f64 = 0.05;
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
    original: FacetSet,
    copy: FacetSet,
    rotation: Rotation,
    /// The centroids of the two.
    centres: [Point; 2],
}

/// What a mesh's file says of its periodicities.
#[derive(Clone, Default)]
pub(crate) struct Links {
    pub known: Vec<Link>,
    /// Why some could not be read.
    pub fault: Option<String>,
}

/// What a mesh's file says of one periodicity.
#[derive(Clone)]
pub(crate) struct Link {
    pub rotation: Rotation,
    /// Each vertex of the copy that has one on the original, with that.
    pub pairs: Vec<[usize; 2]>,
    /// The vertices of the copy, and of the original.
    pub vertices: [BTreeSet<usize>; 2],
}

impl Link {
    pub fn new(rotation: Option<Rotation>, pairs: Vec<[usize; 2]>) -> Self {
        let vertices = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect());
        Self { rotation: rotation.unwrap_or(IDENTITY), pairs, vertices }
    }
}

impl Periodicity {
    /// The shift is that between the centroids of the two.
    pub fn shifted(original: &FacetSet, copy: &FacetSet) -> Result<Self> {
        Self::rotated(original, copy, IDENTITY)
    }

    /// With an orthogonal matrix, by rows, that takes directions on the original to those on the copy.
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
        })
    }

    /// The facets that are repeated.
    pub fn original(&self) -> &FacetSet {
        &self.original
    }

    /// The facets that repeat them.
    pub fn copy(&self) -> &FacetSet {
        &self.copy
    }

    pub(crate) fn rotation(&self) -> Rotation {
        self.rotation
    }

    pub(crate) fn is_rotated(&self) -> bool {
        self.rotation.as_flattened().iter().zip(IDENTITY.as_flattened()).any(|(a, b)| (a - b).abs() > 1e-12)
    }

    /// The cell and the reference point on the original that such a place on the copy repeats.
    pub(crate) fn source(&self, cell: usize, at: Point) -> Result<(usize, Point)> {
        let mesh = self.original.mesh();
        let on_copy = mesh.to_physical(cell, at);
        let point = self.taken_back(on_copy);
        let inside = self.taken_back(self.moved_inward(cell, on_copy));
        let mut places = Vec::new();
        for cell in mesh.cells_near(inside) {
            let Some(at) = mesh.to_reference(cell, inside) else { continue };
            for facet in mesh.cell_facets(cell).filter(|&facet| self.original.contains(facet)) {
                let height = mesh.dim() as f64 * mesh.cell_volume(cell) / mesh.facet_area(facet);
                let misfit =
                    reference::overshoot(mesh.cell_kind(), at).max(gap(mesh, facet, inside) / height);
                places.push((misfit, cell));
            }
        }
        let best = places.into_iter().filter(|place| place.0 <= MISFIT).min_by(|a, b| a.0.total_cmp(&b.0));
        match best.and_then(|(_, cell)| Some((cell, mesh.to_reference(cell, point)?))) {
            Some(place) => Ok(place),
            None => Err(Error::invalid(format!(
                "the point {:?} of the periodic copy comes from {:?}, which is not on the original; check the two sets, \
                 and any rotation",
                &on_copy[..mesh.dim()],
                &point[..mesh.dim()]
            ))),
        }
    }

    fn taken_back(&self, on_copy: Point) -> Point {
        let [original_centre, copy_centre] = self.centres;
        let offset = difference(on_copy, copy_centre);
        [0, 1, 2].map(|i| original_centre[i] + dot(self.rotation.map(|row| row[i]), offset))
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

fn area_and_centroid(facets: &FacetSet) -> (f64, Point) {
    let mesh = facets.mesh();
    let origin = mesh.facet_centroid(facets.indices()[0]);
    let mut total = 0.0;
    let mut moment = [0.0; 3];
    for &facet in facets.indices() {
        let area = mesh.facet_area(facet);
        let offset = difference(mesh.facet_centroid(facet), origin);
        total += area;
        moment = [0, 1, 2].map(|i| moment[i] + area * offset[i]);
    }
    (total, [0, 1, 2].map(|i| origin[i] + moment[i] / total))
}

impl Mesh {
    /// Those of the `$Periodic` section of its Gmsh file: one for each periodic point, curve or surface that bounds it.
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
