//! When fields are written.

use poroform::TimePosition;

use super::reader::Reader;
use crate::case::Result;
use crate::keys::Range;
use crate::keys::common::trailing::{EVERY, TIMES};
use crate::values::words::figure;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FieldTimes {
    /// At every nth step and the last; 0 is never.
    Every(usize),
    /// Increasing, from 0 up to the end. There may be none.
    Listed(Vec<f64>),
}

impl FieldTimes {
    pub(super) fn read(reader: &Reader, end: f64) -> Result<Self> {
        let Some(list) = reader.find(&TIMES) else { return Ok(Self::Every(reader.count(&EVERY)?)) };
        let mut times = Vec::new();
        for item in list.one_or_many() {
            let time = item.time(Range::NOT_NEGATIVE)?;
            times.push(if (time / end - 1.0).abs() < 1e-12 { end } else { time });
        }
        if let Some(&late) = times.iter().find(|&&time| time > end) {
            list.notify(format!("output.times after time.end, such as {} s, are not reached", figure(late)));
        }
        times.retain(|&time| time <= end);
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= 1e-12 * *later);
        Ok(Self::Listed(times))
    }

    pub fn include(&self, position: TimePosition, is_last: bool) -> bool {
        match self {
            Self::Every(0) => false,
            Self::Every(every) => position.steps.is_multiple_of(*every) || is_last,
            Self::Listed(times) => times.iter().any(|time| (time - position.time).abs() <= 1e-13 * time),
        }
    }
}
