//! Measures how far an initial stress is from balancing gravity, on a sample of the cells.

use poroform::Point;
use poroform_kit::Input;
use poroform_kit::words::rounded;
use rayon::prelude::*;

use crate::medium::Medium;
use crate::medium::geometry::{centre, sides};
use crate::medium::vectors::{mean, norm, plus, times};

type Stress<'a> = &'a (dyn Fn(Point) -> [Point; 3] + Sync);

const SAMPLES: usize = 2000;
/// A mean imbalance above this share of the weight draws a notice.
const DOUBTFUL: f64 = 0.1;
/// Less than this share of the forces on a cell's sides is round-off.
const ROUND_OFF: f64 = 1e-10;

/// Per unit volume of a cell.
struct Forces {
    unbalanced: f64,
    weight: f64,
    is_in_tension: bool,
}

/// Adds lines to what `check` prints, and gives notices.
pub(super) fn describe(stress: Stress, medium: &Medium, input: &Input) {
    let present = Vec::from_iter((0..medium.mesh.cell_count()).filter(|&cell| medium.has(0, cell)));
    // An odd stride does not keep meeting the same cell of a grid's divisions.
    let cells: Vec<_> = present.iter().copied().step_by((present.len() / SAMPLES) | 1).collect();
    let all: Vec<_> = cells.par_iter().map(|&cell| forces(stress, medium, cell)).collect();
    if all.iter().all(|forces| forces.is_in_tension) {
        input.notify("initial.stress is a tension everywhere; write compression with a minus sign");
    }
    if medium.gravity == [0.0; 3] {
        return input.show_derived(
            "initial stress out of balance",
            all.iter().map(|forces| forces.unbalanced),
            "Pa/m",
        );
    }
    let percents = all.iter().map(|forces| 100.0 * forces.unbalanced / forces.weight);
    let average = percents.clone().sum::<f64>() / all.len() as f64;
    input.show_derived("initial stress out of balance", percents, "% of a cell's weight");
    input.show_derived("its mean imbalance", [average], "% of a cell's weight");
    if average > 100.0 * DOUBTFUL {
        input.notify(format!(
            "initial.stress is out of balance with gravity by {} % of the rock's weight; it is taken to be at rest all \
             the same",
            rounded(average, 2)
        ));
    }
}

fn forces(stress: Stress, medium: &Medium, cell: usize) -> Forces {
    let Medium { mesh, rock, fluid, gravity, .. } = medium;
    let size = mesh.cell_volume(cell);
    let middle = centre(mesh, cell, false);
    let weight = gravity.map(|component| component * rock.bulk_density(cell, fluid));
    let mut sum: Point = weight;
    let mut scale = 0.0;
    for side in sides(mesh, cell) {
        let force = times(&on_side(stress, mean(&side.corners), middle), side.area);
        sum = plus(sum, 1.0 / size, force);
        scale += norm(force) / size;
    }
    let own = stress(middle);
    if medium.is_axisymmetric {
        sum = plus(sum, 1.0 / middle[0], [own[0][0] - own[2][2], own[0][1], 0.0]);
    }
    Forces {
        unbalanced: if norm(sum) > ROUND_OFF * scale { norm(sum) } else { 0.0 },
        weight: norm(weight),
        is_in_tension: own[0][0] + own[1][1] + own[2][2] > 0.0,
    }
}

/// A point on a warped side may lie just outside the mesh, and is then moved in.
fn on_side(stress: Stress, x: Point, middle: Point) -> [Point; 3] {
    let inward = |share: f64| stress([0, 1, 2].map(|i| x[i] + share * (middle[i] - x[i])));
    [0.0, 0.01, 0.1]
        .into_iter()
        .map(inward)
        .find(|stress| stress[0][0].is_finite())
        .unwrap_or_else(|| inward(1.0))
}
