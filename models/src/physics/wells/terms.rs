//! The terms of wells in the residual and in its Jacobian.

use std::sync::Arc;

use poroform::{Matrix, Step};
use poroform_kit::coupled::{
    At, CellBalance, Chain, Change, Conditions, Jacobian, Physics, Replacements, Residual, RowMeans, Unknown,
    difference,
};
use poroform_kit::{Fields, Result, Row, State};

use super::bore::{Bore, CellState, Conductance, Inlet};
use super::control::{Mode, Setting};
use super::forms::perforation;
use super::links::{Links, own_slot};
use super::memory::Leads;
use super::orders::{Controls, Order};
use super::outputs;
use super::well::Well;
use crate::medium::notices::dated;
use crate::medium::{BORE_VISCOSITY_RATIO, DISPLACEMENT, Domain, PRESSURE};
use crate::physics::flow::Flow;

/// The name of the field that has the pressure at the first point of each well.
const BORE_PRESSURE: &str = "bore pressure";

/// A step may take a well beyond its limit by this multiple of the solver's tolerance.
const OVERSHOOT: f64 = 20.0;

pub struct Wells {
    domain: Arc<Domain>,
    pub wells: Vec<Well>,
    bores: Vec<Bore>,
    links: Links,
    /// What a program has ordered: for the last step, and for the next.
    controls: Controls,
    next_controls: Controls,
    /// The flow to the bores at fixed pressures in them, and the conductance that it holds for each inlet.
    drawdown: Matrix,
    in_matrix: Vec<f64>,
    /// For each inlet.
    leads: Vec<Leads>,
    /// For each well, in kg/s and positive producing.
    pub rates: RowMeans,
    /// For each well, whether it flowed in the first stage of the present step.
    has_flowed: Vec<bool>,
    has_overshot: bool,
    watches_limit: Vec<bool>,
}

/// What a well takes from the rock, in m³/s: in all, and cell by cell.
pub struct Draw {
    pub rate: f64,
    pub intakes: Vec<Intake>,
}

/// What it takes from one cell.
pub struct Intake {
    /// The cell's slot, if it is this rank's own.
    pub own_slot: Option<usize>,
    pub rate: f64,
    /// The cell's share of the well's conductance.
    pub share: f64,
}

impl Wells {
    pub fn new(wells: Vec<Well>, bores: Vec<Bore>, domain: &Arc<Domain>) -> Result<Self> {
        Ok(Self {
            domain: domain.clone(),
            links: Links::new(domain, &bores)?,
            controls: Controls::of_case(wells.len()),
            next_controls: Controls::of_case(wells.len()),
            drawdown: Matrix::default(),
            in_matrix: Vec::new(),
            leads: vec![Leads::default(); bores.iter().map(|bore| bore.inlets.len()).sum()],
            rates: RowMeans::new(wells.len()),
            has_flowed: vec![false; wells.len()],
            has_overshot: false,
            watches_limit: wells.iter().map(|well| well.pressure_limit.is_some()).collect(),
            wells,
            bores,
        })
    }

    /// Gives a well another control, from the next step on.
    pub fn order(&mut self, well: &str, order: Order) -> Result<()> {
        self.next_controls.set(&self.wells, well, order)
    }

    /// Collective. For each well, the state of each of its cells.
    fn surroundings(&self, at: &At) -> Vec<Vec<CellState>> {
        let Links { gather, mean_pressure, mean_strain, .. } = &self.links;
        let pressures = gather.product(&mean_pressure.product(at.values(PRESSURE)));
        let strains = match &Flow::of(at).permeability {
            Some(permeability) => difference(
                &gather.product(&mean_strain.product(at.values(DISPLACEMENT))),
                &self.links.at_inlets(&permeability.reference_strain),
            ),
            None => vec![0.0; pressures.len()],
        };
        let mut states = pressures.into_iter().zip(strains);
        let of_bore = |bore: &Bore| {
            let inlets = bore.inlets.iter().zip(states.by_ref());
            inlets
                .map(|(inlet, (pressure, strain))| CellState {
                    potential: pressure - inlet.hydrostatic,
                    strain,
                    recall: inlet.response.recall,
                })
                .collect()
        };
        self.bores.iter().map(of_bore).collect()
    }

    /// Collective. Gives the law of each inlet what it knows of its cell besides the strain.
    fn follow_stress(&mut self, at: &At) {
        let Some(permeability) = Flow::of(at).permeability.as_ref().filter(|law| law.follows_stress()) else {
            return;
        };
        let [stress, initial, plastic] =
            permeability.circumstances().map(|cellwise| self.links.at_inlets(&cellwise));
        let laws = self.bores.iter_mut().flat_map(|bore| &mut bore.inlets).flat_map(|inlet| &mut inlet.law);
        laws.enumerate()
            .for_each(|(inlet, law)| law.circumstances = [stress[inlet], initial[inlet], plastic[inlet]]);
    }

    /// Takes the controls of a step, each in the mode that suits the state.
    fn set_controls(&mut self, at: &At) -> Result<()> {
        self.follow_stress(at);
        let mut leads = self.leads.iter();
        self.bores.iter_mut().for_each(|bore| bore.recall(at, &mut leads));
        for (index, cells) in self.surroundings(at).iter().enumerate() {
            let (bore, well) = (&mut self.bores[index], &self.wells[index]);
            let ordered = self.controls.get(index);
            let middle = (at.interval().start + at.interval().end) / 2.0;
            bore.is_drilled = middle > well.drilled || (ordered.is_some() && well.open.is_none());
            let control = ordered.as_ref().unwrap_or(&well.control);
            bore.set(Setting::new(well, control, at.interval(), self.domain.mesh().dim())?, cells)?;
        }
        Ok(())
    }

    /// Gives the rock at each bore the permeability of its strain, and returns the pressures that meet the controls.
    fn follow(&mut self, at: &At) -> Result<Vec<f64>> {
        self.follow_stress(at);
        let around = self.surroundings(at);
        self.bores
            .iter_mut()
            .zip(&around)
            .map(|(bore, cells)| bore.follow(cells).map(|()| bore.pressure(cells)))
            .collect()
    }

    /// A number for each inlet in turn, from its well and its conductance.
    fn for_inlets(&self, number: impl Fn(&Bore, Conductance) -> f64) -> Vec<f64> {
        let pairs = self
            .bores
            .iter()
            .flat_map(|bore| bore.conductances.iter().map(move |&conductance| (bore, conductance)));
        pairs.map(|(bore, conductance)| number(bore, conductance)).collect()
    }

    /// The inlets of all wells in turn, each with the slot of its cell if that is this rank's own.
    pub fn inlets(&self) -> impl Iterator<Item = (&Inlet, Option<usize>)> {
        self.bores.iter().flat_map(|bore| &bore.inlets).zip(self.links.places.iter().map(own_slot))
    }

    /// Collective.
    pub fn draws(&self, at: &At) -> Vec<Draw> {
        let density = self.domain.medium.fluid.density;
        let mut places = self.links.places.iter();
        let of_bore = |(bore, cells): (&Bore, Vec<CellState>)| {
            let total: f64 = bore.inlets.iter().map(|inlet| inlet.index).sum();
            let inlets = bore.inlets.iter().zip(bore.rates(&cells)).zip(places.by_ref());
            let intakes = inlets.map(|((inlet, rate), place)| Intake {
                own_slot: own_slot(place),
                rate: rate / density,
                share: inlet.index / total,
            });
            Draw { intakes: intakes.collect(), rate: bore.rate(&cells) / density }
        };
        self.bores.iter().zip(self.surroundings(at)).map(of_bore).collect()
    }
}

impl Physics for Wells {
    fn unknowns(&self) -> Vec<Unknown> {
        vec![Unknown::numbers(BORE_PRESSURE, self.bores.len())]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        let Some(rows) = residual.rows(BORE_PRESSURE) else { return Ok(()) };
        let mut rates = Vec::new();
        for (well, cells) in self.surroundings(at).iter().enumerate() {
            let pressure = at.values(BORE_PRESSURE)[well];
            rows[well] += self.bores[well].residual(cells, pressure);
            rates.extend(self.bores[well].rates_at(cells, pressure));
        }
        if let Some(rows) = residual.rows(PRESSURE) {
            let density = self.domain.medium.fluid.density;
            self.links.sinks.add_product(1.0 / density, &self.links.scatter.product(&rates), rows);
        }
        Ok(())
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, jacobian: &mut Jacobian<'a>) {
        if !jacobian.has(BORE_PRESSURE) {
            return;
        }
        let Links { mean_strain, mean_pressure, sinks, gather, scatter, spread, sum, .. } = &self.links;
        let is_exact = jacobian.is_exact();
        let slopes = |full: Conductance| if is_exact { full } else { Conductance::constant(full.value) };
        // What each inlet adds to the rows of pressure, and to its well's.
        let density = self.domain.medium.fluid.density;
        let to_cell = |bore: &Bore| f64::from(!bore.has_given_rates()) / density;
        let to_well = |bore: &Bore| f64::from(matches!(bore.mode, Mode::Rate(_)));
        let by_drawdown = |share: &dyn Fn(&Bore) -> f64| {
            self.for_inlets(|bore, full| share(bore) * slopes(full).by_drawdown)
        };
        let by_strain =
            |share: &dyn Fn(&Bore) -> f64| self.for_inlets(|bore, full| share(bore) * slopes(full).by_strain);

        let (of_cells, of_wells) = (by_drawdown(&to_cell), by_drawdown(&to_well));
        let diagonal = self.bores.iter().zip(sum.product(&of_wells));
        jacobian.set_diagonal(
            BORE_PRESSURE,
            diagonal.map(|(bore, total)| if to_well(bore) == 0.0 { 1.0 } else { -total }).collect(),
        );
        jacobian.add([PRESSURE; 2], 1.0, &self.drawdown);
        let blocks = [
            (PRESSURE, PRESSURE, difference(&of_cells, &self.in_matrix)),
            (PRESSURE, DISPLACEMENT, by_strain(&to_cell)),
            (PRESSURE, BORE_PRESSURE, of_cells.iter().map(|slope| -slope).collect()),
            (BORE_PRESSURE, PRESSURE, of_wells),
            (BORE_PRESSURE, DISPLACEMENT, by_strain(&to_well)),
        ];
        for (row, column, slopes) in
            blocks.into_iter().filter(|(.., slopes)| slopes.iter().any(|&slope| slope != 0.0))
        {
            let from_inlets = if row == PRESSURE { Chain::of(sinks).times(scatter) } else { Chain::of(sum) };
            let inner = from_inlets.times_diagonal(slopes);
            let block = match column {
                PRESSURE => inner.times(gather).times(mean_pressure),
                DISPLACEMENT => inner.times(gather).times(mean_strain),
                _ => inner.times(spread),
            };
            jacobian.add_product(row, [column; 2], block);
        }
    }

    fn begin(&mut self, at: &At, _: &mut Conditions) -> Result<()> {
        if !at.solves(BORE_PRESSURE) {
            return Ok(());
        }
        self.controls.clone_from(&self.next_controls);
        self.set_controls(at)
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        let around = self.surroundings(at);
        self.rates.follow(at, self.bores.iter().zip(&around).map(|(bore, cells)| bore.rate(cells)).collect());
        let overshoot = OVERSHOOT * at.settings().tolerance().max(1e-8);
        self.has_overshot = false;
        for ((bore, cells), has_flowed) in self.bores.iter().zip(&around).zip(&mut self.has_flowed) {
            self.has_overshot |= *has_flowed && at.shift() > 0.0 && bore.is_stopped(cells, overshoot);
            *has_flowed = !at.interval().ends_step() && bore.mode != Mode::Rate(0.0);
        }
        let mut leads = self.leads.iter_mut();
        self.bores.iter_mut().zip(&around).for_each(|(bore, cells)| bore.remember(at, cells, &mut leads));
        Ok(())
    }

    /// A well that has drawn its rock beyond its limit could not give that back.
    fn has_overshot(&self) -> bool {
        self.has_overshot
    }

    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        state
            .numbers("well controls", self.controls.numbers())
            .numbers("next well controls", self.next_controls.numbers())
            .numbers("mean well rates", &mut self.rates.offsets)
            .optional()
            .numbers("flow around bores", self.leads.as_flattened_mut())
            .optional()
    }

    fn restore(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        self.set_controls(at)?;
        values.set(BORE_PRESSURE, self.follow(at)?);
        self.commit(at)
    }

    fn is_linear(&self, at: &At) -> bool {
        !at.solves(BORE_PRESSURE) || self.bores.iter().all(Bore::is_linear)
    }

    fn update(&mut self, at: &At, values: &mut Replacements) -> Result<()> {
        if at.solves(BORE_PRESSURE) {
            values.set(BORE_PRESSURE, self.follow(at)?);
        }
        Ok(())
    }

    fn linearize(&mut self, at: &At, _: bool) -> Result<Change> {
        let Domain { medium, cells, spaces, .. } = &*self.domain;
        let in_matrix = self.for_inlets(|bore, conductance| {
            f64::from(!bore.has_given_rates()) / medium.fluid.density * conductance.value
        });
        if !at.solves(PRESSURE) || in_matrix == self.in_matrix {
            return Ok(Change::None);
        }
        let mut productivity = cells.space.zero();
        for (place, conductance) in self.links.places.iter().zip(&in_matrix) {
            let Some(place) = place else { continue };
            productivity.values_mut()[place.slot] += conductance * cells.inverse_volumes()[place.slot];
        }
        let (test, geometry, perforated) = (&spaces.pressure, &cells.geometry, &self.links.perforated);
        perforation::drawdown { test, trial: test, geometry, perforated, productivity: &productivity }
            .assemble_into(&mut self.drawdown)?;
        self.in_matrix = in_matrix;
        Ok(Change::Drifted)
    }

    /// A well that an iterate takes beyond a limit changes between rate and pressure control.
    fn switch(&mut self, at: &At) -> Result<bool> {
        if !at.solves(BORE_PRESSURE) || self.bores.iter().all(|bore| bore.setting.only_mode().is_some()) {
            return Ok(false);
        }
        let mut has_switched = false;
        for (cells, bore) in self.surroundings(at).iter().zip(&mut self.bores) {
            has_switched |= bore.review(cells, at.settings().tolerance().max(1e-12))?;
        }
        Ok(has_switched)
    }

    /// The logarithm of each inlet's k/k₀.
    fn lagged(&mut self, at: &At) -> Result<Vec<f64>> {
        self.follow(at)?;
        let inlets = self.bores.iter().flat_map(|bore| bore.inlets.iter().zip(&bore.conductances));
        Ok(inlets.map(|(inlet, conductance)| (conductance.value / inlet.unaltered()).ln()).collect())
    }

    fn lag(&mut self, numbers: &[f64]) -> Result<()> {
        let inlets = self.bores.iter_mut().flat_map(|bore| bore.inlets.iter().zip(&mut bore.conductances));
        for ((inlet, conductance), logarithm) in inlets.zip(numbers) {
            let ratio = inlet.law.map_or(1.0, |law| law.bounded(logarithm.exp()));
            *conductance = Conductance::constant(inlet.unaltered() * ratio);
        }
        Ok(())
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        if let Some(ratio) = at.offered(BORE_VISCOSITY_RATIO) {
            let mut ratios = self.links.at_inlets(ratio.values()).into_iter();
            self.bores.iter_mut().for_each(|bore| bore.set_viscosity(&mut ratios));
        }
        Ok(())
    }

    fn balance(&self, at: &At, balance: &mut CellBalance) -> Result<()> {
        let mut sinks = vec![0.0; balance.imbalance.len()];
        for Draw { rate, intakes } in self.draws(at) {
            intakes
                .iter()
                .filter_map(|intake| Some((intake.own_slot?, intake.rate)))
                .for_each(|(slot, rate)| sinks[slot] += rate);
            balance.outflow += if at.ranks().rank() == 0 { rate } else { 0.0 };
        }
        balance.add(1.0, &sinks);
        Ok(())
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        outputs::row(&self.wells, self.rates.means(), at.values(BORE_PRESSURE), row);
        Ok(())
    }

    fn fields(&self, _: &At, fields: &mut Fields) -> Result<()> {
        self.wells.iter().for_each(|well| fields.add_path(&well.name, &well.path));
        Ok(())
    }

    fn notices(&mut self, at: &At, step: Option<Step>) -> Result<Vec<String>> {
        if step.is_none() {
            return Ok(Vec::new());
        }
        let states = self.wells.iter().zip(&self.bores).zip(at.values(BORE_PRESSURE));
        let states = Vec::from_iter(states.map(|((well, bore), &pressure)| (well, bore, pressure)));
        Ok(dated(at, outputs::findings(Flow::of(at), &states, &mut self.watches_limit)))
    }
}
