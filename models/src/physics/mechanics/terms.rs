//! The terms of mechanics in the residual and in its Jacobian.

use std::sync::Arc;

use poroform::{AnyField, Constraints, Dynamic, Field, Matrix, MatrixFree, Point, Space, Step};
use poroform_kit::coupled::{
    At, Change, Conditions, Jacobian, Physics, Replacements, Residual, Start, Unknown, add_scaled, difference,
};
use poroform_kit::{Fields, Result, Row, State};

use super::boundaries::Boundaries;
use super::elasticity::Elasticity;
use super::forms::momentum;
use super::input::MechanicsInput;
use super::keys::InitialState;
use super::laws::Laws;
use super::loads::{self, Supports};
use super::origin::Origin;
use super::outputs::Outputs;
use super::reactions::Reactions;
use super::release::Release;
use super::stress::Stress;
use crate::medium::cells::Cellwise;
use crate::medium::notices::{dated, once};
use crate::medium::{
    DISPLACEMENT, Domain, FREE_STRAIN, INITIAL_MEAN_STRESS, MEAN_STRESS, PLASTIC_STRAIN, PRESSURE, Part,
    tensor,
};

/// Beyond this, the theory of small strains is off by as large a fraction.
const LARGE_STRAIN: f64 = 0.1;
/// Round-off in the stress of a law may cause this strain.
const NOISE: f64 = 1e-15;

pub struct Mechanics {
    domain: Arc<Domain>,
    input: MechanicsInput,
    pub elasticity: Elasticity,
    laws: Option<Laws>,
    origin: Origin,
    /// It starts a second time if rock or a fault has settled.
    has_started: bool,
    stiffness: MatrixFree,
    /// From the pressure to the forces that it exerts.
    pore_force: Arc<Matrix>,
    supports: Supports,
    /// What the supports were last set for.
    supported: Option<Loading>,
    /// Whether the solver is yet to hear of a new phase.
    is_rebuilt: bool,
    forces: Forces,
    /// At the start of the stage, from which increments bring it on.
    earlier_free_strain: Vec<f64>,
    offered: Offered,
    pub displacement: Field<Dynamic<Point>>,
    watches_strain: bool,
}

/// A phase, and whether the loads have arrived. They do with the first step, unless the run starts in equilibrium with them.
type Loading = (usize, bool);

/// The forces on the nodes, by their cause. Each is empty until there is any.
#[derive(Default)]
struct Forces {
    loading: Option<Loading>,
    of_loads: Vec<f64>,
    /// What makes the rock rest in its initial stress, so that only changes load it.
    of_initial_stress: Vec<f64>,
    of_free_strain: Vec<f64>,
}

/// For a permeability that follows them.
#[derive(Default)]
struct Offered {
    mean_stress: Option<Cellwise>,
    initial_mean_stress: Option<Cellwise>,
    plastic_strain: Option<Cellwise>,
}

impl Mechanics {
    pub fn new(mut input: MechanicsInput, domain: &Arc<Domain>) -> Result<Self> {
        input.boundaries.iter_mut().for_each(|boundaries| boundaries.restrict(Part::of(domain.mesh())));
        let elasticity = Elasticity::new(domain, input.initial_stress.clone())?;
        let laws = input.laws.take().map(|laws| Laws::new(laws, domain)).transpose()?;
        Ok(Self {
            stiffness: elasticity.stiffness()?,
            pore_force: elasticity.pore_force()?.into(),
            origin: if laws.is_some() { Origin::for_laws(domain) } else { Origin::default() },
            supports: Supports::default(),
            has_started: false,
            supported: None,
            is_rebuilt: false,
            forces: Forces::default(),
            earlier_free_strain: Vec::new(),
            offered: Offered::default(),
            displacement: domain.spaces.displacement.zero(),
            watches_strain: true,
            domain: domain.clone(),
            input,
            elasticity,
            laws,
        })
    }

    /// Among the other physics of a model, which always has it.
    pub fn of<'a>(at: &At<'a>) -> &'a Self {
        at.physics().expect("mechanics is always on")
    }

    pub fn stress(&self) -> Stress<'_> {
        Stress { elasticity: &self.elasticity, laws: self.laws.as_ref() }
    }

    /// Whether a support holds a facet along any axis, in any phase.
    pub fn ever_holds(&self, facet: usize) -> bool {
        let holds =
            |boundaries: &Boundaries| (0..self.domain.mesh().dim()).any(|axis| boundaries.holds(facet, axis));
        self.input.boundaries.iter().any(holds)
    }

    pub fn outputs<'a>(&'a self, at: &'a At) -> Outputs<'a> {
        Outputs { domain: &self.domain, input: &self.input, stress: self.stress(), origin: &self.origin, at }
    }

    /// The time of the loads in a stage, once they have arrived.
    fn time_of_loads(&self, at: &At) -> Option<f64> {
        Some(at.interval().end)
            .filter(|&time| time > 0.0 || self.input.initial_state == InitialState::Equilibrium)
    }

    /// Whether any rock or fault remembers how its stress came about.
    fn follows_its_path(&self) -> bool {
        self.laws.is_some() || self.domain.medium.parting.is_some()
    }

    fn loading(&self, at: &At) -> Loading {
        (self.elasticity.phase, self.time_of_loads(at).is_some())
    }

    fn varies_in_time(&self) -> bool {
        self.input.boundaries[self.elasticity.phase].mechanical_values().any(|value| value.varies_in_time())
    }

    /// Takes the cells of the phase that a stage is in.
    fn enter(&mut self, at: &At) -> Result<()> {
        let phase = self.domain.phase(at);
        if phase != self.elasticity.phase {
            self.elasticity.enter(phase)?;
            self.stiffness = self.elasticity.stiffness()?;
            self.pore_force = self.elasticity.pore_force()?.into();
            self.laws.iter_mut().for_each(|laws| laws.enter(phase));
        }
        Ok(())
    }

    /// Collective. Takes the loads of a stage.
    fn load(&mut self, at: &At) -> Result<()> {
        let (loading, time) = (self.loading(at), self.time_of_loads(at));
        let is_new = self.forces.loading.replace(loading) != Some(loading);
        let site = (&*self.domain, &self.input, self.elasticity.phase);
        if is_new && self.input.initial_stress.is_some() {
            let mut forces = vec![0.0; self.stiffness.shape()[0]];
            self.pore_force.add_product(-1.0, at.initial(PRESSURE), &mut forces);
            if time.is_some() {
                Release::new(site).add_forces(&|_| true, &|facets, _| facets.clone(), &mut forces)?;
            }
            self.forces.of_initial_stress = forces;
        }
        match time {
            Some(time) if is_new || self.varies_in_time() => {
                self.forces.of_loads = loads::weight(site.0, site.1, site.2)?;
                loads::add_surface_forces(
                    site,
                    time,
                    &|facets, _| facets.clone(),
                    &mut self.forces.of_loads,
                )?;
            }
            Some(_) => {}
            None => self.forces.of_loads.clear(),
        }
        Ok(())
    }

    /// Collective. Takes the supports of a stage. The nodes of cells that are not there stay where they are.
    fn support(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        let loading @ (phase, _) = self.loading(at);
        let before = self.supported.replace(loading);
        if before.is_none_or(|(earlier, _)| earlier != phase) {
            let space = &self.domain.spaces.displacement;
            *conditions.constraints(DISPLACEMENT) = match self.domain.medium.phases.cells(phase, space.mesh())
            {
                Some(cells) => Constraints::outside(space, &cells, at.values(DISPLACEMENT)),
                None => Constraints::new(space),
            };
            *conditions.rollers(DISPLACEMENT) = None;
            self.supports = Supports::default();
            self.is_rebuilt = before.is_some();
        }
        if before != Some(loading) || self.varies_in_time() {
            let site = (&*self.domain, &self.input.boundaries[phase], &self.elasticity.moduli);
            self.supports.set(site, self.time_of_loads(at), conditions)?;
        }
        Ok(())
    }

    /// Collective.
    fn mean_stress(&self, at: &At) -> Result<Option<Cellwise>> {
        let stresses = self.input.offers_stress.then(|| self.stress().in_cells(at, true)).transpose()?;
        Ok(stresses
            .map(|stresses| self.domain.cells.space.per_cell(|cell| tensor::trace(&stresses[cell]) / 3.0)))
    }

    /// Collective. The largest component of any cell's mean. That of a cell which is placed counts from no real state.
    fn largest_strain(&self, at: &At) -> Result<f64> {
        let Domain { medium, cells, .. } = &*self.domain;
        let (test, geometry) = (&Space::new(&medium.mesh)?, &cells.geometry);
        let strains =
            momentum::mean_strain { test, geometry, displacement: &self.displacement }.assemble()?;
        let lasting =
            (0..medium.mesh.cell_count()).filter(|&cell| medium.has_always_had(self.elasticity.phase, cell));
        let entries = lasting.flat_map(|cell| test.cell_unknowns(0, cell)).map(|entry| strains[entry].abs());
        Ok(at.ranks().max(entries.fold(0.0, f64::max)))
    }
}

impl Physics for Mechanics {
    fn unknowns(&self) -> Vec<Unknown> {
        let Domain { medium, cells, spaces, .. } = &*self.domain;
        let moduli = &self.elasticity.moduli;
        let modulus = cells.mean(moduli.lambda.values()) + 2.0 * cells.mean(moduli.shear_modulus.values());
        let per_pascal = medium.extents.iter().copied().fold(f64::MAX, f64::min) / modulus;
        let noise = NOISE * medium.extents.iter().copied().fold(0.0, f64::max);
        let space = spaces.displacement.clone();
        let norm = move |values: &[f64]| {
            let displacement = &space.field(values.to_vec())?;
            Ok(momentum::square { mesh: space.mesh(), displacement }.assemble()?.abs().sqrt())
        };
        vec![
            Unknown::equilibrium(DISPLACEMENT, &spaces.displacement)
                .with_unit(per_pascal)
                .with_noise(noise)
                .with_norm(norm),
        ]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        let Some(rows) = residual.rows(DISPLACEMENT) else { return Ok(()) };
        let Forces { of_loads, of_initial_stress, of_free_strain, .. } = &self.forces;
        for forces in [of_loads, of_initial_stress, of_free_strain] {
            add_scaled(rows, -1.0, forces);
        }
        self.laws.iter().for_each(|laws| add_scaled(rows, 1.0, laws.forces()));
        self.stiffness.add_product(1.0, at.values(DISPLACEMENT), rows);
        self.pore_force.add_product(-1.0, at.values(PRESSURE), rows);
        Ok(())
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, jacobian: &mut Jacobian<'a>) {
        jacobian.add_constant([DISPLACEMENT; 2], 1.0, &self.stiffness);
        jacobian.add_constant([DISPLACEMENT, PRESSURE], -1.0, &self.pore_force);
        self.laws.iter().for_each(|laws| laws.jacobian(jacobian));
    }

    fn start(&mut self, at: &At, _: Start) -> Result<()> {
        self.load(at)?;
        self.laws.iter_mut().try_for_each(|laws| laws.start(at, self.input.initial_stress.as_ref()))?;
        if std::mem::replace(&mut self.has_started, true) {
            self.origin.settle(&self.domain, at.values(DISPLACEMENT));
        }
        self.offered.initial_mean_stress = self.mean_stress(at)?;
        Ok(())
    }

    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        let before = self.elasticity.phase;
        self.enter(at)?;
        if let Some(laws) = self.laws.as_mut().filter(|_| self.elasticity.phase != before) {
            laws.place(at, before, self.input.initial_stress.is_some())?;
            self.origin.place(&self.domain, before, at.values(DISPLACEMENT));
        }
        self.support(at, conditions)?;
        self.load(at)
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        self.displacement.values_mut().copy_from_slice(&self.origin.displacement(at.values(DISPLACEMENT)));
        if let Some(strain) = at.offered(FREE_STRAIN).filter(|_| self.follows_its_path()) {
            self.earlier_free_strain = strain.values().to_vec();
        }
        self.laws.iter_mut().filter(|_| at.interval().ends_step()).for_each(Laws::end_step);
        Ok(())
    }

    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        match &mut self.laws {
            Some(laws) => laws.state(self.origin.sections(&self.domain, state)),
            None => state,
        }
    }

    fn restore(&mut self, at: &At, _: &mut Replacements) -> Result<()> {
        if !self.input.boundaries[0].named.is_empty() {
            self.load(at)?;
        }
        self.commit(at)
    }

    fn is_linear(&self, _: &At) -> bool {
        self.laws.as_ref().is_none_or(Laws::is_linear)
    }

    fn respond(&mut self, at: &At) -> Result<()> {
        self.enter(at)?;
        self.laws.iter_mut().try_for_each(|laws| laws.respond(at))?;
        self.offered.mean_stress = self.mean_stress(at)?;
        self.offered.plastic_strain =
            self.laws.as_ref().filter(|_| self.input.offers_stress).map(Laws::plastic_strains).transpose()?;
        Ok(())
    }

    fn linearize(&mut self, at: &At, _: bool) -> Result<Change> {
        if !at.solves(DISPLACEMENT) {
            return Ok(Change::None);
        }
        let of_laws = self.laws.as_mut().map_or(Ok(Change::None), |laws| laws.linearize(at))?;
        Ok(if std::mem::take(&mut self.is_rebuilt) { Change::Rebuilt } else { of_laws })
    }

    fn has_memory(&self) -> bool {
        self.laws.is_some()
    }

    fn path_error(&self, at: &At, bend: &At) -> Result<f64> {
        self.laws.as_ref().map_or(Ok(0.0), |laws| laws.path_error(at, bend))
    }

    fn absorb(&mut self, at: &At) -> Result<()> {
        self.laws.iter_mut().try_for_each(|laws| laws.absorb(at))
    }

    fn rate_error(&self, _: &At, residual: &mut Residual) -> Result<f64> {
        self.laws.as_ref().map_or(Ok(0.0), |laws| laws.rate_error(residual))
    }

    fn is_unsettled(&self, at: &At) -> bool {
        self.laws.as_ref().is_some_and(|laws| laws.is_unsettled(at))
    }

    fn has_given_way(&self, at: &At) -> bool {
        self.laws.as_ref().is_some_and(|laws| laws.has_given_way(at))
    }

    fn resistance(&self, motion: &At) -> Result<f64> {
        self.laws.as_ref().map_or(Ok(0.0), |laws| laws.resistance(motion))
    }

    fn failure(&self, at: &At) -> Option<String> {
        self.laws.as_ref()?.failure(at)
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        if at.offered(FREE_STRAIN).is_none() {
            return Ok(());
        }
        let mut strain = self.elasticity.free_strain(at)?;
        if self.follows_its_path() {
            let change = difference(strain.values(), &self.earlier_free_strain);
            add_scaled(strain.values_mut(), -at.share_left(), &change);
        }
        self.laws.iter_mut().for_each(|laws| laws.set_free_strain(&strain));
        self.forces.of_free_strain = self.elasticity.free_strain_forces(&strain)?;
        Ok(())
    }

    fn field(&self, name: &str) -> Option<&AnyField> {
        match name {
            MEAN_STRESS => self.offered.mean_stress.as_deref(),
            INITIAL_MEAN_STRESS => self.offered.initial_mean_stress.as_deref(),
            PLASTIC_STRAIN => self.offered.plastic_strain.as_deref(),
            _ => None,
        }
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        self.outputs(at).row(row)?;
        let Self { domain, input, .. } = self;
        Reactions { domain, input, stress: self.stress(), time: self.time_of_loads(at) }.row(at, row)
    }

    fn fields(&self, at: &At, fields: &mut Fields) -> Result<()> {
        if fields.is_for_report() {
            self.outputs(at).pictures(fields)
        } else {
            self.outputs(at).arrays(fields)
        }
    }

    fn notices(&mut self, at: &At, _: Option<Step>) -> Result<Vec<String>> {
        let settling =
            self.laws.as_ref().filter(|_| at.interval().end == 0.0).and_then(Laws::notice_of_settling);
        let largest = if self.watches_strain { self.largest_strain(at)? } else { 0.0 };
        let advice = match self.laws {
            Some(_) => "that is to be expected at a sharp corner, but not in the body of the rock",
            None => "check the units of the moduli and the loads",
        };
        let finding = once(&mut self.watches_strain, largest > LARGE_STRAIN, || {
            format!("a strain reaches {largest:.2e}, but the model holds for small strains only; {advice}")
        });
        Ok(settling.into_iter().chain(dated(at, finding)).collect())
    }
}
