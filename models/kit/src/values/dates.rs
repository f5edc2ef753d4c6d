//! Dates and times of day, in the spellings that cannot be misread.

use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::Fault;
use super::words::clip;

/// Besides ISO 8601.
const FORMATS: [&str; 5] = ["%Y/%m/%d", "%Y-%m-%d", "%d.%m.%Y", "%d-%b-%Y", "%d %b %Y"];

/// In UTC if it was given with an offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment(DateTime);

impl Moment {
    /// Whether some text is meant as a date, and not as a number.
    pub fn is_meant_by(text: &str) -> bool {
        let text = text.strip_prefix("date ").unwrap_or(text);
        let has_parts = |mark: char| text.split(mark).filter(|part| !part.is_empty()).count() >= 3;
        text.starts_with(|first: char| first.is_ascii_digit())
            && (['-', '/', '.'].into_iter().any(has_parts) || Self::parse(text).is_ok() && text.contains(' '))
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        let text = text.strip_prefix("date ").unwrap_or(text).trim();
        let with_offset = || text.parse::<Timestamp>().ok().map(|instant| Offset::UTC.to_datetime(instant));
        let spelt =
            || FORMATS.iter().find_map(|format| Date::strptime(format, text).ok()).map(DateTime::from);
        // A year of two digits could be the day.
        let found =
            with_offset().or_else(|| text.parse().ok()).or_else(spelt).filter(|moment| moment.year() >= 1000);
        found.map(Self).ok_or_else(|| {
            Fault::new(
                format!("`{}` is not a date, or its order of day and month is ambiguous", clip(text)),
                "write dates as 2024-01-31, or 2024-01-31 18:00",
            )
        })
    }

    pub fn seconds_since(self, start: Self) -> f64 {
        SignedDuration::as_secs_f64(&self.0.duration_since(start.0))
    }
}

#[test]
fn every_clear_spelling_gives_the_same_day() {
    let start = Moment::parse("2023-12-31").unwrap();
    let spellings = [
        "2024-03-01",
        "2024-03-01 00:00",
        "2024-03-01T02:00:00+02:00",
        "2024/3/1",
        "01.03.2024",
        "1-Mar-2024",
        "1 MAR 2024",
    ];
    for text in spellings {
        assert!(Moment::is_meant_by(text), "{text}");
        assert_eq!(Moment::parse(text).unwrap().seconds_since(start), 61.0 * 86_400.0, "{text}");
    }
    for text in ["01/03/2024", "01.03.24", "24/03/01", "2024-02-30"] {
        assert!(Moment::is_meant_by(text) && Moment::parse(text).is_err(), "{text}");
    }
    assert!(!["1e-3", "2.5", "30 day", "20240301", "-1.5e-3"].into_iter().any(Moment::is_meant_by));
}
