//! The part of a matrix that acts between the constants of cells, by which each cell's balance can be restored.

use poroform_elements::{Part, families::DG};

use super::block::MatrixBlock;
use super::matrix::Matrix;
use super::pattern::Pattern;
use crate::space::{ABSENT, AnySpace};
use crate::{Error, Result};

impl Matrix {
    /// This matrix between functions that are one on a cell and zero elsewhere. It must be square on a scalar `space`
    /// that is `DG` or enriched by it. `constants` is `DG<0>`, on some or all of the cells where the space has those.
    pub fn on_constants(&self, space: &AnySpace, constants: &AnySpace) -> Result<Self> {
        let last = space.parts().len() - 1;
        let fine = &space.parts()[last];
        let coarse = &constants.parts()[0];
        let fits = fine.part == Part::new(DG, fine.part.degree) && coarse.part == Part::new(DG, 0);
        if !fits || self.shape() != [space.unknown_count(); 2] {
            return Err(Error::invalid(format!("a {self:?} has no block of constants in a {space:?}")));
        }
        let Some(block) = self.blocks.iter().find(|block| block.parts == [last; 2]) else {
            return Ok(Self::from_blocks([constants; 2], Vec::new()));
        };
        if fine.nodes.id == coarse.nodes.id {
            let block = MatrixBlock {
                parts: [0; 2],
                ranges: [coarse.unknowns(), coarse.unknowns()],
                ..block.clone()
            };
            return Ok(Self::from_blocks([constants; 2], vec![block]));
        }

        let mut owners = vec![ABSENT; fine.nodes.count];
        let cells: Vec<_> = coarse.nodes.homes().into_iter().map(|(cell, _)| cell).collect();
        let nodes = |constant: usize| fine.nodes.of(cells[constant]).iter().filter(|&&node| node != ABSENT);
        for constant in 0..cells.len() {
            nodes(constant).for_each(|&node| owners[node as usize] = constant as u32);
        }
        let row = |constant: usize| {
            let positions = nodes(constant).flat_map(|&node| block.pattern.positions(node as usize));
            let entries = positions.map(|at| (owners[block.pattern.columns[at] as usize], block.values[at]));
            entries.filter(|&(column, _)| column != ABSENT)
        };
        let pattern = Pattern::from_rows(cells.len(), cells.len(), |constant, builder| {
            builder.extend(row(constant).map(|(column, _)| column));
        });
        let mut sums = MatrixBlock::zero([0; 2], [coarse; 2], pattern);
        for constant in 0..cells.len() {
            for (column, value) in row(constant) {
                let position = sums.pattern.position(constant, column).expect("the pattern was made from it");
                sums.values[position] += value;
            }
        }
        Ok(Self::from_blocks([constants; 2], vec![sums]))
    }
}
