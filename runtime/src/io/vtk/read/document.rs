//! Splits a VTK file into its XML and its appended data, which need not be text.

use std::borrow::Cow;

use roxmltree::Document;

use crate::files::{decode_text, encoding_notice};

/// The remedy for a file that VTK cannot have written as it is.
pub(super) const SAVE_AGAIN: &str = "correct the file, or save it again";

/// The deepest nesting of XML elements, since the parser recurses.
const MAX_DEPTH: usize = 64;

const APPENDED: &[u8] = b"<AppendedData";

pub(super) struct Parts<'a> {
    xml: Cow<'a, str>,
    /// All that follows the `_` of `<AppendedData>`.
    pub appended: Cow<'a, [u8]>,
    pub notice: Option<String>,
}

pub(super) fn split(bytes: &[u8]) -> Result<Parts<'_>, String> {
    if let Some(start) = find(bytes, APPENDED) {
        return split_at(bytes, start);
    }
    let xml = decode(bytes)?;
    // In UTF-16 the element shows only now.
    let Some(start) = find(xml.as_bytes(), APPENDED) else {
        return Ok(Parts { xml, appended: Cow::Borrowed(&[]), notice: encoding_notice(bytes) });
    };
    let Parts { xml, appended, notice } = split_at(xml.as_bytes(), start)?;
    Ok(Parts { xml: xml.into_owned().into(), appended: appended.into_owned().into(), notice })
}

fn split_at(bytes: &[u8], start: usize) -> Result<Parts<'_>, String> {
    let Some(mark) = find(&bytes[start..], b"_").map(|offset| start + offset) else {
        return Err(format!(
            "the appended data has no `_` to start it, so the file seems truncated; {SAVE_AGAIN}"
        ));
    };
    let head = &bytes[..mark];
    let xml = format!("{}</AppendedData></VTKFile>", decode(head)?);
    Ok(Parts { xml: xml.into(), appended: bytes[mark + 1..].into(), notice: encoding_notice(head) })
}

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    decode_text(bytes).map_err(|error| format!("not readable as a VTU file: {error}"))
}

fn find(bytes: &[u8], word: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| bytes[at] == word[0] && bytes[at..].starts_with(word))
}

impl Parts<'_> {
    pub fn parse(&self) -> Result<Document<'_>, String> {
        if is_too_deep(&self.xml) {
            return Err(format!("the XML is nested deeper than MAX_DEPTH = {MAX_DEPTH}; {SAVE_AGAIN}"));
        }
        Document::parse(self.xml.trim_start()).map_err(|error| {
            format!("the XML of this VTU file is malformed or truncated: {error}; {SAVE_AGAIN}")
        })
    }
}

fn is_too_deep(mut xml: &str) -> bool {
    let mut depth = 0usize;
    while let Some((_, tag)) = xml.split_once('<') {
        let not_elements = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((_, end)) = not_elements.iter().find(|(start, _)| tag.starts_with(start)) {
            xml = tag.split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let (inside, rest) = tag.split_at(end_of_tag(tag));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return true;
        }
        xml = rest;
    }
    false
}

/// The first `>` that is not in the value of an attribute.
fn end_of_tag(tag: &str) -> usize {
    let mut quote = None;
    for (at, byte) in tag.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return at,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    tag.len()
}
