//! VTK's XML files, as ParaView reads and writes them.

mod cells;
mod collection;
mod compress;
mod facets;
mod grid;
mod read;
mod samples;

pub use collection::Pvd;
pub use grid::Vtu;
pub(super) use read::read;

/// How our files begin, which also tells them from other people's.
const OPENING: &str = "<?xml version=\"1.0\"?>\n<!-- Written by Poroform -->";

/// Text as the value of an XML attribute.
fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        // XML 1.0 cannot hold these at all.
        '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// The file of one rank's cells, for the whole at `path`.
fn piece_name(path: &std::path::Path, rank: usize) -> String {
    format!("{}_rank{rank}.vtu", path.file_stem().unwrap_or_default().to_string_lossy())
}
