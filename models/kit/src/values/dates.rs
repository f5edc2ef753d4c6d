//! Dates and times of day. Where the day and the month could be exchanged, some date must show their order.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::Fault;
use super::words::clip;

/// The formats that leave no doubt, besides ISO 8601.
const CLEAR_FORMATS: [&str; 12] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d. %m. %Y",
    "%d-%b-%Y",
    "%d/%b/%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
];
const TIME_FORMATS: [&str; 4] = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p"];

/// The order of the day and the month, in a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub const WORDS: [(&str, Self); 2] = [("day-first", Self::DayFirst), ("month-first", Self::MonthFirst)];

    /// The order of the first of some dates that has a meaning in only one.
    pub fn shown_by<'a>(dates: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        dates.into_iter().find_map(|text| match readings(text) {
            [Some(_), None] => Some(Self::DayFirst),
            [None, Some(_)] => Some(Self::MonthFirst),
            _ => None,
        })
    }

    fn formats(self) -> [&'static str; 2] {
        match self {
            Self::DayFirst => ["%d/%m/%Y", "%d-%m-%Y"],
            Self::MonthFirst => ["%m/%d/%Y", "%m-%d-%Y"],
        }
    }
}

/// In UTC if it was given with an offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment(DateTime);

impl Moment {
    /// `order` is that of the dates around it, if it is known.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Self, Fault> {
        let shown = if text.is_empty() { "an empty field".into() } else { format!("`{}`", clip(bare(text))) };
        let refuse = |cause: &str, remedy: &str| Err(Fault::new(format!("{shown} {cause}"), remedy));
        let in_iso = "write dates as 2024-01-31, or 2024-01-31 18:00";
        match (readings(text), order) {
            ([None, None], _) if !is_meant_as_date(text) => {
                refuse("is not a date", "give a date such as 2024-01-31; a table may have no row of totals")
            }
            ([None, None], _) => refuse("is not a date with a year of four digits", in_iso),
            ([Some(moment), _], Some(DateOrder::DayFirst)) => Ok(Self(moment)),
            ([_, Some(moment)], Some(DateOrder::MonthFirst)) => Ok(Self(moment)),
            (_, Some(DateOrder::DayFirst)) => refuse("has its month first, but the table its day", in_iso),
            (_, Some(DateOrder::MonthFirst)) => refuse("has its day first, but the table its month", in_iso),
            ([Some(one), Some(other)], None) if one != other => refuse(
                "is ambiguous: no date beside it shows whether the day or the month comes first",
                "write dates as 2024-01-31; or beside a table's `file`, add `date_order = \"day-first\"` or \
                 `\"month-first\"`",
            ),
            ([Some(moment), _] | [_, Some(moment)], None) => Ok(Self(moment)),
        }
    }

    pub fn seconds_since(self, start: Self) -> f64 {
        SignedDuration::as_secs_f64(&self.0.duration_since(start.0))
    }
}

/// Whether some text is meant as a date, and not as a number. It need not be a valid one.
pub(crate) fn is_meant_as_date(text: &str) -> bool {
    let text = bare(text);
    let has_parts = |mark: char| text.split(mark).filter(|part| !part.is_empty()).count() >= 3;
    let starts_with_digit = text.starts_with(|first: char| first.is_ascii_digit());
    (starts_with_digit && ['-', '/', '.'].into_iter().any(has_parts)) || (text.contains(' ') && is_date(text))
}

/// Whether it is a date in some order of day and month.
pub(crate) fn is_date(text: &str) -> bool {
    readings(text) != [None; 2]
}

/// A case marks the dates that TOML itself has read.
fn bare(text: &str) -> &str {
    text.strip_prefix("date ").unwrap_or(text).trim()
}

/// With the day first, and with the month first.
fn readings(text: &str) -> [Option<DateTime>; 2] {
    let text = bare(text);
    let with_offset = text.parse::<Timestamp>().ok().map(|instant| Offset::UTC.to_datetime(instant));
    let clear = with_offset.or_else(|| text.parse().ok()).or_else(|| spelt(text, &CLEAR_FORMATS));
    [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| clear.or_else(|| spelt(text, &order.formats())))
}

/// A date in one of some formats, with or without a time of day.
fn spelt(text: &str, formats: &[&str]) -> Option<DateTime> {
    let text = text.replace(['\u{a0}', '\u{202f}'], " ");
    let text = text.trim_end_matches(" UTC");
    let (date, time) = match text.find(':') {
        Some(colon) => {
            let (date, time) = text.split_at(text[..colon].rfind([' ', 'T'])?);
            let time = TIME_FORMATS.iter().find_map(|format| Time::strptime(format, &time[1..]).ok())?;
            (date.trim_end_matches([' ', ',']), time)
        }
        None => (text, Time::midnight()),
    };
    // A year of two digits could be the day.
    let mut dates = formats.iter().filter_map(|format| Date::strptime(format, date).ok());
    Some(dates.find(|date| date.year() >= 1000)?.to_datetime(time))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Since the last midnight of 2023.
    fn hours(dates: &[&str]) -> Result<Vec<f64>, Fault> {
        let start = Moment::parse("2023-12-31", None)?;
        let order = DateOrder::shown_by(dates.iter().copied());
        assert!(dates.iter().copied().all(is_meant_as_date), "{dates:?}");
        dates.iter().map(|text| Ok(Moment::parse(text, order)?.seconds_since(start) / 3600.0)).collect()
    }

    #[test]
    fn every_clear_spelling_gives_the_same_moment() {
        let days = [
            "2024-03-01",
            "2024-3-1",
            "2024/3/1",
            "2024.03.01",
            "01.03.2024",
            "1.3.2024",
            "1. 3. 2024",
            "1-Mar-2024",
            "1 MAR 2024",
            "1 March 2024",
            "Mar 1, 2024",
            "March 1, 2024",
        ];
        let times = [
            ("", 0.0),
            (" 00:00", 0.0),
            (" 0:00", 0.0),
            ("  6:30", 6.5),
            ("T18:00:00", 18.0),
            (" 18:00:00.000", 18.0),
            (", 12:00 AM", 0.0),
            (" 6:00:00 pm", 18.0),
            (" 06:00 UTC", 6.0),
        ];
        for day in days {
            for (time, hour) in times {
                let text = format!("{day}{time}");
                assert_eq!(hours(&[&text]).unwrap(), [61.0 * 24.0 + hour], "{text}");
            }
        }
        assert_eq!(hours(&["2024-03-01T02:00:00+02:00"]).unwrap(), [61.0 * 24.0]);
        assert!(!["1e-3", "2.5", "30 day", "20240301", "-1.5e-3"].into_iter().any(is_meant_as_date));
    }

    #[test]
    fn any_date_settles_the_order_of_all() {
        let expected = [32.0 * 24.0, 44.0 * 24.0 + 6.0];
        assert_eq!(hours(&["01/02/2024", "13/02/2024 6:00"]).unwrap(), expected);
        assert_eq!(hours(&["2/1/2024", "2/13/2024 6:00 AM"]).unwrap(), expected);
        assert_eq!(hours(&["01-02-2024", "13-02-2024 06:00"]).unwrap(), expected);
        assert_eq!(hours(&["1/1/2024"]).unwrap(), [24.0]);
    }

    #[test]
    fn doubtful_dates_are_refused_with_their_cause() {
        for (dates, cause) in [
            (&["01/01/2024", "01/03/2024"][..], "`01/03/2024` is ambiguous"),
            (&["13/01/2024", "01/14/2024"], "`01/14/2024` has its month first"),
            (&["01.03.24"], "four digits"),
            (&["24/03/01"], "four digits"),
            (&["2024-02-30"], "not a date"),
            (&["2024-02-03 25:00"], "not a date"),
        ] {
            assert!(hours(dates).unwrap_err().cause.contains(cause), "{dates:?}");
        }
    }
}
