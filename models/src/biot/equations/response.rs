//! How the permeability and the wells respond to a state: all that makes a step nonlinear.

use super::alteration::{CellMeans, Permeability};
use super::wells::{Draw, Reading, Surroundings};
use super::{Equations, Slopes};
use crate::problem::Control;
use poroform_kit::Result;

impl Equations {
    /// Gives a well a control in place of that of the case, or none. Tells whether the matrix needs more of it now.
    pub fn control_well(&mut self, well: usize, control: Option<Control>) -> bool {
        self.wells.override_control(well, control)
    }

    /// Gives each well the control of the present step that suits a state.
    pub fn control_wells(&mut self, unknowns: &[f64]) -> Result<()> {
        let around = self.surroundings(unknowns);
        self.wells.set(&self.problem, self.now.interval, &around)
    }

    /// Changes the control of the wells that a state takes beyond a limit. Tells whether there were any.
    pub fn review_wells(&mut self, unknowns: &[f64]) -> Result<bool> {
        if !self.wells.has_choices() {
            return Ok(false);
        }
        let around = self.surroundings(unknowns);
        self.wells.review(&around, self.problem.solver.tolerance.max(1e-12))
    }

    pub fn well_readings(&self, unknowns: &[f64]) -> Vec<Reading> {
        self.wells.readings(&self.surroundings(unknowns))
    }

    pub(super) fn well_draws(&self, unknowns: &[f64]) -> Vec<Draw> {
        self.wells.draws(&self.surroundings(unknowns))
    }

    fn surroundings(&self, unknowns: &[f64]) -> Surroundings {
        if self.wells.is_empty() {
            return Surroundings::default();
        }
        self.wells.surroundings(&self.cell_means(unknowns), self.permeability.as_ref())
    }

    /// Those that the permeability and the wells depend on. The others are left empty.
    fn cell_means(&self, unknowns: &[f64]) -> CellMeans {
        let has_paths = self.permeability.as_ref().is_some_and(Permeability::follows_paths);
        let needs_pressure = has_paths || !self.wells.is_empty();
        CellMeans {
            strain: if self.permeability.is_some() { self.strain(unknowns) } else { Vec::new() },
            pressure: if needs_pressure { self.cell_pressures(unknowns) } else { Vec::new() },
        }
    }

    /// Takes the strain at which permeability is k₀, and unknowns with the initial pressure.
    pub fn start_alteration(&mut self, reference_strain: Vec<f64>, initial: &[f64]) {
        let means = self.cell_pressures(initial);
        let pressure = self.split(initial).pressure;
        if let Some(permeability) = &mut self.permeability {
            permeability.start_from(reference_strain, pressure.to_vec(), means);
        }
    }

    /// Gives the cells, and the rock at each bore, the permeability of a state.
    pub fn alter(&mut self, unknowns: &[f64]) -> Result<()> {
        let means = self.cell_means(unknowns);
        let pressure = self.split(unknowns).pressure;
        let Some(permeability) = &mut self.permeability else { return Ok(()) };
        permeability.follow(&means, pressure, &self.medium, &mut self.now)?;
        self.wells.follow(&self.wells.surroundings(&means, Some(permeability)))
    }

    /// All that Picard iteration takes from a state to the next solve, in numbers that can be mixed.
    pub fn iterate(&mut self, unknowns: &[f64]) -> Result<Vec<f64>> {
        let means = self.cell_means(unknowns);
        let pressure = self.split(unknowns).pressure;
        let Some(permeability) = &mut self.permeability else { return Ok(Vec::new()) };
        let cells = permeability.iterate(&means, pressure, &self.medium, &mut self.now)?;
        self.wells.follow(&self.wells.surroundings(&means, Some(permeability)))?;
        Ok([cells, self.wells.iterate()].concat())
    }

    pub fn take_iterate(&mut self, iterate: &[f64]) -> Result<()> {
        let Some(permeability) = &mut self.permeability else { return Ok(()) };
        let (cells, wells) = iterate.split_at(iterate.len() - self.wells.inlet_count());
        self.wells.take_iterate(wells);
        permeability.take_iterate(cells, &self.medium, &mut self.now)
    }

    /// By what factor averaging along paths would change the permeability that the flow meets in a state.
    pub fn unresolved_factor(&self, unknowns: &[f64]) -> Result<f64> {
        let Some(permeability) = &self.permeability else { return Ok(1.0) };
        let means = CellMeans { strain: self.strain(unknowns), pressure: self.cell_pressures(unknowns) };
        permeability.discrepancy(&means, self.split(unknowns).pressure, &self.medium, &self.now)
    }

    pub fn is_assembled(&self) -> bool {
        self.conduction.shape() != [0; 2]
    }

    /// Assembles `conduction` at the present permeability.
    pub fn assemble(&mut self) -> Result<()> {
        self.wells.put_in_matrix(&mut self.now.productivity);
        self.forms.conduction(&self.medium.flow, &self.now, &mut self.conduction)
    }

    /// Adds to the flow rows of a product with [`Self::system`] what its matrices leave out: the pressure in
    /// the bores, and with Newton's `slopes` the change of permeability.
    pub fn complete_product(&self, size: f64, slopes: Option<&Slopes>, change: &[f64], flow: &mut [f64]) {
        let altering = self.permeability.as_ref().filter(|_| slopes.is_some());
        let means = match altering {
            Some(_) => self.cell_means(change),
            None if self.wells.are_in_matrix() => return,
            None => CellMeans { strain: Vec::new(), pressure: self.cell_pressures(change) },
        };
        if let Some((permeability, slopes)) = altering.zip(slopes) {
            let laws = permeability.law_change(&means, self.split(change).pressure, &self.medium);
            let [cells, drains] = [laws.cells, laws.drains].map(|change| self.now.over_viscosity(&change));
            slopes.inside.add_product(-size, &cells, flow);
            slopes.drains.iter().for_each(|slope| slope.add_product(-size, &drains, flow));
        }
        if !self.wells.are_in_matrix() {
            let sinks = self.wells.sinks_beyond_matrix(&means.pressure, altering.map(|_| &means.strain[..]));
            self.mechanics.well_sinks.add_product(-size, &sinks, flow);
        }
    }

    /// The cellwise volumes per second that wells take.
    pub(super) fn well_sinks(&self, unknowns: &[f64]) -> Vec<f64> {
        self.wells.sinks(&self.surroundings(unknowns), self.medium.cells.slots.len())
    }
}
