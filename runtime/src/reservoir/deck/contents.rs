//! What a deck has said so far, and the keywords that add to it.

use std::collections::{BTreeMap, HashMap};

use super::keywords::{FOOT, METRIC, Meaning, RADIAL, Role, Section, Units, meaning, role};
use super::record::COMMAS;
use super::scanner::{Numbers, Scanner};
use super::window::Window;
use crate::Result;
use crate::files::limits::{MAX_VALUES, check_limit};

/// The most cells in a deck, active or not. A few repeat counts can fill that many.
const MAX_GRID_CELLS: usize = 20_000_000;

const BELOW: &str = "; they start on the line below it";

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
    /// The array whose regions an operation means if it names none.
    pub default_regions: &'static str,
    /// The widest gap between two layers that flow crosses.
    pub widest_crossed_gap: f64,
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
            default_regions: "FLUXNUM",
            widest_crossed_gap: 0.0,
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

    pub fn window(&self, scanner: &Scanner, keyword: &str) -> Result<Window> {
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

    /// MULTNUM becomes the default once GRIDOPTS makes room for its regions.
    pub fn read_grid_options(&mut self, scanner: &mut Scanner) -> Result<()> {
        let record = scanner.record("GRIDOPTS")?;
        let has_regions = record.get(1).is_some() && record.whole(1)? > 0;
        self.default_regions = if has_regions { "MULTNUM" } else { "FLUXNUM" };
        Ok(())
    }

    /// Only what PINCH says of empty gaps is read. Flow crosses any, unless NOGAP or a width limits that.
    pub fn read_pinch(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.pass_over("PINCH", scanner.place());
        let record = scanner.record("PINCH")?;
        let is_limited = record.get(1).is_some_and(|option| option.eq_ignore_ascii_case("NOGAP"));
        self.widest_crossed_gap =
            if is_limited { record.number_or(0, 1e-3)? } else { record.number_or(2, f64::INFINITY)? };
        Ok(())
    }

    pub fn read_box(&mut self, scanner: &mut Scanner) -> Result<()> {
        let before = self.window(scanner, "BOX")?;
        self.window = Some(before.next(&scanner.record("BOX")?, 0)?);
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
        let values = scanner.numbers(keyword, count)?.values;
        let given = values.iter().filter(|value| !value.is_nan()).count();
        if given != count {
            return Err(
                scanner.error(format!("{keyword} has {given} values, but the grid needs {count}{BELOW}"))
            );
        }
        self.geometry.insert(keyword.into(), values);
        Ok(())
    }

    pub fn read_array(&mut self, scanner: &mut Scanner, name: &str) -> Result<()> {
        let window = self.window(scanner, name)?;
        let place = scanner.place();
        let role = role(name);
        let Numbers { mut values, doubtful_commas } = scanner.numbers(name, window.len())?;
        let found = values.len();
        // The sizes of lower layers follow from the upper ones.
        let may_be_upper_layers =
            |count: usize| role == Role::Extent && count > 0 && count.is_multiple_of(window.layer_len());
        if doubtful_commas > 0 && may_be_upper_layers(found.saturating_sub(doubtful_commas)) {
            return Err(scanner.error(format!("{name} seems to have decimal commas; {COMMAS}")));
        }
        if found < window.len() && !may_be_upper_layers(found) {
            return Err(
                scanner.error(format!("{name} has {found} values, but needs {}{BELOW}", window.len()))
            );
        }
        if name != "TOPS" {
            (found..window.len()).for_each(|cell| values.push(values[cell - window.layer_len()]));
        }
        self.assign(scanner, name, window, &values)?;
        if role.is_filled_from_above() {
            self.fill_from_top_layer(name, window, &values);
        }
        let is_neutral = |&value: &f64| value.is_nan() || (role == Role::Multiplier && value == 1.0);
        if matches!(role, Role::Multiplier | Role::Derived) && !values.iter().all(is_neutral) {
            self.pass_over(name, place);
        }
        Ok(())
    }

    /// Gives the `values` that were just read for the top layer to the cells below it that have none.
    fn fill_from_top_layer(&mut self, name: &str, window: Window, values: &[f64]) {
        let [nx, ny, _] = window.grid;
        let Some(array) = self.arrays.get_mut(name) else { return };
        let mut count = 0;
        let in_top_layer = window.cells().zip(values).take_while(|&(cell, _)| cell < nx * ny);
        for (top, &value) in in_top_layer.filter(|(_, value)| !value.is_nan()) {
            for below in array[top..].iter_mut().step_by(nx * ny).filter(|below| below.is_nan()) {
                *below = value;
                count += 1;
            }
        }
        // After a box, other boxes mostly give the lower layers.
        if count > 0 && window == Window::whole(window.grid) {
            self.notices
                .push(format!("{name} is not given in {count} cells, which take it from the top layer"));
        }
    }

    /// Reads a keyword of the user's own as an array, if it has a number for each cell of the box.
    pub fn try_array(&mut self, scanner: &mut Scanner, name: &str) -> Result<bool> {
        let Some(window) = self.window else { return Ok(false) };
        let mut ahead = scanner.clone();
        let Some(values) = ahead
            .numbers(name, window.len())
            .ok()
            .map(|numbers| numbers.values)
            .filter(|values| values.len() == window.len())
        else {
            return Ok(false);
        };
        *scanner = ahead;
        self.assign(scanner, name, window, &values)?;
        Ok(true)
    }

    /// An array, which starts with its default if it is new.
    pub fn array(&mut self, scanner: &Scanner, name: &str, window: Window) -> Result<&mut Vec<f64>> {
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
