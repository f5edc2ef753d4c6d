//! Finds a rigid motion that supports along any directions leave free.

use poroform::Point;

use crate::medium::Medium;
use crate::medium::vectors::{along, cross, dot, minus, norm};
use crate::physics::mechanics::boundaries::{Boundaries, vertices};
use crate::physics::mechanics::surfaces::Fans;

/// A motion is free if it moves no support by this share of the body's size.
const FREE: f64 = 1e-6;
/// On a curved surface the facets' normals stray a little from the true ones, and hold it by about this much.
const FREE_IF_CURVED: f64 = 1e-2;

/// How far the three translations and the three rotations move a point along a direction.
type Row = [f64; 6];

/// What a piece can do, if anything. `piece_of` gives that of each vertex.
pub(super) fn free_motion(
    medium: &Medium,
    boundaries: &Boundaries,
    piece: usize,
    piece_of: &[usize],
) -> Option<&'static str> {
    let mesh = &medium.mesh;
    let is_in_piece = |vertex: &usize| piece_of[*vertex] == piece;
    let points = || (0..piece_of.len()).filter(is_in_piece).map(|vertex| mesh.vertices()[vertex]);
    let origin = points().next()?;
    let size = points().map(|x| norm(minus(x, origin))).fold(0.0, f64::max);
    let row = |x: Point, direction: Point| -> Row {
        let turn = cross(minus(x, origin), direction);
        std::array::from_fn(|i| if i < 3 { direction[i] } else { turn[i - 3] / size })
    };
    let mut rows = Vec::new();
    for axis in 0..mesh.dim() {
        let held = boundaries.held(axis).flat_map(|(facets, _)| vertices(facets)).filter(is_in_piece);
        rows.extend(held.map(|vertex| row(mesh.vertices()[vertex], along(axis, 1.0))));
    }
    for plate in &boundaries.plates {
        let moves = vertices(&plate.facets).filter(is_in_piece);
        let moves: Vec<_> =
            moves.map(|vertex| row(mesh.vertices()[vertex], along(plate.axis, 1.0))).collect();
        rows.extend(moves.iter().map(|other| std::array::from_fn(|i| other[i] - moves[0][i])));
    }
    let (contacts, is_curved) = contacts(medium, boundaries, &is_in_piece);
    rows.extend(contacts.into_iter().map(|(x, normal)| row(x, normal)));

    let translations: &[usize] = if medium.is_axisymmetric { &[1] } else { &[0, 1, 2][..mesh.dim()] };
    let rotations: &[usize] =
        if medium.is_axisymmetric { &[] } else { &[5, 4, 3][..[0, 1, 3][mesh.dim() - 1]] };
    let slack = if is_curved { FREE_IF_CURVED } else { FREE };
    if !holds_all(&rows, translations, FREE) {
        return Some("a translation along its rollers");
    }
    (!holds_all(&rows, &[translations, rotations].concat(), slack)).then_some("a rotation")
}

/// The points and normals at which rollers hold a piece, and whether any surface is curved. That one holds only at the
/// middles of its facets, where they face as it does.
fn contacts(
    medium: &Medium,
    boundaries: &Boundaries,
    is_in_piece: &dyn Fn(&usize) -> bool,
) -> (Vec<(Point, Point)>, bool) {
    let mesh = &medium.mesh;
    let all = boundaries.rollers.oblique.iter().flat_map(|roller| roller.facets.indices()).copied();
    let facets: Vec<_> = all.filter(|&facet| mesh.facet_vertices(facet).all(|v| is_in_piece(&v))).collect();
    let fans = Fans::of(mesh, &boundaries.rollers.oblique);
    let mut is_curved = false;
    let mut contacts = Vec::new();
    for facet in facets {
        let normal = mesh.facet_normal(facet);
        let bends = |other: usize| {
            dot(normal, mesh.facet_normal(other)) < 1.0 - 1e-12
                && boundaries.rollers.curves.joins(mesh, facet, other)
        };
        contacts.push((mesh.facet_centroid(facet), normal));
        match fans.around(facet).any(bends) {
            true => is_curved = true,
            false => {
                contacts.extend(mesh.facet_vertices(facet).map(|vertex| (mesh.vertices()[vertex], normal)))
            }
        }
    }
    (contacts, is_curved)
}

/// Whether the rows have full rank in some columns, by Gram–Schmidt with pivoting.
fn holds_all(rows: &[Row], columns: &[usize], slack: f64) -> bool {
    let mut rows: Vec<Vec<f64>> =
        rows.iter().map(|row| columns.iter().map(|&column| row[column]).collect()).collect();
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for _ in columns {
        let longest = rows.iter().max_by(|a, b| product(a, a).total_cmp(&product(b, b))).cloned();
        let Some(pivot) = longest.filter(|row| product(row, row) > slack * slack) else { return false };
        for row in &mut rows {
            let share = product(row, &pivot) / product(&pivot, &pivot);
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= share * pivot);
        }
    }
    true
}
