//! The entries of a case's lists, built in code.

use poroform_kit::Value;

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
pub struct Material(pub(super) Value);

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
        shear_modulus: "The shear modulus, in Pa, in place of one of the two constants above.",
        porous: "`false` for rock that has no pressure, and seals its neighbours.",
        pressure: "The pressure, in Pa, where it is given and not solved for.",
        biot_coefficient: "Biot's coefficient.",
        grain_modulus: "The bulk modulus of the grains, in Pa, in place of Biot's coefficient.",
        porosity: "The porosity.",
        permeability: "The permeability, in m²: a scalar, a diagonal or a full symmetric tensor.",
        grain_density: "The density of the grains, in kg/m³, which gravity and heat need.",
        source: "Fluid added, in kg/(m³ s).",
        young_modulus_across: "Young's modulus across the bedding of transversely isotropic rock, in Pa.",
        poisson_ratio_across: "The strain along the bedding over that across it, under a load across it.",
        shear_modulus_across: "The shear modulus for sliding along the bedding, in Pa.",
        bedding_dip: "The dip of the bedding, in degrees.",
        bedding_azimuth: "The direction of that dip, in degrees clockwise from y.",
        thermal_conductivity: "That of the rock with its fluid, in W/(m K): a scalar, a diagonal or a symmetric tensor.",
        grain_heat_capacity: "The specific heat capacity of the grains, in J/(kg K).",
        thermal_expansion: "The thermal expansion by length, in 1/K.",
        heat_source: "Heat added, in W/m³.",
        plasticity: "`\"mohr-coulomb\"`, `\"drucker-prager\"` or `\"cam-clay\"`.",
        cohesion: "The cohesion, in Pa.",
        friction_angle: "The angle of friction, in degrees.",
        dilation_angle: "The angle of dilation, in degrees.",
        tensile_strength: "The greatest principal tension, in Pa.",
        critical_slope: "M of Cam-clay.",
        compression_slope: "λ of Cam-clay.",
        swelling_slope: "κ of Cam-clay.",
        preconsolidation: "The preconsolidation pressure of Cam-clay, in Pa.",
        overconsolidation: "The ratio of overconsolidation, in place of that pressure.",
        placed: "The time at which these cells appear, in s.",
        removed: "The time at which they go, in s.",
    }

    /// Norton's creep: the strain rate in 1/s at a stress in Pa, and the exponent.
    pub fn creep(self, rate: impl Into<Value>, stress: impl Into<Value>, exponent: impl Into<Value>) -> Self {
        Self(self.0.with(
            "creep",
            Value::table().with("rate", rate).with("stress", stress).with("exponent", exponent),
        ))
    }
}

/// The conditions on some facets: a `[[boundary]]` entry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Boundary(pub(super) Value);

impl Boundary {
    /// For the facets of a group, by name or number, or of a list of groups.
    pub fn on(groups: impl Into<Value>) -> Self {
        Self(Value::table().with("on", groups))
    }

    /// For the exterior facets at all of whose vertices a formula holds, such as `x == 0`.
    pub fn at(formula: &str) -> Self {
        Self(Value::table().with("where", formula))
    }

    /// Keeps those of its facets at all of whose vertices a formula holds.
    pub fn only_where(self, formula: &str) -> Self {
        let both = self.0.get("where").map(|earlier| format!("({earlier}) and ({formula})"));
        Self(self.0.with("where", both.as_deref().unwrap_or(formula)))
    }

    /// Takes interior facets instead of exterior ones.
    pub fn interior(self) -> Self {
        Self(self.0.with("interior", true))
    }

    /// The displacement along `axis`, which is `"x"`, `"y"`, `"z"` or `"normal"`, in m.
    pub fn displacement(self, axis: &str, value: impl Into<Value>) -> Self {
        let components = self.0.get("displacement").cloned().unwrap_or_else(Value::table);
        Self(self.0.with("displacement", components.with(axis, value)))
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
        temperature: "The temperature, in K, also of any fluid that enters.",
        heat_outflow: "The heat that is conducted out, in W/m².",
        name: "The name of its columns in the history.",
        from: "The time from which it acts, in s.",
        until: "The time at which it stops, in s.",
    }
}

/// A `[[well]]` entry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Well(pub(super) Value);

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
        temperature: "The temperature of what it injects, in K.",
    }
}

/// A `[[fault]]` entry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fault(pub(super) Value);

impl Fault {
    /// On the interior facets of a group, by name or number, or of a list of groups.
    pub fn on(name: &str, groups: impl Into<Value>) -> Self {
        Self(Value::table().with("name", name).with("on", groups))
    }

    /// On the interior facets at all of whose vertices a formula holds, such as `x == 500`.
    pub fn at(name: &str, formula: &str) -> Self {
        Self(Value::table().with("name", name).with("where", formula))
    }

    setters! {
        leakance: "Its permeability over its thickness, in m. 0 seals it.",
        friction: "Its coefficient of friction.",
        cohesion: "Its cohesion, in Pa. It needs a friction.",
        locked: "`true` if it is only judged against its strength.",
        dynamic_friction: "The friction that is left after the slip distance.",
        slip_distance: "The slip over which friction falls, in m.",
        dilation_angle: "The angle at which slip opens it, in degrees.",
        pressure: "The fluid's pressure in it, in Pa.",
    }
}
