//! A range of temperatures.

use poroform::Communicator;

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, Self::with)
    }

    pub fn with(self, value: f64) -> Self {
        self.joined(Self { low: value, high: value })
    }

    pub fn joined(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Collective. Joined with those of all ranks.
    pub fn across(self, ranks: Communicator) -> Self {
        Self { low: -ranks.max(-self.low), high: ranks.max(self.high) }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn shifted(self, distance: f64) -> Self {
        Self { low: self.low + distance, high: self.high + distance }
    }

    /// With one end moved outward.
    pub fn stretched(self, distance: f64) -> Self {
        self.joined(self.shifted(distance))
    }

    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    /// The part of it that lies in another.
    pub fn within(self, other: Self) -> Self {
        Self { low: other.nearest(self.low), high: other.nearest(self.high) }
    }
}
