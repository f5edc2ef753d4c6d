//! The terms of faults in the residual and in its Jacobian.

use std::sync::Arc;

use poroform::Step;
use poroform_kit::coupled::{
    At, CellBalance, Change, Conditions, Jacobian, Physics, Replacements, Residual, Start, Unknown,
    add_scaled,
};
use poroform_kit::{Fields, Result, Row, State};

use super::fault::Fault;
use super::leakage::Leakage;
use super::outputs;
use super::sliding::Sliding;
use super::tractions::Tractions;
use crate::medium::{DISPLACEMENT, Domain, PRESSURE, VISCOSITY_RATIO};
use crate::physics::flow::Flow;

pub struct Faults {
    domain: Arc<Domain>,
    pub leakage: Leakage,
    /// Whether the matrices of leakage are still to be assembled, or have another viscosity than the present one.
    is_stale: bool,
    /// What the solver is yet to hear of them.
    change: Change,
    tractions: Tractions,
    sliding: Option<Sliding>,
}

impl Faults {
    pub(super) fn new(
        faults: Vec<Fault>,
        domain: &Arc<Domain>,
        leakage: Leakage,
        sliding: Option<Sliding>,
    ) -> Self {
        let tractions = Tractions::new(domain.mesh(), faults);
        Self { domain: domain.clone(), leakage, is_stale: true, change: Change::None, tractions, sliding }
    }

    fn refresh(&mut self, at: &At) -> Result<()> {
        if at.solves(PRESSURE) && std::mem::take(&mut self.is_stale) {
            self.leakage.assemble(Flow::of(at))?;
            self.change = Change::Drifted;
        }
        Ok(())
    }
}

impl Physics for Faults {
    fn unknowns(&self) -> Vec<Unknown> {
        Vec::new()
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        if let Some(rows) = residual.rows(PRESSURE) {
            self.leakage
                .matrices
                .iter()
                .for_each(|matrix| matrix.add_product(1.0, at.values(PRESSURE), rows));
        }
        if let Some((rows, sliding)) = residual.rows(DISPLACEMENT).zip(self.sliding.as_ref()) {
            add_scaled(rows, 1.0, sliding.forces());
        }
        Ok(())
    }

    fn jacobian<'a>(&'a self, at: &At<'a>, jacobian: &mut Jacobian<'a>) {
        for matrix in &self.leakage.matrices {
            match at.offered(VISCOSITY_RATIO) {
                Some(_) => jacobian.add([PRESSURE; 2], 1.0, matrix),
                None => jacobian.add_constant([PRESSURE; 2], 1.0, matrix),
            }
        }
        self.sliding.iter().for_each(|sliding| sliding.jacobian(jacobian));
    }

    fn start(&mut self, at: &At, _: Start) -> Result<()> {
        self.sliding.iter_mut().try_for_each(|sliding| sliding.start(at))?;
        self.tractions.start(&self.domain, at, self.sliding.as_ref())
    }

    fn begin(&mut self, at: &At, _: &mut Conditions) -> Result<()> {
        self.sliding.iter_mut().try_for_each(|sliding| sliding.begin(at))
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        self.sliding.iter_mut().try_for_each(|sliding| sliding.commit(at))?;
        match at.interval().ends_step() {
            true => self.tractions.follow(&self.domain, at, self.sliding.as_ref()),
            false => Ok(()),
        }
    }

    fn state<'a>(&'a mut self, state: State<'a>) -> State<'a> {
        match &mut self.sliding {
            Some(sliding) => sliding.state(state),
            None => state,
        }
    }

    fn restore(&mut self, at: &At, _: &mut Replacements) -> Result<()> {
        self.sliding.iter_mut().for_each(|sliding| sliding.restore(at));
        self.commit(at)
    }

    fn is_linear(&self, _: &At) -> bool {
        self.sliding.as_ref().is_none_or(Sliding::is_linear)
    }

    fn respond(&mut self, at: &At) -> Result<()> {
        self.sliding.iter_mut().try_for_each(|sliding| sliding.respond(at))
    }

    /// An increment takes the residual before any Jacobian.
    fn update(&mut self, at: &At, _: &mut Replacements) -> Result<()> {
        self.refresh(at)
    }

    fn linearize(&mut self, at: &At, _: bool) -> Result<Change> {
        let of_sliding = self.sliding.as_mut().map_or(Change::None, |sliding| sliding.linearize(at));
        self.refresh(at)?;
        let of_leakage = if at.solves(PRESSURE) {
            std::mem::replace(&mut self.change, Change::None)
        } else {
            Change::None
        };
        Ok(of_sliding.max(of_leakage))
    }

    fn has_memory(&self) -> bool {
        self.sliding.is_some()
    }

    fn path_error(&self, _: &At, bend: &At) -> Result<f64> {
        Ok(self.sliding.as_ref().map_or(0.0, |sliding| sliding.path_error(bend)))
    }

    fn absorb(&mut self, at: &At) -> Result<()> {
        self.sliding.iter_mut().for_each(|sliding| sliding.absorb(at));
        Ok(())
    }

    fn is_unsettled(&self, _: &At) -> bool {
        self.sliding.as_ref().is_some_and(Sliding::is_unsettled)
    }

    fn imbalance(&self, _: &At) -> Option<f64> {
        self.sliding.as_ref().map(Sliding::imbalance)
    }

    fn weakens(&self, _: &At) -> bool {
        self.sliding.as_ref().is_some_and(Sliding::weakens)
    }

    fn is_abrupt(&self, at: &At) -> bool {
        self.sliding.as_ref().is_some_and(|sliding| sliding.is_abrupt(at))
    }

    fn resistance(&self, motion: &At) -> Result<f64> {
        Ok(self.sliding.as_ref().map_or(0.0, |sliding| sliding.resistance(motion)))
    }

    fn failure(&self, _: &At) -> Option<String> {
        self.sliding.as_ref()?.failure()
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        self.is_stale |= at.offered(VISCOSITY_RATIO).is_some();
        Ok(())
    }

    fn balance(&self, at: &At, balance: &mut CellBalance) -> Result<()> {
        self.leakage.add_to_cells(at, Flow::of(at), &mut balance.imbalance)
    }

    fn row(&self, _: &At, row: &mut Row) -> Result<()> {
        outputs::row(&self.tractions, self.sliding.as_ref(), row);
        Ok(())
    }

    fn fields(&self, _: &At, fields: &mut Fields) -> Result<()> {
        outputs::fields(self.domain.mesh(), &self.tractions, self.sliding.as_ref(), fields);
        Ok(())
    }

    fn notices(&mut self, at: &At, _: Option<Step>) -> Result<Vec<String>> {
        let mut notices = self.tractions.failures(at.interval().end);
        notices.extend(self.sliding.iter_mut().flat_map(|sliding| sliding.notices(at)));
        Ok(notices)
    }
}
