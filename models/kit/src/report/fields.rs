//! The sections that picture the fields.

use super::units::Unit;
use super::{Field, Gallery, Report, Sheet, html};
use crate::output::Scale;
use crate::plot::{Axis, Figure, Picture, Triangle, Window, extent, number, triangles};

/// The bytes that the pictures of the mesh share, and those of each gallery.
const BUDGET: usize = 700_000;
const GALLERY_BUDGET: usize = 300_000;

/// A quantity in the unit that suits it.
struct Legend<'a> {
    name: &'a str,
    unit: Unit<'a>,
    log: bool,
    range: Option<[f64; 2]>,
}

impl Legend<'_> {
    fn axis(&self) -> Axis {
        let noise = if self.log { 0.0 } else { self.unit.noise() };
        Axis::new(self.name, self.unit.name).log(self.log).noise(noise)
    }

    fn figure(&self, title: &str, picture: Picture, size: [f64; 2], class: &str) -> String {
        let unit = &self.unit;
        let svg = Figure::new(1).panel_size(size[0], size[1]).panel(title, picture).svg();
        let show = |value: f64| if self.log { number(unit.convert(value), 4) } else { unit.number(value) };
        let caption = match self.range.map(|range| range.map(show)) {
            None => "No value is finite".into(),
            Some([low, high]) if low == high => format!("Everywhere {low} {}", unit.name),
            Some([low, high]) => format!("From {low} to {high} {}", unit.name),
        };
        let caption = html::text(caption.trim_end(), 200);
        format!("<figure class=\"{class}\">{svg}<figcaption>{caption}.</figcaption></figure>\n")
    }
}

impl Report<'_> {
    fn heading(&self, subject: &str) -> String {
        let unit = Unit::fit("s", [self.time]);
        format!("{subject} at {} {}", unit.number(self.time), unit.name)
    }

    pub(super) fn field_section(&self) -> String {
        if self.fields.is_empty() {
            return String::new();
        }
        let mesh = self.mesh;
        let window = self.focus.map_or(Window::of(mesh), |(window, _)| window);
        let is_shown = |cell: usize| match self.focus {
            Some((_, is_in_focus)) if mesh.dim() == 3 => is_in_focus(cell),
            Some(_) if mesh.dim() == 2 => {
                window.meets(mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertices()[vertex]))
            }
            _ => true,
        };
        let shown: Vec<_> = (0..mesh.cell_count()).map(is_shown).collect();
        let range = |field: &Field| {
            let cells = (0..mesh.cell_count()).filter(|&cell| shown[cell]);
            let corners = 0..mesh.cell_kind().vertex_count();
            extent(cells.flat_map(|cell| corners.clone().map(move |local| (field.value)(cell, local))))
        };
        let ranges: Vec<_> = self.fields.iter().map(range).collect();
        let (class, size) = match mesh.dim() {
            1 => ("", [464.0, 270.0]),
            2 if window.size(0) > 2.5 * window.size(1) => ("wide", [960.0, 330.0]),
            _ => ("", [464.0, 350.0]),
        };
        let figure = |(field, &range): (&Field, &Option<[f64; 2]>)| {
            // Next to a field of its kind, one that is only round-off shows as zero.
            let alike = self.fields.iter().zip(&ranges).filter(|(other, _)| other.unit == field.unit);
            let unit = Unit::fit(field.unit, range.into_iter().flatten());
            let unit = unit.beside(alike.flat_map(|(_, range)| range.iter().flatten().copied()));
            let legend = Legend { name: field.name, unit, log: field.log, range };
            let value = |cell, local| legend.unit.convert((field.value)(cell, local));
            let picture = match mesh.dim() {
                1 => Picture::new(mesh, legend.axis(), value),
                _ => Picture::of_triangles(
                    window,
                    legend.axis(),
                    triangles::of_cells(mesh, |cell| shown[cell], value),
                ),
            };
            legend.figure(
                field.name,
                picture.marked(self.marks).max_bytes(BUDGET / self.fields.len()),
                size,
                class,
            )
        };
        let figures: String = self.fields.iter().zip(&ranges).map(figure).collect();
        let note = match (mesh.dim(), self.focus) {
            (3, None) => {
                "<p>Colours span the values on the outer surface; captions give those of the whole volume.</p>"
            }
            (3, Some(_)) => {
                "<p>The rock around is left out. Colours span the values on the surface of what is shown; captions \
                 give those of its volume.</p>"
            }
            _ => "",
        };
        html::section(&self.heading("Fields"), &format!("{note}<div class=\"grid\">{figures}</div>"))
    }

    pub(super) fn gallery_section(&self, Gallery { heading, sheets }: &Gallery) -> String {
        let figure = |Sheet { output, place, window, triangles, marks }: &Sheet| {
            let si = output.unit(self.total_dim);
            let range = extent(triangles.iter().flat_map(|triangle| triangle.values))?;
            let unit = Unit::fit(&si, range);
            let converted = |triangle: &Triangle| Triangle {
                values: triangle.values.map(|value| unit.convert(value)),
                ..*triangle
            };
            let triangles = triangles.iter().map(converted).collect();
            let legend = Legend {
                name: output.title,
                unit,
                log: output.scale == Scale::Logarithmic,
                range: Some(range),
            };
            let picture = Picture::of_triangles(*window, legend.axis(), triangles);
            let picture = picture.marked(marks).max_bytes(GALLERY_BUDGET / sheets.len());
            Some(legend.figure(format!("{} {place}", output.title).trim_end(), picture, [464.0, 350.0], ""))
        };
        match sheets.iter().filter_map(figure).collect::<String>() {
            figures if figures.is_empty() => figures,
            figures => html::section(&self.heading(heading), &format!("<div class=\"grid\">{figures}</div>")),
        }
    }
}
