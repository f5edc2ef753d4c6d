//! Finds the unknowns of an enriched space that repeat functions which its continuous part holds.

use super::{ABSENT, AnySpace, NodeMap, SpacePart};
use crate::mesh::Mesh;

/// One unknown for each null vector. Holding them at zero loses no function of the space.
///
/// The parts of `CG<k> + DG<m>` have the continuous functions of degree m in common: for m = 0, a
/// constant on each piece of the mesh. Such a function is in both only if no part lacks a node under it.
pub fn redundant_unknowns(space: &AnySpace) -> Vec<usize> {
    let mut found = Vec::new();
    for member in space.members() {
        if let [continuous, enrichment] = member {
            let nodes = shared_functions(space.mesh(), continuous, enrichment);
            found.extend(nodes.flat_map(|node| {
                (0..enrichment.components).filter_map(move |c| enrichment.unknown(node, c))
            }));
        }
    }
    found
}

/// The unknowns of the two parts that each make up one component's constant on one piece of the mesh.
#[derive(Debug)]
pub struct SharedConstant(pub [Vec<usize>; 2]);

/// The constants that the `redundant` unknowns of enrichments by `DG<0>` stand for.
pub fn shared_constants(space: &AnySpace, redundant: &[usize]) -> Vec<SharedConstant> {
    let mut found = Vec::new();
    for member in space.members().filter(|parts| parts.len() == 2 && parts[1].part.degree == 0) {
        if space.mesh().distribution().is_some() {
            break;
        }
        let pieces = space.mesh().pieces();
        let mut nodes = vec![[Vec::new(), Vec::new()]; pieces.iter().max().map_or(0, |last| last + 1)];
        for (index, part) in member.iter().enumerate() {
            (0..).zip(part.nodes.homes()).for_each(|(node, (cell, _))| nodes[pieces[cell]][index].push(node));
        }
        let homes = member[1].nodes.homes();
        for unknown in redundant.iter().filter(|unknown| member[1].unknowns().contains(unknown)) {
            let offset = unknown - member[1].start;
            let components = member[1].components;
            let piece = &nodes[pieces[homes[offset / components].0]];
            found.push(SharedConstant([0, 1].map(|i| {
                piece[i].iter().filter_map(|&node| member[i].unknown(node, offset % components)).collect()
            })));
        }
    }
    found
}

/// For each function in common, a node of the enrichment at which it is one.
fn shared_functions(
    mesh: &Mesh,
    continuous: &SpacePart,
    enrichment: &SpacePart,
) -> impl Iterator<Item = u32> + use<> {
    let degree = enrichment.part.degree;
    let per_cell = enrichment.nodes.per_cell();
    let functions = if let Some(distribution) = mesh.distribution() {
        distribution.pieces.clone()
    } else if degree == 0 {
        mesh.pieces()
    } else {
        let map = NodeMap::continuous(mesh, degree);
        (0..mesh.cell_count()).flat_map(|cell| map.of(cell)).map(|&node| node as usize).collect()
    };
    let weights: Vec<_> = continuous
        .nodes
        .basis
        .nodes()
        .iter()
        .map(|&node| enrichment.nodes.basis.values([0; 3], node))
        .collect();
    let mut chosen = vec![None; functions.iter().max().map_or(0, |last| last + 1)];
    for (slot, function) in functions.into_iter().enumerate() {
        let cell = slot / per_cell;
        let local = slot % per_cell;
        let node = enrichment.nodes.of(cell)[local];
        let lacking = continuous
            .nodes
            .of(cell)
            .iter()
            .zip(&weights)
            .any(|(&node, row)| node == ABSENT && row[local].abs() > 1e-12);
        if lacking || node == ABSENT {
            chosen[function] = Some(ABSENT);
        }
        chosen[function].get_or_insert(node);
    }
    if let Some(distribution) = mesh.distribution() {
        // Of the cells that ranks propose for a piece, the first of the whole mesh is the one.
        let homes = enrichment.nodes.homes();
        let cell = |node: u32| homes.get(node as usize).map_or(-1.0, |home| mesh.whole_cell(home.0) as f64);
        let mut first: Vec<_> = (0..distribution.piece_count)
            .map(|piece| chosen.get(piece).copied().flatten().map_or(f64::MAX, cell))
            .collect();
        mesh.communicator().combine(&mut first, f64::min);
        chosen
            .iter_mut()
            .zip(first)
            .for_each(|(node, first)| *node = node.filter(|&node| cell(node) == first));
    }
    chosen.into_iter().flatten()
}
