//! Moves vectors and matrices between a continuous space and the linear one inside it.

use poroform_elements::Part;
use rayon::prelude::*;

use crate::Result;
use crate::assembly::{Block, Matrix, Pattern};
use crate::space::{ABSENT, AnySpace, support};

/// For each node of one space, nodes of the other with their weights.
struct Weights {
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl Weights {
    fn new(count: usize, mut links: Vec<(u32, u32, f64)>) -> Self {
        links.sort_by_key(|link| link.0);
        let starts = (0..=count).map(|node| links.partition_point(|link| (link.0 as usize) < node)).collect();
        Self { starts, entries: links.into_iter().map(|(_, other, weight)| (other, weight)).collect() }
    }

    fn of(&self, node: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[node]..self.starts[node + 1]]
    }

    fn add_product(&self, components: usize, x: &[f64], y: &mut [f64]) {
        y.par_chunks_mut(components).enumerate().with_min_len(4096).for_each(|(node, y)| {
            for &(other, weight) in self.of(node) {
                y.iter_mut().zip(&x[other as usize * components..]).for_each(|(y, x)| *y += weight * x);
            }
        });
    }
}

pub struct Transfer {
    pub coarse: AnySpace,
    /// The fine unknown at each coarse one.
    pub vertex_unknowns: Vec<usize>,
    components: usize,
    interpolation: Weights,
    restriction: Weights,
}

impl Transfer {
    pub fn new(space: &AnySpace) -> Result<Self> {
        let fine = &space.parts()[0];
        let coarse = AnySpace::new(space.mesh(), &[vec![Part { degree: 1, ..fine.part }]])?;
        let vertices = &coarse.parts()[0].nodes;
        let supports: Vec<_> =
            fine.nodes.basis.nodes().iter().map(|&node| support(&vertices.basis, node)).collect();
        let mut links = Vec::new();
        for (node, (cell, local)) in (0..).zip(fine.nodes.homes()) {
            links.extend(
                supports[local].iter().map(|&(vertex, weight)| (node, vertices.of(cell)[vertex], weight)),
            );
        }
        let at_vertices: Vec<_> =
            vertices.homes().into_iter().map(|(cell, local)| fine.nodes.of(cell)[local]).collect();
        if at_vertices.contains(&ABSENT) {
            return Err(crate::Error::invalid("`TwoLevel` needs a space that is not restricted"));
        }
        Ok(Self {
            vertex_unknowns: at_vertices
                .iter()
                .flat_map(|&node| (0..fine.components).filter_map(move |c| fine.unknown(node, c)))
                .collect(),
            components: fine.components,
            restriction: Weights::new(
                vertices.count,
                links.iter().map(|&(node, vertex, weight)| (vertex, node, weight)).collect(),
            ),
            interpolation: Weights::new(fine.nodes.count, links),
            coarse,
        })
    }

    pub fn restrict(&self, fine: &[f64]) -> Vec<f64> {
        let mut coarse = vec![0.0; self.coarse.unknown_count()];
        self.restriction.add_product(self.components, fine, &mut coarse);
        coarse
    }

    pub fn add_interpolated(&self, coarse: &[f64], fine: &mut [f64]) {
        self.interpolation.add_product(self.components, coarse, fine);
    }

    /// PᵀAP, with P the interpolation.
    pub fn galerkin(&self, fine: &Block) -> Matrix {
        let (part, size) = (&self.coarse.parts()[0], self.components * self.components);
        // The fine entries that reach a coarse row: their positions, coarse columns and weights.
        let reaching = |row: usize| {
            let entries =
                self.restriction.of(row).iter().flat_map(|&(node, left)| {
                    fine.pattern.positions(node as usize).map(move |at| (at, left))
                });
            entries.flat_map(|(at, left)| {
                self.interpolation
                    .of(fine.pattern.columns[at] as usize)
                    .iter()
                    .map(move |&(column, right)| (at, column, left * right))
            })
        };
        let pattern = Pattern::from_rows(part.nodes.count, part.nodes.count, |row, add| {
            add.extend(reaching(row).map(|entry| entry.1))
        });
        let row_values = |row: usize| {
            let columns = &pattern.columns[pattern.positions(row)];
            let mut values = vec![0.0; columns.len() * size];
            reaching(row).for_each(|(at, column, weight)| {
                let target = &mut values[columns.partition_point(|&other| other < column) * size..];
                target
                    .iter_mut()
                    .zip(&fine.values[at * size..][..size])
                    .for_each(|(sum, value)| *sum += weight * value);
            });
            values
        };
        let values = (0..part.nodes.count).into_par_iter().flat_map_iter(row_values).collect();
        let mut block = Block::zero([0, 0], [part; 2], pattern);
        block.values = values;
        Matrix::from_blocks([&self.coarse; 2], vec![block])
    }
}
