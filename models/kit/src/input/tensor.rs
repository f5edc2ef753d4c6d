//! A symmetric, positive definite tensor on each cell.

use poroform::Mesh;

use super::layer::Layer;
use crate::case::{CellReader, Item, MeshArray, Result, describe_cell, refuse_bare_numbers};
use crate::keys::Range;

/// Padded with zeros.
pub(super) type Tensor = [[f64; 3]; 3];

/// Reads a scalar, a diagonal or a full tensor. Each component may take any form of a material value.
pub(super) fn read(layer: &Layer, reader: &CellReader, mesh: &Mesh, all: &mut [Tensor]) -> Result<()> {
    let Layer { item, cells, key, .. } = layer;
    let dim = mesh.dim();
    let array = MeshArray::of(item, mesh)?.filter(|array| array.width() > 1);
    let parts = match &array {
        Some(array) => parts_of_array(item, array.width(), dim)?,
        None => parts_of_list(item, dim)?,
    };
    refuse_bare_numbers(&Vec::from_iter(parts.iter().map(|part| part.item.clone())), key.measure)?;
    for Part { item, component, places } in &parts {
        let range = if places[0][0] == places[0][1] { Range::POSITIVE } else { Range::ANY };
        let values = match &array {
            Some(array) => {
                reader.checked(item, range, cells, array.component(*component, key.measure, cells)?)?
            }
            None => reader.read(item, key.measure, range, cells)?,
        };
        for (&cell, value) in cells.iter().zip(values) {
            places.iter().for_each(|&[i, j]| all[cell][i][j] = value);
        }
    }
    if parts.len() > dim { make_symmetric(layer, mesh, all) } else { Ok(()) }
}

/// One value, and the entries of the tensor that it fills.
struct Part<'a> {
    item: Item<'a>,
    /// Of an array.
    component: usize,
    places: Vec<[usize; 2]>,
}

fn parts_of_list<'a>(item: &Item<'a>, dim: usize) -> Result<Vec<Part<'a>>> {
    let part = |item: &Item<'a>, places| Part { item: item.clone(), component: 0, places };
    if !item.is_list() {
        return Ok(vec![part(item, (0..dim).map(|i| [i, i]).collect())]);
    }
    let rows = item.components(dim)?;
    if !rows.iter().any(Item::is_list) {
        return Ok(rows.iter().enumerate().map(|(i, row)| part(row, vec![[i, i]])).collect());
    }
    let mut parts = Vec::new();
    for (i, row) in rows.iter().enumerate() {
        parts.extend(row.components(dim)?.iter().enumerate().map(|(j, entry)| part(entry, vec![[i, j]])));
    }
    Ok(parts)
}

/// An array holds a diagonal, a symmetric tensor in VTK's order, or all rows. Axes that the mesh lacks are dropped.
fn parts_of_array<'a>(item: &Item<'a>, width: usize, dim: usize) -> Result<Vec<Part<'a>>> {
    let place = |component: usize| match width {
        2 | 3 if width >= dim => Ok(vec![[component; 2]]),
        6 if component < 3 => Ok(vec![[component; 2]]),
        6 => Ok([[[0, 1], [1, 0]], [[1, 2], [2, 1]], [[0, 2], [2, 0]]][component - 3].into()),
        9 => Ok(vec![[component / 3, component % 3]]),
        4 if dim == 2 => Ok(vec![[component / 2, component % 2]]),
        _ => {
            let cause = format!("an array of {width} components is no tensor in {dim}D");
            Err(item.error(cause, "choose one with `component`, for each axis if need be"))
        }
    };
    let part = |component| Ok(Part { item: item.clone(), component, places: place(component)? });
    let mut parts = (0..width).map(part).collect::<Result<Vec<_>>>()?;
    parts.retain(|part| part.places[0].iter().all(|&axis| axis < dim));
    Ok(parts)
}

/// Refuses what is not symmetric but for round-off, or not positive definite.
fn make_symmetric(Layer { item, cells, .. }: &Layer, mesh: &Mesh, all: &mut [Tensor]) -> Result<()> {
    let dim = mesh.dim();
    for &cell in cells {
        let k = all[cell];
        let scaled = |i: usize, j: usize| {
            if j < dim && i < dim { k[i][j] / k[i][i].sqrt() / k[j][j].sqrt() } else { 0.0 }
        };
        let pairs = [(0, 1), (0, 2), (1, 2)];
        let [a, b, c] = pairs.map(|(i, j)| scaled(i, j));
        let refuse = |fault, remedy| {
            Err(item.error(format!("in {}, the tensor is not {fault}", describe_cell(mesh, cell)), remedy))
        };
        if pairs.iter().any(|&(i, j)| (scaled(i, j) - scaled(j, i)).abs() > 1e-6) {
            return refuse("symmetric", "make each entry equal to its mirror image across the diagonal");
        } else if !(a.abs() < 1.0 && 1.0 + 2.0 * a * b * c - a * a - b * b - c * c > 1e-14) {
            return refuse("positive definite", "the entries off the diagonal are too large for those on it");
        }
        all[cell] = [0, 1, 2].map(|i| [0, 1, 2].map(|j| (k[i][j] + k[j][i]) / 2.0));
    }
    Ok(())
}
