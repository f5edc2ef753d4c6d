//! A layered section drained by fractures: CG, EG and adaptive EG on a coarse and a fine mesh.

use super::figures::{chart, figure, keys, line, pairs};
use super::{Size, enrichment};
use crate::cases::{self, LAYERS, MONTH, Method};
use crate::page::{Section, row};
use crate::runs::{Run, one_by_one, percent};
use poroform_kit::__private::plot::{Axis, Figure, Picture};
use poroform_kit::Result;
use poroform_models::Simulation;

const METHODS: [Method; 3] = [Method::Cg, Method::Eg, Method::Adaptive];

pub fn study(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "A sealed section at 10 MPa, under a load of 30 MPa, is drained by fractures at 0.1 MPa in monthly \
         steps, with alteration. Its size, its layers, its four fractures through the chalk and marl, \
         Poisson's ratio of 0.25, the viscosity of 2 cP and the absence of gravity are ours.",
    );
    let layers = LAYERS
        .iter()
        .rev()
        .map(|&(name, top, k, biot, phi, perm)| row![name, top, 1e-9 * k, biot, phi, perm]);
    let headings = "layer|top (m)|K (GPa)|Biot coefficient|porosity|permeability (m^2)";
    section.table("layers", "Our rocks.", headings, layers.collect())?;

    let (cells, months) = size.pick(([5800, 84_500], [1, 6, 36]), ([500, 1000], [1, 2, 3]));
    let cases = [cases::field(cells[0], months[2])?, cases::field(cells[1], months[2])?];
    let jobs = [pairs(&[0, 1], &METHODS), vec![(0, Method::Everywhere)]].concat();
    let corners = |simulation: &Simulation| {
        let mesh = simulation.mesh();
        let of_cell = |cell: usize| {
            [0, 1, 2].map(|i| 1e-6 * simulation.in_cell(cell, mesh.vertices()[mesh.cell_vertices(cell)[i]]).1)
        };
        let is_shown = months.iter().any(|&month| simulation.record().time() == month as f64 * MONTH);
        is_shown.then(|| (0..mesh.cell_count()).map(of_cell).collect::<Vec<_>>())
    };
    let (runs, pressures): (Vec<_>, Vec<_>) =
        one_by_one("methods", &jobs, |&(mesh, method)| Run::watch(&method.on(&cases[mesh]), corners))?
            .into_iter()
            .unzip();

    let coarse = Simulation::new(&cases[0])?;
    let mesh = coarse.mesh();
    let axis =
        Axis::new("Pressure", "MPa").covering(pressures[..2].iter().flatten().flatten().flatten().copied());
    let mut panels = Figure::new(2).panel_size(530.0, 180.0).lettered();
    for (shot, method) in pairs(&[0, 1, 2], &[0, 1]) {
        let values = &pressures[method][shot];
        let title = format!("{}, month {}", METHODS[method].name(), months[shot]);
        panels = panels.panel(&title, Picture::new(mesh, axis.clone(), |cell, i| values[cell][i]));
    }
    section.figure("pressure", &format!("Pressure on {} cells.", mesh.cell_count()), panels)?;
    recovery(section, &runs[..6])?;
    let peaks = jobs.iter().zip(&runs).zip(&pressures).take(6).map(|((job, run), shots)| {
        let peak = |shot: usize| shots[shot].as_flattened().iter().copied().fold(0.0, f64::max);
        row![job.1.name(), run.pressures.len(), peak(0), peak(1), peak(2)]
    });
    let headings = format!("method|cells|month {}|month {}|month {}", months[0], months[1], months[2]);
    section.table("peaks", "The highest pressure, in MPa.", &headings, peaks.collect())?;

    let on =
        |mesh| jobs.iter().zip(&runs).filter(|run| run.0.0 == mesh).map(|(job, run)| (job.1, run)).collect();
    let [on_coarse, on_fine]: [Vec<_>; 2] = [0, 1].map(on);
    enrichment::report(section, &[&on_coarse, &on_fine])?;
    let layer = |cell: usize| LAYERS.iter().find(|layer| mesh.centroid(cell)[1] < layer.1);
    let permeability = |cell| layer(cell).map_or(f64::NAN, |layer| layer.5);
    let enriched = |cell: usize, _| if runs[2].enriched[cell] { f64::NAN } else { permeability(cell) };
    let picture = Picture::new(mesh, Axis::new("Permeability", "m²").log(true), enriched);
    let panels = Figure::new(1).panel_size(1000.0, 240.0).panel("", picture);
    section.figure("layers", "The layers, with the cells that adaptive EG enriches in grey.", panels)
}

/// Takes the runs of each method on the coarse mesh, and then on the fine one.
fn recovery(section: &mut Section, runs: &[Run]) -> Result<()> {
    let mut curves = Vec::new();
    let mut gaps = Vec::new();
    let mut rows = Vec::new();
    let mut histories = Vec::new();
    for ((pattern, method), run) in pairs(&[1, 0], &METHODS).into_iter().zip(runs) {
        let history = run.history("recovery_factor");
        let cells = run.pressures.len();
        histories.extend(history.iter().map(|&(time, rf)| row![method.name(), cells, time / MONTH, rf]));
        let points = [(0.0, 0.0)].into_iter().chain(history).map(|(time, rf)| (time / MONTH, 100.0 * rf));
        curves.push(line(method, pattern, points));
        gaps.push(line(
            method,
            pattern,
            run.gap(&runs[4]).into_iter().map(|(time, gap)| (time / MONTH, gap)),
        ));
        let last = percent(run.recovery(), runs[4].recovery());
        rows.push(row![method.name(), cells, run.recovery(), last, run.widest_gap(&runs[4])]);
    }
    let names = [3, 0].map(|run| format!("{} cells", runs[run].pressures.len()));
    let months = Axis::new("Time", "months").covering([0.0]);
    let panels = figure(2)
        .panel("Recovery", chart(months.clone(), Axis::new("Recovery factor", "%"), curves))
        .panel("Difference", chart(months, Axis::new("Difference from EG on the fine mesh", "%"), gaps))
        .key(keys(&METHODS, &[&names[0], &names[1]]));
    section.figure("recovery", "The recovery factor on both meshes.", panels)?;
    let caption = "The final recovery factor, and relative differences from EG on the fine mesh.";
    section.table(
        "recovery",
        caption,
        "method|cells|final RF|final difference (%)|largest difference (%)",
        rows,
    )?;
    section.data("histories", "Every step:", "method|cells|month|recovery factor", histories)
}
