//! A symmetric, positive definite tensor on each cell.

use poroform::Mesh;

use super::Result;
use super::materials::Layer;
use crate::case::{CellReader, Item, describe_cell};
use crate::keys::Range;

/// Padded with zeros.
pub(super) type Tensor = [[f64; 3]; 3];

/// Reads a scalar, a diagonal or a full tensor. Each component may take any form of a material value.
pub(super) fn read(layer: &Layer, reader: &mut CellReader, mesh: &Mesh, all: &mut [Tensor]) -> Result<()> {
    let Layer { item, cells, key } = layer;
    let dim = mesh.dim();
    let mut read = |item: &Item, places: &[[usize; 2]]| {
        let range = if places[0][0] == places[0][1] { Range::POSITIVE } else { Range::ANY };
        for (&cell, value) in cells.iter().zip(reader.read(item, key.measure, range, cells)?) {
            places.iter().for_each(|&[i, j]| all[cell][i][j] = value);
        }
        Ok(())
    };
    if !item.is_list() {
        return read(item, &[[0, 0], [1, 1], [2, 2]][..dim]);
    }
    let rows = item.components(dim)?;
    if !rows.iter().any(Item::is_list) {
        return rows.iter().enumerate().try_for_each(|(i, row)| read(row, &[[i, i]]));
    }
    for (i, row) in rows.iter().enumerate() {
        row.components(dim)?.iter().enumerate().try_for_each(|(j, entry)| read(entry, &[[i, j]]))?;
    }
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
