//! The stress at a point of rock that is all but incompressible.
//!
//! There the volumetric strain is right only in the mean over a few cells, and a large λ turns its ripples into stress. So the
//! mean stress is taken from a linear fit over the cells of like rock around the point, which leaves a linear stress as it is.

use poroform::Point;
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::elasticity::Elasticity;
use crate::medium::Medium;
use crate::medium::tensor::{self, Matrix};
use crate::medium::vectors::{dot, minus, plus};

/// Up to this λ/G, which is a Poisson's ratio of 0.4, the ripples are no larger than the other errors.
const COMPRESSIBLE: f64 = 4.0;
/// Between rocks whose moduli differ by more than this factor the mean stress may jump.
const CONTRAST: f64 = 1.25;

/// A point of the fit, with its cell and its weight.
struct Sample {
    place: (usize, Point),
    weight: f64,
}

/// Collective. What has been added to any initial stress at some points of cells.
pub fn added_stresses(
    elasticity: &Elasticity,
    medium: &Medium,
    at: &At,
    places: &[(usize, Point)],
) -> Result<Vec<Matrix>> {
    let Medium { mesh, rock, .. } = medium;
    let fitted_share =
        |cell: usize| 1.0 - COMPRESSIBLE / (rock.lambda(cell) / rock.shear(cell)).max(COMPRESSIBLE);
    let patch = |&(cell, _): &(usize, Point)| {
        if fitted_share(cell) > 0.0 { samples(medium, cell) } else { Vec::new() }
    };
    let patches = Vec::from_iter(places.iter().map(patch));
    let all =
        Vec::from_iter(places.iter().copied().chain(patches.iter().flatten().map(|sample| sample.place)));
    let mut stresses = elasticity.added_stresses_at(at, &all)?;
    let mut sampled = stresses.split_off(places.len()).into_iter().map(|stress| tensor::trace(&stress) / 3.0);
    for ((stress, &(cell, point)), patch) in stresses.iter_mut().zip(places).zip(&patches) {
        let means = Vec::from_iter(sampled.by_ref().take(patch.len()));
        let Some(fitted) = fit(patch, &means, point, mesh.dim()) else { continue };
        let change = fitted_share(cell) * (fitted - tensor::trace(stress) / 3.0);
        (0..3).for_each(|axis| stress[axis][axis] += change);
    }
    Ok(stresses)
}

/// The points of a rule of degree two in the cells around one, weighted by the hat functions of that one's vertices.
fn samples(Medium { mesh, rock, pores, .. }: &Medium, centre: usize) -> Vec<Sample> {
    let own = mesh.cell_vertices(centre);
    let mut cells = Vec::from_iter(own.iter().flat_map(|&vertex| mesh.cells_at(mesh.vertices()[vertex])));
    cells.sort_unstable();
    cells.dedup();
    let is_alike = |cell: usize| {
        let ratios = [rock.lambda(cell) / rock.lambda(centre), rock.shear(cell) / rock.shear(centre)];
        ratios.iter().all(|ratio| (1.0 / CONTRAST..CONTRAST).contains(ratio))
            && pores.has_pressure(cell) == pores.has_pressure(centre)
    };
    let outward = 1.0 / if mesh.cell_kind().is_simplex() { mesh.dim() as f64 + 2.0 } else { 3.0 }.sqrt();
    let mut samples = Vec::new();
    for cell in cells.into_iter().filter(|&cell| is_alike(cell)) {
        let vertices = mesh.cell_vertices(cell);
        let shared =
            vertices.iter().filter(|vertex| own.contains(vertex)).count() as f64 / vertices.len() as f64;
        for vertex in vertices {
            let point =
                plus(mesh.centroid(cell), outward, minus(mesh.vertices()[*vertex], mesh.centroid(cell)));
            let hats = (1.0 - outward) * shared + outward * f64::from(own.contains(vertex));
            samples.push(Sample { place: (cell, point), weight: hats * mesh.cell_volume(cell) });
        }
    }
    samples
}

/// The value at a point of the linear function that fits some values best.
fn fit(samples: &[Sample], values: &[f64], point: Point, dim: usize) -> Option<f64> {
    let total: f64 = samples.iter().map(|sample| sample.weight).sum();
    let weighted =
        || samples.iter().zip(values).map(|(sample, value)| (sample.place.1, sample.weight / total, value));
    let centre = weighted().fold(samples.first()?.place.1, |centre, (x, weight, _)| {
        plus(centre, weight, minus(x, samples[0].place.1))
    });
    let mut spread = [[0.0; 3]; 3];
    let mut moment = [0.0; 3];
    let mut mean = 0.0;
    for (x, weight, value) in weighted() {
        let offset = minus(x, centre);
        spread = [0, 1, 2].map(|i| plus(spread[i], weight * offset[i], offset));
        moment = plus(moment, weight * value, offset);
        mean += weight * value;
    }
    let root = tensor::cholesky(&spread, dim);
    let [moment, offset] =
        [moment, minus(point, centre)].map(|vector| tensor::solve_lower(&root, vector, dim));
    Some(mean + dot(moment, offset))
}
