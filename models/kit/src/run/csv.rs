//! The rows of the CSV files that a run writes, and reads back to resume.

use csv::{ReaderBuilder, StringRecord, Writer};

/// A row as it is stored.
#[derive(Default)]
pub struct Record<'a> {
    /// With its line end, unless a run was killed while writing it.
    pub text: &'a str,
    pub cells: StringRecord,
}

impl Record<'_> {
    pub fn is_whole(&self) -> bool {
        self.text.ends_with('\n')
    }
}

pub fn records(text: &str) -> impl Iterator<Item = Record<'_>> {
    let mut reader = ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    std::iter::from_fn(move || {
        let start = reader.position().byte() as usize;
        let mut cells = StringRecord::new();
        let has_row = reader.read_record(&mut cells).ok()?;
        has_row.then(|| Record { text: &text[start..reader.position().byte() as usize], cells })
    })
}

/// Some cells as a row, with its line end.
pub fn row(cells: impl IntoIterator<Item = String>) -> String {
    let mut writer = Writer::from_writer(Vec::new());
    writer.write_record(cells).expect("memory takes any row");
    let bytes = writer.into_inner().expect("memory takes any row");
    String::from_utf8(bytes).expect("the cells are text")
}

/// Names are users' text, which no spreadsheet may take for a formula.
pub fn cell(name: &str) -> String {
    if name.starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name.into() }
}

/// The shortest text that reads back as the same number, and a blank for what is none.
pub fn number(value: f64) -> String {
    if value.is_nan() {
        String::new()
    } else if value == 0.0 {
        "0".into()
    } else if (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

#[test]
fn any_names_come_back_as_they_were_written() {
    let names = ["plain", "a,b", "7\" pipe", "two\nlines", "#1", "=1+1"];
    let header = row(names.map(cell));
    assert_eq!(header, "plain,\"a,b\",\"7\"\" pipe\",\"two\nlines\",#1,'=1+1\n");
    let text = header.clone() + "0,,1e-5\n1,2";
    let stored = Vec::from_iter(records(&text));
    assert_eq!((stored[0].text, &stored[0].cells), (&header[..], &names.map(cell).iter().collect()));
    assert_eq!(Vec::from_iter(stored.iter().map(Record::is_whole)), [true, true, false]);
}
