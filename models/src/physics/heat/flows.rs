//! The fluid that each cell exchanges, which is all that upwinding needs to know of the flow.

/// In m³/s.
#[derive(Clone)]
pub struct Flows {
    /// What leaves through each side for another cell, and for no other.
    pub passed: Vec<f64>,
    pub lost: Vec<f64>,
    /// Cellwise: what enters from no other cell, and from wells.
    pub inflow: Vec<f64>,
    pub fed: Vec<f64>,
}

impl Flows {
    /// Makes them a mean in which some `other` flows have a `share`.
    pub fn blend(&mut self, share: f64, other: &Self) {
        blend(&mut self.passed, share, &other.passed);
        blend(&mut self.lost, share, &other.lost);
        blend(&mut self.inflow, share, &other.inflow);
        blend(&mut self.fed, share, &other.fed);
    }
}

/// Makes some values a mean in which `others` have a `share`.
pub fn blend(values: &mut [f64], share: f64, others: &[f64]) {
    values.iter_mut().zip(others).for_each(|(value, other)| *value += share * (other - *value));
}
