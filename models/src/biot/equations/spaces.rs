//! Calls the generated forms, on whichever spaces a case has.

use poroform::{AnySpace, CG, CellSet, Contribution, DG, EG, FacetSet, Matrix, Point, Space, Vector};
use poroform_biot_forms::biot;
use poroform_kit::{Result, Scalar};

use super::by_field::ByField;
use super::cells::Cellwise;
use super::discrete::{CellFlows, Discrete, Mechanics, Slopes};
use super::medium::{Flow, Medium, Solid};
use super::present::Present;
use super::sampling::with_value;
use super::solution::{Fields, Solution};
use crate::keys::PressureSpace;
use crate::problem::Problem;

/// The part of EG that has the constants.
const ENRICHMENT: usize = 1;

/// The forms for the spaces that a problem asks for. An `enriched` set restricts those of EG.
pub fn select(problem: &Problem, enriched: Option<&CellSet>) -> Result<Box<dyn Discrete>> {
    fn with<V: biot::V, Q: biot::Q>(
        problem: &Problem,
        enriched: Option<&CellSet>,
    ) -> Result<Box<dyn Discrete>>
    where
        (V, Q): biot::VQ,
    {
        let q = Space::<Q>::new(&problem.mesh)?;
        let q = enriched.map_or(Ok(q.clone()), |cells| q.restricted(ENRICHMENT, cells))?;
        Ok(Box::new(Spaces { v: Space::<V>::new(&problem.mesh)?, q }))
    }
    match (problem.discretization.degree, problem.discretization.pressure) {
        (1, PressureSpace::Cg) => with::<Vector<CG<2>>, CG<1>>(problem, None),
        (1, PressureSpace::Eg) => with::<Vector<CG<2>>, EG<1>>(problem, enriched),
        (1, PressureSpace::Dg) => with::<Vector<CG<2>>, DG<1>>(problem, None),
        (_, PressureSpace::Cg) => with::<Vector<CG<3>>, CG<2>>(problem, None),
        (_, PressureSpace::Eg) => with::<Vector<CG<3>>, EG<2>>(problem, enriched),
        (_, PressureSpace::Dg) => with::<Vector<CG<3>>, DG<2>>(problem, None),
    }
}

/// The conduction between constants on some cells.
pub fn cell_conduction(
    medium: &Medium,
    now: &Present,
    cells: &Space<DG<0>>,
    matrix: &mut Matrix,
) -> Result<()> {
    let flow = &medium.flow;
    let form = biot::cell_conduction {
        test: cells,
        trial: cells,
        facets: &flow.drained,
        open: &flow.open,
        perforated: &flow.perforated,
        mobility: &flow.mobility,
        stability: &flow.stability,
        beta_interior: flow.beta_interior,
        beta_boundary: flow.beta_boundary,
        law: &now.law,
        drain_law: &now.drain_law,
        productivity: &now.productivity,
    };
    Ok(form.assemble_into(matrix)?)
}

/// Their storage, with `weight` as its coefficient.
pub fn cell_storage(medium: &Medium, cells: &Space<DG<0>>, weight: &Cellwise) -> Result<Matrix> {
    let Flow { stabilized, mobility, compliance, .. } = &medium.flow;
    Ok(biot::cell_storage { test: cells, trial: cells, weight, stabilized, mobility, compliance }
        .assemble()?)
}

struct Spaces<V, Q> {
    v: Space<V>,
    q: Space<Q>,
}

impl<V: biot::V, Q> Spaces<V, Q> {
    /// Adds the force of a traction that is `size` times a direction.
    fn add_traction(
        &self,
        facets: &FacetSet,
        size: &Scalar,
        direction: Point,
        time: f64,
        forces: &mut [f64],
    ) -> Result<()> {
        with_value(size, time, self.v.mesh().dim(), |size| {
            let vector = &|x| direction.map(|component| component * size(x));
            biot::traction { test: &self.v, facets, vector, value: &|_| 0.0 }.add_to(forces)
        })
    }
}

fn along(axis: usize, length: f64) -> Point {
    [0, 1, 2].map(|other| if other == axis { length } else { 0.0 })
}

impl<V: biot::V, Q: biot::Q> Discrete for Spaces<V, Q>
where
    (V, Q): biot::VQ,
{
    fn spaces(&self) -> ByField<&AnySpace> {
        ByField { displacement: &self.v, pressure: &self.q }
    }

    fn mechanics(&self, medium: &Medium) -> Result<Mechanics> {
        let Self { v, q } = self;
        let Solid { lambda, shear, alpha, storage: weight, .. } = &medium.rock;
        let Flow { stabilized, mobility, compliance, perforated, .. } = &medium.flow;
        let cells = &medium.cells.space;
        Ok(Mechanics {
            stiffness: biot::stiffness { test: v, trial: v, lambda, shear }.matrix_free()?,
            coupling: biot::coupling { test: q, trial: v, alpha }.assemble()?,
            coupling_transposed: biot::coupling_transposed { test: v, trial: q, alpha }.assemble()?,
            cell_strain: biot::cell_strain { test: cells, trial: v }.assemble()?,
            cell_pressure: biot::cell_pressure { test: cells, trial: q }.assemble()?,
            storage: biot::storage { test: q, trial: q, weight, stabilized, mobility, compliance }
                .assemble()?,
            well_sinks: biot::well_sinks { test: q, trial: cells, perforated }.assemble()?,
        })
    }

    fn mass(&self, weight: &Cellwise) -> Result<Matrix> {
        Ok(biot::mass { test: &self.q, trial: &self.q, weight }.assemble()?)
    }

    fn forces(&self, problem: &Problem, medium: &Medium, time: f64) -> Result<Vec<f64>> {
        let Problem { mesh, rock, fluid, boundaries, gravity, .. } = problem;
        let test = &self.v;
        let weight = &medium.cells.space.per_cell(|cell| rock.bulk_density(cell, fluid));
        let mut forces = biot::body_force { test, weight, gravity: *gravity }.assemble()?;
        for traction in &boundaries.traction {
            for (axis, size) in traction.components.iter().enumerate().take(mesh.dim()) {
                self.add_traction(&traction.facets, size, along(axis, 1.0), time, &mut forces)?;
            }
        }
        for load in &boundaries.load {
            with_value(&load.value, time, mesh.dim(), |value| {
                biot::traction { test, facets: &load.facets, vector: &|_| [0.0; 3], value }
                    .add_to(&mut forces)
            })?;
        }
        // The unknowns under a plate are tied, so only the total of its force matters.
        for plate in &boundaries.plates {
            let area = biot::given_fluxes { mesh, facets: &plate.facets, value: &|_| 1.0 }.assemble()?;
            self.add_traction(&plate.facets, &plate.force, along(plate.axis, 1.0 / area), time, &mut forces)?;
        }
        Ok(forces)
    }

    fn initial_pressure(&self, pressure: &Scalar) -> Result<Vec<f64>> {
        let test = &self.q;
        with_value(pressure, 0.0, test.mesh().dim(), |value| {
            biot::initial_pressure { test, value }.assemble()
        })
    }

    fn conduction(&self, medium: &Medium, now: &Present, matrix: &mut Matrix) -> Result<()> {
        let flow = &medium.flow;
        let form = biot::conduction {
            test: &self.q,
            trial: &self.q,
            facets: &flow.drained,
            open: &flow.open,
            perforated: &flow.perforated,
            mobility: &flow.mobility,
            stability: &flow.stability,
            beta_interior: flow.beta_interior,
            beta_boundary: flow.beta_boundary,
            law: &now.law,
            drain_law: &now.drain_law,
            productivity: &now.productivity,
        };
        Ok(form.assemble_into(matrix)?)
    }

    fn flow(&self, medium: &Medium, now: &Present, pressure: &[f64]) -> Result<Vec<f64>> {
        let Flow { ref open, ref mobility, ref stability, beta_interior, beta_boundary, head, .. } =
            medium.flow;
        let Present { law, drain_law, source, .. } = now;
        let test = &self.q;
        let pressure = &self.q.field(pressure.to_vec())?;
        let inside =
            biot::flow { test, pressure, open, mobility, law, stability, source, beta_interior, head };
        let mut flow = inside.assemble()?;
        medium.flow.each_drain(now.interval, |facets, value| {
            biot::drainage {
                test,
                pressure,
                facets,
                value,
                mobility,
                drain_law,
                stability,
                beta_boundary,
                head,
            }
            .add_to(&mut flow)
        })?;
        medium.flow.each_outflow(now.interval, |facets, value| {
            biot::outflow { test, facets, value }.add_to(&mut flow)
        })?;
        Ok(flow)
    }

    fn flow_slopes(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        slopes: &mut Slopes,
    ) -> Result<()> {
        let Flow { ref open, ref mobility, ref stability, beta_interior, beta_boundary, head, .. } =
            medium.flow;
        let Present { law, drain_law, .. } = now;
        let test = &self.q;
        let trial = &medium.cells.space;
        let pressure = &self.q.field(pressure.to_vec())?;
        slopes.drains.resize(medium.flow.drains.len(), Matrix::default());
        let inside =
            biot::flow_slope { test, trial, pressure, open, mobility, law, stability, beta_interior, head };
        inside.assemble_into(&mut slopes.inside)?;
        let mut matrices = slopes.drains.iter_mut();
        medium.flow.each_drain(now.interval, |facets, value| {
            let Some(matrix) = matrices.next() else { return Ok(()) };
            biot::drainage_slope {
                test,
                trial,
                pressure,
                facets,
                value,
                mobility,
                drain_law,
                stability,
                beta_boundary,
                head,
            }
            .assemble_into(matrix)
        })
    }

    fn cell_flows(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        rates: ByField<&[f64]>,
    ) -> Result<CellFlows> {
        let Flow { ref open, ref mobility, ref stability, beta_interior, beta_boundary, head, .. } =
            medium.flow;
        let Present { law, drain_law, .. } = now;
        let test = &medium.cells.space;
        let pressure = &self.q.field(pressure.to_vec())?;
        let mut drained = vec![0.0; test.unknown_count()];
        medium.flow.each_drain(now.interval, |facets, value| {
            biot::cell_drainage {
                test,
                pressure,
                facets,
                value,
                mobility,
                drain_law,
                stability,
                beta_boundary,
                head,
            }
            .add_to(&mut drained)
        })?;
        medium.flow.each_outflow(now.interval, |facets, value| {
            biot::cell_outflow { test, facets, value }.add_to(&mut drained)
        })?;
        let passed = biot::cell_flow { test, pressure, open, mobility, law, stability, beta_interior, head };
        let gained = biot::cell_gain {
            test,
            displacement: &self.v.field(rates.displacement.to_vec())?,
            pressure: &self.q.field(rates.pressure.to_vec())?,
            alpha: &medium.rock.alpha,
            weight: &medium.rock.storage,
            stabilized: &medium.flow.stabilized,
            compliance: &medium.flow.compliance,
            source: &now.source,
            mobility,
        };
        Ok(CellFlows { drained, passed: passed.assemble()?, gained: gained.assemble()? })
    }

    fn facet_outflows(
        &self,
        medium: &Medium,
        now: &Present,
        pressure: &[f64],
        rate: &[f64],
    ) -> Result<Vec<Contribution>> {
        let Flow { ref open, ref mobility, ref stability, beta_interior, beta_boundary, head, .. } =
            medium.flow;
        let Flow { stabilized, compliance, .. } = &medium.flow;
        let Present { law, drain_law, .. } = now;
        let mesh = medium.mesh();
        let pressure = &self.q.field(pressure.to_vec())?;
        let mut out = Vec::new();
        medium.flow.each_drain(now.interval, |facets, value| {
            let fluxes = biot::drained_fluxes {
                mesh,
                pressure,
                facets,
                value,
                mobility,
                drain_law,
                stability,
                beta_boundary,
                head,
            };
            fluxes.contributions().map(|found| out.extend(found))
        })?;
        medium.flow.each_outflow(now.interval, |facets, value| {
            biot::given_fluxes { mesh, facets, value }.contributions().map(|found| out.extend(found))
        })?;
        let inside =
            biot::open_fluxes { mesh, pressure, open, mobility, law, stability, beta_interior, head };
        out.extend(inside.contributions()?);
        let rate = &self.q.field(rate.to_vec())?;
        out.extend(
            biot::settling_fluxes { mesh, pressure: rate, stabilized, mobility, compliance }
                .contributions()?,
        );
        Ok(out)
    }

    fn norms(&self, fields: ByField<&[f64]>) -> Result<ByField<f64>> {
        let mesh = self.v.mesh();
        let displacement = &self.v.field(fields.displacement.to_vec())?;
        let pressure = &self.q.field(fields.pressure.to_vec())?;
        let squares = ByField {
            displacement: biot::displacement_squared { mesh, displacement }.assemble()?,
            pressure: biot::pressure_squared { mesh, pressure }.assemble()?,
        };
        Ok(squares.map(|square| square.abs().sqrt()))
    }

    fn solution(&self, fields: ByField<&[f64]>) -> Result<Box<dyn Solution>> {
        let displacement = self.v.field(fields.displacement.to_vec())?;
        let pressure = self.q.field(fields.pressure.to_vec())?;
        Ok(Box::new(Fields { displacement, pressure }))
    }
}
