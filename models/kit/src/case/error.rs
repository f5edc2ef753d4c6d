//! Where an input came from, and the error that points there.

use std::fmt::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use crate::values::Fault;

pub(crate) type Result<T> = std::result::Result<T, InputError>;

/// A text that the user wrote: a file, or a `--set` flag.
pub(super) struct Document {
    /// `None` for a flag.
    pub file: Option<String>,
    pub text: String,
}

/// Some bytes of a document, or all of it.
#[derive(Clone)]
pub(super) struct Span {
    pub document: Arc<Document>,
    pub bytes: Option<Range<usize>>,
}

impl Span {
    pub fn whole(file: Option<String>, text: String) -> Self {
        Self { document: Arc::new(Document { file, text }), bytes: None }
    }

    pub fn part(&self, bytes: Range<usize>) -> Self {
        Self { document: self.document.clone(), bytes: Some(bytes) }
    }

    /// A line of the document, counted from 1.
    pub fn line(&self, number: usize) -> Self {
        let mut lines = self.document.text.split('\n').map(str::len);
        let start = lines.by_ref().take(number - 1).map(|length| length + 1).sum();
        self.part(start..start + lines.next().unwrap_or(0))
    }

    /// The line number, and the line in three parts: before, within and after the span.
    fn excerpt(&self) -> Option<(usize, [&str; 3])> {
        let bytes = self.bytes.as_ref()?;
        let (before, rest) = self.document.text.split_at_checked(bytes.start)?;
        let rest = rest.split('\n').next()?;
        let (within, after) = rest.split_at_checked(bytes.len()).unwrap_or((rest, ""));
        Some((1 + before.matches('\n').count(), [before.rsplit('\n').next()?, within, after]))
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.document.file, self.excerpt()) {
            (None, _) => f.write_str("--set"),
            (Some(file), None) => f.write_str(file),
            (Some(file), Some((line, [before, ..]))) => {
                write!(f, "{file}:{line}:{}", before.chars().count() + 1)
            }
        }
    }
}

/// The key of an input and its place, kept so that a later stage can blame it.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub(super) key: String,
    /// `None` for a value given in code.
    pub(super) span: Option<Span>,
}

impl Origin {
    /// An error here. Add how to mend it with [`InputError::remedy`].
    pub fn error(&self, cause: impl Into<String>) -> InputError {
        InputError(Box::new(Report { reports: vec![(self.clone(), cause.into())], remedy: None }))
    }

    pub(crate) fn blame(&self, fault: Fault) -> InputError {
        self.error(fault.cause).remedy(fault.remedy)
    }

    /// This place without its key, for a fault that belongs to no one key.
    #[must_use]
    pub fn without_key(self) -> Self {
        Self { key: String::new(), ..self }
    }

    /// The dotted key, such as `material.0.porosity`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The file, unless the value came from a flag or from code.
    pub fn file(&self) -> Option<&str> {
        self.span.as_ref()?.document.file.as_deref()
    }

    /// The line and the column in that file, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.file()?;
        let (line, [before, ..]) = self.span.as_ref()?.excerpt()?;
        Some((line, before.chars().count() + 1))
    }
}

impl From<Span> for Origin {
    fn from(span: Span) -> Self {
        Self { key: String::new(), span: Some(span) }
    }
}

/// A mistake in a case, or in a file that it names.
///
/// It displays as several lines of plain text: the place and the cause, the line at fault, and the remedy.
///
/// ```text
/// case.toml:7:13: fluid.viscosity: wrong unit: `mD` does not measure a viscosity
///     7 | viscosity = "1 mD"
///       |             ^^^^^^
///   help: use Pa s or cP
/// ```
#[derive(Clone)]
pub struct InputError(Box<Report>);

#[derive(Clone)]
struct Report {
    /// The cause, then notes on other places that have a part in it.
    reports: Vec<(Origin, String)>,
    remedy: Option<String>,
}

impl InputError {
    /// Where the mistake is.
    pub fn origin(&self) -> &Origin {
        &self.0.reports[0].0
    }

    /// What is wrong, without its place or its remedy.
    pub fn cause(&self) -> &str {
        &self.0.reports[0].1
    }

    /// With a line on how to mend it.
    #[must_use]
    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    /// With another place that has a part in it.
    #[must_use]
    pub fn note(mut self, origin: &Origin, note: impl Into<String>) -> Self {
        self.0.reports.push((origin.clone(), note.into()));
        self
    }
}

/// Keeps a user's control characters from reaching the terminal.
fn printable(text: impl Iterator<Item = char>) -> String {
    text.map(|c| if c.is_control() { ' ' } else { c }).collect()
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN: usize = 120;
        let mut lines = Vec::new();
        for (origin, message) in &self.0.reports {
            let mut head = String::from(if lines.is_empty() { "" } else { "  note: " });
            if let Some(span) = &origin.span {
                write!(head, "{span:?}: ")?;
            }
            if !origin.key.is_empty() {
                write!(head, "{}: ", origin.key)?;
            }
            lines.push(head + message);
            let Some(span) = &origin.span else { continue };
            let Some((line, [before, within, after])) = span.excerpt() else { continue };
            let label = if span.document.file.is_some() { line.to_string() } else { String::new() };
            let indent = before.chars().count();
            let shown = before.chars().skip(indent.saturating_sub(SHOWN));
            let shown: String = shown.chain(within.chars().chain(after.chars()).take(SHOWN)).collect();
            let marks = "^".repeat(within.chars().count().clamp(1, SHOWN));
            lines.push(format!("{label:>5} | {shown}"));
            lines.push(format!("{:1$} | {2}{marks}", "", label.len().max(5), " ".repeat(indent.min(SHOWN))));
        }
        lines.extend(self.0.remedy.iter().map(|remedy| format!("  help: {remedy}")));
        f.write_str(&lines.iter().map(|line| printable(line.chars())).collect::<Vec<_>>().join("\n"))
    }
}

/// Prints what `Display` does, so that `?` in `main` and `unwrap` give a readable message.
impl fmt::Debug for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for InputError {}
