//! How values are shown in the terminal and the report.

use crate::values::words::rounded;

/// Names and values, for the terminal and the report.
pub(crate) type Pairs = Vec<(String, String)>;

/// The lowest and the highest value. Four digits say enough about values that were not typed.
pub(super) fn range(values: impl IntoIterator<Item = f64>, unit: &str) -> String {
    let extremes =
        values.into_iter().fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
    let [low, high] = extremes.map(|value| rounded(value, 4));
    let text = if low == high { format!("{low} {unit}") } else { format!("{low} to {high} {unit}") };
    text.trim_end().into()
}
