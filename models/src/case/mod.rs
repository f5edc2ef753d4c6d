//! A Biot case, from a file or from code. Each builder sets the key of the same name in a case file.

mod entries;

use std::path::Path;

use poroform::Mesh;
use poroform_kit::{InputError, Value};

pub use entries::{Boundary, Fault, Material, Well};

use crate::physics::KEYS;

/// A Biot problem as its user describes it, in a case file or in code.
///
/// Reading checks only the syntax. Keys, units and physics are checked when the case is run, by the same
/// rules wherever a value came from. `docs/case-reference.md` lists the keys.
///
/// ```
/// use poroform_models::{Boundary, Case, Material};
///
/// let sand = Material::everywhere()
///     .bulk_modulus("1 MPa")
///     .poisson_ratio(0.25)
///     .biot_coefficient(1)
///     .porosity(0.3)
///     .permeability("1 D");
/// let column = Case::new()
///     .box_mesh([1.0], [20])
///     .fluid(1000, "1 cP")
///     .material(sand)
///     .initial_pressure(0)
///     .boundary(Boundary::on("left").displacement("x", 0))
///     .boundary(Boundary::on("right").pressure(0).load("1 kPa"))
///     .time(1, "2 min")
///     .probe("middle", [0.5])
///     .with("initial.state", "unloaded");
/// ```
#[derive(Clone, Debug)]
pub struct Case(pub(crate) poroform_kit::Case);

impl Default for Case {
    fn default() -> Self {
        Self::new()
    }
}

impl Case {
    /// An empty case, to fill in code. Its paths are relative to the working directory.
    pub fn new() -> Self {
        Self(poroform_kit::Case::new(KEYS))
    }

    /// Reads a case file in any common encoding, then applies each override as [`set`](Self::set) does.
    pub fn read(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self, InputError> {
        let mut case = Self(poroform_kit::Case::read(KEYS, path)?);
        overrides.iter().try_for_each(|setting| case.set(setting))?;
        Ok(case)
    }

    /// Parses the text of a case file, whose paths are relative to `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<Self, InputError> {
        poroform_kit::Case::parse(KEYS, text, folder).map(Self)
    }

    /// Applies `KEY=VALUE`, as `--set` does: a dotted path, then a TOML value or bare text.
    ///
    /// Numbers in the path index lists from 0, and missing tables are created. The value `none` removes
    /// the key.
    pub fn set(&mut self, setting: &str) -> Result<(), InputError> {
        self.0.set(setting)
    }

    /// Sets any key by its dotted path, such as `solver.linear` or `material.0.porosity`.
    #[must_use]
    pub fn with(self, key: &str, value: impl Into<Value>) -> Self {
        Self(self.0.with(key, value))
    }

    /// Uses a mesh from memory, in metres, in place of any other.
    #[must_use]
    pub fn mesh(self, mesh: Mesh) -> Self {
        Self(self.0.with_mesh(mesh))
    }

    /// Uses a box of this size, with so many divisions along each axis.
    #[must_use]
    pub fn box_mesh(self, size: impl Into<Value>, cells: impl Into<Value>) -> Self {
        self.with("mesh.box", Value::table().with("size", size).with("cells", cells))
    }

    /// Sets the fluid. It is incompressible unless `fluid.compressibility` is set too.
    #[must_use]
    pub fn fluid(self, density: impl Into<Value>, viscosity: impl Into<Value>) -> Self {
        self.with("fluid.density", density).with("fluid.viscosity", viscosity)
    }

    /// Sets the initial pressure: a constant, or a formula in position.
    #[must_use]
    pub fn initial_pressure(self, pressure: impl Into<Value>) -> Self {
        self.with("initial.pressure", pressure)
    }

    /// Sets the initial temperature, and so turns heat on. The fluid then needs `fluid.heat_capacity`.
    #[must_use]
    pub fn initial_temperature(self, temperature: impl Into<Value>) -> Self {
        self.with("initial.temperature", temperature)
    }

    /// Sets the length of a step, and the time at which the run ends.
    #[must_use]
    pub fn time(self, step: impl Into<Value>, end: impl Into<Value>) -> Self {
        self.with("time.step", step).with("time.end", end)
    }

    /// Adds a point whose pressure and displacement go into the history.
    #[must_use]
    pub fn probe(self, name: &str, at: impl Into<Value>) -> Self {
        Self(self.0.with_probe(name, at))
    }

    /// Adds a material, which overrides earlier ones in the values that it gives.
    #[must_use]
    pub fn material(self, material: Material) -> Self {
        Self(self.0.with_entry("material", material.0))
    }

    /// Adds boundary conditions.
    #[must_use]
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self(self.0.with_entry("boundary", boundary.0))
    }

    /// Adds a well.
    #[must_use]
    pub fn well(self, well: Well) -> Self {
        Self(self.0.with_entry("well", well.0))
    }

    /// Adds a fault.
    #[must_use]
    pub fn fault(self, fault: Fault) -> Self {
        Self(self.0.with_entry("fault", fault.0))
    }
}
