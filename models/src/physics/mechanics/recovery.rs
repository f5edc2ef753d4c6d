//! The stress at a point of rock that is all but incompressible.
//!
//! There the volumetric strain is right only in the mean over a few cells, and a large λ turns its ripples into stress. So the
//! mean stress is taken from a linear fit to the means of the cells of like rock around the point, which leaves a linear stress as it is.

use poroform::Point;
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::stress::Stress;
use crate::medium::Medium;
use crate::medium::fit::linear_fit;
use crate::medium::tensor::{self, Matrix};
use crate::medium::vectors::{minus, plus};

/// Up to this λ/G, which is a Poisson's ratio of 0.4, the ripples are no larger than the other errors.
const COMPRESSIBLE: f64 = 4.0;
/// Between rocks whose moduli differ by more than this factor the mean stress may jump.
const CONTRAST: f64 = 1.25;

/// Values at points count this much beside the means. They give the slope across a single row of cells.
const OF_POINTS: f64 = 1e-3;

/// A point of the fit, with its cell and its weight.
struct Sample {
    place: (usize, Point),
    weight: f64,
}

/// Collective. What has been added to any initial stress at some points of cells.
pub fn added_stresses(stress: Stress, at: &At, places: &[(usize, Point)]) -> Result<Vec<Matrix>> {
    let phase = stress.elasticity.phase;
    let medium @ Medium { mesh, rock, .. } = &stress.elasticity.domain.medium;
    // Flow keeps the volume too. Only a cell with more points than corners can smooth its own ripples.
    let has_few_points = mesh.cell_kind().is_simplex() && medium.discretization.degree == 1;
    let fitted_share =
        |cell: usize| match has_few_points && stress.laws.is_some_and(|laws| laws.has_flowed(cell)) {
            true => 1.0,
            false => 1.0 - COMPRESSIBLE / (rock.lambda(cell) / rock.shear(cell)).max(COMPRESSIBLE),
        };
    let patch = |&(cell, _): &(usize, Point)| {
        if fitted_share(cell) > 0.0 && medium.has(phase, cell) {
            samples(medium, phase, cell)
        } else {
            Vec::new()
        }
    };
    let patches = Vec::from_iter(places.iter().map(patch));
    let all =
        Vec::from_iter(places.iter().copied().chain(patches.iter().flatten().map(|sample| sample.place)));
    let mut stresses = stress.added_at(at, &all)?;
    if at.ranks().max((all.len() - places.len()) as f64) == 0.0 {
        return Ok(stresses);
    }
    let in_cells = stress.added_in_cells(at)?;
    let mut sampled = stresses.split_off(places.len()).into_iter();
    for ((stress, &(cell, point)), patch) in stresses.iter_mut().zip(places).zip(&patches) {
        let mut data = Vec::new();
        for (&Sample { place: (cell, x), weight }, at_point) in patch.iter().zip(sampled.by_ref()) {
            data.push((medium.centre(cell), weight, tensor::trace(&in_cells[cell]) / 3.0));
            data.push((x, OF_POINTS * weight, tensor::trace(&at_point) / 3.0));
        }
        let Some(fitted) = linear_fit(&data, point, mesh.dim()) else { continue };
        let change = fitted_share(cell) * (fitted - tensor::trace(stress) / 3.0);
        (0..3).for_each(|axis| stress[axis][axis] += change);
    }
    Ok(stresses)
}

/// The points of a rule of degree two in the cells around one, weighted by the hat functions of that one's vertices.
fn samples(medium @ Medium { mesh, rock, pores, .. }: &Medium, phase: usize, centre: usize) -> Vec<Sample> {
    let own = mesh.cell_vertices(centre);
    let mut cells = Vec::from_iter(own.iter().flat_map(|&vertex| mesh.cells_at(mesh.vertices()[vertex])));
    cells.sort_unstable();
    cells.dedup();
    let is_alike = |cell: usize| {
        let ratios = [rock.lambda(cell) / rock.lambda(centre), rock.shear(cell) / rock.shear(centre)];
        ratios.iter().all(|ratio| (1.0 / CONTRAST..CONTRAST).contains(ratio))
            && pores.has_pressure(cell) == pores.has_pressure(centre)
            && medium.has(phase, cell)
            && medium.has_always_had(phase, cell) == medium.has_always_had(phase, centre)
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
