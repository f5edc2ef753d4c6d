//! Applies the permeability law, within its bounds, to the strain of each cell.

use super::medium::Medium;
use super::tensor;
use crate::error::{Error, Result};
use crate::problem::{Law, Problem};
use crate::values::words::{figure, point};

pub struct Permeability {
    law: Law,
    /// The bounds on k/k₀. A cell that starts outside the user's bounds may stay where it is.
    bounds: Vec<[f64; 2]>,
    /// The strain at which permeability is k₀.
    pub reference: Vec<f64>,
}

impl Permeability {
    pub fn new(problem: &Problem, medium: &Medium) -> Option<Self> {
        let alteration = problem.alteration.as_ref()?;
        let mut bounds = vec![[0.0; 2]; medium.slots.len()];
        for (&slot, &permeability) in medium.slots.iter().zip(&problem.rock.permeability) {
            let [low, high] = tensor::eigenvalue_range(permeability, problem.mesh.dim());
            bounds[slot] = [
                (alteration.minimum / low).min(1.0),
                alteration.maximum.map_or(f64::MAX, |maximum| (maximum / high).max(1.0)),
            ];
        }
        Some(Self { law: alteration.law.clone(), reference: vec![0.0; bounds.len()], bounds })
    }

    /// Sets the medium's `law` and `slope`. At a bound the slope is zero.
    pub fn apply(&self, strain: &[f64], medium: &mut Medium) -> Result<()> {
        let (porosity, laws, slopes) =
            (medium.porosity.values(), medium.law.values_mut(), medium.slope.values_mut());
        for (slot, &[low, high]) in self.bounds.iter().enumerate() {
            let strain = strain[slot] - self.reference[slot];
            let (value, slope) = self.law.value_and_slope(strain, porosity[slot]);
            if value.is_nan() || value.min(high) > 1e100 {
                let cell = medium.slots.iter().position(|&other| other == slot).unwrap_or_default();
                let near = point(&medium.cells.mesh().centroid(cell)[..medium.cells.mesh().dim()]);
                let cause =
                    format!("alteration.law gives {value:e} at a strain of {} near {near}", figure(strain));
                return Err(Error::new(poroform::ErrorKind::NotConverged, cause));
            }
            laws[slot] = value.clamp(low, high);
            slopes[slot] = if laws[slot] == value && slope.is_finite() { slope } else { 0.0 };
        }
        Ok(())
    }
}
