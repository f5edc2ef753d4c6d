//! The subspaces of a space in which algebraic multigrid works well.
//!
//! On a whole high-order or enriched space it does not, and smoothing an enriched one around its continuous
//! part alone needs more iterations on every finer mesh.

use poroform_elements::families::{CG, DG};

use super::algebraic::Frame;
use super::dense;
use super::sparse::Sparse;
use crate::Result;
use crate::space::{ABSENT, AnySpace, SpacePart, support};
use crate::threads;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The continuous functions of degree one.
    Linear,
    /// One function on each cell. The penalty on jumps makes them a Laplacian of their own.
    Constants,
    /// In an enriched space, linear functions less their copies in the enrichment. They are nearly zero,
    /// so neither part sees their error when the mass term rules.
    Differences,
}

pub struct Subspace {
    pub space: AnySpace,
    /// From its nodes to those of all parts of the whole space. It acts on each component alike.
    pub interpolation: Sparse<1, 1>,
    pub is_held: Vec<bool>,
}

/// The subspaces that a space needs: none if algebraic multigrid can take it as it is.
pub fn kinds(space: &AnySpace) -> Vec<Kind> {
    match space.parts() {
        [_] if space.is_of_lowest_order() => Vec::new(),
        [.., last] if !last.part.family.is_broken() => vec![Kind::Linear],
        [_] => vec![Kind::Linear, Kind::Constants],
        _ => vec![Kind::Linear, Kind::Differences, Kind::Constants],
    }
}

impl Subspace {
    /// A subspace whose functions are zero wherever the whole space is held.
    pub fn new(kind: Kind, whole: &AnySpace, is_held: &[bool]) -> Result<Self> {
        let space = match kind {
            Kind::Constants => whole.following(whole.parts().len() - 1, DG, 0)?,
            Kind::Linear | Kind::Differences => whole.following(0, CG, 1)?,
        };
        let coarse = &space.parts()[0];
        let mut subspace = Self {
            interpolation: Sparse::new(coarse.nodes.count),
            is_held: vec![false; space.unknown_count()],
            space: space.clone(),
        };
        for (index, fine) in whole.parts().iter().enumerate() {
            let factor = match kind {
                Kind::Linear => f64::from(index == 0),
                Kind::Constants => f64::from(index + 1 == whole.parts().len()),
                Kind::Differences => {
                    if index == 0 {
                        1.0
                    } else {
                        -1.0
                    }
                }
            };
            subspace.interpolate_into(fine, factor, &is_held[fine.unknowns()]);
        }
        Ok(subspace)
    }

    /// Appends the rows of one part.
    fn interpolate_into(&mut self, fine: &SpacePart, factor: f64, is_held: &[bool]) {
        let coarse = &self.space.parts()[0].nodes;
        let mesh = self.space.mesh();
        let lines = mesh.lines();
        let supports: Vec<_> =
            fine.nodes.basis.nodes().iter().map(|&node| support(&coarse.basis, node)).collect();
        for ((cell, local), is_held) in fine.nodes.homes().into_iter().zip(is_held.chunks(fine.components)) {
            // What an enrichment holds is only redundant, and is no reason to hold its neighbours.
            let is_left_out = factor == 0.0 || (fine.part.family.is_broken() && is_held.contains(&true));
            let of_cell = (fine.part.degree == 0).then(|| lines.shares(mesh.cell_vertices(cell)));
            let support = of_cell.as_ref().filter(|_| coarse.per_cell() > 1).unwrap_or(&supports[local]);
            for &(function, weight) in support.iter().filter(|_| !is_left_out) {
                let node = coarse.of(cell)[function];
                if node == ABSENT {
                    continue;
                }
                self.interpolation.push(node, [[factor * weight]]);
                let coarse_held = &mut self.is_held[node as usize * fine.components..];
                coarse_held.iter_mut().zip(is_held).for_each(|(coarse, fine)| *coarse |= fine);
            }
            self.interpolation.end_row();
        }
    }

    /// The matrix times the interpolation.
    pub fn image<const N: usize>(&self, matrix: &Sparse<N, N>) -> Sparse<N, N> {
        Sparse::from_rows(
            matrix.row_count(),
            self.interpolation.column_count(),
            #[inline(always)]
            |index, row| {
                for (block, &middle) in matrix.row(index) {
                    for (&[[weight]], &column) in self.interpolation.row(middle as usize) {
                        dense::add_scaled(row.entry(column), weight, block);
                    }
                }
            },
        )
    }

    /// The subspace's own matrix, from that [`image`](Self::image).
    pub fn matrix<const N: usize>(&self, image: &Sparse<N, N>) -> Sparse<N, N> {
        let restriction = self.interpolation.transposed();
        let mut matrix = Sparse::from_rows(
            restriction.row_count(),
            restriction.row_count(),
            #[inline(always)]
            |index, row| {
                for (&[[weight]], &middle) in restriction.row(index) {
                    for (block, &column) in image.row(middle as usize) {
                        dense::add_scaled(row.entry(column), weight, block);
                    }
                }
            },
        );
        matrix.hold(&self.is_held);
        matrix
    }
}

/// Where the nodes of a space of one part are, in terms that do not depend on units or on the origin.
pub fn frames(space: &AnySpace) -> Vec<Frame> {
    let part = &space.parts()[0];
    if part.components == 1 {
        return Vec::new();
    }
    let mesh = space.mesh();
    let origin = mesh.vertices()[0];
    let offsets = mesh.vertices().iter().flat_map(|&vertex| dense::difference(vertex, origin));
    let extent = offsets.map(f64::abs).fold(0.0, f64::max);
    let position = |(cell, local): (usize, usize)| {
        let point = if part.part.degree == 1 {
            mesh.vertices()[mesh.cell_vertices(cell)[local]]
        } else {
            mesh.centroid(cell)
        };
        dense::difference(point, origin).map(|offset| offset / extent)
    };
    part.nodes.homes().into_iter().map(position).map(Frame::at).collect()
}

/// Adds the product of an interpolation or its transpose with each component of `x` to that of `y`.
pub fn transfer<const N: usize>(weights: &Sparse<1, 1>, x: &[f64], y: &mut [f64]) {
    let x = x.as_chunks::<N>().0;
    let run = weights.rows_per_task().div_ceil(N);
    threads::for_each(y.as_chunks_mut::<N>().0.chunks_mut(run).enumerate(), |(task, y)| {
        for (node, y) in (task * run..).zip(y) {
            let mut sum = *y;
            for (&[[weight]], &other) in weights.row(node) {
                sum = dense::sum(sum, x[other as usize].map(|x| weight * x));
            }
            *y = sum;
        }
    });
}
