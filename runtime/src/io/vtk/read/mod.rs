//! Reads a mesh from a `.vtu` file.
//!
//! `document` splits the file into XML and appended data, `data` gives the numbers of an array through `binary`,
//! `piece` gathers the points, cells and cell data, and this module sorts them into cells, facets and groups.

mod binary;
mod cell_type;
mod data;
mod document;
mod piece;

use piece::Grid;

use crate::io::unstructured::hidden::{self, DUPLICATE_CELL, GHOST_TYPE, is_marked};
use crate::io::unstructured::{BY_CORNERS, tidy};
use crate::mesh::regions::regions;
use crate::mesh::{CellArray, Entity, FacetGroup, Group, MixedMesh};

/// What OpenGeoSys, GEOS, meshio, Gmsh and others call the array of regions, in order of preference.
const REGION_NAMES: [&str; 9] = [
    "MaterialIDs",
    "attribute",
    "gmsh:physical",
    "CellEntityIds",
    "medit:ref",
    "material_id",
    "material",
    "region",
    "ObjectId",
];

/// Integer arrays that number cells or ranks, however few those are.
const COUNTERS: [&str; 5] = ["vtk", "bulk_", "cell_ids", "global", "pedigree"];

pub(in crate::io) fn read(bytes: &[u8], file: &str) -> Result<MixedMesh, String> {
    let parts = document::split(bytes)?;
    let xml = parts.parse()?;
    let mut grid = piece::read_all(&xml, &parts)?;

    let dims = grid.dims();
    let dim = dims.iter().copied().max().unwrap_or(0);
    if dim == 0 {
        return Err("the file has no cells other than points; save the mesh itself".into());
    }
    let cell_rows = grid.rows_of_dim(&dims, dim);
    let mut mesh =
        MixedMesh::new(std::mem::take(&mut grid.points), grid.cells.select(cell_rows.iter().copied()));
    mesh.cell_data.arrays = grid.arrays_at(&cell_rows);
    mesh.cell_groups = groups(&grid, &mesh.cell_data.arrays);
    let facet_rows = add_facet_groups(&mut mesh, &grid, &grid.rows_of_dim(&dims, dim - 1));
    mesh.notices = notices(&grid, &dims, dim);
    mesh.notices.extend(parts.notice.clone());
    let file = file.to_owned();
    mesh.describe = Box::new(move |entity| {
        let row = match entity {
            Entity::Cell(cell) => cell_rows[cell],
            Entity::Facet { group, facet } => facet_rows[group][facet],
        };
        format!("cell {row} ({file})")
    });
    hidden::drop_cells(&mut mesh)?;
    tidy(&mut mesh, grid.piece_count > 1)?;
    Ok(mesh)
}

impl Grid {
    /// The dimension of each cell. Empty ones count among the highest, so that they keep their rows in tables.
    fn dims(&self) -> Vec<usize> {
        let mut dims: Vec<_> = self.cells.iter().map(|cell| cell.shape.dim()).collect();
        let highest = dims.iter().copied().max().unwrap_or(0);
        self.empty_rows.iter().for_each(|&row| dims[row] = highest);
        dims
    }

    fn rows_of_dim(&self, dims: &[usize], dim: usize) -> Vec<usize> {
        let rows = (0..dims.len()).filter(|&row| dims[row] == dim);
        let ghosts = self.arrays.iter().find(|array| array.name() == GHOST_TYPE);
        // A copy of a cell of another piece is that piece's to give.
        let is_copy =
            |row: usize| ghosts.is_some_and(|ghosts| is_marked(ghosts.values()[row], DUPLICATE_CELL));
        let own: Vec<_> = rows.clone().filter(|&row| !is_copy(row)).collect();
        if own.is_empty() { rows.collect() } else { own }
    }

    fn arrays_at(&self, rows: &[usize]) -> Vec<CellArray> {
        let parents: Vec<_> = rows.iter().copied().map(Some).collect();
        self.arrays.iter().map(|array| array.inherited(&parents)).collect()
    }

    fn is_label(&self, name: &str) -> bool {
        let is_counter = COUNTERS.iter().any(|start| name.to_lowercase().starts_with(start));
        self.integer_arrays.iter().any(|integer| integer == name) && !is_counter
    }

    /// The array whose values are also the numbers of groups: one with a usual name, or the only candidate.
    fn main_label(&self) -> Option<&str> {
        let names = || self.arrays.iter().filter(|array| array.components() == 1).map(CellArray::name);
        let usual =
            REGION_NAMES.iter().find_map(|usual| names().find(|name| name.eq_ignore_ascii_case(usual)));
        let labels: Vec<_> = names().filter(|name| self.is_label(name)).collect();
        usual.or(if let [only] = labels[..] { Some(only) } else { None })
    }
}

fn groups(grid: &Grid, arrays: &[CellArray]) -> Vec<Group> {
    let main = grid.main_label();
    let is_main = |array: &CellArray| main == Some(array.name());
    let labels = arrays.iter().filter(|array| is_main(array) || grid.is_label(array.name()));
    labels.flat_map(|array| regions(array, is_main(array))).collect()
}

/// Groups the cells in `rows` as facets, and gives the row of each facet of each group.
fn add_facet_groups(mesh: &mut MixedMesh, grid: &Grid, rows: &[usize]) -> Vec<Vec<usize>> {
    let mut groups = groups(grid, &grid.arrays_at(rows));
    if groups.is_empty() && !rows.is_empty() {
        groups.push(Group::new(Some("facets".into()), None, (0..rows.len()).collect()));
    }
    let mut add = |group: &Group| {
        let members: Vec<_> = group.members().iter().map(|&member| rows[member]).collect();
        let name = group.name().map(String::from);
        mesh.facet_groups.push(FacetGroup::new(
            name,
            group.number(),
            grid.cells.select(members.iter().copied()),
        ));
        members
    };
    groups.iter().map(&mut add).collect()
}

fn notices(grid: &Grid, dims: &[usize], dim: usize) -> Vec<String> {
    let mut notices = Vec::new();
    if grid.is_high_order {
        notices.push(BY_CORNERS.to_owned());
    }
    let left_out = dims.iter().filter(|&&own| own + 1 < dim).count();
    if left_out > 0 {
        notices
            .push(format!("{left_out} cells are left out, as they are of lower dimension than the facets"));
    }
    let with_ghosts = dims.iter().filter(|&&own| own == dim).count();
    if grid.piece_count == 1 && grid.rows_of_dim(dims, dim).len() < with_ghosts {
        notices.push(
            "the file has ghost cells, which are left out, so it seems to be one piece of a larger mesh"
                .into(),
        );
    }
    notices
}
