//! The force that each named boundary exerts on the rock: its loads, what it keeps of the initial traction, and the reactions
//! of its supports.

use poroform::{DG, FacetSet, Space, Tensor};
use poroform_kit::coupled::At;
use poroform_kit::{Output, Result, Row, Scalar};

use super::forms::momentum;
use super::input::MechanicsInput;
use super::loads::add_surface_forces;
use super::release::Release;
use super::stress::Stress;
use crate::medium::named::{self, NamedBoundary};
use crate::medium::{DISPLACEMENT, Domain};

const FORCES: [Output; 3] = [
    Output::new("fx", "Force in x", "N").per_thickness(),
    Output::new("fy", "Force in y", "N").per_thickness(),
    Output::new("fz", "Force in z", "N").per_thickness(),
];

/// What some supports would bear if each cell had its mean stress throughout, and how many of their facets meet at each node.
struct Bearing {
    forces: Vec<f64>,
    counts: Vec<f64>,
}

pub struct Reactions<'a> {
    pub domain: &'a Domain,
    pub input: &'a MechanicsInput,
    pub stress: Stress<'a>,
    /// That of the loads, once they have arrived.
    pub time: Option<f64>,
}

impl Reactions<'_> {
    /// Collective.
    pub fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        let Self { domain, input, stress, .. } = self;
        let (mesh, boundaries) = (domain.mesh(), &input.boundaries[stress.elasticity.phase]);
        if boundaries.named.is_empty() {
            return Ok(());
        }
        let residual = at.residual(DISPLACEMENT)?;
        let added = stress.added_in_cells(at)?;
        let cell_stress = Space::<Tensor<DG<0>>>::new(mesh)?.per_cell(|cell| added[cell]);
        let bearing = |facets: &FacetSet| -> Result<Bearing> {
            let (test, geometry) = (&domain.spaces.displacement, &domain.cells.geometry);
            let facets = &domain.medium.seen_in(stress.elasticity.phase, facets);
            let mut counts = vec![0.0; residual.len()];
            facets
                .indices()
                .iter()
                .flat_map(|&facet| test.facet_unknowns(0, facet))
                .for_each(|unknown| counts[unknown] += 1.0);
            Ok(Bearing {
                forces: momentum::cell_traction { test, geometry, facets, cell_stress: &cell_stress }
                    .assemble()?,
                counts,
            })
        };
        let mut totals =
            boundaries.named.iter().map(|named| self.applied(named)).collect::<Result<Vec<_>>>()?;
        for axis in 0..mesh.dim() {
            let held = mesh.facets_where(|facet| boundaries.holds(facet, axis));
            let all = bearing(&held)?;
            for (named, total) in boundaries.named.iter().zip(&mut totals) {
                // Supports that share a node each take what the stress beside them tells, and divide the rest.
                let own = bearing(&held.filter(|facet| named.facets.contains(facet)))?;
                let reaction = |row: usize| match own.counts[row] {
                    0.0 => 0.0,
                    count => own.forces[row] + count / all.counts[row] * (residual[row] - all.forces[row]),
                };
                total[axis] += self.sum(axis, reaction);
            }
        }
        for (named, total) in boundaries.named.iter().zip(totals) {
            (0..mesh.dim()).for_each(|axis| row.add_for(named::KIND, &named.name, FORCES[axis], total[axis]));
        }
        Ok(())
    }

    /// Collective. Over the unknowns along an axis.
    fn sum(&self, axis: usize, value: impl Fn(usize) -> f64) -> f64 {
        let rows = self
            .domain
            .spaces
            .displacement
            .own_unknowns()
            .filter(|row| row % self.domain.mesh().dim() == axis);
        self.domain.ranks().sum(rows.map(value).sum())
    }

    /// Collective. The loads on a boundary, and the initial traction that it keeps.
    fn applied(&self, named: &NamedBoundary) -> Result<Vec<f64>> {
        let site = (self.domain, self.input, self.stress.elasticity.phase);
        let mut forces = vec![0.0; self.domain.spaces.displacement.unknown_count()];
        let release = Release::new(site);
        release.take_away(&named.facets, &|_| -1.0, &mut forces)?;
        if let Some(time) = self.time {
            let on_whole_facets =
                |facets: &FacetSet, _: &Scalar| facets.filter(|facet| named.facets.contains(facet));
            release.add_forces(&|facet| named.facets.contains(facet), &on_whole_facets, &mut forces)?;
            add_surface_forces(site, time, &|facets, value| named.share_of(facets, value), &mut forces)?;
        }
        Ok((0..self.domain.mesh().dim()).map(|axis| self.sum(axis, |row| forces[row])).collect())
    }
}
