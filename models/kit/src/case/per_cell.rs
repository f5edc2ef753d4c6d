//! Material values, which may differ from cell to cell: formulas, columns of files and random fields.

use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;

use poroform::Mesh;
use rayon::prelude::*;

use super::table_file::TableFile;
use super::value::Data;
use super::{Item, Result, Scope};
use crate::keys::Range;
use crate::values::random::{Distribution, GaussianField};
use crate::values::units::Measure;
use crate::values::words::point;

/// Names a cell for a message. Cells count from 1, like the rows of a table.
pub(crate) fn describe_cell(mesh: &Mesh, cell: usize) -> String {
    format!("cell {} at {}", mesh.whole_cell(cell) + 1, point(&mesh.centroid(cell)[..mesh.dim()]))
}

/// Evaluates material values on the cells of one mesh, reading each file once.
pub(crate) struct CellReader {
    mesh: Mesh,
    scope: Scope,
    files: HashMap<PathBuf, TableFile>,
}

impl CellReader {
    pub fn new(mesh: &Mesh, scope: Scope) -> Self {
        Self { mesh: mesh.clone(), scope, files: HashMap::new() }
    }

    fn describe(&self, cell: usize) -> String {
        describe_cell(&self.mesh, cell)
    }

    /// Whether `item` is in a form that only [`Self::read`] takes.
    pub fn is_per_cell(item: &Item) -> bool {
        matches!(item.value.data, Data::PerCell(_)) || (item.is_table() && !item.is_schedule())
    }

    /// The values of `item` in `cells`, each of which must be within `range`.
    pub fn read(&mut self, item: &Item, measure: Measure, range: Range, cells: &[usize]) -> Result<Vec<f64>> {
        let pick = |all: &[f64]| cells.iter().map(|&cell| all[cell]).collect();
        let mut rows = None;
        let mut varies = true;
        let mut remedy = "check its sign and its unit";
        let values: Vec<f64> = match &item.value.data {
            Data::PerCell(all) => {
                self.check_count(item, "the list", all.len())?;
                pick(all)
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
                rows = Some((file, lines));
                pick(&all)
            }
            _ => {
                let scalar = item.scalar(measure, self.scope)?;
                varies = scalar.varies_in_space();
                let at = |cell| scalar.at(if varies { self.mesh.centroid(cell) } else { [0.0; 3] }, 0.0);
                cells.par_iter().with_min_len(1024).map(|&cell| at(cell)).collect()
            }
        };
        let objection =
            cells.iter().zip(&values).find_map(|(&cell, &value)| Some((cell, range.objection(value)?)));
        let Some((cell, cause)) = objection else { return Ok(values) };
        let error =
            item.error(if varies { format!("in {}, {cause}", self.describe(cell)) } else { cause }, remedy);
        Err(match rows {
            Some((file, lines)) => error.note(&file.line(lines[cell]), "the value is on this row"),
            None => error,
        })
    }

    fn check_count(&self, item: &Item, what: &str, count: usize) -> Result<()> {
        let cells = self.mesh.cell_count();
        if count != cells {
            let remedy =
                "give one for every cell of the whole mesh, in the order of the mesh file, and no totals";
            return Err(
                item.error(format!("{what} has {count} values, but the mesh has {cells} cells"), remedy)
            );
        }
        Ok(())
    }

    /// A column in SI, with its file and the line of each value.
    fn column(&mut self, item: &Item, measure: Measure) -> Result<(Vec<f64>, TableFile, Vec<usize>)> {
        item.allow_only(&["file", "column", "unit"])?;
        let file = item.require("file", "\"fields.csv\"")?;
        let name = item.require("column", "\"porosity\"")?;
        let table = match self.files.entry(file.file()?) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(TableFile::open(&file)?).clone(),
        };
        let mut column = table.column(&name)?;
        self.check_count(item, &table.shown, column.values.len())?;
        table.convert(&mut column, &name, item, "unit", measure)?;
        Ok((column.values, table, column.lines))
    }

    fn random(&mut self, item: &Item, measure: Measure, cells: &[usize]) -> Result<Vec<f64>> {
        item.allow_only(&["random", "mean", "variance", "min", "max", "seed", "correlation_length"])?;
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
