//! Tries formulas where and when the solver will use them, so that a NaN is refused before any solving.

use poroform::Mesh;

use super::{InitialState, Time};
use crate::case::{Result, Scalar};

/// The most step times that are tried.
const TIMES: usize = 2000;
/// About how many formula operations one check may take, beyond those of the first and the last time.
const BUDGET: usize = 20_000_000;

pub(super) struct Sampler<'a> {
    mesh: &'a Mesh,
    /// Increasing and positive. The first step and the end are among them.
    times: Vec<f64>,
    /// Whether loads and displacements are used at t = 0. Flow data never are.
    starts_loaded: bool,
}

impl<'a> Sampler<'a> {
    pub fn new(mesh: &'a Mesh, time: &Time, state: InitialState) -> Self {
        let mut times: Vec<f64> = if time.tolerance.is_some() {
            (0..TIMES)
                .map(|i| (time.step + (time.end - time.step) * i as f64 / TIMES as f64).min(time.end))
                .collect()
        } else {
            time.planned().step_by(time.planned().count().div_ceil(TIMES)).collect()
        };
        times.push(time.end);
        times.dedup();
        Self { mesh, times, starts_loaded: state == InitialState::Equilibrium }
    }

    /// The times at which to try `value` at each of `points` points.
    pub fn times(&self, value: &Scalar, points: usize, is_mechanical: bool) -> Vec<f64> {
        let last = &self.times[self.times.len() - 1..];
        if !value.varies_in_time() {
            return last.into();
        }
        let cost = points * value.formula().map_or(1, |formula| formula.cost());
        let stride = cost.saturating_mul(self.times.len()).div_ceil(BUDGET).max(1);
        let start = (is_mechanical && self.starts_loaded).then_some(0.0);
        start.into_iter().chain(self.times.iter().step_by(stride).chain(last).copied()).collect()
    }

    pub fn check(
        &self,
        value: &Scalar,
        points: impl Iterator<Item = [f64; 3]> + Clone,
        is_mechanical: bool,
    ) -> Result<()> {
        if value.formula().is_none() {
            return Ok(());
        }
        let points = points.take(if value.varies_in_space() { usize::MAX } else { 1 });
        for t in self.times(value, points.clone().count(), is_mechanical) {
            points.clone().try_for_each(|x| value.finite_at(x, t, self.mesh.dim()).map(drop))?;
        }
        Ok(())
    }

    pub fn check_initial(&self, value: &Scalar) -> Result<()> {
        let points = (0..self.mesh.cell_count()).flat_map(|cell| {
            self.spread(self.mesh.centroid(cell), self.mesh.cell_vertices(cell).iter().copied(), false)
        });
        self.check(value, points, false)
    }

    /// Points of facets: with their vertices for a strong condition, and only inside them for an integral.
    pub fn facet_points(
        &self,
        facets: &[usize],
        at_vertices: bool,
    ) -> impl Iterator<Item = [f64; 3]> + Clone {
        let points = move |&facet: &usize| {
            self.spread(self.mesh.facet_centroid(facet), self.mesh.facet_vertices(facet), at_vertices)
        };
        facets.iter().flat_map(points)
    }

    /// A centre, and points at or near the vertices around it.
    fn spread(
        &self,
        centre: [f64; 3],
        vertices: impl Iterator<Item = usize> + Clone,
        at_vertices: bool,
    ) -> impl Iterator<Item = [f64; 3]> + Clone {
        let inset = if at_vertices { 0.0 } else { 0.05 };
        let corners = vertices.map(|vertex| self.mesh.vertices()[vertex]);
        corners.map(move |x| [0, 1, 2].map(|i| x[i] + inset * (centre[i] - x[i]))).chain([centre])
    }
}
