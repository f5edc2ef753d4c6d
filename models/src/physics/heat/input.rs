//! What a case says of heat.

use poroform_kit::{CellSchedule, Condition, Input, InputError, Scalar};

use super::viscosity::ViscosityLaw;
use super::{buoyancy, keys};
use crate::medium::geometry::is_on_axis;
use crate::medium::keys::GRAIN_DENSITY;
use crate::medium::{InitialField, Medium, Part};
use crate::physics::wells::Well;
use crate::physics::wells::keys::WELL;

const NEEDED: &str = "heat needs it";

#[derive(Clone, Debug)]
pub struct HeatInput {
    pub initial: InitialField,
    /// Unless the viscosity is constant.
    pub viscosity: Option<ViscosityLaw>,
    /// In J/(m³ K): of the fluid, and of each cell with its fluid.
    pub fluid_capacity: f64,
    pub capacity: Vec<f64>,
    /// Symmetric and positive definite, padded with zeros.
    pub conductivity: Vec<[[f64; 3]; 3]>,
    /// The fluid's by volume, and each cell's by length.
    pub fluid_expansion: f64,
    pub expansion: Vec<f64>,
    /// If the fluid's weight follows its temperature: how much warmer each cell starts than the mean of its level.
    pub anomalies: Option<Vec<f64>>,
    /// On any rank.
    pub does_rock_expand: bool,
    /// In W/m³.
    pub source: CellSchedule,
    /// For each phase.
    pub conditions: Vec<HeatConditions>,
    /// For each well, the temperature of what it injects.
    pub injected: Vec<Option<Scalar>>,
}

#[derive(Clone, Debug)]
pub struct HeatConditions {
    /// The conditions on temperature, which alone may have interior facets, and those on conduction.
    pub held: Vec<Condition>,
    pub outflows: Vec<Condition>,
    /// The temperature of what enters through facets that the `where` of a given one only cuts.
    pub on_cut_facets: Vec<Condition>,
}

impl HeatConditions {
    /// From the `view` of a phase.
    fn read(input: &Input, view: &Input, medium: &Medium) -> Result<Self, InputError> {
        Ok(Self {
            held: off_the_axis(view.conditions(keys::TEMPERATURE)?, medium, input),
            outflows: off_the_axis(view.conditions(keys::HEAT_OUTFLOW)?, medium, input),
            on_cut_facets: view.conditions_on_cut_facets(keys::TEMPERATURE)?,
        })
    }

    /// Those that give the temperature of fluid which enters.
    pub fn inflows(&self) -> impl Iterator<Item = &Condition> {
        self.held.iter().chain(&self.on_cut_facets)
    }
}

impl HeatInput {
    pub(super) fn read(
        input: &Input,
        medium: &Medium,
        wells: &[Well],
        initial: InitialField,
    ) -> Result<Self, InputError> {
        let Medium { rock, fluid, .. } = medium;
        for key in [keys::THERMAL_CONDUCTIVITY, GRAIN_DENSITY, keys::GRAIN_HEAT_CAPACITY] {
            input.require_in_all_cells(key, NEEDED)?;
        }
        let needs_fluid = rock.is_porous.contains(&true) || input.has(keys::FLUID_HEAT_CAPACITY);
        let specific = if needs_fluid { input.number(keys::FLUID_HEAT_CAPACITY)? } else { 0.0 };
        let fluid_capacity = fluid.density * specific;
        let grains = input.cell_values(keys::GRAIN_HEAT_CAPACITY)?;
        let capacity = |(cell, porosity): (usize, &f64)| {
            porosity * fluid_capacity + (1.0 - porosity) * rock.grain_density[cell] * grains[cell]
        };
        let expansion = input.cell_values(keys::ROCK_EXPANSION)?.into_vec();
        let mut injected = Vec::new();
        for (entry, well) in input.entries(WELL).iter().zip(wells) {
            let at_first_point = |entry: &Input, key| entry.scalar_at(key, well.path[0]);
            injected.push(entry.optional(keys::WELL_TEMPERATURE, at_first_point)?);
        }
        let fluid_expansion = input.number(keys::FLUID_EXPANSION)?;
        let is_buoyant = fluid_expansion != 0.0 && medium.gravity != [0.0; 3];
        Ok(Self {
            anomalies: is_buoyant.then(|| buoyancy::anomalies(medium, &initial)),
            viscosity: ViscosityLaw::read(input)?,
            capacity: rock.porosity.iter().enumerate().map(capacity).collect(),
            conductivity: input.cell_tensors(keys::THERMAL_CONDUCTIVITY)?,
            fluid_expansion,
            does_rock_expand: expansion.iter().any(|&expansion| expansion != 0.0),
            expansion,
            source: input.cell_schedule(keys::HEAT_SOURCE)?,
            conditions: input
                .in_phases()?
                .iter()
                .map(|view| HeatConditions::read(input, view, medium))
                .collect::<Result<_, _>>()?,
            initial,
            fluid_capacity,
            injected,
        })
    }

    /// Whether the temperature changes the other fields.
    pub fn acts_back(&self) -> bool {
        self.viscosity.is_some() || self.fluid_expansion != 0.0 || self.does_rock_expand
    }

    /// Keeps what concerns one rank's part of the mesh.
    pub fn restrict(&mut self, part: Part) {
        for values in [&mut self.capacity, &mut self.expansion, &mut self.initial.levels] {
            part.values(values);
        }
        self.anomalies.iter_mut().for_each(|anomalies| part.values(anomalies));
        part.values(&mut self.conductivity);
        part.schedule(&mut self.source);
        for HeatConditions { held, outflows, on_cut_facets } in &mut self.conditions {
            [held, outflows, on_cut_facets].into_iter().for_each(|conditions| part.conditions(conditions));
        }
    }
}

fn off_the_axis(mut conditions: Vec<Condition>, medium: &Medium, input: &Input) -> Vec<Condition> {
    if !medium.is_axisymmetric {
        return conditions;
    }
    conditions.retain_mut(|condition| {
        condition.facets = condition.facets.filter(|facet| !is_on_axis(&medium.mesh, facet));
        if condition.facets.is_empty() {
            let key = condition.value.origin().key();
            input.notify(format!(
                "{key} has no effect, since the axis has no area; put a heat_source beside it"
            ));
        }
        !condition.facets.is_empty()
    });
    conditions
}
