//! What a temperature does to the other physics: it expands rock and fluid, and changes the viscosity.

use poroform::{Dynamic, ErrorKind, Field};
use poroform_kit::coupled::At;
use poroform_kit::{Error, Result};

use super::equation::{HeatEquation, TEMPERATURE};
use super::forms::carried::{self, Expansion};
use super::span::Span;
use crate::medium::Medium;
use crate::medium::cells::Cellwise;

pub struct Feedback {
    expansion: Expansion,
    /// Each is None unless the case has its cause.
    pub free_strain: Option<Field<Dynamic>>,
    pub viscosity_ratio: Option<Cellwise>,
    /// The fluid that warming drives out in a second: for each row of the pressure, and for each cell.
    pub released: Vec<f64>,
    pub released_by_cells: Vec<f64>,
}

impl Feedback {
    pub fn new(HeatEquation { domain, input, .. }: &HeatEquation) -> Self {
        let (cells, rock) = (&domain.cells.space, &domain.medium.rock);
        let expansion = Expansion {
            porosity: cells.per_cell(|cell| rock.porosity[cell]),
            biot_coefficient: cells.per_cell(|cell| rock.biot_coefficient[cell]),
            rock_expansion: cells.per_cell(|cell| input.expansion[cell]),
            fluid_expansion: input.fluid_expansion,
        };
        Self {
            expansion,
            free_strain: None,
            viscosity_ratio: None,
            released: Vec::new(),
            released_by_cells: Vec::new(),
        }
    }

    /// Collective. About the pressure that a kelvin causes in rock which is held.
    pub fn pressure_per_kelvin(HeatEquation { domain, input, .. }: &HeatEquation) -> f64 {
        let Medium { rock, .. } = &domain.medium;
        let stresses =
            domain.cells.space.per_cell(|cell| 3.0 * rock.bulk_modulus[cell] * input.expansion[cell]);
        domain.cells.mean(stresses.values()).abs()
    }

    /// Collective. Gives the rock the strain of a temperature.
    pub fn expand(&mut self, heat: &HeatEquation, at: &At) -> Result<()> {
        if heat.input.does_rock_expand {
            let temperature = &heat.since_start(at.values(TEMPERATURE))?;
            let strain = carried::free_strain { space: &heat.nodal, expansion: &self.expansion, temperature };
            self.free_strain = Some(strain.evaluate()?);
        }
        Ok(())
    }

    /// Collective. Finds the fluid that the rate of a temperature drives out.
    pub fn release(&mut self, heat: &HeatEquation, at: &At) -> Result<()> {
        let (test, geometry) = (&heat.nodal, &heat.domain.cells.geometry);
        let temperature = &test.field(heat.at_nodes(&at.rates(TEMPERATURE)))?;
        let mut released =
            carried::released { test, geometry, expansion: &self.expansion, temperature }.assemble()?;
        self.released_by_cells = heat.nodes.sums(&released);
        test.synchronize(&mut released);
        self.released = heat.of_pressure.rows(&released);
        Ok(())
    }

    /// Collective. Gives each cell the viscosity of its mean temperature. An iterate may stray where the law fails, so
    /// the temperatures are kept within a `trusted` range.
    pub fn set_viscosity(&mut self, heat: &HeatEquation, at: &At, trusted: Span) -> Result<()> {
        let Some(law) = &heat.input.viscosity else { return Ok(()) };
        let of_mean = |mean: f64| Ok(law.at(trusted.nearest(mean))? / heat.domain.medium.fluid.viscosity);
        let ratios: Result<_, String> = heat.means(at.values(TEMPERATURE)).into_iter().map(of_mean).collect();
        let refuse = |cause| Error::new(ErrorKind::NotConverged, format!("fluid.viscosity fails: {cause}"));
        self.viscosity_ratio =
            Some(heat.domain.cells.space.field(Error::agree(at.ranks(), ratios.map_err(refuse))?)?);
        Ok(())
    }
}
