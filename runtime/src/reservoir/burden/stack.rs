//! The layers above or below the reservoir, whose cells widen as the layers thicken.
//!
//! Three narrow columns become one wide one through four cells, so the mesh conforms and has one kind of cell:
//!
//! ```text
//! +-----------+
//! | \       / |
//! |   +---+   |
//! |   |   |   |
//! +---+---+---+
//! ```

use poroform_elements::Point;

use super::body::{Body, Sheet, Zone};
use super::plan::Pile;
use crate::mesh::difference;

/// Three columns are merged if their width lies between these multiples of the layer's thickness. Beyond the lower
/// one the cells that merge them would be slivers.
const MERGED_WIDTHS: [f64; 2] = [0.05, 2.0];

/// Adds the cells of a pile that starts from `sheet`, and gives its outer face.
pub(super) fn add(body: &mut Body, mut sheet: Sheet, pile: &Pile, zone: Zone) -> Sheet {
    for (index, &thickness) in pile.thicknesses.iter().enumerate() {
        let remaining: f64 = pile.thicknesses[index..].iter().sum();
        let widths = [MERGED_WIDTHS[0] * thickness, pile.widest.min(MERGED_WIDTHS[1] * thickness)];
        let merging = (0..body.up()).map(|axis| (axis, kept_lines(body, &sheet, axis, widths)));
        let mut stages: Vec<_> = merging.filter(|(axis, kept)| kept.len() < sheet.counts[*axis]).collect();
        if stages.is_empty() {
            stages.push((0, (0..sheet.counts[0]).collect()));
        }
        // Each axis is merged in a part of the layer of its own.
        let part = thickness / stages.len() as f64;
        for (done, (axis, kept)) in stages.into_iter().enumerate() {
            let rise = Rise { level: pile.level, share: part / (remaining - done as f64 * part) };
            sheet = add_stage(body, &sheet, axis, &kept, rise, zone);
        }
    }
    sheet
}

/// A step of some share of the way to a level.
#[derive(Clone, Copy)]
struct Rise {
    level: f64,
    share: f64,
}

impl Rise {
    fn of(self, mut point: Point, up: usize) -> Point {
        let is_last = self.share > 1.0 - 1e-12;
        point[up] = if is_last { self.level } else { point[up] + self.share * (self.level - point[up]) };
        point
    }
}

/// The lines across an axis that remain if all columns are merged that make a width between the two `widths`.
fn kept_lines(body: &Body, sheet: &Sheet, axis: usize, widths: [f64; 2]) -> Vec<usize> {
    let width = |from: usize| {
        let in_row = |row| level_distance(body, sheet.at(axis, from, row), sheet.at(axis, from + 3, row));
        (0..sheet.counts[1 - axis]).map(in_row).fold(0.0, f64::max)
    };
    let mut kept = vec![0];
    let mut line = 0;
    while line + 1 < sheet.counts[axis] {
        let merges = line + 3 < sheet.counts[axis] && (widths[0]..=widths[1]).contains(&width(line));
        line += if merges { 3 } else { 1 };
        kept.push(line);
    }
    kept
}

fn level_distance(body: &Body, from: usize, to: usize) -> f64 {
    let step = difference(body.point(to), body.point(from));
    step[..body.up()].iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// Adds one layer of cells and gives its far face. If the relief is too rough to merge columns, none are merged.
fn add_stage(body: &mut Body, near: &Sheet, axis: usize, kept: &[usize], rise: Rise, zone: Zone) -> Sheet {
    let point_count = body.point_count();
    let (mut far, mut cells) = stage(body, near, axis, kept, rise);
    if kept.len() < near.counts[axis] && !body.are_sound(&cells) {
        body.keep_points(point_count);
        let all: Vec<_> = (0..near.counts[axis]).collect();
        (far, cells) = stage(body, near, axis, &all, rise);
    }
    cells.iter().for_each(|corners| body.add_cell(corners, zone));
    far
}

/// Adds the points of a layer, and gives its far face and its cells.
fn stage(body: &mut Body, near: &Sheet, axis: usize, kept: &[usize], rise: Rise) -> (Sheet, Vec<Vec<usize>>) {
    let far = Sheet::from_fn(axis, [kept.len(), near.counts[1 - axis]], |line, row| {
        let start = near.at(axis, kept[line], row);
        body.add_point_like(start, rise.of(body.point(start), body.up()))
    });
    let mut cells = Vec::new();
    for (line, pair) in kept.windows(2).enumerate() {
        let sections_of_row = |row| {
            let base: Vec<_> = (pair[0]..=pair[1]).map(|line| near.at(axis, line, row)).collect();
            sections(body, &base, [far.at(axis, line, row), far.at(axis, line + 1, row)])
        };
        let rows: Vec<_> = (0..near.counts[1 - axis]).map(sections_of_row).collect();
        for band in 0..near.bands(axis) {
            cells.extend((0..rows[0].len()).map(|cell| body.extrude(|row| rows[row][cell], band)));
        }
    }
    (far, cells)
}

/// The quadrilaterals between two or four vertices and the two that lie beyond their ends.
fn sections(body: &mut Body, base: &[usize], [left, right]: [usize; 2]) -> Vec<[usize; 4]> {
    let [a, b, c, d] = *base else { return vec![[base[0], base[1], right, left]] };
    let width = level_distance(body, a, b) + level_distance(body, b, c) + level_distance(body, c, d);
    let shares = [level_distance(body, a, b) / width, 1.0 - level_distance(body, c, d) / width];
    let [inner_b, inner_c] = [(b, shares[0]), (c, shares[1])].map(|(vertex, share)| {
        let beyond = between(body.point(left), body.point(right), share);
        body.add_point_like(vertex, between(body.point(vertex), beyond, 0.5))
    });
    vec![
        [a, b, inner_b, left],
        [b, c, inner_c, inner_b],
        [c, d, right, inner_c],
        [inner_b, inner_c, right, left],
    ]
}

fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}
