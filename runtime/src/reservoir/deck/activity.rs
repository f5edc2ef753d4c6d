//! Decides which cells of a deck become cells of the mesh, and makes room for the gaps between its layers.

use std::collections::BTreeSet;

use super::contents::Deck;
use super::corners::{Corners, mean};
use super::window::cell_name;
use crate::mesh::lattice::{flat_index, indices};

/// An active cell has no thickness if it has less than this share of the mean. A seal has far more.
pub(super) const NO_THICKNESS: f64 = 1e-6;

/// Cells touch if they are nearer than this, which is the default of PINCH.
const TOUCHING_METRES: f64 = 1e-3;
/// In a grid of thin layers they must also be nearer than this share of the mean thickness.
const TOUCHING_SHARE: f64 = 1e-3;

/// A cavity thinner than this share of the mean thickness is a slit within the rock, and no surface of it.
const SLIT: f64 = 1e-2;

/// What becomes of a cell of the grid.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Active,
    /// The cell has no thickness and lies between active cells that touch. The mesh keeps it as a slice of the upper
    /// one.
    Bridge,
    Absent,
}

/// The states of the cells of a grid that has the deck's layers, and one more for each gap between two of them.
pub(super) struct Activity {
    grid: [usize; 3],
    states: Vec<State>,
    /// The deck's layer for each layer. That of a gap is the one above it.
    pub deck_layers: Vec<usize>,
    /// The mean thickness of the active cells.
    pub mean_thickness: f64,
    /// Whether some corner was moved out of an overlap.
    pub had_overlaps: bool,
    /// The cells that have a slit above them, and those that have one below.
    pub beside_slits: [BTreeSet<[usize; 3]>; 2],
}

impl Activity {
    /// Finds the state of each cell, removes overlaps from the `corners`, and adds the layers of the gaps to them.
    /// The deck's unit of length is so many `metres`.
    pub fn new(deck: &mut Deck, corners: &mut Corners, metres: f64) -> Result<Self, String> {
        let grid = corners.grid;
        let states = with_pore_volume(deck, grid);
        let mut activity = Self {
            grid,
            states,
            deck_layers: (0..grid[2]).collect(),
            mean_thickness: 0.0,
            had_overlaps: false,
            beside_slits: Default::default(),
        };
        let active = indices(grid).filter(|&at| activity.is_active(at));
        let thicknesses = active.flat_map(|at| corners.spans(at, at));
        activity.mean_thickness =
            mean(thicknesses).ok_or("no cell of the deck is active and has pore volume")?;
        if activity.mean_thickness <= 0.0 {
            return Err("the cells have no thickness, or a negative one; depths must grow with k".into());
        }
        let overlapping = activity.remove_overlaps(corners);
        activity.had_overlaps = overlapping > 0;
        let dropped = activity.drop_pinched(corners);
        if !activity.states.contains(&State::Active) {
            return Err("no active cell of the deck has any thickness".into());
        }
        activity.insert_gap_layers(corners, activity.touching().max(deck.widest_crossed_gap * metres));
        let bridged = activity.bridge_pinched(corners);
        activity.beside_slits = activity.find_slits(corners);
        let [gaps, enclosed] = activity.count_enclosed();
        let tellings = [
            (
                overlapping,
                "columns have cells that overlap or are upside down; the lower corners are moved down",
            ),
            (dropped, "active cells have no thickness, and count as pinched out"),
            (
                bridged,
                "pinched-out cells and closed gaps between active cells are kept as thin slices of the cell above, so \
                 stress and flow cross them, as with PINCH",
            ),
            (
                gaps,
                "active cells have a gap below them, which no flow crosses; it is a cavity unless a burden fills it",
            ),
            (
                enclosed,
                "inactive cells lie between active ones above and below; they are cavities unless a burden fills them",
            ),
        ];
        let told = tellings.into_iter().filter(|&(count, _)| count > 0);
        deck.notices.extend(told.map(|(count, what)| format!("{count} {what}")));
        Ok(activity)
    }

    /// A cell may lie outside the grid.
    pub fn state(&self, at: [usize; 3]) -> State {
        let is_inside = (0..3).all(|axis| at[axis] < self.grid[axis]);
        if is_inside { self.states[flat_index(at, self.grid)] } else { State::Absent }
    }

    pub fn is_active(&self, at: [usize; 3]) -> bool {
        self.state(at) == State::Active
    }

    pub fn is_in_mesh(&self, at: [usize; 3]) -> bool {
        self.state(at) != State::Absent
    }

    /// The cells of the mesh, in order.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 3]> {
        indices(self.grid).filter(|&at| self.is_in_mesh(at))
    }

    /// The active cell whose data a cell of the mesh has: itself, or the one that it is a slice of.
    pub fn owner(&self, at @ [i, j, k]: [usize; 3]) -> [usize; 3] {
        (0..=k).rev().map(|k| [i, j, k]).find(|&above| self.is_active(above)).unwrap_or(at)
    }

    /// The number in the deck of a cell's [owner](Self::owner).
    pub fn parent(&self, at: [usize; 3]) -> usize {
        let [i, j, k] = self.owner(at);
        flat_index([i, j, self.deck_layers[k]], self.grid)
    }

    pub fn name(&self, at: [usize; 3]) -> String {
        cell_name(self.parent(at), self.grid)
    }

    /// The distance within which cells touch.
    pub fn touching(&self) -> f64 {
        TOUCHING_METRES.min(TOUCHING_SHARE * self.mean_thickness)
    }

    fn columns(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        indices([self.grid[0], self.grid[1], 1]).map(|[i, j, _]| [i, j])
    }

    fn active_in(&self, [i, j]: [usize; 2]) -> impl Iterator<Item = [usize; 3]> {
        (0..self.grid[2]).map(move |k| [i, j, k]).filter(|&at| self.is_active(at))
    }

    /// Gives the number of columns that had overlaps.
    fn remove_overlaps(&self, corners: &mut Corners) -> usize {
        let changes = self.columns().map(|column| corners.remove_overlaps(self.active_in(column)));
        changes.filter(|&change| change > self.touching()).count()
    }

    fn drop_pinched(&mut self, corners: &Corners) -> usize {
        let mut count = 0;
        for (state, at) in self.states.iter_mut().zip(indices(self.grid)) {
            if *state == State::Active && corners.greatest_thickness(at) < NO_THICKNESS * self.mean_thickness
            {
                *state = State::Absent;
                count += 1;
            }
        }
        count
    }

    /// A gap is like a layer of inactive cells, which pinches out where the gap is closed. Layers whose gaps are
    /// all within `crossed` get none, and are later moved together.
    fn insert_gap_layers(&mut self, corners: &mut Corners, crossed: f64) {
        let is_parted = |upper: [usize; 3], lower: [usize; 3]| {
            self.is_active(upper) && self.is_active(lower) && corners.gap(upper, lower) > crossed
        };
        let has_gap = |k: usize| self.columns().any(|[i, j]| is_parted([i, j, k], [i, j, k + 1]));
        let has_gap: Vec<_> = (0..self.grid[2]).map(has_gap).collect();
        corners.insert_gap_layers(&has_gap);

        let layers = std::mem::take(&mut self.states);
        self.deck_layers.clear();
        for (k, layer) in layers.chunks_exact(self.grid[0] * self.grid[1]).enumerate() {
            self.states.extend(layer);
            self.deck_layers.push(k);
            if has_gap[k] {
                self.states.extend(layer.iter().map(|_| State::Absent));
                self.deck_layers.push(k);
            }
        }
        self.grid = corners.grid;
    }

    fn is_gap_layer(&self, k: usize) -> bool {
        k > 0 && self.deck_layers[k] == self.deck_layers[k - 1]
    }

    /// Active cells that touch across pinched-out layers would have a crack between them.
    fn bridge_pinched(&mut self, corners: &Corners) -> usize {
        let mut count = 0;
        for column @ [i, j] in self.columns() {
            let active: Vec<_> = self.active_in(column).collect();
            for (&upper, &lower) in active.iter().zip(active.iter().skip(1)) {
                if corners.gap(upper, lower) <= self.touching() {
                    let between = upper[2] + 1..lower[2];
                    count += between.len();
                    between.for_each(|k| self.states[flat_index([i, j, k], self.grid)] = State::Bridge);
                }
            }
        }
        count
    }

    fn find_slits(&self, corners: &Corners) -> [BTreeSet<[usize; 3]>; 2] {
        let [mut below_slits, mut above_slits] = [BTreeSet::new(), BTreeSet::new()];
        for column in self.columns() {
            let active: Vec<_> = self.active_in(column).collect();
            for pair in active.windows(2).filter(|pair| pair[1][2] > pair[0][2] + 1) {
                if corners.gap(pair[0], pair[1]) < SLIT * self.mean_thickness {
                    above_slits.insert(pair[0]);
                    below_slits.insert(pair[1]);
                }
            }
        }
        [below_slits, above_slits]
    }

    /// The numbers of gaps and of inactive cells that have active cells above and below.
    fn count_enclosed(&self) -> [usize; 2] {
        let [mut gaps, mut inactive] = [0, 0];
        for column @ [i, j] in self.columns() {
            let layers: Vec<_> = self.active_in(column).map(|at| at[2]).collect();
            for pair in layers.windows(2).filter(|pair| !self.is_in_mesh([i, j, pair[0] + 1])) {
                let count = (pair[0] + 1..pair[1]).filter(|&k| !self.is_gap_layer(k)).count();
                gaps += usize::from(count == 0);
                inactive += count;
            }
        }
        [gaps, inactive]
    }
}

/// As in Eclipse, a cell without pore volume is inactive whatever ACTNUM says.
fn with_pore_volume(deck: &mut Deck, grid: [usize; 3]) -> Vec<State> {
    let mut states = vec![State::Active; grid.iter().product()];
    for name in ["ACTNUM", "PORO", "NTG"] {
        let mut count = 0;
        for (state, &value) in states.iter_mut().zip(deck.arrays.get(name).into_iter().flatten()) {
            if value == 0.0 && *state == State::Active {
                *state = State::Absent;
                count += 1;
            }
        }
        if count > 0 && name != "ACTNUM" {
            deck.notices.push(format!("{count} cells are inactive because their {name} is 0"));
        }
    }
    states
}
