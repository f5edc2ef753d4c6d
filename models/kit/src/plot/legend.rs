//! The names of series, beside a sample of each line.

use super::line::Series;
use super::svg::{Frame, Svg};
use super::text::{fit, width};

/// Draws the named series in columns centred on a frame, from `top`, and returns its height.
pub(super) fn legend(svg: &mut Svg, series: &[Series], frame: Frame, top: f64) -> f64 {
    let named = series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
    let entries: Vec<_> =
        named.map(|(i, series)| (i, series, fit(&series.name, frame.width - 44.0))).collect();
    let widths = |columns: usize| -> Vec<f64> {
        let column = |k: usize| entries.iter().skip(k).step_by(columns).map(|entry| width(&entry.2) + 42.0);
        (0..columns).map(|k| column(k).fold(0.0, f64::max)).collect()
    };
    let columns = |rows: usize| entries.len().div_ceil(rows).max(1);
    let fits = |&rows: &usize| widths(columns(rows)).iter().sum::<f64>() <= frame.width + 30.0;
    let rows = (1..entries.len()).find(fits).unwrap_or(entries.len());
    let widths = widths(columns(rows.max(1)));
    let left = frame.left + 0.5 * (frame.width + 12.0 - widths.iter().sum::<f64>());
    for (k, (place, series, name)) in entries.iter().enumerate() {
        let x = left + widths[..k % widths.len()].iter().sum::<f64>();
        let y = top + 10.0 + (k / widths.len()) as f64 * 18.0;
        series.sample(svg, *place, [x, y]);
        svg.text([x + 29.0, y], "start", name);
    }
    rows as f64 * 18.0 + 2.0
}
