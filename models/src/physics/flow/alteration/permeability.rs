//! Gives each cell its permeability from the law and a state, and tells how the flow follows that.

use std::sync::Arc;

use poroform::{Matrix, Operator};
use poroform_kit::Result;
use poroform_kit::coupled::{At, Start, add_scaled};

use super::cells::{CellLaws, CellMeans, Ratios};
use super::corners::Corners;
use super::input::Alteration;
use super::law::Factor;
use super::path::{PathMeans, Paths};
use crate::medium::diffusion::Boundary;
use crate::medium::{DISPLACEMENT, Domain, INITIAL_MEAN_STRESS, MEAN_STRESS, PLASTIC_STRAIN, PRESSURE};
use crate::physics::flow::keys::{Averaging, StrainFrom};

pub struct Permeability {
    laws: CellLaws,
    /// Cellwise: the strain at which permeability is k₀.
    pub reference_strain: Vec<f64>,
    paths: Paths,
    derivative: Derivative,
}

/// How the ratios that were last given follow the state.
enum Derivative {
    /// The cellwise law at the mean strain.
    Cell(Vec<Factor>),
    Path(PathMeans),
}

impl Permeability {
    pub fn new(alteration: Alteration, domain: &Arc<Domain>, boundary: &Boundary) -> Result<Self> {
        Ok(Self {
            laws: CellLaws::new(alteration, domain, 0),
            reference_strain: vec![0.0; domain.cells.slots.len()],
            paths: Paths::new(domain, Corners::new(domain, boundary)?, 0),
            derivative: Derivative::Cell(Vec::new()),
        })
    }

    /// Takes the cells and the drains of another phase.
    pub fn enter(&mut self, at: &At, phase: usize, boundary: &Boundary) -> Result<()> {
        let domain = &self.laws.domain.clone();
        let mut laws = CellLaws::new(self.laws.alteration.clone(), domain, phase);
        laws.cells
            .iter_mut()
            .zip(&self.laws.cells)
            .for_each(|(new, old)| new.circumstances = old.circumstances);
        self.laws = laws;
        self.paths = Paths::new(domain, Corners::new(domain, boundary)?, phase);
        self.start(at, Start::Resumed);
        Ok(())
    }

    /// Collective. Counts the strain of some cells from the present state.
    pub fn count_from(&mut self, at: &At, cells: impl Iterator<Item = usize>) {
        let domain = &self.laws.domain;
        let strains = domain.cell_strains(at.values(DISPLACEMENT));
        cells
            .map(|cell| domain.cells.slots[cell])
            .for_each(|slot| self.reference_strain[slot] = strains[slot]);
    }

    pub fn follows_stress(&self) -> bool {
        self.laws.alteration.law.follows_stress()
    }

    /// Each of the [circumstances](super::CellLaw::circumstances), cellwise.
    pub fn circumstances(&self) -> [Vec<f64>; 3] {
        [0, 1, 2].map(|index| self.laws.cells.iter().map(|cell| cell.circumstances[index]).collect())
    }

    /// Collective. Takes the stress and the plastic strain that another physics offers.
    fn follow_stress(&mut self, at: &At) {
        let strains = self.strains(at);
        let offered = [MEAN_STRESS, INITIAL_MEAN_STRESS, PLASTIC_STRAIN].map(|name| at.offered(name));
        for (slot, cell) in self.laws.cells.iter_mut().enumerate() {
            cell.circumstances = offered.map(|field| field.map_or(0.0, |field| field.values()[slot]));
            cell.circumstances[0] -= cell.bulk_modulus * strains[slot];
        }
    }

    pub fn follows_paths(&self) -> bool {
        self.laws.alteration.averaging == Averaging::Path
    }

    /// Takes the state at t = 0. A resumed run keeps its reference strain.
    pub fn start(&mut self, at: &At, start: Start) {
        let domain = &self.laws.domain;
        if start != Start::Resumed && self.laws.alteration.strain_from == StrainFrom::Initial {
            self.reference_strain = domain.cell_strains(at.initial(DISPLACEMENT));
        }
        self.paths.start_from(at.initial(PRESSURE).to_vec(), domain.cell_pressures(at.initial(PRESSURE)));
    }

    /// Collective. The strain that the law takes in each cell.
    fn strains(&self, at: &At) -> Vec<f64> {
        let mut strains = self.laws.domain.cell_strains(at.values(DISPLACEMENT));
        add_scaled(&mut strains, -1.0, &self.reference_strain);
        strains
    }

    fn path_means(&self, at: &At) -> Result<PathMeans> {
        let pressure = at.values(PRESSURE);
        let means =
            CellMeans { strain: self.strains(at), pressure: self.laws.domain.cell_pressures(pressure) };
        PathMeans::new(&self.laws, &self.paths, at.interval().end, &means, pressure)
    }

    /// Collective. The ratios of a state.
    pub fn follow(&mut self, at: &At) -> Result<Ratios> {
        if self.follows_stress() {
            self.follow_stress(at);
        }
        // The drains do not act before the first step.
        if !self.follows_paths() || at.interval().end == 0.0 {
            return self.follow_strains(&self.strains(at));
        }
        let means = self.path_means(at)?;
        let ratios = self.laws.synchronized(means.ratios(&self.paths));
        self.derivative = Derivative::Path(means);
        Ok(ratios)
    }

    /// Collective. Cellwise, what a thin layer yields as a multiple of one with its mean permeability throughout. Rock that
    /// closes loses its pressure in a skin and drains little behind that, and rock that opens drains up to a sharp front.
    pub fn layer_yields(&self, ratios: &Ratios) -> Vec<f64> {
        let Derivative::Path(means) = &self.derivative else { return vec![1.0; ratios.drains.len()] };
        // A fit to the similarity solutions of exponential laws.
        let fitted = |(layer, cell): (&f64, &Factor)| 3.0 * layer / (cell.value + 2.0 * layer);
        let mut yields = Vec::from_iter(ratios.drains.iter().zip(&means.at_means).map(fitted));
        self.laws.domain.cells.space.synchronize(&mut yields);
        yields
    }

    fn follow_strains(&mut self, strains: &[f64]) -> Result<Ratios> {
        let factors = self.laws.at(strains)?;
        let ratios = Ratios::alike(factors.iter().map(|factor| factor.value).collect());
        self.derivative = Derivative::Cell(factors);
        Ok(ratios)
    }

    /// What Picard iteration takes from one solve to the next: cellwise, the strain over the porosity, or along paths
    /// the logarithm of each ratio.
    pub fn lagged(&mut self, at: &At) -> Result<Vec<f64>> {
        if self.follows_paths() {
            let Ratios { cells, drains } = self.follow(at)?;
            return Ok(cells.iter().chain(&drains).map(|ratio| ratio.ln()).collect());
        } else if self.follows_stress() {
            self.follow_stress(at);
        }
        Ok(self
            .strains(at)
            .iter()
            .zip(&self.laws.cells)
            .map(|(strain, cell)| strain / cell.porosity)
            .collect())
    }

    /// The ratios of such numbers, which may have been mixed.
    pub fn lag(&mut self, numbers: &[f64]) -> Result<Ratios> {
        let laws = &self.laws.cells;
        if !self.follows_paths() {
            return self.follow_strains(&Vec::from_iter(
                numbers.iter().zip(laws).map(|(x, cell)| x * cell.porosity),
            ));
        }
        let ratio = |slot: usize, logarithm: f64| laws[slot].bounded(logarithm.exp());
        let count = laws.len();
        let cells: Vec<_> = (0..count).map(|slot| ratio(slot, numbers[slot])).collect();
        let drains = (0..count).map(|slot| ratio(slot, numbers[count + slot]).min(cells[slot])).collect();
        Ok(Ratios { cells, drains })
    }

    /// Collective. By what factor averaging along paths would change the `ratios` that the flow meets in a state.
    pub fn discrepancy(&self, at: &At, ratios: &[f64]) -> f64 {
        let means = self.path_means(at);
        // A law that is not finite within a cell is certainly not resolved by it.
        let is_finite = at.ranks().max(f64::from(means.is_err())) == 0.0;
        let means = means.ok().filter(|_| is_finite);
        means.map_or(f64::INFINITY, |means| means.discrepancy(&self.paths, &self.laws.domain, ratios))
    }
}

/// How the flow follows displacement and pressure by way of the permeability.
pub struct Linearization<'a> {
    pub permeability: &'a Permeability,
    /// The derivative of the flow by each cell's factor, and for each drain by its boundary factor.
    pub by_factor: &'a Matrix,
    pub by_boundary_factor: &'a [Matrix],
    pub viscosity_ratio: &'a [f64],
}

impl Linearization<'_> {
    fn over_viscosity(&self, ratios: &mut Ratios) {
        for values in [&mut ratios.cells, &mut ratios.drains] {
            values.iter_mut().zip(self.viscosity_ratio).for_each(|(value, viscosity)| *value /= viscosity);
        }
    }
}

impl Operator for Linearization<'_> {
    fn shape(&self) -> [usize; 2] {
        let [displacements, pressures] = self.permeability.laws.domain.spaces.counts();
        [pressures, displacements + pressures]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        let Permeability { laws, paths, derivative, .. } = self.permeability;
        let (displacement, pressure) = x.split_at(x.len() - y.len());
        let strain = laws.domain.cell_strains(displacement);
        let mut changes = match derivative {
            Derivative::Cell(factors) => Ratios::alike(
                factors.iter().zip(strain).map(|(factor, strain)| factor.slope * strain).collect(),
            ),
            Derivative::Path(means) => {
                let change = CellMeans { strain, pressure: laws.domain.cell_pressures(pressure) };
                laws.synchronized(means.change(laws, paths, &change, pressure))
            }
        };
        self.over_viscosity(&mut changes);
        self.by_factor.add_product(scale, &changes.cells, y);
        self.by_boundary_factor.iter().for_each(|matrix| matrix.add_product(scale, &changes.drains, y));
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> poroform::Result<()> {
        let Permeability { laws, paths, derivative, .. } = self.permeability;
        let (displacement, pressure) = y.split_at_mut(y.len() - x.len());
        let mut weights = Ratios::alike(vec![0.0; laws.cells.len()]);
        self.by_factor.add_transposed_product(scale, x, &mut weights.cells)?;
        for matrix in self.by_boundary_factor {
            matrix.add_transposed_product(scale, x, &mut weights.drains)?;
        }
        self.over_viscosity(&mut weights);
        let strain = match derivative {
            Derivative::Cell(factors) => {
                let of_cell = |(slot, factor): (usize, &Factor)| {
                    factor.slope * (weights.cells[slot] + weights.drains[slot])
                };
                factors.iter().enumerate().map(of_cell).collect()
            }
            Derivative::Path(means) => {
                let means = means.transposed(laws, paths, weights, pressure);
                laws.domain.mean_pressure.add_transposed_product(1.0, &means.pressure, pressure)?;
                means.strain
            }
        };
        laws.domain.mean_strain.add_transposed_product(1.0, &strain, displacement)
    }
}
