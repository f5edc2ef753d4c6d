//! `poroform check`: what a case means, without solving it.

use poroform::{Communicator, FacetSet, Group};

use super::console::table;
use crate::biot::model::{Plan, tensor};
use crate::biot::solver::{self, Memory};
use crate::case::Case;
use crate::error::Result;
use crate::problem::{Averaging, Condition, Control, Fields, InitialState, Law, Problem, Scalar, Well};
use crate::run::summary::{self, Pairs, count, pairs};
use crate::values::words::{figure, point, rounded};

/// Makes every check that a run makes before it solves, and describes the case.
pub fn describe(case: &Case) -> Result<String> {
    let problem = &Problem::new(case)?;
    let plan = Plan::new(problem, Communicator::ALONE)?;
    let counts = plan.forms.spaces().map(|space| space.unknown_count());
    let kind = solver::choose(problem, counts.iter().sum(), plan.ranks)?;
    let mut sizes = summary::sizes(problem, &plan, kind);
    let extents: Vec<_> = plan.extents.iter().copied().map(figure).collect();
    sizes.insert(1, ("extent".into(), format!("{} m", extents.join(" × "))));
    sizes.push(("memory".into(), memory(Memory::of(problem, counts, kind))));
    let mesh = &problem.mesh;
    let group = |group: &Group, what| (group.to_string(), format!("{} {what}", count(group.members().len())));
    let groups = mesh
        .cell_groups()
        .map(|cells| group(cells, "cells"))
        .chain(mesh.facet_groups().map(|facets| group(facets, "facets")))
        .collect();
    let notices =
        problem.notices.iter().chain(&plan.notices).map(|notice| ("notice".into(), notice.clone())).collect();
    let sections = [
        ("Sizes", sizes),
        ("Groups", groups),
        ("Rock", rock(problem)),
        ("Conditions", conditions(problem)),
        ("Time", time(problem)),
        ("Notices", notices),
    ];
    let shown = sections.iter().filter(|(_, pairs)| !pairs.is_empty());
    Ok(shown.map(|(title, pairs)| format!("{title}\n{}\n\n", table(pairs))).collect::<String>()
        + "The case is valid.")
}

fn memory(Memory { expected, after_a_change }: Memory) -> String {
    let size = |bytes: f64| match bytes / 1e6 {
        megabytes if megabytes < 100.0 => format!("{megabytes:.0} MB"),
        megabytes if megabytes < 1000.0 => format!("{:.0} MB", (megabytes / 10.0).round() * 10.0),
        megabytes => format!("{:.1} GB", megabytes / 1000.0),
    };
    let change = after_a_change.map(|bytes| format!(", or {} if a factorisation proves faster", size(bytes)));
    format!("about {}{}", size(expected), change.unwrap_or_default())
}

/// Four digits say enough about a value that was not typed.
fn rough(value: f64) -> String {
    rounded(value, 4)
}

/// In seconds, and in a larger unit where that helps.
fn duration(seconds: f64) -> String {
    let units = [("years", 31_557_600.0), ("days", 86_400.0), ("hours", 3600.0)];
    let larger = units.iter().find(|(_, size)| seconds >= 2.0 * size);
    let larger = larger.map_or(String::new(), |(name, size)| format!(" ({} {name})", rough(seconds / size)));
    format!("{} s{larger}", figure(seconds))
}

fn range(values: impl Iterator<Item = f64>, unit: &str) -> String {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let low = rough(low);
    let high = rough(high);
    (if low == high { format!("{low} {unit}") } else { format!("{low} to {high} {unit}") }).trim_end().into()
}

fn rock(problem: &Problem) -> Pairs {
    let rock = &problem.rock;
    let cells = 0..problem.mesh.cell_count();
    let principal = |cell: usize| tensor::eigenvalue_range(rock.permeability[cell], problem.mesh.dim());
    let consolidation = |cell: usize| {
        let storage = rock.storage(cell, &problem.fluid) + rock.compliance(cell);
        principal(cell).map(|k| k / problem.fluid.viscosity / storage)
    };
    let alteration = match problem.alteration.as_ref().map(|alteration| &alteration.law) {
        None => "none",
        Some(Law::DuWong) => "du-wong",
        Some(Law::Formula(_)) => "a formula",
    };
    let averaging = match problem.alteration.as_ref().map(|alteration| alteration.averaging) {
        Some(Averaging::Path) => ", averaged along paths",
        _ => "",
    };
    pairs([
        ("bulk modulus", range(rock.bulk_modulus.iter().copied(), "Pa")),
        ("Poisson's ratio", range(rock.poisson_ratio.iter().copied(), "")),
        ("Biot coefficient", range(rock.biot_coefficient.iter().copied(), "")),
        ("porosity", range(rock.porosity.iter().copied(), "")),
        ("permeability", range(cells.clone().flat_map(principal), "m²")),
        ("storage", range(cells.clone().map(|cell| rock.storage(cell, &problem.fluid)), "1/Pa")),
        ("consolidation coefficient", range(cells.flat_map(consolidation), "m²/s")),
        ("alteration", format!("{alteration}{averaging}")),
    ])
}

fn conditions(problem: &Problem) -> Pairs {
    let mesh = &problem.mesh;
    let boundaries = &problem.boundaries;
    let dim = problem.mesh.dim();
    let end = problem.time.end;
    let when = |scalar: &Scalar| if scalar.varies_in_time() { " at the end" } else { "" };
    let on = |facets: &FacetSet, scalar: &Scalar, unit| {
        let values =
            range(facets.indices().iter().map(|&facet| scalar.at(mesh.facet_centroid(facet), end)), unit);
        let is_within = |group: &&Group| group.members().iter().all(|&facet| facets.contains(facet));
        let names: Vec<_> = mesh.facet_groups().filter(is_within).map(Group::to_string).collect();
        format!(
            "{values}{} on {} facets{}{}",
            when(scalar),
            count(facets.len()),
            if names.is_empty() { "" } else { ": " },
            names.join(", ")
        )
    };
    let state =
        if problem.initial_state == InitialState::Equilibrium { "in equilibrium" } else { "unloaded" };
    let initial =
        range((0..mesh.cell_count()).map(|cell| problem.initial_pressure.at(mesh.centroid(cell), 0.0)), "Pa");
    let mut all = pairs([("initial pressure", format!("{initial}, {state}"))]);
    let mut list = |name: &str, conditions: &[Condition], unit| {
        all.extend(conditions.iter().map(|c| (name.into(), on(&c.facets, &c.value, unit))))
    };
    list("pressure", &boundaries.pressure, "Pa");
    list("outflow", &boundaries.outflow, "kg/(m² s)");
    list("load", &boundaries.load, "Pa");
    let axes = || ["x", "y", "z"].into_iter().enumerate().take(dim);
    axes()
        .for_each(|(axis, name)| list(&format!("displacement {name}"), &boundaries.displacement[axis], "m"));
    for (facets, traction) in &boundaries.traction {
        all.extend(
            axes().map(|(axis, name)| (format!("traction {name}"), on(facets, &traction[axis], "Pa"))),
        );
    }
    all.extend(boundaries.plates.iter().map(|plate| {
        (
            format!("plate {}", ["x", "y", "z"][plate.axis]),
            on(&plate.facets, &plate.force, ["N/m²", "N/m", "N"][dim - 1]),
        )
    }));
    all.extend(
        problem.wells.iter().map(|well| (format!("well {}", well.name), describe_well(well, dim, end))),
    );
    all.extend(problem.output.probes.iter().map(|(name, at)| (format!("probe {name}"), point(&at[..dim]))));
    all
}

fn describe_well(well: &Well, dim: usize, end: f64) -> String {
    let value = |scalar: &Scalar, unit: &str| {
        let when = if scalar.varies_in_time() { " at the end" } else { "" };
        format!("{} {unit}{when}", figure(scalar.at(well.path[0], end)))
    };
    let mut parts = Vec::from_iter(well.kind.map(|kind| kind.name().to_owned()));
    parts.push(match &well.control {
        Control::Rate(rate) => value(rate, "kg/s"),
        Control::Pressure(pressure) => value(pressure, "Pa"),
    });
    parts.extend(well.pressure_limit.as_ref().map(|limit| format!("limited to {}", value(limit, "Pa"))));
    parts.extend(well.open.as_ref().and_then(|open| match open.varies_in_time() {
        true => Some("open at times".to_owned()),
        false => (open.at(well.path[0], end) == 0.0).then(|| "shut".to_owned()),
    }));
    parts.extend((well.skin != 0.0).then(|| format!("skin {}", figure(well.skin))));
    let points: Vec<_> = well.path.iter().map(|at| point(&at[..dim])).collect();
    parts.push(match &points[..] {
        [at] => format!("at {at}"),
        [first, between @ .., last] if between.len() > 3 => {
            format!("along {} points from {first} to {last}", points.len())
        }
        _ => format!("along {}", points.join(" to ")),
    });
    parts.join(", ")
}

fn time(problem: &Problem) -> Pairs {
    let time = problem.time;
    let steps = match time.tolerance {
        Some(tolerance) => {
            format!("chosen for an error of {}, from {}", figure(tolerance), duration(time.step))
        }
        None if time.growth > 1.0 => format!(
            "{}, from {} and growing by {}",
            count(time.planned().count()),
            duration(time.step),
            figure(time.growth)
        ),
        None => {
            format!("{} of {}", count((time.end / time.step - 1e-7).ceil() as usize), duration(time.step))
        }
    };
    let fields = match &problem.output.fields {
        Fields::Every(0) => "never".into(),
        Fields::Every(1) => "at every step".into(),
        Fields::Every(every) => format!("every {every} steps, and at the last"),
        Fields::Times(times) => format!("at {} times", times.len()),
    };
    pairs([("end", duration(time.end)), ("steps", steps), ("fields", fields)])
}
