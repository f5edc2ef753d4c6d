//! Finds a pressure that alternates from cell to cell, as it can in undrained rock.
//!
//! The displacement cannot see every pattern of a discontinuous pressure. Storage and flow usually damp those
//! patterns. Where neither does, they show as jumps on many facets within like rock.

use poroform::Step;
use poroform_kit::Result;
use poroform_kit::coupled::At;

use super::darcy::Darcy;
use crate::medium::keys::PressureSpace;
use crate::medium::{Domain, Medium, PRESSURE, tensor};

/// Rock is undrained if storage and a step's flow take less than this share of what its own strain does.
const UNDRAINED: f64 = 0.1;
/// Between rocks that differ by more than these factors, the true pressure may jump.
const STIFFNESS_CONTRAST: f64 = 1.25;
const PERMEABILITY_CONTRAST: f64 = 10.0;
/// A short step makes the pressure wiggle in so many rings of cells around drains and wells, in any space.
const WIGGLING_RINGS: usize = 4;
/// About so many facets are looked at.
const SAMPLES: usize = 500;
/// A checkerboard has jumps above this share of the step's largest change, on this share of the facets.
const JUMP: f64 = 0.01;
const WIDESPREAD: f64 = 0.15;
/// A change is the solver's noise unless it exceeds its tolerance by this factor.
const NOISE: f64 = 1e3;

pub struct Checkerboard {
    samples: Vec<Sample>,
}

struct Sample {
    facet: usize,
    cells: [usize; 2],
    /// The rock is undrained in shorter steps than this.
    drainage_time: f64,
}

fn sample(medium: &Medium, facet: usize) -> Option<Sample> {
    let Medium { mesh, rock, fluid, .. } = medium;
    let (first, second) = mesh.facet_cells(facet);
    let cells = [first, second?];
    let normal = mesh.facet_normal(facet);
    let mobility =
        cells.map(|cell| tensor::between(normal, &rock.permeability[cell], normal) / fluid.viscosity);
    let compliance = cells.map(|cell| rock.compliance(cell));
    let is_within = |[a, b]: [f64; 2], contrast: f64| a.max(b) <= contrast * a.min(b);
    if !is_within(compliance, STIFFNESS_CONTRAST) || !is_within(mobility, PERMEABILITY_CONTRAST) {
        return None;
    }
    let width = mesh.cell_volume(first) / mesh.facet_area(facet);
    let drainage_time =
        (UNDRAINED * compliance[0] - rock.storage(first, fluid)) * width * width / mobility[0];
    (drainage_time > 0.0).then_some(Sample { facet, cells, drainage_time })
}

/// Cellwise: one near a drain, an outflow, a well or a given pressure, and zero elsewhere.
fn near_outlets(Domain { medium, cells, .. }: &Domain, darcy: &Darcy) -> Vec<f64> {
    let mesh = &medium.mesh;
    let boundary = &darcy.diffusion.boundary;
    let is_outlet = |facet| {
        boundary.held_facets.contains(facet)
            || boundary.outflows.iter().any(|outflow| outflow.facets.contains(facet))
    };
    let mut near = vec![0.0; mesh.cell_count()];
    for (cell, &slot) in cells.slots.iter().enumerate() {
        let is_source = medium.is_perforated[cell] || medium.pores.given_in(cell).is_some();
        near[slot] = f64::from(is_source || mesh.cell_facets(cell).any(is_outlet));
    }
    for _ in 0..WIGGLING_RINGS {
        let mut is_touched = vec![false; mesh.vertices().len()];
        for (cell, _) in cells.slots.iter().enumerate().filter(|(_, slot)| near[**slot] > 0.0) {
            mesh.cell_vertices(cell).iter().for_each(|&vertex| is_touched[vertex] = true);
        }
        for (cell, &slot) in cells.slots.iter().enumerate() {
            near[slot] = f64::from(mesh.cell_vertices(cell).iter().any(|&vertex| is_touched[vertex]));
        }
        cells.space.synchronize(&mut near);
    }
    near
}

impl Checkerboard {
    /// Unless the discretisation cannot have one.
    pub fn watch(domain: &Domain, darcy: &Darcy) -> Option<Self> {
        let Medium { mesh, discretization, .. } = &domain.medium;
        if discretization.stabilize || discretization.pressure == PressureSpace::Cg {
            return None;
        }
        let open = darcy.diffusion.conductor.open.indices();
        let own = open.iter().filter(|&&facet| mesh.owns(mesh.facet_cells(facet).0));
        let mut all: Vec<_> = own.filter_map(|&facet| sample(&domain.medium, facet)).collect();
        if domain.ranks().sum(all.len() as f64) == 0.0 {
            return None;
        }
        let near = near_outlets(domain, darcy);
        all.retain(|sample| near[domain.cells.slots[sample.cells[0]]] == 0.0);
        let count = domain.ranks().sum(all.len() as f64) as usize;
        // An odd stride does not keep meeting the same facet of a grid's cells.
        let samples = all.into_iter().step_by((count / SAMPLES) | 1).collect();
        (count > 0).then_some(Self { samples })
    }

    /// Whether the step that has just ended makes one.
    pub fn appears(&self, domain: &Domain, at: &At, step: Step) -> Result<bool> {
        let ranks = domain.ranks();
        let size = step.size;
        let undrained: Vec<_> = self.samples.iter().filter(|sample| size < sample.drainage_time).collect();
        let count = ranks.sum(undrained.len() as f64);
        if count == 0.0 {
            return Ok(false);
        }
        let largest = |unknowns: &[f64]| {
            ranks.max(
                domain.cell_pressures(unknowns).iter().fold(0.0, |largest, mean| mean.abs().max(largest)),
            )
        };
        let change: Vec<_> = at.rates(PRESSURE).iter().map(|rate| rate * size).collect();
        let peak = largest(&change);
        if peak <= NOISE * at.settings().tolerance() * largest(at.values(PRESSURE)) {
            return Ok(false);
        }
        let mesh = domain.mesh();
        let change = domain.spaces.pressure.field(change)?;
        let jump = |sample: &Sample| {
            let at_vertex = |vertex: usize| {
                let [first, second] = sample.cells.map(|cell| change.in_cell(cell, mesh.vertices()[vertex]));
                (first - second).abs()
            };
            mesh.facet_vertices(sample.facet).map(at_vertex).fold(0.0, f64::max)
        };
        let jumping = undrained.iter().filter(|sample| jump(sample) > JUMP * peak).count();
        Ok(ranks.sum(jumping as f64) > WIDESPREAD * count)
    }
}
