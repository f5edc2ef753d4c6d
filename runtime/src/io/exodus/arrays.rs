//! Makes cell arrays from the attributes and variables of elements. They are NaN in blocks that lack them.

use super::blocks::Blocks;
use super::netcdf::NetCdf;
use crate::mesh::{CellArray, MixedMesh};

pub(super) fn add(mesh: &mut MixedMesh, source: &NetCdf, blocks: &Blocks) -> Result<(), String> {
    let steps = source.step_count();
    let variables = if steps > 0 { source.names("name_elem_var")? } else { Vec::new() };
    let mut first = 0;
    for block in blocks.of_dim(mesh.dim()) {
        let ordinal = block.ordinal;
        let count = block.rows.len();
        for (name, values) in attributes(source, ordinal, count)? {
            fill(mesh, source, &name, first, &values)?;
        }
        for (index, name) in (1..).zip(&variables) {
            let variable = format!("vals_elem_var{index}eb{ordinal}");
            if source.has(&variable) {
                fill(mesh, source, name, first, &source.numbers(&variable, count)?)?;
            }
        }
        first += count;
    }
    if steps > 1 && !variables.is_empty() {
        mesh.notices
            .push(format!("the variables of the elements are those of the last of {steps} time steps"));
    }
    Ok(())
}

/// The name and the values of each attribute of a block of `count` elements.
fn attributes(source: &NetCdf, ordinal: usize, count: usize) -> Result<Vec<(String, Vec<f64>)>, String> {
    let width = source.dimension(&format!("num_att_in_blk{ordinal}"));
    if width == 0 {
        return Ok(Vec::new());
    }
    let table = source.numbers(&format!("attrib{ordinal}"), count.saturating_mul(width))?;
    let names = source.names(&format!("attrib_name{ordinal}"))?;
    let attribute = |column: usize| {
        let name = names.get(column).filter(|name| !name.is_empty()).cloned();
        let values = table.iter().skip(column).step_by(width).copied().collect();
        (name.unwrap_or_else(|| format!("attribute_{}", column + 1)), values)
    };
    Ok((0..width).map(attribute).collect())
}

/// Sets the values of an array from cell `first` on.
fn fill(
    mesh: &mut MixedMesh,
    source: &NetCdf,
    name: &str,
    first: usize,
    values: &[f64],
) -> Result<(), String> {
    let arrays = &mut mesh.cell_data.arrays;
    let index = arrays.iter().position(|array| array.name() == name).unwrap_or(arrays.len());
    if index == arrays.len() {
        source.spend(mesh.cells.len())?;
        arrays.push(CellArray::new(name, 1, vec![f64::NAN; mesh.cells.len()]));
    }
    arrays[index].values[first..][..values.len()].copy_from_slice(values);
    Ok(())
}
