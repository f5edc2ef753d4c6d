//! Notices for values that no rock or fluid has, with the unit that was likely meant.

use poroform_kit::Input;
use poroform_kit::words::{figure, rounded};

use super::description::Medium;
use super::keys;

/// Peat, the softest of soils, has ten times this. In Pa.
const SOFTEST: f64 = 1e4;
/// Far beyond diamond, and beyond what users choose for a rigid layer.
const STIFFEST: f64 = 1e14;
/// Clean gravel has a tenth of this. In m².
const MOST_PERMEABLE: f64 = 1e-6;
/// No solid or liquid is lighter, and nothing is as heavy in g/cm³. In kg/m³.
const LIGHTEST: f64 = 25.0;

pub fn notices(medium: &Medium, input: &Input) -> Vec<String> {
    [rock(medium), fluid(medium, input)].concat()
}

/// Says that a value is likely in another unit.
pub fn notice(what: &str, value: f64, unit: &str, doubt: &str, meant: &str) -> String {
    let rounded = rounded(value, 3);
    format!(
        "{what} is {rounded} {unit}, {doubt}; a plain number is in SI, so write the unit if {meant} was meant"
    )
}

fn rock(medium: &Medium) -> Vec<String> {
    let rock = &medium.rock;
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
        rock.permeability.iter().flat_map(|tensor| (0..medium.mesh.dim()).map(|axis| tensor[axis][axis]));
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
fn fluid(medium: &Medium, input: &Input) -> Vec<String> {
    let fluid = medium.fluid;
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
