//! Describes the size of a problem, and what follows from its keys.

use poroform_kit::words::count;
use poroform_kit::{Input, Result};

use super::equations::{Plan, tensor};
use super::solver::{Kind, Memory, choose};
use crate::keys::PressureSpace;
use crate::problem::Problem;

type Pairs = Vec<(String, String)>;

pub fn of_run(problem: &Problem, plan: &Plan) -> Result<Pairs> {
    let counts = plan.counts();
    let degree = problem.discretization.degree;
    let family = match problem.discretization.pressure {
        PressureSpace::Cg => "CG",
        PressureSpace::Eg => "EG",
        PressureSpace::Dg => "DG",
    };
    let enriched = plan
        .enriched
        .as_ref()
        .filter(|_| problem.discretization.enrich_contrast.is_some())
        .map(|cells| format!(", with {} cells enriched", count(cells.len())));
    let solver = match choose(problem, counts.total(), plan.ranks)? {
        Kind::Coupled => "direct".into(),
        Kind::Split => "iterative, with displacement factorised".into(),
        Kind::Multigrid => "iterative".into(),
        Kind::Petsc if plan.ranks.size() == 1 => "PETSc".into(),
        Kind::Petsc => format!("PETSc, on {} ranks", plan.ranks.size()),
    };
    let mut sizes = vec![
        ("displacement".into(), format!("{} unknowns, CG{}", count(counts.displacement), degree + 1)),
        (
            "pressure".into(),
            format!("{} unknowns, {family}{degree}{}", count(counts.pressure), enriched.unwrap_or_default()),
        ),
    ];
    let temperatures = plan.temperature_count;
    if problem.heat.is_some() {
        sizes.push(("temperature".into(), format!("{} unknowns, {family}{degree}", count(temperatures))));
    }
    sizes.push(("unknowns".into(), count(counts.total() + temperatures)));
    sizes.push(("linear solver".into(), solver));
    Ok(sizes)
}

pub fn with_memory(problem: &Problem, plan: &Plan) -> Result<Pairs> {
    let memory = Memory::of(problem, plan, choose(problem, plan.counts().total(), plan.ranks)?);
    let change =
        memory.after_a_change.map(|bytes| format!(", or {} if a factorisation proves faster", size(bytes)));
    let mut sizes = of_run(problem, plan)?;
    sizes.push(("memory".into(), format!("about {}{}", size(memory.expected), change.unwrap_or_default())));
    Ok(sizes)
}

fn size(bytes: f64) -> String {
    match bytes / 1e6 {
        megabytes if megabytes < 100.0 => format!("{megabytes:.0} MB"),
        megabytes if megabytes < 1000.0 => format!("{:.0} MB", (megabytes / 10.0).round() * 10.0),
        megabytes => format!("{:.1} GB", megabytes / 1000.0),
    }
}

pub fn show_derived(problem: &Problem, input: &Input) {
    let Problem { mesh, rock, fluid, .. } = problem;
    let cells = (0..mesh.cell_count()).filter(|&cell| rock.is_porous[cell]);
    let consolidation = |cell: usize| {
        let storage = rock.storage(cell, fluid) + rock.compliance(cell);
        tensor::eigenvalue_range(rock.permeability[cell], mesh.dim()).map(|k| k / fluid.viscosity / storage)
    };
    input.show_derived("bulk modulus", rock.bulk_modulus.iter().copied(), "Pa");
    if let Some(heat) = &problem.heat {
        let diffusivity = |(conductivity, capacity): (_, &f64)| {
            tensor::eigenvalue_range(conductivity, mesh.dim()).map(|k| k / capacity)
        };
        input.show_derived("heat capacity", heat.capacity.iter().copied(), "J/(m³ K)");
        input.show_derived(
            "thermal diffusivity",
            heat.conductivity.iter().copied().zip(&heat.capacity).flat_map(diffusivity),
            "m²/s",
        );
    }
    if problem.has_viscosity_law() {
        input.show_derived("viscosity at the mean initial temperature", [fluid.viscosity], "Pa s");
    }
    if !rock.is_porous.contains(&true) {
        return;
    }
    input.show_derived("Biot coefficient", cells.clone().map(|cell| rock.biot_coefficient[cell]), "");
    input.show_derived("storage", cells.clone().map(|cell| rock.storage(cell, fluid)), "1/Pa");
    input.show_derived("consolidation coefficient", cells.flat_map(consolidation), "m²/s");
}
