//! Line charts.

use super::axis::{Axis, Ruler};
use super::figure::Panel;
use super::legend::legend;
use super::line::Series;
use super::svg::{Frame, Svg};

/// Series on shared axes. The legend goes below the frame, so it never covers data.
pub struct Chart {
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
