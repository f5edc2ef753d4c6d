//! Refuses supports that let a piece of the mesh move rigidly.

mod oblique;

use poroform::FacetSet;
use poroform_kit::words::point;
use poroform_kit::{Input, InputError};

use super::boundaries::{Boundaries, vertices};
use crate::medium::Medium;
use crate::medium::pieces::{Pieces, boundary_origin, during};
use crate::medium::vectors::dot;

const AXES: [&str; 3] = ["x", "y", "z"];

type Vector = [f64; 3];

pub fn check(
    medium: &Medium,
    boundaries: &Boundaries,
    phase: usize,
    input: &Input,
) -> Result<(), InputError> {
    let pieces = Pieces::in_phase(medium, phase);
    if let Some((piece, motions)) = free_piece(medium, boundaries, &pieces.of_cells, pieces.count) {
        let (when, body) = (during(medium, phase), pieces.name(piece));
        let cause = format!("{when}the supports leave {body} free to make a rigid-body motion: {motions}");
        return Err(boundary_origin(input)
            .error(cause)
            .remedy("hold it with `displacement` on more facets or along more axes"));
    }
    Ok(())
}

/// The first piece that can move, and its motions.
fn free_piece(
    medium: &Medium,
    boundaries: &Boundaries,
    pieces: &[usize],
    count: usize,
) -> Option<(usize, String)> {
    let mesh = &medium.mesh;
    let mut piece_of = vec![count; mesh.vertices().len()];
    for (cell, &piece) in pieces.iter().enumerate().filter(|(_, piece)| **piece < count) {
        mesh.cell_vertices(cell).iter().for_each(|&vertex| piece_of[vertex] = piece);
    }
    if boundaries.rollers.oblique.is_empty() {
        return free_along_axes(medium, boundaries, &piece_of, count)
            .map(|(piece, motions)| (piece, motions.join(", ")));
    }
    (0..count)
        .find_map(|piece| Some((piece, oblique::free_motion(medium, boundaries, piece, &piece_of)?.into())))
}

/// The supports of one piece.
#[derive(Clone, Default)]
struct Supports {
    /// For each axis, the points held along it.
    held: [Vec<Vector>; 3],
    /// Each plate on the piece, by index, with its points there.
    plates: Vec<(usize, Vec<Vector>)>,
}

/// The first piece that can move where all supports are along axes, so that each motion can be named.
fn free_along_axes(
    medium: &Medium,
    boundaries: &Boundaries,
    piece_of: &[usize],
    count: usize,
) -> Option<(usize, Vec<String>)> {
    let mesh = &medium.mesh;
    let plates = &boundaries.plates;
    let points = |facets: &FacetSet| {
        Vec::from_iter(
            vertices(facets).filter(|&v| piece_of[v] < count).map(|v| (piece_of[v], mesh.vertices()[v])),
        )
    };
    let mut supports = vec![Supports::default(); count];
    for axis in 0..mesh.dim() {
        let held = boundaries.held(axis).flat_map(|(facets, _)| points(facets));
        held.for_each(|(piece, x)| supports[piece].held[axis].push(x));
    }
    for (index, plate) in plates.iter().enumerate() {
        for (piece, x) in points(&plate.facets) {
            match supports[piece].plates.last_mut() {
                Some((last, points)) if *last == index => points.push(x),
                _ => supports[piece].plates.push((index, vec![x])),
            }
        }
    }
    // A plate that rests on a held piece holds, in turn, the other pieces under it.
    let mut anchored = vec![false; plates.len()];
    loop {
        let before = anchored.clone();
        let mut free = None;
        for (piece, Supports { held, plates: on_piece }) in supports.iter().enumerate() {
            let mut groups: Vec<(usize, Vec<Vector>)> = held.iter().cloned().enumerate().collect();
            for (index, points) in on_piece {
                match anchored[*index] {
                    true => groups[plates[*index].axis].1.extend(points),
                    false => groups.push((plates[*index].axis, points.clone())),
                }
            }
            let loose = |axis: usize| groups[axis].1.is_empty();
            // A body of revolution can only move along its axis.
            let mut motions: Vec<_> = (usize::from(medium.is_axisymmetric)..mesh.dim())
                .filter(|&a| loose(a))
                .map(|a| format!("translation along {}", AXES[a]))
                .collect();
            let rotations =
                if medium.is_axisymmetric { Vec::new() } else { free_rotations(&groups, mesh.dim()) };
            on_piece.iter().for_each(|(index, _)| anchored[*index] |= !loose(plates[*index].axis));
            motions.extend(rotations);
            free = free.or((!motions.is_empty()).then_some((piece, motions)));
        }
        if free.is_none() || anchored == before {
            return free;
        }
    }
}

/// Names the rotations that move all points of each group equally along its axis.
///
/// A rotation ω moves x, relative to x₀, by ω · ((x − x₀) × e) along e. The free ones are those normal to
/// all such levers.
fn free_rotations(groups: &[(usize, Vec<Vector>)], dim: usize) -> Vec<String> {
    let along = |axis: usize| groups.iter().flat_map(|(_, points)| points).map(move |x| x[axis]);
    let low = [0, 1, 2].map(|axis| along(axis).fold(f64::MAX, f64::min));
    let high = [0, 1, 2].map(|axis| along(axis).fold(f64::MIN, f64::max));
    let round_off = (0..3).map(|i| 1e-9 * (high[i] - low[i]) + 1e-14 * high[i].abs()).fold(0.0, f64::max);
    let lever = |axis: usize, x: Vector, from: Vector| {
        let next = (axis + 1) % 3;
        let last = (axis + 2) % 3;
        let mut lever = [0.0; 3];
        lever[next] = x[last] - from[last];
        lever[last] = from[next] - x[next];
        lever
    };
    let mut levers: Vec<Vector> =
        groups.iter().flat_map(|(axis, xs)| xs.iter().map(|&x| lever(*axis, x, xs[0]))).collect();
    let all = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let mut free = all[[3, 2, 0][dim - 1]..].to_vec();
    while let Some(held) = take_longest(&mut levers, round_off) {
        project_out(&mut free, held);
    }
    let name = |axis: Vector| match axis.iter().position(|component| component.abs() > 1.0 - 1e-9) {
        Some(i) => format!("rotation about {}", AXES[i]),
        None => {
            format!("rotation about the direction {}", point(&axis.map(|c| (c * 1e3).round() / 1e3 + 0.0)))
        }
    };
    std::iter::from_fn(|| take_longest(&mut free, 1e-3)).map(name).collect()
}

/// One step of Gram–Schmidt with pivoting: the direction of the longest vector, which all then lose.
fn take_longest(vectors: &mut [Vector], shortest: f64) -> Option<Vector> {
    let longest = vectors.iter().copied().min_by(|&a, &b| dot(b, b).total_cmp(&dot(a, a)))?;
    let length = Some(dot(longest, longest).sqrt()).filter(|&length| length > shortest)?;
    let direction = longest.map(|component| component / length);
    project_out(vectors, direction);
    Some(direction)
}

fn project_out(vectors: &mut [Vector], direction: Vector) {
    for vector in vectors {
        let along = dot(*vector, direction);
        *vector = [0, 1, 2].map(|i| vector[i] - along * direction[i]);
    }
}
