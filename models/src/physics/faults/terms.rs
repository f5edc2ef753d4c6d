//! The terms of faults in the residual and in its Jacobian.

use std::sync::Arc;

use poroform::Step;
use poroform_kit::coupled::{
    At, CellBalance, Change, Jacobian, Physics, Replacements, Residual, Start, Unknown,
};
use poroform_kit::{Fields, Result, Row};

use super::fault::Fault;
use super::leakage::Leakage;
use super::outputs;
use super::tractions::Tractions;
use crate::medium::{Domain, PRESSURE, Part, VISCOSITY_RATIO};
use crate::physics::flow::Flow;

pub struct Faults {
    domain: Arc<Domain>,
    pub leakage: Leakage,
    /// Whether the matrices of leakage are still to be assembled, or have another viscosity than the present one.
    is_stale: bool,
    tractions: Tractions,
}

impl Faults {
    pub fn new(mut faults: Vec<Fault>, domain: &Arc<Domain>, leakage: Leakage) -> Self {
        faults.iter_mut().for_each(|fault| Part::of(domain.mesh()).facets(&mut fault.facets));
        Self {
            domain: domain.clone(),
            leakage,
            is_stale: true,
            tractions: Tractions::new(domain.mesh(), faults),
        }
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
        Ok(())
    }

    fn jacobian<'a>(&'a self, at: &At<'a>, jacobian: &mut Jacobian<'a>) {
        for matrix in &self.leakage.matrices {
            match at.offered(VISCOSITY_RATIO) {
                Some(_) => jacobian.add([PRESSURE; 2], 1.0, matrix),
                None => jacobian.add_constant([PRESSURE; 2], 1.0, matrix),
            }
        }
    }

    fn start(&mut self, at: &At, _: Start) -> Result<()> {
        self.tractions.start(&self.domain, at)
    }

    fn commit(&mut self, at: &At) -> Result<()> {
        if at.interval().ends_step() { self.tractions.follow(&self.domain, at) } else { Ok(()) }
    }

    fn restore(&mut self, at: &At, _: &mut Replacements) -> Result<()> {
        self.commit(at)
    }

    fn is_linear(&self, _: &At) -> bool {
        true
    }

    fn linearize(&mut self, at: &At, _: bool) -> Result<Change> {
        if !at.solves(PRESSURE) || !std::mem::take(&mut self.is_stale) {
            return Ok(Change::None);
        }
        self.leakage.assemble(Flow::of(at)).map(|()| Change::Drifted)
    }

    fn couple(&mut self, at: &At) -> Result<()> {
        self.is_stale |= at.offered(VISCOSITY_RATIO).is_some();
        Ok(())
    }

    fn balance(&self, at: &At, balance: &mut CellBalance) -> Result<()> {
        self.leakage.add_to_cells(at, Flow::of(at), &mut balance.imbalance)
    }

    fn row(&self, _: &At, row: &mut Row) -> Result<()> {
        outputs::row(&self.tractions, row);
        Ok(())
    }

    fn fields(&self, _: &At, fields: &mut Fields) -> Result<()> {
        outputs::fields(self.domain.mesh(), &self.tractions, fields);
        Ok(())
    }

    fn notices(&mut self, at: &At, _: Option<Step>) -> Result<Vec<String>> {
        Ok(self.tractions.failures(at.interval().end))
    }
}
