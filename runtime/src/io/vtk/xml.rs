//! What all written VTK files share: their opening, attributes, arrays, and the names of their pieces.

use std::io::{self, Write};

use pulp::bytemuck::{Pod, cast_slice};

use super::compress;

/// How our files begin, which also tells them from other people's.
pub(super) const OPENING: &str = "<?xml version=\"1.0\"?>\n<!-- Written by Poroform -->";

/// Text as the value of an XML attribute.
pub(super) fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        // XML 1.0 cannot hold these at all.
        '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// The file of one rank's cells, for the whole at `path`.
pub(super) fn piece_name(path: &std::path::Path, rank: usize) -> String {
    format!("{}_rank{rank}.vtu", path.file_stem().unwrap_or_default().to_string_lossy())
}

pub(super) fn array<T: Pod>(
    file: &mut dyn Write,
    kind: &str,
    name: &str,
    components: usize,
    values: &[T],
) -> io::Result<()> {
    write!(
        file,
        "<DataArray type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{components}\" format=\"binary\">",
        escape(name)
    )?;
    compress::write(file, cast_slice(values))?;
    writeln!(file, "</DataArray>")
}
