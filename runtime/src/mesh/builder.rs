//! Builds a mesh from vertices, cells and groups, and checks it.

use std::sync::Arc;

use poroform_elements::{CellKind, Lagrange, Point};
use rayon::prelude::*;

use super::data::Data;
use super::{
    CellArray, CellData, Group, Links, Mesh, geometry, lattice::Lattice, search, topology::SortedSides,
};
use crate::{Error, Result, memo::Memo};

/// The most cells or vertices in a mesh, which keeps all their indices within 32 bits.
pub(crate) const MAX_CELLS: usize = 200_000_000;

/// Something that an error message points at.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Entity {
    Cell(usize),
    /// The `facet`th facet of the `group`th facet group.
    Facet {
        group: usize,
        facet: usize,
    },
}

/// Names a cell or facet as its source does.
pub(crate) type Describe = Box<dyn Fn(Entity) -> String + Send + Sync>;

pub(super) fn describe_by_index(entity: Entity) -> String {
    match entity {
        Entity::Cell(cell) => format!("cell {cell}"),
        Entity::Facet { facet, .. } => format!("facet {facet}"),
    }
}

pub(super) fn stray_facet(facet: &str, group: &Group) -> Error {
    Error::invalid(format!(
        "{facet} of group {group} is not a side of any cell; embed the line or surface in the domain before meshing"
    ))
}

/// The parts of a mesh, before its facets are found.
///
/// ```
/// use poroform::{CellKind, MeshBuilder};
///
/// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
/// let mesh = MeshBuilder::new(CellKind::Triangle, corners, vec![0, 1, 2, 0, 2, 3])
///     .facet_group("diagonal", vec![0, 2])
///     .build()?;
/// assert_eq!(mesh.facets_in("diagonal")?.len(), 1);
/// # Ok::<(), poroform::Error>(())
/// ```
#[must_use]
pub struct MeshBuilder {
    kind: CellKind,
    points: Vec<Point>,
    cells: Vec<usize>,
    pub(crate) cell_groups: Vec<Group>,
    /// The members of these groups are still vertices, not facets.
    pub(crate) facet_groups: Vec<Group>,
    pub(crate) cell_data: CellData,
    pub(crate) lattice: Option<Lattice>,
    pub(crate) links: Links,
    pub(crate) notices: Vec<String>,
    pub(crate) describe: Describe,
    /// The name of a file whose cells may not conform, which is then looked into.
    pub(crate) doubtful_file: Option<String>,
    pub(crate) is_in_metres: bool,
    pub(crate) is_reshaped: bool,
    pub(crate) included_files: Vec<std::path::PathBuf>,
}

impl MeshBuilder {
    /// Starts from positions and from the vertices of each cell in turn, in either orientation.
    pub fn new(kind: CellKind, vertices: Vec<Point>, cells: Vec<usize>) -> Self {
        Self {
            kind,
            points: vertices,
            cells,
            cell_groups: Vec::new(),
            facet_groups: Vec::new(),
            cell_data: CellData::default(),
            lattice: None,
            links: Links::default(),
            notices: Vec::new(),
            describe: Box::new(describe_by_index),
            doubtful_file: None,
            is_in_metres: false,
            is_reshaped: false,
            included_files: Vec::new(),
        }
    }

    /// Adds a named group of cells. Groups may overlap.
    pub fn cell_group(mut self, name: &str, cells: Vec<usize>) -> Self {
        self.cell_groups.push(Group::new(Some(name.into()), None, cells));
        self
    }

    /// Adds a named group of facets, interior or exterior, from the vertices of each facet in turn.
    pub fn facet_group(mut self, name: &str, vertices: Vec<usize>) -> Self {
        self.facet_groups.push(Group::new(Some(name.into()), None, vertices));
        self
    }

    /// Attaches `components` numbers to each cell in turn, in place of any array of this name.
    pub fn cell_array(mut self, name: &str, components: usize, values: Vec<f64>) -> Self {
        self.cell_data.arrays.retain(|array| array.name() != name);
        self.cell_data.arrays.push(CellArray::new(name, components, values));
        self
    }

    /// Whether the mesh's file stated a unit of length, from which it has been converted. Only decks do.
    pub fn is_in_metres(&self) -> bool {
        self.is_in_metres
    }

    /// Whether corners were moved from where the mesh's file has them, as a deck's are to close its throws and
    /// pinch-outs.
    pub fn is_reshaped(&self) -> bool {
        self.is_reshaped
    }

    /// The files that were read besides the mesh's own, such as those that a deck includes.
    pub fn included_files(&self) -> &[std::path::PathBuf] {
        &self.included_files
    }

    /// Moves every vertex: to scale, shift or grade the mesh.
    pub fn map_vertices(mut self, mut map: impl FnMut(Point) -> Point) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        if let Some(Lattice { gaps: Some(gaps), .. }) = &mut self.lattice {
            gaps.spare_points.iter_mut().for_each(|point| *point = map(*point));
        }
        self
    }

    /// Finds the facets, and checks that the cells are sound and fit together.
    pub fn build(mut self) -> Result<Mesh> {
        self.check_indices()?;
        let cell = |cell| (self.describe)(Entity::Cell(cell));
        let corners = self.cells.chunks(self.kind.vertex_count());
        let order =
            search::locality_order(corners.map(|cell| geometry::mean(cell.iter().map(|&v| self.points[v]))));
        let sides = SortedSides::new(self.kind, &self.cells);
        let facets = sides.number(&order).map_err(|[a, b, c]| {
            let [a, b, c] = [a, b, c].map(cell);
            Error::invalid(format!(
                "{a}, {b} and {c} share one facet; remove the cell that is repeated or overlaps"
            ))
        })?;
        for (index, group) in self.facet_groups.iter_mut().enumerate() {
            let find = |(facet, vertices)| {
                sides.find(&facets, vertices).ok_or_else(|| {
                    let facet = (self.describe)(Entity::Facet { group: index, facet });
                    stray_facet(&facet, group)
                })
            };
            let members = group.members.chunks(self.kind.facet_vertex_count()).enumerate().map(find);
            group.members = members.collect::<Result<_>>()?;
            group.holds_facets = true;
        }
        let mut groups: Vec<_> = self.cell_groups.into_iter().chain(self.facet_groups).collect();
        for group in &mut groups {
            group.members.sort_unstable();
            group.members.dedup();
        }
        let Self { kind, points, cells, cell_data, lattice, links, notices, .. } = self;
        let shape = Lagrange::new(kind, 1);
        let memo = Memo::default();
        let mut mesh = Mesh(Arc::new(Data {
            kind,
            shape,
            points,
            cells,
            order,
            facets,
            groups,
            cell_data,
            lattice,
            links,
            seams: Default::default(),
            notices,
            distribution: None,
            memo,
        }));

        if let Some(index) = (0..mesh.cell_count()).into_par_iter().find_first(|&c| mesh.is_degenerate(c)) {
            let fault =
                if kind.is_simplex() { "it has no volume" } else { "it is flat, twisted or far from convex" };
            let cell = cell(index);
            let near = &mesh.centroid(index)[..kind.dim()];
            return Err(Error::invalid(format!(
                "{cell}, near {near:?}, is degenerate: {fault}; mesh that place again"
            )));
        }
        if let Some(facet) = (0..mesh.facet_count()).into_par_iter().find_first(|&f| mesh.is_folded(f)) {
            let (first, second) = mesh.facet_cells(facet);
            let a = cell(first);
            let b = cell(second.unwrap_or(first));
            let near = mesh.facet_centroid(facet);
            let near = &near[..kind.dim()];
            return Err(Error::invalid(format!("{a} and {b} overlap near {near:?}; mesh that place again")));
        }
        let cracks = self.doubtful_file.and_then(|file| Some(format!("{file}: {}", mesh.crack_notice()?)));
        Arc::get_mut(&mut mesh.0).expect("the mesh is not shared yet").notices.extend(cracks);
        Ok(mesh)
    }

    fn check_indices(&self) -> Result<()> {
        let kind = self.kind;
        let vertex_count = self.points.len();
        let cell_count = self.cells.len() / kind.vertex_count();
        if cell_count == 0 {
            return Err(Error::invalid("the mesh has no cells"));
        }
        if cell_count.max(vertex_count) > MAX_CELLS {
            return Err(Error::invalid(format!(
                "the mesh has more cells or vertices than MAX_CELLS = {MAX_CELLS}"
            )));
        }
        let valid = |point: &Point| {
            point.iter().all(|x| x.abs() < 1e100) && point[kind.dim()..].iter().all(|&x| x == 0.0)
        };
        if let Some(vertex) = self.points.iter().position(|point| !valid(point)) {
            let point = self.points[vertex];
            let dim = kind.dim();
            return Err(Error::invalid(format!(
                "vertex {vertex} is at {point:?}; coordinates must be finite, and zero beyond the first {dim}"
            )));
        }
        check_list("the list of cells", &self.cells, kind.vertex_count(), vertex_count)?;
        for group in &self.cell_groups {
            check_list(&format!("group {group}"), &group.members, 1, cell_count)?;
        }
        for group in &self.facet_groups {
            check_list(&format!("group {group}"), &group.members, kind.facet_vertex_count(), vertex_count)?;
        }
        self.cell_data.check(cell_count)
    }
}

fn check_list(what: &str, indices: &[usize], run: usize, limit: usize) -> Result<()> {
    if !indices.len().is_multiple_of(run) {
        return Err(Error::invalid(format!(
            "{what} has {} entries, which is no multiple of {run}",
            indices.len()
        )));
    }
    match indices.iter().find(|&&index| index >= limit) {
        Some(index) => {
            Err(Error::invalid(format!("{what} has the index {index}, which is not below {limit}")))
        }
        None => Ok(()),
    }
}
