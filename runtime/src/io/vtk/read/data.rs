//! Gives the numbers of a `<DataArray>`, wherever and however the file stores them.

use std::borrow::Cow;

use roxmltree::{Document, Node};

use super::binary::{Compressor, Layout, decode_base64};
use super::document::SAVE_AGAIN;
use crate::files::limits::{MAX_VALUES, check_limit};
use crate::files::scalar::Scalar;

/// A message about an element, with its line.
pub(super) fn at(node: Node, message: impl std::fmt::Display) -> String {
    let line = node.document().text_pos_at(node.range().start).row;
    format!("line {line}: {message}")
}

/// An attribute that is a count, or `default` if it is absent.
pub(super) fn count(node: Node, name: &str, default: Option<usize>) -> Result<usize, String> {
    let value = node.attribute(name).map_or(default, |text| text.trim().parse().ok());
    value.ok_or_else(|| {
        let found = node.attribute(name).unwrap_or_default();
        at(node, format!("`{name}` must be a count, but is `{found:.40}`; {SAVE_AGAIN}"))
    })
}

/// The type of an array, unless it holds no numbers.
pub(super) fn scalar(array: Node) -> Option<Scalar> {
    Some(match array.attribute("type")? {
        "Int8" => Scalar::Signed(1),
        "Int16" => Scalar::Signed(2),
        "Int32" => Scalar::Signed(4),
        "Int64" => Scalar::Signed(8),
        "UInt8" => Scalar::Unsigned(1),
        "UInt16" => Scalar::Unsigned(2),
        "UInt32" => Scalar::Unsigned(4),
        "UInt64" => Scalar::Unsigned(8),
        "Float32" => Scalar::Real(4),
        "Float64" => Scalar::Real(8),
        _ => return None,
    })
}

/// Reads the arrays of one file.
pub(super) struct ArrayReader<'a> {
    layout: Layout,
    appended: &'a [u8],
    is_raw: bool,
    /// Where each appended array starts, in order.
    offsets: Vec<usize>,
    values_read: usize,
}

impl<'a> ArrayReader<'a> {
    pub fn new(xml: &Document, appended: &'a [u8]) -> Result<Self, String> {
        let root = xml.root_element();
        let section = root.children().find(|node| node.has_tag_name("AppendedData"));
        let is_raw = section.is_some_and(|section| section.attribute("encoding") == Some("raw"));
        let mut offsets: Vec<_> = xml.descendants().filter_map(offset).collect();
        offsets.sort_unstable();
        Ok(Self { layout: layout(root)?, appended, is_raw, offsets, values_read: 0 })
    }

    /// The numbers of an array that must have `count` of them.
    pub fn read(&mut self, array: Node, count: usize) -> Result<Vec<f64>, String> {
        self.values_read = self.values_read.saturating_add(count);
        check_limit(self.values_read, "numbers", "MAX_VALUES", MAX_VALUES)
            .map_err(|error| at(array, error))?;
        self.numbers(array, count).map_err(|cause| {
            let name = array.attribute("Name").unwrap_or("without a name");
            at(array, format!("the array `{name:.60}` cannot be read: {cause}; {SAVE_AGAIN}"))
        })
    }

    fn numbers(&self, array: Node, count: usize) -> Result<Vec<f64>, String> {
        let scalar = scalar(array).ok_or("its `type` is not a type of number")?;
        let text =
            || -> String { array.children().filter(Node::is_text).filter_map(|node| node.text()).collect() };
        let stored = match array.attribute("format") {
            Some("ascii") | None => return parse_words(&text(), count),
            Some("binary") => decode_base64(text().as_bytes())?.into(),
            Some("appended") => self.appended_from(offset(array).ok_or("it has no valid `offset`")?)?,
            Some(other) => return Err(format!("its format `{other:.40}` is not ascii, binary or appended")),
        };
        let bytes = self.layout.unpack(&stored, count * scalar.size())?;
        Ok(scalar.values(&bytes, self.layout.big_endian))
    }

    fn appended_from(&self, start: usize) -> Result<Cow<'a, [u8]>, String> {
        let rest =
            self.appended.get(start..).ok_or("its offset is past the end, so the file seems truncated")?;
        if self.is_raw {
            return Ok(rest.into());
        }
        let next = self.offsets.get(self.offsets.partition_point(|&offset| offset <= start));
        let length = match next {
            Some(next) => rest.len().min(next - start),
            None => rest.iter().take_while(|&&byte| byte != b'<').count(),
        };
        Ok(decode_base64(&rest[..length])?.into())
    }
}

fn offset(node: Node) -> Option<usize> {
    node.attribute("offset")?.trim().parse().ok()
}

fn layout(root: Node) -> Result<Layout, String> {
    let unknown =
        |name: &str, value: &str| at(root, format!("the {name} `{value:.40}` is not known; {SAVE_AGAIN}"));
    let big_endian = match root.attribute("byte_order") {
        Some("LittleEndian") | None => false,
        Some("BigEndian") => true,
        Some(other) => return Err(unknown("byte order", other)),
    };
    let header = match root.attribute("header_type") {
        Some("UInt32") | None => Scalar::Unsigned(4),
        Some("UInt64") => Scalar::Unsigned(8),
        Some(other) => return Err(unknown("header type", other)),
    };
    let compressor = match root.attribute("compressor") {
        Some("") | None => None,
        Some("vtkZLibDataCompressor") => Some(Compressor::Zlib),
        Some("vtkLZ4DataCompressor") => Some(Compressor::Lz4),
        Some("vtkLZMADataCompressor") => Some(Compressor::Lzma),
        Some(other) => return Err(unknown("compressor", other)),
    };
    Ok(Layout { big_endian, header, compressor })
}

fn parse_words(text: &str, count: usize) -> Result<Vec<f64>, String> {
    let parse = |word: &str| word.parse().map_err(|_| format!("`{word:.40}` is not a number"));
    let values: Vec<f64> = text.split_whitespace().map(parse).collect::<Result<_, _>>()?;
    if values.len() != count {
        return Err(format!("it has {} numbers where {count} are needed", values.len()));
    }
    Ok(values)
}
