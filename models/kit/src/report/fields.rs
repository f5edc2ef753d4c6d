//! The section that pictures the fields.

use poroform::Mesh;

use super::units::Unit;
use super::{Field, html};
use crate::plot::{Axis, Figure, Picture, bounds, extent, number};

/// The bytes that all the pictures share.
const BUDGET: usize = 700_000;

pub(super) fn section(mesh: &Mesh, fields: &[Field], time: f64) -> String {
    if fields.is_empty() {
        return String::new();
    }
    let locals = mesh.cell_kind().vertex_count();
    let range = |field: &Field| {
        extent(
            (0..mesh.cell_count()).flat_map(|cell| (0..locals).map(move |local| (field.value)(cell, local))),
        )
    };
    let ranges: Vec<_> = fields.iter().map(range).collect();
    let [x, y, _] = bounds(mesh).map(|[low, high]| high - low);
    let (class, width, height) = match mesh.dim() {
        1 => ("", 464.0, 270.0),
        2 if x > 2.5 * y => ("wide", 960.0, 330.0),
        _ => ("", 464.0, 350.0),
    };

    let figure = |(field, range): (&Field, &Option<[f64; 2]>)| {
        // Fields of one kind share a unit, and a component that is only round-off shows as zero.
        let alike = fields.iter().zip(&ranges).filter(|(other, _)| other.unit == field.unit);
        let unit = Unit::fit(field.unit, alike.flat_map(|(_, range)| range.iter().flatten().copied()));
        let noise = if field.log { 0.0 } else { unit.noise() };
        let axis = Axis::new(field.name, unit.name).log(field.log).noise(noise);
        let picture = Picture::new(mesh, axis, |cell, local| unit.convert((field.value)(cell, local)));
        let picture = picture.max_bytes(BUDGET / fields.len());
        let svg = Figure::new(1).panel_size(width, height).panel(field.name, picture).svg();
        let show = |value: f64| if field.log { number(unit.convert(value), 4) } else { unit.number(value) };
        let caption = match range.map(|range| range.map(show)) {
            None => "No value is finite".into(),
            Some([low, high]) if low == high => format!("Everywhere {low} {}", unit.name),
            Some([low, high]) => format!("From {low} to {high} {}", unit.name),
        };
        let caption = html::text(caption.trim_end(), 200);
        format!("<figure class=\"{class}\">{svg}<figcaption>{caption}.</figcaption></figure>\n")
    };
    let figures: String = fields.iter().zip(&ranges).map(figure).collect();
    let note = match mesh.dim() {
        3 => "<p>Colours span the values on the outer surface; captions give those of the whole volume.</p>",
        _ => "",
    };
    let unit = Unit::fit("s", [time]);
    let heading = format!("Fields at {} {}", unit.number(time), unit.name);
    html::section(&heading, &format!("{note}<div class=\"grid\">{figures}</div>"))
}
