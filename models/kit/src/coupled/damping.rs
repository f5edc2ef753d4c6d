//! How far Newton's method leans from the tangent of a law towards the elastic stiffness.
//!
//! A tangent is singular on an edge, and unstable where flow is not normal to the yield surface. The share falls as fast as
//! the steps do, so convergence stays quadratic.

const FIRST: f64 = 1e-4;
/// The least share once the tangent has proved unstable, and once a step has been cut short.
const UNSTABLE: f64 = 0.02;
const CUT: f64 = 1e-3;
/// A step is short below this length.
const SHORT: f64 = 0.3;
/// The share falls at least by the first factor after a whole step, and rises at most by the second.
const FACTORS: [f64; 2] = [0.3, 10.0];

pub(super) struct Damping {
    share: f64,
    least: f64,
}

impl Damping {
    pub fn new(has_stalled: bool) -> Self {
        Self { share: if has_stalled { UNSTABLE } else { FIRST }, least: 0.0 }
    }

    pub fn share(&self) -> f64 {
        self.share
    }

    pub fn has_risen(&self) -> bool {
        self.least > 0.0
    }

    /// After a tangent that gave no step downhill. Tells whether there is a stiffer one to try.
    pub fn rise(&mut self) -> bool {
        let before = self.share;
        self.least = UNSTABLE;
        self.share = (FACTORS[1] * before).clamp(UNSTABLE, 1.0);
        before < 1.0
    }

    /// After a step that was taken to some `length`, and whose size was a `rate` times the last.
    pub fn follow(&mut self, length: f64, rate: f64) {
        if length == 1.0 {
            self.share = (self.share * rate.min(FACTORS[0])).max(self.least);
        } else if length < SHORT {
            self.share = (self.share * FACTORS[1].min(1.0 / length)).clamp(CUT, 1.0);
        }
    }
}
