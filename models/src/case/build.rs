//! Builds a case in code. Each method sets the key of the same name in a case file.

use poroform::Mesh;

use super::{Case, Origin, Value, syntax};

impl Case {
    /// Sets any key by its dotted path, such as `solver.linear` or `material.0.porosity`.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        let path = syntax::parse_path(key, &Origin { key: key.into(), span: None });
        let outcome = path.and_then(|path| self.assign(&path, Some(value.into()), None));
        self.mistake = self.mistake.or(outcome.err());
        self
    }

    /// Uses a mesh of intervals, triangles or tetrahedra, in metres, in place of any other.
    #[must_use]
    pub fn mesh(mut self, mesh: Mesh) -> Self {
        self.root.remove("mesh");
        Self { mesh: Some(mesh), ..self }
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

    /// Sets the length of a step, and the time at which the run ends.
    #[must_use]
    pub fn time(self, step: impl Into<Value>, end: impl Into<Value>) -> Self {
        self.with("time.step", step).with("time.end", end)
    }

    /// Adds a point whose pressure and displacement go into the history.
    #[must_use]
    pub fn probe(mut self, name: &str, at: impl Into<Value>) -> Self {
        *self.root.slot("output", None).slot("probes", None).slot(name, None) = at.into();
        self
    }

    /// Adds a material, which overrides earlier ones in the values that it gives.
    #[must_use]
    pub fn material(self, material: Material) -> Self {
        self.append("material", material.0)
    }

    /// Adds boundary conditions.
    #[must_use]
    pub fn boundary(self, boundary: Boundary) -> Self {
        self.append("boundary", boundary.0)
    }

    /// Adds a well.
    #[must_use]
    pub fn well(self, well: Well) -> Self {
        self.append("well", well.0)
    }

    fn append(mut self, list: &str, entry: Value) -> Self {
        self.root.slot(list, None).make_list().push(entry);
        self
    }
}

macro_rules! setters {
    ($($key:ident: $doc:literal,)*) => {$(
        #[doc = $doc]
        pub fn $key(self, value: impl Into<Value>) -> Self {
            Self(self.0.with(stringify!($key), value))
        }
    )*};
}

/// The rock in some cells: a `[[material]]` entry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Material(Value);

impl Material {
    /// For all cells.
    pub fn everywhere() -> Self {
        Self(Value::table())
    }

    /// For the cells of a group, by name or number, or of a list of groups.
    pub fn region(groups: impl Into<Value>) -> Self {
        Self(Value::table().with("region", groups))
    }

    /// For the cells at whose centroid a formula holds, such as `y < 0.5`.
    pub fn at(formula: &str) -> Self {
        Self(Value::table().with("where", formula))
    }

    setters! {
        bulk_modulus: "The drained bulk modulus, in Pa.",
        young_modulus: "The drained Young's modulus, in Pa, in place of the bulk modulus.",
        poisson_ratio: "The drained Poisson's ratio.",
        biot_coefficient: "Biot's coefficient.",
        grain_modulus: "The bulk modulus of the grains, in Pa, in place of Biot's coefficient.",
        porosity: "The porosity.",
        permeability: "The permeability, in m²: a scalar, a diagonal or a full symmetric tensor.",
        grain_density: "The density of the grains, in kg/m³, which gravity needs.",
        source: "Fluid added, in kg/(m³ s).",
    }
}

/// The conditions on some facets: a `[[boundary]]` entry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Boundary(Value);

impl Boundary {
    /// For the facets of a group, by name or number, or of a list of groups.
    pub fn on(groups: impl Into<Value>) -> Self {
        Self(Value::table().with("on", groups))
    }

    /// For the exterior facets at all of whose vertices a formula holds, such as `x == 0`.
    pub fn at(formula: &str) -> Self {
        Self(Value::table().with("where", formula))
    }

    /// Keeps those of the groups' facets at all of whose vertices a formula holds.
    pub fn only_where(self, formula: &str) -> Self {
        Self(self.0.with("where", formula))
    }

    /// Takes interior facets instead of exterior ones.
    pub fn interior(self) -> Self {
        Self(self.0.with("interior", true))
    }

    /// The displacement along `axis`, which is `"x"`, `"y"` or `"z"`, in m.
    pub fn displacement(mut self, axis: &str, value: impl Into<Value>) -> Self {
        *self.0.slot("displacement", None).slot(axis, None) = value.into();
        self
    }

    /// A rigid, frictionless plate that moves along `axis` and carries this total force, in N.
    pub fn plate(self, axis: &str, force: impl Into<Value>) -> Self {
        Self(self.0.with("plate", Value::table().with("axis", axis).with("force", force)))
    }

    setters! {
        pressure: "The fluid pressure, in Pa.",
        outflow: "The outward mass flux, in kg/(m² s).",
        traction: "The traction vector, in Pa.",
        load: "A normal load, in Pa, positive when it presses in.",
    }
}

/// A `[[well]]` entry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Well(Value);

impl Well {
    /// A well at a point.
    pub fn at(name: &str, point: impl Into<Value>) -> Self {
        Self(Value::table().with("name", name).with("at", point))
    }

    /// A well along a polyline, in 3D.
    pub fn along(name: &str, path: impl Into<Value>) -> Self {
        Self(Value::table().with("name", name).with("path", path))
    }

    setters! {
        rate: "The mass rate, in kg/s, positive when producing.",
        pressure: "The bottom-hole pressure, in Pa, in place of the rate. It needs a radius.",
        pressure_limit: "The bottom-hole pressure, in Pa, beyond which the rate gives way. It needs a radius.",
        kind: "`\"producer\"` or `\"injector\"`, for a well that never flows the other way.",
        open: "A value in time. The well is shut at the surface while it is zero.",
        radius: "The radius of the bore, in m.",
        skin: "The skin factor, positive for damage. It needs a radius.",
    }
}
