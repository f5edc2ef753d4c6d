//! `report.html`: one self-contained page on a run, small however large the run is.

mod fields;
mod history;
mod html;
#[cfg(test)]
mod tests;
mod units;

use poroform::Mesh;

pub(crate) use units::readable;

use crate::output::{Column, Output};
use crate::plot::{Mark, Triangle, Window};
use html::{pairs, section, text};

/// The style sheet of every page.
pub const STYLE: &str = include_str!("style.css");

/// What the page shows. Values are in SI units, and any text may be a user's.
pub(crate) struct Report<'a> {
    pub title: &'a str,
    pub footnote: &'a str,
    pub status: Status<'a>,
    pub notices: &'a [String],
    pub summary: &'a [(String, String)],
    pub sizes: &'a [(String, String)],
    pub inputs: &'a [(String, String)],
    pub history: History<'a>,
    /// The dimension of the body that totals are for.
    pub total_dim: usize,
    pub mesh: &'a Mesh,
    /// What the pictures of the mesh close in on, and whether a cell belongs to that.
    pub focus: Option<(Window, &'a dyn Fn(usize) -> bool)>,
    pub marks: &'a [Mark],
    pub fields: &'a [Field<'a>],
    pub galleries: &'a [Gallery],
    /// The time of the fields.
    pub time: f64,
}

/// How the run ended.
pub(crate) enum Status<'a> {
    Finished,
    Failed(&'a str),
}

/// The contents of `history.csv`, whose first row is the initial state.
#[derive(Default)]
pub(crate) struct History<'a> {
    /// The first is the time.
    pub columns: &'a [Column],
    pub rows: &'a [Vec<f64>],
}

/// A field to picture.
pub(crate) struct Field<'a> {
    pub name: &'a str,
    /// `Pa` and `m` are given a prefix that suits the values.
    pub unit: &'a str,
    pub log: bool,
    /// The value in a cell at one of its local vertices.
    pub value: &'a dyn Fn(usize, usize) -> f64,
}

/// A section of other pictures.
pub(crate) struct Gallery {
    pub heading: String,
    pub sheets: Vec<Sheet>,
}

/// One sheet, with its values in SI.
pub(crate) struct Sheet {
    pub output: Output,
    /// It follows the output's title.
    pub place: String,
    pub window: Window,
    pub triangles: Vec<Triangle>,
    pub marks: Vec<Mark>,
}

impl Report<'_> {
    /// The page. Sections with nothing to show are left out.
    pub fn html(&self) -> String {
        let title = text(self.title, 200);
        let (class, status, failure) = match self.status {
            Status::Finished => ("finished", "Finished", String::new()),
            Status::Failed(why) => ("failed", "Failed", format!("<pre>{}</pre>\n", text(why, 4000))),
        };
        let facts =
            section("Summary", &pairs(self.summary, 20_000)) + &section("Sizes", &pairs(self.sizes, 20_000));
        let sections = [
            section("Notices", &html::list(self.notices, 30_000)),
            format!("<div class=\"grid facts\">{facts}</div>\n"),
            self.galleries.iter().map(|gallery| self.gallery_section(gallery)).collect(),
            self.field_section(),
            self.history.sections(self.total_dim),
            section("Inputs", &pairs(self.inputs, 120_000)),
        ];
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
             <link rel=\"icon\" href=\"data:,\"/>\n\
             <title>{title} – Poroform</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <header><h1>{title}</h1><span class=\"status {class}\">{status}</span></header>\n\
             {failure}{sections}<footer>Poroform {version}. {footnote}</footer>\n</body>\n</html>\n",
            style = STYLE,
            sections = sections.concat(),
            footnote = text(self.footnote, 1000),
            version = env!("CARGO_PKG_VERSION"),
        )
    }
}
