//! The results of wells: columns of the history, and notices.

use poroform_kit::words::clip;
use poroform_kit::{Output, Row};

use super::bore::Bore;
use super::control::Mode;
use super::well::Well;
use crate::medium::notices::once;
use crate::physics::flow::Flow;

const WELL_RATE: Output = Output::new("rate", "Production rate", "kg/s").per_thickness().of_step();
const WELL_PRESSURE: Output = Output::new("pressure", "Bottom-hole pressure", "Pa").of_step();

/// A well that stands this close to its limit, as a share of it, has merely drained its surroundings.
const AT_LIMIT: f64 = 0.01;

pub fn row(wells: &[Well], rates: impl Iterator<Item = f64>, pressures: &[f64], row: &mut Row) {
    for ((well, rate), &pressure) in wells.iter().zip(rates).zip(pressures) {
        row.add_for("Well", &well.name, WELL_RATE, rate);
        if well.radius.is_some() {
            row.add_for("Well", &well.name, WELL_PRESSURE, pressure);
        }
    }
}

/// Collective. From each well with its bore and the pressure in that, and whether its limit is still watched.
pub fn findings(flow: &Flow, states: &[(&Well, &Bore, f64)], watches_limit: &mut [bool]) -> Vec<String> {
    let in_bores =
        || states.iter().filter(|(well, ..)| well.radius.is_some()).map(|&(.., pressure)| pressure).collect();
    let mut findings = Vec::from_iter(flow.validity.vacuum(in_bores));
    // A limit on the wrong side of the rock's pressure is most likely a mistake.
    for (&(well, bore, pressure), is_watched) in states.iter().zip(watches_limit) {
        let Some(limit) = bore.setting.pressure.filter(|_| bore.mode == Mode::Rate(0.0)) else { continue };
        findings.extend(once(is_watched, (pressure - limit).abs() > AT_LIMIT * limit.abs().max(pressure.abs()), || {
            format!(
                "well `{}` does not flow, since the rock's pressure there, {pressure:.3e} Pa, is beyond its \
                 pressure_limit of {limit:.3e} Pa",
                clip(&well.name)
            )
        }));
    }
    findings
}
