//! Takes a scalar field to its values at the nodes of each cell, in which CG, EG and DG look alike.

use poroform::{AnySpace, Operator};
use poroform_kit::coupled::add_scaled;

/// For each node, the unknowns of a space whose sum is the value there.
pub struct Embedding {
    unknowns: Vec<[Option<u32>; 2]>,
    unknown_count: usize,
}

impl Embedding {
    /// For a space of the degree of the [nodal](super::spaces::nodal) one. Where it has no unknowns, values are zero.
    pub fn new(space: &AnySpace, nodal: &AnySpace) -> Self {
        let is_enriched = space.part_ranges().len() > 1;
        let mut unknowns = vec![[None; 2]; nodal.unknown_count()];
        for cell in 0..space.mesh().cell_count() {
            let constant = is_enriched.then(|| space.cell_unknowns(1, cell).next()).flatten();
            for (node, unknown) in nodal.cell_unknowns(0, cell).zip(space.cell_unknowns(0, cell)) {
                unknowns[node] =
                    [Some(unknown), constant].map(|unknown| unknown.map(|unknown| unknown as u32));
            }
        }
        Self { unknowns, unknown_count: space.unknown_count() }
    }

    pub fn at_nodes(&self, unknowns: &[f64]) -> Vec<f64> {
        let value =
            |own: &[Option<u32>; 2]| own.iter().flatten().map(|&unknown| unknowns[unknown as usize]).sum();
        self.unknowns.iter().map(value).collect()
    }

    /// The transpose: from the rows of the nodes to those of the space.
    pub fn rows(&self, of_nodes: &[f64]) -> Vec<f64> {
        let mut rows = vec![0.0; self.unknown_count];
        for (own, value) in self.unknowns.iter().zip(of_nodes) {
            own.iter().flatten().for_each(|&unknown| rows[unknown as usize] += value);
        }
        rows
    }
}

impl Operator for Embedding {
    fn shape(&self) -> [usize; 2] {
        [self.unknowns.len(), self.unknown_count]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        add_scaled(y, scale, &self.at_nodes(x));
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> poroform::Result<()> {
        add_scaled(y, scale, &self.rows(x));
        Ok(())
    }
}
