//! Solves the heat equation for one state of the flow, by GMRES.
//!
//! The preconditioner has two stages. A sweep downstream carries the cells' means along the flow, however long the step.
//! A symmetric solve then takes conduction, and the shapes within cells, which the fluid renews as it passes through.

use poroform::{DirectSolver, Gmres, Petsc, System};
use poroform_kit::Result;

use super::field::{FieldSolver, stalled};
use super::scales::{allowance, root_mean_square};
use super::{Kind, ROUND_OFF};
use crate::biot::equations::heat::{HeatEquation, Stream, Upwind};
use crate::biot::equations::{Cellwise, Equations, add_scaled};

const MAX_ITERATIONS: usize = 3000;
/// The symmetric stage is made again once a cell's weight has changed by this factor.
const DRIFT: f64 = 2.0;
/// Below this Péclet number conduction does more to a shape than the fluid.
const ADVECTIVE: f64 = 3.0;

pub struct HeatSolver {
    symmetric: FieldSolver,
    /// The weights of the mass matrix that it was made with.
    weights: Vec<f64>,
    gmres: Gmres,
    pub iterations: usize,
}

impl HeatSolver {
    pub fn new(equations: &Equations, kind: Kind) -> Self {
        let symmetric = match kind {
            Kind::Petsc => FieldSolver::own(Petsc::new("heat_")),
            _ => FieldSolver::of_scalars(kind, equations, DirectSolver::approximate(), ""),
        };
        Self { symmetric, weights: Vec::new(), gmres: Gmres::new().across(equations.ranks), iterations: 0 }
    }

    /// Lowers the error of the unknowns at the end of the present step, by a factor `forcing`.
    pub fn improve(
        &mut self,
        equations: &Equations,
        heat: &HeatEquation,
        stream: &Stream,
        old: &[f64],
        new: &mut [f64],
        forcing: f64,
    ) -> Result<()> {
        let size = equations.now.interval.length();
        self.prepare(equations, heat, weights(equations, heat, stream, size))?;
        let upwind = Upwind::new(&equations.medium.cells, heat, stream, size, true);
        let apply = |x: &[f64], y: &mut [f64]| {
            equations.activity.count_iteration();
            heat.apply(stream, size, x, y);
        };
        let mut coarse = vec![0.0; new.len()];
        let mut product = coarse.clone();
        let precondition = |residual: &mut [f64]| {
            heat.space().synchronize(residual);
            coarse.fill(0.0);
            heat.levels.add(&upwind.estimate(&heat.levels.rows(residual)), &mut coarse);
            heat.space().synchronize(&mut coarse);
            heat.apply(stream, size, &coarse, &mut product);
            add_scaled(residual, -1.0, &product);
            self.symmetric.apply(residual);
            add_scaled(residual, 1.0, &coarse);
            heat.constraints.recentre(residual);
        };
        let round_off = ROUND_OFF * root_mean_square(equations.ranks, new);
        let count = equations.ranks.sum(new.len() as f64);
        let allowed = |first: &[f64]| {
            let error = (forcing * root_mean_square(equations.ranks, first)).max(round_off);
            allowance(error * (count / first.len() as f64).sqrt(), first.len())
        };
        let mut correction = heat.residual(stream, size, old, new);
        let outcome = self.gmres.solve(&mut correction, apply, precondition, allowed, MAX_ITERATIONS);
        self.iterations += outcome.iterations;
        if !outcome.converged {
            return Err(stalled(outcome));
        }
        add_scaled(new, 1.0, &correction);
        heat.space().synchronize(new);
        Ok(())
    }

    fn prepare(&mut self, equations: &Equations, heat: &HeatEquation, weights: Cellwise) -> Result<()> {
        let has_drifted = |(now, then): (&f64, &f64)| !(1.0 / DRIFT..DRIFT).contains(&(now / then));
        let is_unfit = self.weights.is_empty() || weights.values().iter().zip(&self.weights).any(has_drifted);
        if equations.ranks.max(f64::from(is_unfit)) == 0.0 {
            return Ok(());
        }
        self.weights.clear();
        let mass = heat.conduction.forms.mass(&weights)?;
        self.symmetric.prepare(&System::of(&mass, &heat.constraints)?.with(
            [0, 0],
            1.0,
            &heat.conduction.matrix,
        )?)?;
        self.weights = weights.values().to_vec();
        Ok(())
    }
}

/// In W/(m³ K): what each cell stores in the step, and what the fluid takes from a shape within it.
fn weights(equations: &Equations, heat: &HeatEquation, stream: &Stream, size: f64) -> Cellwise {
    let cells = &equations.medium.cells;
    let degree = equations.problem.discretization.degree as f64;
    cells.cellwise(|slot| {
        let share = (stream.largest_peclet[slot] / ADVECTIVE).min(1.0);
        let flushed = degree * share * heat.fluid_capacity * stream.turnover[slot];
        (heat.capacities[slot] / size + flushed) * cells.per_volume.values()[slot]
    })
}
