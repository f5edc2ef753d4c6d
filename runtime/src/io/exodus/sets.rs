//! Makes groups of facets from side sets, node sets and blocks of lower dimension, in that order of right to an id.

use super::blocks::Blocks;
use super::label::Label;
use super::netcdf::{NetCdf, SAVE_AGAIN};
use crate::files::scalar::index_below;
use crate::mesh::{Elements, MixedMesh, Shape};

/// The two faces of a shell come before its edges.
const SHELL_FACES: usize = 2;

/// An element of the file, and one of its sides, both from zero.
struct Side {
    row: usize,
    local: usize,
}

pub(super) fn add_side_sets(mesh: &mut MixedMesh, source: &NetCdf, blocks: &Blocks) -> Result<(), String> {
    let mut sets = Vec::new();
    for (ordinal, label) in (1..).zip(Label::read_all(source, "num_side_sets", "ss")?) {
        let sides =
            read_sides(source, ordinal, blocks).map_err(|cause| format!("side set {label}: {cause}"))?;
        sets.push((label, sides));
    }
    let all_sides = sets.iter().flat_map(|(_, sides)| sides);
    let triangles_are_shells = source.dimension("num_dim") == 3 && numbers_as_shells(all_sides, blocks);
    for (label, sides) in sets {
        let mut facets = Elements::default();
        for side in &sides {
            let corners = facet(side, blocks, mesh.dim(), triangles_are_shells);
            if let Some(corners) = corners.map_err(|cause| format!("side set {label}: {cause}"))? {
                facets.push_facet(corners.into_iter());
            }
        }
        if facets.len() < sides.len() {
            let count = sides.len() - facets.len();
            mesh.notices
                .push(format!("{count} sides of side set {label} are left out, as they are not facets"));
        }
        add_group(mesh, &label, "sideset", facets);
    }
    Ok(())
}

fn read_sides(source: &NetCdf, ordinal: usize, blocks: &Blocks) -> Result<Vec<Side>, String> {
    let count = source.dimension(&format!("num_side_ss{ordinal}"));
    if count == 0 {
        return Ok(Vec::new());
    }
    let elements = source.numbers(&format!("elem_ss{ordinal}"), count)?;
    let sides = source.numbers(&format!("side_ss{ordinal}"), count)?;
    let side = |(element, side): (f64, f64)| match (
        index_below(element - 1.0, blocks.elements.len()),
        index_below(side - 1.0, 6),
    ) {
        (Some(row), Some(local)) => Ok(Side { row, local }),
        _ => Err(format!("there is no side {side} of element {element}; {SAVE_AGAIN}")),
    };
    elements.into_iter().zip(sides).map(side).collect()
}

/// The format makes a triangle in 3D a shell, with the edges 3 to 5. Some writers use 1 to 3 all the same.
fn numbers_as_shells<'a>(sides: impl Iterator<Item = &'a Side> + Clone, blocks: &Blocks) -> bool {
    let of_triangles = sides.filter(|side| blocks.holding(side.row).shape == Shape::Triangle);
    let mut locals = of_triangles.map(|side| side.local);
    locals.clone().any(|local| local >= 3) || locals.all(|local| local >= SHELL_FACES)
}

/// The vertices of a side, if it is a facet in a mesh of dimension `dim`.
fn facet(
    side: &Side,
    blocks: &Blocks,
    dim: usize,
    triangles_are_shells: bool,
) -> Result<Option<Vec<usize>>, String> {
    let block = blocks.holding(side.row);
    let element = blocks.elements.get(side.row);
    let is_shell = block.is_shell || (triangles_are_shells && block.shape == Shape::Triangle);
    if block.shape.dim() < dim {
        let is_the_element = block.shape.dim() + 1 == dim && side.local < SHELL_FACES;
        return Ok(is_the_element.then(|| element.corners.to_vec()));
    }
    let Some(local) = side.local.checked_sub(if is_shell { SHELL_FACES } else { 0 }) else { return Ok(None) };
    match element.sides().nth(local) {
        Some(corners) => Ok(Some(corners.collect())),
        None => Err(format!("there is no side {} of element {}; {SAVE_AGAIN}", side.local + 1, side.row + 1)),
    }
}

pub(super) fn add_node_sets(mesh: &mut MixedMesh, source: &NetCdf) -> Result<(), String> {
    let mut without_facets = Vec::new();
    for (ordinal, label) in (1..).zip(Label::read_all(source, "num_node_sets", "ns")?) {
        let count = source.dimension(&format!("num_nod_ns{ordinal}"));
        if count == 0 {
            continue;
        }
        let mut is_member = vec![false; mesh.points.len()];
        for node in source.numbers(&format!("node_ns{ordinal}"), count)? {
            let missing = || format!("node set {label}: there is no node {node}; {SAVE_AGAIN}");
            is_member[index_below(node - 1.0, mesh.points.len()).ok_or_else(missing)?] = true;
        }
        let facets = mesh.cells.sides_among(|vertex| is_member[vertex]);
        source.spend(facets.corners.len())?;
        if facets.is_empty() {
            without_facets.push(label.to_string());
        }
        add_group(mesh, &label, "nodeset", facets);
    }
    if !without_facets.is_empty() {
        let list = without_facets.join(", ");
        mesh.notices.push(format!("node sets that hold no whole facet are left out: {list}"));
    }
    Ok(())
}

pub(super) fn add_facet_blocks(mesh: &mut MixedMesh, blocks: &Blocks) {
    for block in blocks.of_dim(mesh.dim() - 1) {
        add_group(mesh, &block.label, "block", blocks.elements.select(block.rows.clone()));
    }
}

fn add_group(mesh: &mut MixedMesh, label: &Label, kind: &str, facets: Elements) {
    if !facets.is_empty() {
        mesh.facet_groups.push(label.facet_group(kind, facets, &mesh.facet_groups));
    }
}
