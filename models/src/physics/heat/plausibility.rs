//! Notices for temperatures and thermal properties that no rock or fluid has, with the unit that was likely meant.

use poroform_kit::words::rounded;

use super::input::HeatInput;
use crate::medium::Medium;
use crate::medium::plausibility::notice;
use crate::physics::wells::Well;

/// No ground is colder, and few wells are as hot in °C. In K.
const COLDEST: f64 = 200.0;
/// A solid's heat capacity is above this in J/(kg K), and a liquid's below it in kJ/(kg K).
const LEAST_CAPACITY: f64 = 20.0;
/// Hydrogen has less than half of this, and any rock more than ten times as much in J/(m³ K).
const MOST_CAPACITY: f64 = 5e4;
/// A gas has ten times this viscosity, and bitumen at most that. In Pa s.
const THINNEST: f64 = 1e-6;
const THICKEST: f64 = 1e5;
/// Plastics expand a tenth of this. In 1/K.
const MOST_EXPANSION: f64 = 1e-3;

pub fn notices(heat: &HeatInput, medium: &Medium, wells: &[Well], end: f64) -> Vec<String> {
    [temperatures(heat, medium, wells, end), thermal_properties(medium, heat)].concat()
}

/// A case that starts from zero is taken to deal in changes of temperature.
fn temperatures(heat: &HeatInput, medium: &Medium, wells: &[Well], end: f64) -> Vec<String> {
    let mesh = &medium.mesh;
    if heat.viscosity.is_none() && heat.initial.at_centroids(mesh).all(|temperature| temperature == 0.0) {
        return Vec::new();
    }
    let mut lowest = vec![("initial.temperature", heat.initial.at_centroids(mesh).fold(f64::MAX, f64::min))];
    for held in heat.conditions.iter().flat_map(|conditions| &conditions.held) {
        let values =
            held.facets.indices().iter().map(|&facet| held.value.at(mesh.facet_centroid(facet), end));
        lowest.push((held.value.origin().key(), values.fold(f64::MAX, f64::min)));
    }
    for (well, value) in wells.iter().zip(&heat.injected) {
        lowest.extend(value.as_ref().map(|value| (value.origin().key(), value.at(well.path[0], end))));
    }
    let too_cold = lowest.into_iter().filter(|&(_, value)| value < COLDEST);
    too_cold.map(|(key, value)| notice(key, value, "K", "colder than any ground", "°C or °F")).collect()
}

fn thermal_properties(medium: &Medium, heat: &HeatInput) -> Vec<String> {
    let Medium { rock, fluid, .. } = medium;
    let mut notices = Vec::new();
    let of_grains = |cell: usize| {
        let porosity = rock.porosity[cell];
        (heat.capacity[cell] - porosity * heat.fluid_capacity) / ((1.0 - porosity) * rock.grain_density[cell])
    };
    let capacities = (0..heat.capacity.len()).map(of_grains).chain([heat.fluid_capacity / fluid.density]);
    if let Some(capacity) = capacities.clone().find(|&capacity| capacity > MOST_CAPACITY) {
        notices.push(format!(
            "a heat capacity is {} J/(kg K), more than any matter has; divide one in J/(m³ K) by the density",
            rounded(capacity, 3)
        ));
    }
    if let Some(capacity) =
        capacities.filter(|&capacity| capacity > 0.0).find(|&capacity| capacity < LEAST_CAPACITY)
    {
        notices.push(notice(
            "a heat capacity",
            capacity,
            "J/(kg K)",
            "less than any matter has",
            "kJ/(kg K)",
        ));
    }
    let mut expansions = heat.expansion.iter().copied().chain([heat.fluid_expansion / 30.0]);
    if expansions.any(|expansion| expansion.abs() > MOST_EXPANSION) {
        notices.push(
            "a thermal_expansion is larger than any rock or liquid has; is a factor of 1e-6 missing?".into(),
        );
    }
    if heat.viscosity.is_some() && !(THINNEST..THICKEST).contains(&fluid.viscosity) {
        notices.push(format!(
            "fluid.viscosity is {} Pa s at the initial temperature, which no fluid has; its formula takes T in K",
            rounded(fluid.viscosity, 3)
        ));
    }
    notices
}
