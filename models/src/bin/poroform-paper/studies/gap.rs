//! How the gap between the recovery factors of CG and EG depends on the penalty and on the mesh.

use poroform::Mesh;

use super::figures::{BLACK, DOTTED, chart, figure, line, pairs};
use crate::cases::{self, METHODS, Method};
use crate::meshes;
use crate::page::{Entry, Section, row};
use crate::runs::{Run, percent, side_by_side};
use poroform_kit::__private::plot::{Axis, Series};
use poroform_kit::Result;
use poroform_models::{Case, Error, Quantity, Simulation, Value};

/// Interior and boundary β: the paper's, its authors' two, and then larger ones.
const PENALTIES: [[f64; 2]; 6] =
    [[0.9, 0.9], [1.0, 10.0], [3.0, 10.0], [10.0, 10.0], [30.0, 30.0], [100.0, 100.0]];
/// No mesh is refined beyond this many times the cells of the first.
const GROWTH: usize = 16;

/// The run, unless the simulator finds that its penalty is too small to be stable.
fn stable(case: &Case) -> Result<Option<Run>> {
    match Run::new(case) {
        Err(Error::Input(error)) if error.to_string().contains("discretization.penalty") => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// The rock of a case on its own mesh, and on each refinement of it.
fn refinements(case: &Case) -> Result<Vec<Case>> {
    let simulation = Simulation::new(case)?;
    let rock = [simulation.cell_values(Quantity::Porosity)?, simulation.cell_values(Quantity::Permeability)?];
    let mut mesh = simulation.mesh().clone();
    let mut cases = vec![case.clone()];
    while mesh.cell_count() << mesh.dim() <= GROWTH * rock[0].len() {
        mesh = meshes::refined(&mesh)?;
        let inherited = |values: &[f64]| {
            Value::per_cell(
                values.iter().flat_map(|&v| std::iter::repeat_n(v, mesh.cell_count() / values.len())),
            )
        };
        cases.push(cases::sample(&mesh, inherited(&rock[0]), inherited(&rock[1])));
    }
    Ok(cases)
}

/// Studies independent fields on `mesh`, and fresh ones on `others`, up to the time `end`.
pub fn report(section: &mut Section, mesh: &Mesh, others: &[Mesh], end: f64) -> Result<()> {
    section.heading("The gap between CG and EG");
    section.text(&format!(
        "This study is ours. It takes independent fields with K = 1 GPa and no alteration, and compares \
         recovery factors up to {end} s."
    ));
    let case = cases::random(mesh, false).time(1, end);
    let with = |&[interior, boundary]: &[f64; 2]| {
        case.clone().with(
            "discretization.penalty",
            Value::table().with("interior", interior).with("boundary", boundary),
        )
    };
    let penalised: Vec<_> = [case.clone()].into_iter().chain(PENALTIES.iter().map(with)).collect();
    let jobs = pairs(&penalised.iter().collect::<Vec<_>>(), &METHODS);
    let runs = side_by_side("penalties", &jobs, |(case, method)| stable(&method.on(case)))?;
    let mut rows = Vec::new();
    let mut by_penalty = [Vec::new(), Vec::new()];
    let mut automatic = f64::NAN;
    for (penalty, runs) in [None].into_iter().chain(PENALTIES.map(Some)).zip(runs.chunks(3)) {
        let gaps = |other: usize| match (&runs[other], &runs[1]) {
            (Some(run), Some(eg)) => [percent(run.recovery(), eg.recovery()), run.widest_gap(eg)],
            _ => [f64::NAN; 2],
        };
        let [cg, widest] = gaps(0);
        let [dg, _] = gaps(2);
        let recovery =
            runs.iter().map(|run| run.as_ref().map_or("unstable".into(), |run| run.recovery().into()));
        let label = penalty.map_or(row!["automatic", "automatic"], |[inside, outside]| row![inside, outside]);
        rows.push([label, recovery.collect::<Vec<Entry>>(), row![cg, widest, dg]].concat());
        match penalty {
            Some([beta, _]) => {
                by_penalty.iter_mut().zip([cg, dg]).for_each(|(line, gap)| line.push((beta, gap)))
            }
            None => automatic = cg,
        }
    }
    let headings = "interior penalty|boundary penalty|CG|EG|DG|CG - EG, final (%)|CG - EG, largest (%)|DG - EG, final (%)";
    section.table("gap-penalty", "The final recovery factor for each penalty β.", headings, rows)?;

    let refined = refinements(&case)?;
    let fresh = others.iter().map(|mesh| cases::random(mesh, false));
    let all: Vec<_> = refined.iter().cloned().chain(fresh).map(|case| case.time(1, end)).collect();
    let jobs = pairs(&all.iter().collect::<Vec<_>>(), &[Method::Cg, Method::Eg]);
    let runs = side_by_side("meshes", &jobs, |(case, method)| Run::new(&method.on(case)))?;
    let runs: Vec<_> = runs.chunks(2).collect();
    let same = &runs[..refined.len()];
    let mut fresh = [&runs[..1], &runs[refined.len()..]].concat();
    fresh.sort_by_key(|pair| pair[0].pressures.len());
    let cells = |pair: &[Run]| pair[0].pressures.len();
    let gap = |pair: &[Run]| percent(pair[0].recovery(), pair[1].recovery());
    let mut rows = Vec::new();
    let mut by_mesh = Vec::new();
    for (pattern, (name, runs)) in [("same rock", same), ("new rock", &fresh)].into_iter().enumerate() {
        rows.extend(runs.iter().map(|pair| {
            row![
                name,
                cells(pair),
                pair[0].recovery(),
                pair[1].recovery(),
                gap(pair),
                pair[0].widest_gap(&pair[1])
            ]
        }));
        let points = runs.iter().map(|pair| (cells(pair) as f64, gap(pair)));
        by_mesh.push(Series::new(name, points).style(Method::Cg as usize, pattern).marked());
    }
    let headings = "rock|cells|CG|EG|CG - EG, final (%)|CG - EG, largest (%)";
    section.table("gap-mesh", "The same with the automatic penalty, for one rock on refined meshes and for a new draw on each mesh.", headings, rows)?;

    let [cg, dg] = by_penalty;
    let by_penalty = [
        line(Method::Cg, 0, cg).named("CG").marked(),
        line(Method::Dg, 1, dg).named("DG").marked(),
        Series::new("CG, automatic", [(1.0, automatic), (100.0, automatic)]).style(BLACK, DOTTED),
    ];
    let recovery = [Method::Cg, Method::Eg].map(|method| {
        let points = same.iter().map(|pair| (cells(pair) as f64, 100.0 * pair[method as usize].recovery()));
        line(method, method as usize, points).named(method.name()).marked()
    });
    let count = Axis::new("Cells", "").log(true);
    let axis = |name| Axis::new(name, "% of EG").covering([0.0]);
    let beta = Axis::new("Interior penalty β", "").log(true);
    let panels = figure(3)
        .panel("Penalty", chart(beta, axis("Difference from EG"), by_penalty))
        .panel("Mesh", chart(count.clone(), axis("CG − EG"), by_mesh))
        .panel("The same rock, refined", chart(count, Axis::new("Recovery factor", "%"), recovery));
    section.figure("gap", &format!("The recovery factor at {end} s. Unstable runs are left out."), panels)
}
