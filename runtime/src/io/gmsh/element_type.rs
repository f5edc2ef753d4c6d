//! Gmsh's element type numbers.

use poroform_elements::CellKind;

use super::error::{Place, Result, SAVE_AGAIN};

/// The shape of an element, whatever its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
}

impl Shape {
    /// In order of dimension.
    pub const ALL: [Self; 6] =
        [Self::Point, Self::Line, Self::Triangle, Self::Quadrilateral, Self::Tetrahedron, Self::Hexahedron];

    pub fn cell_kind(self) -> Option<CellKind> {
        match self {
            Self::Point => None,
            Self::Line => Some(CellKind::Interval),
            Self::Triangle => Some(CellKind::Triangle),
            Self::Quadrilateral => Some(CellKind::Quadrilateral),
            Self::Tetrahedron => Some(CellKind::Tetrahedron),
            Self::Hexahedron => Some(CellKind::Hexahedron),
        }
    }

    pub fn dim(self) -> usize {
        self.cell_kind().map_or(0, CellKind::dim)
    }

    pub fn corners(self) -> usize {
        self.cell_kind().map_or(1, CellKind::vertex_count)
    }

    pub fn plural(self) -> &'static str {
        ["points", "lines", "triangles", "quadrilaterals", "tetrahedra", "hexahedra"][self as usize]
    }

    /// The type numbers of this shape with their node counts: complete elements by order, then incomplete.
    #[rustfmt::skip]
    fn types(self) -> &'static [(i32, usize)] {
        match self {
            Self::Point => &[(15, 1)],
            Self::Line => &[
                (1, 2), (8, 3), (26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11),
            ],
            Self::Triangle => &[
                (2, 3), (9, 6), (21, 10), (23, 15), (25, 21), (42, 28), (43, 36), (44, 45), (45, 55), (46, 66),
                (20, 9), (22, 12), (24, 15), (52, 18), (53, 21), (54, 24), (55, 27), (56, 30),
            ],
            Self::Quadrilateral => &[
                (3, 4), (10, 9), (36, 16), (37, 25), (38, 36), (47, 49), (48, 64), (49, 81), (50, 100), (51, 121),
                (16, 8), (39, 12), (40, 16), (41, 20), (57, 24), (58, 28), (59, 32), (60, 36), (61, 40),
            ],
            Self::Tetrahedron => &[
                (4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (71, 84), (72, 120), (73, 165), (74, 220), (75, 286),
                (137, 16), (32, 22), (33, 28), (79, 34), (80, 40), (81, 46), (82, 52), (83, 58),
            ],
            Self::Hexahedron => &[
                (5, 8), (12, 27), (92, 64), (93, 125), (94, 216), (95, 343), (96, 512), (97, 729), (98, 1000),
                (17, 20), (99, 32), (100, 44), (101, 56), (102, 68), (103, 80), (104, 92), (105, 104),
            ],
        }
    }
}

/// A shape and its number of nodes, of which the corners come first.
#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub shape: Shape,
    pub nodes: usize,
}

impl ElementType {
    pub fn from_number(number: i32, place: Place) -> Result<Self> {
        // Format 2.2 asks once for each element, and most elements are of the first order.
        let first_order = Shape::ALL.into_iter().map(|shape| (shape, &shape.types()[0]));
        let all = Shape::ALL.into_iter().flat_map(|shape| shape.types().iter().map(move |t| (shape, t)));
        if let Some((shape, &(_, nodes))) = first_order.chain(all).find(|(_, entry)| entry.0 == number) {
            return Ok(Self { shape, nodes });
        }
        let shapes = match number {
            6 | 13 | 18 | 90 | 91 | 106..=117 => "prisms",
            7 | 14 | 19 | 118..=131 => "pyramids",
            _ => return Err(place.error(format!("element type {number} is not supported; {SAVE_AGAIN}"))),
        };
        Err(place.error(format!(
            "the mesh has {shapes} (element type {number}), which are not supported; mesh the volume with \
             tetrahedra alone (leave out `Recombine`) or with hexahedra alone"
        )))
    }
}
