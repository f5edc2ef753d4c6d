//! The forms of each cell's own balance, and those for output.

use poroform::{CellSet, Contribution, DG, Matrix, Space};
use poroform_biot_forms::biot;
use poroform_kit::Result;

use super::{Girth, Spaces};
use crate::biot::equations::by_field::ByField;
use crate::biot::equations::cells::{Cells, Cellwise};
use crate::biot::equations::discrete::{CellFlows, Derived, Stress};
use crate::biot::equations::medium::{Flow, Layers, Medium, Solid};
use crate::biot::equations::present::Present;
use crate::biot::equations::solution::{Fields, Solution};

impl<V: biot::V, Q: biot::Q, W: Girth> Derived for Spaces<V, Q, W>
where
    (V, W): biot::VW,
    (Q, W): biot::QW,
{
    fn cell_conduction(
        &self,
        medium: &Medium,
        now: &Present,
        cells: &Space<DG<0>>,
        matrix: &mut Matrix,
    ) -> Result<()> {
        let flow = &medium.flow;
        let form = biot::cell_conduction {
            test: cells,
            trial: cells,
            girth: &self.girth,
            size: &medium.cells.size,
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

    fn cell_leakage(
        &self,
        medium: &Medium,
        Present { thickening, .. }: &Present,
        cells: &Space<DG<0>>,
    ) -> Result<Vec<Matrix>> {
        let girth = &self.girth;
        let mobility = &medium.flow.mobility;
        let size = &medium.cells.size;
        let mut matrices = Vec::new();
        medium.flow.each_leak(|facets, value| {
            let form = biot::cell_leakance {
                test: cells,
                trial: cells,
                facets,
                value,
                thickening,
                mobility,
                size,
                girth,
            };
            matrices.push(form.assemble()?);
            Ok(())
        })?;
        Ok(matrices)
    }

    fn cell_storage(&self, medium: &Medium, cells: &Space<DG<0>>, weight: &Cellwise) -> Result<Matrix> {
        let Flow { stabilized, mobility, compliance, .. } = &medium.flow;
        let girth = &self.girth;
        let size = &medium.cells.size;
        let form = biot::cell_storage {
            test: cells,
            trial: cells,
            weight,
            stabilized,
            mobility,
            compliance,
            size,
            girth,
        };
        Ok(form.assemble()?)
    }

    #[rustfmt::skip]
    fn cell_flows(&self, medium: &Medium, now: &Present, pressure: &[f64], rates: ByField<&[f64]>) -> Result<CellFlows> {
        let Flow { ref open, ref mobility, ref solved, ref stability, .. } = medium.flow;
        let Flow { beta_interior, beta_boundary, head, .. } = medium.flow;
        let Flow { stabilized, compliance, .. } = &medium.flow;
        let Solid { alpha, storage: weight, .. } = &medium.rock;
        let Present { law, drain_law, thickening, source, .. } = now;
        let Cells { space: test, size, .. } = &medium.cells;
        let girth = &self.girth;
        let pressure = &self.q.field(pressure.to_vec())?;

        let mut drained = vec![0.0; test.unknown_count()];
        medium.flow.each_drain(now.interval, |facets, value| {
            let drainage = biot::cell_drainage {
                test, pressure, facets, value, mobility, drain_law, stability, beta_boundary, head, size, girth,
            };
            drainage.add_to(&mut drained)
        })?;
        medium.flow.each_outflow(now.interval, |facets, value| {
            biot::cell_outflow { test, facets, value, girth }.add_to(&mut drained)
        })?;

        let inside = biot::cell_flow {
            test, pressure, open, mobility, law, solved, stability, beta_interior, head, size, girth,
        };
        let mut passed = inside.assemble()?;
        medium.flow.each_leak(|facets, value| {
            biot::cell_leakage { test, pressure, facets, value, thickening, mobility, size, girth }.add_to(&mut passed)
        })?;

        let displacement = &self.v.field(rates.displacement.to_vec())?;
        let pressure = &self.q.field(rates.pressure.to_vec())?;
        let mut gained = biot::cell_swelling { test, displacement, alpha, girth }.assemble()?;
        let stored = biot::cell_gain { test, pressure, weight, stabilized, compliance, source, mobility, size, girth };
        stored.add_to(&mut gained)?;
        Ok(CellFlows { drained, passed, gained })
    }

    #[rustfmt::skip]
    fn facet_outflows(&self, flow: &Flow, now: &Present, pressure: &[f64], rate: &[f64]) -> Result<Vec<Contribution>> {
        let Flow { ref open, ref mobility, ref solved, ref stability, .. } = *flow;
        let Flow { beta_interior, beta_boundary, head, .. } = *flow;
        let Flow { stabilized, compliance, .. } = flow;
        let Present { law, drain_law, thickening, .. } = now;
        let mesh = self.q.mesh();
        let size = &flow.size;
        let girth = &self.girth;
        let pressure = &self.q.field(pressure.to_vec())?;

        let inside = biot::open_fluxes {
            mesh, pressure, open, mobility, law, solved, stability, beta_interior, head, size, girth,
        };
        let mut out = inside.contributions()?;
        flow.each_drain(now.interval, |facets, value| {
            let fluxes = biot::drained_fluxes {
                mesh, pressure, facets, value, mobility, drain_law, stability, beta_boundary, head, size, girth,
            };
            fluxes.contributions().map(|found| out.extend(found))
        })?;
        flow.each_outflow(now.interval, |facets, value| {
            biot::given_fluxes { mesh, facets, value, girth }.contributions().map(|found| out.extend(found))
        })?;
        flow.each_leak(|facets, value| {
            let leaking = biot::leaking_fluxes { mesh, pressure, facets, value, thickening, mobility, size, girth };
            leaking.contributions().map(|found| out.extend(found))
        })?;
        let pressure = &self.q.field(rate.to_vec())?;
        let settling = biot::settling_fluxes { mesh, pressure, stabilized, mobility, compliance, size, girth };
        out.extend(settling.contributions()?);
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

    fn strain(&self, medium: &Medium, displacement: &[f64]) -> Result<Vec<f64>> {
        let displacement = &self.v.field(displacement.to_vec())?;
        let test = &Space::new(medium.mesh())?;
        Ok(biot::strain { test, displacement, per_volume: &medium.cells.per_volume, girth: &self.girth }
            .assemble()?)
    }

    #[rustfmt::skip]
    fn mean_stress(&self, medium: &Medium, displacement: &[f64]) -> Result<Stress<0>> {
        let Solid { lambda, shear, .. } = &medium.rock;
        let Layers { bedding, cross_lambda, cross_shear, cross_modulus, .. } = &medium.rock.layers;
        let Cells { space: cells, per_volume, .. } = &medium.cells;
        let girth = &self.girth;
        let displacement = &self.v.field(displacement.to_vec())?;
        let test = &Space::new(medium.mesh())?;
        let in_plane = biot::effective_stress {
            test, displacement, lambda, shear, bedding, cross_lambda, cross_shear, cross_modulus, per_volume, girth,
        };
        let lateral = biot::lateral_stress {
            test: cells, displacement, lambda, shear, bedding, cross_lambda, per_volume, girth,
        };
        let mut in_plane = in_plane.assemble()?;
        let mut lateral = lateral.assemble()?;
        test.synchronize(&mut in_plane);
        cells.synchronize(&mut lateral);
        Ok(Stress { in_plane: test.field(in_plane)?, lateral: cells.field(lateral)? })
    }

    #[rustfmt::skip]
    fn stress_in(&self, medium: &Medium, displacement: &[f64], cells: &CellSet) -> Result<Stress<2>> {
        let Solid { lambda, shear, .. } = &medium.rock;
        let Layers { bedding, cross_lambda, cross_shear, cross_modulus, .. } = &medium.rock.layers;
        let size = &medium.cells.size;
        let girth = &self.girth;
        let displacement = &self.v.field(displacement.to_vec())?;
        let space = &Space::new(medium.mesh())?.restricted(0, cells)?;
        let in_plane = biot::stress_at_nodes {
            space, displacement, lambda, shear, bedding, cross_lambda, cross_shear, cross_modulus, size, girth,
        };
        let space = &Space::new(medium.mesh())?.restricted(0, cells)?;
        let lateral = biot::lateral_stress_at_nodes {
            space, displacement, lambda, shear, bedding, cross_lambda, size, girth,
        };
        Ok(Stress { in_plane: in_plane.evaluate()?, lateral: lateral.evaluate()? })
    }

    fn solution(&self, fields: ByField<&[f64]>) -> Result<Box<dyn Solution>> {
        let displacement = self.v.field(fields.displacement.to_vec())?;
        let pressure = self.q.field(fields.pressure.to_vec())?;
        Ok(Box::new(Fields { displacement, pressure }))
    }
}
