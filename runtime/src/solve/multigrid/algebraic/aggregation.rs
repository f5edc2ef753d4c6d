//! Gathers strongly coupled nodes into aggregates, each of which becomes one node of the next level.
//!
//! In flat cells only the couplings across them are strong, so levels coarsen in that direction alone
//! until the others have caught up.

use crate::solve::multigrid::dense::Dense;
use crate::solve::multigrid::sparse::Sparse;
use crate::threads;

/// A coupling is strong if it is at least this fraction of the strongest of its node.
const STRONG: f64 = 0.27;
/// A node whose couplings add up to less than this fraction of its diagonal needs no coarse level.
const DOMINATED: f64 = 0.2;
/// Stands for a node that smoothing alone takes care of.
pub const ALONE: u32 = u32::MAX;

pub struct Aggregates {
    pub of_nodes: Vec<u32>,
    pub count: usize,
}

/// Which couplings of a matrix are strong.
pub struct Strength<'a, const N: usize> {
    matrix: &'a Sparse<N, N>,
    /// The first so many components of a node are translations, or a scalar.
    translations: usize,
    /// For each node, the least coupling that is strong for it.
    thresholds: Vec<f64>,
}

/// In elasticity, this is the entry of a Laplacian weighted by the moduli.
#[inline(always)]
fn trace<const N: usize>(block: &Dense<N, N>, translations: usize) -> f64 {
    (0..translations).map(|i| block[i][i]).sum()
}

impl<'a, const N: usize> Strength<'a, N> {
    pub fn new(matrix: &'a Sparse<N, N>, translations: usize) -> Self {
        let threshold = |node: usize| {
            let mut diagonal = 0.0;
            let mut strongest = 0.0f64;
            let mut total = 0.0;
            for (block, &column) in matrix.row(node) {
                let coupling = -trace(block, translations);
                if column as usize == node {
                    diagonal = -coupling;
                } else if coupling > 0.0 {
                    strongest = strongest.max(coupling);
                    total += coupling;
                }
            }
            if total > DOMINATED * diagonal { STRONG * strongest } else { f64::INFINITY }
        };
        let thresholds = threads::tabulate(matrix.row_count(), 4096, threshold);
        Self { matrix, translations, thresholds }
    }

    /// The neighbours that matter to a node, with their couplings.
    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let couplings =
            self.matrix.row(node).map(|(block, &column)| (column as usize, -trace(block, self.translations)));
        couplings.filter(move |&(_, coupling)| coupling >= self.thresholds[node])
    }

    /// The neighbours to which the node matters too. No such pair crosses a large jump in the coefficient.
    fn mutual_neighbours(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.neighbours(node)
            .filter(|&(other, coupling)| coupling >= self.thresholds[other])
            .map(|(other, _)| other)
    }
}

impl Aggregates {
    pub fn new<const N: usize>(strength: &Strength<N>) -> Self {
        let nodes = 0..strength.matrix.row_count();
        let mut aggregates = Self { of_nodes: vec![ALONE; nodes.len()], count: 0 };

        // Whole neighbourhoods first.
        for node in nodes.clone() {
            let mut members = strength.mutual_neighbours(node).peekable();
            if aggregates.is_free(node)
                && members.peek().is_some()
                && members.clone().all(|other| aggregates.is_free(other))
            {
                aggregates.add(node, members);
            }
        }

        // Their neighbours join them. Those that join attract no others, which would make aggregates straggle.
        let cores = aggregates.of_nodes.clone();
        for node in nodes.clone().filter(|&node| cores[node] == ALONE) {
            aggregates.of_nodes[node] = strongest_aggregate(strength, node, &cores);
        }

        for node in nodes {
            if aggregates.is_free(node) && strength.neighbours(node).next().is_some() {
                let others = strength.neighbours(node).map(|(other, _)| other);
                let members: Vec<_> = others.filter(|&other| aggregates.is_free(other)).collect();
                if members.is_empty() {
                    aggregates.of_nodes[node] = strongest_aggregate(strength, node, &aggregates.of_nodes);
                } else {
                    aggregates.add(node, members.into_iter());
                }
            }
        }
        aggregates
    }

    fn is_free(&self, node: usize) -> bool {
        self.of_nodes[node] == ALONE
    }

    fn add(&mut self, root: usize, members: impl Iterator<Item = usize>) {
        members.chain([root]).for_each(|member| self.of_nodes[member] = self.count as u32);
        self.count += 1;
    }
}

/// The aggregate of the strongest neighbour that has one. Of couplings that are nearly equal the first
/// wins, so that round-off does not decide.
fn strongest_aggregate<const N: usize>(strength: &Strength<N>, node: usize, of_nodes: &[u32]) -> u32 {
    let mut best = (ALONE, 0.0);
    for (other, coupling) in strength.neighbours(node).filter(|&(other, _)| of_nodes[other] != ALONE) {
        if coupling > 1.001 * best.1 {
            best = (of_nodes[other], coupling);
        }
    }
    best.0
}
