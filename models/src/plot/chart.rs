//! Line charts.

use super::axis::{Axis, Ruler};
use super::figure::Panel;
use super::line::Series;
use super::svg::{Frame, Svg};
use super::text::{fit, width};

/// Series on shared axes. The legend goes below the frame, so it never covers data.
pub(crate) struct Chart {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, series: Vec::new() }
    }

    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }
}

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

impl Panel for Chart {
    fn description(&self) -> String {
        format!("{} against {}", self.y.name(), self.x.name())
    }

    fn draw(&self, svg: &mut Svg, [width, height]: [f64; 2]) -> f64 {
        let values = |i: usize| self.series.iter().flat_map(move |s| s.points.iter().map(move |p| p[i]));
        let marked = self.series.iter().any(|series| series.marked);
        let x = self.x.scale(values(0), if marked { 0.04 } else { 0.0 });
        let y = self.y.scale(values(1), 0.05);

        let top = 10.0;
        let height = height - 10.0 - Ruler::DEPTH;
        let y_ruler = self.y.ruler(&y, height, false);
        // The usual margin is the same for all charts, so that their frames line up.
        let left = y_ruler.breadth().max(72.0);
        let frame = Frame { left, top, width: width - left - 22.0, height };
        let x_ruler = self.x.ruler(&x, frame.width, true);
        let upright = x_ruler.ticks.major.iter().map(|&(f, _)| [frame.at(f, 0.0), frame.at(f, 1.0)]);
        let level = y_ruler.ticks.major.iter().map(|&(f, _)| [frame.at(0.0, f), frame.at(1.0, f)]);
        svg.segments("#e6e6e6", upright.chain(level));
        svg.outline(frame);
        x_ruler.below(svg, frame);
        y_ruler.beside(svg, frame, -1.0);

        // A nested viewport clips without needing an id.
        let clipped = self.x.is_fixed() || self.y.is_fixed();
        if clipped {
            let view = format!("{left:.1} {top:.1} {:.1} {height:.1}", frame.width);
            svg.push(&format!(r#"<svg {} viewBox="{view}">"#, frame.attributes()));
        }
        let near = |fraction: f64| fraction.clamp(-1e3, 1e3);
        for (place, series) in self.series.iter().enumerate() {
            let pixel = |point: &[f64; 2]| frame.at(near(x.fraction(point[0])), near(y.fraction(point[1])));
            series.draw(svg, place, series.points.iter().map(pixel));
        }
        if clipped {
            svg.push("</svg>");
        }
        let bottom = frame.bottom() + Ruler::DEPTH;
        bottom + legend(svg, &self.series, frame, bottom)
    }
}
