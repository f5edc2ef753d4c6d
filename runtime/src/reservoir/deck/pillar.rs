//! Finds the depths of the nodes on one pillar, at which the cells around it can share their corners.
//!
//! Each layer keeps the mean thickness of its cells, which keeps their volume. Layers that lie on each other form a
//! stack, which moves as a whole to where its corners are on average. Inactive layers give way.

use super::activity::{Activity, NO_THICKNESS};
use super::corners::{Corners, cells_at, mean};

/// A corner is pinched out where it has less than this share of its cell's greatest thickness.
const PINCHED: f64 = 1e-3;

/// A pinch-out is opened to this share of the thickness next to it.
const OPENING: f64 = 1e-2;

/// The cells of the mesh that one layer has around the pillar.
#[derive(Clone, Copy)]
struct Layer {
    thickness: f64,
    /// The thickness that the thinnest of its cells, or of those that they are slices of, reaches anywhere.
    scale: f64,
}

impl Layer {
    fn is_pinched(&self) -> bool {
        self.thickness < PINCHED * self.scale
    }
}

/// Where one node, or a run of them, would lie.
#[derive(Clone, Copy)]
struct Wish {
    depth: f64,
    /// The number of nodes of active cells that wish it. The others give way to those.
    weight: usize,
}

/// The depth of each node of a pillar, from the top.
pub(super) fn depths([i, j]: [usize; 2], corners: &Corners, activity: &Activity) -> Vec<f64> {
    let count = corners.grid[2];
    let wishes: Vec<_> = (0..=count).map(|k| wish([i, j, k], corners, activity)).collect();
    let mut layers: Vec<_> = (0..count).map(|k| layer([i, j, k], corners, activity)).collect();
    open_pinch_outs(&mut layers, NO_THICKNESS * activity.mean_thickness);

    let opening = OPENING * activity.mean_thickness;
    let mut needed = vec![0.0];
    for (k, layer) in layers.iter().enumerate() {
        let room = wishes[k + 1].depth - wishes[k].depth;
        let least = if room > activity.touching() { opening.min(room / 2.0) } else { opening };
        needed.push(needed[k] + layer.map_or(least, |layer| layer.thickness));
    }
    settle(&wishes, &needed, |k| k > 0 && layers[k - 1].is_some())
}

/// The mean of the corners of the active cells at a node, or of all cells if none is active.
fn wish(node: [usize; 3], corners: &Corners, activity: &Activity) -> Wish {
    let cells = cells_at(node, corners.grid);
    let depth = |(cell, corner)| corners.depth(cell, corner);
    let active = cells.clone().filter(|&(cell, _)| activity.is_active(cell));
    match mean(active.map(depth)) {
        Some(depth) => Wish { depth, weight: 1 },
        None => Wish { depth: mean(cells.map(depth)).unwrap_or_default(), weight: 0 },
    }
}

/// The layer below a node, if the mesh has cells there.
fn layer(node: [usize; 3], corners: &Corners, activity: &Activity) -> Option<Layer> {
    let cells =
        cells_at(node, corners.grid).filter(|&(cell, corner)| corner[2] == 0 && activity.is_in_mesh(cell));
    let thickness_of = |(cell, [a, b, _]): ([usize; 3], [usize; 3])| {
        let own = corners.depth(cell, [a, b, 1]) - corners.depth(cell, [a, b, 0]);
        // The corners of an inactive cell need not lie between those of the cells that it joins.
        if activity.is_active(cell) { own } else { own.clamp(0.0, activity.touching()) }
    };
    let mut thickness = thickness_of(cells.clone().next()?);
    if cells.clone().any(|cell| thickness_of(cell) != thickness) {
        let area = |(cell, _)| corners.plan_area(cell).max(f64::MIN_POSITIVE);
        let volume: f64 = cells.clone().map(|cell| area(cell) * thickness_of(cell)).sum();
        thickness = volume / cells.clone().map(area).sum::<f64>();
    }
    let scale =
        cells.map(|(cell, _)| corners.greatest_thickness(activity.owner(cell))).fold(f64::MAX, f64::min);
    Some(Layer { thickness, scale })
}

/// Gives each pinched-out layer some thickness, of at `least` so much. The layer above yields that, or else the one
/// below.
fn open_pinch_outs(layers: &mut [Option<Layer>], least: f64) {
    let is_pinched: Vec<_> =
        layers.iter().map(|layer| layer.is_some_and(|layer| layer.is_pinched())).collect();
    let mut end = 0;
    for run in is_pinched.chunk_by(|above, below| above == below) {
        let start = end;
        end += run.len();
        if !run[0] {
            continue;
        }
        let mut beside = start.checked_sub(1).into_iter().chain([end]);
        let donor = beside.find_map(|k| Some((k, (*layers.get(k)?)?)));
        let spare = donor.map_or(f64::MAX, |(_, layer)| OPENING * layer.thickness);
        let mut taken = 0.0;
        for layer in layers[start..end].iter_mut().flatten() {
            let opened =
                (OPENING * layer.scale).min(spare / run.len() as f64).max(least).max(layer.thickness);
            taken += opened - layer.thickness;
            layer.thickness = opened;
        }
        if let Some((k, layer)) = donor {
            layers[k] = Some(Layer { thickness: layer.thickness - taken.min(spare), ..layer });
        }
    }
}

/// The depths nearest to the wishes that leave the nodes as far apart as `needed`, and exactly so far where a node
/// `is_tied` to the one above.
///
/// Less the thicknesses that are needed above them, the depths must only not fall. Neighbours that break this are
/// pooled at their mean, which moves them least.
fn settle(wishes: &[Wish], needed: &[f64], is_tied: impl Fn(usize) -> bool) -> Vec<f64> {
    // Each run of nodes has its first one, and its common wish.
    let mut stacks: Vec<(usize, Wish)> = Vec::new();
    for (k, wish) in wishes.iter().enumerate() {
        let own = Wish { depth: wish.depth - needed[k], ..*wish };
        match stacks.last_mut().filter(|_| is_tied(k)) {
            Some((_, common)) => *common = pooled(*common, own),
            None => stacks.push((k, own)),
        }
    }
    let mut runs: Vec<(usize, Wish)> = Vec::new();
    for (mut first, mut common) in stacks {
        while let Some((start, above)) = runs.pop_if(|(_, above)| above.depth > common.depth) {
            first = start;
            common = pooled(above, common);
        }
        runs.push((first, common));
    }
    let ends = runs.iter().skip(1).map(|&(first, _)| first).chain([wishes.len()]);
    let of_run = |(&(first, common), end): (&(usize, Wish), usize)| {
        (first..end).map(move |k| common.depth + needed[k])
    };
    // A node that only rounding has moved stays where the deck has it.
    let unrounded = |(depth, wish): (f64, &Wish)| {
        if (depth - wish.depth).abs() <= 1e-13 * (depth.abs() + needed[needed.len() - 1]) {
            wish.depth
        } else {
            depth
        }
    };
    runs.iter().zip(ends).flat_map(of_run).zip(wishes).map(unrounded).collect()
}

fn pooled(above: Wish, below: Wish) -> Wish {
    let weight = above.weight + below.weight;
    let share = if weight == 0 { 0.5 } else { below.weight as f64 / weight as f64 };
    Wish { depth: (1.0 - share) * above.depth + share * below.depth, weight }
}
