//! The forms of the balance of mass.

use poroform::Matrix;
use poroform_biot_forms::biot;
use poroform_kit::Result;

use super::{Girth, Spaces};
use crate::biot::equations::cells::Cellwise;
use crate::biot::equations::discrete::{Darcy, Slopes};
use crate::biot::equations::medium::{Flow, Medium};
use crate::biot::equations::present::Present;
use crate::biot::equations::sampling::with_value;
use crate::problem::InitialField;
use crate::vectors::dot;

impl<V, Q: biot::Q, W: Girth> Darcy for Spaces<V, Q, W>
where
    (Q, W): biot::QW,
{
    fn mass(&self, weight: &Cellwise) -> Result<Matrix> {
        Ok(biot::mass { test: &self.q, trial: &self.q, weight, girth: &self.girth }.assemble()?)
    }

    fn initial_load(&self, medium: &Medium, initial: &InitialField) -> Result<Vec<f64>> {
        let Self { q: test, girth, .. } = self;
        let weight = &medium.cells.space.per_cell(|cell| initial.level(cell));
        with_value(&initial.formula, 0.0, test.mesh().dim(), |formula| {
            let value = &|x| formula(x) + dot(initial.gradient, x);
            biot::initial_pressure { test, value, weight, girth }.assemble()
        })
    }

    fn conduction(&self, flow: &Flow, now: &Present, matrix: &mut Matrix) -> Result<()> {
        let form = biot::conduction {
            test: &self.q,
            trial: &self.q,
            girth: &self.girth,
            size: &flow.size,
            facets: &flow.drained,
            open: &flow.open,
            perforated: &flow.perforated,
            mobility: &flow.mobility,
            solved: &flow.solved,
            stability: &flow.stability,
            beta_interior: flow.beta_interior,
            beta_boundary: flow.beta_boundary,
            law: &now.law,
            drain_law: &now.drain_law,
            productivity: &now.productivity,
        };
        Ok(form.assemble_into(matrix)?)
    }

    fn leakage(&self, flow: &Flow, Present { thickening, .. }: &Present) -> Result<Vec<Matrix>> {
        let Self { q: test, girth, .. } = self;
        let Flow { mobility, size, .. } = flow;
        let mut matrices = Vec::new();
        flow.each_leak(|facets, value| {
            let form = biot::leakage { test, trial: test, facets, value, thickening, mobility, size, girth };
            form.assemble().map(|matrix| matrices.push(matrix))
        })?;
        Ok(matrices)
    }

    #[rustfmt::skip]
    fn flow(&self, flow: &Flow, now: &Present, pressure: &[f64]) -> Result<Vec<f64>> {
        let Self { q: test, girth, .. } = self;
        let Flow { ref open, ref mobility, ref solved, ref stability, .. } = *flow;
        let Flow { beta_interior, beta_boundary, head, .. } = *flow;
        let Present { law, drain_law, source, .. } = now;
        let size = &flow.size;
        let pressure = &test.field(pressure.to_vec())?;
        let inside = biot::flow {
            test, pressure, open, mobility, law, solved, stability, source, beta_interior, head, size, girth,
        };
        let mut rows = inside.assemble()?;
        flow.each_drain(now.interval, |facets, value| {
            let drainage = biot::drainage {
                test, pressure, facets, value, mobility, drain_law, stability, beta_boundary, head, size, girth,
            };
            drainage.add_to(&mut rows)
        })?;
        flow.each_outflow(now.interval, |facets, value| {
            biot::outflow { test, facets, value, girth }.add_to(&mut rows)
        })?;
        Ok(rows)
    }

    #[rustfmt::skip]
    fn flow_slopes(&self, medium: &Medium, now: &Present, pressure: &[f64], slopes: &mut Slopes) -> Result<()> {
        let Self { q: test, girth, .. } = self;
        let Flow { ref open, ref mobility, ref solved, ref stability, .. } = medium.flow;
        let Flow { beta_interior, beta_boundary, head, .. } = medium.flow;
        let Present { law, drain_law, .. } = now;
        let size = &medium.cells.size;
        let trial = &medium.cells.space;
        let pressure = &test.field(pressure.to_vec())?;
        slopes.drains.resize(medium.flow.drains.len(), Matrix::default());
        let inside = biot::flow_slope {
            test, trial, pressure, open, mobility, law, solved, stability, beta_interior, head, size, girth,
        };
        inside.assemble_into(&mut slopes.inside)?;
        let mut matrices = slopes.drains.iter_mut();
        medium.flow.each_drain(now.interval, |facets, value| {
            let drainage = biot::drainage_slope {
                test, trial, pressure, facets, value, mobility, drain_law, stability, beta_boundary, head, size, girth,
            };
            matrices.next().map_or(Ok(()), |matrix| drainage.assemble_into(matrix))
        })
    }
}
