//! Material values, which may differ from cell to cell: formulas, arrays of the mesh, columns of files and random fields.

use poroform::Mesh;
use rayon::prelude::*;

use super::cell_name::describe_cell;
use super::files::TableFile;
use super::value::Data;
use super::{Item, MeshArray, Result, Scope, refuse_bare_numbers};
use crate::keys::Range;
use crate::values::random::{Distribution, GaussianField};
use crate::values::units::Measure;

/// The index of the first value that is out of range, and what is wrong with it.
fn first_objection(range: Range, values: &[f64]) -> Option<(usize, String)> {
    values.iter().enumerate().find_map(|(index, &value)| Some((index, range.objection(value)?)))
}

/// Evaluates material values on the cells of one mesh.
pub(crate) struct CellReader {
    mesh: Mesh,
    scope: Scope,
}

impl CellReader {
    pub fn new(mesh: &Mesh, scope: Scope) -> Self {
        Self { mesh: mesh.clone(), scope }
    }

    fn describe(&self, cell: usize) -> String {
        describe_cell(&self.mesh, cell)
    }

    /// Whether `item` is in a form that only [`Self::read`] takes.
    pub fn is_per_cell(item: &Item) -> bool {
        matches!(item.value.data, Data::PerCell(_)) || (item.is_table() && !item.is_schedule())
    }

    /// The values of `item` in `cells`, each of which must be within `range`.
    pub fn read(&self, item: &Item, measure: Measure, range: Range, cells: &[usize]) -> Result<Vec<f64>> {
        if let Some(array) = MeshArray::of(item, &self.mesh)? {
            return self.checked(item, range, cells, array.values(measure, cells)?);
        }
        let mut rows = None;
        let mut varies = true;
        let mut remedy = "check its sign and its unit";
        let values: Vec<f64> = match &item.value.data {
            Data::PerCell(all) => {
                self.rows_of(item, "the list", all.len(), cells)?.into_iter().map(|row| all[row]).collect()
            }
            Data::Table(_) if item.get("random").or(item.get("mean")).is_some() => {
                remedy = "bound the random field with `min` and `max`";
                self.random(item, measure, cells)?
            }
            Data::Table(_) if item.is_schedule() => {
                return Err(item.error(
                    "this value cannot vary in time",
                    "give a number, a formula in position, a column of a file or a random field",
                ));
            }
            Data::Table(_) => {
                let (all, file, lines) = self.column(item, measure)?;
                let own = self.rows_of(item, &file.shown, all.len(), cells)?;
                rows = Some((file, Vec::from_iter(own.iter().map(|&row| lines[row]))));
                own.into_iter().map(|row| all[row]).collect()
            }
            _ => {
                let scalar = item.scalar(measure, self.scope)?;
                varies = scalar.varies_in_space();
                let at = |cell| scalar.at(if varies { self.mesh.centroid(cell) } else { [0.0; 3] }, 0.0);
                cells.par_iter().with_min_len(1024).map(|&cell| at(cell)).collect()
            }
        };
        let Some((index, cause)) = first_objection(range, &values) else { return Ok(values) };
        let cause = if varies { format!("in {}, {cause}", self.describe(cells[index])) } else { cause };
        let error = item.error(cause, remedy);
        Err(match rows {
            Some((file, lines)) => error.note(&file.line(lines[index]), "the value is on this row"),
            None => error,
        })
    }

    /// For each cell, whether `item` is meant to have a value there.
    pub fn coverage(&self, item: &Item, measure: Measure) -> Result<Vec<bool>> {
        let has_all = match &item.value.data {
            Data::PerCell(all) => all.len() == self.mesh.cell_count(),
            _ if item.get("array").is_some() => false,
            _ if item.get("file").is_some() => self.column(item, measure)?.0.len() == self.mesh.cell_count(),
            _ => true,
        };
        Ok((0..self.mesh.cell_count()).map(|cell| has_all || self.mesh.source_cell(cell).is_some()).collect())
    }

    /// The values that an array of the mesh has in some cells, if all are within `range`.
    pub fn checked(&self, item: &Item, range: Range, cells: &[usize], values: Vec<f64>) -> Result<Vec<f64>> {
        let Some((index, cause)) = first_objection(range, &values) else { return Ok(values) };
        let cause = format!("in {}, {cause}", self.describe(cells[index]));
        let remedy = match values[index] > 0.0 {
            true => "check the array's `unit`; a deck has its porosity as a fraction",
            false => "raise low values with `min`, or keep this entry to a `region`",
        };
        Err(item.error(cause, remedy))
    }

    /// The row of each of some cells, in a table that has one for each cell of the file or of the mesh.
    fn rows_of(&self, item: &Item, what: &str, count: usize, cells: &[usize]) -> Result<Vec<usize>> {
        let expected = self.mesh.source_cell_count();
        if count != expected && count == self.mesh.cell_count() {
            return Ok(cells.into());
        } else if count != expected {
            let remedy =
                "give one for every cell of the whole mesh, in the order of the mesh file, and no totals";
            return Err(
                item.error(format!("{what} has {count} values, but the mesh has {expected} cells"), remedy)
            );
        }
        let no_row = |cell: usize| {
            let cause = format!("{what} has no value for {}, which is in the burden", self.describe(cell));
            item.error(cause, "keep this entry to `region = \"reservoir\"`")
        };
        cells.iter().map(|&cell| self.mesh.source_cell(cell).ok_or_else(|| no_row(cell))).collect()
    }

    /// A column in SI, with its file and the line of each value.
    fn column(&self, item: &Item, measure: Measure) -> Result<(Vec<f64>, TableFile, Vec<usize>)> {
        item.allow_only(&["file", "column", "unit", "decimal", "array"])?;
        let file = item.require("file", "\"fields.csv\"")?;
        let name = item.require("column", "\"porosity\"")?;
        let file = TableFile::open(&file)?;
        let table = file.table(&[&name.text()?], &name)?;
        let mut column = file.column(&table, 0, &name, item)?;
        file.convert(&mut column, &name, item, "unit", measure)?;
        Ok((column.values, file.clone(), table.lines().to_vec()))
    }

    fn random(&self, item: &Item, measure: Measure, cells: &[usize]) -> Result<Vec<f64>> {
        item.allow_only(&["random", "mean", "variance", "min", "max", "seed", "correlation_length"])?;
        let parameters = ["mean", "variance", "min", "max"].into_iter().filter_map(|key| item.get(key));
        refuse_bare_numbers(&Vec::from_iter(parameters), measure)?;
        let logarithmic =
            item.require("random", "\"normal\"")?.choice(&[("normal", false), ("lognormal", true)])?;
        let mean = item.require("mean", "0.2")?.number(measure, Range::ANY)?;
        let variance = item.require("variance", "0.01")?.number(measure.squared(), Range::NOT_NEGATIVE)?;
        let bound = |key| item.optional(key, |bound| bound.number(measure, Range::ANY));
        let bounds = [bound("min")?.unwrap_or(f64::NEG_INFINITY), bound("max")?.unwrap_or(f64::INFINITY)];
        let distribution =
            Distribution::new(logarithmic, mean, variance, bounds).map_err(|f| item.origin().blame(f))?;

        let seed = item.optional("seed", |seed| seed.count(0))?.unwrap_or_else(|| {
            item.notify(format!("{} has no seed, so it takes 0; fields of one seed rise together", item.key));
            0
        });
        let mut lengths = Vec::new();
        if let Some(given) = item.get("correlation_length") {
            let dim = self.scope.dim;
            for axis in if given.is_list() { given.components(dim)? } else { vec![given; dim] } {
                // Shorter lengths look alike, and would only lose the phases of the waves to round-off.
                lengths.push(axis.number(Measure::LENGTH, Range::POSITIVE)?.max(1e-10 * self.scope.extent));
            }
        }
        let field = GaussianField::new(seed, &lengths);
        let value = |&cell: &usize| distribution.value(field.at(cell, self.mesh.centroid(cell)));
        Ok(cells.par_iter().with_min_len(256).map(value).collect())
    }
}
