//! The rock of a patch as a stack of flat layers, where the well runs alongside their contacts.

use poroform::Point;

use super::metric::Metric;
use super::patch::Patch;
use super::plane::Plane;
use super::reservoir::Reservoir;
use crate::medium::geometry::neighbour;
use crate::medium::vectors::{dot, plus};

/// A plane is a contact if the rock changes by this factor, the same way, on this share of its facets.
const JUMP: f64 = 1.1;
const AGREEMENT: f64 = 0.8;
/// Only the contacts nearest to the well are taken, of so many planes that are tried.
const MAX_CONTACTS: usize = 24;
const MAX_TRIALS: usize = 200;
/// A greater contrast with the well's rock is taken as this, which changes nothing near the well.
const MAX_CONTRAST: f64 = 1e4;

/// Flat layers, in the patch's isotropic coordinates.
pub struct Stack {
    /// Zero if there is only one layer.
    pub normal: Point,
    /// Where the contacts lie along the normal, in order.
    pub contacts: Vec<f64>,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Copy)]
pub struct Layer {
    /// Its mobilities, as multiples of the patch's: along the contacts, and across them.
    along: f64,
    across: f64,
    pub metric: Metric,
}

impl Layer {
    /// The factor on its thickness that makes it isotropic.
    pub fn stretch(&self) -> f64 {
        (self.along / self.across).sqrt()
    }

    /// Whether its true contrast may be greater still.
    pub fn is_extreme(&self) -> bool {
        [self.along, self.across]
            .iter()
            .any(|&mobility| mobility == MAX_CONTRAST || mobility == 1.0 / MAX_CONTRAST)
    }

    /// Its mobility once it is stretched.
    pub fn conductivity(&self) -> f64 {
        (self.along * self.across).sqrt()
    }
}

impl Stack {
    pub fn uniform(metric: Metric) -> Self {
        Self {
            normal: [0.0; 3],
            contacts: Vec::new(),
            layers: vec![Layer { along: 1.0, across: 1.0, metric }],
        }
    }

    pub fn find(reservoir: &Reservoir, patch: &Patch) -> Self {
        let planes = contacts(reservoir, patch);
        let Some(normal) = planes.first().map(|plane| plane.normal) else {
            return Self::uniform(patch.metric);
        };
        let mut contacts: Vec<_> = planes.iter().filter_map(|plane| plane.place_along(normal)).collect();
        contacts.sort_by(f64::total_cmp);
        let mut stack = Self { normal, contacts, layers: Vec::new() };

        // Each layer gets the geometric mean of its cells.
        let mut volumes = vec![0.0; stack.contacts.len() + 1];
        let mut logarithms = vec![[0.0; 2]; volumes.len()];
        for &cell in &patch.cells {
            let layer = stack.layer_at(patch.metric.point(patch.mesh.centroid(cell)));
            let volume = patch.mesh.cell_volume(cell);
            let mobilities = patch.metric.along_and_across(&Metric::of(reservoir, cell), normal);
            volumes[layer] += volume;
            logarithms[layer] = [0, 1].map(|i| logarithms[layer][i] + volume * mobilities[i].ln());
        }
        for (volume, sums) in volumes.into_iter().zip(logarithms) {
            let [along, across] =
                sums.map(|sum| (sum / volume).exp().clamp(1.0 / MAX_CONTRAST, MAX_CONTRAST));
            stack.layers.push(Layer { along, across, metric: patch.metric.layered(normal, along, across) });
        }
        stack
    }

    pub fn layer_at(&self, y: Point) -> usize {
        let height = dot(self.normal, y);
        self.contacts.partition_point(|&contact| contact < height)
    }

    pub fn of_cell(&self, patch: &Patch, cell: usize) -> &Layer {
        &self.layers[self.layer_at(patch.metric.point(patch.mesh.centroid(cell)))]
    }

    /// A height along the normal, once every layer is stretched to be isotropic.
    pub fn stretched(&self, height: f64) -> f64 {
        let Some(&first) = self.contacts.first() else { return height };
        let mut stretched = first + self.layers[0].stretch() * (height - first).min(0.0);
        for (number, &bottom) in self.contacts.iter().enumerate() {
            let top = self.contacts.get(number + 1).map_or(height, |top| top.min(height));
            stretched += self.layers[number + 1].stretch() * (top - bottom).max(0.0);
        }
        stretched
    }

    pub fn stretched_point(&self, y: Point) -> Point {
        let height = dot(self.normal, y);
        plus(y, self.stretched(height) - height, self.normal)
    }

    /// The direction, in stretched coordinates, in which the pressure's derivative is the flow into an area.
    pub fn conormal(&self, layer: usize, area: Point) -> Point {
        let layer = &self.layers[layer];
        let excess = (layer.conductivity() - layer.along) * dot(area, self.normal);
        plus(area.map(|component| layer.along * component), excess, self.normal)
    }
}

/// The parallel planes beside the well across which the rock changes.
fn contacts(reservoir: &Reservoir, patch: &Patch) -> Vec<Plane> {
    let mesh = patch.mesh;
    let inner =
        |cell, facet| neighbour(mesh, cell, facet).filter(|other| patch.cells.binary_search(other).is_ok());
    let differs = |cell, facet| {
        let Some(other) = inner(cell, facet).filter(|&other| other > cell) else { return false };
        let [own, other] = [cell, other].map(|cell| Metric::of(reservoir, cell));
        own.mismatch(&other) > JUMP || (other.mobility / own.mobility).ln().abs() > JUMP.ln()
    };
    let mut tried: Vec<Plane> = Vec::new();
    let mut found: Vec<Plane> = Vec::new();
    for (facet, plane) in patch.planes(differs) {
        let fits_mirrors =
            patch.walls.iter().filter(|wall| wall.is_mirror).all(|wall| {
                wall.plane.is_square_to(&plane) || wall.plane.place_along(plane.normal).is_some()
            });
        let is_parallel = found.first().is_none_or(|first| plane.place_along(first.normal).is_some());
        if !fits_mirrors || !is_parallel || tried.iter().any(|other| patch.is_in(facet, other)) {
            continue;
        }
        tried.push(plane);
        if patch.is_beside_well(&plane) && is_contact(reservoir, patch, &plane) {
            found.push(plane);
        }
        if found.len() == MAX_CONTACTS || tried.len() == MAX_TRIALS {
            break;
        }
    }
    found
}

fn is_contact(reservoir: &Reservoir, patch: &Patch, plane: &Plane) -> bool {
    let mesh = patch.mesh;
    let mobilities = |cell| patch.metric.along_and_across(&Metric::of(reservoir, cell), plane.normal);
    let mut ratios = Vec::new();
    for &cell in patch.cells.iter().filter(|&&cell| !patch.is_on_side(1.0, plane, cell)) {
        if !patch.is_on_side(-1.0, plane, cell) {
            return false;
        }
        let in_plane = mesh.cell_facets(cell).filter(|&facet| patch.is_in(facet, plane));
        for other in in_plane.filter_map(|facet| neighbour(mesh, cell, facet)) {
            let [before, beyond] = [cell, other].map(mobilities);
            ratios.push([0, 1].map(|i| beyond[i] / before[i]));
        }
    }
    let is_common = |holds: &dyn Fn(&[f64; 2]) -> bool| {
        ratios.iter().filter(|ratios| holds(ratios)).count() as f64 >= AGREEMENT * ratios.len() as f64
    };
    (0..2).any(|i| is_common(&|ratios| ratios[i] > JUMP) || is_common(&|ratios| ratios[i] < 1.0 / JUMP))
}
