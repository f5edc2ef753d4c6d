//! The pieces of a mesh that do not touch, for messages about conditions that one of them lacks.

use poroform::Mesh;
use poroform_kit::words::{figure, point};
use poroform_kit::{Input, Origin};

use super::description::Medium;
use super::geometry::neighbour;

pub struct Pieces<'a> {
    mesh: &'a Mesh,
    pub of_cells: Vec<usize>,
    pub count: usize,
}

impl<'a> Pieces<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        let of_cells = mesh.pieces();
        Self { mesh, count: of_cells.iter().max().map_or(0, |last| last + 1), of_cells }
    }

    /// Of the cells that are there in a phase. The others have the number `count`.
    pub fn in_phase(medium: &'a Medium, phase: usize) -> Self {
        let mesh = &medium.mesh;
        if !medium.phases.moves_cells() {
            return Self::of(mesh);
        }
        Self::joined(mesh, |cell| medium.has(phase, cell), |_| true)
    }

    /// Of the cells that are kept, as some facets join them. The others have the number `count`.
    pub fn joined(mesh: &'a Mesh, is_kept: impl Fn(usize) -> bool, joins: impl Fn(usize) -> bool) -> Self {
        let mut of_cells = vec![None; mesh.cell_count()];
        let mut count = 0;
        for first in (0..mesh.cell_count()).filter(|&cell| is_kept(cell)) {
            let mut front = Vec::from_iter(of_cells[first].is_none().then_some(first));
            count += front.len();
            while let Some(cell) = front.pop() {
                if of_cells[cell].replace(count - 1).is_none() {
                    let facets = mesh.cell_facets(cell).filter(|&facet| joins(facet));
                    let others = facets.filter_map(|facet| neighbour(mesh, cell, facet));
                    front.extend(others.filter(|&other| is_kept(other) && of_cells[other].is_none()));
                }
            }
        }
        Self { mesh, of_cells: of_cells.into_iter().map(|piece| piece.unwrap_or(count)).collect(), count }
    }

    /// The place of a cell.
    pub fn around(&self, cell: usize) -> String {
        point(&self.mesh.centroid(cell)[..self.mesh.dim()])
    }

    pub fn name(&self, piece: usize) -> String {
        match self.of_cells.iter().position(|&other| other == piece) {
            Some(cell) if self.count > 1 => {
                format!(
                    "the piece of the mesh around {}, one of {} that do not touch,",
                    self.around(cell),
                    self.count
                )
            }
            _ => "the body".into(),
        }
    }
}

/// Where a case has its boundary conditions.
pub fn boundary_origin(input: &Input) -> Origin {
    input.boundary_entries().into_iter().next().unwrap_or(input.clone()).own_origin().without_key()
}

/// The words that open a message about a phase. There are none if the case has only one.
pub fn during(medium: &Medium, phase: usize) -> String {
    match (medium.phases.count(), phase) {
        (1, _) => String::new(),
        (_, 0) => "at the start, ".into(),
        _ => format!("from t = {} s on, ", figure(medium.phases.start(phase))),
    }
}
