//! Some facets of a mesh as the cells of a `.vtu`.

use std::collections::HashMap;
use std::io::{self, Write};

use super::samples;
use super::xml::array;
use crate::mesh::FacetSet;
use crate::space::AnyField;

/// VTK's numbers for a vertex, a line, a triangle and a quadrilateral.
const TYPES: [u8; 4] = [1, 3, 5, 9];

/// Each array has the same count of numbers for each facet.
pub(super) fn write_piece(
    file: &mut dyn Write,
    facets: &FacetSet,
    fields: &[(&str, &AnyField)],
    arrays: &[(&str, &[f64])],
) -> io::Result<()> {
    let mesh = facets.mesh();
    let mut numbers = HashMap::new();
    let mut positions = Vec::new();
    let mut connectivity = Vec::new();
    for vertex in facets.indices().iter().flat_map(|&facet| mesh.facet_vertices(facet)) {
        let number = numbers.entry(vertex).or_insert_with(|| {
            positions.push(mesh.vertices()[vertex]);
            positions.len() as i64 - 1
        });
        connectivity.push(*number);
    }
    let corners = mesh.cell_kind().facet_vertex_count();
    let offsets: Vec<_> = (1..=facets.len()).map(|facet| (facet * corners) as i64).collect();

    writeln!(
        file,
        "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>",
        positions.len(),
        facets.len()
    )?;
    array(file, "Float64", "position", 3, positions.as_flattened())?;
    writeln!(file, "</Points>\n<Cells>")?;
    array(file, "Int64", "connectivity", 1, &connectivity)?;
    array(file, "Int64", "offsets", 1, &offsets)?;
    array(file, "UInt8", "types", 1, &vec![TYPES[corners - 1]; facets.len()])?;
    writeln!(file, "</Cells>\n<CellData>")?;
    for (name, field) in fields {
        array(file, "Float64", name, samples::width(field), &samples::of_facets(field, facets.indices()))?;
    }
    for (name, values) in arrays {
        array(file, "Float64", name, values.len() / facets.len(), values)?;
    }
    writeln!(file, "</CellData>\n</Piece>")
}
