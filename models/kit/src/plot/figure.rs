//! Figures: panels in a grid.

use super::legend::legend;
use super::line::Series;
use super::svg::{Frame, INK, Svg};
use super::text::{escape, fit, shorten};

/// A chart or a picture.
pub(super) trait Panel {
    /// What it shows, for readers who cannot see it.
    fn description(&self) -> String;

    /// Draws from the origin at about this size, and returns the height taken.
    fn draw(&self, svg: &mut Svg, size: [f64; 2]) -> f64;
}

/// Panels in rows. Text is 12 pixels high, so two panels of the usual size suit the width of a page.
pub struct Figure<'a> {
    columns: usize,
    size: [f64; 2],
    lettered: bool,
    panels: Vec<(String, Box<dyn Panel + 'a>)>,
    key: Vec<Series>,
}

impl<'a> Figure<'a> {
    pub fn new(columns: usize) -> Self {
        Self {
            columns: columns.max(1),
            size: [420.0, 300.0],
            lettered: false,
            panels: Vec::new(),
            key: Vec::new(),
        }
    }

    /// The size of each panel in pixels, without its title and legend. Flat pictures take less height.
    pub fn panel_size(self, width: f64, height: f64) -> Self {
        Self { size: [width.max(280.0), height.max(180.0)], ..self }
    }

    /// Starts the panels' titles with (a), (b) and so on.
    pub fn lettered(self) -> Self {
        Self { lettered: true, ..self }
    }

    /// Adds a [`Chart`](super::Chart) or a [`Picture`](super::Picture). The title may be empty.
    #[expect(private_bounds, reason = "only this module makes panels")]
    pub fn panel(mut self, title: &str, panel: impl Panel + 'a) -> Self {
        self.panels.push((title.into(), Box::new(panel)));
        self
    }

    /// Adds to a legend below all the panels. Only the names and styles of the series matter.
    pub fn key(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.key.extend(series);
        self
    }

    /// The figure, to be saved as a file or placed in a page.
    pub fn svg(&self) -> String {
        let titled = self.lettered || self.panels.iter().any(|(title, _)| !title.is_empty());
        let mut letters = ('a'..='z').cycle();
        let mut svg = Svg::default();
        let mut top = 0.0;
        for row in self.panels.chunks(self.columns) {
            top += if titled { 26.0 } else { 4.0 };
            let mut tallest: f64 = 0.0;
            for (column, ((title, panel), letter)) in row.iter().zip(&mut letters).enumerate() {
                svg.push(&format!(r#"<g transform="translate({} {top:.0})">"#, column as f64 * self.size[0]));
                if titled {
                    let title = if self.lettered { format!("({letter}) {title}") } else { title.clone() };
                    svg.push(r#"<g font-weight="bold">"#);
                    svg.text([8.0, -10.0], "start", &fit(&title, 0.88 * self.size[0]));
                    svg.push("</g>");
                }
                tallest = tallest.max(panel.draw(&mut svg, self.size));
                svg.push("</g>");
            }
            top += tallest + 4.0;
        }
        let width = self.size[0] * self.columns.min(self.panels.len()) as f64;
        if !self.key.is_empty() {
            top += 2.0
                + legend(
                    &mut svg,
                    &self.key,
                    Frame { left: 20.0, top, width: width - 40.0, height: 0.0 },
                    top,
                );
        }
        let height = top.ceil();
        let descriptions: Vec<_> = self.panels.iter().map(|(_, panel)| panel.description()).collect();
        let description = escape(&shorten(&descriptions.join("; "), 300));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
             aria-label=\"{description}\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" \
             fill=\"{INK}\"><rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>{}</svg>\n",
            svg.0
        )
    }
}
