//! Figures are read back with an XML parser and compared with their data.

use roxmltree::Document;

use super::line::thin;
use super::scale::Scale;
use super::text::SUPERSCRIPTS;
use super::*;
use crate::values::random::hash;

pub(crate) const AWKWARD: &str = "</text><script>&\"'\u{0}\u{1b}\u{ffff}\u{202e}é";

/// A number in [0, 1) that looks random and depends only on `seed`.
pub(crate) fn noise(seed: usize) -> f64 {
    (hash(0, seed as u64) >> 11) as f64 / (1u64 << 53) as f64
}

/// The text of each element with this tag. Panics unless the markup is well formed, with finite numbers.
pub(crate) fn texts(markup: &str, tag: &str) -> Vec<String> {
    let document = Document::parse(markup.trim_start_matches("<!DOCTYPE html>")).unwrap();
    for attribute in document.descendants().flat_map(|node| node.attributes()) {
        let value = attribute.value();
        assert!(attribute.name() == "href" || !(value.contains("NaN") || value.contains("inf")), "{value}");
    }
    let nodes = document.descendants().filter(|node| node.has_tag_name(tag));
    nodes.map(|node| node.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()).collect()).collect()
}

fn chart(y: Axis, values: &[f64]) -> String {
    let series = Series::new("", (0..).map(f64::from).zip(values.iter().copied()));
    Figure::new(1).panel("", Chart::new(Axis::new("t", "s"), y).series(series)).svg()
}

fn read(label: &str) -> f64 {
    let lower = |c: char| SUPERSCRIPTS.iter().position(|&s| s == c).map(|i| b"0123456789-"[i] as char);
    let exponent: String = label.chars().filter_map(lower).collect();
    if exponent.is_empty() { label.replace('−', "-") } else { format!("1e{exponent}") }.parse().unwrap()
}

#[test]
fn labels_name_the_values_at_their_ticks_at_any_magnitude() {
    for case in 0..4000 {
        let draw = |k: usize| noise(8 * case + k);
        let log = case % 2 == 0;
        let low = 10f64.powf(31.0 * draw(0) - 22.0) * if log || draw(1) < 0.5 { 1.0 } else { -1.0 };
        let high = low + low.abs() * 10f64.powf(20.0 * draw(2) - 11.0);
        let scale = Scale::new([low, high], log, 0.0);
        let ticks = scale.ticks(150.0 + 500.0 * draw(3), draw(4) < 0.5, false);
        assert!((2..=12).contains(&ticks.major.len()), "{low} {high} {log} {:?}", ticks.major);
        for (at, label) in &ticks.major {
            let value = ticks.offset + read(label) * 10f64.powi(ticks.exponent);
            assert!((scale.fraction(value) - at).abs() < 1e-4, "{low} {high} {label}");
            assert!((-1e-4..1.0001).contains(at) && label.chars().count() <= 11, "{low} {high} {label}");
        }
    }
}

#[test]
fn any_series_gives_a_well_formed_chart_with_ticks() {
    let nan = f64::NAN;
    let inf = f64::INFINITY;
    let cases: [&[f64]; 9] = [
        &[],
        &[3.0],
        &[0.0, 0.0],
        &[nan, inf],
        &[-1.0, 0.0, 1e-22, nan, 1e9],
        &[f64::MIN, f64::MAX],
        &[f64::MAX; 2],
        &[5e-324, 1e-323],
        &[5e-324, f64::MAX],
    ];
    for values in cases {
        for axis in [Axis::new("p", ""), Axis::new("p", "").log(true), Axis::new("p", "").range(0.0, 1e-9)] {
            assert!(texts(&chart(axis, values), "text").len() >= 6, "{values:?}");
        }
    }
}

#[test]
fn titles_carry_the_common_power_and_round_off_is_not_magnified() {
    let labels = |values: &[f64]| texts(&chart(Axis::new("k", "Pa"), values), "text");
    assert!(labels(&[1e-14, 3e-14]).contains(&"k (10−14 Pa)".into()));
    assert!(labels(&[1000.0, 1000.0001]).iter().any(|label| label.starts_with("k − 1000 Pa (10−")));
    assert_eq!(labels(&[7.0, 7.0 + 1e-13]), labels(&[7.0, 7.0]));
}

#[test]
fn thinning_keeps_extremes_ends_and_gaps() {
    let height = |i: usize| match i {
        31_416 => 9.0,
        31_417 => -9.0,
        50_000..60_000 => f64::NAN,
        _ => noise(i),
    };
    let point = |i: usize| [i as f64 / 250.0, height(i)];
    let strokes = thin((0..100_000).map(point));
    assert_eq!(strokes.len(), 2);
    let kept = strokes.concat();
    assert!(kept.len() <= 2 * 360 + 4 && kept.is_sorted_by(|a, b| a[0] <= b[0]));
    assert!([0, 31_416, 31_417, 49_999, 60_000, 99_999].iter().all(|&i| kept.contains(&point(i))));
}

#[test]
fn panels_are_lettered_and_text_stays_text() {
    let line = |name| Series::new(name, [(1.0, 1.0), (2.0, 4.0)]);
    let panel = || {
        let chart = Chart::new(Axis::new(AWKWARD, AWKWARD), Axis::new("y", ""));
        chart.series(line("a<b").marked()).series(line(AWKWARD).markers_only().style(6, 0))
    };
    let svg = Figure::new(2).lettered().panel("EG", panel()).panel(AWKWARD, panel()).svg();
    let labels = texts(&svg, "text");
    assert!(labels.contains(&"(a) EG".into()) && labels.contains(&"a<b".into()));
    assert!(labels.iter().any(|label| label.starts_with("(b) </text><script>")));
    assert!(texts(&svg, "script").is_empty());
}

#[test]
fn numbers_keep_their_significant_digits() {
    let shown = [0.25, -0.0, 1234.56, 9.99996, -1.2e-14, 1e9, f64::NAN].map(|value| number(value, 4));
    assert_eq!(shown, ["0.25", "0", "1235", "10", "−1.2×10⁻¹⁴", "1×10⁹", "–"]);
}
