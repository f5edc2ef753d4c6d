//! Leaves out the cells that VTK's tools have marked as hidden, which is how they save inactive ones.

use std::collections::HashSet;

use crate::mesh::{Elements, Entity, Group, MixedMesh};

/// The array of marks, for cells and for points.
pub(in crate::io) const GHOST_TYPE: &str = "vtkGhostType";

/// A copy of a cell of another piece.
pub(in crate::io) const DUPLICATE_CELL: u8 = 1;
/// A cell that finer ones cover.
const REFINED_CELL: u8 = 8;
pub(in crate::io) const HIDDEN_CELL: u8 = 32;
pub(in crate::io) const HIDDEN_POINT: u8 = 2;

/// Whether a value of the array has any of these marks.
pub(in crate::io) fn is_marked(value: f64, marks: u8) -> bool {
    value as u8 & marks != 0
}

/// Drops the hidden cells, and the facets that only they have. They keep their rows in tables.
pub(in crate::io) fn drop_cells(mesh: &mut MixedMesh) -> Result<(), String> {
    let mut arrays = mesh.cell_data.arrays.iter();
    let Some(marks) = arrays.find(|array| array.name() == GHOST_TYPE) else {
        return Ok(());
    };
    let is_hidden = |&cell: &usize| is_marked(marks.values()[cell], HIDDEN_CELL | REFINED_CELL);
    let (hidden, shown): (Vec<_>, Vec<_>) = (0..mesh.cells.len()).partition(is_hidden);
    if hidden.is_empty() {
        return Ok(());
    }
    if shown.is_empty() {
        return Err(format!("`{GHOST_TYPE}` hides every cell; save the mesh with the cells that are rock"));
    }
    mesh.notices.push(format!("{} cells are left out, as `{GHOST_TYPE}` hides them", hidden.len()));
    let facet_origins = drop_facets(mesh, &hidden, &shown);

    let renumbered = |group: &Group| {
        let members = group.members().iter().filter_map(|cell| shown.binary_search(cell).ok());
        Group::new(group.name().map(String::from), group.number(), members.collect())
    };
    let groups = mesh.cell_groups.iter().map(renumbered);
    mesh.cell_groups = groups.filter(|group| !group.members().is_empty()).collect();
    let parents: Vec<_> = shown.iter().copied().map(Some).collect();
    mesh.cell_data = mesh.cell_data.inherited(mesh.cells.len(), &parents);
    mesh.cells = mesh.cells.select(shown.iter().copied());

    let describe = std::mem::replace(&mut mesh.describe, Box::new(|_| String::new()));
    mesh.describe = Box::new(move |entity| match entity {
        Entity::Cell(cell) => describe(Entity::Cell(shown[cell])),
        Entity::Facet { group, facet } => describe(facet_origins[group][facet]),
    });
    Ok(())
}

/// Drops the facets that are sides of `hidden` cells alone, and gives what each remaining one was before.
fn drop_facets(mesh: &mut MixedMesh, hidden: &[usize], shown: &[usize]) -> Vec<Vec<Entity>> {
    if mesh.facet_groups.is_empty() {
        return Vec::new();
    }
    let mut lost: HashSet<_> = sides(&mesh.cells, hidden).collect();
    for side in sides(&mesh.cells, shown) {
        lost.remove(&side);
    }
    // An empty cell has no sides to tell its facets by.
    let mut is_shown = vec![false; mesh.points.len()];
    shown.iter().flat_map(|&cell| mesh.cells.get(cell).corners).for_each(|&point| is_shown[point] = true);
    let is_lost = |corners: &[usize]| {
        corners.iter().any(|&point| !is_shown[point]) || lost.contains(&sorted(corners.iter().copied()))
    };
    let mut origins = Vec::new();
    for (group, mut members) in std::mem::take(&mut mesh.facet_groups).into_iter().enumerate() {
        let facets = &members.facets;
        let kept: Vec<_> = (0..facets.len()).filter(|&facet| !is_lost(facets.get(facet).corners)).collect();
        if !kept.is_empty() {
            members.facets = facets.select(kept.iter().copied());
            mesh.facet_groups.push(members);
            origins.push(kept.into_iter().map(|facet| Entity::Facet { group, facet }).collect());
        }
    }
    origins
}

fn sides(cells: &Elements, chosen: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    chosen.iter().flat_map(|&cell| cells.get(cell).sides()).map(sorted)
}

fn sorted(vertices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut vertices: Vec<_> = vertices.collect();
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}
