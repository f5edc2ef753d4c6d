//! The maps between the mesh, the inlets of all wells in turn, and the wells.

use poroform::{CellSet, Communicator, DG, Matrix, Operator, Space};
use poroform_kit::Result;

use super::bore::Bore;
use super::forms::perforation;
use crate::medium::Domain;

pub struct Links {
    /// For each inlet, if this rank's part of the mesh has its cell.
    pub places: Vec<Option<Place>>,
    pub perforated: CellSet,
    /// From the unknowns to the means of the perforated cells, and from what those cells lose to the rows of pressure.
    pub mean_strain: Matrix,
    pub mean_pressure: Matrix,
    pub sinks: Matrix,
    /// From the perforated cells to the inlets, which is collective, and back.
    pub gather: Incidence,
    pub scatter: Incidence,
    /// From the wells to the inlets, and back.
    pub spread: Incidence,
    pub sum: Incidence,
}

/// An inlet's cell in this rank's part of the mesh.
#[derive(Clone, Copy)]
pub struct Place {
    pub slot: usize,
    pub is_owned: bool,
}

/// A matrix of ones and zeros.
pub struct Incidence {
    shape: [usize; 2],
    /// The row and the column of each one.
    ones: Vec<[usize; 2]>,
    /// The ranks over which products are summed.
    ranks: Communicator,
}

impl Links {
    pub fn new(domain: &Domain, bores: &[Bore]) -> Result<Self> {
        let mesh = domain.mesh();
        let wholes: Vec<_> = (0..mesh.cell_count()).map(|cell| mesh.whole_cell(cell)).collect();
        let inlets = || {
            bores
                .iter()
                .enumerate()
                .flat_map(|(well, bore)| bore.inlets.iter().map(move |inlet| (well, inlet)))
        };
        let cells: Vec<_> = inlets().map(|(_, inlet)| wholes.binary_search(&inlet.cell).ok()).collect();
        let perforated = mesh.cells_where(|cell| domain.medium.is_perforated[cell]);
        let space: Space<DG<0>> = domain.cells.space.restricted(0, &perforated)?;
        let [mean_strain, mean_pressure] = domain.means_on(&space)?;
        let sinks = perforation::sinks {
            test: &domain.spaces.pressure,
            trial: &space,
            geometry: &domain.cells.geometry,
            perforated: &perforated,
        };

        let in_cells = |is_wanted: &dyn Fn(usize) -> bool| {
            let one = |(inlet, cell): (usize, &Option<usize>)| {
                Some([inlet, space.cell_unknowns(0, cell.filter(|&cell| is_wanted(cell))?).next()?])
            };
            Incidence::new([cells.len(), space.unknown_count()], cells.iter().enumerate().filter_map(one))
        };
        let spread = Incidence::new(
            [cells.len(), bores.len()],
            inlets().enumerate().map(|(inlet, (well, _))| [inlet, well]),
        );
        let place = |cell: usize| Place { slot: domain.cells.slots[cell], is_owned: mesh.owns(cell) };
        Ok(Self {
            places: cells.iter().map(|cell| cell.map(place)).collect(),
            sinks: sinks.assemble()?,
            gather: Incidence { ranks: domain.ranks(), ..in_cells(&|cell| mesh.owns(cell)) },
            scatter: in_cells(&|_| true).transposed(),
            sum: spread.transposed(),
            spread,
            perforated,
            mean_strain,
            mean_pressure,
        })
    }

    /// Collective. The value that a cellwise field has at each inlet.
    pub fn at_inlets(&self, cellwise: &[f64]) -> Vec<f64> {
        let own = |place: &Option<Place>| own_slot(place).map_or(0.0, |slot| cellwise[slot]);
        self.gather.ranks.sums(Vec::from_iter(self.places.iter().map(own)))
    }
}

/// The slot of an inlet's cell, if that is this rank's own.
pub fn own_slot(place: &Option<Place>) -> Option<usize> {
    place.filter(|place| place.is_owned).map(|place| place.slot)
}

impl Incidence {
    fn new(shape: [usize; 2], ones: impl Iterator<Item = [usize; 2]>) -> Self {
        Self { shape, ones: ones.collect(), ranks: Communicator::ALONE }
    }

    fn transposed(&self) -> Self {
        Self::new([self.shape[1], self.shape[0]], self.ones.iter().map(|&[row, column]| [column, row]))
    }

    pub fn product(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.shape[0]];
        self.ones.iter().for_each(|&[row, column]| y[row] += x[column]);
        self.ranks.sums(y)
    }
}

impl Operator for Incidence {
    fn shape(&self) -> [usize; 2] {
        self.shape
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        poroform_kit::coupled::add_scaled(y, scale, &self.product(x));
    }

    fn add_transposed_product(&self, scale: f64, x: &[f64], y: &mut [f64]) -> poroform::Result<()> {
        self.transposed().add_product(scale, x, y);
        Ok(())
    }
}
