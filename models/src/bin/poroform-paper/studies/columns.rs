//! Consolidation of a column: of one rock against Terzaghi's series, and of two across their interface.

use std::f64::consts::PI;

use super::figures::{BLACK, DOTTED, chart, figure, key, line, marked_keys, seconds};
use super::{Size, enrichment};
use crate::cases::{self, COLUMN_LOAD, CONSOLIDATION, METHODS, Method};
use crate::page::{Entry, Section, row};
use crate::runs::{Run, extreme, one_by_one, side_by_side};
use poroform_kit::__private::plot::{Axis, Series};
use poroform_kit::Result;
use poroform_models::{Case, Simulation};

/// In seconds, which are also steps.
const TIMES: [usize; 4] = [25, 50, 100, 250];
const END: f64 = 250.0;
/// The colours of those times, apart from the methods'.
const SHADES: [usize; 4] = [5, 4, 3, 7];

/// Height, pressure over the load, and volumetric strain, at both ends of each cell up a vertical line.
pub type Profile = Vec<[f64; 3]>;

/// Runs a column of so many divisions, and takes its profile after each step.
pub fn profiles(case: &Case, divisions: usize) -> Result<(Run, Vec<Profile>)> {
    let half = 0.5 / divisions as f64;
    let profile = |simulation: &Simulation| {
        let dim = simulation.mesh().dim();
        // Midway between two lines of the grid, each triangle covers half a division.
        let point = |height: f64| if dim == 1 { [height, 0.0, 0.0] } else { [0.5 + half, height, 0.0] };
        let ends = |k: usize| {
            let cell = simulation.mesh().locate(point((k as f64 + 0.5) * half))?;
            Some([k, k + 1].map(|end| end as f64 * half).map(|height| {
                let moved = |axis: usize, by: f64| {
                    let mut at = point(height);
                    at[axis] += by;
                    simulation.in_cell(cell, at).0[axis]
                };
                // Central differences are exact for a quadratic displacement.
                let strain = (0..dim).map(|axis| moved(axis, half) - moved(axis, -half)).sum::<f64>();
                [height, simulation.in_cell(cell, point(height)).1 / COLUMN_LOAD, strain / (2.0 * half)]
            }))
        };
        Some((0..2 * divisions).filter_map(ends).flatten().collect())
    };
    Run::watch(case, profile)
}

/// Terzaghi's pressure over the load.
fn series(height: f64, time: f64) -> f64 {
    let term = |m: f64| 2.0 / m * (m * (1.0 - height)).sin() * (-m * m * CONSOLIDATION * time).exp();
    (0..100).map(|k| term(PI * (f64::from(k) + 0.5))).sum()
}

/// The largest difference from Terzaghi's series, in per cent of the load.
pub fn series_error(profile: &Profile, time: f64) -> f64 {
    100.0 * extreme(profile.iter().map(|point| point[1] - series(point[0], time))).abs()
}

/// How far pressure rises above the load, in per cent. The true pressure never does.
pub fn overshoot(profile: &Profile) -> f64 {
    100.0 * profile.iter().map(|point| point[1] - 1.0).fold(0.0, f64::max)
}

fn curve(profile: &Profile, quantity: usize) -> impl Iterator<Item = (f64, f64)> {
    profile.iter().map(move |point| (point[0], point[quantity]))
}

fn height() -> Axis {
    Axis::new("Height", "m")
}

fn pressure() -> Axis {
    Axis::new("Pressure / load", "")
}

fn save(section: &mut Section, methods: &[Method], runs: &[(Run, Vec<Profile>)]) -> Result<()> {
    let mut rows = Vec::new();
    for (method, (_, profiles)) in methods.iter().zip(runs) {
        for time in TIMES {
            rows.extend(
                profiles[time - 1].iter().map(|&[y, p, strain]| row![method.name(), time, y, p, strain]),
            );
        }
    }
    section.data(
        "profiles",
        "The profiles:",
        "method|time (s)|height (m)|pressure / load|volumetric strain",
        rows,
    )
}

fn at_times(method: Method, value: impl Fn(usize) -> f64) -> Vec<Entry> {
    [row![method.name()], TIMES.map(|time| value(time).into()).to_vec()].concat()
}

pub fn terzaghi(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "A column 1 m high is loaded with 1 kPa and drained at its top, in steps of 1 s. Meshing it as a \
         regular square is our choice.",
    );
    let divisions = size.pick(20, 6);
    let case = cases::column(2, divisions, END);
    let runs = side_by_side("methods", &METHODS, |method| profiles(&method.on(&case), divisions))?;
    let mut shapes = Vec::new();
    let mut errors = Vec::new();
    let mut rows = Vec::new();
    for (time, shade) in TIMES.into_iter().zip(SHADES) {
        let exact = (0..=100).map(|k| f64::from(k) / 100.0).map(|y| (y, series(y, time as f64)));
        shapes.push(Series::new("", exact).style(shade, 0));
    }
    for (i, (method, (_, profiles))) in METHODS.into_iter().zip(&runs).enumerate() {
        // The methods take turns along the curve, so that none hides another.
        let marks = TIMES.iter().flat_map(|time| curve(&profiles[time - 1], 1).skip(4 * i).step_by(12));
        shapes.push(line(method, i, marks).markers_only());
        let error = |time: usize| series_error(&profiles[time - 1], time as f64);
        errors.push(line(method, i, (1..=profiles.len()).map(|time| (time as f64, error(time)))));
        rows.push(at_times(method, error));
    }
    let panels = figure(2)
        .panel("Profiles", chart(height(), pressure(), shapes))
        .panel("Error", chart(seconds(), Axis::new("Largest error", "% of load").log(true), errors))
        .key(marked_keys())
        .key(TIMES.iter().zip(SHADES).map(|(time, shade)| key(&format!("series, {time} s"), shade, 0)));
    section.figure("pressure", "CG, EG and DG against the series.", panels)?;
    let caption = "The largest error along the column, in per cent of the load.";
    section.table("errors", caption, "method|25 s|50 s|100 s|250 s", rows)?;
    save(section, &METHODS, &runs)
}

pub fn two_layer(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "The same column, with a permeability of 10⁻¹² m² in its upper half and 10⁻¹⁶ m² in its lower. The \
         reference is ours: DG on a far finer mesh in 1D, with the same steps.",
    );
    let (divisions, fine) = size.pick((20, 1000), (6, 200));
    let methods = [Method::Cg, Method::Eg, Method::Dg, Method::Adaptive, Method::Everywhere];
    let case = cases::two_layers(2, divisions, END);
    let runs = one_by_one("methods", &methods, |method| profiles(&method.on(&case), divisions))?;
    let (_, reference) = profiles(&Method::Dg.on(&cases::two_layers(1, fine, END)), fine)?;
    let exact =
        |time: usize, quantity| Series::new("", curve(&reference[time - 1], quantity)).style(BLACK, DOTTED);

    let mut panels = figure(3);
    for (quantity, axis) in [(1, pressure()), (2, Axis::new("Volumetric strain", ""))] {
        let shown = runs.iter().flat_map(|run| TIMES.map(|time| &run.1[time - 1]));
        let axis = axis.covering(shown.flatten().map(|point| point[quantity]));
        for (method, (_, profiles)) in METHODS.iter().zip(&runs) {
            let ours =
                |i: usize| Series::new("", curve(&profiles[TIMES[i] - 1], quantity)).style(SHADES[i], 0);
            let series = (0..4).map(ours).chain([25, 250].map(|time| exact(time, quantity)));
            panels = panels.panel(method.name(), chart(height(), axis.clone(), series));
        }
    }
    let times = TIMES.iter().zip(SHADES).map(|(time, shade)| key(&format!("{time} s"), shade, 0));
    let panels = panels.key(times.chain([key("reference at 25 and 250 s", BLACK, DOTTED)]));
    section.figure("profiles", "Pressure and volumetric strain up the column.", panels)?;

    let shown = || methods.into_iter().zip([0, 0, 1, 3]).zip(&runs);
    let near = shown().map(|((method, pattern), run)| line(method, pattern, curve(&run.1[249], 1)));
    let growth = shown().map(|((method, pattern), run)| {
        line(method, pattern, (1..).map(f64::from).zip(run.1.iter().map(overshoot)))
    });
    let names = shown().map(|((method, pattern), _)| key(method.name(), method as usize, pattern));
    let panels = figure(2)
        .panel(
            "Two layers at 250 s",
            chart(height().range(0.25, 0.65), pressure(), near.chain([exact(250, 1)])),
        )
        .panel("Overshoot", chart(seconds(), Axis::new("Pressure above the load", "%"), growth))
        .key(names.chain([key("reference", BLACK, DOTTED)]));
    section.figure("interface", "Pressure at the interface, which lies at 0.5 m.", panels)?;
    let rows = shown().map(|((method, _), run)| at_times(method, |time| overshoot(&run.1[time - 1])));
    let caption = "The overshoot: how far pressure rises above the load, in per cent.";
    section.table("overshoot", caption, "method|25 s|50 s|100 s|250 s", rows.collect())?;
    save(section, &methods[..4], &runs)?;

    let trials: Vec<_> = methods.into_iter().zip(runs.iter().map(|run| &run.0)).collect();
    enrichment::report(section, &[&trials])
}
