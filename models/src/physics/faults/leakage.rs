//! The fluid that leaks across faults.

use std::collections::HashSet;
use std::sync::Arc;

use poroform::{Contribution, FacetSet, Matrix};
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::forms::leak;
use crate::medium::diffusion::Diffusion;
use crate::medium::sampling::{Function, with_value};
use crate::medium::{Domain, Leak, PRESSURE};
use crate::physics::flow::Flow;

pub struct Leakage {
    domain: Arc<Domain>,
    /// The leaks that do not seal, with their facets between pores.
    leaks: Vec<Leak>,
    facets: HashSet<usize>,
    /// The conduction across each.
    pub matrices: Vec<Matrix>,
}

impl Leakage {
    pub fn new(domain: &Arc<Domain>, flow: &Flow) -> Self {
        let medium = &domain.medium;
        let between_pores = |leak: &Leak| Leak {
            facets: leak.facets.filter(|facet| flow.darcy.joins_pores(medium, facet)),
            leakance: leak.leakance.clone(),
        };
        let leaks: Vec<_> =
            medium.pores.leaks.iter().filter(|leak| !leak.seals()).map(between_pores).collect();
        Self {
            domain: domain.clone(),
            facets: leaks.iter().flat_map(|leak| leak.facets.indices()).copied().collect(),
            matrices: vec![Matrix::default(); leaks.len()],
            leaks,
        }
    }

    pub fn contains(&self, facet: usize) -> bool {
        self.facets.contains(&facet)
    }

    /// Does some work for each leak, with its leakance over the reference viscosity.
    pub fn each(&self, work: &mut dyn FnMut(&FacetSet, Function) -> poroform::Result<()>) -> Result<()> {
        let viscosity = self.domain.medium.fluid.viscosity;
        self.leaks.iter().try_for_each(|Leak { facets, leakance }| {
            with_value(leakance, 0.0, facets.mesh().dim(), |leakance| {
                work(facets, &|x| leakance(x) / viscosity)
            })
        })
    }

    /// At the present viscosity.
    pub fn assemble(&mut self, Flow { darcy, viscosity_ratio, .. }: &Flow) -> Result<()> {
        let Diffusion { space: test, cells, conductor, .. } = &darcy.diffusion;
        let geometry = &cells.geometry;
        let mut matrices = std::mem::take(&mut self.matrices);
        let mut each_matrix = matrices.iter_mut();
        let outcome = self.each(&mut |facets, leakance| {
            let form = leak::conduction {
                test,
                trial: test,
                geometry,
                conductor,
                facets,
                leakance,
                viscosity_ratio,
            };
            each_matrix.next().map_or(Ok(()), |matrix| form.assemble_into(matrix))
        });
        self.matrices = matrices;
        outcome
    }

    /// Adds what each cell passes to others.
    pub fn add_to_cells(
        &self,
        at: &At,
        Flow { darcy, viscosity_ratio, .. }: &Flow,
        passed: &mut [f64],
    ) -> Result<()> {
        let Diffusion { space, cells, conductor, .. } = &darcy.diffusion;
        let (test, geometry) = (&cells.space, &cells.geometry);
        let pressure = &space.field(at.values(PRESSURE).to_vec())?;
        self.each(&mut |facets, leakance| {
            leak::passed_by_cells { test, geometry, conductor, facets, leakance, viscosity_ratio, pressure }
                .add_to(passed)
        })
    }

    /// Adds what leaves through each facet from its `'+'` cell.
    pub fn add_fluxes(
        &self,
        at: &At,
        Flow { darcy, viscosity_ratio, .. }: &Flow,
        fluxes: &mut Vec<Contribution>,
    ) -> Result<()> {
        let Diffusion { space, cells, conductor, .. } = &darcy.diffusion;
        let (mesh, geometry) = (cells.mesh(), &cells.geometry);
        let pressure = &space.field(at.values(PRESSURE).to_vec())?;
        self.each(&mut |facets, leakance| {
            let form =
                leak::fluxes { mesh, geometry, conductor, facets, leakance, viscosity_ratio, pressure };
            form.contributions().map(|found| fluxes.extend(found))
        })
    }
}
