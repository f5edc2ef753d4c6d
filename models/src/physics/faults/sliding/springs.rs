//! Springs between the pairs, which stand in for their law in a preconditioner.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use poroform::sprs::TriMat;
use poroform::{Matrix, Operator};

use super::pairs::Pairs;
use crate::medium::tensor;
use crate::medium::vectors::plus;

pub struct Springs {
    pairs: Arc<Pairs>,
    /// For each pair, from its gap to its traction.
    stiffnesses: Vec<tensor::Matrix>,
    /// Most are never asked for theirs, since a preconditioner serves many iterates.
    matrix: OnceLock<Matrix>,
}

impl Springs {
    pub fn new(pairs: &Arc<Pairs>, stiffnesses: Vec<tensor::Matrix>) -> Self {
        Self { pairs: pairs.clone(), stiffnesses, matrix: OnceLock::new() }
    }

    /// By the first unknowns of two nodes.
    fn blocks(&self) -> HashMap<[usize; 2], tensor::Matrix> {
        let mut blocks: HashMap<_, tensor::Matrix> = HashMap::new();
        for (pair, stiffness) in self.pairs.all.iter().zip(&self.stiffnesses) {
            let of_term = |&(other, factor): &(usize, f64)| {
                self.pairs.all[other].nodes.into_iter().zip([-factor, factor])
            };
            let nodes = Vec::from_iter(pair.gap.iter().flat_map(of_term));
            for &(row, of_row) in &nodes {
                for &(column, of_column) in &nodes {
                    let block = blocks.entry([row, column]).or_default();
                    *block = [0, 1, 2].map(|i| plus(block[i], pair.area * of_row * of_column, stiffness[i]));
                }
            }
        }
        blocks
    }

    /// Zeros stay, since a factorisation keeps its pattern.
    fn assemble(&self) -> Matrix {
        let space = &self.pairs.domain.spaces.displacement;
        let dim = space.mesh().dim();
        let mut is_own = vec![false; space.unknown_count()];
        space.own_unknowns().for_each(|unknown| is_own[unknown] = true);
        let mut entries = TriMat::new((space.unknown_count(), space.unknown_count()));
        for ([row, column], block) in self.blocks().into_iter().filter(|([row, _], _)| is_own[*row]) {
            for (i, values) in block.iter().enumerate().take(dim) {
                (0..dim).for_each(|j| entries.add_triplet(row + i, column + j, values[j]));
            }
        }
        Matrix::from_sprs(space, space, &entries.to_csr()).expect("it has the size of the space")
    }
}

impl Operator for Springs {
    fn shape(&self) -> [usize; 2] {
        [self.pairs.domain.spaces.displacement.unknown_count(); 2]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        self.matrix.get_or_init(|| self.assemble()).add_product(scale, x, y);
    }

    fn matrix(&self) -> Option<&Matrix> {
        Some(self.matrix.get_or_init(|| self.assemble()))
    }
}
