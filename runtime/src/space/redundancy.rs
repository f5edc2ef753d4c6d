//! Finds the unknowns of an enriched space that repeat functions which its continuous part holds.
//!
//! The parts of `CG<k> + DG<m>` have the continuous functions of degree m in common: for m = 0, a constant on each
//! piece of the space. Such a function is in both only if no part lacks a node under it.

use std::collections::BTreeMap;

use poroform_elements::{Part, families};

use super::{ABSENT, AnySpace, NodeMap, SpacePart};
use crate::mesh::{Mesh, Partition};

/// The label of a piece in which some node is lacking.
const LACKING: f64 = -1.0;

/// The unknowns of the two parts that each make up one component's constant on one piece.
#[derive(Debug)]
pub struct SharedConstant(pub [Vec<usize>; 2]);

#[derive(Default)]
pub struct Redundancy {
    /// One for each null vector. Holding them at zero loses no function of the space.
    pub unknowns: Vec<usize>,
    /// What those of enrichments by `DG<0>` stand for. None on a distributed mesh.
    pub constants: Vec<SharedConstant>,
}

impl Redundancy {
    /// Of the functions on the cells that are `kept`.
    pub fn of(space: &AnySpace, is_kept: &dyn Fn(usize) -> bool) -> Self {
        let mut found = Self::default();
        for member in space.members() {
            let [continuous, enrichment] = member else { continue };
            if !enrichment.part.family.is_broken() {
                continue;
            }
            if enrichment.part.degree == 0 {
                found.add_constants(space.mesh(), [continuous, enrichment], is_kept);
            } else {
                let nodes = shared_functions(space.mesh(), continuous, enrichment);
                found.unknowns.extend(nodes.flat_map(|node| enrichment.node_unknowns(node)));
            }
        }
        found
    }

    fn add_constants(
        &mut self,
        mesh: &Mesh,
        [continuous, enrichment]: [&SpacePart; 2],
        is_kept: &dyn Fn(usize) -> bool,
    ) {
        let labels = piece_labels(mesh, [continuous, enrichment], is_kept);
        for cell in (0..mesh.cell_count()).filter(|&cell| labels[cell] == mesh.whole_cell(cell) as f64) {
            self.unknowns.extend(enrichment.node_unknowns(enrichment.nodes.of(cell)[0]));
        }
        if mesh.distribution().is_some() {
            return;
        }
        let mut by_piece = BTreeMap::<(usize, usize), [Vec<usize>; 2]>::new();
        for (index, part) in [continuous, enrichment].into_iter().enumerate() {
            let homes = (0..).zip(homes(mesh, part, is_kept)).filter_map(|(node, home)| Some((node, home?)));
            for (node, cell) in homes.filter(|&(_, cell)| labels[cell] != LACKING) {
                for (component, unknown) in part.node_unknowns(node).enumerate() {
                    by_piece.entry((labels[cell] as usize, component)).or_default()[index].push(unknown);
                }
            }
        }
        self.constants.extend(by_piece.into_values().map(SharedConstant));
    }
}

/// For each node, a cell that has it and is kept.
fn homes(mesh: &Mesh, part: &SpacePart, is_kept: &dyn Fn(usize) -> bool) -> Vec<Option<usize>> {
    let mut homes = vec![None; part.nodes.count];
    for cell in (0..mesh.cell_count()).filter(|&cell| is_kept(cell)) {
        part.nodes
            .of(cell)
            .iter()
            .filter(|&&node| node != ABSENT)
            .for_each(|&node| homes[node as usize] = Some(cell));
    }
    homes
}

/// For each cell, the first cell of the whole mesh that shared nodes join it to, or [`LACKING`].
fn piece_labels(
    mesh: &Mesh,
    [continuous, enrichment]: [&SpacePart; 2],
    is_kept: &dyn Fn(usize) -> bool,
) -> Vec<f64> {
    let cells = 0..mesh.cell_count();
    let homes = homes(mesh, continuous, is_kept);
    let mut pieces = Partition::new(mesh.cell_count());
    for cell in cells.clone().filter(|&cell| is_kept(cell)) {
        for &node in continuous.nodes.of(cell).iter().filter(|&&node| node != ABSENT) {
            pieces.join(cell, homes[node as usize].unwrap_or(cell));
        }
    }
    let own_label = |cell: usize| {
        let is_lacking = [continuous, enrichment].iter().any(|part| part.nodes.of(cell).contains(&ABSENT));
        if is_lacking || !is_kept(cell) { LACKING } else { mesh.whole_cell(cell) as f64 }
    };
    let mut labels: Vec<_> = cells.clone().map(own_label).collect();
    loop {
        for cell in cells.clone() {
            let first = pieces.first_of(cell);
            labels[first] = labels[first].min(labels[cell]);
        }
        for cell in cells.clone() {
            labels[cell] = labels[pieces.first_of(cell)];
        }
        if !lower_to_owners(mesh, &mut labels) {
            return labels;
        }
    }
}

/// Gives the copies of other ranks' cells their owners' labels, where those are lower. Tells whether any rank had some.
fn lower_to_owners(mesh: &Mesh, labels: &mut [f64]) -> bool {
    let constants = Part::new(families::DG, 0);
    // The communicator remembers a failure, and reports it at the next solve.
    let Some(Ok(space)) = mesh.distribution().map(|_| AnySpace::new(mesh, &[vec![constants]])) else {
        return false;
    };
    let slot = |cell: usize| space.parts()[0].nodes.of(cell)[0] as usize;
    let mut of_owners = vec![0.0; labels.len()];
    labels.iter().enumerate().for_each(|(cell, &label)| of_owners[slot(cell)] = label);
    space.synchronize(&mut of_owners);
    let mut has_changed = false;
    for (cell, label) in labels.iter_mut().enumerate() {
        has_changed |= of_owners[slot(cell)] < *label;
        *label = label.min(of_owners[slot(cell)]);
    }
    mesh.communicator().max(f64::from(has_changed)) > 0.0
}

/// For each function in common, a node of the enrichment at which it is one.
fn shared_functions(
    mesh: &Mesh,
    continuous: &SpacePart,
    enrichment: &SpacePart,
) -> impl Iterator<Item = u32> + use<> {
    let functions = NodeMap::continuous(mesh, enrichment.part.degree);
    let nodes = continuous.nodes.basis.nodes().iter();
    let weights: Vec<_> = nodes.map(|&node| enrichment.nodes.basis.values([0; 3], node)).collect();
    let mut chosen = vec![None; functions.count];
    for cell in 0..mesh.cell_count() {
        for (local, (&function, &node)) in
            functions.of(cell).iter().zip(enrichment.nodes.of(cell)).enumerate()
        {
            let mut under =
                continuous.nodes.of(cell).iter().zip(&weights).filter(|(_, row)| row[local].abs() > 1e-12);
            if node == ABSENT || under.any(|(&node, _)| node == ABSENT) {
                chosen[function as usize] = Some(ABSENT);
            }
            chosen[function as usize].get_or_insert(node);
        }
    }
    chosen.into_iter().flatten().filter(|&node| node != ABSENT)
}
