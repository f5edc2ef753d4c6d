//! Where displacement and strain count from: in rock that has settled before t = 0, and in cells that are placed.

use poroform_kit::State;
use poroform_kit::coupled::add_scaled;

use crate::medium::Domain;

/// Both lists are empty in a case that has no laws.
#[derive(Default)]
pub struct Origin {
    displacement: Vec<f64>,
    /// Cellwise, and volumetric.
    strain: Vec<f64>,
    has_settled: bool,
}

impl Origin {
    pub fn for_laws(domain: &Domain) -> Self {
        let displacement = vec![0.0; domain.spaces.displacement.unknown_count()];
        Self { displacement, strain: vec![0.0; domain.cells.slots.len()], has_settled: false }
    }

    pub fn has_settled(&self) -> bool {
        self.has_settled
    }

    /// Collective. Counts all from a displacement.
    pub fn settle(&mut self, domain: &Domain, displacement: &[f64]) {
        *self = Self {
            displacement: displacement.to_vec(),
            strain: domain.cell_strains(displacement),
            has_settled: true,
        };
    }

    /// Collective. Counts the strain of the cells that were not there in a phase from a displacement.
    pub fn place(&mut self, domain: &Domain, before: usize, displacement: &[f64]) {
        let strains = domain.cell_strains(displacement);
        for (_, &slot) in
            domain.cells.slots.iter().enumerate().filter(|(cell, _)| !domain.medium.has(before, *cell))
        {
            self.strain[slot] = strains[slot];
        }
    }

    pub fn displacement(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut displacement = unknowns.to_vec();
        add_scaled(&mut displacement, -1.0, &self.displacement);
        displacement
    }

    /// Collective. Cellwise.
    pub fn strains(&self, domain: &Domain, unknowns: &[f64]) -> Vec<f64> {
        let mut strains = domain.cell_strains(unknowns);
        add_scaled(&mut strains, -1.0, &self.strain);
        strains
    }

    /// For a case that has laws.
    pub fn sections<'a>(&'a mut self, domain: &Domain, state: State<'a>) -> State<'a> {
        state.values("origin of displacement", &domain.spaces.displacement, &mut self.displacement).values(
            "origin of strain",
            &domain.cells.space,
            &mut self.strain,
        )
    }
}
