//! What is settled on the whole mesh, before that is divided among ranks.

use poroform::{
    CellSet, Communicator, Constraints, DirectSolver, ErrorKind, Krylov, Matrix, Multigrid, System,
};

use super::by_field::ByField;
use super::discrete::Discrete;
use super::medium::{self, Medium};
use super::present::Present;
use super::tensor;
use super::well_index::{self, Perforation};
use crate::keys::PressureSpace;
use crate::problem::Problem;
use poroform_kit::words::clip;
use poroform_kit::{Error, Input, Result};

/// A larger flow operator is factorised only if iterating on it raises a doubt.
const FACTORISE_UP_TO: usize = 10_000;

pub struct Plan {
    pub ranks: Communicator,
    pub forms: Box<dyn Discrete>,
    pub enriched: Option<CellSet>,
    pub(super) perforations: Vec<Vec<Perforation>>,
    pub extents: Vec<f64>,
    /// The unknowns of any temperature.
    pub temperature_count: usize,
}

impl Plan {
    /// Also finds the mistakes in a case that only the discrete method shows.
    pub fn new(problem: &Problem, input: &Input) -> Result<Self> {
        let ranks = input.ranks();
        let enriched = enriched_cells(problem);
        let along = |axis: usize| problem.mesh.vertices().iter().map(move |vertex| vertex[axis]);
        let extents = (0..problem.mesh.dim())
            .map(|axis| along(axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min))
            .collect();
        let of_heat = problem.heat.as_ref().map(|_| super::spaces::for_temperature(problem)).transpose()?;
        let mut plan = Self {
            temperature_count: of_heat.map_or(0, |forms| forms.spaces().pressure.unknown_count()),
            ranks,
            forms: super::select(problem, enriched.as_ref())?,
            enriched,
            perforations: Vec::new(),
            extents,
        };
        Error::agree(ranks, if ranks.rank() == 0 { plan.check_penalty(problem) } else { Ok(()) })?;
        for (well, completion) in problem.wells.iter().zip(well_index::complete_all(problem)?) {
            if !completion.perforations.iter().any(|perforation| problem.pores.is_free(perforation.cell)) {
                let name = clip(&well.name);
                input.notify(format!("well `{name}` has no effect, since the pressure around it is given"));
            }
            plan.perforations.push(completion.perforations);
            completion.notice.into_iter().for_each(|notice| input.notify(notice));
        }
        Ok(plan)
    }

    /// The unknowns of the whole mesh.
    pub fn counts(&self) -> ByField<usize> {
        self.forms.spaces().map(|space| space.unknown_count())
    }

    /// Refuses a user's penalty that lets pressure grow without bound.
    fn check_penalty(&self, problem: &Problem) -> Result<()> {
        let Some(penalty) = &problem.discretization.penalty else { return Ok(()) };
        // A slight mass lifts the zero eigenvalue of a sealed domain.
        let medium = Medium::new(problem, problem.mesh.cells_where(|_| false))?;
        let width = self.extents.iter().copied().fold(0.0, f64::max);
        let slight = medium.cells.space.per_cell(|cell| {
            1e-4 * tensor::trace(&problem.rock.permeability[cell]) / problem.fluid.viscosity / width.powi(2)
        });
        let mass = self.forms.mass(&slight)?;
        let mut conduction = Matrix::default();
        let mut constraints = Constraints::new(self.forms.spaces().pressure);
        let given = problem.mesh.cells_where(|cell| problem.pores.given_in(cell).is_some());
        if !given.is_empty() {
            constraints.fix_in_cells(&given, |_, _| 0.0)?;
        }
        self.forms.conduction(&medium.flow, &Present::new(&medium.cells), &mut conduction)?;
        let system = System::of(&conduction, &constraints)?.with([0, 0], 1.0, &mass)?;
        if system.unknown_count() > FACTORISE_UP_TO && recovers_noise(&system) {
            return Ok(());
        }
        let mut solver = DirectSolver::approximate();
        match solver.factor(&system) {
            Ok(()) if solver.negative_eigenvalues() == Some(0) => Ok(()),
            Err(error) if error.kind() != ErrorKind::Singular => Err(error.into()),
            _ => {
                let cause = "this penalty is too small: the flow operator is indefinite, and pressure would grow \
                             without bound";
                let remedy =
                    "remove it to get the automatic penalty, which is stable on any mesh, or raise it";
                Err(penalty.origin.error(cause).remedy(remedy).into())
            }
        }
    }
}

/// The cells that EG gives a constant, unless it is all. A pressure that is given needs none.
fn enriched_cells(problem: &Problem) -> Option<CellSet> {
    let contrast = problem.discretization.enrich_contrast;
    let is_enriched = |cell| {
        problem.pores.is_free(cell)
            && contrast.is_none_or(|contrast| medium::has_contrast(problem, cell, contrast))
    };
    let is_partial = contrast.is_some() || !problem.pores.are_all_free();
    (problem.discretization.pressure == PressureSpace::Eg && is_partial)
        .then(|| problem.mesh.cells_where(is_enriched))
}

/// Whether conjugate gradients find a solution that has a share of every eigenvector. They cannot if an
/// eigenvalue is negative.
fn recovers_noise(system: &System) -> bool {
    let noise: Vec<_> = (0..system.unknown_count()).map(|unknown| (unknown as f64).powi(2).sin()).collect();
    let mut rhs = vec![0.0; noise.len()];
    system.apply(&noise, &mut rhs);
    let mut solver = Krylov::conjugate_gradients(Multigrid::new()).tolerance(1e-8).max_iterations(300);
    solver.prepare(system).is_ok() && solver.solve_prepared(system, &mut rhs).is_ok()
}
