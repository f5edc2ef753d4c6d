//! Structured meshes of boxes.

use poroform_elements::{CellKind, reference};

use super::{Group, MAX_CELLS, Mesh, MeshBuilder};
use crate::{Error, Result};

const SIDES: [&[&str]; 3] = [
    &["left", "right"],
    &["left", "right", "bottom", "top"],
    &["left", "right", "front", "back", "bottom", "top"],
];

impl Mesh {
    /// The unit interval, square or cube, with `divisions` along each axis. See [`MeshBuilder::grid`].
    pub fn unit_box(kind: CellKind, divisions: usize) -> Result<Self> {
        MeshBuilder::grid(kind, &[1.0; 3][..kind.dim()], &[divisions; 3][..kind.dim()])?.build()
    }
}

impl MeshBuilder {
    /// A box from the origin to `size`, with `divisions` along each axis. Each division is one cell, 2
    /// triangles or 6 tetrahedra, and x varies fastest.
    ///
    /// Its sides are the groups `left` and `right` in x, `bottom` and `top` in the last axis of 2D and
    /// 3D, and `front` and `back` in y of 3D. They are also numbered from 1, axis by axis.
    pub fn grid(kind: CellKind, size: &[f64], divisions: &[usize]) -> Result<Self> {
        let dim = kind.dim();
        if size.len() != dim || divisions.len() != dim {
            return Err(Error::invalid(format!(
                "a box of {kind} cells needs {dim} sizes and {dim} divisions"
            )));
        }
        if divisions.contains(&0) || !size.iter().all(|&length| length > 0.0 && length.is_finite()) {
            return Err(Error::invalid(format!(
                "the box's size {size:?} and divisions {divisions:?} must be positive"
            )));
        }
        let pattern = pattern(kind);
        if divisions.iter().fold(pattern.len(), |count, &n| count.saturating_mul(n)) > MAX_CELLS {
            return Err(Error::invalid(format!(
                "a box of {divisions:?} has more cells than MAX_CELLS = {MAX_CELLS}"
            )));
        }
        let n: [usize; 3] = std::array::from_fn(|axis| divisions.get(axis).copied().unwrap_or(0));
        let position =
            |at: [usize; 3]| [0, 1, 2].map(|i| size.get(i).map_or(0.0, |s| s * (at[i] as f64 / n[i] as f64)));
        let vertex = |at: [usize; 3]| at[0] + (n[0] + 1) * (at[1] + (n[1] + 1) * at[2]);

        let mut cells = Vec::new();
        let mut sides = vec![Vec::new(); 2 * dim];
        for base in lattice(n.map(|count| count.max(1))) {
            for offsets in &pattern {
                let corner = |local: usize| [0, 1, 2].map(|i| base[i] + usize::from(offsets[local][i]));
                cells.extend((0..offsets.len()).map(|local| vertex(corner(local))));
                for (side, members) in sides.iter_mut().enumerate() {
                    let axis = side / 2;
                    let level = side % 2 * n[side / 2];
                    if base[axis].abs_diff(level) <= 1 {
                        let on_side = reference::facets(kind)
                            .iter()
                            .filter(|f| f.iter().all(|&v| corner(v)[axis] == level));
                        members.extend(on_side.flat_map(|facet| facet.iter().map(|&v| vertex(corner(v)))));
                    }
                }
            }
        }
        let mut builder = Self::new(kind, lattice(n.map(|count| count + 1)).map(position).collect(), cells);
        for ((name, number), members) in SIDES[dim - 1].iter().zip(1..).zip(sides) {
            builder.facet_groups.push(Group::new(Some(name.to_string()), Some(number), members));
        }
        Ok(builder)
    }
}

fn lattice([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nz).flat_map(move |k| (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j, k])))
}

/// The cells of one division. Simplices walk along the axes, in every order, to the far corner.
fn pattern(kind: CellKind) -> Vec<Vec<[u8; 3]>> {
    if !kind.is_simplex() {
        return vec![reference::corners(kind).to_vec()];
    }
    let walk = |axes: Vec<usize>| {
        (0..=axes.len()).map(|steps| [0, 1, 2].map(|i| u8::from(axes[..steps].contains(&i)))).collect()
    };
    reference::permutations(kind.dim()).into_iter().map(walk).collect()
}
