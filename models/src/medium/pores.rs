//! Where there is a pressure, where it is given, and where it may jump.

use std::collections::HashMap;
use std::sync::Arc;

use poroform::{CellSet, FacetSet};
use poroform_kit::{Input, InputError, Scalar};

use super::keys;
use super::rock::Rock;

/// Whether each part is there does not depend on the rank.
#[derive(Clone, Debug)]
pub struct Pores {
    /// The cells that have a pressure, unless all do.
    pub cells: Option<CellSet>,
    /// For each cell, if any has its pressure given.
    pub given: Option<Vec<Option<Arc<Scalar>>>>,
    /// The facets across which even a continuous pressure jumps, if there are any.
    pub cut: Option<FacetSet>,
    /// No facet is in two.
    pub leaks: Vec<Leak>,
}

/// Facets that hinder the flow across them, as those of a fault do.
#[derive(Clone, Debug)]
pub struct Leak {
    pub facets: FacetSet,
    /// The facets' permeability over their thickness, in m.
    pub leakance: Scalar,
}

impl Leak {
    /// Whether no fluid crosses it anywhere.
    pub fn seals(&self) -> bool {
        !self.leakance.varies_in_space() && self.leakance.at([0.0; 3], 0.0) == 0.0
    }
}

impl Pores {
    pub(super) fn read(input: &Input, rock: &Rock) -> Result<Self, InputError> {
        let mesh = input.mesh();
        let mut given = rock.porous_part(input).cell_scalars(keys::GIVEN_PRESSURE)?;
        let porous = mesh.cells_where(|cell| rock.is_porous[cell]);
        // With no pores at all, the pressure is held at zero. That spares all else a case of its own.
        if porous.is_empty() {
            given.fill(Some(Arc::new(Scalar::constant(0.0))));
        }
        let parts = |facet: usize| {
            let (first, Some(second)) = mesh.facet_cells(facet) else { return false };
            let has_two_values = match (&given[first], &given[second]) {
                (Some(one), Some(other)) => !Arc::ptr_eq(one, other),
                _ => false,
            };
            rock.is_porous[first] != rock.is_porous[second] || has_two_values
        };
        let cut = Some(mesh.facets_where(parts)).filter(|cut| !cut.is_empty());
        Ok(Self {
            cells: Some(porous).filter(|cells| !cells.is_empty() && cells.len() < mesh.cell_count()),
            given: given.iter().any(Option::is_some).then_some(given),
            cut,
            leaks: Vec::new(),
        })
    }

    /// Cuts the pressure along some leaks.
    pub fn set_leaks(&mut self, leaks: Vec<Leak>) {
        self.leaks = leaks;
        let Some(first) = self.leaks.first() else { return };
        let leaky = self.leaks_by_facet();
        self.cut =
            Some(first.facets.mesh().facets_where(|facet| self.is_cut(facet) || leaky.contains_key(&facet)));
    }

    pub fn leaks_by_facet<'a>(&'a self) -> HashMap<usize, &'a Leak> {
        let pairs = |leak: &'a Leak| leak.facets.indices().iter().map(move |&facet| (facet, leak));
        self.leaks.iter().flat_map(pairs).collect()
    }

    pub fn has_pressure(&self, cell: usize) -> bool {
        self.cells.as_ref().is_none_or(|cells| cells.contains(cell))
    }

    pub fn given_in(&self, cell: usize) -> Option<&Scalar> {
        self.given.as_ref()?[cell].as_deref()
    }

    /// Whether a cell's pressure is solved for.
    pub fn is_free(&self, cell: usize) -> bool {
        self.has_pressure(cell) && self.given_in(cell).is_none()
    }

    pub fn are_all_free(&self) -> bool {
        self.cells.is_none() && self.given.is_none()
    }

    pub fn is_cut(&self, facet: usize) -> bool {
        self.cut.as_ref().is_some_and(|cut| cut.contains(facet))
    }
}
