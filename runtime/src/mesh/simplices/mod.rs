//! Cuts cells of any shape into simplices that conform.
//!
//! `faces` says how each four-sided face is cut, so that the cells on both sides agree, and `cells` fills each cell.

mod cells;
mod faces;

use std::collections::HashMap;

use poroform_elements::Point;

use super::geometry::mean;
use super::shape::Element;
use super::{Elements, Entity, MixedMesh, Shape};
use crate::{Error, Result};
use cells::{cut_cell, volume_within};
use faces::{Diagonals, Face};

pub(crate) fn cut(mut mesh: MixedMesh) -> Result<MixedMesh> {
    let simplex = Shape::simplex(mesh.dim());
    let diagonals = choose_diagonals(&mesh);
    let mut simplices = Elements::default();
    let mut parents = Vec::new();
    // The simplices of a cell are those from its entry to the next.
    let mut firsts = vec![0];
    for (index, cell) in mesh.cells.iter().enumerate() {
        let Some(cut) = cut_cell(cell, &mesh.points, &diagonals) else {
            let near = mean(cell.corners.iter().map(|&vertex| mesh.points[vertex]));
            return Err(Error::invalid(format!(
                "{}, near {:?}, is degenerate: it is flat or twisted; mesh that place again",
                (mesh.describe)(Entity::Cell(index)),
                &near[..simplex.dim()]
            )));
        };
        mesh.points.extend(cut.middle);
        for piece in cut.corners.chunks_exact(simplex.corners()) {
            simplices.push(simplex, piece.iter().copied());
            parents.push(Some(index));
        }
        firsts.push(simplices.len());
    }
    check_diagonals(&mesh, &diagonals)?;

    for group in &mut mesh.cell_groups {
        group.members = group.members.iter().flat_map(|&cell| firsts[cell]..firsts[cell + 1]).collect();
    }
    let facet_parents: Vec<_> =
        mesh.facet_groups.iter_mut().map(|group| cut_facets(&mut group.facets, &diagonals)).collect();
    mesh.cell_data = mesh.cell_data.inherited(mesh.cells.len(), &parents);
    mesh.cells = simplices;
    let describe = mesh.describe;
    mesh.describe = Box::new(move |entity| match entity {
        Entity::Cell(cell) => describe(Entity::Cell(firsts.partition_point(|&first| first <= cell) - 1)),
        Entity::Facet { group, facet } => {
            describe(Entity::Facet { group, facet: facet_parents[group][facet] })
        }
    });
    Ok(mesh)
}

/// Diagonals with which every cell can be cut, if there are any.
///
/// The usual diagonal may pass outside a concave corner. Such a cell flips some faces, and its neighbours follow.
fn choose_diagonals(mesh: &MixedMesh) -> Diagonals {
    let mut diagonals = Diagonals::default();
    let solids = || mesh.cells.iter().filter(|cell| cell.shape.dim() == 3 && !cell.shape.is_simplex());
    let mut is_unsettled = vec![false; mesh.points.len()];
    for cell in solids().filter(|&cell| cut_cell(cell, &mesh.points, &diagonals).is_none()) {
        is_unsettled[cell.corners[0]] = true;
    }
    while is_unsettled.contains(&true) {
        let was_unsettled = std::mem::replace(&mut is_unsettled, vec![false; mesh.points.len()]);
        for cell in solids().filter(|cell| cell.corners.iter().any(|&vertex| was_unsettled[vertex])) {
            let Some(faces) = faces_to_flip(cell, &mesh.points, &mut diagonals) else { return diagonals };
            if !faces.is_empty() {
                faces.into_iter().for_each(|face| diagonals.flip(face));
                cell.corners.iter().for_each(|&vertex| is_unsettled[vertex] = true);
            }
        }
    }
    diagonals
}

/// The faces to flip so that a cell can be cut, if any will do. No face is flipped back.
///
/// Flipping one warped face changes the volume, and flipping the opposite one too restores it. So the choice is that
/// with the least change, in whole thousandths, and then with the fewest faces.
fn faces_to_flip(cell: Element, points: &[Point], diagonals: &mut Diagonals) -> Option<Vec<Face>> {
    let usual = volume_within(cell, points, &Diagonals::default());
    let free: Vec<_> = cell.sides().filter_map(|side| diagonals.free_face(side)).collect();
    let mut best: Option<((u32, usize), Vec<Face>)> = None;
    for choice in 0..1u32 << free.len() {
        let faces: Vec<_> =
            (0..free.len()).filter(|index| choice >> index & 1 == 1).map(|index| free[index]).collect();
        faces.iter().for_each(|&face| diagonals.flip(face));
        let change = (volume_within(cell, points, diagonals) / usual - 1.0).abs();
        let can_be_cut = cut_cell(cell, points, diagonals).is_some();
        faces.iter().for_each(|&face| diagonals.flip(face));
        let cost = ((1e3 * change) as u32, faces.len());
        if can_be_cut && cost == (0, 0) {
            return Some(faces);
        }
        if can_be_cut && best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, faces));
        }
    }
    best.map(|(_, faces)| faces)
}

/// Cuts the facets of a group as their cells were cut, and gives the old index of each new one.
fn cut_facets(facets: &mut Elements, diagonals: &Diagonals) -> Vec<usize> {
    let whole = std::mem::take(facets);
    let mut parents = Vec::new();
    for (index, facet) in whole.iter().enumerate() {
        let corners = facet.corners.iter().copied();
        match facet.shape {
            Shape::Quadrilateral => {
                diagonals.triangles(corners).for_each(|piece| facets.push_facet(piece.into_iter()))
            }
            _ if facet.is_collapsed() => {}
            shape => facets.push(shape, corners),
        }
        parents.resize(facets.len(), index);
    }
    parents
}

/// Two triangles that meet a four-sided face across its other diagonal would leave a crack.
fn check_diagonals(mesh: &MixedMesh, diagonals: &Diagonals) -> Result<()> {
    let edge = |a: usize, b: usize| [a.min(b), a.max(b)];
    let faces = || {
        let cells = mesh.cells.iter().enumerate();
        cells.flat_map(|(index, cell)| cell.sides().map(move |side| (index, diagonals.ring(side))))
    };
    let has_triangles = mesh.cells.iter().any(|cell| cell.shape != Shape::Hexahedron);
    if mesh.dim() < 3 || !has_triangles {
        return Ok(());
    }
    let uncut: HashMap<_, _> = faces()
        .filter(|(_, ring)| ring.len() == 4)
        .map(|(cell, ring)| (edge(ring[1], ring[3]), cell))
        .collect();
    for (cell, ring) in faces().filter(|(_, ring)| ring.len() == 3) {
        if let Some(&other) = (0..3).find_map(|i| uncut.get(&edge(ring[i], ring[(i + 1) % 3]))) {
            let [cell, other] = [cell, other].map(|cell| (mesh.describe)(Entity::Cell(cell)));
            return Err(Error::invalid(format!(
                "a triangle of {cell} meets a four-sided face of {other}, so the mesh does not conform; put \
                 pyramids between them, or mesh with tetrahedra alone"
            )));
        }
    }
    Ok(())
}
