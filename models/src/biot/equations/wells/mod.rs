//! Wells: what they take from the cells that they pass through, and what they report.
//!
//! Every rank has all of each well, and learns the state of its cells from their owners.

mod bore;
mod control;

use poroform::{CellSet, Communicator, Mesh};

use super::alteration::{CellLaw, CellMeans, Permeability};
use super::cells::{Cells, Cellwise};
use super::present::Interval;
use super::well_index::Perforation;
use crate::problem::{Control, Problem, Well};
use bore::{Bore, Conductance, Inlet, Rock};
use control::{Mode, Setting};
use poroform_kit::Result;

pub struct Wells {
    bores: Vec<Bore>,
    /// Of the inlets of all wells in turn.
    places: Vec<Option<Place>>,
    ranks: Communicator,
    density: f64,
}

/// An inlet's cell in this rank's part of the mesh.
#[derive(Clone, Copy)]
struct Place {
    slot: usize,
    volume: f64,
    is_owned: bool,
    /// The conductance that the present `productivity` holds for it.
    in_matrix: f64,
}

impl Place {
    fn own_slot(place: &Option<Self>) -> Option<usize> {
        place.filter(|place| place.is_owned).map(|place| place.slot)
    }
}

/// The state of the cells of each well.
#[derive(Default)]
pub struct Surroundings(Vec<Vec<Rock>>);

/// A well in a row of the history.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// In kg/s, positive producing.
    pub rate: f64,
    /// At the first point of the path.
    pub pressure: f64,
    /// The pressure that the well may not pass, if the rock's own is beyond that and the well stands still.
    pub stopped_by: Option<f64>,
}

/// What a well takes from the rock, in m³/s: in all, and cell by cell.
pub struct Draw {
    pub rate: f64,
    pub intakes: Vec<Intake>,
}

/// What it takes from one cell.
pub struct Intake {
    /// The cell's slot, if it is this rank's own.
    pub own_slot: Option<usize>,
    pub rate: f64,
    /// Its share of the well's conductance.
    pub share: f64,
}

fn bore(problem: &Problem, well: &Well, perforations: &[Perforation]) -> Bore {
    let density = problem.fluid.density;
    let inlet = |&Perforation { cell, index }: &Perforation| {
        let centroid = problem.centre(cell);
        Inlet {
            cell,
            centroid,
            index: density * index,
            thickening: 1.0,
            hydrostatic: (0..3).map(|i| density * problem.gravity[i] * (centroid[i] - well.path[0][i])).sum(),
            law: problem.alteration.as_ref().map(|alteration| CellLaw::new(problem, alteration, cell)),
        }
    };
    Bore::new(problem, well, perforations.iter().map(inlet).collect())
}

impl Wells {
    /// From the problem on the whole mesh. They are still to be [placed](Self::place).
    pub fn new(problem: &Problem, perforations: &[Vec<Perforation>], ranks: Communicator) -> Self {
        let bores = problem.wells.iter().zip(perforations).map(|(well, cells)| bore(problem, well, cells));
        Self { bores: bores.collect(), places: Vec::new(), ranks, density: problem.fluid.density }
    }

    /// The cell of each inlet in turn, if this rank's part of the mesh has it.
    fn cells_in(&self, part: &Mesh) -> Vec<Option<usize>> {
        let wholes: Vec<_> = (0..part.cell_count()).map(|cell| part.whole_cell(cell)).collect();
        let inlets = self.bores.iter().flat_map(|bore| &bore.inlets);
        inlets.map(|inlet| wholes.binary_search(&inlet.cell).ok()).collect()
    }

    pub fn perforated(&self, part: &Mesh) -> CellSet {
        let mut is_perforated = vec![false; part.cell_count()];
        self.cells_in(part).into_iter().flatten().for_each(|cell| is_perforated[cell] = true);
        part.cells_where(|cell| is_perforated[cell])
    }

    /// Finds the inlets among this rank's cells.
    pub fn place(&mut self, cells: &Cells) {
        let part = cells.space.mesh();
        let place = |cell: usize| Place {
            slot: cells.slots[cell],
            volume: 1.0 / cells.per_volume.values()[cells.slots[cell]],
            is_owned: part.owns(cell),
            in_matrix: 0.0,
        };
        self.places = self.cells_in(part).into_iter().map(|cell| cell.map(place)).collect();
    }

    /// Tells whether the well was left out of the matrix, and can no longer be.
    pub fn override_control(&mut self, well: usize, control: Option<Control>) -> bool {
        let bore = &mut self.bores[well];
        let enters_matrix = bore.has_given_rates && matches!(control, Some(Control::Pressure(_)));
        bore.has_given_rates &= !enters_matrix;
        bore.control = control;
        enters_matrix
    }

    pub fn is_empty(&self) -> bool {
        self.bores.is_empty()
    }

    pub fn inlet_count(&self) -> usize {
        self.places.len()
    }

    /// Some numbers for each inlet in turn. This rank gives those of the slots that it owns.
    fn at_inlets<const N: usize>(&self, own: impl Fn(usize) -> [f64; N]) -> Vec<[f64; N]> {
        if self.is_empty() {
            return Vec::new();
        }
        let of_place = |place: &Option<Place>| Place::own_slot(place).map_or([0.0; N], &own);
        let mut numbers: Vec<_> = self.places.iter().map(of_place).collect();
        self.ranks.sums(numbers.as_flattened_mut());
        numbers
    }

    /// For each well, the state of each of its cells.
    fn gather(&self, own: impl Fn(usize) -> Rock) -> Vec<Vec<Rock>> {
        let numbers = self.at_inlets(|slot| {
            let Rock { head, strain } = own(slot);
            [head, strain]
        });
        let mut rocks = numbers.into_iter().map(|[head, strain]| Rock { head, strain });
        self.bores.iter().map(|bore| rocks.by_ref().take(bore.inlets.len()).collect()).collect()
    }

    /// Gives each inlet the viscosity of its cell.
    pub fn thicken(&mut self, thickening: &Cellwise) {
        let mut values = self.at_inlets(|slot| [thickening.values()[slot]]).into_iter().flatten();
        self.bores.iter_mut().for_each(|bore| bore.thicken(&mut values));
    }

    pub fn surroundings(&self, state: &CellMeans, permeability: Option<&Permeability>) -> Surroundings {
        let mut all = self.gather(|slot| Rock {
            head: state.pressure[slot],
            strain: permeability.map_or(0.0, |permeability| permeability.strain(state, slot)),
        });
        for (bore, rocks) in self.bores.iter().zip(&mut all) {
            rocks.iter_mut().zip(&bore.inlets).for_each(|(rock, inlet)| rock.head -= inlet.hydrostatic);
        }
        Surroundings(all)
    }

    /// Takes the controls of a step, each in the mode that suits the surroundings.
    pub fn set(&mut self, problem: &Problem, step: Interval, around: &Surroundings) -> Result<()> {
        for ((bore, well), rocks) in self.bores.iter_mut().zip(&problem.wells).zip(&around.0) {
            let control = bore.control.as_ref().unwrap_or(&well.control);
            bore.set(Setting::new(well, control, step, problem.mesh.dim())?, rocks)?;
        }
        Ok(())
    }

    /// Whether any well may change between rate and pressure control in this step.
    pub fn has_choices(&self) -> bool {
        self.bores.iter().any(|bore| bore.setting.only_mode().is_none())
    }

    /// Changes the control of the wells that are beyond a limit. Tells whether there were any.
    pub fn review(&mut self, around: &Surroundings, tolerance: f64) -> Result<bool> {
        let mut has_changed = false;
        for (bore, rocks) in self.bores.iter_mut().zip(&around.0) {
            has_changed |= bore.review(rocks, tolerance)?;
        }
        Ok(has_changed)
    }

    /// Gives the rock at each bore the permeability of its strain.
    pub fn follow(&mut self, around: &Surroundings) -> Result<()> {
        self.bores.iter_mut().zip(&around.0).try_for_each(|(bore, rocks)| bore.follow(rocks))
    }

    /// What Picard iteration takes from one solve to the next: the logarithm of each inlet's alteration.
    pub fn iterate(&self) -> Vec<f64> {
        let inlets = self.bores.iter().flat_map(|bore| bore.inlets.iter().zip(&bore.conductances));
        inlets.map(|(inlet, conductance)| (conductance.value / inlet.unaltered()).ln()).collect()
    }

    pub fn take_iterate(&mut self, iterate: &[f64]) {
        let inlets = self.bores.iter_mut().flat_map(|bore| bore.inlets.iter().zip(&mut bore.conductances));
        for ((inlet, conductance), logarithm) in inlets.zip(iterate) {
            let factor = inlet.law.map_or(1.0, |law| law.bounded(logarithm.exp()));
            *conductance = Conductance::constant(inlet.unaltered() * factor);
        }
    }

    /// Sets the present `productivity`: the part of the wells' flow that a sparse matrix can hold.
    pub fn put_in_matrix(&mut self, productivity: &mut Cellwise) {
        let productivity = productivity.values_mut();
        self.places.iter().flatten().for_each(|place| productivity[place.slot] = 0.0);
        let of_bore = |bore: &Bore| {
            let share = if bore.has_given_rates { 0.0 } else { 1.0 };
            Vec::from_iter(bore.conductances.iter().map(|conductance| share * conductance.value))
        };
        for (place, conductance) in self.places.iter_mut().zip(self.bores.iter().flat_map(of_bore)) {
            let Some(place) = place else { continue };
            place.in_matrix = conductance;
            productivity[place.slot] += conductance / self.density / place.volume;
        }
    }

    /// The cellwise volumes per second that the wells take.
    pub fn sinks(&self, around: &Surroundings, cell_count: usize) -> Vec<f64> {
        let rates = self.bores.iter().zip(&around.0).flat_map(|(bore, rocks)| bore.rates(rocks));
        let mut sinks = vec![0.0; cell_count];
        for (place, rate) in self.places.iter().zip(rates) {
            place.iter().for_each(|place| sinks[place.slot] += rate / self.density);
        }
        sinks
    }

    pub fn draws(&self, around: &Surroundings) -> Vec<Draw> {
        let mut places = self.places.iter();
        let of_bore = |(bore, rocks): (&Bore, &Vec<Rock>)| {
            let total: f64 = bore.inlets.iter().map(|inlet| inlet.index).sum();
            let intake = |((inlet, rate), place): ((&Inlet, f64), _)| Intake {
                own_slot: Place::own_slot(place),
                rate: rate / self.density,
                share: inlet.index / total,
            };
            let intakes =
                bore.inlets.iter().zip(bore.rates(rocks)).zip(places.by_ref()).map(intake).collect();
            Draw { rate: bore.rate(rocks) / self.density, intakes }
        };
        self.bores.iter().zip(&around.0).map(of_bore).collect()
    }

    /// Whether the matrix holds all of the derivative of the sinks.
    pub fn are_in_matrix(&self) -> bool {
        self.bores.iter().all(|bore| bore.has_given_rates || bore.is_linear_at_fixed_pressure())
    }

    /// The derivative of the sinks in the direction of a cellwise change, less what the matrix holds. Without
    /// a change of `strain`, conductances stay as they are.
    pub fn sinks_beyond_matrix(&self, pressure: &[f64], strain: Option<&[f64]>) -> Vec<f64> {
        let changes = self
            .gather(|slot| Rock { head: pressure[slot], strain: strain.map_or(0.0, |strain| strain[slot]) });
        let rates = self
            .bores
            .iter()
            .zip(&changes)
            .flat_map(|(bore, changes)| bore.rate_changes(changes, strain.is_some()));
        let mut sinks = vec![0.0; pressure.len()];
        for ((place, rate), change) in self.places.iter().zip(rates).zip(changes.iter().flatten()) {
            let Some(place) = place else { continue };
            sinks[place.slot] += (rate - place.in_matrix * change.head) / self.density;
        }
        sinks
    }

    pub fn readings(&self, around: &Surroundings) -> Vec<Reading> {
        let reading = |(bore, rocks): (&Bore, &Vec<Rock>)| Reading {
            rate: bore.rate(rocks),
            pressure: bore.pressure(rocks),
            stopped_by: bore.setting.pressure.filter(|_| bore.mode == Mode::Rate(0.0)),
        };
        self.bores.iter().zip(&around.0).map(reading).collect()
    }
}
