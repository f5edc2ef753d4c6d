//! The conduction of heat, which is Darcy's law with other coefficients, and so takes the forms of flow.

use poroform::{Matrix, Space};
use poroform_kit::Result;

use crate::biot::equations::cells::Cells;
use crate::biot::equations::discrete::Discrete;
use crate::biot::equations::medium::{Flow, from_both_sides};
use crate::biot::equations::penalty::stabilities;
use crate::biot::equations::present::{Interval, Present};
use crate::biot::equations::sides::Sides;
use crate::biot::equations::{spaces, tensor};
use crate::problem::{Discretization, Heat, Problem, geometry};

pub struct Conduction {
    /// Their pressure is the temperature.
    pub forms: Box<dyn Discrete>,
    pub flow: Flow,
    pub now: Present,
    pub matrix: Matrix,
    /// What each side conducts for a kelvin across its whole cell, in W/K.
    pub conductances: Vec<f64>,
    /// For each side: whether it conducts to another cell, and whether its temperature is given.
    pub joins: Vec<bool>,
    pub is_held: Vec<bool>,
}

impl Conduction {
    pub fn new(problem: &Problem, heat: &Heat, cells: &Cells, sides: &Sides) -> Result<Self> {
        let forms = spaces::for_temperature(problem)?;
        let flow = as_flow(problem, heat, cells)?;
        let now = Present::new(cells);
        let mut matrix = Matrix::default();
        forms.conduction(&flow, &now, &mut matrix)?;
        Ok(Self {
            conductances: conductances(problem, heat, cells, sides),
            joins: sides.which(|facet| flow.joins(facet)),
            is_held: sides.which(|facet| flow.drained.contains(facet)),
            forms,
            flow,
            now,
            matrix,
        })
    }

    /// Takes the data of a step. Returns the heat that they add to each row, in W.
    pub fn begin_step(&mut self, heat: &Heat, cells: &Cells, step: Interval) -> Result<Vec<f64>> {
        let source = heat.source.during(step.start, step.end);
        self.now.interval = step;
        self.now.source = cells.space.per_cell(|cell| source[cell]);
        let zero = vec![0.0; self.matrix.shape()[1]];
        Ok(self.forms.flow(&self.flow, &self.now, &zero)?.into_iter().map(|lost| -lost).collect())
    }

    /// Collective. What leaves through each side, in W.
    pub fn outflows(&self, cells: &Cells, sides: &Sides, temperature: &[f64]) -> Result<Vec<f64>> {
        let shares = self.forms.facet_outflows(&self.flow, &self.now, temperature, temperature)?;
        Ok(sides.outflows(cells, &shares, &self.joins))
    }

    /// Collective. The same as if facets with a given temperature had that of this field.
    pub fn unforced_outflows(
        &mut self,
        cells: &Cells,
        sides: &Sides,
        temperature: &[f64],
    ) -> Result<Vec<f64>> {
        let mut outflows = self.outflows(cells, sides, temperature)?;
        let stability = std::mem::replace(&mut self.flow.stability, cells.space.zero());
        let without_penalty = self.outflows(cells, sides, temperature);
        self.flow.stability = stability;
        for (side, outflow) in
            without_penalty?.into_iter().enumerate().filter(|&(side, _)| self.is_held[side])
        {
            outflows[side] = outflow;
        }
        Ok(outflows)
    }

    /// What the source adds to each of this rank's cells, in W.
    pub fn sources(&self, cells: &Cells) -> Vec<f64> {
        self.now
            .source
            .values()
            .iter()
            .zip(cells.volume.values())
            .map(|(source, volume)| source * volume)
            .collect()
    }

    /// The same less some outflows.
    pub fn gains(&self, cells: &Cells, sides: &Sides, outflows: &[f64]) -> Vec<f64> {
        let net = |(slot, source): (usize, f64)| source - outflows[sides.of(slot)].iter().sum::<f64>();
        self.sources(cells).into_iter().enumerate().map(net).collect()
    }
}

fn as_flow(problem: &Problem, heat: &Heat, cells: &Cells) -> Result<Flow> {
    let mesh = &problem.mesh;
    let (drains, drained) = from_both_sides(mesh, &heat.held)?;
    // A user's penalty is checked only for the fluid.
    let automatic = Discretization { penalty: None, ..problem.discretization.clone() };
    Ok(Flow {
        density: 1.0,
        viscosity: 1.0,
        head: [0.0; 3],
        size: cells.size.clone(),
        mobility: Space::new(mesh)?.per_cell(|cell| heat.conductivity[cell]),
        solved: cells.cellwise(|_| 1.0),
        stability: stabilities(cells, &heat.conductivity, &automatic)?,
        beta_interior: 0.0,
        beta_boundary: 0.0,
        compliance: cells.space.zero(),
        open: mesh.facets_where(|facet| mesh.facet_cells(facet).1.is_some() && !drained.contains(facet)),
        stabilized: mesh.facets_where(|_| false),
        drains,
        drained,
        outflows: heat.outflows.clone(),
        leaks: Vec::new(),
        leaking: Default::default(),
        perforated: mesh.cells_where(|_| false),
    })
}

fn conductances(problem: &Problem, heat: &Heat, cells: &Cells, sides: &Sides) -> Vec<f64> {
    let mesh = &problem.mesh;
    let mut conductances = vec![0.0; sides.count()];
    for (cell, &slot) in cells.slots.iter().enumerate() {
        let girth = geometry::volume(mesh, cell, problem.is_axisymmetric) / mesh.cell_volume(cell);
        for (side, facet) in sides.of(slot).zip(mesh.cell_facets(cell)) {
            let normal = mesh.facet_normal(facet);
            let area = mesh.facet_area(facet);
            let height = mesh.cell_volume(cell) / area;
            conductances[side] =
                tensor::between(normal, &heat.conductivity[cell], normal) * girth * area / height;
        }
    }
    conductances
}
