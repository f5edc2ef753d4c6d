//! The dimensions and variables of a netCDF file as Exodus uses them, read within the limits on size.

use std::cell::Cell;
use std::collections::HashMap;

use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcVariable};

use crate::files::limits::{MAX_VALUES, check_limit};

/// The remedy for a file that the Exodus library cannot have written as it is.
pub(super) const SAVE_AGAIN: &str = "export the mesh again";

/// The most that deflate can shrink data by. netCDF-4 may declare variables of any size without storing them.
const MOST_COMPRESSION: usize = 1032;

const TIME_STEPS: &str = "time_step";

/// A file whose header has been read.
pub(super) struct NetCdf {
    file: NcFile,
    length: usize,
    dimensions: HashMap<String, usize>,
    variables: HashMap<String, NcVariable>,
    values_read: Cell<usize>,
}

impl NetCdf {
    pub fn open(bytes: &[u8]) -> Result<Self, String> {
        let damaged =
            |cause| format!("the file is not netCDF, or is damaged or truncated ({cause}); {SAVE_AGAIN}");
        let file = NcFile::from_bytes(bytes).map_err(damaged)?;
        let root = file.root_group().map_err(damaged)?;
        let dimensions =
            root.dimensions.iter().map(|found| (found.name.clone(), found.size as usize)).collect();
        let variables = root.variables.iter().map(|found| (found.name.clone(), found.clone())).collect();
        Ok(Self { file, length: bytes.len(), dimensions, variables, values_read: Cell::new(0) })
    }

    /// The length of a dimension. Exodus leaves out those that would be zero.
    pub fn dimension(&self, name: &str) -> usize {
        self.dimensions.get(name).copied().unwrap_or(0)
    }

    pub fn step_count(&self) -> usize {
        self.dimension(TIME_STEPS)
    }

    pub fn has(&self, variable: &str) -> bool {
        self.variables.contains_key(variable)
    }

    /// An attribute of a variable, as text.
    pub fn attribute(&self, variable: &str, name: &str) -> Option<String> {
        let value = self.variables.get(variable)?.attribute(name)?.value.as_string()?;
        Some(text(&value))
    }

    /// The `count` numbers of a variable, from the last time step if it has steps.
    pub fn numbers(&self, name: &str, count: usize) -> Result<Vec<f64>, String> {
        let variable = self.variable(name)?;
        let mut shape = variable.shape();
        let mut selection = NcSliceInfo::all(shape.len());
        if variable.dimensions.first().is_some_and(|first| first.name == TIME_STEPS) {
            let steps = shape.remove(0);
            selection.selections[0] = NcSliceInfoElem::Index(steps.saturating_sub(1));
        }
        self.admit(variable, &shape)?;
        let found = shape.iter().product::<u64>() as usize;
        if found != count {
            return Err(format!(
                "the variable `{name}` has {found} numbers where {count} are needed; {SAVE_AGAIN}"
            ));
        }
        let values = self.file.read_variable_slice_as_f64(name, &selection);
        let values = values.map_err(|cause| unreadable(name, cause))?;
        if values.len() != count {
            return Err(unreadable(name, "its data do not fill its dimensions"));
        }
        Ok(values.into_iter().collect())
    }

    /// Counts numbers that are about to be stored against the limit.
    pub fn spend(&self, count: usize) -> Result<(), String> {
        self.values_read.set(self.values_read.get().saturating_add(count));
        check_limit(self.values_read.get(), "numbers", "MAX_VALUES", MAX_VALUES)
    }

    /// The rows of a table of characters, or none if the file lacks it.
    pub fn names(&self, name: &str) -> Result<Vec<String>, String> {
        let Some(variable) = self.variables.get(name) else { return Ok(Vec::new()) };
        self.admit(variable, &variable.shape())?;
        let rows = self.file.read_variable_as_strings(name).map_err(|cause| unreadable(name, cause))?;
        Ok(rows.iter().map(|row| text(row)).collect())
    }

    fn variable(&self, name: &str) -> Result<&NcVariable, String> {
        let missing = || format!("the file has no variable `{name}`, which Exodus needs; {SAVE_AGAIN}");
        self.variables.get(name).ok_or_else(missing)
    }

    /// Checks that a part of a variable with this shape may be stored.
    fn admit(&self, variable: &NcVariable, shape: &[u64]) -> Result<(), String> {
        // Rows without columns take room too.
        let count =
            shape.iter().fold(1, |count: usize, &length| count.saturating_mul(length.max(1) as usize));
        self.spend(count)?;
        let size = variable.dtype.size().map_err(|cause| unreadable(&variable.name, cause))?;
        if count.saturating_mul(size) > self.length.saturating_mul(MOST_COMPRESSION) {
            return Err(unreadable(&variable.name, format!("the file cannot hold its {count} values")));
        }
        Ok(())
    }
}

fn unreadable(variable: &str, cause: impl std::fmt::Display) -> String {
    format!("the variable `{variable}` is damaged or truncated ({cause}); {SAVE_AGAIN}")
}

/// A string that a zero may end early.
fn text(padded: &str) -> String {
    padded.split('\0').next().unwrap_or_default().trim().to_owned()
}
