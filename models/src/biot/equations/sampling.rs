//! Hands users' values to forms as closures, and reports the first place where one is not finite.

use std::sync::OnceLock;

use poroform::{FacetSet, Point};
use poroform_kit::{Result, Scalar};

use super::medium::Flow;
use super::present::Interval;

pub type Function<'a> = &'a (dyn Fn(Point) -> f64 + Sync);

pub fn with_value<T>(
    scalar: &Scalar,
    time: f64,
    dim: usize,
    work: impl FnOnce(Function) -> poroform::Result<T>,
) -> Result<T> {
    let mistake = OnceLock::new();
    let result =
        work(&|x| scalar.finite_at(x, time, dim).map_err(|error| mistake.set(error)).unwrap_or(0.0))?;
    mistake.into_inner().map_or(Ok(result), |mistake| Err(mistake.into()))
}

impl Flow {
    /// Runs `work` on the facets of each pressure condition, with its pressure.
    pub fn each_drain(
        &self,
        step: Interval,
        mut work: impl FnMut(&FacetSet, Function) -> poroform::Result<()>,
    ) -> Result<()> {
        for drain in &self.drains {
            let dim = drain.facets.mesh().dim();
            with_value(&drain.value, step.end, dim, |value| work(&drain.facets, value))?;
        }
        Ok(())
    }

    /// Likewise for each leaky fault, with its leakance over the viscosity.
    pub fn each_leak(&self, mut work: impl FnMut(&FacetSet, Function) -> poroform::Result<()>) -> Result<()> {
        for (facets, leakance) in &self.leaks {
            with_value(leakance, 0.0, facets.mesh().dim(), |leakance| {
                work(facets, &|x| leakance(x) / self.viscosity)
            })?;
        }
        Ok(())
    }

    /// Likewise for each outflow condition, with its volume flux.
    pub fn each_outflow(
        &self,
        step: Interval,
        mut work: impl FnMut(&FacetSet, Function) -> poroform::Result<()>,
    ) -> Result<()> {
        for outflow in &self.outflows {
            let dim = outflow.facets.mesh().dim();
            let in_volumes = |mass: Function| work(&outflow.facets, &|x| mass(x) / self.density);
            with_value(&step.flow(&outflow.value), step.end, dim, in_volumes)?;
        }
        Ok(())
    }
}
