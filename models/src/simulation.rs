//! The simulator as a library.

use std::path::Path;

use poroform::{AnyField, ErrorKind, Field, Mesh, Point, RT};
use poroform_kit::coupled::Settings;
use poroform_kit::{Error, Record, Result};

use crate::case::Case;
use crate::model::{Biot, FacetFluxes, Quantity};
use crate::physics::flow::Flow;
use crate::physics::mechanics::Mechanics;
use crate::physics::wells::{Order, Wells, unknown_well};

/// A case in progress. It writes no files unless asked.
///
/// ```
/// use poroform_models::{Case, Simulation};
///
/// # let text = "
/// #     mesh.box = { size = [1], cells = [10] }
/// #     fluid = { density = 1000, viscosity = 1e-3 }
/// #     material = [{ bulk_modulus = 1e6, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.3, permeability = 1e-12 }]
/// #     initial = { pressure = 0, state = 'unloaded' }
/// #     boundary = [{ on = 'right', pressure = 0, load = 1000 }, { on = 'left', displacement = { x = 0 } }]
/// #     time = { step = 10, end = 50 }";
/// let mut simulation = Simulation::new(&Case::parse(text, ".")?)?;
/// while let Some(record) = simulation.step()? {
///     println!("{} s: {} Pa", record.time(), record["mean_pressure"]);
/// }
/// # Ok::<(), poroform_models::Error>(())
/// ```
pub struct Simulation(poroform_kit::Simulation<Biot>);

impl Simulation {
    /// Checks a case, and computes its initial state.
    ///
    /// With `solver.linear = "petsc"` under `mpirun`, the ranks share the case. Each then has its part of
    /// the mesh and fields, and all must make the same calls.
    pub fn new(case: &Case) -> Result<Self> {
        poroform_kit::Simulation::on_ranks(&case.0, Settings::ranks_of(&case.0)?).map(Self::with_fluxes)
    }

    /// Goes on from a file that [`save`](Self::save) wrote, or from the `checkpoint.bin` of a run. A case with other
    /// physics is refused.
    pub fn restore(case: &Case, path: impl AsRef<Path>) -> Result<Self> {
        poroform_kit::Simulation::restore_on_ranks(&case.0, path, Settings::ranks_of(&case.0)?)
            .map(Self::with_fluxes)
    }

    /// Writes the state to a file, with the controls that wells have been given.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.0.save(path)
    }

    /// Makes a step that does not converge an error at once, instead of being cut and tried again.
    #[must_use]
    pub fn without_cutting(self) -> Self {
        Self(self.0.without_cutting())
    }

    /// Goes on to the next row of the history and gives it, or `None` at the end. After an error the state is still
    /// that of the last row.
    pub fn step(&mut self) -> Result<Option<&Record>> {
        self.0.step()
    }

    /// Runs from the present state to the end, and writes the history, the fields, the checkpoint and the report into a
    /// folder, as the command does. Earlier results there are moved into a numbered subfolder. A folder in which the
    /// results would replace a file that the case reads is refused. Returns the notices.
    pub fn run_to_folder(&mut self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        self.0.run_to_folder(folder)
    }

    /// Gives a well this rate from the next step on, in kg/s and positive producing. Its `pressure_limit`, `kind` and
    /// `open` still hold.
    pub fn set_well_rate(&mut self, well: &str, rate: f64) -> Result<()> {
        self.order(well, Order::Rate(rate))
    }

    /// Gives a well with a radius this bottom-hole pressure from the next step on, in Pa. Its `kind` and `open` still
    /// hold.
    pub fn set_well_pressure(&mut self, well: &str, pressure: f64) -> Result<()> {
        self.order(well, Order::Pressure(pressure))
    }

    /// The history's row for the present state.
    pub fn record(&self) -> &Record {
        self.0.record()
    }

    /// Whether the end time has been reached.
    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    /// What a user should know that has come up since the last call, such as a step that was cut.
    pub fn take_notices(&mut self) -> Vec<String> {
        self.0.take_notices()
    }

    /// The mesh. Cells are numbered as in its file.
    pub fn mesh(&self) -> &Mesh {
        self.0.model().domain.mesh()
    }

    /// The displacement, in m. For a form of your own, take it as [`typed::<Vector<CG<2>>>()`](AnyField::typed), with
    /// one degree more than the pressure.
    pub fn displacement(&self) -> &AnyField {
        &self.mechanics().displacement
    }

    /// The pressure, in Pa. For a form of your own, take it as [`typed::<EG<1>>()`](AnyField::typed), or in the
    /// case's other space.
    pub fn pressure(&self) -> &AnyField {
        &self.flow().pressure
    }

    /// The temperature as it is written, in K, if the case has heat. For a form of your own, take it as
    /// [`typed::<DG<1>>()`](AnyField::typed), with the pressure's degree.
    pub fn temperature(&self) -> Option<&AnyField> {
        self.0.model().coupled.offered("temperature")
    }

    /// The displacement and the pressure at a point of the mesh.
    pub fn at(&self, point: Point) -> Result<(Point, f64)> {
        let outside =
            || Error::new(ErrorKind::InvalidInput, format!("the point {point:?} is outside the mesh"));
        Ok(self.in_cell(self.mesh().locate(point).ok_or_else(outside)?, point))
    }

    /// The displacement and the pressure at a point as one cell sees them, which matters where pressure jumps.
    pub fn in_cell(&self, cell: usize, point: Point) -> (Point, f64) {
        (self.mechanics().displacement.in_cell(cell, point), self.flow().pressure.in_cell(cell, point))
    }

    /// The components of a quantity on each cell in turn.
    pub fn cell_values(&self, quantity: Quantity) -> Result<Vec<f64>> {
        self.0.model().cell_values(quantity)
    }

    /// The mean numerical fluxes since the row before; zero in the first.
    pub fn facet_fluxes(&self) -> Result<FacetFluxes> {
        self.0.model().facet_fluxes()
    }

    /// The [mean fluxes](Self::facet_fluxes) as a field of kg/(m² s), on triangles or tetrahedra. About an axis it has the factor 2πx. Its
    /// space is [cut](poroform::Space::cut_along) where a fracture gives a facet two fluxes.
    pub fn flux_field(&self) -> Result<Field<RT<1>>> {
        self.facet_fluxes()?.field()
    }

    /// Writes all fields to a `.vtu` file.
    pub fn write_fields(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write_fields(path)
    }

    fn with_fluxes(mut simulation: poroform_kit::Simulation<Biot>) -> Self {
        simulation.model_mut().keep_mean_fluxes();
        Self(simulation)
    }

    fn flow(&self) -> &Flow {
        Flow::of(&self.0.model().coupled.at())
    }

    fn mechanics(&self) -> &Mechanics {
        Mechanics::of(&self.0.model().coupled.at())
    }

    fn order(&mut self, well: &str, order: Order) -> Result<()> {
        let wells = self.0.model_mut().coupled.physics_mut::<Wells>();
        wells.ok_or_else(|| unknown_well(&[], well))?.order(well, order)
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let unknowns: usize =
            [self.displacement(), self.pressure()].iter().map(|field| field.values().len()).sum();
        write!(f, "Simulation of {unknowns} unknowns at t = {} s", self.record().time())
    }
}
