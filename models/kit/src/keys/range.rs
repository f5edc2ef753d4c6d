//! The values that a number may have, and how to say so.

use std::ops::Bound;

use crate::values::words::figure;

/// The values that are physical for some quantity.
///
/// ```
/// const POISSON: poroform_kit::Range = poroform_kit::Range::ANY.above(-1.0).below(0.5);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub(crate) low: Bound<f64>,
    pub(crate) high: Bound<f64>,
    wording: Option<&'static str>,
}

impl Range {
    /// Every finite number.
    pub const ANY: Self = Self { low: Bound::Unbounded, high: Bound::Unbounded, wording: None };
    /// Above zero.
    pub const POSITIVE: Self = Self::ANY.above(0.0).called("positive");
    /// Zero or above.
    pub const NOT_NEGATIVE: Self = Self::ANY.at_least(0.0).called("zero or positive");
    /// Above 0 and below 1.
    pub const OPEN_FRACTION: Self = Self::ANY.above(0.0).below(1.0);

    /// With a lower bound that is left out.
    #[must_use]
    pub const fn above(self, bound: f64) -> Self {
        Self { low: Bound::Excluded(bound), wording: None, ..self }
    }

    /// With a lower bound that is allowed.
    #[must_use]
    pub const fn at_least(self, bound: f64) -> Self {
        Self { low: Bound::Included(bound), wording: None, ..self }
    }

    /// With an upper bound that is left out.
    #[must_use]
    pub const fn below(self, bound: f64) -> Self {
        Self { high: Bound::Excluded(bound), wording: None, ..self }
    }

    /// With an upper bound that is allowed.
    #[must_use]
    pub const fn at_most(self, bound: f64) -> Self {
        Self { high: Bound::Included(bound), wording: None, ..self }
    }

    /// With other words to follow "must be" in a message.
    #[must_use]
    pub const fn called(self, wording: &'static str) -> Self {
        Self { wording: Some(wording), ..self }
    }

    /// What is wrong with a value, if anything.
    pub fn objection(self, value: f64) -> Option<String> {
        if !value.is_finite() {
            return Some(format!("the value is {value}, which is not finite"));
        }
        let holds = std::ops::RangeBounds::contains(&(self.low, self.high), &value);
        (!holds).then(|| format!("the value is {}, but must be {}", figure(value), self.wording()))
    }

    /// Empty if there are no bounds.
    pub(crate) fn wording(self) -> String {
        let side = |bound, excluded, included| match bound {
            Bound::Excluded(value) => Some(format!("{excluded} {}", figure(value))),
            Bound::Included(value) => Some(format!("{included} {}", figure(value))),
            Bound::Unbounded => None,
        };
        match (self.wording, self.low, self.high) {
            (Some(wording), ..) => wording.into(),
            (_, Bound::Included(low), Bound::Included(high)) => {
                format!("from {} to {}", figure(low), figure(high))
            }
            _ => {
                let sides = [side(self.low, "above", "at least"), side(self.high, "below", "at most")];
                Vec::from_iter(sides.into_iter().flatten()).join(" and ")
            }
        }
    }
}
