//! The forms of heat that take fields by their values at the nodes of each cell.

use poroform::{AnyField, AnySpace, Contribution, FacetSet, Field, Matrix, Mesh, Point, Space};
use poroform_biot_forms::biot;
use poroform_kit::{Condition, Result};

use super::Girth;
use crate::biot::equations::cells::Cellwise;
use crate::biot::equations::discrete::{Carrier, Driving, Entering};
use crate::biot::equations::medium::{Flow, Medium};
use crate::biot::equations::present::Present;
use crate::biot::equations::sampling::{Function, with_value};

pub(super) struct NodalSpaces<V, D, W> {
    v: Space<V>,
    d: Space<D>,
    girth: Field<W>,
}

impl<V: biot::V, D: biot::D, W: Girth> NodalSpaces<V, D, W> {
    pub fn new(mesh: &Mesh) -> Result<Self> {
        Ok(Self { v: Space::new(mesh)?, d: Space::new(mesh)?, girth: W::on(mesh)? })
    }
}

impl Flow {
    /// Runs `work` on each set of facets between cells that fluid crosses: with any leakance, and whether they are open
    /// and stabilised.
    fn each_crossing(
        &self,
        mut work: impl FnMut(&FacetSet, Function, [f64; 2]) -> poroform::Result<()>,
    ) -> Result<()> {
        work(&self.open, &|_| 0.0, [1.0, f64::from(!self.stabilized.is_empty())])?;
        self.each_leak(|facets, leakance| work(facets, leakance, [0.0; 2]))
    }

    /// Likewise where it leaves: with the pressure or the outflow, and whether they are drained.
    fn each_exit(
        &self,
        now: &Present,
        mut work: impl FnMut(&FacetSet, Function, f64) -> poroform::Result<()>,
    ) -> Result<()> {
        self.each_drain(now.interval, |facets, pressure| work(facets, pressure, 1.0))?;
        self.each_outflow(now.interval, |facets, outflow| work(facets, outflow, 0.0))
    }
}

impl<V: biot::V, D: biot::D<Value = f64>, W: Girth> Carrier for NodalSpaces<V, D, W>
where
    (V, D, W): biot::VDW,
    (D, W): biot::DW,
{
    fn space(&self) -> &AnySpace {
        &self.d
    }

    fn field(&self, values: Vec<f64>) -> Result<AnyField> {
        let field = self.d.field(values)?;
        Ok(AnyField::clone(&field))
    }

    fn positions(&self) -> Vec<Point> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.d.interpolate(|point| point[axis]));
        (0..self.d.unknown_count()).map(|node| [&x, &y, &z].map(|along| along.values()[node])).collect()
    }

    fn load(&self, weight: &Cellwise, values: &[f64]) -> Result<Vec<f64>> {
        let temperature = &self.d.field(values.to_vec())?;
        Ok(biot::nodal_load { test: &self.d, weight, temperature, girth: &self.girth }.assemble()?)
    }

    fn thermal_force(
        &self,
        medium: &Medium,
        [pressing, cross_pressing]: [&Cellwise; 2],
        warming: &[f64],
    ) -> Result<Vec<f64>> {
        let Self { v: test, girth, .. } = self;
        let bedding = &medium.rock.layers.bedding;
        let temperature = &self.d.field(warming.to_vec())?;
        Ok(biot::thermal_force { test, temperature, pressing, cross_pressing, bedding, girth }.assemble()?)
    }

    #[rustfmt::skip]
    fn advection(
        &self, medium: &Medium, now: &Present, state: &Driving, smearing: &Cellwise, matrices: &mut Vec<Matrix>,
    ) -> Result<()> {
        let Self { d: test, girth, .. } = self;
        let trial = test;
        let flow = &medium.flow;
        let Flow { mobility, size, solved, stability, compliance, .. } = flow;
        let Flow { beta_interior, beta_boundary, head, .. } = *flow;
        let Present { law, drain_law, thickening, .. } = now;
        let driving = &test.field(state.pressure.clone())?;
        let driving_rate = &test.field(state.rate.clone())?;

        matrices.resize(2 + flow.leaks.len() + flow.drains.len() + flow.outflows.len(), Matrix::default());
        let mut matrices = matrices.iter_mut();
        let mut next = || matrices.next().expect("there is one for each set of facets");
        biot::advection { test, trial, driving, mobility, law, solved, smearing, head, girth }.assemble_into(next())?;
        flow.each_crossing(|open, value, [is_open, is_stabilized]| {
            let across = biot::advection_across {
                test, trial, open, value, is_open, is_stabilized, driving, driving_rate, mobility, law, thickening,
                solved, stability, compliance, beta_interior, head, size, girth,
            };
            across.assemble_into(next())
        })?;
        flow.each_exit(now, |facets, value, is_drained| {
            let out = biot::advection_out {
                test, trial, facets, value, is_drained, driving, mobility, drain_law, stability, beta_boundary, head,
                size, girth,
            };
            out.assemble_into(next())
        })
    }

    #[rustfmt::skip]
    fn entering(
        &self, medium: &Medium, now: &Present, state: &Driving, held: &[Condition], initial: &[f64],
    ) -> Result<Entering> {
        let Self { d: test, girth, .. } = self;
        let Flow { ref mobility, ref size, ref stability, beta_boundary, head, .. } = medium.flow;
        let Present { drain_law, .. } = now;
        let driving = &test.field(state.pressure.clone())?;
        let temperature = &test.field(initial.to_vec())?;
        // Adds what enters through the facets that are `chosen`.
        let add = |chosen: &dyn Fn(usize) -> bool, entering: Function, share: f64, sum: &mut [f64]| {
            medium.flow.each_exit(now, |facets, value, is_drained| {
                let facets = &facets.filter(chosen).both_sides();
                let brought = biot::brought_in {
                    test, facets, value, is_drained, entering, share, temperature, driving, mobility, drain_law,
                    stability, beta_boundary, head, size, girth,
                };
                brought.add_to(sum)
            })
        };

        let mut fluid = vec![0.0; test.unknown_count()];
        let mut warmth = fluid.clone();
        add(&|_| true, &|_| 1.0, 0.0, &mut fluid)?;
        add(&|facet| !held.iter().any(|held| held.facets.contains(facet)), &|_| 0.0, 1.0, &mut warmth)?;
        for Condition { facets, value, .. } in held {
            let add_held = |value: Function| Ok(add(&|facet| facets.contains(facet), value, 0.0, &mut warmth));
            with_value(value, now.interval.end, test.mesh().dim(), add_held)??;
        }
        Ok(Entering { fluid, warmth })
    }

    #[rustfmt::skip]
    fn carried(&self, medium: &Medium, now: &Present, state: &Driving, temperature: &[f64]) -> Result<Vec<Contribution>> {
        let Self { d, girth, .. } = self;
        let Flow { mobility, size, solved, stability, compliance, .. } = &medium.flow;
        let Flow { beta_interior, beta_boundary, head, .. } = medium.flow;
        let Present { law, drain_law, thickening, .. } = now;
        let mesh = d.mesh();
        let driving = &d.field(state.pressure.clone())?;
        let driving_rate = &d.field(state.rate.clone())?;
        let temperature = &d.field(temperature.to_vec())?;

        let mut shares = Vec::new();
        medium.flow.each_crossing(|open, value, [is_open, is_stabilized]| {
            let across = biot::carried_across {
                mesh, temperature, open, value, is_open, is_stabilized, driving, driving_rate, mobility, law, thickening,
                solved, stability, compliance, beta_interior, head, size, girth,
            };
            across.contributions().map(|found| shares.extend(found))
        })?;
        medium.flow.each_exit(now, |facets, value, is_drained| {
            let out = biot::carried_out {
                mesh, temperature, facets, value, is_drained, driving, mobility, drain_law, stability, beta_boundary,
                head, size, girth,
            };
            out.contributions().map(|found| shares.extend(found))
        })?;
        Ok(shares)
    }
}
