//! Divides a mesh among ranks.

use std::sync::Arc;

use super::distribution::Distribution;
use super::{Group, Mesh, MeshBuilder};
use crate::parallel::Communicator;
use crate::{Error, Result, metis};

/// How much worse it is to cut through a facet that lines cross than through any other.
const ACROSS_LINES: u8 = 30;

impl Mesh {
    /// This rank's part of the mesh. Every rank calls it with the same mesh, and may then drop that.
    ///
    /// METIS gives each rank its own cells. The part also has the layer of cells that touch them, with the
    /// far side of that layer's facets: just what the rank's own rows depend on. Groups and cell arrays
    /// carry over. On such a mesh, creating spaces, assembling functionals, solving and writing are
    /// [collective](Communicator), and matrices and vectors have only the rank's own rows.
    pub fn distribute(&self, communicator: Communicator) -> Result<Self> {
        if communicator.size() == 1 {
            return Ok(self.clone());
        }
        self.check_not_joined("distributed")?;
        if self.distribution().is_some() {
            return Err(Error::invalid("the mesh is distributed already"));
        }
        if communicator.size() > self.cell_count() {
            return Err(Error::invalid(format!(
                "{} ranks are too many for {} cells",
                communicator.size(),
                self.cell_count()
            )));
        }
        let proposal =
            if communicator.rank() == 0 { self.partition(communicator.size()) } else { Vec::new() };
        let owners = communicator.broadcast(&proposal)?;
        if owners.len() != self.cell_count() {
            return Err(Error::invalid("the ranks have different meshes"));
        }
        let whole_cells = self.with_neighbours(|cell| owners[cell] == communicator.rank() as u64);
        let mut part = self.extract(&whole_cells)?;

        let mut whole_facets = vec![0; part.facet_count()];
        let mut whole_vertices = vec![0; part.vertices().len()];
        for (cell, &whole) in whole_cells.iter().enumerate() {
            for (&vertex, &whole) in part.cell_vertices(cell).iter().zip(self.cell_vertices(whole)) {
                whole_vertices[vertex] = whole;
            }
            part.cell_facets(cell)
                .zip(self.cell_facets(whole))
                .for_each(|(facet, whole)| whole_facets[facet] = whole);
        }
        let is_cut = whole_facets
            .iter()
            .enumerate()
            .map(|(facet, &whole)| part.sides(facet).1.is_none() && self.sides(whole).1.is_some())
            .collect();
        let localize = |group: &Group| {
            let wholes = if group.holds_facets { &whole_facets } else { &whole_cells };
            let mut local = group.clone();
            local.members = (0..wholes.len())
                .filter(|&index| group.members.binary_search(&wholes[index]).is_ok())
                .collect();
            local
        };
        let groups = self.0.groups.iter().map(localize).collect();
        let parents: Vec<_> = whole_cells.iter().copied().map(Some).collect();
        let distribution = Distribution {
            communicator,
            owners: whole_cells.iter().map(|&cell| owners[cell] as u32).collect(),
            whole_cells,
            whole_facets,
            whole_vertices,
            is_cut,
        };
        let data = Arc::get_mut(&mut part.0).expect("the part is not shared yet");
        data.groups = groups;
        data.cell_data = self.0.cell_data.inherited(self.cell_count(), &parents);
        data.notices = self.0.notices.clone();
        data.distribution = Some(distribution);
        Ok(part)
    }

    /// The rank of each cell.
    fn partition(&self, ranks: usize) -> Vec<u64> {
        let pairs = (0..self.facet_count())
            .filter_map(|facet| self.facet_cells(facet).1.map(|second| (self.facet_cells(facet).0, second)));
        let uses_all =
            |owners: &Vec<usize>| owners.iter().collect::<std::collections::BTreeSet<_>>().len() == ranks;
        // Cuts should run along the lines through flat cells, which smoothers solve within a rank only.
        let lines = self.lines();
        let weight = |first: usize, second: usize| {
            let shared =
                self.cell_vertices(first).iter().filter(|vertex| self.cell_vertices(second).contains(vertex));
            let mut crossed: Vec<_> = shared.map(|&vertex| lines.of_vertices[vertex]).collect();
            crossed.sort_unstable();
            let has_edge_on_a_line = crossed.windows(2).any(|pair| pair[0] == pair[1]);
            let is_flat = self
                .cell_vertices(first)
                .iter()
                .chain(self.cell_vertices(second))
                .any(|&vertex| lines.is_joined[vertex]);
            if is_flat && !has_edge_on_a_line { ACROSS_LINES } else { 1 }
        };
        // METIS can leave a rank empty on a tiny mesh. Runs of the locality order are compact too.
        let owners =
            metis::partition(self.cell_count(), pairs, weight, ranks).filter(uses_all).unwrap_or_else(|| {
                let mut owners = vec![0; self.cell_count()];
                self.order()
                    .iter()
                    .enumerate()
                    .for_each(|(place, &cell)| owners[cell as usize] = place * ranks / self.cell_count());
                owners
            });
        owners.into_iter().map(|rank| rank as u64).collect()
    }

    fn with_neighbours(&self, is_own: impl Fn(usize) -> bool) -> Vec<usize> {
        let cells = 0..self.cell_count();
        let mut touched = vec![false; self.vertices().len()];
        cells
            .clone()
            .filter(|&cell| is_own(cell))
            .flat_map(|cell| self.cell_vertices(cell))
            .for_each(|&vertex| touched[vertex] = true);
        let in_layer: Vec<_> = cells
            .clone()
            .map(|cell| self.cell_vertices(cell).iter().any(|&vertex| touched[vertex]))
            .collect();
        let borders_layer = |facet| matches!(self.facet_cells(facet), (first, Some(second)) if in_layer[first] || in_layer[second]);
        cells.filter(|&cell| in_layer[cell] || self.cell_facets(cell).any(borders_layer)).collect()
    }

    /// The mesh of some cells, each with its vertices in the same order.
    fn extract(&self, cells: &[usize]) -> Result<Self> {
        let mut numbers = vec![None; self.vertices().len()];
        let mut points = Vec::new();
        let renumber = |&vertex: &usize| {
            *numbers[vertex].get_or_insert_with(|| {
                points.push(self.vertices()[vertex]);
                points.len() - 1
            })
        };
        let corners = cells.iter().flat_map(|&cell| self.cell_vertices(cell)).map(renumber).collect();
        MeshBuilder::new(self.cell_kind(), points, corners).build()
    }

    /// The ranks that share the mesh.
    pub fn communicator(&self) -> Communicator {
        self.distribution().map_or(Communicator::ALONE, |distribution| distribution.communicator)
    }

    /// Whether a cell is this rank's own, and not a copy of a neighbour's.
    pub fn owns(&self, cell: usize) -> bool {
        self.distribution()
            .is_none_or(|distribution| distribution.owners[cell] as usize == distribution.communicator.rank())
    }

    /// A cell's number in the mesh that this is a part of. Cells keep their order.
    pub fn whole_cell(&self, cell: usize) -> usize {
        self.distribution().map_or(cell, |distribution| distribution.whole_cells[cell])
    }

    /// A facet's number in the mesh that this is a part of.
    pub fn whole_facet(&self, facet: usize) -> usize {
        self.distribution().map_or(facet, |distribution| distribution.whole_facets[facet])
    }

    pub(crate) fn whole_vertex(&self, vertex: usize) -> usize {
        self.distribution().map_or(vertex, |distribution| distribution.whole_vertices[vertex])
    }

    pub(crate) fn distribution(&self) -> Option<&Distribution> {
        self.0.distribution.as_ref()
    }

    /// Whether a facet is only where this rank's part ends. No set holds such facets.
    pub(super) fn is_cut(&self, facet: usize) -> bool {
        self.distribution().is_some_and(|distribution| distribution.is_cut[facet])
    }
}
