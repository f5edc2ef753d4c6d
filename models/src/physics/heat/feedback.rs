//! What a temperature does to the other physics: it expands rock and fluid, and changes the viscosity and the weight.

use poroform::{Dynamic, ErrorKind, Field};
use poroform_kit::coupled::{At, difference};
use poroform_kit::{Error, Result};

use super::equation::{HeatEquation, TEMPERATURE};
use super::flushed::Flushed;
use super::forms::carried::{self, Expansion};
use super::span::Span;
use crate::medium::Medium;
use crate::medium::cells::Cellwise;

pub struct Feedback {
    expansion: Expansion,
    /// Each is None unless the case has its cause.
    pub free_strain: Option<Field<Dynamic>>,
    pub viscosity_ratio: Option<Cellwise>,
    pub bore_viscosity_ratio: Option<Cellwise>,
    pub density_ratio: Option<Cellwise>,
    /// The fluid that warming drives out in a second: for each row of the pressure, and for each cell.
    pub released: Vec<f64>,
    pub released_by_cells: Vec<f64>,
}

fn expansion(HeatEquation { domain, input, phase, .. }: &HeatEquation) -> Expansion {
    let rock = &domain.medium.rock;
    Expansion {
        porosity: domain.where_present(*phase, |cell| rock.porosity[cell]),
        biot_coefficient: domain.where_present(*phase, |cell| rock.biot_coefficient[cell]),
        rock_expansion: domain.cells.space.per_cell(|cell| input.expansion[cell]),
        fluid_expansion: input.fluid_expansion,
    }
}

impl Feedback {
    pub fn new(heat: &HeatEquation) -> Self {
        Self {
            expansion: expansion(heat),
            free_strain: None,
            viscosity_ratio: None,
            bore_viscosity_ratio: None,
            density_ratio: None,
            released: Vec::new(),
            released_by_cells: Vec::new(),
        }
    }

    /// Takes the cells of another phase.
    pub fn enter(&mut self, heat: &HeatEquation) {
        self.expansion = expansion(heat);
    }

    /// Collective. About the pressure that a kelvin causes in rock which is held.
    pub fn pressure_per_kelvin(HeatEquation { domain, input, .. }: &HeatEquation) -> f64 {
        let Medium { rock, .. } = &domain.medium;
        let stresses =
            domain.cells.space.per_cell(|cell| 3.0 * rock.bulk_modulus[cell] * input.expansion[cell]);
        domain.cells.mean(stresses.values()).abs()
    }

    /// Collective. Gives the rock the strain, and the fluid the weight, of a temperature at the nodes.
    pub fn expand(&mut self, heat: &HeatEquation, at_nodes: &[f64]) -> Result<()> {
        let temperature = &heat.nodal.field(difference(at_nodes, &heat.entering))?;
        if let Some(anomalies) = &heat.input.anomalies {
            let space = &heat.domain.cells.space;
            let anomaly = &space.per_cell(|cell| anomalies[cell]);
            let ratio =
                carried::density_ratio_in_cells { space, expansion: &self.expansion, temperature, anomaly };
            self.density_ratio = Some(ratio.evaluate()?);
        }
        if heat.input.does_rock_expand {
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
    pub fn set_viscosity(
        &mut self,
        heat: &HeatEquation,
        at: &At,
        flushed: &Flushed,
        trusted: Span,
    ) -> Result<()> {
        let Some(law) = &heat.input.viscosity else { return Ok(()) };
        let ratio = |temperature: f64| Ok(law.at(temperature)? / heat.domain.medium.fluid.viscosity);
        let means =
            Vec::from_iter(heat.means(at.values(TEMPERATURE)).into_iter().map(|mean| trusted.nearest(mean)));
        let ratios =
            means.iter().map(|&mean| ratio(mean)).collect::<Result<Vec<_>, String>>().and_then(|in_cells| {
                let mut at_bores = in_cells.clone();
                flushed.average(&ratio, &means, &mut at_bores).map(|()| [in_cells, at_bores])
            });
        let refuse = |cause| Error::new(ErrorKind::NotConverged, format!("fluid.viscosity fails: {cause}"));
        let [in_cells, at_bores] = Error::agree(at.ranks(), ratios.map_err(refuse))?;
        self.viscosity_ratio = Some(heat.domain.cells.space.field(in_cells)?);
        self.bore_viscosity_ratio = Some(heat.domain.cells.space.field(at_bores)?);
        Ok(())
    }
}
