//! The temperature at which the fluid has its given density: the mean initial one of each level. A geotherm then starts
//! at rest, and only what departs from it drives free convection.

use poroform::Point;

use crate::medium::vectors::{dot, minus, plus, unit};
use crate::medium::{InitialField, Medium};

/// A formula is averaged over so many verticals.
const VERTICALS: usize = 64;

/// For each cell of the whole mesh, by how much its initial temperature exceeds the mean of its level.
pub fn anomalies(medium: &Medium, initial: &InitialField) -> Vec<f64> {
    let down = unit(medium.gravity);
    let centres = Vec::from_iter((0..medium.mesh.cell_count()).map(|cell| medium.centre(cell)));
    if !initial.levels.is_empty() {
        return of_values(&Vec::from_iter(centres.iter().map(|&centre| dot(down, centre))), &initial.levels);
    }
    let spread = |index: usize| (0.618_033_988_749_895 * index as f64).fract() * centres.len() as f64;
    let verticals = Vec::from_iter((0..VERTICALS).map(|index| centres[spread(index) as usize]));
    let anomaly = |&centre: &Point| {
        let own = initial.formula.at(centre, 0.0);
        let level = verticals.iter().map(|&other| plus(other, dot(down, minus(centre, other)), down));
        // A formula need hold only within the mesh.
        let excesses =
            level.map(|point| own - initial.formula.at(point, 0.0)).filter(|excess| excess.is_finite());
        excesses.sum::<f64>() / VERTICALS as f64
    };
    if initial.is_uniform() { vec![0.0; centres.len()] } else { centres.iter().map(anomaly).collect() }
}

/// Cells of about one depth make a level, through which a line is fitted, since layers may dip.
fn of_values(depths: &[f64], temperatures: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..depths.len());
    order.sort_by(|&a, &b| depths[a].total_cmp(&depths[b]));
    let round_off = 1e-9 * (depths[order[order.len() - 1]] - depths[order[0]]);
    let fewest = order.len().isqrt().div_ceil(2);
    let mut anomalies = vec![0.0; depths.len()];
    let mut rest = &order[..];
    while !rest.is_empty() {
        let deepest = depths[rest[fewest.min(rest.len()) - 1]] + round_off;
        let (level, deeper) = rest.split_at(rest.partition_point(|&cell| depths[cell] <= deepest));
        let mean = |value: &dyn Fn(usize) -> f64| {
            level.iter().map(|&cell| value(cell)).sum::<f64>() / level.len() as f64
        };
        let depth = mean(&|cell| depths[cell]);
        let temperature = mean(&|cell| temperatures[cell]);
        let variance = mean(&|cell| (depths[cell] - depth).powi(2));
        let covariance = mean(&|cell| (depths[cell] - depth) * (temperatures[cell] - temperature));
        let gradient = if variance.sqrt() > round_off { covariance / variance } else { 0.0 };
        for &cell in level {
            anomalies[cell] = temperatures[cell] - temperature - gradient * (depths[cell] - depth);
        }
        rest = deeper;
    }
    anomalies
}
