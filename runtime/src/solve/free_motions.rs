//! Refuses a system that leaves a constant or a rigid motion free. Under a balanced load an iteration converges all the
//! same, to a solution with an arbitrary share of that motion.

use poroform_elements::{Point, Shape};

use super::System;
use super::vectors::{add_scaled, dot, noise, scale};
use crate::mesh::{cross, difference};
use crate::parallel::Communicator;
use crate::space::{AnySpace, Constraints, SpacePart};
use crate::{Error, ErrorKind, Result};

/// Each piece costs a pass over the unknowns. A mesh with more is only tried as a whole.
const MAX_PIECES: usize = 64;
/// A motion of unit size obeys the constraints if it misses them by less.
const OBEYS: f64 = 1e-8;
/// An equation whose terms cancel to this share does not resist a motion.
const ROUND_OFF: f64 = 3e-14;

#[derive(Clone, Copy)]
enum Motion {
    Constant { component: usize },
    Rotation { axis: usize },
}

/// The nodes of one piece of a part, which no unknown joins to others.
struct Body<'a> {
    part: &'a SpacePart,
    /// Each with its position from the middle, as a share of the body's size.
    nodes: Vec<(u32, Point)>,
    motions: Vec<Motion>,
}

impl System<'_> {
    pub(super) fn check_is_held(&self) -> Result<()> {
        for (field, range) in self.fields.iter().zip(self.ranges()) {
            let space = field.space();
            for parts in space.members().filter(|parts| !parts[0].part.family.is_mapped()) {
                for body in Body::all(space, &parts[0]) {
                    if let Some(shares) = self.unresisted(&body, field, range.start) {
                        return Err(body.error(space, &shares));
                    }
                }
            }
        }
        Ok(())
    }

    /// The shares of a body's motions in one that obeys the constraints and meets no resistance.
    fn unresisted(&self, body: &Body, field: &Constraints, start: usize) -> Option<Vec<f64>> {
        let ranks = self.communicator();
        let allowed = body.allowed_by(field);
        if allowed.is_empty() {
            return None;
        }
        let product = |values: Vec<f64>| {
            let mut whole = vec![0.0; self.unknown_count()];
            whole[start..][..values.len()].copy_from_slice(&values);
            let mut image = vec![0.0; whole.len()];
            self.apply(&whole, &mut image);
            image
        };
        // The size of each equation's terms. One vector with no pattern would often cancel by chance.
        let [first, second] = [1, 2].map(|seed| product(body.shaken(field.space(), seed)));
        let sizes: Vec<_> = first.iter().zip(second).map(|(first, second)| first.hypot(second)).collect();
        let equations = ranks.sum(sizes.iter().filter(|&&size| size > 0.0).count() as f64);
        let resistance = |shares: Vec<f64>| {
            let image = product(body.moved(field.space(), &shares));
            let relative = |(force, size): (&f64, &f64)| if *size == 0.0 { 0.0 } else { force / size };
            (shares, image.iter().zip(&sizes).map(relative).collect())
        };
        // A body of one node, as `Real` has, is not moved by every rotation.
        let moves = |shares: &Vec<f64>| {
            let motion = body.moved(field.space(), shares);
            ranks.sum(dot(&motion, &motion)).sqrt() > OBEYS
        };
        let tolerance = ROUND_OFF * equations.sqrt();
        null_combinations(allowed.into_iter().map(resistance), tolerance, ranks).into_iter().find(moves)
    }
}

impl<'a> Body<'a> {
    /// Each piece, and the whole if it has several, which constraints may have joined.
    fn all(space: &'a AnySpace, part: &'a SpacePart) -> impl Iterator<Item = Self> {
        let mesh = space.mesh();
        let homes = part.nodes.homes();
        let pieces = part.pieces(mesh);
        let count = if mesh.distribution().is_some() { 1 } else { pieces.count };
        let separate = if (2..=MAX_PIECES).contains(&count) { 0..count } else { 0..0 };
        separate.map(Some).chain([None]).map(move |piece| {
            let is_inside = |&(_, &(cell, _)): &(u32, &(usize, usize))| {
                piece.is_none_or(|piece| pieces.of_cells[cell] == piece)
            };
            Self::new(space, part, (0..).zip(&homes).filter(is_inside))
        })
    }

    fn new<'h>(
        space: &AnySpace,
        part: &'a SpacePart,
        homes: impl Iterator<Item = (u32, &'h (usize, usize))>,
    ) -> Self {
        let mesh = space.mesh();
        let mut motions: Vec<_> =
            (0..part.components).map(|component| Motion::Constant { component }).collect();
        if part.part.shape != Shape::Vector(None) || mesh.dim() == 1 {
            return Self { part, nodes: homes.map(|(node, _)| (node, [0.0; 3])).collect(), motions };
        }
        motions.extend((if mesh.dim() == 2 { 2..3 } else { 0..3 }).map(|axis| Motion::Rotation { axis }));

        // From the middle before interpolating, which keeps the digits of map coordinates.
        let ranks = mesh.communicator();
        let farthest = |axis: usize, sign: f64| {
            sign * ranks.max(mesh.vertices().iter().map(|point| sign * point[axis]).fold(f64::MIN, f64::max))
        };
        let [low, high] = [-1.0, 1.0].map(|sign| [0, 1, 2].map(|axis| farthest(axis, sign)));
        let middle = [0, 1, 2].map(|axis| (low[axis] + high[axis]) / 2.0);
        let size = difference(high, middle).into_iter().fold(0.0, f64::max);
        let shape = poroform_elements::Part::GEOMETRY.basis(mesh.cell_kind());
        let weights: Vec<_> = part.nodes.basis.nodes().iter().map(|&at| shape.values([0; 3], at)).collect();
        let position = |&(cell, local): &(usize, usize)| {
            let corners =
                mesh.cell_vertices(cell).iter().map(|&vertex| difference(mesh.vertices()[vertex], middle));
            corners.zip(&weights[local]).fold([0.0; 3], |sum: Point, (corner, weight)| {
                [0, 1, 2].map(|axis| sum[axis] + weight * corner[axis] / size)
            })
        };
        Self { part, nodes: homes.map(|(node, home)| (node, position(home))).collect(), motions }
    }

    /// The shares of its motions in each of those that the constraints allow.
    fn allowed_by(&self, field: &Constraints) -> Vec<Vec<f64>> {
        let space = field.space();
        let constrained = field.constrained();
        let miss = |index: usize| {
            let mut shares = vec![0.0; self.motions.len()];
            shares[index] = 1.0;
            let motion = self.moved(space, &shares);
            let mut admitted = motion.clone();
            field.admit(&mut admitted);
            (shares, constrained.iter().map(|&unknown| motion[unknown] - admitted[unknown]).collect())
        };
        null_combinations((0..self.motions.len()).map(miss), OBEYS, space.mesh().communicator())
    }

    /// All unknowns of the space, for a share of each motion.
    fn moved(&self, space: &AnySpace, shares: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; space.unknown_count()];
        for (&motion, &share) in self.motions.iter().zip(shares).filter(|(_, share)| **share != 0.0) {
            for &(node, position) in &self.nodes {
                let own = &mut values[self.part.node_unknowns(node)];
                match motion {
                    Motion::Constant { component } => own[component] += share,
                    Motion::Rotation { axis } => {
                        let spin = [0, 1, 2].map(|other| if other == axis { share } else { 0.0 });
                        own.iter_mut().zip(cross(spin, position)).for_each(|(value, speed)| *value += speed);
                    }
                }
            }
        }
        values
    }

    /// All unknowns of the space, with no pattern in the body's.
    fn shaken(&self, space: &AnySpace, seed: u64) -> Vec<f64> {
        let mut values = vec![0.0; space.unknown_count()];
        let unknowns = self.nodes.iter().flat_map(|&(node, _)| self.part.node_unknowns(node));
        unknowns.zip(noise(seed)).for_each(|(unknown, noise)| values[unknown] = noise);
        values
    }

    fn error(&self, space: &AnySpace, shares: &[f64]) -> Error {
        let counts = |(_, share): &(&Motion, &f64)| share.abs() > 1e-6;
        let motions: Vec<_> =
            self.motions.iter().zip(shares).filter(counts).map(|(&motion, _)| motion).collect();
        let is_vector = self.part.part.shape == Shape::Vector(None);
        let freedom = match motions[..] {
            [.., Motion::Rotation { .. }] => "turn".into(),
            [Motion::Constant { component }] if is_vector => {
                format!("slide along {}", ["x", "y", "z"][component])
            }
            _ if is_vector => "slide".into(),
            _ => "shift by a constant".into(),
        };
        let mut subject = match space.members().count() {
            1 => "the field".into(),
            _ => format!("member {}", self.part.member),
        };
        if let Some(&(node, _)) = self.nodes.first().filter(|_| self.nodes.len() < self.part.nodes.count) {
            let near = space.position_of(self.part.node_unknowns(node).start);
            subject += &format!(", on the piece near {:?},", &near[..space.mesh().dim()]);
        }
        let remedy = "hold it with a boundary condition, `fix_near` or a `Real` multiplier";
        Error::new(
            ErrorKind::Singular,
            format!("the matrix is singular: {subject} is free to {freedom}; {remedy}"),
        )
    }
}

/// Takes vectors with their images under a linear map, and gives unit combinations whose images are within a tolerance
/// of zero, by Gram and Schmidt's method.
fn null_combinations(
    pairs: impl Iterator<Item = (Vec<f64>, Vec<f64>)>,
    tolerance: f64,
    ranks: Communicator,
) -> Vec<Vec<f64>> {
    let mut found = Vec::new();
    let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    for (mut shares, mut image) in pairs {
        // The second pass takes out what round-off left of the first.
        for (known_shares, known_image) in basis.iter().chain(&basis) {
            let overlap = ranks.sum(dot(&image, known_image));
            add_scaled(&mut image, -overlap, known_image);
            add_scaled(&mut shares, -overlap, known_shares);
        }
        let size = dot(&shares, &shares).sqrt();
        let length = ranks.sum(dot(&image, &image)).sqrt();
        if length <= tolerance * size {
            scale(&mut shares, size.recip());
            found.push(shares);
        } else {
            scale(&mut shares, length.recip());
            scale(&mut image, length.recip());
            basis.push((shares, image));
        }
    }
    found
}
