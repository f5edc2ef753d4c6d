//! Structured meshes of boxes.

use poroform_elements::{CellKind, reference};

use super::lattice::{Lattice, flat_index, indices};
use super::{Group, MAX_CELLS, Mesh, MeshBuilder};
use crate::{Error, Result};

pub(crate) const SIDES: [&[&str]; 3] = [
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
        check_cell_count(kind, divisions)?;
        let along = |(&length, &count): (&f64, &usize)| -> Vec<f64> {
            (0..=count).map(|step| length * (step as f64 / count as f64)).collect()
        };
        let coordinates: Vec<_> = size.iter().zip(divisions).map(along).collect();
        Self::grid_with(kind, &coordinates)
    }

    /// A box like that of [`Self::grid`], with its vertices at the given `coordinates` along each axis, which must
    /// rise.
    ///
    /// ```
    /// use poroform::{CellKind, MeshBuilder};
    ///
    /// let axes = [vec![0.0, 1.0, 3.0, 7.0], vec![-2.0, -1.5, 0.0]];
    /// let mesh = MeshBuilder::grid_with(CellKind::Quadrilateral, &axes)?.build()?;
    /// assert_eq!(mesh.facets_in("top")?.len(), 3);
    /// # Ok::<(), poroform::Error>(())
    /// ```
    pub fn grid_with(kind: CellKind, coordinates: &[impl AsRef<[f64]>]) -> Result<Self> {
        let dim = kind.dim();
        let axes: Vec<&[f64]> = coordinates.iter().map(AsRef::as_ref).collect();
        check_axes(kind, &axes)?;
        let n: [usize; 3] = std::array::from_fn(|axis| axes.get(axis).map_or(0, |axis| axis.len() - 1));
        check_cell_count(kind, &n[..dim])?;
        let node_counts = n.map(|count| count + 1);
        let position = |at: [usize; 3]| [0, 1, 2].map(|i| axes.get(i).map_or(0.0, |axis| axis[at[i]]));
        let vertex = |at: [usize; 3]| flat_index(at, node_counts);
        let pattern = pattern(kind);

        let mut cells = Vec::new();
        let mut sides = vec![Vec::new(); 2 * dim];
        for base in indices(n.map(|count| count.max(1))) {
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
        let mut builder = Self::new(kind, indices(node_counts).map(position).collect(), cells);
        for ((name, number), members) in SIDES[dim - 1].iter().zip(1..).zip(sides) {
            builder.facet_groups.push(Group::new(Some(name.to_string()), Some(number), members));
        }
        builder.lattice = match dim {
            2 => Some(Lattice { divisions: [n[0], 0, n[1]], gaps: None }),
            3 => Some(Lattice { divisions: n, gaps: None }),
            _ => None,
        };
        Ok(builder)
    }
}

fn check_cell_count(kind: CellKind, divisions: &[usize]) -> Result<()> {
    if divisions.iter().fold(pattern(kind).len(), |count, &n| count.saturating_mul(n)) > MAX_CELLS {
        return Err(Error::invalid(format!(
            "a box of {divisions:?} has more cells than MAX_CELLS = {MAX_CELLS}"
        )));
    }
    Ok(())
}

fn check_axes(kind: CellKind, axes: &[&[f64]]) -> Result<()> {
    if axes.len() != kind.dim() {
        return Err(Error::invalid(format!(
            "a grid of {kind} cells needs coordinates along {} axes, not {}",
            kind.dim(),
            axes.len()
        )));
    }
    for (name, axis) in ["x", "y", "z"].iter().zip(axes) {
        if axis.len() < 2 || !axis.iter().all(|x| x.is_finite()) {
            return Err(Error::invalid(format!(
                "the grid needs two or more finite coordinates along {name}"
            )));
        }
        if let Some([before, after]) = axis.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(Error::invalid(format!(
                "the grid's coordinates along {name} must rise, but {after} follows {before}"
            )));
        }
    }
    Ok(())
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
