//! Gives each cell its permeability, from the law and a state.

mod corners;
mod law;
mod path;

use poroform::AnySpace;

pub use law::{CellLaw, NotFinite};

use super::medium::Medium;
use super::present::Present;
use crate::keys::Averaging;
use crate::problem::{Alteration, Problem};
use corners::Corners;
use law::Factor;
use path::{PathMeans, Paths};
use poroform_kit::{Error, Result};

/// The cellwise means of a state, or of a change of it.
pub struct CellMeans {
    /// Volumetric.
    pub strain: Vec<f64>,
    /// Zero in the copies of other ranks' cells.
    pub pressure: Vec<f64>,
}

/// Cellwise multiples of k₀, or changes of them.
pub struct Laws {
    pub cells: Vec<f64>,
    /// Between each cell and its drained facets.
    pub drains: Vec<f64>,
}

impl Laws {
    fn alike(cells: Vec<f64>) -> Self {
        Self { drains: cells.clone(), cells }
    }

    fn synchronized(mut self, medium: &Medium) -> Self {
        medium.cells.space.synchronize(&mut self.cells);
        medium.cells.space.synchronize(&mut self.drains);
        self
    }

    fn put_into(self, now: &mut Present) {
        now.alter(self.cells, self.drains);
    }
}

pub struct Permeability {
    alteration: Alteration,
    /// Cellwise.
    cells: Vec<CellLaw>,
    /// Cellwise: the strain at which permeability is k₀.
    reference: Vec<f64>,
    paths: Paths,
    derivative: Derivative,
}

/// How the law that was last set follows the state.
enum Derivative {
    /// The cellwise law at the mean strain.
    Cell(Vec<Factor>),
    Path(PathMeans),
}

impl Permeability {
    pub fn new(problem: &Problem, medium: &Medium, pressure: &AnySpace) -> Result<Option<Self>> {
        let Some(alteration) = problem.alteration.clone() else { return Ok(None) };
        let mut by_slot: Vec<_> = (0..medium.cells.slots.len()).collect();
        by_slot.sort_unstable_by_key(|&cell| medium.cells.slots[cell]);
        Ok(Some(Self {
            cells: by_slot.into_iter().map(|cell| CellLaw::new(problem, &alteration, cell)).collect(),
            reference: vec![0.0; medium.cells.slots.len()],
            paths: Paths::new(problem, medium, Corners::new(problem, medium, pressure)?),
            derivative: Derivative::Cell(Vec::new()),
            alteration,
        }))
    }

    /// Takes the strain at which permeability is k₀, and the initial pressure with its cellwise means.
    pub fn start_from(&mut self, reference: Vec<f64>, pressure: Vec<f64>, means: Vec<f64>) {
        self.reference = reference;
        self.paths.start_from(pressure, means);
    }

    pub fn follows_paths(&self) -> bool {
        self.alteration.averaging == Averaging::Path
    }

    /// The strain that the law takes in a cell.
    pub fn strain(&self, state: &CellMeans, slot: usize) -> f64 {
        state.strain[slot] - self.reference[slot]
    }

    /// Sets the present laws for a state, of which `pressure` has the unknowns.
    pub fn follow(
        &mut self,
        state: &CellMeans,
        pressure: &[f64],
        medium: &Medium,
        now: &mut Present,
    ) -> Result<()> {
        // The drains do not act before the first step.
        if !self.follows_paths() || now.interval.end == 0.0 {
            return self.follow_strain(&state.strain, medium, now);
        }
        let means = PathMeans::new(self, medium, now.interval.end, state, pressure)?;
        means.laws(&self.paths).synchronized(medium).put_into(now);
        self.derivative = Derivative::Path(means);
        Ok(())
    }

    fn follow_strain(&mut self, strain: &[f64], medium: &Medium, now: &mut Present) -> Result<()> {
        let factors = self.at_means(strain, medium)?;
        Laws::alike(factors.iter().map(|factor| factor.value).collect()).put_into(now);
        self.derivative = Derivative::Cell(factors);
        Ok(())
    }

    fn at_means(&self, strain: &[f64], medium: &Medium) -> Result<Vec<Factor>> {
        let at_mean = |(slot, cell): (usize, &CellLaw)| {
            let factor = cell.at(&self.alteration.law, strain[slot] - self.reference[slot]);
            factor.map_err(|fault| self.blame(fault, medium, slot))
        };
        self.cells.iter().enumerate().map(at_mean).collect()
    }

    fn blame(&self, fault: NotFinite, medium: &Medium, slot: usize) -> Error {
        let mesh = medium.mesh();
        let cell = medium.cells.slots.iter().position(|&other| other == slot).unwrap_or_default();
        fault.in_cell(&self.alteration, mesh.whole_cell(cell), &mesh.centroid(cell)[..mesh.dim()])
    }

    /// The derivative of the laws in the direction of a change of state.
    pub fn law_change(&self, change: &CellMeans, pressure: &[f64], medium: &Medium) -> Laws {
        match &self.derivative {
            Derivative::Cell(factors) => Laws::alike(
                factors.iter().zip(&change.strain).map(|(factor, strain)| factor.slope * strain).collect(),
            ),
            Derivative::Path(means) => means.change(self, change, pressure).synchronized(medium),
        }
    }

    /// What Picard iteration takes from one solve to the next, in numbers of comparable size: cellwise, the
    /// strain over the porosity, or along paths the logarithm of each law.
    pub fn iterate(
        &mut self,
        state: &CellMeans,
        pressure: &[f64],
        medium: &Medium,
        now: &mut Present,
    ) -> Result<Vec<f64>> {
        if self.follows_paths() {
            self.follow(state, pressure, medium, now)?;
            return Ok(now.alteration().iter().chain(now.drain_alteration()).map(|law| law.ln()).collect());
        }
        Ok(state.strain.iter().zip(&self.cells).map(|(strain, cell)| strain / cell.porosity).collect())
    }

    /// Sets the present laws from such numbers, which may have been mixed.
    pub fn take_iterate(&mut self, iterate: &[f64], medium: &Medium, now: &mut Present) -> Result<()> {
        if self.follows_paths() {
            let law = |slot: usize, logarithm: f64| self.cells[slot].bounded(logarithm.exp());
            let count = self.cells.len();
            let cells: Vec<_> = (0..count).map(|slot| law(slot, iterate[slot])).collect();
            let drains = (0..count).map(|slot| law(slot, iterate[count + slot]).min(cells[slot])).collect();
            Laws { cells, drains }.put_into(now);
            return Ok(());
        }
        let strain: Vec<_> = iterate.iter().zip(&self.cells).map(|(x, cell)| x * cell.porosity).collect();
        self.follow_strain(&strain, medium, now)
    }

    /// By what factor averaging along paths would change the permeability that the flow meets in a state.
    pub fn discrepancy(
        &self,
        state: &CellMeans,
        pressure: &[f64],
        medium: &Medium,
        now: &Present,
    ) -> Result<f64> {
        let means = PathMeans::new(self, medium, now.interval.end, state, pressure);
        // A law that is not finite within a cell is certainly not resolved by it.
        let is_finite = medium.mesh().communicator().max(f64::from(means.is_err())) == 0.0;
        Ok(means
            .ok()
            .filter(|_| is_finite)
            .map_or(f64::INFINITY, |means| means.discrepancy(&self.paths, medium, now.alteration())))
    }
}
