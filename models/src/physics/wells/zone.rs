//! The rock between a bore and the distance at which the pressure is the mean of its cell.

use std::f64::consts::{FRAC_2_PI, PI, TAU};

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

    /// The part of the bore's exact response to a flow that is too fine for the mesh, slowest first. Resistance beyond the
    /// reach is that of linear flow, as along a thin layer.
    pub fn modes<const COUNT: usize>(&self) -> [Mode; COUNT] {
        // The mesh has the slow modes. Where it fades out follows from the steady resistance of the others.
        let radial = self.shape.resistance(self.reach / self.radius);
        let total = |modes: [[f64; 2]; COUNT]| modes.iter().map(|[_, resistance]| resistance).sum::<f64>();
        let span = [0.1 * self.radius / self.reach, 100.0];
        let fading = bisected(span, |fading| total(self.shape.spectrum(fading, 0.0)) > radial);
        let mut confined = 0.0;
        let own_part = self.own_share / (1.0 - self.skin_share);
        if own_part < 1.0 - 1e-9 {
            let is_too_little = |confined| total(self.shape.spectrum(fading, confined)) < radial / own_part;
            confined = bisected([LOWEST_WAVENUMBER * fading, 1e6 * fading], is_too_little);
        }
        let modes = self.shape.spectrum::<COUNT>(fading, confined);
        let whole = total(modes);
        modes.map(|[wavenumber, resistance]| Mode {
            share: (1.0 - self.skin_share) * resistance / whole,
            rate: self.diffusivity * (wavenumber / self.radius).powi(2),
        })
    }
}

/// The positive number within a span at which a test stops holding.
fn bisected([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..20 {
        let middle = (low * high).sqrt();
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

impl Shape {
    /// The steady resistance up to some distance from a bore of radius one.
    fn resistance(self, distance: f64) -> f64 {
        match self {
            Self::Plane => distance,
            Self::Line => distance.ln(),
            Self::Sphere => 1.0 - 1.0 / distance,
        }
    }

    /// The wavenumbers of some modes around such a bore, each with its resistance, where those below `fading` fade out.
    /// For a line it is the solution of van Everdingen and Hurst. Below the wavenumber `confined` the flow is linear.
    fn spectrum<const COUNT: usize>(self, fading: f64, confined: f64) -> [[f64; 2]; COUNT] {
        let lowest = LOWEST_WAVENUMBER * fading;
        let spacing = (HIGHEST_WAVENUMBER * fading.max(1.0) / lowest).ln() / COUNT as f64;
        std::array::from_fn(|index| {
            let u = lowest * (spacing * (index as f64 + 0.5)).exp();
            let density = match self {
                Self::Plane => FRAC_2_PI / u,
                Self::Line => (FRAC_2_PI / u).powi(2) / (libm::j1(u).powi(2) + libm::y1(u).powi(2)),
                Self::Sphere => FRAC_2_PI * u / (1.0 + u * u),
            };
            [u, -(-(u / fading).powi(2)).exp_m1() * density.max(confined / u) * spacing]
        })
    }
}
