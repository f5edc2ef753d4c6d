//! A case checked and resolved on its mesh, in SI: all that the solver needs, and nothing left to refuse.

mod alteration;
mod boundaries;
mod digest;
mod domain;
mod part;
mod points;
mod rock;
mod sampling;
mod schedules;
mod settings;
mod slips;
mod source;
mod supports;
#[cfg(test)]
mod tests;
mod wells;

use poroform::Mesh;

pub(crate) use alteration::{Alteration, Averaging, Law, StrainFrom};
pub(crate) use boundaries::{Boundaries, Condition};
use domain::Domain;
pub(crate) use rock::Rock;
use sampling::Sampler;
pub(crate) use settings::{
    Discretization, Fields, Fluid, InitialState, Linear, MAX_STEPS, Nonlinear, PressureSpace, Solver, Time,
};
pub(crate) use source::Source;
pub(crate) use wells::{Control, Well, WellKind};

pub(crate) use crate::case::Scalar;
use crate::case::{Case, CellReader, Range, Result};
use crate::values::units::Measure;

/// Vectors are padded with zeros beyond the mesh's dimension.
pub(crate) struct Problem {
    /// Of intervals, triangles or tetrahedra.
    pub mesh: Mesh,
    pub gravity: [f64; 3],
    pub fluid: Fluid,
    pub discretization: Discretization,
    pub rock: Rock,
    pub source: Source,
    pub alteration: Option<Alteration>,
    pub initial_pressure: Scalar,
    pub initial_state: InitialState,
    pub boundaries: Boundaries,
    pub wells: Vec<Well>,
    pub time: Time,
    pub solver: Solver,
    pub output: Output,
    /// What the user should know, though it does not stop the run. The mesh's notices are among them.
    pub notices: Vec<String>,
    inputs: Vec<(String, String)>,
}

pub(crate) struct Output {
    /// In the order written. Names may hold commas and quotes.
    pub probes: Vec<(String, [f64; 3])>,
    pub fields: Fields,
}

impl Problem {
    /// Whether every step has the same matrix, so that one factorisation serves all with a single solve each.
    pub fn has_one_matrix(&self) -> bool {
        self.alteration.is_none() && self.time.growth == 1.0 && self.time.tolerance.is_none()
    }

    pub fn new(case: &Case) -> Result<Self> {
        // What needs no mesh comes first, so that its mistakes are reported at once.
        let root = case.checked()?;
        let mut notices = Vec::new();
        let fluid = Fluid::read(&root)?;
        let discretization = Discretization::read(&root, &mut notices)?;
        let time = Time::read(&root, &mut notices)?;
        let solver = Solver::read(&root)?;
        let fields = Fields::read(&root, time.end, &mut notices)?;
        let initial_state = InitialState::read(&root)?;

        let domain = Domain::read(case, &root)?;
        let mesh = &domain.mesh;
        let dim = domain.mesh.dim();
        notices.extend_from_slice(mesh.notices());
        let gravity = root.optional("gravity", |item| item.vector(dim, Measure::ACCELERATION, Range::ANY))?;
        let gravity = gravity.unwrap_or_default();
        let sampler = Sampler::new(mesh, &time, initial_state);

        let mut reader = CellReader::new(mesh, domain.scope, case.folder());
        let materials = rock::Materials::select(&root, &domain)?;
        let rock = Rock::read(&materials, &mut reader, &fluid, gravity != [0.0; 3])?;
        let source = Source::read(&materials, &mut reader, &sampler)?;
        let alteration = Alteration::read(&root, &rock, &mut reader)?;
        notices.append(&mut reader.notices);

        let initial_pressure =
            root.require("initial.pressure", "\"10 MPa\"")?.scalar(Measure::PRESSURE, domain.scope)?;
        sampler.check_initial(&initial_pressure)?;
        let boundaries = Boundaries::read(&root, &domain, &sampler, &mut notices)?;
        let wells = wells::read(&root, &domain, &sampler, &fluid, &mut notices)?;
        let output = Output { probes: points::read_probes(&root, &domain)?, fields };

        let mut problem = Self {
            mesh: mesh.clone(),
            gravity,
            fluid,
            discretization,
            rock,
            source,
            alteration,
            initial_pressure,
            initial_state,
            boundaries,
            wells,
            time,
            solver,
            output,
            notices,
            inputs: case.inputs(),
        };
        supports::check(&problem, &root)?;
        problem.notices.extend(root.notices());
        problem.notices.extend(slips::notices(&problem, &root));
        problem.notices.extend(problem.missed_pulses());
        Ok(problem)
    }

    /// Each key and its value, as the user wrote them.
    pub fn inputs(&self) -> Vec<(String, String)> {
        self.inputs.clone()
    }
}
