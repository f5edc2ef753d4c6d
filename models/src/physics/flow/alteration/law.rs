//! The permeability law within the bounds of one cell: at a strain, and as a mean between two.

use poroform::ErrorKind;
use poroform_kit::Error;
use poroform_kit::words::{figure, point};

use super::input::{Alteration, Law};
use crate::medium::{Medium, tensor};

/// The least k/k₀, unless the case gives a minimum.
const CLOSED: f64 = 1e-9;
/// A larger k/k₀ counts as infinite, since products of it would overflow.
const HUGE: f64 = 1e100;
/// A part of an interval is fine enough when rules of degree 3 and 5 agree this well. The second, which is
/// taken, is then good to about 1e-11.
const AGREEMENT: f64 = 1e-7;
/// A part that adds less than this share to the error is fine enough. That ends the search at a kink.
const NEGLIGIBLE: f64 = 1e-14;
/// Where the law changes by a smaller share over an interval, differences of its values are mostly round-off.
const FLAT: f64 = 1e-6;

/// What the law needs to know of a cell.
#[derive(Clone, Copy)]
pub struct CellLaw {
    pub porosity: f64,
    /// The bounds on k/k₀. A cell that starts outside the user's bounds may stay where it is.
    pub(super) lowest: f64,
    pub(super) highest: f64,
    /// The strain that a local change of pressure brings about: α / (λ + 2G).
    pub strain_per_pressure: f64,
    /// Within a cell the mean effective stress follows the strain by this modulus.
    pub bulk_modulus: f64,
    /// What that stress would be at zero strain, what it was at t = 0, and the plastic strain.
    pub circumstances: [f64; 3],
}

/// k/k₀, and its derivative by the strain. At a bound that is zero.
#[derive(Clone, Copy)]
pub struct Factor {
    pub value: f64,
    pub slope: f64,
}

/// The mean of k/k₀ between two strains, and its derivative by each.
#[derive(Clone, Copy)]
pub struct Mean {
    pub value: f64,
    pub by_from: f64,
    pub by_to: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct NotFinite {
    value: f64,
    strain: f64,
}

/// A part of an interval of strain, with the law at its ends.
struct Part {
    start: f64,
    width: f64,
    first: Factor,
    last: Factor,
}

impl CellLaw {
    /// Where no fluid flows.
    pub const IDLE: Self = Self {
        porosity: 1.0,
        lowest: 1.0,
        highest: 1.0,
        strain_per_pressure: 0.0,
        bulk_modulus: 0.0,
        circumstances: [0.0; 3],
    };

    pub fn new(medium: &Medium, alteration: &Alteration, cell: usize) -> Self {
        let rock = &medium.rock;
        if !rock.is_porous[cell] {
            return Self::IDLE;
        }
        let [smallest, largest] = tensor::eigenvalue_range(rock.permeability[cell], medium.mesh.dim());
        Self {
            porosity: rock.porosity[cell],
            lowest: alteration.minimum.map_or(CLOSED, |minimum| (minimum / smallest).min(1.0)),
            highest: alteration.maximum.map_or(f64::MAX, |maximum| (maximum / largest).max(1.0)),
            strain_per_pressure: rock.biot_coefficient[cell] / rock.constrained_modulus(cell),
            bulk_modulus: rock.bulk_modulus[cell],
            circumstances: [0.0; 3],
        }
    }

    pub fn bounded(&self, value: f64) -> f64 {
        value.clamp(self.lowest, self.highest.min(HUGE))
    }

    pub fn at(&self, law: &Law, strain: f64) -> Result<Factor, NotFinite> {
        if self.lowest == self.highest {
            return Ok(Factor { value: self.lowest, slope: 0.0 });
        }
        let [unstrained, initial_stress, plastic_strain] = self.circumstances;
        let variables =
            [strain, self.porosity, unstrained + self.bulk_modulus * strain, initial_stress, plastic_strain];
        let (free, slope) = law.value_and_slope(variables, self.bulk_modulus);
        if free.is_nan() || free.min(self.highest) > HUGE {
            return Err(NotFinite { value: free, strain });
        }
        let value = self.bounded(free);
        Ok(Factor { value, slope: if value == free && slope.is_finite() { slope } else { 0.0 } })
    }

    pub fn mean(&self, law: &Law, from: f64, to: f64) -> Result<Mean, NotFinite> {
        let first = self.at(law, from)?;
        let last = self.at(law, to)?;
        let width = to - from;
        let scale = first.value.max(last.value);
        let value = match width {
            0.0 => first.value,
            _ => self.mean_of(law, Part { start: from, width, first, last }, NEGLIGIBLE * scale)?,
        };
        if (last.value - value).abs().max((value - first.value).abs()) <= FLAT * scale {
            return Ok(Mean { value, by_from: first.slope / 2.0, by_to: last.slope / 2.0 });
        }
        Ok(Mean { value, by_from: (value - first.value) / width, by_to: (last.value - value) / width })
    }

    /// Hermite quadrature, by halving. Each half may have twice the error, since it counts half as much.
    fn mean_of(&self, law: &Law, part: Part, allowed: f64) -> Result<f64, NotFinite> {
        let Part { start, width, first, last } = part;
        let half = width / 2.0;
        let middle = self.at(law, start + half)?;
        let ends = first.value + last.value;
        let bend = width * (first.slope - last.slope);
        let cubic = ends / 2.0 + bend / 12.0;
        let quintic = (7.0 * ends + 16.0 * middle.value) / 30.0 + bend / 60.0;
        let error = (quintic - cubic).abs();
        if error <= AGREEMENT * quintic {
            return Ok(quintic);
        } else if error <= allowed || start + half == start {
            return Ok((ends + 4.0 * middle.value) / 6.0);
        }
        let left = Part { start, width: half, first, last: middle };
        let right = Part { start: start + half, width: half, first: middle, last };
        Ok((self.mean_of(law, left, 2.0 * allowed)? + self.mean_of(law, right, 2.0 * allowed)?) / 2.0)
    }
}

impl NotFinite {
    /// Shorter steps may avoid the strain, so this counts as a failure to converge.
    pub fn in_cell(self, alteration: &Alteration, cell: usize, centroid: &[f64]) -> Error {
        let cause = format!(
            "alteration.law gives {:e} at a strain of {} in cell {} at {}; its formula is `{}`",
            self.value,
            figure(self.strain),
            cell + 1,
            point(centroid),
            alteration.law.text()
        );
        Error::new(ErrorKind::NotConverged, cause)
    }
}
