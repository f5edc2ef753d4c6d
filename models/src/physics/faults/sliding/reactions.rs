//! The traction that each pair needs to balance its nodes.
//!
//! Where faults meet, or a support takes a share, the nodes do not tell. Such a pair takes the mean of those beside it, and its
//! stiffness makes up the rest.

use std::collections::{BTreeMap, HashSet};

use poroform::Point;

use super::pairs::{Pairs, combined};
use crate::physics::mechanics::Mechanics;

type Terms = Vec<(usize, f64)>;

pub struct Reactions {
    /// For each pair: a sum over the imbalances of some pairs' nodes, or else over the tractions of those that have one.
    of_nodes: Vec<Terms>,
    of_neighbours: Vec<Terms>,
}

impl Reactions {
    /// Collective.
    pub fn new(pairs: &Pairs, mechanics: &Mechanics) -> Self {
        let is_plain = plain_pairs(pairs, mechanics);
        let mut of_nodes = vec![BTreeMap::new(); pairs.all.len()];
        let mut of_neighbours = of_nodes.clone();
        for facet in &pairs.facets {
            for (node, slot) in facet.paired() {
                for (other, its) in facet.paired().filter(|(_, its)| is_plain[its.pair]) {
                    let sign = slot.sign * its.sign;
                    let value = facet.polynomials.at_nodes[node][other];
                    if !is_plain[slot.pair] {
                        *of_neighbours[slot.pair].entry(its.pair).or_insert(0.0) += sign * slot.area;
                    } else if value > 1e-9 {
                        of_nodes[slot.pair].insert(its.pair, -0.5 * sign * value / pairs.all[slot.pair].area);
                    }
                }
            }
        }
        let as_mean = |weights: BTreeMap<usize, f64>| {
            let total: f64 = weights.values().map(|weight| weight.abs()).sum();
            weights.into_iter().map(|(pair, weight)| (pair, weight / total)).collect()
        };
        Self {
            of_nodes: of_nodes.into_iter().map(Vec::from_iter).collect(),
            of_neighbours: of_neighbours.into_iter().map(as_mean).collect(),
        }
    }

    /// Whether a pair's own nodes give its traction.
    pub fn is_plain(&self, pair: usize) -> bool {
        !self.of_nodes[pair].is_empty()
    }

    /// Collective. From the residual of the displacement without the faults.
    pub fn of(&self, pairs: &Pairs, residual: &[f64]) -> Vec<Point> {
        let space = &pairs.domain.spaces.displacement;
        let of_nodes = |residual: &[f64]| {
            let imbalances = pairs.differences(residual);
            Vec::from_iter(self.of_nodes.iter().map(|terms| combined(terms, &imbalances)))
        };
        let plain = if pairs.domain.ranks().size() == 1 {
            of_nodes(residual)
        } else {
            // Only the owner of a node has its row, and all the facets around it.
            let mut shared = residual.to_vec();
            space.synchronize(&mut shared);
            let own = of_nodes(&shared);
            shared.fill(0.0);
            own.into_iter()
                .enumerate()
                .for_each(|(pair, traction)| pairs.add_across(pair, traction, &mut shared));
            space.synchronize(&mut shared);
            pairs.all.iter().map(|pair| pairs.read(&shared, pair.nodes[1])).collect()
        };
        let of_pair = |pair: usize| match self.is_plain(pair) {
            true => plain[pair],
            false => combined(&self.of_neighbours[pair], &plain),
        };
        (0..plain.len()).map(of_pair).collect()
    }
}

/// Collective. For each pair, whether nothing but the rock and that pair acts on its nodes.
fn plain_pairs(pairs: &Pairs, mechanics: &Mechanics) -> Vec<bool> {
    let space = &pairs.domain.spaces.displacement;
    let mesh = space.mesh();
    let mut counts = vec![0.0; space.unknown_count()];
    pairs.all.iter().flat_map(|pair| pair.nodes).for_each(|node| counts[node] += 1.0);
    let paired: HashSet<_> = pairs.all.iter().flat_map(|pair| pair.nodes).collect();
    let touches = |&cell: &usize| space.cell_unknowns(0, cell).any(|unknown| paired.contains(&unknown));
    for cell in (0..mesh.cell_count()).filter(touches) {
        for facet in mesh.cell_facets(cell).filter(|&facet| mechanics.ever_holds(facet)) {
            space.nodes_on_facet(0, facet, cell).iter().for_each(|node| counts[node.first_unknown] += 1.0);
        }
    }
    space.synchronize(&mut counts);
    pairs.all.iter().map(|pair| pair.nodes.iter().all(|&node| counts[node] == 1.0)).collect()
}
