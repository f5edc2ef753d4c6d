//! Where the unknowns of a space go in a checkpoint.
//!
//! They are stored part by part, as the cells of the mesh file first meet them. So the file depends neither on the
//! runtime's own numbers nor on the number of ranks.

use poroform::{AnySpace, DG, Space};

use crate::error::Result;

pub(crate) struct Places {
    pub total: usize,
    /// The place and the number of each unknown that this rank writes, by place.
    pub written: Vec<(usize, usize)>,
    /// Those that this rank learns from the owners of its cells. A lone rank needs none.
    learnt: Vec<(usize, usize)>,
}

impl Places {
    /// Collective. `whole_cell_count` is that of the mesh before it was divided among ranks.
    pub fn new(space: &AnySpace, whole_cell_count: usize) -> Result<Self> {
        let mut places = Self { total: 0, written: Vec::new(), learnt: Vec::new() };
        for part in 0..space.part_ranges().len() {
            places.add_part(space, part, whole_cell_count)?;
        }
        places.written.sort_unstable();
        places.written.shrink_to_fit();
        Ok(places)
    }

    /// The place and the number of each unknown that this rank reads. Its own unknowns are among them.
    pub fn read(&self) -> impl Iterator<Item = (usize, usize)> {
        self.written.iter().chain(&self.learnt).copied()
    }

    fn add_part(&mut self, space: &AnySpace, part: usize, whole_cell_count: usize) -> Result<()> {
        let mesh = space.mesh();
        let ranks = mesh.communicator();
        // A rank has all the cells around its own, in the order of the whole mesh, so it knows what those meet first.
        let mut is_met = vec![false; space.unknown_count()];
        let mut firsts = Vec::new();
        let mut counts = vec![0.0; whole_cell_count];
        for cell in 0..mesh.cell_count() {
            for (local, unknown) in space.cell_slots(part, cell).enumerate() {
                let Some(unknown) = unknown else { continue };
                if !std::mem::replace(&mut is_met[unknown], true) && mesh.owns(cell) {
                    firsts.push(First { cell, local, unknown, place: 0 });
                    counts[mesh.whole_cell(cell)] += 1.0;
                }
            }
        }
        let mut next_places = Vec::with_capacity(whole_cell_count);
        for count in ranks.sums(counts) {
            next_places.push(self.total);
            self.total += count as usize;
        }
        for first in &mut firsts {
            let next = &mut next_places[mesh.whole_cell(first.cell)];
            first.place = *next;
            *next += 1;
        }
        self.written.extend(firsts.iter().map(|first| (first.place, first.unknown)));
        if ranks.size() == 1 {
            return Ok(());
        }
        self.learn_from_owners(space, part, &firsts)
    }

    /// An unknown may be this rank's own though another rank's cell meets it first.
    fn learn_from_owners(&mut self, space: &AnySpace, part: usize, firsts: &[First]) -> Result<()> {
        let mesh = space.mesh();
        let cells = Space::<DG<0>>::new(mesh)?;
        let slots: Vec<_> = (0..mesh.cell_count()).flat_map(|cell| cells.cell_unknowns(0, cell)).collect();
        let most =
            mesh.communicator().max(firsts.iter().map(|first| first.local + 1).max().unwrap_or(0) as f64);
        for local in 0..most as usize {
            let mut places = vec![-1.0; slots.len()];
            for first in firsts.iter().filter(|first| first.local == local) {
                places[slots[first.cell]] = first.place as f64;
            }
            cells.synchronize(&mut places);
            for (cell, &slot) in slots.iter().enumerate().filter(|(_, slot)| places[**slot] >= 0.0) {
                self.learnt.extend(
                    space
                        .cell_slots(part, cell)
                        .nth(local)
                        .flatten()
                        .map(|unknown| (places[slot] as usize, unknown)),
                );
            }
        }
        Ok(())
    }
}

/// An unknown in the cell that meets it first.
struct First {
    cell: usize,
    /// Its index among the cell's, with those that are left out. At the edge of a margin, ranks differ on those.
    local: usize,
    unknown: usize,
    place: usize,
}
