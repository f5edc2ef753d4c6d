//! Describes a problem and a run in pairs of words and figures, for the terminal and the report.

use crate::biot::Simulation;
use crate::biot::model::Plan;
use crate::biot::solver::Kind;
use crate::problem::{PressureSpace, Problem};
use crate::values::words::figure;

pub type Pairs = Vec<(String, String)>;

pub fn pairs<const N: usize>(entries: [(&str, String); N]) -> Pairs {
    entries.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

/// With a comma between thousands.
pub fn count(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}

pub fn sizes(problem: &Problem, plan: &Plan, solver: Kind) -> Pairs {
    let forms = &plan.forms;
    let ranks = plan.ranks.size();
    let mesh = &problem.mesh;
    let degree = problem.discretization.degree;
    let [u, p] = forms.spaces().map(|space| space.unknown_count());
    let family = match problem.discretization.pressure {
        PressureSpace::Cg => "CG",
        PressureSpace::Eg => "EG",
        PressureSpace::Dg => "DG",
    };
    let enriched =
        forms.spaces()[1].part_ranges().nth(1).filter(|_| problem.discretization.enrich_contrast.is_some());
    let enriched =
        enriched.map_or(String::new(), |cells| format!(", with {} cells enriched", count(cells.len())));
    let solver = match solver {
        Kind::Coupled => "direct",
        Kind::Split => "iterative, with displacement factorised",
        Kind::Multigrid => "iterative",
        Kind::Petsc => "PETSc",
    };
    pairs([
        (
            "mesh",
            format!(
                "{} {}, {} vertices",
                count(mesh.cell_count()),
                ["intervals", "triangles", "tetrahedra"][mesh.dim() - 1],
                count(mesh.vertices().len())
            ),
        ),
        ("displacement", format!("{} unknowns, CG{}", count(u), degree + 1)),
        ("pressure", format!("{} unknowns, {family}{degree}{enriched}", count(p))),
        ("unknowns", count(u + p)),
        ("linear solver", if ranks > 1 { format!("{solver}, on {ranks} ranks") } else { solver.into() }),
    ])
}

/// The main figures of a history.
pub fn outcome(simulation: &Simulation, rows: &[Vec<f64>], seconds: f64) -> Pairs {
    let index =
        |name| simulation.record().columns().iter().position(|column| column == name).unwrap_or_default();
    let column = |name| rows.iter().map(move |row| row[index(name)]);
    let last = |name| figure(column(name).next_back().unwrap_or(0.0));
    let total = |name| count(column(name).sum::<f64>() as usize);
    let per = [" per m²", " per m", ""][simulation.mesh().dim() - 1];
    pairs([
        ("steps", format!("{} to t = {} s", count(rows.len().saturating_sub(1)), last("time"))),
        ("iterations", format!("{} nonlinear, {} linear", total("iterations"), total("linear_iterations"))),
        ("mean pressure", format!("{} Pa", last("mean_pressure"))),
        ("produced mass", format!("{} kg{per}", last("produced_mass"))),
        ("recovery factor", last("recovery_factor")),
        (
            "largest mass residual",
            format!("{:.1e} kg/s{per}", column("max_mass_residual").fold(0.0, f64::max)),
        ),
        ("run time", format!("{seconds:.2} s")),
    ])
}
