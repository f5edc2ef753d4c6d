//! The shapes of elements in mesh files, which are more than the kinds of cell, and lists of such elements.

use poroform_elements::CellKind;

/// The shape of an element, whatever its order. Gmsh, VTK and Exodus number the corners alike, up to a mirror.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Prism,
    Pyramid,
}

impl Shape {
    /// In order of dimension.
    pub const ALL: [Self; 8] = [
        Self::Point,
        Self::Line,
        Self::Triangle,
        Self::Quadrilateral,
        Self::Tetrahedron,
        Self::Hexahedron,
        Self::Prism,
        Self::Pyramid,
    ];

    pub fn of_cell(kind: CellKind) -> Self {
        Self::ALL.into_iter().find(|shape| shape.cell_kind() == Some(kind)).expect("every kind has a shape")
    }

    /// The shape of a facet with so many corners.
    pub fn of_facet(corners: usize) -> Self {
        Self::ALL[corners - 1]
    }

    pub fn simplex(dim: usize) -> Self {
        [Self::Point, Self::Line, Self::Triangle, Self::Tetrahedron][dim]
    }

    pub fn cell_kind(self) -> Option<CellKind> {
        match self {
            Self::Line => Some(CellKind::Interval),
            Self::Triangle => Some(CellKind::Triangle),
            Self::Quadrilateral => Some(CellKind::Quadrilateral),
            Self::Tetrahedron => Some(CellKind::Tetrahedron),
            Self::Hexahedron => Some(CellKind::Hexahedron),
            Self::Point | Self::Prism | Self::Pyramid => None,
        }
    }

    pub fn dim(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
    }

    pub fn corners(self) -> usize {
        [1, 2, 3, 4, 4, 8, 6, 5][self as usize]
    }

    pub fn is_simplex(self) -> bool {
        self.corners() == self.dim() + 1
    }

    pub fn plural(self) -> &'static str {
        ["points", "lines", "triangles", "quadrilaterals", "tetrahedra", "hexahedra", "prisms", "pyramids"]
            [self as usize]
    }

    /// The corners of each side, all turning the same way. The sides are in the order of Exodus's side sets.
    pub fn sides(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point => &[],
            Self::Line => &[&[0], &[1]],
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tetrahedron => &[&[0, 1, 3], &[1, 2, 3], &[0, 3, 2], &[0, 2, 1]],
            Self::Hexahedron => {
                &[&[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[0, 4, 7, 3], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
            Self::Prism => &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[0, 3, 5, 2], &[0, 2, 1], &[3, 4, 5]],
            Self::Pyramid => &[&[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4], &[0, 3, 2, 1]],
        }
    }
}

/// One of [`Elements`].
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub shape: Shape,
    pub corners: &'a [usize],
}

impl Element<'_> {
    /// The vertices of each side.
    pub fn sides(self) -> impl Iterator<Item = impl ExactSizeIterator<Item = usize> + Clone> {
        self.shape.sides().iter().map(move |side| side.iter().map(move |&local| self.corners[local]))
    }

    /// Whether a vertex stands for several corners, as when a prism is written as a hexahedron.
    pub fn is_collapsed(self) -> bool {
        (1..self.corners.len()).any(|local| self.corners[..local].contains(&self.corners[local]))
    }
}

/// A list of elements of any shapes.
#[derive(Clone, Default)]
pub(crate) struct Elements {
    shapes: Vec<Shape>,
    starts: Vec<usize>,
    /// The vertices of each element in turn.
    pub corners: Vec<usize>,
}

impl Elements {
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    pub fn push(&mut self, shape: Shape, corners: impl IntoIterator<Item = usize>) {
        let start = self.corners.len();
        self.shapes.push(shape);
        self.starts.push(start);
        self.corners.extend(corners);
        debug_assert_eq!(self.corners.len(), start + shape.corners());
    }

    pub fn push_facet(&mut self, corners: impl ExactSizeIterator<Item = usize>) {
        self.push(Shape::of_facet(corners.len()), corners);
    }

    pub fn get(&self, index: usize) -> Element<'_> {
        let shape = self.shapes[index];
        Element { shape, corners: &self.corners[self.starts[index]..][..shape.corners()] }
    }

    pub fn iter(&self) -> impl Iterator<Item = Element<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The elements with these indices.
    pub fn select(&self, indices: impl Iterator<Item = usize>) -> Self {
        let mut chosen = Self::default();
        for element in indices.map(|index| self.get(index)) {
            chosen.push(element.shape, element.corners.iter().copied());
        }
        chosen
    }

    /// The sides of these elements whose vertices are all `chosen`. One between two elements comes twice.
    pub fn sides_among(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let mut sides = Self::default();
        for side in self.iter().flat_map(Element::sides) {
            if side.clone().all(&chosen) {
                sides.push_facet(side);
            }
        }
        sides
    }
}
