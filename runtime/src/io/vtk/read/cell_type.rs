//! The shapes of VTK's cell types.

use super::document::SAVE_AGAIN;
use crate::files::remedies::BY_SCRIPT;
use crate::mesh::Shape;

const CUT_IT: &str = "cut the mesh into simplices with \
     `pyvista.read(\"FILE\").triangulate().save(\"mesh.vtu\")`";

pub(super) const EMPTY: f64 = 0.0;

/// Pixels and voxels list their corners row by row, not around each face.
const ROW_BY_ROW: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];
const IN_ORDER: [usize; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

/// The shape of a cell of this type with so many points, and the places of its corners among them.
pub(super) fn corners(number: f64, points: usize) -> Result<(Shape, &'static [usize]), String> {
    let shape = shape(number, points)?;
    let is_linear = (3.0..=14.0).contains(&number);
    if points < shape.corners() || (is_linear && points > shape.corners()) {
        return Err(format!(
            "is of type {number} ({}) but has {points} points; {SAVE_AGAIN}",
            shape.plural()
        ));
    }
    let order = if number == 8.0 || number == 11.0 { &ROW_BY_ROW } else { &IN_ORDER };
    Ok((shape, &order[..shape.corners()]))
}

fn shape(number: f64, points: usize) -> Result<Shape, String> {
    Ok(match (number as u8, points) {
        (1 | 2, _) => Shape::Point,
        (3 | 21 | 35 | 68 | 75, _) | (4, 2) => Shape::Line,
        (5 | 22 | 34 | 69 | 76, _) | (6 | 7, 3) => Shape::Triangle,
        (8 | 9 | 23 | 28 | 30 | 70 | 77, _) | (7, 4) => Shape::Quadrilateral,
        (10 | 24 | 71 | 78, _) => Shape::Tetrahedron,
        (11 | 12 | 25 | 29 | 33 | 72 | 79, _) => Shape::Hexahedron,
        (13 | 26 | 31 | 32 | 73 | 80, _) => Shape::Prism,
        (14 | 27 | 37 | 74 | 81, _) => Shape::Pyramid,
        (4, _) => return Err(format!("is a polyline, which is not read; {CUT_IT}")),
        (6, _) => return Err(format!("is a triangle strip, which is not read; {CUT_IT}")),
        (7 | 36, _) => return Err(format!("is a polygon of {points} points, which is not read; {CUT_IT}")),
        (15 | 16 | 41 | 42, _) => {
            return Err(format!("is a polyhedron, and polyhedra are not read; {BY_SCRIPT}"));
        }
        _ => return Err(format!("has the type {number}, which is not supported; {SAVE_AGAIN}")),
    })
}
