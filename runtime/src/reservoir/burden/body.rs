//! The reservoir and the rock that has been added so far, and the groups of the whole.

use poroform_elements::{CellKind, Point, reference};

use super::frame::Frame;
use super::reservoir::{GROUPS, Reservoir};
use crate::Result;
use crate::mesh::lattice::indices;
use crate::mesh::soundness::determinant_at;
use crate::mesh::{Entity, FacetGroup, Group, Mesh, MixedMesh, SIDES, Shape, simplices};

/// In the order of [`GROUPS`].
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Zone {
    Over,
    Under,
    Side,
}

/// The vertices of one level, in lines along two axes. In 2D the second axis has one line.
#[derive(Clone)]
pub(super) struct Sheet {
    pub counts: [usize; 2],
    /// The first axis varies fastest.
    pub vertices: Vec<usize>,
}

impl Sheet {
    /// A sheet with so many lines along `axis` and rows across it, from the vertex at each.
    pub fn from_fn(
        axis: usize,
        [lines, rows]: [usize; 2],
        mut vertex: impl FnMut(usize, usize) -> usize,
    ) -> Self {
        let counts = if axis == 0 { [lines, rows] } else { [rows, lines] };
        let vertices = indices([counts[0], counts[1], 1]).map(|at| vertex(at[axis], at[1 - axis])).collect();
        Self { counts, vertices }
    }

    pub fn at(&self, axis: usize, line: usize, row: usize) -> usize {
        let [i, j] = if axis == 0 { [line, row] } else { [row, line] };
        self.vertices[i + self.counts[0] * j]
    }

    /// The number of cells across an axis.
    pub fn bands(&self, axis: usize) -> usize {
        (self.counts[1 - axis] - 1).max(1)
    }
}

pub(super) struct Body {
    mesh: MixedMesh,
    kind: CellKind,
    /// For each vertex, a bit for each outer face that it lies on: two for each axis of the lattice.
    faces: Vec<u8>,
    /// For each new cell.
    zones: Vec<Zone>,
}

impl Body {
    pub fn new(reservoir: &Reservoir) -> Self {
        let mesh = MixedMesh { points: reservoir.points.clone(), ..reservoir.mesh.to_mixed() };
        let kind = if mesh.dim() == 2 { CellKind::Quadrilateral } else { CellKind::Hexahedron };
        Self { faces: vec![0; mesh.points.len()], mesh, kind, zones: Vec::new() }
    }

    /// The coordinate that is the height. It is also the number of level axes.
    pub fn up(&self) -> usize {
        self.kind.dim() - 1
    }

    pub fn point(&self, vertex: usize) -> Point {
        self.mesh.points[vertex]
    }

    pub fn point_count(&self) -> usize {
        self.mesh.points.len()
    }

    pub fn add_point(&mut self, point: Point) -> usize {
        self.mesh.points.push(point);
        self.faces.push(0);
        self.point_count() - 1
    }

    /// Adds a point on the same outer sides as `vertex`.
    pub fn add_point_like(&mut self, vertex: usize, point: Point) -> usize {
        let new = self.add_point(point);
        self.faces[new] = self.faces[vertex];
        new
    }

    /// Takes back the points beyond the first `count`.
    pub fn keep_points(&mut self, count: usize) {
        self.mesh.points.truncate(count);
        self.faces.truncate(count);
    }

    /// Notes that the edges of a sheet lie on the outer sides.
    pub fn mark_rim(&mut self, sheet: &Sheet) {
        for axis in 0..self.up() {
            for (end, line) in [0, sheet.counts[axis] - 1].into_iter().enumerate() {
                let vertices = (0..sheet.counts[1 - axis]).map(|row| sheet.at(axis, line, row));
                vertices.for_each(|vertex| self.faces[vertex] |= bit(axis, end));
            }
        }
    }

    /// Notes that a sheet is the bottom (0) or the top (1).
    pub fn mark_level(&mut self, sheet: &Sheet, end: usize) {
        sheet.vertices.iter().for_each(|&vertex| self.faces[vertex] |= bit(2, end));
    }

    /// The cell with an upright `section` in each row: between the rows of a band, or in 2D the section itself.
    pub fn extrude(&self, section: impl Fn(usize) -> [usize; 4], band: usize) -> Vec<usize> {
        (band..band + self.up()).flat_map(section).collect()
    }

    pub fn add_cell(&mut self, corners: &[usize], zone: Zone) {
        self.mesh.cells.push(Shape::of_cell(self.kind), corners.iter().copied());
        self.zones.push(zone);
    }

    /// Whether all these cells turn the same way at every corner, and no corner is nearly flat.
    pub fn are_sound(&self, cells: &[Vec<usize>]) -> bool {
        let sign = self.corner_volumes(&cells[0])[0].signum();
        cells.iter().all(|cell| {
            let volumes = self.corner_volumes(cell);
            let largest = volumes.iter().fold(0.0, |largest, volume| volume.abs().max(largest));
            volumes.iter().all(|volume| sign * volume > 0.01 * largest)
        })
    }

    /// The determinant of a cell's map at each corner.
    fn corner_volumes(&self, cell: &[usize]) -> Vec<f64> {
        let points: Vec<_> = cell.iter().map(|&vertex| self.point(vertex)).collect();
        let at_corner = |corner| determinant_at(self.kind, &points, reference::vertex(self.kind, corner));
        (0..cell.len()).map(at_corner).collect()
    }

    pub fn into_mesh(mut self, reservoir: &Mesh, frame: Frame) -> Result<Mesh> {
        let old_count = reservoir.cell_count();
        self.add_cell_groups(old_count);
        self.name_outer_faces(frame);
        let mut mesh = self.mesh;
        let parents: Vec<_> = (0..mesh.cells.len()).map(|cell| (cell < old_count).then_some(cell)).collect();
        mesh.cell_data = mesh.cell_data.inherited(old_count, &parents);
        mesh.describe = Box::new(move |entity| match entity {
            Entity::Cell(cell) if cell < old_count => format!("cell {cell}"),
            _ => "a cell of the burden, which follows the grid's outer and inactive cells".into(),
        });
        // A box numbers its vertices so that its own faces are cut the way that these are.
        if reservoir.cell_kind().is_simplex() {
            mesh = simplices::cut(mesh)?;
        }
        mesh.into_builder()?.build()
    }

    fn add_cell_groups(&mut self, old_count: usize) {
        let new_cells = old_count..self.mesh.cells.len();
        let in_zone = |zone| new_cells.clone().filter(|cell| self.zones[cell - old_count] == zone).collect();
        let members: [Vec<usize>; 5] = [
            (0..old_count).collect(),
            new_cells.clone().collect(),
            in_zone(Zone::Over),
            in_zone(Zone::Under),
            in_zone(Zone::Side),
        ];
        let groups =
            GROUPS.into_iter().zip(members).map(|(name, cells)| Group::new(Some(name.into()), None, cells));
        self.mesh.cell_groups.extend(groups);
    }

    /// Gives the outer faces the names and numbers that a box has, and renames the groups that had those.
    fn name_outer_faces(&mut self, frame: Frame) {
        let names = SIDES[self.up()];
        for FacetGroup { label, .. } in &mut self.mesh.facet_groups {
            if let Some(name) = label.name().filter(|name| names.contains(name) || *name == "sides") {
                *label = Group::new(Some(format!("reservoir_{name}")), None, Vec::new());
            }
        }
        let mut bits = vec![0; names.len()];
        for end in 0..2 {
            (0..self.up()).for_each(|axis| bits[frame.side(axis, end)] = bit(axis, end));
            bits[2 * self.up() + end] = bit(2, end);
        }
        let mut sides = FacetGroup::new(Some("sides".into()), None, Default::default());
        for (index, (name, bit)) in names.iter().zip(bits).enumerate() {
            let facets = self.mesh.cells.sides_among(|vertex| self.faces[vertex] & bit != 0);
            if index < 2 * self.up() {
                facets.iter().for_each(|facet| sides.facets.push(facet.shape, facet.corners.iter().copied()));
            }
            self.mesh.facet_groups.push(FacetGroup::new(
                Some(name.to_string()),
                Some(index as i64 + 1),
                facets,
            ));
        }
        self.mesh.facet_groups.push(sides);
    }
}

fn bit(axis: usize, end: usize) -> u8 {
    1 << (2 * axis + end)
}
