//! Gives the cells of a deck common nodes, which closes throws and gaps and opens pinch-outs.

use poroform_elements::Point;

use super::activity::{Activity, PINCHED};
use super::corners::{Corners, cells_at, mean};
use super::window::cell_name;
use crate::mesh::lattice::{flat_index, indices};

/// A pinch-out is opened to this share of the mean thickness.
const OPENING: f64 = 1e-2;

/// Shifts below this share of the mean thickness come from the rounding of the deck's numbers.
const NEGLIGIBLE: f64 = 1e-4;

/// One point for each node of the grid.
pub(super) struct Nodes {
    counts: [usize; 3],
    points: Vec<Point>,
}

impl Nodes {
    pub fn new(corners: &Corners, activity: &Activity) -> Self {
        let counts = corners.grid.map(|count| count + 1);
        let mut points = vec![[0.0; 3]; counts.iter().product()];
        for [i, j, _] in indices([counts[0], counts[1], 1]) {
            let wishes: Vec<_> = (0..counts[2]).map(|k| wish([i, j, k], corners, activity)).collect();
            for (k, depth) in spread(&wishes, activity.mean_thickness).into_iter().enumerate() {
                points[flat_index([i, j, k], counts)] = corners.on_pillar(i, j, depth);
            }
        }
        Self { counts, points }
    }

    pub fn at(&self, node: [usize; 3]) -> Point {
        self.points[flat_index(node, self.counts)]
    }

    /// How far the corners of active cells have moved, if any has.
    pub fn notice(&self, corners: &Corners, activity: &Activity) -> Option<String> {
        let shift = |at: [usize; 3], corner: [usize; 3]| {
            let node = [0, 1, 2].map(|axis| at[axis] + corner[axis]);
            let before = corners.on_pillar(node[0], node[1], corners.depth(at, corner));
            let after = self.at(node);
            (0..3).map(|axis| (after[axis] - before[axis]).powi(2)).sum::<f64>().sqrt()
        };
        let active = indices(corners.grid).enumerate().filter(|&(cell, _)| activity.is_active(cell));
        let moved: Vec<_> = active
            .map(|(cell, at)| (cell, indices([2; 3]).map(|corner| shift(at, corner)).fold(0.0, f64::max)))
            .filter(|&(_, shift)| shift > NEGLIGIBLE * activity.mean_thickness)
            .collect();
        let &(cell, largest) = moved.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let rounded: f64 = format!("{largest:.3e}").parse().unwrap_or(largest);
        Some(format!(
            "throws, gaps and pinch-outs are closed to make the mesh conform, so each layer meets itself across a \
             fault: corners of {} cells are moved, and the largest shift is {rounded} m, in {}",
            moved.len(),
            cell_name(cell, corners.grid)
        ))
    }
}

/// Where one node, or a run of them, would lie.
#[derive(Clone, Copy)]
struct Wish {
    depth: f64,
    /// The number of nodes of active cells that wish it. The others give way to those.
    weight: usize,
}

/// The mean of the corners of the active cells at a node, or of all cells if none is active.
fn wish(node: [usize; 3], corners: &Corners, activity: &Activity) -> Wish {
    let cells = cells_at(node, corners.grid);
    let depth = |(cell, corner)| corners.depth(cell, corner);
    let active = cells.clone().filter(|&(cell, _)| activity.is_active(flat_index(cell, corners.grid)));
    match mean(active.map(depth)) {
        Some(depth) => Wish { depth, weight: 1 },
        None => Wish { depth: mean(cells.map(depth)).unwrap_or_default(), weight: 0 },
    }
}

/// The depths nearest to the wishes of a pillar that leave every layer some thickness.
///
/// Less the thicknesses that are needed above them, the depths must only not fall. Neighbours that break this are
/// pooled at their mean, which moves them least.
fn spread(wishes: &[Wish], mean_thickness: f64) -> Vec<f64> {
    let opening = OPENING * mean_thickness;
    let mut needed = vec![0.0];
    for (k, pair) in wishes.windows(2).enumerate() {
        let thickness = pair[1].depth - pair[0].depth;
        let least = if thickness < PINCHED * mean_thickness { opening } else { opening.min(thickness / 2.0) };
        needed.push(needed[k] + least);
    }
    // Each run has its first node, and its common wish.
    let mut runs: Vec<(usize, Wish)> = Vec::new();
    for (k, wish) in wishes.iter().enumerate() {
        let mut first = k;
        let mut common = Wish { depth: wish.depth - needed[k], ..*wish };
        while let Some((start, above)) = runs.pop_if(|(_, above)| above.depth > common.depth) {
            first = start;
            common = pooled(above, common);
        }
        runs.push((first, common));
    }
    let mut depths: Vec<_> = wishes.iter().map(|wish| wish.depth).collect();
    let ends = runs.iter().skip(1).map(|&(first, _)| first).chain([wishes.len()]);
    for (&(first, common), end) in runs.iter().zip(ends).filter(|((first, _), end)| end - first > 1) {
        (first..end).for_each(|k| depths[k] = common.depth + needed[k]);
    }
    depths
}

fn pooled(above: Wish, below: Wish) -> Wish {
    let weight = above.weight + below.weight;
    let share = if weight == 0 { 0.5 } else { below.weight as f64 / weight as f64 };
    Wish { depth: (1.0 - share) * above.depth + share * below.depth, weight }
}
