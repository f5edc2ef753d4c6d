//! Writes a study's tables and figures, and the page that gathers the studies.

use std::fs;
use std::path::{Path, PathBuf};

use poroform::ErrorKind;
use poroform::io::write_atomically;

use poroform_kit::__private::plot::{Figure, escape, number};
use poroform_kit::{Error, Result};

/// A study's part of the page, kept in its folder so that it outlives runs of other studies.
const PART: &str = "section.html";
const STYLE: &str =
    "body { max-width: 1080px } p, figcaption { color: #222; font-size: 14px; text-align: left }
figure { margin: 24px 0; overflow-x: auto } figure img { display: block; max-width: 100% }
table { width: auto; table-layout: auto; overflow-wrap: normal } nav a { margin-right: 14px }
.numbers th[scope=col] { vertical-align: bottom } .numbers td { white-space: nowrap }";

/// An entry of a table.
#[derive(Clone)]
pub enum Entry {
    Text(String),
    /// Blank if it is not finite.
    Number(f64),
}

impl From<f64> for Entry {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<usize> for Entry {
    fn from(count: usize) -> Self {
        Self::Text(count.to_string())
    }
}

impl From<&str> for Entry {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Entry {
    fn csv(&self) -> String {
        match self {
            Self::Text(text) if text.contains([',', '"']) => format!("\"{}\"", text.replace('"', "\"\"")),
            Self::Text(text) => text.clone(),
            Self::Number(value) if value.is_finite() => format!("{value:?}"),
            Self::Number(_) => String::new(),
        }
    }

    fn html(&self) -> String {
        match self {
            Self::Text(text) => escape(text),
            Self::Number(value) => number(*value, 3),
        }
    }
}

/// A row of a table, from texts, counts and numbers.
macro_rules! row {
    ($($entry:expr),* $(,)?) => { vec![$($crate::page::Entry::from($entry)),*] };
}
pub(super) use row;

pub struct Section {
    folder: PathBuf,
    name: &'static str,
    markup: String,
}

impl Section {
    pub fn new(out: &Path, name: &'static str, title: &str) -> Result<Self> {
        let folder = out.join(name);
        fs::create_dir_all(&folder).map_err(|cause| {
            let message =
                format!("cannot create {}: {cause}\n  help: choose another --out", folder.display());
            Error::new(ErrorKind::Io, message)
        })?;
        Ok(Self { folder, name, markup: format!("<h2 id=\"{name}\">{}</h2>\n", escape(title)) })
    }

    pub fn heading(&mut self, text: &str) {
        self.markup += &format!("<h3>{}</h3>\n", escape(text));
    }

    pub fn text(&mut self, text: &str) {
        self.markup += &format!("<p>{}</p>\n", escape(text));
    }

    pub fn figure(&mut self, name: &str, caption: &str, figure: Figure) -> Result<()> {
        let link = self.save(&format!("{name}.svg"), &figure.svg())?;
        let caption = escape(caption);
        let image = format!("<img src=\"{}/{name}.svg\" alt=\"{caption}\"/>", self.name);
        self.markup += &format!("<figure>{image}<figcaption>{caption} {link}</figcaption></figure>\n");
        Ok(())
    }

    /// Saves a table and shows it. Bars part the headings.
    pub fn table(&mut self, name: &str, caption: &str, headings: &str, rows: Vec<Vec<Entry>>) -> Result<()> {
        let link = self.save_table(name, headings, &rows)?;
        let head: String =
            headings.split('|').map(|h| format!("<th scope=\"col\">{}</th>", escape(h))).collect();
        let line = |row: &Vec<Entry>| {
            let rest: String = row[1..].iter().map(|entry| format!("<td>{}</td>", entry.html())).collect();
            format!("<tr><th>{}</th>{rest}</tr>\n", row[0].html())
        };
        let (body, caption): (String, _) = (rows.iter().map(line).collect(), escape(caption));
        self.markup += &format!(
            "<figure><figcaption>{caption} {link}</figcaption>\n\
             <table class=\"numbers\"><tr>{head}</tr>\n{body}</table></figure>\n"
        );
        Ok(())
    }

    /// Saves a table that is too long to show.
    pub fn data(&mut self, name: &str, caption: &str, headings: &str, rows: Vec<Vec<Entry>>) -> Result<()> {
        let link = self.save_table(name, headings, &rows)?;
        self.markup += &format!("<p>{} {link}</p>\n", escape(caption));
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.save(PART, &self.markup).map(drop)
    }

    fn save_table(&self, name: &str, headings: &str, rows: &[Vec<Entry>]) -> Result<String> {
        let headings: Vec<_> = headings.split('|').map(Entry::from).collect();
        let line = |row: &Vec<Entry>| row.iter().map(Entry::csv).collect::<Vec<_>>().join(",") + "\n";
        self.save(&format!("{name}.csv"), &[&headings].into_iter().chain(rows).map(line).collect::<String>())
    }

    /// Writes a file, and gives a link to it.
    fn save(&self, file: &str, contents: &str) -> Result<String> {
        write_atomically(self.folder.join(file), |out| out.write_all(contents.as_bytes()))?;
        Ok(format!("<a href=\"{}/{file}\">{file}</a>", self.name))
    }
}

/// Writes `index.html`, with those of the studies that the folder holds.
pub fn gather(folder: &Path, studies: &[&str]) -> Result<()> {
    let part = |name: &&str| {
        let markup = fs::read_to_string(folder.join(name).join(PART)).ok()?;
        Some((format!("<a href=\"#{name}\">{name}</a> "), markup))
    };
    let (links, parts): (String, String) = studies.iter().filter_map(part).unzip();
    let title = "Enriched Galerkin poroelasticity: the paper's studies, rerun";
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/><title>{title}</title>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         <style>\n{style}{STYLE}</style></head>\n<body><h1>{title}</h1>\n\
         <p>After Kadeethum, Nick, Lee and Ballarin, J. Comput. Phys. 427 (2021) 110030. Inputs are the \
         paper's unless they are called ours. The meshes, the random draws and the automatic penalty are ours \
         throughout. CG, EG and DG are continuous, enriched and discontinuous Galerkin pressure.</p>\n\
         <nav>{links}</nav>\n{parts}<footer>Poroform {version}. Tension is positive.</footer></body></html>\n",
        style = poroform_kit::__private::STYLE,
        version = env!("CARGO_PKG_VERSION"),
    );
    Ok(write_atomically(folder.join("index.html"), |out| out.write_all(page.as_bytes()))?)
}
