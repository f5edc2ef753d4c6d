//! What a deck has said so far, and the keywords that add to it.

use std::collections::{BTreeMap, HashMap};

use super::keywords::{FOOT, METRIC, Meaning, Operation, RADIAL, Role, Section, Units, meaning, role};
use super::scanner::{Record, Scanner};
use super::window::Window;
use crate::Result;
use crate::io::unstructured::{MAX_VALUES, check_limit};

/// The most cells in a deck, active or not. A few repeat counts can fill that many.
const MAX_GRID_CELLS: usize = 20_000_000;

/// The sides of the cells in a box that lie on a fault.
pub(super) struct FaultFaces {
    pub window: Window,
    pub axis: usize,
    /// Whether they look towards the next index.
    pub is_forward: bool,
}

/// Everything is still in the deck's own units.
pub(super) struct Deck {
    pub section: Section,
    pub has_runspec: bool,
    pub units: Option<Units>,
    /// The grid's unit of length in metres, if GRIDUNIT gives one.
    pub grid_unit: Option<f64>,
    /// The present box, once the grid has a size.
    pub window: Option<Window>,
    /// One value for each cell, which is NaN if none was given.
    pub arrays: BTreeMap<String, Vec<f64>>,
    pub geometry: HashMap<String, Vec<f64>>,
    pub faults: BTreeMap<String, Vec<FaultFaces>>,
    /// The keywords that are not honoured, each with its first place.
    pub passed_over: BTreeMap<String, String>,
    pub notices: Vec<String>,
    pub included_files: Vec<std::path::PathBuf>,
    values_stored: usize,
}

impl Deck {
    pub fn new() -> Self {
        Self {
            section: Section::Grid,
            has_runspec: false,
            units: None,
            grid_unit: None,
            window: None,
            arrays: BTreeMap::new(),
            geometry: HashMap::new(),
            faults: BTreeMap::new(),
            passed_over: BTreeMap::new(),
            notices: Vec::new(),
            included_files: Vec::new(),
            values_stored: 0,
        }
    }

    pub fn enter(&mut self, section: Section) {
        self.section = section;
        self.has_runspec |= section == Section::Runspec;
        self.end_box();
    }

    pub fn end_box(&mut self) {
        self.window = self.window.map(|window| Window::whole(window.grid));
    }

    /// Notes a keyword that is not honoured, in a section where it could change the mesh or its arrays.
    pub fn pass_over(&mut self, keyword: &str, place: String) {
        if matches!(self.section, Section::Grid | Section::Later) {
            self.passed_over.entry(keyword.into()).or_insert(place);
        }
    }

    fn window(&self, scanner: &Scanner, keyword: &str) -> Result<Window> {
        self.window.ok_or_else(|| {
            scanner.error(format!(
                "{keyword} comes before DIMENS or SPECGRID, so the size of the grid is not known; give the file \
                 that holds the grid, or the deck that includes this one"
            ))
        })
    }

    /// Counts numbers that are about to be stored against the limit.
    fn spend(&mut self, count: usize, scanner: &Scanner) -> Result<()> {
        self.values_stored += count;
        check_limit(self.values_stored, "numbers", "MAX_VALUES", MAX_VALUES)
            .map_err(|error| scanner.error(error))
    }

    pub fn read_dimensions(&mut self, scanner: &mut Scanner, keyword: &str) -> Result<()> {
        let record = scanner.record(keyword)?;
        let grid = [record.positive(0)?, record.positive(1)?, record.positive(2)?];
        let count = grid.into_iter().fold(1, usize::saturating_mul);
        check_limit(count, "cells", "MAX_GRID_CELLS", MAX_GRID_CELLS).map_err(|error| record.error(error))?;
        if record.get(3).is_some() && record.positive(3)? > 1 {
            return Err(record.error("the grid has several reservoirs; export each as a grid of its own"));
        }
        if record.get(4).is_some_and(|kind| kind.starts_with(['T', 't'])) {
            return Err(record.error(format!("the deck has {RADIAL}")));
        }
        let earlier = self.window.get_or_insert(Window::whole(grid)).grid;
        if earlier != grid {
            return Err(
                record.error(format!("{keyword} gives {grid:?} cells, but the grid already has {earlier:?}"))
            );
        }
        Ok(())
    }

    /// A file may state its units, which must be those of the deck that includes it.
    pub fn read_file_unit(&mut self, scanner: &mut Scanner) -> Result<()> {
        let record = scanner.record("FILEUNIT")?;
        let name = record.text(0, "a system of units")?.to_uppercase();
        let of_deck = self.units.or(self.has_runspec.then_some(METRIC));
        match meaning(&name) {
            Meaning::Units(units) if of_deck.is_none_or(|of_deck| of_deck == units) => {
                self.units = Some(units)
            }
            _ => {
                return Err(record.error(format!("FILEUNIT is `{name:.40}`, which are not the deck's units")));
            }
        }
        Ok(())
    }

    pub fn read_grid_unit(&mut self, scanner: &mut Scanner) -> Result<()> {
        let record = scanner.record("GRIDUNIT")?;
        self.grid_unit = Some(match record.get(0).unwrap_or("METRES").to_uppercase().as_str() {
            "METRES" | "METERS" => 1.0,
            "FEET" => FOOT,
            "CM" => 0.01,
            other => return Err(record.error(format!("the unit `{other:.40}` is not METRES, FEET or CM"))),
        });
        Ok(())
    }

    pub fn read_box(&mut self, scanner: &mut Scanner) -> Result<()> {
        let whole = Window::whole(self.window(scanner, "BOX")?.grid);
        self.window = Some(whole.changed_by(&scanner.record("BOX")?, 0)?);
        Ok(())
    }

    pub fn read_geometry(&mut self, scanner: &mut Scanner, keyword: &str) -> Result<()> {
        let [nx, ny, nz] = self.window(scanner, keyword)?.grid;
        let pillars = (nx + 1) * (ny + 1);
        let count = match keyword {
            "COORD" => 6 * pillars,
            "ZCORN" => 8 * nx * ny * nz,
            "DXV" => nx,
            "DYV" => ny,
            "DZV" => nz,
            _ => pillars,
        };
        self.spend(count, scanner)?;
        let values = scanner.numbers(keyword, count)?;
        let given = values.iter().filter(|value| !value.is_nan()).count();
        if given != count {
            return Err(scanner.error(format!("{keyword} has {given} values, but the grid needs {count}")));
        }
        self.geometry.insert(keyword.into(), values);
        Ok(())
    }

    pub fn read_array(&mut self, scanner: &mut Scanner, name: &str) -> Result<()> {
        let window = self.window(scanner, name)?;
        let place = scanner.place();
        let values = scanner.numbers(name, window.len())?;
        // The sizes of lower layers follow from the upper ones.
        let is_upper_layers = role(name) == Role::Extent && values.len().is_multiple_of(window.layer_len());
        if values.len() < window.len() && !is_upper_layers {
            let found = values.len();
            return Err(scanner.error(format!("{name} has {found} values, but needs {}", window.len())));
        }
        match role(name) {
            Role::Multiplier if values.iter().all(|&value| value == 1.0 || value.is_nan()) => {}
            Role::Multiplier | Role::Derived => self.pass_over(name, place),
            _ => self.assign(scanner, name, window, &values)?,
        }
        Ok(())
    }

    /// Reads a keyword of the user's own as an array, if it has a number for each cell of the box.
    pub fn try_array(&mut self, scanner: &mut Scanner, name: &str) -> Result<bool> {
        let Some(window) = self.window else { return Ok(false) };
        let mut ahead = scanner.clone();
        let Some(values) =
            ahead.numbers(name, window.len()).ok().filter(|values| values.len() == window.len())
        else {
            return Ok(false);
        };
        *scanner = ahead;
        self.assign(scanner, name, window, &values)?;
        Ok(true)
    }

    fn array(&mut self, scanner: &Scanner, name: &str, window: Window) -> Result<&mut Vec<f64>> {
        let count = Window::whole(window.grid).len();
        if !self.arrays.contains_key(name) {
            self.spend(count, scanner)?;
        }
        Ok(self.arrays.entry(name.into()).or_insert_with(|| vec![role(name).default_value(); count]))
    }

    fn assign(&mut self, scanner: &Scanner, name: &str, window: Window, values: &[f64]) -> Result<()> {
        let array = self.array(scanner, name, window)?;
        window
            .cells()
            .zip(values)
            .filter(|(_, value)| !value.is_nan())
            .for_each(|(cell, &value)| array[cell] = value);
        Ok(())
    }

    /// A record that gives no box takes that of the record before it.
    pub fn read_operations(
        &mut self,
        scanner: &mut Scanner,
        keyword: &str,
        operation: Operation,
    ) -> Result<()> {
        let mut window = self.window(scanner, keyword)?;
        while let Some(record) = scanner.next_record(keyword)? {
            if record.len() > 8 {
                return Err(
                    record.error(format!("a record of {keyword} has more than 8 items; is a `/` missing?"))
                );
            }
            window = self.operation_window(window, &record)?;
            let target = record.text(usize::from(operation == Operation::Copy), "an array")?.to_uppercase();
            if matches!(role(&target), Role::Multiplier | Role::Derived) {
                self.pass_over(&target, record.place);
            } else if role(&target) != Role::Other || self.takes_own_arrays(&target) {
                self.operate(scanner, &record, operation, &target, window)?;
            }
        }
        Ok(())
    }

    /// Whether a name that is not known is taken for an array here.
    pub fn takes_own_arrays(&self, name: &str) -> bool {
        self.section == Section::Grid || (self.section == Section::Later && name.starts_with("FIP"))
    }

    fn operation_window(&mut self, before: Window, record: &Record) -> Result<Window> {
        let window = before.changed_by(record, 2)?;
        let gives_limits = (2..8).any(|index| record.get(index).is_some());
        if gives_limits && Window::whole(before.grid).changed_by(record, 2)? != window {
            self.notices.push(format!(
                "the box at {} gives only some limits, and takes the others from the box before it; OPM Flow \
                 would take them from the whole grid",
                record.place
            ));
        }
        Ok(window)
    }

    fn operate(
        &mut self,
        scanner: &Scanner,
        record: &Record,
        operation: Operation,
        target: &str,
        window: Window,
    ) -> Result<()> {
        let source = record.text(0, "an array")?.to_uppercase();
        let is_defined = self.arrays.contains_key(&source) || !role(&source).default_value().is_nan();
        if operation != Operation::Equals && !is_defined {
            // Outside the grid the source may be one of the arrays that are not read.
            if role(target) == Role::Other || self.section != Section::Grid {
                self.pass_over(target, record.place.clone());
                return Ok(());
            }
            return Err(record.error(format!("{source:.40} is used here, but has no values yet")));
        }
        let change: fn(f64, f64) -> f64 = match operation {
            Operation::Copy => {
                let source = self.array(scanner, &source, window)?;
                let values: Vec<_> = window.cells().map(|cell| source[cell]).collect();
                return self.assign(scanner, target, window, &values);
            }
            Operation::Equals => |_, given| given,
            Operation::Add => |old, given| old + given,
            Operation::Multiply => |old, given| old * given,
            Operation::AtLeast => |old, given| old.clamp(given, f64::INFINITY),
            Operation::AtMost => |old, given| old.clamp(f64::NEG_INFINITY, given),
        };
        let given = record.number(1)?;
        let array = self.array(scanner, target, window)?;
        window.cells().for_each(|cell| array[cell] = change(array[cell], given));
        Ok(())
    }

    pub fn read_faults(&mut self, scanner: &mut Scanner) -> Result<()> {
        let whole = Window::whole(self.window(scanner, "FAULTS")?.grid);
        while let Some(record) = scanner.next_record("FAULTS")? {
            let name = record.text(0, "the fault's name")?;
            let window = whole.changed_by(&record, 1)?;
            let face = record.text(7, "a face")?.to_uppercase();
            let axis = match face.trim_end_matches(['+', '-']) {
                "X" | "I" => 0,
                "Y" | "J" => 1,
                "Z" | "K" => 2,
                _ => {
                    return Err(
                        record.error(format!("the face `{face:.40}` is not one of X, Y, Z, X-, Y- and Z-"))
                    );
                }
            };
            self.spend(4 * window.len(), scanner)?;
            let faces = FaultFaces { window, axis, is_forward: !face.ends_with('-') };
            self.faults.entry(name.into()).or_default().push(faces);
        }
        Ok(())
    }
}
