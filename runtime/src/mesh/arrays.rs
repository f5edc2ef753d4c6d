//! What a mesh knows of each cell: named arrays of numbers, and the cell of the file that it came from.

use crate::{Error, Result};

/// Named numbers for each cell of a mesh, such as the porosity in its file.
#[derive(Clone, Debug)]
pub struct CellArray {
    name: String,
    components: usize,
    pub(crate) values: Vec<f64>,
    pub(crate) is_in_si: bool,
}

impl CellArray {
    pub(crate) fn new(name: &str, components: usize, values: Vec<f64>) -> Self {
        Self { name: name.into(), components, values, is_in_si: false }
    }

    /// Whether the array is known to be in SI, as the properties of a deck are. Other files say nothing of units.
    pub fn is_in_si(&self) -> bool {
        self.is_in_si
    }

    /// The array's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many numbers each cell has.
    pub fn components(&self) -> usize {
        self.components
    }

    /// The numbers of each cell in turn. They are NaN where a cell has none, as in a burden.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The array for cells that each take the numbers of a parent, if they have one.
    pub(crate) fn inherited(&self, parents: &[Option<usize>]) -> Self {
        let width = self.components;
        let mut values = vec![f64::NAN; parents.len() * width];
        for (row, parent) in values.chunks_exact_mut(width).zip(parents) {
            if let Some(parent) = parent {
                row.copy_from_slice(&self.values[parent * width..][..width]);
            }
        }
        Self { is_in_si: self.is_in_si, ..Self::new(&self.name, width, values) }
    }
}

/// The file's cell for each cell of a mesh.
#[derive(Clone)]
struct Sources {
    cells: Vec<Option<u32>>,
    count: usize,
}

/// All that follows a cell when a mesh is cut, wrapped or distributed.
#[derive(Clone, Default)]
pub(crate) struct CellData {
    pub arrays: Vec<CellArray>,
    /// Absent while every cell is its own source.
    sources: Option<Sources>,
}

impl CellData {
    /// The data of new cells, each with a parent among the `cell_count` present ones or with none.
    pub fn inherited(&self, cell_count: usize, parents: &[Option<usize>]) -> Self {
        let arrays = self.arrays.iter().map(|array| array.inherited(parents)).collect();
        let cells = parents.iter().map(|&parent| Some(self.source(parent?)? as u32)).collect();
        let count = self.source_count(cell_count);
        Self { arrays, sources: Some(Sources { cells, count }) }
    }

    pub(super) fn source(&self, cell: usize) -> Option<usize> {
        match &self.sources {
            Some(sources) => sources.cells[cell].map(|source| source as usize),
            None => Some(cell),
        }
    }

    pub(super) fn source_count(&self, cell_count: usize) -> usize {
        self.sources.as_ref().map_or(cell_count, |sources| sources.count)
    }

    pub(super) fn check(&self, cell_count: usize) -> Result<()> {
        for CellArray { name, components, values, .. } in &self.arrays {
            if *components == 0 || cell_count.checked_mul(*components) != Some(values.len()) {
                return Err(Error::invalid(format!(
                    "the cell array `{name}` has {} values, but needs {components} for each of {cell_count} cells",
                    values.len()
                )));
            }
        }
        Ok(())
    }
}
