//! A case checked and resolved on its mesh, in SI: all that the solver needs, and nothing left to refuse.

mod alteration;
mod boundaries;
mod part;
mod rock;
mod settings;
mod slips;
mod supports;
#[cfg(test)]
pub(crate) mod tests;
mod wells;

use poroform::{Mesh, Point};
use poroform_kit::{CellSchedule, Input, InputError, Scalar, Time};

pub(crate) use alteration::{Alteration, Law};
pub(crate) use boundaries::Boundaries;
pub(crate) use rock::Rock;
pub(crate) use settings::{Discretization, Fluid, Solver};
pub(crate) use wells::{Control, Well};

use crate::keys::{self, InitialState};

type Result<T> = std::result::Result<T, InputError>;

/// Vectors are padded with zeros beyond the mesh's dimension.
pub(crate) struct Problem {
    /// Of intervals, triangles or tetrahedra.
    pub mesh: Mesh,
    pub gravity: Point,
    pub fluid: Fluid,
    pub discretization: Discretization,
    pub rock: Rock,
    /// In kg/(m³ s), positive inward.
    pub source: CellSchedule,
    pub alteration: Option<Alteration>,
    pub initial_pressure: Scalar,
    pub initial_state: InitialState,
    pub boundaries: Boundaries,
    pub wells: Vec<Well>,
    pub time: Time,
    pub solver: Solver,
}

impl Problem {
    /// On the whole mesh.
    pub fn read(input: &Input) -> Result<Self> {
        let input = &input.whole();
        require_simplices(input)?;
        let gravity = input.optional(keys::GRAVITY, Input::vector)?.unwrap_or_default();
        let fluid = Fluid::read(input)?;
        let rock = Rock::read(input, &fluid, gravity)?;
        let initial_state = input.choice(keys::INITIAL_STATE, &keys::INITIAL_STATES)?;
        let problem = Self {
            mesh: input.mesh().clone(),
            discretization: Discretization::read(input)?,
            source: input.cell_schedule(keys::SOURCE)?,
            alteration: Alteration::read(input, &rock)?,
            initial_pressure: input.scalar(keys::INITIAL_PRESSURE)?,
            boundaries: Boundaries::read(input, initial_state)?,
            wells: input.entries(keys::WELL).iter().map(Well::read).collect::<Result<_>>()?,
            time: input.time(),
            solver: Solver::read(input)?,
            gravity,
            fluid,
            rock,
            initial_state,
        };
        supports::check(&problem, input)?;
        slips::notices(&problem, input).into_iter().for_each(|notice| input.notify(notice));
        Ok(problem)
    }

    /// Whether every step has the same matrix, so that one factorisation serves all with a single solve each.
    pub fn has_one_matrix(&self) -> bool {
        self.alteration.is_none() && self.time.growth() == 1.0 && self.time.tolerance().is_none()
    }
}

fn require_simplices(input: &Input) -> Result<()> {
    let kind = input.mesh().cell_kind();
    if kind.is_simplex() {
        return Ok(());
    }
    let error =
        input.own_origin().error(format!("the mesh has {kind} cells, but the simulator needs simplices"));
    Err(error.remedy("mesh with triangles or tetrahedra: in Gmsh, do not recombine"))
}
