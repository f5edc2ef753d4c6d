//! The conduction of heat, by Fourier's law.

use poroform::Matrix;
use poroform_kit::Result;
use poroform_kit::coupled::{At, Interval};

use super::input::{HeatConditions, HeatInput};
use crate::medium::cells::{Cells, Cellwise};
use crate::medium::diffusion::{self, Boundary, Diffusion};
use crate::medium::layer::LayerState;
use crate::medium::sides::Sides;
use crate::medium::{Discretization, Domain, Medium, PRESSURE, geometry, spaces, tensor};
use crate::physics::flow::Flow;

pub struct Conduction {
    pub diffusion: Diffusion,
    pub matrix: Matrix,
    /// What each side conducts for a kelvin across its whole cell, in W/K.
    pub conductances: Vec<f64>,
    /// For each side: whether it conducts to another cell, and whether its temperature is given.
    pub joins: Vec<bool>,
    pub is_held: Vec<bool>,
    /// During the present step, in W/m³.
    source: Cellwise,
}

impl Conduction {
    pub fn new(
        Domain { medium, cells, .. }: &Domain,
        (heat, phase): (&HeatInput, usize),
        sides: &Sides,
    ) -> Result<Self> {
        let mesh = &medium.mesh;
        let HeatConditions { held, outflows, .. } = &heat.conditions[phase];
        let [held, outflows] = [held, outflows].map(|conditions| medium.conditions_in(phase, conditions));
        let boundary =
            Boundary { may_change: heat.conditions.len() > 1, ..Boundary::new(mesh, held, outflows, 1.0) };
        let open = mesh
            .facets_where(|facet| medium.joins_cells(phase, facet) && !boundary.held_facets.contains(facet));
        let conductivity =
            |cell: usize| if medium.has(phase, cell) { heat.conductivity[cell] } else { Default::default() };
        let conductivities = Vec::from_iter((0..mesh.cell_count()).map(conductivity));
        // A user's penalty is checked only for the fluid.
        let automatic = Discretization { penalty: None, ..medium.discretization.clone() };
        let joins = sides.which(|facet| open.contains(facet));
        let is_held = sides.which(|facet| boundary.held_facets.contains(facet));
        let conductor = diffusion::conductor(cells, &conductivities, &automatic, open)?;
        let material = |cell: usize| (heat.conductivity[cell], heat.capacity[cell]);
        let space = spaces::scalar(mesh, &automatic)?;
        let diffusion = Diffusion::new((space, cells, medium), conductor, boundary, material)?;
        let mut matrix = Matrix::default();
        diffusion.assemble(&mut matrix)?;
        let conductances = conductances(medium, heat, cells, sides);
        Ok(Self { diffusion, matrix, conductances, joins, is_held, source: cells.space.zero() })
    }

    /// Collective. Takes the layers of a stage, and tells whether that has changed the matrix.
    pub fn begin_layer(&mut self, heat: &HeatInput, at: &At) -> Result<bool> {
        if !self.diffusion.has_layer() {
            return Ok(false);
        }
        let Diffusion { cells, boundary, .. } = &self.diffusion;
        let mut carried = vec![0.0; cells.slots.len()];
        for flux in Flow::of(at).darcy.diffusion.boundary_fluxes(at.interval(), at.values(PRESSURE))? {
            if flux.facet.is_some_and(|facet| boundary.held_facets.contains(facet)) {
                carried[cells.slots[flux.cell]] += heat.fluid_capacity * flux.value.abs();
            }
        }
        cells.space.synchronize(&mut carried);
        let has_changed =
            self.diffusion.begin_layer(at, |slot| LayerState { carried: carried[slot], yielding: 1.0 });
        if has_changed {
            self.diffusion.assemble(&mut self.matrix)?;
        }
        Ok(has_changed)
    }

    /// Takes the data of a step. Returns what they take from each row, in W.
    pub fn begin(&mut self, source: Cellwise, step: Interval) -> Result<Vec<f64>> {
        self.source = source;
        let mut rows = vec![0.0; self.matrix.shape()[1]];
        self.diffusion.add_residual(step, &rows.clone(), &self.source, &mut rows).map(|()| rows)
    }

    /// Collective. What leaves through each side, in W.
    pub fn outflows(&self, step: Interval, sides: &Sides, temperature: &[f64]) -> Result<Vec<f64>> {
        Ok(sides.outflows(&self.diffusion.cells, &self.diffusion.fluxes(step, temperature)?, &self.joins))
    }

    /// Collective. What would leave through each side if there were no layers, and facets with a given temperature had
    /// that of this field.
    pub fn unforced_outflows(
        &mut self,
        step: Interval,
        sides: &Sides,
        temperature: &[f64],
    ) -> Result<Vec<f64>> {
        let mut layer = [(); 2].map(|()| self.diffusion.cells.space.zero());
        let mut penalty = self.diffusion.cells.space.zero();
        self.exchange_layer(&mut layer);
        let outflows = self.outflows(step, sides, temperature);
        std::mem::swap(&mut self.diffusion.conductor.penalty, &mut penalty);
        let without_penalty = self.outflows(step, sides, temperature);
        self.diffusion.conductor.penalty = penalty;
        self.exchange_layer(&mut layer);
        let pairs = outflows?.into_iter().zip(without_penalty?).zip(&self.is_held);
        Ok(pairs.map(|((with, without), &is_held)| if is_held { without } else { with }).collect())
    }

    fn exchange_layer(&mut self, [stiffness, recall]: &mut [Cellwise; 2]) {
        std::mem::swap(&mut self.diffusion.conductor.layer_stiffness, stiffness);
        std::mem::swap(&mut self.diffusion.conductor.layer_recall, recall);
    }

    /// What the source adds to each of this rank's cells, in W.
    pub fn sources(&self) -> Vec<f64> {
        let volumes = self.diffusion.cells.volume.values();
        self.source.values().iter().zip(volumes).map(|(source, volume)| source * volume).collect()
    }

    /// What the source adds to each cell, less some outflows through its sides.
    pub fn gains(&self, sides: &Sides, outflows: &[f64]) -> Vec<f64> {
        let net = |(slot, source): (usize, f64)| source - outflows[sides.of(slot)].iter().sum::<f64>();
        self.sources().into_iter().enumerate().map(net).collect()
    }
}

fn conductances(medium: &Medium, heat: &HeatInput, cells: &Cells, sides: &Sides) -> Vec<f64> {
    let mesh = &medium.mesh;
    let mut conductances = vec![0.0; sides.count()];
    for (cell, &slot) in cells.slots.iter().enumerate() {
        let circumference = geometry::volume(mesh, cell, medium.is_axisymmetric) / mesh.cell_volume(cell);
        for (side, facet) in sides.of(slot).zip(mesh.cell_facets(cell)) {
            let normal = mesh.facet_normal(facet);
            let area = mesh.facet_area(facet);
            let height = mesh.cell_volume(cell) / area;
            conductances[side] =
                tensor::between(normal, &heat.conductivity[cell], normal) * circumference * area / height;
        }
    }
    conductances
}
