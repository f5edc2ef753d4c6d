//! The table `[mesh]`: a file, a box or a grid, perhaps within a burden.

use std::path::PathBuf;

use poroform::{Burden, CellKind, Mesh, MeshBuilder};

use super::burden::fitted;
use super::reader::Reader;
use crate::case::{Case, Item, Result};
use crate::keys::common::leading::{
    BOX, BOX_CELL, BOX_CELLS, BOX_ORIGIN, BOX_SIZE, BURDEN, BURDEN_DOWN, BURDEN_GROWTH, BURDEN_OUTWARD,
    BURDEN_SURFACE, BURDEN_WITHOUT, GRID, GRID_CELL, GRID_X, GRID_Y, GRID_Z, MESH_FILE, MESH_UNIT, SIMPLICES,
};
use crate::keys::common::{CELL_KINDS, SIDES};
use crate::keys::{Key, Range};
use crate::values::units::Measure;
use crate::values::words::figure;

/// The most cells in a box or a grid, counted after it is cut into triangles or tetrahedra.
const MAX_BOX_CELLS: u64 = 20_000_000;

/// What a mesh's file tells besides the mesh.
#[derive(Default)]
pub(super) struct Provenance {
    /// The files that it draws on.
    pub included_files: Vec<PathBuf>,
    /// Whether corners were moved to make the mesh conform.
    pub is_reshaped: bool,
    /// Whether a burden follows contacts, or begins with thinner layers.
    pub has_fitted_burden: bool,
}

pub(super) fn read(
    case: &Case,
    reader: &Reader,
    is_axisymmetric: bool,
    fits_burden: bool,
    provenance: &mut Provenance,
) -> Result<Mesh> {
    let mut mesh = read_source(case, reader, provenance)?;
    if let Some(item) = reader.find(&BURDEN) {
        let mut burden = read_burden(reader, is_axisymmetric)?;
        if let Some(fitted) = fits_burden.then(|| fitted(&burden, &mesh, case, reader)).flatten() {
            burden = fitted;
            provenance.has_fitted_burden = true;
        }
        mesh = mesh.with_burden(&burden).map_err(|error| blame(&item, &error))?;
    }
    match reader.find(&SIMPLICES) {
        Some(item) if item.flag()? => mesh.to_simplices().map_err(|error| blame(&item, &error)),
        _ => Ok(mesh),
    }
}

fn blame(item: &Item, error: &poroform::Error) -> crate::case::InputError {
    item.origin().error(error.to_string())
}

fn read_source(case: &Case, reader: &Reader, provenance: &mut Provenance) -> Result<Mesh> {
    reader.root.refuse_both(MESH_FILE.path, GRID.path)?;
    reader.root.refuse_both(BOX.path, GRID.path)?;
    let unit = reader.find(&MESH_UNIT);
    let factor =
        |unit: &Item| Measure::LENGTH.factor(&unit.text()?).map_err(|fault| unit.origin().blame(fault));
    let scale = unit.as_ref().map(factor).transpose()?.unwrap_or(1.0);
    let build = |source: &Item, builder: poroform::Result<MeshBuilder>| {
        builder.and_then(MeshBuilder::build).map_err(|error| blame(source, &error))
    };
    let unit = unit.filter(|_| scale != 1.0);
    if let Some(file) = reader.find(&MESH_FILE) {
        let builder = MeshBuilder::read(file.file()?);
        if let Ok(builder) = &builder {
            provenance.included_files = builder.included_files().to_vec();
            provenance.is_reshaped = builder.is_reshaped();
        }
        if let Some(unit) = unit.filter(|_| builder.as_ref().is_ok_and(MeshBuilder::is_in_metres)) {
            return Err(unit.error("a deck states its own units, and is read in metres", "remove `unit`"));
        }
        return build(&file, builder.map(|mesh| mesh.map_vertices(|x| x.map(|x| x * scale))));
    }
    if let Some(unit) = unit {
        return Err(unit
            .error("only a mesh file takes a unit", "write sizes with units: size = [\"2 km\", \"1 km\"]"));
    }
    if let Some(item) = reader.find(&BOX) {
        return build(&item, read_box(reader)?);
    }
    if let Some(item) = reader.find(&GRID) {
        return build(&item, read_grid(reader, &item)?);
    }
    let remedy = "under [mesh], add `file = \"domain.msh\"` or `box = { size = [1, 1], cells = [10, 10] }`";
    case.given_mesh().cloned().ok_or_else(|| reader.root.error("the case has no mesh", remedy))
}

fn read_box(reader: &Reader) -> Result<poroform::Result<MeshBuilder>> {
    let size = reader.require(&BOX_SIZE)?;
    let cells = reader.require(&BOX_CELLS)?;
    let dim = size.one_or_many().len();
    if !(1..=3).contains(&dim) {
        return Err(size.error(format!("the vector's length is {dim}"), "give 1, 2 or 3 sizes"));
    }
    let kind = read_kind(reader, &BOX_CELL, dim)?;
    let size = size.vector(dim, BOX_SIZE.measure, BOX_SIZE.range)?;
    let corner = reader.find(&BOX_ORIGIN).map(|item| item.vector(dim, BOX_ORIGIN.measure, BOX_ORIGIN.range));
    let corner = corner.transpose()?.unwrap_or_default();
    let divisions = cells.components(dim)?.iter().map(|count| count.count(1)).collect::<Result<Vec<_>>>()?;
    check_size(&cells, "box", kind, divisions.iter().copied())?;
    let divisions: Vec<usize> = divisions.into_iter().map(|count| count as usize).collect();
    let grid = MeshBuilder::grid(kind, &size[..dim], &divisions);
    Ok(grid.map(|grid| grid.map_vertices(|x| [0, 1, 2].map(|i| x[i] + corner[i]))))
}

fn read_grid(reader: &Reader, grid: &Item) -> Result<poroform::Result<MeshBuilder>> {
    let keys = [GRID_X, GRID_Y, GRID_Z];
    let dim = keys.iter().rposition(|key| reader.find(key).is_some()).map_or(1, |last| last + 1);
    let axes = keys[..dim].iter().map(|key| read_axis(&reader.require(key)?)).collect::<Result<Vec<_>>>()?;
    let kind = read_kind(reader, &GRID_CELL, dim)?;
    check_size(grid, "grid", kind, axes.iter().map(|axis| axis.len() as u64 - 1))?;
    Ok(MeshBuilder::grid_with(kind, &axes))
}

fn read_axis(list: &Item) -> Result<Vec<f64>> {
    let mut coordinates: Vec<f64> = Vec::new();
    for item in list.one_or_many() {
        let coordinate = item.number(Measure::LENGTH, Range::ANY)?;
        if let Some(&last) = coordinates.last().filter(|&&last| last >= coordinate) {
            let cause = format!("{} m does not lie beyond {} m", figure(coordinate), figure(last));
            return Err(item.error(cause, "list the coordinates from the lowest to the highest"));
        }
        coordinates.push(coordinate);
    }
    if coordinates.len() < 2 {
        return Err(list.error("an axis needs two coordinates or more", "write them as in [0, 10, 30]"));
    }
    Ok(coordinates)
}

fn read_kind(reader: &Reader, key: &Key, dim: usize) -> Result<CellKind> {
    let Some(item) = reader.find(key) else {
        return Ok([CellKind::Interval, CellKind::Triangle, CellKind::Tetrahedron][dim - 1]);
    };
    let kind = item.choice(&CELL_KINDS)?;
    if kind.dim() != dim {
        let fitting =
            CELL_KINDS.iter().filter(|(_, kind)| kind.dim() == dim).map(|(word, _)| format!("{word:?}"));
        let cause = format!("this cell is {}D, but the mesh has {dim} axes", kind.dim());
        return Err(item.error(cause, format!("write {}", Vec::from_iter(fitting).join(" or "))));
    }
    Ok(kind)
}

fn check_size(item: &Item, what: &str, kind: CellKind, divisions: impl Iterator<Item = u64>) -> Result<()> {
    let per_division = if kind.is_simplex() { [1.0, 2.0, 6.0][kind.dim() - 1] } else { 1.0 };
    let total = divisions.fold(per_division, |total, count| total * count as f64);
    if total > MAX_BOX_CELLS as f64 {
        let cause = format!(
            "the {what} has {} cells, past the cell limit MAX_BOX_CELLS = {MAX_BOX_CELLS}",
            figure(total)
        );
        return Err(item.error(cause, "use fewer divisions"));
    }
    Ok(())
}

fn read_burden(reader: &Reader, is_axisymmetric: bool) -> Result<Burden> {
    let mut burden = Burden::new();
    let setters = [
        (BURDEN_SURFACE, Burden::surface as fn(Burden, f64) -> Burden),
        (BURDEN_DOWN, Burden::down),
        (BURDEN_OUTWARD, Burden::outward),
        (BURDEN_GROWTH, Burden::growth),
    ];
    for (key, set) in setters.into_iter().filter(|(key, _)| reader.find(key).is_some()) {
        burden = set(burden, reader.number(&key, 0)?);
    }
    for side in reader.find(&BURDEN_WITHOUT).iter().flat_map(Item::one_or_many) {
        burden = burden.without_side(side.choice(&SIDES.map(|side| (side, side)))?);
    }
    Ok(if is_axisymmetric { burden.without_side("left") } else { burden })
}
