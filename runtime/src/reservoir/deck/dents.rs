//! Straightens corners of a deck's cells that are a little too concave to integrate over.

use poroform_elements::{CellKind, Point, reference};

use super::activity::Activity;
use super::nodes::{Nodes, node_of};
use crate::mesh::soundness::{determinant_at, is_sound_at};

const KIND: CellKind = CellKind::Hexahedron;

/// A corner is straightened if its determinant is above this share of that at the centre. The map of such a cell
/// still turns the right way at all 27 Gauss points. A worse cell is left to be refused.
const DEEPEST_DENT: f64 = -0.3;

/// The share of the centre's determinant that a straightened corner has.
const STRAIGHT: f64 = 1e-3;

/// Straightening one cell may dent its neighbour, which the next sweep mends.
const MOST_SWEEPS: usize = 10;

/// Moves the pillars of such corners outward, and gives a notice if there were any.
pub(super) fn straighten(nodes: &mut Nodes, activity: &Activity) -> Option<String> {
    let mut shifts = Vec::new();
    for _ in 0..MOST_SWEEPS {
        let count = shifts.len();
        for at in activity.cells() {
            let points = nodes.of_cell(at);
            let centre = determinant_at(KIND, &points, reference::centre(KIND));
            let mut remedies =
                (0..points.len()).filter_map(|corner| Some((corner, remedy(&points, centre, corner)?)));
            let Some((corner, [dx, dy])) = remedies.next() else { continue };
            let [i, j, _] = node_of(at, corner);
            for k in 0..nodes.counts[2] {
                let point = nodes.at_mut([i, j, k]);
                *point = [point[0] + dx, point[1] + dy, point[2]];
            }
            shifts.push((at, dx.hypot(dy)));
        }
        if shifts.len() == count {
            break;
        }
    }
    let &(at, largest) = shifts.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(format!(
        "concave corners are straightened by moving their pillars sideways; the largest step is {largest:.3} m, in {}",
        activity.name(at)
    ))
}

/// The level shift of a corner's pillar that straightens the corner, if it needs that and is not past help. The
/// cell has the determinant `centre` at its centre.
fn remedy(points: &[Point], centre: f64, corner: usize) -> Option<[f64; 2]> {
    let vertex = reference::vertex(KIND, corner);
    let share = determinant_at(KIND, points, vertex) / centre;
    let is_sound = || is_sound_at(KIND, corner, 1e-9, |at| determinant_at(KIND, points, at) / centre);
    if !(DEEPEST_DENT..STRAIGHT).contains(&share) || is_sound() {
        return None;
    }
    // The determinant at a corner is linear in the place of its pillar.
    let slope = |axis: usize| {
        let mut moved = points.to_vec();
        let on_pillar = |other: &usize| reference::vertex(KIND, *other)[..2] == vertex[..2];
        (0..points.len()).filter(on_pillar).for_each(|other| moved[other][axis] += 1.0);
        determinant_at(KIND, &moved, vertex) / centre - share
    };
    let slopes = [0, 1].map(slope);
    let scale = (STRAIGHT - share) / (slopes[0].powi(2) + slopes[1].powi(2));
    let shift = slopes.map(|slope| scale * slope);
    // A corner that is only thin would need a shift as long as the cell is wide.
    let width = (points[2][0] - points[0][0]).hypot(points[2][1] - points[0][1]);
    (shift[0].hypot(shift[1]) < width / 4.0).then_some(shift)
}
