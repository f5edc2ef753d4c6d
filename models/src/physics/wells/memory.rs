//! Makes a well index transient. Its resistance builds up as the pressure spreads from the bore through its cell.
//!
//! Each mode of that resistance follows the rate with a delay, and the drawdown is that of the rates which they have
//! reached. So it holds under any history of rates or pressures, and is the steady one once they have caught up.

use poroform_kit::coupled::{At, Relaxed};

use super::zone::{Mode, Zone};

/// Checkpoints hold a number for each.
pub const MODES: usize = 16;

/// How far each mode is ahead of the rate at the start of a step, in kg/s. Zeros stand for steady flow.
pub type Leads = [f64; MODES];

pub struct Memory {
    modes: [Mode; MODES],
    skin_share: f64,
    /// In kg/s: at the start of the step, and in its first stage.
    start_rate: f64,
    first_rate: f64,
    /// In the present stage.
    relaxed: [Relaxed; MODES],
}

/// The rate is `gain` times that of steady flow, less `recall`.
#[derive(Clone, Copy)]
pub struct Response {
    pub gain: f64,
    pub recall: f64,
}

impl Response {
    pub const STEADY: Self = Self { gain: 1.0, recall: 0.0 };
}

impl Memory {
    pub fn new(zone: &Zone) -> Self {
        let (start_rate, first_rate, relaxed) = Default::default();
        Self { modes: zone.modes(), skin_share: zone.skin_share, start_rate, first_rate, relaxed }
    }

    /// That of a stage, in rock whose mobility has changed by a `factor`. Outside a step it gives the last rate.
    pub fn response(&mut self, at: &At, leads: &Leads, factor: f64) -> Response {
        let mut instant = self.skin_share;
        let mut known = 0.0;
        for ((mode, &lead), relaxed) in self.modes.iter().zip(leads).zip(&mut self.relaxed) {
            *relaxed = match at.shift() > 0.0 {
                true => at.relaxed(factor * mode.rate, self.start_rate + lead, self.first_rate),
                false => Relaxed { known: lead, share: 1.0 },
            };
            instant += mode.share * relaxed.share;
            known += mode.share * relaxed.known;
        }
        Response { gain: 1.0 / instant, recall: known / instant }
    }

    /// Takes the rate at the end of a stage, or that of a state which has been restored.
    pub fn commit(&mut self, at: &At, leads: &mut Leads, rate: f64) {
        self.first_rate = rate;
        if at.interval().ends_step() {
            self.start_rate = rate;
        }
        if at.interval().ends_step() && at.shift() > 0.0 {
            *leads = self.relaxed.map(|relaxed| relaxed.under(rate) - rate);
        }
    }
}
