//! The subspaces of a field in which algebraic multigrid works well.
//!
//! Multigrid on a whole high-order or enriched space does not, and smoothing an enriched one around its
//! continuous part alone needs more iterations on every finer mesh. So each gets these in turn:
//!
//! - `linear`: the continuous functions of degree one;
//! - `constants`: one on each cell, if the space has them. The penalty makes them a Laplacian of their own;
//! - `differences`: in an enriched space, linear functions less their copies in the enrichment. They are
//!   nearly zero, so neither part sees their error when the mass term rules.

use poroform_elements::families::CG;

use super::blocks::{self, Columns};
use super::numbering::{HELD, Numbering, divide, is_smoothed};
use crate::Result;
use crate::parallel::binding::Mat;
use crate::space::{SpacePart, support};

pub fn interpolations(fine: &Numbering) -> Result<Vec<(&'static str, Mat)>> {
    let parts = fine.space.parts();
    let mut found = Vec::new();
    if !is_smoothed(&fine.space) {
        return Ok(found);
    }
    let vertices = (parts[0].part.degree > 0).then(|| Vertices::new(fine)).transpose()?;
    if let Some(vertices) = &vertices {
        found.push(("linear", vertices.interpolation(fine, &[1.0, 0.0])?));
    }
    if let Some(part) = parts.last().filter(|part| part.part.family.is_broken()) {
        found.push(("constants", constants(fine, part)?));
    }
    if let Some(vertices) = vertices.filter(|_| parts.len() == 2) {
        found.push(("differences", vertices.interpolation(fine, &[1.0, -1.0])?));
    }
    Ok(found)
}

/// This rank's unknowns of a part: each one's row, whether that is free, its cell and node there, and its component.
fn rows_of(fine: &Numbering, part: &SpacePart) -> Vec<(i32, bool, (usize, usize), usize)> {
    let homes = part.nodes.homes();
    let rows = fine.rows().filter(|(unknown, ..)| part.unknowns().contains(unknown));
    rows.map(|(unknown, row, is_free)| {
        (
            row,
            is_free,
            homes[(unknown - part.start) / part.components],
            (unknown - part.start) % part.components,
        )
    })
    .collect()
}

struct Vertices {
    /// With the constraints of the field, and without any.
    constrained: Numbering,
    plain: Numbering,
}

impl Vertices {
    fn new(fine: &Numbering) -> Result<Self> {
        let part = &fine.space.parts()[0];
        let space = fine.space.following(0, CG, 1)?;
        let homes = space.parts()[0].nodes.homes().into_iter();
        let number = |(cell, local): (usize, usize), c| {
            part.unknown(part.nodes.of(cell)[local], c).map_or(HELD, |unknown| fine.numbers[unknown])
        };
        let numbers: Vec<_> =
            homes.flat_map(|home| (0..part.components).map(move |c| number(home, c))).collect();
        let ties: Vec<_> = fine
            .ties
            .iter()
            .map(|(row, _)| (0..numbers.len()).filter(|&unknown| numbers[unknown] == *row).collect())
            .collect();
        let is_held: Vec<_> = numbers.iter().map(|&number| number == HELD).collect();
        Ok(Self {
            constrained: Numbering::with(&space, &is_held, &ties)?,
            plain: Numbering::with(&space, &vec![false; numbers.len()], &[])?,
        })
    }

    /// Interpolates into each part of the field, times a factor.
    fn interpolation(&self, fine: &Numbering, factors: &[f64]) -> Result<Mat> {
        let coarse = &self.plain.space.parts()[0];
        let mesh = fine.space.mesh();
        let lines = mesh.lines();
        blocks::build(fine, &Columns::of(&self.plain), &|visit| {
            for (part, &factor) in
                fine.space.parts().iter().zip(factors).filter(|(_, factor)| **factor != 0.0)
            {
                let supports: Vec<_> =
                    part.nodes.basis.nodes().iter().map(|&node| support(&coarse.nodes.basis, node)).collect();
                for (row, is_free, (cell, local), component) in rows_of(fine, part) {
                    let of_cell = (part.part.degree == 0).then(|| lines.shares(mesh.cell_vertices(cell)));
                    for &(vertex, weight) in of_cell.as_ref().unwrap_or(&supports[local]) {
                        let Some(unknown) = coarse.unknown(coarse.nodes.of(cell)[vertex], component) else {
                            continue;
                        };
                        let column = self.constrained.numbers[unknown];
                        let own_column = self.plain.numbers[unknown];
                        visit(row, &[column], &[if is_free { factor * weight } else { 0.0 }])?;
                        // This zero keeps a place on the coarse diagonal for a vertex that is not free.
                        if column != own_column && supports[local].len() == 1 {
                            visit(row, &[own_column], &[0.0])?;
                        }
                    }
                }
            }
            Ok(())
        })
    }
}

fn constants(fine: &Numbering, part: &SpacePart) -> Result<Mat> {
    // The nodes of a discontinuous part are numbered cell by cell.
    let rows = rows_of(fine, part);
    let per_cell = part.nodes.per_cell();
    let (first, total) = divide(fine.space.mesh().communicator(), rows.len() / per_cell)?;
    blocks::build(
        fine,
        &Columns { first, own: rows.len() / per_cell, total, block: part.components, positions: None },
        &|visit| {
            rows.iter().enumerate().try_for_each(|(index, &(row, is_free, _, component))| {
                visit(
                    row,
                    &[first + (index / (per_cell * part.components) * part.components + component) as i32],
                    &[f64::from(is_free)],
                )
            })
        },
    )
}
