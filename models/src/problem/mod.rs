//! A case checked and resolved on its mesh, in SI: all that the solver needs, and nothing left to refuse.

mod alteration;
mod boundaries;
mod faults;
pub(crate) mod geometry;
mod heat;
mod initial;
mod moduli;
mod part;
mod pores;
mod rock;
mod rollers;
mod settings;
mod slips;
mod supports;
#[cfg(test)]
pub(crate) mod tests;
mod viscosity;
mod wells;

use poroform::{Mesh, Point};
use poroform_kit::{CellSchedule, Input, InputError, Scalar, Time};

pub(crate) use alteration::{Alteration, Law};
pub(crate) use boundaries::Boundaries;
pub(crate) use faults::Fault;
pub(crate) use heat::Heat;
pub(crate) use initial::{InitialField, InitialStress};
pub(crate) use moduli::Bedding;
pub(crate) use pores::Pores;
pub(crate) use rock::Rock;
pub(crate) use rollers::SMOOTH_COSINE;
pub(crate) use settings::{Discretization, Fluid, Reporting, Solver};
pub(crate) use wells::{Control, Well};

use crate::keys::{self, InitialState};

type Result<T> = std::result::Result<T, InputError>;

/// Vectors are padded with zeros beyond the mesh's dimension.
pub(crate) struct Problem {
    pub mesh: Mesh,
    pub is_axisymmetric: bool,
    pub gravity: Point,
    pub fluid: Fluid,
    pub discretization: Discretization,
    pub rock: Rock,
    pub pores: Pores,
    /// In kg/(m³ s), positive inward.
    pub source: CellSchedule,
    pub alteration: Option<Alteration>,
    pub initial_pressure: InitialField,
    pub initial_state: InitialState,
    /// If and only if that state is stressed.
    pub initial_stress: Option<InitialStress>,
    pub heat: Option<Heat>,
    pub boundaries: Boundaries,
    pub wells: Vec<Well>,
    pub faults: Vec<Fault>,
    pub time: Time,
    pub solver: Solver,
    pub reporting: Reporting,
}

impl Problem {
    /// Whether a corner that is moved would start from another pressure or temperature.
    pub(crate) fn start_varies_with_place(&self) -> bool {
        self.gravity != [0.0; 3]
            || self.initial_pressure.formula.varies_in_space()
            || self.heat.as_ref().is_some_and(|heat| heat.initial.formula.varies_in_space())
    }

    /// On the whole mesh.
    pub fn read(input: &Input) -> Result<Self> {
        let input = &input.whole();
        let is_axisymmetric = input.flag(keys::AXISYMMETRIC)?;
        let gravity = read_gravity(input, is_axisymmetric)?;
        let initial_temperature = InitialField::temperature(input)?;
        let fluid = Fluid::read(input, initial_temperature.as_ref())?;
        let rock = Rock::read(input, &fluid, gravity)?;
        let faults = Fault::read_all(input)?;
        let pores = Pores::read(input, &rock, &faults)?;
        let solved_for = input.within("no pressure is solved for in its cells", |cell| pores.is_free(cell));
        let initial_state = match input.has(keys::STRESS) {
            true => InitialState::Stressed,
            false => input.choice(keys::INITIAL_STATE, &keys::INITIAL_STATES)?,
        };
        let read_well = |entry| Well::read(entry, is_axisymmetric);
        let mut problem = Self {
            mesh: input.mesh().clone(),
            discretization: Discretization::read(input)?,
            source: solved_for.cell_schedule(keys::SOURCE)?,
            alteration: Alteration::read(input, &rock)?,
            initial_pressure: InitialField::pressure(input, &rock, &fluid, gravity, is_axisymmetric)?,
            initial_stress: None,
            heat: None,
            boundaries: Boundaries::read(input, initial_state, is_axisymmetric)?,
            wells: input.entries(keys::WELL).iter().map(read_well).collect::<Result<_>>()?,
            time: input.time(),
            solver: Solver::read(input)?,
            reporting: Reporting::read(input)?,
            is_axisymmetric,
            gravity,
            fluid,
            rock,
            pores,
            faults,
            initial_state,
        };
        if initial_state == InitialState::Stressed {
            problem.initial_stress = Some(InitialStress::read(input, &problem)?);
        }
        if !problem.rock.is_porous.contains(&true) {
            problem.initial_pressure = InitialField::of(Scalar::constant(0.0));
        }
        problem.heat = initial_temperature.map(|initial| Heat::read(input, &problem, initial)).transpose()?;
        problem.boundaries.keep_flow_to(&problem.pores, is_axisymmetric, input);
        supports::check(&problem, input)?;
        slips::notices(&problem, input).into_iter().for_each(|notice| input.notify(notice));
        Ok(problem)
    }

    /// Whether every step has the same matrix, so that one factorisation serves all with a single solve each.
    pub fn has_one_matrix(&self) -> bool {
        !self.mobility_changes() && self.time.growth() == 1.0 && self.time.tolerance().is_none()
    }

    /// For code that runs only in a case with heat.
    pub fn with_heat(&self) -> &Heat {
        self.heat.as_ref().expect("the case has heat")
    }

    pub fn has_viscosity_law(&self) -> bool {
        self.heat.as_ref().is_some_and(|heat| heat.viscosity.is_some())
    }

    /// Whether the permeability or the viscosity follows the state.
    pub fn mobility_changes(&self) -> bool {
        self.alteration.is_some() || self.has_viscosity_law()
    }

    /// Where a linear function has its mean over a cell, or over the ring that it makes.
    pub fn centre(&self, cell: usize) -> Point {
        geometry::centre(&self.mesh, cell, self.is_axisymmetric)
    }
}

fn read_gravity(input: &Input, is_axisymmetric: bool) -> Result<Point> {
    let gravity = input.optional(keys::GRAVITY, Input::vector)?.unwrap_or_default();
    if is_axisymmetric && gravity[0] != 0.0 {
        let error =
            input.origin(keys::GRAVITY).error("gravity must be along the axis of an axisymmetric mesh");
        return Err(error.remedy("write [0, -9.81], since x is the radius"));
    }
    Ok(gravity)
}
