//! Tries formulas where and when the solver will use them, so that a NaN is refused before any solving.

use poroform::Mesh;

use super::Time;
use crate::case::{Result, Scalar};
use crate::keys::Range;
use crate::values::words::{figure, point};

/// The most step times that are tried.
const TIMES: usize = 2000;
/// About how many formula operations one check may take, beyond those of the first and the last time.
const BUDGET: usize = 20_000_000;

/// An integral never takes a formula at a vertex, so it is tried this far from there towards the centre.
const INSET: f64 = 0.05;

const REMEDY: &str = "check its sign and its unit";

pub(super) struct Sampler {
    mesh: Mesh,
    /// Increasing and positive. The first step and the end are among them.
    times: Vec<f64>,
}

impl Sampler {
    pub fn new(mesh: &Mesh, time: &Time) -> Self {
        let mut times: Vec<f64> = if !time.has_rows() {
            let evenly = |i: usize| time.step() + (time.end() - time.step()) * i as f64 / TIMES as f64;
            (0..TIMES).map(|i| evenly(i).min(time.end())).collect()
        } else {
            time.planned().step_by(time.planned().count().div_ceil(TIMES)).collect()
        };
        times.push(time.end());
        times.dedup();
        Self { mesh: mesh.clone(), times }
    }

    /// The times at which to try `value` at each of `points` points.
    pub fn times(&self, value: &Scalar, points: usize) -> Vec<f64> {
        let last = &self.times[self.times.len() - 1..];
        if !value.varies_in_time() {
            return last.into();
        }
        let cost = points * value.formula().map_or(1, |formula| formula.cost());
        let stride = cost.saturating_mul(self.times.len()).div_ceil(BUDGET).max(1);
        self.times.iter().step_by(stride).chain(last).copied().collect()
    }

    /// Refuses a value that is not finite, or not within its range.
    pub fn check(
        &self,
        value: &Scalar,
        range: Range,
        points: impl Iterator<Item = [f64; 3]> + Clone,
    ) -> Result<()> {
        if let Some(rows) = value.rows() {
            let objection = rows.iter().find_map(|&[_, value]| range.objection(value));
            return objection.map_or(Ok(()), |cause| Err(value.origin.error(cause).remedy(REMEDY)));
        }
        let points = points.take(if value.varies_in_space() { usize::MAX } else { 1 });
        let times = self.times(value, points.clone().count());
        times.into_iter().try_for_each(|time| self.check_at(time, value, range, points.clone()))
    }

    pub fn check_at(
        &self,
        time: f64,
        value: &Scalar,
        range: Range,
        points: impl Iterator<Item = [f64; 3]>,
    ) -> Result<()> {
        let dim = self.mesh.dim();
        for x in points {
            let Some(mut cause) = range.objection(value.finite_at(x, time, dim)?) else { continue };
            cause.extend(value.varies_in_space().then(|| format!(", at {}", point(&x[..dim]))));
            let has_a_time = value.varies_in_time() && value.rows().is_none();
            cause.extend(has_a_time.then(|| format!(", at t = {} s", figure(time))));
            return Err(value.origin.error(cause).remedy(REMEDY));
        }
        Ok(())
    }

    /// Points of every cell: with its vertices, or only inside it.
    pub fn cell_points(&self, at_vertices: bool) -> impl Iterator<Item = [f64; 3]> + Clone {
        let points = move |cell| {
            self.spread(
                self.mesh.centroid(cell),
                self.mesh.cell_vertices(cell).iter().copied(),
                if at_vertices { 0.0 } else { INSET },
            )
        };
        (0..self.mesh.cell_count()).flat_map(points)
    }

    /// Points of facets: with their vertices for a strong condition, and only inside them for an integral.
    pub fn facet_points(
        &self,
        facets: &[usize],
        at_vertices: bool,
    ) -> impl Iterator<Item = [f64; 3]> + Clone {
        let points = move |&facet: &usize| {
            self.spread(
                self.mesh.facet_centroid(facet),
                self.mesh.facet_vertices(facet),
                if at_vertices { 0.0 } else { INSET },
            )
        };
        facets.iter().flat_map(points)
    }

    /// A centre, and points at or near the vertices around it.
    fn spread(
        &self,
        centre: [f64; 3],
        vertices: impl Iterator<Item = usize> + Clone,
        inset: f64,
    ) -> impl Iterator<Item = [f64; 3]> + Clone {
        let corners = vertices.map(|vertex| self.mesh.vertices()[vertex]);
        corners.map(move |x| [0, 1, 2].map(|i| x[i] + inset * (centre[i] - x[i]))).chain([centre])
    }
}
