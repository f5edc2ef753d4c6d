//! Reads the dimensions, attributes and variables of classic netCDF: CDF-1, CDF-2 and CDF-5.

use std::cell::Cell;
use std::collections::HashMap;

use super::SAVE_AGAIN;
use crate::io::decode_text;
use crate::io::scalar::Scalar;
use crate::io::unstructured::{MAX_VALUES, check_limit};

/// What each list of the header starts with.
const DIMENSIONS: usize = 10;
const VARIABLES: usize = 11;
const ATTRIBUTES: usize = 12;

/// A file whose header has been read.
pub(super) struct NetCdf<'a> {
    bytes: &'a [u8],
    /// The number of time steps.
    pub record_count: usize,
    record_size: usize,
    dimensions: HashMap<String, usize>,
    variables: HashMap<String, Variable<'a>>,
    values_read: Cell<usize>,
}

struct Variable<'a> {
    /// Its lengths, without that of the records.
    shape: Vec<usize>,
    is_in_records: bool,
    attributes: HashMap<String, &'a [u8]>,
    scalar: Scalar,
    start: usize,
}

impl Variable<'_> {
    /// Its bytes, in one record if it has records.
    fn size(&self) -> usize {
        self.shape.iter().fold(self.scalar.size(), |size, &length| size.saturating_mul(length))
    }
}

impl<'a> NetCdf<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let [b'C', b'D', b'F', version @ (1 | 2 | 5), ..] = *bytes else {
            return Err(format!("the file does not start as netCDF does, so it is not Exodus; {SAVE_AGAIN}"));
        };
        let mut header = Header { bytes, at: 4, version };
        let record_count = header.count()?;
        let dimensions = header.list(DIMENSIONS, |header| Ok((header.name()?, header.count()?)))?;
        header.attributes()?;
        let variables =
            header.list(VARIABLES, |header| Ok((header.name()?, header.variable(&dimensions)?)))?;
        let sizes: Vec<_> =
            variables.iter().filter(|(_, v)| v.is_in_records).map(|(_, v)| v.size()).collect();
        let record_size = match sizes[..] {
            [only] => only,
            _ => sizes.into_iter().map(padded).fold(0, usize::saturating_add),
        };
        Ok(Self {
            bytes,
            record_count,
            record_size,
            dimensions: dimensions.into_iter().collect(),
            variables: variables.into_iter().collect(),
            values_read: Cell::new(0),
        })
    }

    /// The length of a dimension. Exodus leaves out those that would be zero.
    pub fn dimension(&self, name: &str) -> usize {
        self.dimensions.get(name).copied().unwrap_or(0)
    }

    pub fn has(&self, variable: &str) -> bool {
        self.variables.contains_key(variable)
    }

    /// An attribute of a variable, as text.
    pub fn attribute(&self, variable: &str, name: &str) -> Option<String> {
        Some(text(self.variables.get(variable)?.attributes.get(name)?))
    }

    /// The `count` numbers of a variable, from the last record if it has records.
    pub fn numbers(&self, name: &str, count: usize) -> Result<Vec<f64>, String> {
        let (variable, bytes) = self.data(name)?;
        let found = bytes.len() / variable.scalar.size();
        if found != count {
            return Err(format!(
                "the variable `{name}` has {found} numbers where {count} are needed; {SAVE_AGAIN}"
            ));
        }
        self.spend(count)?;
        Ok(variable.scalar.values(bytes, true))
    }

    /// Counts numbers that are about to be stored against the limit.
    pub fn spend(&self, count: usize) -> Result<(), String> {
        self.values_read.set(self.values_read.get().saturating_add(count));
        check_limit(self.values_read.get(), "numbers", "MAX_VALUES", MAX_VALUES)
    }

    /// The rows of a table of characters, or none if the file lacks it.
    pub fn names(&self, name: &str) -> Result<Vec<String>, String> {
        if !self.has(name) {
            return Ok(Vec::new());
        }
        let (variable, bytes) = self.data(name)?;
        let width = variable.shape.last().copied().unwrap_or(1);
        Ok(bytes.chunks(width.max(1)).map(text).collect())
    }

    fn data(&self, name: &str) -> Result<(&Variable<'a>, &'a [u8]), String> {
        let missing = || format!("the file has no variable `{name}`, which Exodus needs; {SAVE_AGAIN}");
        let variable = self.variables.get(name).ok_or_else(missing)?;
        let record = if variable.is_in_records { self.record_count.saturating_sub(1) } else { 0 };
        let start = variable.start.saturating_add(record.saturating_mul(self.record_size));
        match self.bytes.get(start..start.saturating_add(variable.size())) {
            Some(bytes) => Ok((variable, bytes)),
            None => Err(format!(
                "the variable `{name}` at byte {start} runs past the end, so the file seems truncated; {SAVE_AGAIN}"
            )),
        }
    }
}

fn padded(size: usize) -> usize {
    size.saturating_add(3) & !3
}

/// A string that a zero may end early.
fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    decode_text(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).trim().to_owned()
}

/// A position in the header.
struct Header<'a> {
    bytes: &'a [u8],
    at: usize,
    version: u8,
}

impl<'a> Header<'a> {
    fn fault(&self, cause: &str) -> String {
        format!("byte {}: the netCDF header {cause}; {SAVE_AGAIN}", self.at)
    }

    /// The next bytes. Every item is padded to a multiple of four.
    fn take(&mut self, length: usize) -> Result<&'a [u8], String> {
        let item = self.bytes[self.at..].get(..padded(length).max(length));
        let item = item.ok_or_else(|| self.fault("runs past the end, so the file seems truncated"))?;
        self.at += item.len();
        Ok(&item[..length])
    }

    fn unsigned(&mut self, size: usize) -> Result<usize, String> {
        Ok(Scalar::Unsigned(size).value(self.take(size)?, true) as usize)
    }

    fn count(&mut self) -> Result<usize, String> {
        self.unsigned(if self.version == 5 { 8 } else { 4 })
    }

    fn name(&mut self) -> Result<String, String> {
        let length = self.count()?;
        Ok(text(self.take(length)?))
    }

    fn scalar(&mut self) -> Result<Scalar, String> {
        Ok(match self.unsigned(4)? {
            1 => Scalar::Signed(1),
            2 | 7 => Scalar::Unsigned(1),
            3 => Scalar::Signed(2),
            4 => Scalar::Signed(4),
            5 => Scalar::Real(4),
            6 => Scalar::Real(8),
            8 => Scalar::Unsigned(2),
            9 => Scalar::Unsigned(4),
            10 => Scalar::Signed(8),
            11 => Scalar::Unsigned(8),
            _ => return Err(self.fault("has an unknown type")),
        })
    }

    /// Nothing is reserved for the count: the list grows with what is really there.
    fn list<T>(
        &mut self,
        tag: usize,
        item: impl Fn(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let found = self.unsigned(4)?;
        let count = self.count()?;
        if found != tag && (found, count) != (0, 0) {
            return Err(self.fault("has a list that is damaged"));
        }
        (0..count).map(|_| item(self)).collect()
    }

    fn attributes(&mut self) -> Result<HashMap<String, &'a [u8]>, String> {
        let attribute = |header: &mut Self| {
            let name = header.name()?;
            let size = header.scalar()?.size();
            let count = header.count()?;
            Ok((name, header.take(count.saturating_mul(size))?))
        };
        Ok(self.list(ATTRIBUTES, attribute)?.into_iter().collect())
    }

    fn variable(&mut self, dimensions: &[(String, usize)]) -> Result<Variable<'a>, String> {
        let mut shape = Vec::new();
        for _ in 0..self.count()? {
            let dimension = dimensions.get(self.count()?);
            shape.push(dimension.ok_or_else(|| self.fault("refers to a dimension that it lacks"))?.1);
        }
        // The dimension of the records has the length zero, and comes first.
        let is_in_records = shape.first() == Some(&0);
        if is_in_records {
            shape.remove(0);
        }
        let attributes = self.attributes()?;
        let scalar = self.scalar()?;
        // The size follows from the shape, and overflows here for large variables.
        self.count()?;
        let start = self.unsigned(if self.version == 1 { 4 } else { 8 })?;
        Ok(Variable { shape, is_in_records, attributes, scalar, start })
    }
}
