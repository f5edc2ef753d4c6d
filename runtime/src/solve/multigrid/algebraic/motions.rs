//! The motions of an aggregate that its nodes follow: a constant for a scalar, and else the rigid ones.
//!
//! A node has `N` unknowns and an aggregate `M`: its translations, and then its rotations about its own axes.

use poroform_elements::Point;

use super::aggregation::{ALONE, Aggregates};
use crate::solve::multigrid::dense::{self, Dense};
use crate::solve::multigrid::sparse::Sparse;

/// A motion is left out if the earlier ones leave less than this fraction of its energy.
const DEPENDENT: f64 = 1e-4;
/// A rotation is left out if it has less than this fraction of the energy of the aggregate's largest.
const SLIGHT: f64 = 1e-6;
/// The square of a lever arm, as a fraction of the mesh's extent, that is no longer a real distance.
const ROUND_OFF: f64 = 1e-24;

/// Where a node is, and the axes that it rotates about if it is an aggregate in three dimensions.
#[derive(Clone, Copy)]
pub struct Frame {
    position: Point,
    axes: [Point; 3],
}

/// How many of an aggregate's `modes` are translations.
pub const fn translations(modes: usize) -> usize {
    match modes {
        1 => 1,
        3 => 2,
        _ => 3,
    }
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn unit(vector: Point) -> Point {
    vector.map(|entry| entry / dot(vector, vector).sqrt())
}

impl Frame {
    pub fn at(position: Point) -> Self {
        Self { position, axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] }
    }

    /// If the nodes of an aggregate lie on a line, a rotation about it moves none of them. With the first
    /// axis along that line, it is one motion that can be left out.
    fn along(position: Point, direction: Point) -> Self {
        let mut frame = Self::at(position);
        if dot(direction, direction) > ROUND_OFF {
            let first = unit(direction);
            let aside = frame.axes[usize::from(first[0].abs() > 0.6)];
            let second = unit(cross(first, aside));
            frame.axes = [first, second, cross(first, second)];
        }
        frame
    }
}

/// The motions of all the aggregates of a level.
pub struct Motions<'a, const N: usize, const M: usize> {
    of_nodes: &'a [Frame],
    pub frames: Vec<Frame>,
    /// Dependent motions would make the next level singular, and single precision then unstable.
    is_kept: Vec<[bool; M]>,
}

impl<'a, const N: usize, const M: usize> Motions<'a, N, M> {
    /// A scalar field needs no frames.
    pub fn new(matrix: &Sparse<N, N>, aggregates: &Aggregates, of_nodes: &'a [Frame]) -> Self {
        let mut motions = Self { of_nodes, frames: Vec::new(), is_kept: vec![[true; M]; aggregates.count] };
        if M == 1 {
            return motions;
        }
        motions.frames = frames(aggregates, of_nodes);
        let mut energies = vec![[[0.0; M]; M]; aggregates.count];
        for (node, &aggregate) in
            aggregates.of_nodes.iter().enumerate().filter(|(_, aggregate)| **aggregate != ALONE)
        {
            let moved = motions.of(node, aggregate);
            let force = dense::product(&matrix.diagonal_block(node), &moved);
            dense::add_product(&mut energies[aggregate as usize], &dense::transposed(&moved), &force);
        }
        motions.is_kept = energies.into_iter().map(independent).collect();
        motions
    }

    /// The unknowns of any node, for each motion of an aggregate.
    #[inline(always)]
    pub fn of(&self, node: usize, aggregate: u32) -> Dense<N, M> {
        let first_rotation = translations(M);
        let mut motions: Dense<N, M> = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
        if M == 1 {
            return motions;
        }
        let own = &self.of_nodes[node];
        let frame = &self.frames[aggregate as usize];
        let offset = dense::difference(own.position, frame.position);
        let axes = if M == 3 { &[[0.0, 0.0, 1.0]][..] } else { &frame.axes };
        for (mode, &axis) in (first_rotation..M).zip(axes) {
            let moved = cross(axis, offset);
            for (i, row) in motions.iter_mut().enumerate() {
                if i < first_rotation {
                    row[mode] = moved[i];
                } else if M == 6 {
                    row[mode] = dot(own.axes[i - first_rotation], axis);
                }
            }
        }
        let is_kept = self.is_kept[aggregate as usize];
        motions.map(|row| std::array::from_fn(|j| if is_kept[j] { row[j] } else { 0.0 }))
    }
}

/// At the centre of each aggregate, and turned to its farthest node.
fn frames(aggregates: &Aggregates, of_nodes: &[Frame]) -> Vec<Frame> {
    let members = || {
        let all = aggregates.of_nodes.iter().zip(of_nodes);
        all.filter(|(aggregate, _)| **aggregate != ALONE).map(|(&aggregate, node)| (aggregate as usize, node))
    };
    let mut sums = vec![[0.0; 3]; aggregates.count];
    let mut counts = vec![0.0; aggregates.count];
    for (aggregate, node) in members() {
        sums[aggregate] = dense::sum(sums[aggregate], node.position);
        counts[aggregate] += 1.0;
    }
    let centres: Vec<Point> =
        sums.iter().zip(counts).map(|(sum, count)| sum.map(|sum| sum / count)).collect();
    let mut farthest = vec![[0.0; 3]; aggregates.count];
    for (aggregate, node) in members() {
        let offset = dense::difference(node.position, centres[aggregate]);
        if dot(offset, offset) > dot(farthest[aggregate], farthest[aggregate]) {
            farthest[aggregate] = offset;
        }
    }
    centres.into_iter().zip(farthest).map(|(centre, direction)| Frame::along(centre, direction)).collect()
}

/// Which motions to keep, from the products of each with each.
fn independent<const M: usize>(mut energies: Dense<M, M>) -> [bool; M] {
    let whole = dense::diagonal(&energies);
    let (of_translations, of_rotations) = whole.split_at(translations(M));
    let largest = |energies: &[f64]| energies.iter().copied().fold(0.0, f64::max);
    let least_rotation = (SLIGHT * largest(of_rotations)).max(ROUND_OFF * largest(of_translations));
    let mut is_kept = [false; M];
    for mode in 0..M {
        let least = if mode < translations(M) { 0.0 } else { least_rotation };
        let pivot_row = energies[mode];
        is_kept[mode] = pivot_row[mode] > least.max(DEPENDENT * whole[mode]);
        if is_kept[mode] {
            for row in &mut energies[mode + 1..] {
                let factor = row[mode] / pivot_row[mode];
                row.iter_mut().zip(pivot_row).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
        }
    }
    is_kept
}
