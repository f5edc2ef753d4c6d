//! Notices for results that lie beyond what the model describes, or that its method does not resolve. Each is
//! given once.

mod checkerboard;
mod heat;

use super::equations::heat::{Limited, Stream};
use super::equations::{Equations, Reading};
use crate::keys::Averaging;
use checkerboard::Checkerboard;
use heat::HeatWatch;
use poroform_kit::Result;
use poroform_kit::words::{clip, figure, rounded};

/// Beyond this, the theory of small strains is off by as large a fraction.
const LARGE_STRAIN: f64 = 0.1;
/// A liquid boils at about this gauge pressure, in Pa.
const VACUUM: f64 = -1e5;
/// A discrete pressure may undershoot by this share of its first value.
const UNDERSHOOT: f64 = 0.1;

/// One value for each cell does not resolve a law whose mean across cells differs by this factor. Results are
/// then off by about 1 %, and more with each step beyond.
const UNRESOLVED: f64 = 1.75;
/// That is looked for in so many first steps, and then at this interval.
const RESOLUTION_INTERVAL: usize = 8;
/// A well that stands this close to its limit, as a share of it, has merely drained its surroundings.
const AT_LIMIT: f64 = 0.01;

pub struct Validity {
    watches_strain: bool,
    /// Only a pressure that starts positive is taken for a real one, and not for a change.
    lowest_pressure: Option<f64>,
    watches_law: bool,
    checkerboard: Option<Checkerboard>,
    /// For each well.
    watches_limit: Vec<bool>,
    heat: Option<HeatWatch>,
}

/// A step that has been accepted.
pub struct Outcome<'a> {
    pub number: usize,
    pub change: &'a [f64],
    pub unknowns: &'a [f64],
    pub wells: &'a [Reading],
    pub temperature: Option<&'a [f64]>,
}

impl Validity {
    pub fn new(equations: &Equations) -> Self {
        let mesh = &equations.problem.mesh;
        let initial = (0..mesh.cell_count())
            .filter(|&cell| equations.problem.rock.is_porous[cell])
            .map(|cell| equations.problem.initial_pressure.at(cell, mesh.centroid(cell)));
        let [lowest, highest] =
            initial.fold([0.0f64; 2], |[low, high], value| [low.min(value), high.max(value)]);
        let lowest = -equations.ranks.max(-lowest);
        let highest = equations.ranks.max(highest);
        Self {
            watches_strain: true,
            lowest_pressure: (highest > 0.0).then_some(lowest + VACUUM - UNDERSHOOT * highest),
            watches_law: equations
                .problem
                .alteration
                .as_ref()
                .is_some_and(|law| law.averaging == Averaging::Cell),
            checkerboard: Checkerboard::watch(equations),
            watches_limit: equations.problem.wells.iter().map(|well| well.pressure_limit.is_some()).collect(),
            heat: equations.problem.heat.as_ref().map(|heat| HeatWatch::new(equations, heat)),
        }
    }

    /// For the state that a run starts or resumes from.
    pub fn of_start(&mut self, equations: &Equations, unknowns: &[f64]) -> Result<Vec<String>> {
        let findings = [self.large_strain(equations, unknowns)?, self.vacuum(equations, unknowns, &[])];
        Ok(dated(equations, findings.into_iter().flatten()))
    }

    pub fn of_step(&mut self, equations: &Equations, step: &Outcome) -> Result<Vec<String>> {
        let findings = [
            self.large_strain(equations, step.unknowns)?,
            self.vacuum(equations, step.unknowns, step.wells),
            self.unresolved_law(equations, step)?,
            self.checkerboard(equations, step)?,
        ];
        let mut findings: Vec<_> = findings.into_iter().flatten().collect();
        findings.extend(self.stopped_wells(equations, step.wells));
        if let Some(((watch, heat), temperature)) =
            self.heat.as_mut().zip(equations.heat.as_ref()).zip(step.temperature)
        {
            findings.extend(watch.of_state(equations, &heat.means(temperature), step.wells));
        }
        Ok(dated(equations, findings.into_iter()))
    }

    /// For a step's heat, and the flow that has carried it.
    pub fn of_heat(&mut self, equations: &Equations, stream: &Stream, limited: &Limited) -> Vec<String> {
        let Some((watch, heat)) = self.heat.as_mut().zip(equations.heat.as_ref()) else { return Vec::new() };
        let mut findings = watch.of_flow(equations, heat, stream);
        findings.extend(watch.of_conditions(equations, heat, stream, limited));
        dated(equations, findings.into_iter())
    }

    fn large_strain(&mut self, equations: &Equations, unknowns: &[f64]) -> Result<Option<String>> {
        if !self.watches_strain {
            return Ok(None);
        }
        let strain = equations.forms.strain(&equations.medium, equations.split(unknowns).displacement)?;
        let largest = equations.ranks.max(strain.iter().fold(0.0, |largest, entry| entry.abs().max(largest)));
        self.watches_strain = largest <= LARGE_STRAIN;
        Ok((!self.watches_strain).then(|| {
            format!(
                "a strain reaches {largest:.2e}, but the model holds for small strains only; check the units of the \
                 moduli and the loads"
            )
        }))
    }

    fn vacuum(&mut self, equations: &Equations, unknowns: &[f64], wells: &[Reading]) -> Option<String> {
        let limit = self.lowest_pressure?;
        let with_a_bore = equations.problem.wells.iter().zip(wells).filter(|(well, _)| well.radius.is_some());
        let pressures = equations
            .cell_pressures(unknowns)
            .into_iter()
            .chain(with_a_bore.map(|(_, reading)| reading.pressure));
        let lowest = -equations.ranks.max(-pressures.fold(0.0, f64::min));
        self.lowest_pressure.take_if(|_| lowest < limit).map(|_| {
            format!(
                "the pressure has fallen to {lowest:.2e} Pa, which no liquid can hold; the model knows no boiling or \
                 desaturation, so check the rates and the loads"
            )
        })
    }

    fn unresolved_law(&mut self, equations: &Equations, step: &Outcome) -> Result<Option<String>> {
        let is_due = step.number <= RESOLUTION_INTERVAL
            || step.number.is_multiple_of(RESOLUTION_INTERVAL)
            || equations.now.interval.end >= equations.problem.time.end();
        if !self.watches_law || !is_due {
            return Ok(None);
        }
        let factor = equations.unresolved_factor(step.unknowns)?;
        self.watches_law = factor <= UNRESOLVED;
        Ok((!self.watches_law).then(|| {
            format!(
                "the cells do not resolve alteration.law: where the fluid flows, their permeability is off by a factor \
                 of about {}, which can seal a drain or stall a front; set alteration.averaging = \"path\"",
                rounded(factor, 2)
            )
        }))
    }

    fn checkerboard(&mut self, equations: &Equations, step: &Outcome) -> Result<Option<String>> {
        let Some(checkerboard) = &self.checkerboard else { return Ok(None) };
        let appears = checkerboard.appears(equations, step.change, step.unknowns)?;
        Ok(self.checkerboard.take_if(|_| appears).map(|_| {
            "the pressure jumps from cell to cell in rock that is undrained and stores next to no fluid, and finer \
             cells will not cure that; set discretization.stabilize = true"
                .to_owned()
        }))
    }

    /// A limit on the wrong side of the rock's pressure is most likely a mistake.
    fn stopped_wells(&mut self, equations: &Equations, readings: &[Reading]) -> Vec<String> {
        let mut findings = Vec::new();
        for ((well, reading), is_watched) in
            equations.problem.wells.iter().zip(readings).zip(&mut self.watches_limit)
        {
            let Some(limit) = reading.stopped_by.filter(|_| *is_watched) else { continue };
            if (reading.pressure - limit).abs() > AT_LIMIT * limit.abs().max(reading.pressure.abs()) {
                *is_watched = false;
                findings.push(format!(
                    "well `{}` does not flow, since the rock's pressure there, {:.3e} Pa, is beyond its pressure_limit \
                     of {limit:.3e} Pa",
                    clip(&well.name),
                    reading.pressure
                ));
            }
        }
        findings
    }
}

fn dated(equations: &Equations, findings: impl Iterator<Item = String>) -> Vec<String> {
    findings.map(|finding| format!("at t = {} s {finding}", figure(equations.now.interval.end))).collect()
}
