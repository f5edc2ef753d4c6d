//! The terms of flow in the residual and in its Jacobian, and the balance of each cell.

use std::sync::Arc;

use poroform::{Constraints, DG, Dynamic, Field, Space, Step};
use poroform_kit::coupled::{
    At, CellBalance, Change, Conditions, Jacobian, Physics, Replacements, Residual, RowMeans, Start, Unknown,
    add_scaled,
};
use poroform_kit::{Fields, Result, Row, State};

use super::alteration::{Linearization, Permeability, Ratios};
use super::darcy::Darcy;
use super::input::FlowInput;
use super::matrices::Matrices;
use super::outputs::{BOUNDARY_OUTFLOW, Outputs, Totals};
use super::paces::Paces;
use super::validity::Validity;
use crate::medium::cells::Cellwise;
use crate::medium::forms::scalar;
use crate::medium::keys::PressureSpace;
use crate::medium::layer::LayerState;
use crate::medium::vectors::{dot, minus};
use crate::medium::{DENSITY_RATIO, DISPLACEMENT, Domain, Medium, PRESSURE, Part, VISCOSITY_RATIO, named};

/// Changes of a factor below this do not wear a preconditioner, since storage rules in a cell that is nearly closed.
const CLOSED: f64 = 0.01;

pub struct Flow {
    domain: Arc<Domain>,
    pub darcy: Darcy,
    pub permeability: Option<Permeability>,
    /// The present k/k₀, and the viscosity as a multiple of its reference.
    ratios: Ratios,
    pub viscosity_ratio: Cellwise,
    input: FlowInput,
    /// The present phase, and the one that the solver's constraints are for.
    phase: usize,
    held_phase: Option<usize>,
    /// Through each named boundary, in kg/s.
    outflows: RowMeans,
    /// During the present step, in volumes per second and unit volume.
    source: Cellwise,
    /// The constants of the cells that can balance their mass. CG has none.
    constants: Option<Space<DG<0>>>,
    matrices: Matrices,
    totals: Totals,
    pub pressure: Field<Dynamic>,
    pub validity: Validity,
}

impl Flow {
    pub fn new(mut input: FlowInput, domain: &Arc<Domain>) -> Result<Self> {
        let Domain { medium, cells, spaces, .. } = &**domain;
        let part = Part::of(&medium.mesh);
        input.conditions.iter_mut().for_each(|conditions| conditions.restrict(part));
        part.schedule(&mut input.source);
        let darcy = Darcy::new((&input, 0), medium, cells, &spaces.pressure)?;
        let alteration = input.alteration.clone();
        let permeability =
            alteration.map(|alteration| Permeability::new(alteration, domain, &darcy.diffusion.boundary));
        let permeability = permeability.transpose()?;
        Ok(Self {
            validity: Validity::new(domain, &darcy, permeability.as_ref()),
            ratios: Ratios::alike(vec![1.0; cells.slots.len()]),
            viscosity_ratio: cells.cellwise(|_| 1.0),
            outflows: RowMeans::new(input.conditions[0].named.len()),
            matrices: Matrices::new(domain, &darcy, 0)?,
            phase: 0,
            held_phase: None,
            input,
            source: cells.space.zero(),
            constants: constants(domain)?,
            totals: Totals { produced: 0.0, outflow_rate: 0.0, imbalance: vec![0.0; cells.slots.len()] },
            pressure: spaces.pressure.zero(),
            domain: domain.clone(),
            darcy,
            permeability,
        })
    }

    /// Among the other physics of a model, which always has it.
    pub fn of<'a>(at: &At<'a>) -> &'a Self {
        at.physics().expect("flow is always on")
    }

    pub fn outputs(&self) -> Outputs<'_> {
        let Self { domain, darcy, ratios, totals, pressure, .. } = self;
        Outputs { domain, darcy, ratios: &ratios.cells, totals, pressure, phase: self.phase }
    }

    /// Collective. Takes the cells and the conditions of the phase that a stage is in.
    fn enter(&mut self, at: &At) -> Result<()> {
        let Domain { medium, cells, spaces, .. } = &*self.domain;
        let phase = self.domain.phase(at);
        if std::mem::replace(&mut self.phase, phase) == phase {
            return Ok(());
        }
        let mut darcy = Darcy::new((&self.input, phase), medium, cells, &spaces.pressure)?;
        darcy.diffusion.take_over(&self.darcy.diffusion);
        self.matrices = Matrices::new(&self.domain, &darcy, phase)?;
        self.permeability.iter_mut().try_for_each(|law| law.enter(at, phase, &darcy.diffusion.boundary))?;
        self.darcy = darcy;
        self.set_factors();
        Ok(())
    }

    /// Collective. Places the cells that a stage brings, and holds the unknowns of those that it lacks.
    fn begin_phase(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        let before = self.phase;
        self.enter(at)?;
        let Self { domain, phase, permeability, .. } = self;
        let medium = &domain.medium;
        if let Some(permeability) = permeability.as_mut().filter(|_| *phase != before) {
            permeability
                .count_from(at, (0..medium.mesh.cell_count()).filter(|&cell| !medium.has(before, cell)));
        }
        if self.held_phase.replace(*phase) != Some(*phase)
            && let Some(cells) = medium.phases.cells(*phase, &medium.mesh)
        {
            // So a cell has no pressure when it is placed.
            let zeros = vec![0.0; domain.spaces.pressure.unknown_count()];
            *conditions.constraints(PRESSURE) = Constraints::outside(&domain.spaces.pressure, &cells, &zeros);
        }
        Ok(())
    }

    /// Collective. In kg/s. Nothing flows before the first step.
    fn named_outflows(&self, at: &At) -> Result<Vec<f64>> {
        let outflow = |named| match at.interval().end {
            0.0 => Ok(0.0),
            _ => Ok(self.domain.medium.fluid.density
                * self.darcy.diffusion.flux_through(named, at.interval(), at.values(PRESSURE))?),
        };
        self.input.conditions[self.phase].named.iter().map(outflow).collect()
    }

    /// Collective.
    fn follow_law(&mut self, at: &At) -> Result<()> {
        if let Some(permeability) = &mut self.permeability {
            self.ratios = permeability.follow(at)?;
            self.set_factors();
        }
        Ok(())
    }

    /// Collective.
    fn begin_layer(&mut self, at: &At) {
        let law = self.permeability.as_ref().filter(|_| self.darcy.diffusion.has_layer());
        let yields = law.map(|law| law.layer_yields(&self.ratios));
        let state =
            |slot: usize| LayerState { carried: 0.0, yielding: yields.as_ref().map_or(1.0, |all| all[slot]) };
        self.matrices.is_stale |= self.darcy.diffusion.begin_layer(at, state);
    }

    /// Gives the forms the present permeability over the present viscosity.
    fn set_factors(&mut self) {
        let conductor = &mut self.darcy.diffusion.conductor;
        let Ratios { cells, drains } = &self.ratios;
        for (factors, ratios) in [(&mut conductor.factor, cells), (&mut conductor.boundary_factor, drains)] {
            let quotients =
                ratios.iter().zip(self.viscosity_ratio.values()).map(|(ratio, viscosity)| ratio / viscosity);
            factors.values_mut().iter_mut().zip(quotients).for_each(|(factor, quotient)| *factor = quotient);
        }
        self.matrices.is_stale = true;
    }

    /// Takes the pressure that some rock is given at a time.
    fn prescribe_pressure(&self, time: f64, conditions: &mut Conditions) -> Result<()> {
        let medium @ Medium { mesh, pores, .. } = &self.domain.medium;
        let mut mistake = None;
        let value = |cell: usize, x| {
            let Some(given) = pores.given_in(cell) else { return 0.0 };
            let value = given.finite_at(x, time, mesh.dim());
            let value = value.map_err(|error| mistake = Some(error)).unwrap_or(0.0);
            // As at the start, a cell's own number is its mean, and the fluid within it is at rest.
            match given.is_of_one_cell() {
                true => value + dot(medium.specific_weight(), minus(x, medium.centre(cell))),
                false => value,
            }
        };
        let cells = mesh.cells_where(|cell| pores.given_in(cell).is_some() && medium.has(self.phase, cell));
        if !cells.is_empty() || mesh.communicator().size() > 1 {
            conditions.constraints(PRESSURE).fix_in_cells(&cells, value)?;
        }
        mistake.map_or(Ok(()), |mistake| Err(mistake.into()))
    }

    /// Cellwise: what each of this rank's cells stores in a second, less its source.
    fn gained_by_cells(&self, at: &At, pressure_rates: &[f64]) -> Vec<f64> {
        let domain = &self.domain;
        let displacement_rates = at.rates(DISPLACEMENT);
        let [alpha, storage, source, volume] = [
            &self.matrices.biot_coefficient,
            &self.matrices.storage_coefficient,
            &self.source,
            &domain.cells.volume,
        ]
        .map(|field| field.values());
        let room = match &self.matrices.room {
            Some(room) => room.product(&displacement_rates),
            None => {
                let strain_rates = domain.mean_strain.product(&displacement_rates).into_iter().enumerate();
                strain_rates.map(|(slot, rate)| volume[slot] * alpha[slot] * rate).collect()
            }
        };
        let mean_rates = domain.cell_pressures(pressure_rates);
        (0..volume.len())
            .map(|slot| room[slot] + volume[slot] * (storage[slot] * mean_rates[slot] - source[slot]))
            .collect()
    }
}

fn constants(Domain { medium, cells, spaces, .. }: &Domain) -> Result<Option<Space<DG<0>>>> {
    let Medium { mesh, pores, discretization, .. } = medium;
    let free = spaces.enriched.clone().unwrap_or_else(|| mesh.cells_where(|cell| pores.is_free(cell)));
    if discretization.pressure == PressureSpace::Cg || mesh.communicator().max(free.len() as f64) == 0.0 {
        return Ok(None);
    }
    let are_all = spaces.enriched.is_none() && pores.are_all_free();
    Ok(Some(if are_all { cells.space.clone() } else { cells.space.restricted(0, &free)? }))
}

impl Physics for Flow {
    fn unknowns(&self) -> Vec<Unknown> {
        let space = self.darcy.diffusion.space.clone();
        let mut pressure = Unknown::balance(PRESSURE, &space);
        if let Some(paces) = Paces::new(&self.domain) {
            pressure = pressure.judged_in_parts(move |values| Ok(paces.largest(values)));
        }
        let norm = move |values: &[f64]| {
            let field = &space.field(values.to_vec())?;
            Ok(scalar::square { mesh: space.mesh(), field }.assemble()?.abs().sqrt())
        };
        vec![pressure.with_norm(norm).balanced_on(&self.domain.cells.space, self.constants.as_deref())]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        let Some(rows) = residual.rows(PRESSURE) else { return Ok(()) };
        self.matrices.coupling.add_product(1.0, &at.rates(DISPLACEMENT), rows);
        self.matrices.storage.add_product(1.0, &at.rates(PRESSURE), rows);
        self.darcy.diffusion.add_residual(at.interval(), at.values(PRESSURE), &self.source, rows)
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, jacobian: &mut Jacobian<'a>) {
        let Matrices { coupling, storage, fixed_stress, conduction, by_factor, by_boundary_factor, .. } =
            &self.matrices;
        let shift = jacobian.shift();
        jacobian.add_constant([PRESSURE, DISPLACEMENT], shift, coupling);
        jacobian.add_constant([PRESSURE; 2], shift, storage);
        jacobian.add([PRESSURE; 2], 1.0, conduction);
        jacobian.add_schur(PRESSURE, shift, fixed_stress);
        jacobian.watch(
            PRESSURE,
            self.darcy.diffusion.conductor.factor.values().iter().map(|factor| factor + CLOSED),
        );
        if let Some(permeability) = self.permeability.as_ref().filter(|_| jacobian.is_exact()) {
            let viscosity_ratio = self.viscosity_ratio.values();
            let term = Linearization { permeability, by_factor, by_boundary_factor, viscosity_ratio };
            jacobian.add_product(PRESSURE, [DISPLACEMENT, PRESSURE], term);
        }
    }

    fn initial_values(&self, values: &mut Replacements) -> Result<()> {
        self.darcy.diffusion.project(PRESSURE, &self.domain.medium.initial_pressure, values)
    }

    fn start(&mut self, at: &At, start: Start) -> Result<()> {
        self.permeability.iter_mut().for_each(|permeability| permeability.start(at, start));
        Ok(())
    }

    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        if !at.solves(PRESSURE) {
            return Ok(());
        }
        self.begin_phase(at, conditions)?;
        // A drain that has just set in has opened or closed its layer already.
        if self.darcy.diffusion.has_layer() && !at.interval().ends_step() {
            self.follow_law(at)?;
        }
        self.begin_layer(at);
        let medium = &self.domain.medium;
        let step = at.interval();
        let source = step.flows(&self.input.source);
        self.source = self.domain.where_present(self.phase, |cell| source[cell] / medium.fluid.density);
        if medium.pores.given.is_some() { self.prescribe_pressure(step.end, conditions) } else { Ok(()) }
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        self.pressure.values_mut().copy_from_slice(at.values(PRESSURE));
        if let Some(balance) = at.balance(PRESSURE) {
            self.outflows.follow(at, self.named_outflows(at)?);
            self.darcy.diffusion.commit_layer(at, at.values(PRESSURE))?;
            let Totals { produced, outflow_rate, imbalance } = &mut self.totals;
            let rate = self.domain.medium.fluid.density * balance.outflow;
            *produced += at.interval().weight() * at.step_size() * rate;
            *outflow_rate = at.row_mean(*outflow_rate, rate);
            imbalance
                .iter_mut()
                .zip(&balance.imbalance)
                .for_each(|(mean, &rate)| *mean = at.row_mean(*mean, rate));
        }
        Ok(())
    }

    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        let cells = &self.domain.cells.space;
        let Totals { produced, outflow_rate, imbalance } = &mut self.totals;
        let state = state.number("produced mass", produced).number("outflow rate", outflow_rate);
        let mut state = self.darcy.diffusion.state(PRESSURE, state.values("imbalance", cells, imbalance));
        if !self.outflows.offsets.is_empty() {
            state = state.numbers("mean outflows of boundaries", &mut self.outflows.offsets);
        }
        match &mut self.permeability {
            Some(permeability) => state.values("reference strain", cells, &mut permeability.reference_strain),
            None => state,
        }
    }

    fn restore(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        self.enter(at)?;
        self.commit(at)?;
        if at.interval().end > 0.0 {
            self.begin_layer(at);
        }
        self.update(at, values)?;
        self.outflows.follow(at, self.named_outflows(at)?);
        Ok(())
    }

    fn is_linear(&self, at: &At) -> bool {
        self.permeability.is_none() || !at.solves(PRESSURE)
    }

    fn update(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        let Self { domain, phase, .. } = &*self;
        if at.solves(PRESSURE) && domain.medium.pores.given.is_none() {
            let centred = domain.centred(*phase, &domain.spaces.pressure, at.values(PRESSURE));
            centred.into_iter().for_each(|centred| values.set(PRESSURE, centred));
        }
        // An initial equilibrium comes before the state that the law counts from.
        let is_equilibrium = at.solves(DISPLACEMENT) && !at.solves(PRESSURE);
        if is_equilibrium { Ok(()) } else { self.follow_law(at) }
    }

    fn linearize(&mut self, at: &At, is_exact: bool) -> Result<Change> {
        if !at.solves(PRESSURE) {
            return Ok(Change::None);
        }
        if is_exact && self.permeability.is_some() {
            self.matrices.assemble_derivatives(&self.darcy.diffusion, at)?;
        }
        if !std::mem::take(&mut self.matrices.is_stale) {
            return Ok(Change::None);
        }
        self.darcy.diffusion.assemble(&mut self.matrices.conduction).map(|()| Change::Drifted)
    }

    fn lagged(&mut self, at: &At) -> Result<Vec<f64>> {
        self.permeability.as_mut().map_or(Ok(Vec::new()), |permeability| permeability.lagged(at))
    }

    fn lag(&mut self, numbers: &[f64]) -> Result<()> {
        if let Some(permeability) = &mut self.permeability {
            self.ratios = permeability.lag(numbers)?;
            self.set_factors();
        }
        Ok(())
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        if let Some(ratio) = at.offered(DENSITY_RATIO) {
            self.darcy.diffusion.conductor.density_ratio.values_mut().copy_from_slice(ratio.values());
        }
        if let Some(ratio) = at.offered(VISCOSITY_RATIO) {
            self.viscosity_ratio.values_mut().copy_from_slice(ratio.values());
            self.set_factors();
        }
        Ok(())
    }

    /// Flow is asked after all other physics, and so sees what each cell lacks in all.
    fn balance(&self, at: &At, balance: &mut CellBalance) -> Result<()> {
        let Domain { medium, cells, .. } = &*self.domain;
        let (pressure, rates) = (at.values(PRESSURE), at.rates(PRESSURE));
        let mut drained = vec![0.0; cells.slots.len()];
        for flux in self.darcy.diffusion.boundary_fluxes(at.interval(), pressure)? {
            drained[cells.slots[flux.cell]] += flux.value;
        }
        balance.add(1.0, &drained);
        balance.outflow += drained.iter().sum::<f64>();
        balance.add(1.0, &self.gained_by_cells(at, &rates));
        add_scaled(&mut balance.imbalance, 1.0, &self.darcy.passed_by_cells(pressure, &rates)?);
        if let Some(given) = &medium.pores.given {
            // Whatever a given pressure takes to hold it leaves the model there.
            balance.outflow -= balance.imbalance.iter().sum::<f64>();
            for (&slot, _) in cells.slots.iter().zip(given).filter(|(_, given)| given.is_some()) {
                balance.turnover += std::mem::take(&mut balance.imbalance[slot]).abs();
            }
        }
        Ok(())
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        self.outputs().row(at, row);
        for (named, outflow) in self.input.conditions[0].named.iter().zip(self.outflows.means()) {
            row.add_for(named::KIND, &named.name, BOUNDARY_OUTFLOW, outflow);
        }
        Ok(())
    }

    fn fields(&self, at: &At, fields: &mut Fields) -> Result<()> {
        if fields.is_for_report() {
            self.outputs().pictures(at, fields)
        } else {
            self.outputs().arrays(fields)
        }
    }

    fn notices(&mut self, at: &At, step: Option<Step>) -> Result<Vec<String>> {
        let law = self.permeability.as_ref().map(|permeability| (permeability, &self.ratios.cells[..]));
        self.validity.notices(at, step, law)
    }
}
