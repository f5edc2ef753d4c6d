//! Faults that slide and open, under default settings.

mod blocks;
mod cracks;
mod weakening;

use poroform_models::Case;

use crate::by_default;

const SHEAR_MODULUS: f64 = 1e10;
const POISSON_RATIO: f64 = 0.25;
const ROCK: &str = "porous = false, shear_modulus = 1e10, poisson_ratio = 0.25";

/// Each kind of cell that has a plane, with a degree that it can take.
const CELLS: [(&str, i32); 6] = [
    ("triangle", 1),
    ("triangle", 2),
    ("quadrilateral", 1),
    ("tetrahedron", 1),
    ("tetrahedron", 2),
    ("hexahedron", 1),
];

fn is_solid(cell: &str) -> bool {
    cell.ends_with("hedron")
}

/// The number that follows some words in a notice.
fn number_after(notice: &str, words: &str) -> f64 {
    let rest = notice.split_once(words).unwrap_or_else(|| panic!("`{notice}` lacks `{words}`")).1;
    rest.split(' ').next().unwrap().trim_end_matches('.').parse().unwrap()
}

/// A slab of some `height` and twice that width, under 30 MPa, whose lid is dragged over a level `fault`. It is in simple shear.
fn slab((cell, degree): (&str, i32), height: f64, fault: &str, dragged: &str) -> Case {
    let (size, cells, up, across) = match is_solid(cell) {
        true => (
            vec![2.0 * height, height, height],
            vec![3, 2, 2],
            "z",
            ", { on = ['front', 'back'], displacement.y = 0 }",
        ),
        false => (vec![2.0 * height, height], vec![3, 2], "y", ""),
    };
    by_default(&format!(
        "mesh.box = {{ size = {size:?}, cells = {cells:?}, cell = '{cell}' }}
        discretization.degree = {degree}
        material = [{{ {ROCK} }}]
        initial.stress = {{ xx = -3e7, yy = -3e7, zz = -3e7 }}
        boundary = [
            {{ on = 'bottom', displacement.x = 0 }}, {{ on = ['bottom', 'left', 'right'], displacement.{up} = 0 }},
            {{ name = 'lid', on = 'top', displacement.x = '{dragged}' }} {across}
        ]
        fault = [{{ name = 'f', where = '{up} == {}', {fault} }}]
        time = {{ step = 0.5, end = 1 }}",
        height / 2.0
    ))
}
