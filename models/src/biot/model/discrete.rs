//! Calls the generated forms, so that the rest of the model need not be generic over the spaces.

use std::sync::OnceLock;

use poroform::{
    AnyField, AnySpace, CG, CellSet, Contribution, DG, EG, FacetSet, Field, Matrix, MatrixFree, Point, Space,
    Tensor, Vector,
};
use poroform_biot_forms::biot;

use super::medium::{Cellwise, Medium};
use crate::error::Result;
use crate::problem::{PressureSpace, Problem, Scalar};

/// The operators that never change.
pub struct Mechanics {
    pub stiffness: MatrixFree,
    pub coupling: Matrix,
    pub coupling_transposed: Matrix,
    /// From unknowns to cellwise means.
    pub cell_strain: Matrix,
    pub cell_pressure: Matrix,
    /// From a change of pressure to what the stabilisation takes out of each cell.
    pub cell_settling: Matrix,
    pub storage: Matrix,
    /// From what wells take out of each cell to the flow equation.
    pub well_sinks: Matrix,
}

/// The forms on one pair of spaces, with fields as plain vectors.
pub trait Discrete: Send + Sync {
    /// Of displacement and of pressure.
    fn spaces(&self) -> [&AnySpace; 2];
    fn mechanics(&self, medium: &Medium) -> Result<Mechanics>;
    fn mass(&self, weight: &Cellwise) -> Result<Matrix>;
    /// Gravity, tractions, loads and plates.
    fn forces(&self, problem: &Problem, medium: &Medium) -> Result<Vec<f64>>;
    fn initial_pressure(&self, pressure: &Scalar) -> Result<Vec<f64>>;
    fn conduction(&self, medium: &Medium, matrix: &mut Matrix) -> Result<()>;
    /// The flow equation, without its time derivatives and wells.
    fn flow(&self, medium: &Medium, pressure: &[f64]) -> Result<Vec<f64>>;
    /// Its derivative by the `law` of each cell, and then for each drain by the `drain_law`.
    fn flow_slopes(&self, medium: &Medium, pressure: &[f64], matrices: &mut Vec<Matrix>) -> Result<()>;
    /// What leaves each cell through the boundary and fractures, and through all its facets.
    fn cell_outflows(&self, medium: &Medium, pressure: &[f64]) -> Result<[Vec<f64>; 2]>;
    /// What leaves through open facets from their `'+'` cells, and through all others, while the
    /// pressure changes at a `rate`.
    fn facet_outflows(&self, medium: &Medium, pressure: &[f64], rate: &[f64]) -> Result<Vec<Contribution>>;
    /// The L² norms of displacement and pressure.
    fn norms(&self, fields: [&[f64]; 2]) -> Result<[f64; 2]>;
    fn fields(&self, fields: [&[f64]; 2]) -> Result<Box<dyn Fields>>;
}

/// A displacement and a pressure, to look at.
pub trait Fields: Send + Sync {
    fn displacement(&self) -> &AnyField;
    fn pressure(&self) -> &AnyField;
    fn in_cell(&self, cell: usize, point: Point) -> (Point, f64);
    fn strain(&self) -> Result<Field<Tensor<DG<0>>>>;
    fn velocity(&self, medium: &Medium) -> Result<Field<Vector<DG<0>>>>;
}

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
        let q = enriched.map_or(Ok(q.clone()), |cells| q.restricted(1, cells))?;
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

/// A form with some fields given, and after the semicolon those that come from the medium.
macro_rules! form {
    ($form:ident { $($field:ident $(: $value:expr)?),* ; $medium:ident: $($borrowed:ident)* , $($copied:ident)* }) => {
        biot::$form { $($field $(: $value)?,)* $($borrowed: &$medium.$borrowed,)* $($copied: $medium.$copied,)* }
    };
}

/// Runs `work` with a user's value as a closure, and then reports the first place where it was not finite.
fn sampling<T>(
    scalar: &Scalar,
    time: f64,
    dim: usize,
    work: impl FnOnce(&(dyn Fn(Point) -> f64 + Sync)) -> poroform::Result<T>,
) -> Result<T> {
    let mistake = OnceLock::new();
    let result =
        work(&|x| scalar.finite_at(x, time, dim).map_err(|error| mistake.set(error)).unwrap_or(0.0))?;
    mistake.into_inner().map_or(Ok(result), |mistake| Err(mistake.into()))
}

impl Medium {
    /// Runs `work` on the facets of each pressure condition, with its pressure.
    fn each_drain(
        &self,
        mut work: impl FnMut(&FacetSet, &(dyn Fn(Point) -> f64 + Sync)) -> poroform::Result<()>,
    ) -> Result<()> {
        self.drains.iter().try_for_each(|drain| {
            sampling(&drain.value, self.time, self.mesh().dim(), |value| work(&drain.facets, value))
        })
    }

    /// Likewise for each outflow condition, with its volume flux.
    fn each_outflow(
        &self,
        mut work: impl FnMut(&FacetSet, &(dyn Fn(Point) -> f64 + Sync)) -> poroform::Result<()>,
    ) -> Result<()> {
        self.outflows.iter().try_for_each(|outflow| {
            sampling(&self.flow(&outflow.value), self.time, self.mesh().dim(), |mass| {
                work(&outflow.facets, &|x| mass(x) / self.density)
            })
        })
    }

    /// The conduction and the storage between constants on some cells.
    pub fn cell_conduction(&self, cells: &Space<DG<0>>, matrix: &mut Matrix) -> Result<()> {
        let conduction = form!(cell_conduction { test: cells, trial: cells, facets: &self.drained;
            self: open perforated mobility law drain_law stability productivity, beta_interior beta_boundary });
        Ok(conduction.assemble_into(matrix)?)
    }

    pub fn cell_storage(&self, cells: &Space<DG<0>>, weight: &Cellwise) -> Result<Matrix> {
        Ok(form!(cell_storage { test: cells, trial: cells, weight; self: stabilized mobility compliance, })
            .assemble()?)
    }
}

struct Spaces<V, Q> {
    v: Space<V>,
    q: Space<Q>,
}

impl<V: biot::V, Q: biot::Q> Discrete for Spaces<V, Q>
where
    (V, Q): biot::VQ,
{
    fn spaces(&self) -> [&AnySpace; 2] {
        [&self.v, &self.q]
    }

    fn mechanics(&self, medium: &Medium) -> Result<Mechanics> {
        let Self { v, q } = self;
        let Medium { lambda, shear, alpha, cells, .. } = medium;
        Ok(Mechanics {
            stiffness: biot::stiffness { test: v, trial: v, lambda, shear }.matrix_free()?,
            coupling: biot::coupling { test: q, trial: v, alpha }.assemble()?,
            coupling_transposed: biot::coupling_transposed { test: v, trial: q, alpha }.assemble()?,
            cell_strain: biot::cell_strain { test: cells, trial: v }.assemble()?,
            cell_pressure: biot::cell_pressure { test: cells, trial: q }.assemble()?,
            cell_settling: form!(cell_settling { test: cells, trial: q; medium: stabilized mobility compliance, }).assemble()?,
            storage: form!(storage { test: q, trial: q, weight: &medium.storage; medium: stabilized mobility compliance, }).assemble()?,
            well_sinks: form!(well_sinks { test: q, trial: cells; medium: perforated, }).assemble()?,
        })
    }

    fn mass(&self, weight: &Cellwise) -> Result<Matrix> {
        Ok(biot::mass { test: &self.q, trial: &self.q, weight }.assemble()?)
    }

    fn forces(&self, problem: &Problem, medium: &Medium) -> Result<Vec<f64>> {
        let Problem { mesh, rock, boundaries, gravity, .. } = problem;
        let test = &self.v;
        let weight = &medium.cells.per_cell(|cell| {
            rock.porosity[cell] * medium.density + (1.0 - rock.porosity[cell]) * rock.grain_density[cell]
        });
        let mut forces = biot::body_force { test, weight, gravity: *gravity }.assemble()?;
        // A force along an axis, times a factor, or else a normal load.
        let mut add = |facets: &FacetSet, scalar: &Scalar, along: Option<(usize, f64)>| {
            sampling(scalar, medium.time, mesh.dim(), |size| {
                let vector = &|x| {
                    along.map_or([0.0; 3], |(axis, factor)| {
                        std::array::from_fn(|i| if i == axis { factor * size(x) } else { 0.0 })
                    })
                };
                biot::traction {
                    test,
                    facets,
                    vector,
                    value: &|x| if along.is_none() { size(x) } else { 0.0 },
                }
                .add_to(&mut forces)
            })
        };
        for (facets, traction) in &boundaries.traction {
            (0..mesh.dim()).try_for_each(|axis| add(facets, &traction[axis], Some((axis, 1.0))))?;
        }
        boundaries.load.iter().try_for_each(|load| add(&load.facets, &load.value, None))?;
        // The unknowns under a plate are tied, so only the total of its force matters.
        for plate in &boundaries.plates {
            let area = biot::given_fluxes { mesh, facets: &plate.facets, value: &|_| 1.0 }.assemble()?;
            add(&plate.facets, &plate.force, Some((plate.axis, 1.0 / area)))?;
        }
        Ok(forces)
    }

    fn initial_pressure(&self, pressure: &Scalar) -> Result<Vec<f64>> {
        sampling(pressure, 0.0, self.q.mesh().dim(), |value| {
            biot::initial_pressure { test: &self.q, value }.assemble()
        })
    }

    fn conduction(&self, medium: &Medium, matrix: &mut Matrix) -> Result<()> {
        let conduction = form!(conduction { test: &self.q, trial: &self.q, facets: &medium.drained;
            medium: open perforated mobility law drain_law stability productivity, beta_interior beta_boundary });
        Ok(conduction.assemble_into(matrix)?)
    }

    fn flow(&self, medium: &Medium, pressure: &[f64]) -> Result<Vec<f64>> {
        let test = &self.q;
        let pressure = &self.q.field(pressure.to_vec())?;
        let mut flow =
            form!(flow { test, pressure; medium: open mobility law stability source, beta_interior head })
                .assemble()?;
        medium.each_drain(|facets, value| form!(drainage { test, pressure, facets, value; medium: mobility drain_law stability, beta_boundary head }).add_to(&mut flow))?;
        medium.each_outflow(|facets, value| biot::outflow { test, facets, value }.add_to(&mut flow))?;
        Ok(flow)
    }

    fn flow_slopes(&self, medium: &Medium, pressure: &[f64], matrices: &mut Vec<Matrix>) -> Result<()> {
        let test = &self.q;
        let trial = &medium.cells;
        let pressure = &self.q.field(pressure.to_vec())?;
        matrices.resize(1 + medium.drains.len(), Matrix::default());
        form!(flow_slope { test, trial, pressure; medium: open mobility law stability, beta_interior head })
            .assemble_into(&mut matrices[0])?;
        let mut index = 0;
        medium.each_drain(|facets, value| {
            index += 1;
            form!(drainage_slope { test, trial, pressure, facets, value; medium: mobility drain_law stability, beta_boundary head })
                .assemble_into(&mut matrices[index])
        })
    }

    fn cell_outflows(&self, medium: &Medium, pressure: &[f64]) -> Result<[Vec<f64>; 2]> {
        let test = &medium.cells;
        let pressure = &self.q.field(pressure.to_vec())?;
        let mut out = vec![0.0; medium.slots.len()];
        medium.each_drain(|facets, value| form!(cell_drainage { test, pressure, facets, value; medium: mobility drain_law stability, beta_boundary head }).add_to(&mut out))?;
        medium.each_outflow(|facets, value| biot::cell_outflow { test, facets, value }.add_to(&mut out))?;
        let mut all = out.clone();
        form!(cell_flow { test, pressure; medium: open mobility law stability, beta_interior head })
            .add_to(&mut all)?;
        Ok([out, all])
    }

    fn facet_outflows(&self, medium: &Medium, pressure: &[f64], rate: &[f64]) -> Result<Vec<Contribution>> {
        let mesh = medium.mesh();
        let pressure = &self.q.field(pressure.to_vec())?;
        let mut out = Vec::new();
        medium.each_drain(|facets, value| {
            let fluxes = form!(drained_fluxes { mesh, pressure, facets, value; medium: mobility drain_law stability, beta_boundary head });
            fluxes.contributions().map(|found| out.extend(found))
        })?;
        medium.each_outflow(|facets, value| {
            biot::given_fluxes { mesh, facets, value }.contributions().map(|found| out.extend(found))
        })?;
        let open =
            form!(open_fluxes { mesh, pressure; medium: open mobility law stability, beta_interior head });
        out.extend(open.contributions()?);
        let pressure = &self.q.field(rate.to_vec())?;
        out.extend(
            form!(settling_fluxes { mesh, pressure; medium: stabilized mobility compliance, })
                .contributions()?,
        );
        Ok(out)
    }

    fn norms(&self, [u, p]: [&[f64]; 2]) -> Result<[f64; 2]> {
        let mesh = self.v.mesh();
        let displacement = &self.v.field(u.to_vec())?;
        let pressure = &self.q.field(p.to_vec())?;
        Ok([
            biot::displacement_squared { mesh, displacement }.assemble()?,
            biot::pressure_squared { mesh, pressure }.assemble()?,
        ]
        .map(|square| square.abs().sqrt()))
    }

    fn fields(&self, [u, p]: [&[f64]; 2]) -> Result<Box<dyn Fields>> {
        Ok(Box::new((self.v.field(u.to_vec())?, self.q.field(p.to_vec())?)))
    }
}

impl<V: biot::V, Q: biot::Q> Fields for (Field<V>, Field<Q>) {
    fn displacement(&self) -> &AnyField {
        &self.0
    }

    fn pressure(&self) -> &AnyField {
        &self.1
    }

    fn in_cell(&self, cell: usize, point: Point) -> (Point, f64) {
        (self.0.in_cell(cell, point), self.1.in_cell(cell, point))
    }

    fn strain(&self) -> Result<Field<Tensor<DG<0>>>> {
        Ok(biot::strain { space: &Space::new(self.0.space().mesh())?, displacement: &self.0 }.evaluate()?)
    }

    fn velocity(&self, medium: &Medium) -> Result<Field<Vector<DG<0>>>> {
        Ok(form!(velocity { space: &Space::new(medium.mesh())?, pressure: &self.1; medium: mobility law, head }).evaluate()?)
    }
}
