//! The rock between a bore and the distance at which the pressure is the mean of its cell.

use std::f64::consts::{FRAC_2_SQRT_PI, PI, TAU};

/// Modes are taken from this share of the wavenumber at which the mesh ends, up to this one over the bore's radius.
const LOWEST_WAVENUMBER: f64 = 0.1;
const HIGHEST_WAVENUMBER: f64 = 100.0;

/// What the fluid converges on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Plane,
    Line,
    Sphere,
}

/// Lengths are those in which the rock is isotropic.
#[derive(Clone, Copy, Debug)]
pub struct Zone {
    pub shape: Shape,
    /// Of the bore, and of the zone. A plane has a slight one.
    pub radius: f64,
    pub reach: f64,
    /// The share of the bore that the cell has, times its length if it is a line.
    pub extent: f64,
    /// The shares of the cell's resistance that lie in the skin, and within the reach. Any rest lies beyond.
    pub skin_share: f64,
    pub own_share: f64,
    /// Of the pressure, in m²/s.
    pub diffusivity: f64,
}

/// The part of a zone between two distances from the bore.
pub struct Shell {
    pub volume: f64,
    /// For a conductivity of one.
    pub resistance: f64,
}

/// A share of a resistance that builds up after a change of flow, at a rate in 1/s.
#[derive(Clone, Copy)]
pub struct Mode {
    pub share: f64,
    pub rate: f64,
}

impl Zone {
    /// From the bore outward, each wider than the last by one factor.
    pub fn shells<const COUNT: usize>(&self) -> [Shell; COUNT] {
        let distance =
            |index: usize| self.radius * (self.reach / self.radius).powf(index as f64 / COUNT as f64);
        std::array::from_fn(|index| {
            let [inner, outer] = [index, index + 1].map(distance);
            let [volume, resistance] = match self.shape {
                Shape::Plane => [2.0 * (outer - inner), (outer - inner) / 2.0],
                Shape::Line => [PI * (outer.powi(2) - inner.powi(2)), (outer / inner).ln() / TAU],
                Shape::Sphere => [
                    4.0 / 3.0 * PI * (outer.powi(3) - inner.powi(3)),
                    (1.0 / inner - 1.0 / outer) / (4.0 * PI),
                ],
            };
            Shell { volume: volume * self.extent, resistance: resistance / self.extent }
        })
    }

    /// The part of the bore's exact response to a flow that is too fine for the mesh, slowest first. For a line that
    /// response is van Everdingen and Hurst's.
    pub fn modes<const COUNT: usize>(&self) -> [Mode; COUNT] {
        // The mesh has the slow modes, and fades out here. The others then have the steady resistance up to the reach.
        let fading = self.radius / self.reach
            * match self.shape {
                Shape::Plane => FRAC_2_SQRT_PI,
                Shape::Line => 1.4986,
                Shape::Sphere => PI.sqrt(),
            };
        let lowest = LOWEST_WAVENUMBER * fading;
        let wavenumbers: [f64; COUNT] = std::array::from_fn(|i| {
            lowest * (HIGHEST_WAVENUMBER / lowest).powf((i as f64 + 0.5) / COUNT as f64)
        });
        let exact = |u: f64| match self.shape {
            Shape::Plane => 1.0 / u,
            Shape::Line => 1.0 / (u * u * (libm::j1(u).powi(2) + libm::y1(u).powi(2))),
            Shape::Sphere => u / (1.0 + u * u),
        };
        let density = |u: f64| -(-(u / fading).powi(2)).exp_m1() * exact(u);
        let total: f64 = wavenumbers.into_iter().map(density).sum();
        let mut modes = wavenumbers.map(|u| Mode {
            share: self.own_share * density(u) / total,
            rate: self.diffusivity * (u / self.radius).powi(2),
        });
        let slowest = wavenumbers.partition_point(|&u| u < fading / 2.0);
        modes[slowest].share += 1.0 - self.skin_share - self.own_share;
        modes
    }
}
