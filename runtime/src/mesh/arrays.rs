//! What a mesh knows of each cell: named arrays of numbers, and the cell of the file that it came from.

use super::{Mesh, MeshBuilder};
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

    /// Whether it is known to be in SI, as the properties of a deck are. Other files say nothing of units.
    pub fn is_in_si(&self) -> bool {
        self.is_in_si
    }

    /// Its name.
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

    fn source(&self, cell: usize) -> Option<usize> {
        match &self.sources {
            Some(sources) => sources.cells[cell].map(|source| source as usize),
            None => Some(cell),
        }
    }

    fn source_count(&self, cell_count: usize) -> usize {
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

impl MeshBuilder {
    /// Attaches `components` numbers to each cell in turn, in place of any array of this name.
    pub fn cell_array(mut self, name: &str, components: usize, values: Vec<f64>) -> Self {
        self.cell_data.arrays.retain(|array| array.name != name);
        self.cell_data.arrays.push(CellArray::new(name, components, values));
        self
    }
}

impl Mesh {
    /// The arrays of cell data, from the mesh's file or from [`MeshBuilder::cell_array`].
    pub fn cell_arrays(&self) -> &[CellArray] {
        &self.0.cell_data.arrays
    }

    /// The array with exactly this name.
    pub fn cell_array(&self, name: &str) -> Option<&CellArray> {
        self.cell_arrays().iter().find(|array| array.name == name)
    }

    /// The row of this cell in a table with one row for each cell of the file, or of the builder. The simplices
    /// that were cut from one cell share its row, and a cell of a burden has none.
    ///
    /// Only a file's cells of the highest dimension count. In an Eclipse deck inactive cells count too.
    pub fn source_cell(&self, cell: usize) -> Option<usize> {
        assert!(cell < self.cell_count(), "there is no cell {cell} in a {self:?}");
        self.0.cell_data.source(cell)
    }

    /// The number of rows of such a table.
    pub fn source_cell_count(&self) -> usize {
        self.0.cell_data.source_count(self.cell_count())
    }
}
