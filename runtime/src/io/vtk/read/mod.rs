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

use crate::io::regions::regions;
use crate::io::unstructured::{BY_CORNERS, tidy};
use crate::mesh::{CellArray, Elements, Entity, FacetGroup, Group, MixedMesh};

/// The remedy for a file that VTK cannot have written as it is.
const SAVE_AGAIN: &str = "correct the file, or save it again";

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

    let dim = grid.cells.iter().map(|cell| cell.shape.dim()).max().unwrap_or(0);
    if dim == 0 {
        return Err("the file has no cells other than points; save the mesh itself".into());
    }
    let cell_rows = grid.rows_of_dim(dim);
    let mut mesh = MixedMesh::new(std::mem::take(&mut grid.points), grid.elements(&cell_rows));
    mesh.cell_data.arrays = grid.arrays_at(&cell_rows);
    mesh.cell_groups = groups(&grid, &mesh.cell_data.arrays);
    let facet_rows = add_facet_groups(&mut mesh, &grid, &grid.rows_of_dim(dim - 1));
    mesh.notices = notices(&grid, dim);
    mesh.notices.extend(parts.notice.clone());
    let file = file.to_owned();
    mesh.describe = Box::new(move |entity| {
        let row = match entity {
            Entity::Cell(cell) => cell_rows[cell],
            Entity::Facet { group, facet } => facet_rows[group][facet],
        };
        format!("cell {row} ({file})")
    });
    tidy(&mut mesh, grid.piece_count > 1)?;
    Ok(mesh)
}

impl Grid {
    fn rows_of_dim(&self, dim: usize) -> Vec<usize> {
        let rows = (0..self.cells.len()).filter(|&row| self.cells.get(row).shape.dim() == dim);
        let ghosts = self.arrays.iter().find(|array| array.name() == "vtkGhostType");
        // The lowest bit marks a copy of a cell of another piece, which is that piece's to give.
        let is_copy = |row: usize| ghosts.is_some_and(|ghosts| ghosts.values()[row] as u8 & 1 == 1);
        let own: Vec<_> = rows.clone().filter(|&row| !is_copy(row)).collect();
        if own.is_empty() { rows.collect() } else { own }
    }

    fn elements(&self, rows: &[usize]) -> Elements {
        let mut elements = Elements::default();
        for cell in rows.iter().map(|&row| self.cells.get(row)) {
            elements.push(cell.shape, cell.corners.iter().copied());
        }
        elements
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
        mesh.facet_groups.push(FacetGroup::new(name, group.number(), grid.elements(&members)));
        members
    };
    groups.iter().map(&mut add).collect()
}

fn notices(grid: &Grid, dim: usize) -> Vec<String> {
    let mut notices = Vec::new();
    if grid.is_high_order {
        notices.push(BY_CORNERS.to_owned());
    }
    let left_out = grid.cells.iter().filter(|cell| cell.shape.dim() + 1 < dim).count();
    if left_out > 0 {
        notices
            .push(format!("{left_out} cells are left out, as they are of lower dimension than the facets"));
    }
    let with_ghosts = grid.cells.iter().filter(|cell| cell.shape.dim() == dim).count();
    if grid.piece_count == 1 && grid.rows_of_dim(dim).len() < with_ghosts {
        notices.push(
            "the file has ghost cells, which are left out, so it seems to be one piece of a larger mesh"
                .into(),
        );
    }
    notices
}
