//! Notices for values that no rock or fluid has, with the unit that was likely meant.

use poroform_kit::Input;
use poroform_kit::words::{figure, rounded};

use super::{Heat, Problem};
use crate::keys;

/// Peat, the softest of soils, has ten times this. In Pa.
const SOFTEST: f64 = 1e4;
/// Far beyond diamond, and beyond what users choose for a rigid layer.
const STIFFEST: f64 = 1e14;
/// Clean gravel has a tenth of this. In m².
const MOST_PERMEABLE: f64 = 1e-6;
/// No solid or liquid is lighter, and nothing is as heavy in g/cm³. In kg/m³.
const LIGHTEST: f64 = 25.0;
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

pub(super) fn notices(problem: &Problem, input: &Input) -> Vec<String> {
    let mut notices = rock(problem);
    notices.extend(fluid(problem, input));
    if let Some(heat) = &problem.heat {
        notices.extend(temperatures(problem, heat));
        notices.extend(thermal_properties(problem, heat));
    }
    notices
}

fn notice(what: &str, value: f64, unit: &str, doubt: &str, meant: &str) -> String {
    let rounded = rounded(value, 3);
    format!(
        "{what} is {rounded} {unit}, {doubt}; a plain number is in SI, so write the unit if {meant} was meant"
    )
}

fn rock(problem: &Problem) -> Vec<String> {
    let rock = &problem.rock;
    let mut notices = Vec::new();
    let softest = rock.bulk_modulus.iter().copied().fold(f64::MAX, f64::min);
    if softest < SOFTEST {
        let meant = if softest < 200.0 { "GPa or MPa" } else { "MPa or kPa" };
        notices.push(notice("a bulk modulus", softest, "Pa", "softer than any soil", meant));
    }
    let stiffest = rock.bulk_modulus.iter().copied().fold(0.0, f64::max);
    if stiffest > STIFFEST {
        let value = figure(stiffest);
        notices.push(format!(
            "a bulk modulus is {value} Pa, stiffer than diamond; was a value in Pa given the unit MPa or GPa?"
        ));
    }
    let diagonals =
        rock.permeability.iter().flat_map(|tensor| (0..problem.mesh.dim()).map(|axis| tensor[axis][axis]));
    let most_permeable = diagonals.fold(0.0, f64::max);
    if most_permeable > MOST_PERMEABLE {
        let meant = if most_permeable < 0.1 { "mD, D or a hydraulic conductivity in m/s" } else { "mD or D" };
        notices.push(notice("a permeability", most_permeable, "m²", "more than gravel has", meant));
    }
    if let Some(&density) = rock.grain_density.iter().find(|&&density| density > 0.0 && density < LIGHTEST) {
        notices.push(notice("a grain density", density, "kg/m³", "lighter than any solid", "g/cm^3"));
    }
    notices
}

/// Gases and heavy oils do have such values, so one that is written with its unit is believed.
fn fluid(problem: &Problem, input: &Input) -> Vec<String> {
    let fluid = problem.fluid;
    let mut notices = Vec::new();
    if input.has_bare_number(keys::DENSITY) && fluid.density < LIGHTEST && fluid.compressibility < 1e-7 {
        notices.push(notice("fluid.density", fluid.density, "kg/m³", "lighter than any liquid", "g/cm^3"));
    }
    if input.has_bare_number(keys::VISCOSITY) && fluid.viscosity >= 0.2 {
        notices.push(notice(
            "fluid.viscosity",
            fluid.viscosity,
            "Pa s",
            "hundreds of times that of water",
            "cP",
        ));
    }
    if input.has_bare_number(keys::FLUID_COMPRESSIBILITY)
        && fluid.compressibility > 1e-6
        && fluid.density > 300.0
    {
        let meant = "1/bar, 1/psi or 1/MPa";
        notices.push(notice(
            "fluid.compressibility",
            fluid.compressibility,
            "1/Pa",
            "more than any liquid has",
            meant,
        ));
    }
    notices
}

/// A case that starts from zero is taken to deal in changes of temperature.
fn temperatures(problem: &Problem, heat: &Heat) -> Vec<String> {
    let mesh = &problem.mesh;
    let end = problem.time.end();
    if heat.viscosity.is_none() && heat.initial.at_centroids(mesh).all(|temperature| temperature == 0.0) {
        return Vec::new();
    }
    let mut lowest = vec![("initial.temperature", heat.initial.at_centroids(mesh).fold(f64::MAX, f64::min))];
    for held in &heat.held {
        let values =
            held.facets.indices().iter().map(|&facet| held.value.at(mesh.facet_centroid(facet), end));
        lowest.push((held.value.origin().key(), values.fold(f64::MAX, f64::min)));
    }
    for (well, value) in problem.wells.iter().zip(&heat.injected) {
        lowest.extend(value.as_ref().map(|value| (value.origin().key(), value.at(well.path[0], end))));
    }
    let too_cold = lowest.into_iter().filter(|&(_, value)| value < COLDEST);
    too_cold.map(|(key, value)| notice(key, value, "K", "colder than any ground", "°C or °F")).collect()
}

fn thermal_properties(problem: &Problem, heat: &Heat) -> Vec<String> {
    let Problem { rock, fluid, .. } = problem;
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
