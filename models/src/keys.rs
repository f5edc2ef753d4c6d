//! The keys of a Biot case, and the meanings of their words. The kit adds the mesh, time and output.

use poroform_kit::{Key, Measure, Range, keys};

const COMPRESSIBILITY: Measure = Measure::new("a compressibility", "1/Pa").examples("1/Pa, 1/bar or 1/psi");
const AREA: Measure = Measure::new("a permeability", "m²").examples("m^2, D or mD");
const AREA_OR_SPEED: Measure = AREA.examples("m^2, D or mD, or m/s for a hydraulic conductivity");
const DYNAMIC_VISCOSITY: Measure = Measure::new("a viscosity", "Pa s").examples("Pa s or cP");
const MASS_RATE: Measure = Measure::new("a mass rate", "kg/s").examples("kg/s, t/day, m^3/day or bbl/day");
const MASS_FLUX: Measure = Measure::new("a mass flux", "kg/(m² s)").examples("kg/(m^2 s)");
const ANGLE: Measure = Measure::new("an angle", "1").examples("a plain number of degrees");
const MASS_SOURCE: Measure = Measure::new("a mass source", "kg/(m³ s)").examples("kg/(m^3 s)");
const HEAT_CAPACITY: Measure =
    Measure::new("a specific heat capacity", "J/(kg K)").examples("J/(kg K), kJ/(kg °C) or Btu/(lb °F)");
const CONDUCTIVITY: Measure =
    Measure::new("a thermal conductivity", "W/(m K)").examples("W/(m K) or Btu/(h ft °F)");
const EXPANSION: Measure = Measure::new("a thermal expansion", "1/K").examples("1/K, 1/°C or 1/°F");
const HEAT_FLUX: Measure = Measure::new("a heat flux", "W/m²").examples("W/m^2 or mW/m^2");
const HEAT_DENSITY: Measure = Measure::new("a heat source", "W/m³").examples("W/m^3 or µW/m^3");

/// Tells users what holds without a key that only heat needs.
const WITH_HEAT: &str = "required with heat";
const ABOVE_ABSOLUTE_ZERO: Range = Range::NOT_NEGATIVE.called("at or above absolute zero");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PressureSpace {
    Cg,
    Eg,
    Dg,
}

/// What a cell's permeability is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Averaging {
    /// The law at its mean strain.
    Cell,
    /// The mean of the law over the strains across it.
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StrainFrom {
    Initial,
    Unloaded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InitialState {
    Equilibrium,
    Unloaded,
    /// At rest in `initial.stress`.
    Stressed,
}

/// The state in which the displacement that is written is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DisplacementFrom {
    Unloaded,
    Initial,
}

/// The only way in which a well may flow at the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WellKind {
    Producer,
    Injector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nonlinear {
    Auto,
    Picard,
    Anderson,
    Newton,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linear {
    Auto,
    Direct,
    Iterative,
    Petsc,
}

pub(crate) const SPACES: [(&str, PressureSpace); 3] =
    [("eg", PressureSpace::Eg), ("cg", PressureSpace::Cg), ("dg", PressureSpace::Dg)];
pub(crate) const AVERAGINGS: [(&str, Averaging); 2] = [("cell", Averaging::Cell), ("path", Averaging::Path)];
pub(crate) const STRAIN_ORIGINS: [(&str, StrainFrom); 2] =
    [("initial", StrainFrom::Initial), ("unloaded", StrainFrom::Unloaded)];
pub(crate) const INITIAL_STATES: [(&str, InitialState); 2] =
    [("equilibrium", InitialState::Equilibrium), ("unloaded", InitialState::Unloaded)];
pub(crate) const DISPLACEMENT_ORIGINS: [(&str, DisplacementFrom); 2] =
    [("unloaded", DisplacementFrom::Unloaded), ("initial", DisplacementFrom::Initial)];
pub(crate) const AXES: [(&str, usize); 3] = [("x", 0), ("y", 1), ("z", 2)];
pub(crate) const WELL_KINDS: [(&str, WellKind); 2] =
    [("producer", WellKind::Producer), ("injector", WellKind::Injector)];
pub(crate) const NONLINEAR_METHODS: [(&str, Nonlinear); 4] = [
    ("auto", Nonlinear::Auto),
    ("picard", Nonlinear::Picard),
    ("anderson", Nonlinear::Anderson),
    ("newton", Nonlinear::Newton),
];
pub(crate) const LINEAR_METHODS: [(&str, Linear); 4] = [
    ("auto", Linear::Auto),
    ("direct", Linear::Direct),
    ("iterative", Linear::Iterative),
    ("petsc", Linear::Petsc),
];
pub(crate) const DISPLACEMENTS: [Key; 3] = [DISPLACEMENT_X, DISPLACEMENT_Y, DISPLACEMENT_Z];

const fn positive(path: &'static str, measure: Measure) -> Key {
    Key::number(path, measure).within(Range::POSITIVE)
}

/// A well's formulas are taken at its first point.
const fn of_well(path: &'static str, measure: Measure) -> Key {
    Key::number(path, measure).in_space().in_time()
}

const fn stress(path: &'static str) -> Key {
    Key::number(path, Measure::PRESSURE).in_space().optional("0")
}

keys! {
    /// Turns a 2D mesh about x = 0. Rates and forces are then those of the whole revolution.
    AXISYMMETRIC = Key::axisymmetric();

    /// The acceleration of gravity.
    GRAVITY = Key::vector("gravity", Measure::ACCELERATION).optional("none").example("[0, -9.81]");

    /// The space of the pressure and of any temperature: enriched, continuous or discontinuous Galerkin.
    SPACE = Key::choice("discretization.pressure", &SPACES);
    /// The degree of the pressure. Displacement has one more.
    DEGREE = Key::count("discretization.degree")
        .within(Range::ANY.at_least(1.0).at_most(2.0).called("1 or 2"))
        .default(1.0);
    /// Factors of your own for the penalty on jumps of pressure.
    PENALTY = Key::table("discretization.penalty").or_words(&["auto"]).optional("`\"auto\"`");
    /// The factor on interior facets.
    INTERIOR_PENALTY = positive("discretization.penalty.interior", Measure::RATIO).example("3");
    /// The factor on facets with a given pressure.
    BOUNDARY_PENALTY = positive("discretization.penalty.boundary", Measure::RATIO).example("10");
    /// Keeps EG's enrichment to some cells.
    ENRICH = Key::table("discretization.enrich").optional("all cells");
    /// Those with a facet across which n·k₀n differs by this factor or more.
    ENRICH_CONTRAST = Key::number("discretization.enrich.contrast", Measure::RATIO)
        .within(Range::ANY.at_least(1.0))
        .example("10");
    /// Keeps EG and DG pressure from alternating in undrained rock.
    STABILIZE = Key::flag("discretization.stabilize");

    /// The fluid's density.
    DENSITY = positive("fluid.density", Measure::DENSITY).example("1000");
    /// Its dynamic viscosity. With heat it may follow the temperature, which a formula takes in K.
    VISCOSITY = positive("fluid.viscosity", DYNAMIC_VISCOSITY).or_law(&["T"], &["water"]).example("\"1 cP\"");
    /// Its compressibility.
    FLUID_COMPRESSIBILITY = Key::number("fluid.compressibility", COMPRESSIBILITY)
        .within(Range::NOT_NEGATIVE)
        .default(0.0);
    /// Its specific heat capacity.
    FLUID_HEAT_CAPACITY = positive("fluid.heat_capacity", HEAT_CAPACITY).optional(WITH_HEAT).example("4180");
    /// Its thermal expansion, by volume.
    FLUID_EXPANSION = Key::number("fluid.thermal_expansion", EXPANSION).default(0.0);

    /// The drained bulk modulus.
    BULK_MODULUS = positive("material.bulk_modulus", Measure::PRESSURE).optional("two of three constants").example("\"2 GPa\"");
    /// The drained Young's modulus, which is converted with each cell's final Poisson's ratio.
    YOUNG_MODULUS = positive("material.young_modulus", Measure::PRESSURE).optional("likewise").instead_of(BULK_MODULUS);
    /// The drained Poisson's ratio.
    POISSON_RATIO = Key::number("material.poisson_ratio", Measure::RATIO)
        .within(Range::ANY.above(-1.0).below(0.5))
        .optional("likewise");
    /// The shear modulus. A cell has the two elastic constants that are given last.
    SHEAR_MODULUS = positive("material.shear_modulus", Measure::PRESSURE).optional("likewise");
    /// Young's modulus across the bedding of transversely isotropic rock. The constants above are then along it.
    YOUNG_MODULUS_ACROSS = positive("material.young_modulus_across", Measure::PRESSURE).optional("isotropic");
    /// The strain along the bedding over that across it, under a load across it.
    POISSON_RATIO_ACROSS = Key::number("material.poisson_ratio_across", Measure::RATIO).optional("isotropic");
    /// The shear modulus for sliding along the bedding.
    SHEAR_MODULUS_ACROSS = positive("material.shear_modulus_across", Measure::PRESSURE).optional("isotropic");
    /// The dip of the bedding, in degrees. In 2D it dips towards x.
    BEDDING_DIP = Key::number("material.bedding_dip", ANGLE).within(Range::ANY.at_least(-90.0).at_most(90.0)).default(0.0);
    /// In 3D, the direction of that dip, in degrees clockwise from y.
    BEDDING_AZIMUTH = Key::number("material.bedding_azimuth", ANGLE).default(0.0);
    /// Rock that is not porous has no pressure, needs no key that concerns the fluid, and seals its neighbours.
    POROUS = Key::flag("material.porous").optional("`true`").example("false");
    /// Biot's coefficient.
    BIOT_COEFFICIENT = Key::number("material.biot_coefficient", Measure::RATIO)
        .within(Range::ANY.at_least(0.0).at_most(1.0));
    /// The bulk modulus of the grains, which is at least that of the rock.
    GRAIN_MODULUS = positive("material.grain_modulus", Measure::PRESSURE).instead_of(BIOT_COEFFICIENT);
    /// The share of pores. It is above 0 in some cell, and in all with alteration.
    POROSITY = Key::number("material.porosity", Measure::RATIO)
        .within(Range::ANY.at_least(0.0).below(1.0).called("a fraction, at least 0 and below 1"));
    /// The permeability, as in `1e-13`, `[kx, ky]` or `[[kxx, kxy], [kxy, kyy]]`. With a unit such as m/s it is a
    /// hydraulic conductivity.
    PERMEABILITY = Key::tensor("material.permeability", AREA_OR_SPEED).example("\"100 mD\"");
    /// The density of the grains, or of rock that is not porous.
    GRAIN_DENSITY = positive("material.grain_density", Measure::DENSITY).optional("required with gravity or heat");
    /// The fluid that is added.
    SOURCE = Key::number("material.source", MASS_SOURCE).in_space().flow().default(0.0);
    /// The pressure from the first step on, in rock where it is given and not solved for.
    GIVEN_PRESSURE = Key::number("material.pressure", Measure::PRESSURE).in_space().in_time().optional("solved for");
    /// The thermal conductivity of the rock with its fluid.
    THERMAL_CONDUCTIVITY = Key::tensor("material.thermal_conductivity", CONDUCTIVITY).optional(WITH_HEAT).example("2.5");
    /// The specific heat capacity of the grains.
    GRAIN_HEAT_CAPACITY = positive("material.grain_heat_capacity", HEAT_CAPACITY).optional(WITH_HEAT).example("850");
    /// The thermal expansion of the rock and of its grains, by length.
    ROCK_EXPANSION = Key::number("material.thermal_expansion", EXPANSION).default(0.0);
    /// The heat that is added.
    HEAT_SOURCE = Key::number("material.heat_source", HEAT_DENSITY).in_space().flow().default(0.0);

    /// Permeability that changes with strain.
    ALTERATION = Key::table("alteration");
    /// k/k₀. `"du-wong"` is `(1 + strain/porosity)^3 / (1 + strain)`.
    LAW = Key::formula("alteration.law", &["strain", "porosity"])
        .or_words(&["none", "du-wong"])
        .optional("`\"none\"`")
        .example("\"du-wong\"");
    /// `"cell"` takes the law at a cell's mean strain, and `"path"` its mean across the cell, for steep laws.
    AVERAGING = Key::choice("alteration.averaging", &AVERAGINGS);
    /// The state in which `strain` is zero.
    STRAIN_FROM = Key::choice("alteration.strain_from", &STRAIN_ORIGINS);
    /// The lower bound on the smallest principal permeability. 0 counts as 1e-40.
    MINIMUM = Key::number("alteration.minimum", AREA).within(Range::NOT_NEGATIVE).default(1e-22);
    /// The upper bound on the largest.
    MAXIMUM = positive("alteration.maximum", AREA).optional("none");

    /// The fluid's pressure at t = 0.
    INITIAL_PRESSURE = Key::number("initial.pressure", Measure::PRESSURE).per_cell().example("\"10 MPa\"");
    /// The temperature at t = 0, which strains nothing. It turns heat on.
    INITIAL_TEMPERATURE = Key::number("initial.temperature", Measure::TEMPERATURE)
        .within(ABOVE_ABSOLUTE_ZERO)
        .per_cell()
        .optional("no heat")
        .example("\"80 °C\"");
    /// In `"equilibrium"` with the loads at t = 0, or `"unloaded"`, where they arrive with the first step.
    INITIAL_STATE = Key::choice("initial.state", &INITIAL_STATES);
    /// The total stress in which the rock is at rest, in place of `state`: by components, or from its weight.
    STRESS = Key::table("initial.stress").instead_of(INITIAL_STATE);
    /// A normal component, negative in compression.
    STRESS_XX = stress("initial.stress.xx");
    /// Likewise.
    STRESS_YY = stress("initial.stress.yy");
    /// Likewise. In 2D it is the stress out of the plane, or around the axis.
    STRESS_ZZ = stress("initial.stress.zz");
    /// A shear component.
    STRESS_XY = stress("initial.stress.xy");
    /// Likewise.
    STRESS_YZ = stress("initial.stress.yz");
    /// Likewise.
    STRESS_XZ = stress("initial.stress.xz");
    /// The least horizontal stress over the vertical one, which is then the weight of the rock above.
    STRESS_RATIO = positive("initial.stress.ratio", Measure::RATIO).in_space().optional("components").example("0.7");
    /// The same for the greatest horizontal stress.
    STRESS_MAX_RATIO = positive("initial.stress.max_ratio", Measure::RATIO).in_space().optional("`ratio`");
    /// The direction of that, in degrees clockwise from y. In 2D, 0 is out of the plane and 90 along x.
    STRESS_AZIMUTH = Key::number("initial.stress.azimuth", ANGLE).in_space().default(0.0);
    /// The ratios are those of the stresses less the whole initial pressure.
    STRESS_EFFECTIVE = Key::flag("initial.stress.effective");
    /// The weight of rock or water that rests on the top of the mesh.
    STRESS_OVERBURDEN = Key::number("initial.stress.overburden", Measure::PRESSURE).in_space().default(0.0);

    /// The fluid's pressure. On interior facets it makes a drained fracture.
    PRESSURE = Key::condition("boundary.pressure", Measure::PRESSURE).also_inside();
    /// The fluid that leaves.
    OUTFLOW = Key::condition("boundary.outflow", MASS_FLUX).flow().instead_of(PRESSURE);
    /// The temperature, also of any fluid that enters there. Elsewhere that has the initial temperature.
    TEMPERATURE = Key::condition("boundary.temperature", Measure::TEMPERATURE)
        .within(ABOVE_ABSOLUTE_ZERO)
        .also_inside()
        .example("\"10 °C\"");
    /// The heat that is conducted out, besides what the fluid carries.
    HEAT_OUTFLOW = Key::condition("boundary.heat_outflow", HEAT_FLUX).flow().instead_of(TEMPERATURE);
    /// The displacement along x, as in `displacement = { x = 0 }`.
    DISPLACEMENT_X = Key::condition("boundary.displacement.x", Measure::LENGTH).at_nodes();
    /// The displacement along y.
    DISPLACEMENT_Y = Key::condition("boundary.displacement.y", Measure::LENGTH).at_nodes();
    /// The displacement along z.
    DISPLACEMENT_Z = Key::condition("boundary.displacement.z", Measure::LENGTH).at_nodes();
    /// The displacement along the outward normal. 0 is a roller, on a surface of any shape.
    DISPLACEMENT_NORMAL = Key::condition("boundary.displacement.normal", Measure::LENGTH).at_nodes();
    /// The force on each unit of area.
    TRACTION = Key::vector_condition("boundary.traction", Measure::PRESSURE);
    /// A normal pressure, positive pressing in. It adds to any traction.
    LOAD = Key::condition("boundary.load", Measure::PRESSURE);
    /// A rigid, frictionless plate, as in `{ axis = "y", force = -1e4 }`.
    PLATE = Key::table("boundary.plate");
    /// Its facets share one displacement along this axis.
    PLATE_AXIS = Key::choice("boundary.plate.axis", &AXES).required().example("\"y\"");
    /// The total force that they carry along it.
    PLATE_FORCE = Key::number("boundary.plate.force", Measure::FORCE).in_time().per_thickness().example("-1e4");

    /// A well's rate is what leaves the mesh, also for one on a side or in a corner.
    WELL = Key::list("well");
    /// It heads the well's columns in the history.
    WELL_NAME = Key::name("well.name").example("\"producer\"");
    /// Where the well is.
    WELL_AT = Key::point("well.at");
    /// In 3D, or on an axis, the line along which it is open to porous rock.
    WELL_PATH = Key::polyline("well.path").instead_of(WELL_AT);
    /// The rate, positive producing.
    WELL_RATE = of_well("well.rate", MASS_RATE).flow().per_thickness().or_volume_at(DENSITY);
    /// The bottom-hole pressure: at the first point, and hydrostatic along the path. The well is shut until a history of
    /// it begins.
    WELL_PRESSURE = of_well("well.pressure", Measure::PRESSURE).idle_before_history().instead_of(WELL_RATE);
    /// With `rate`: the lowest bottom-hole pressure while it produces, and the highest while it injects.
    WELL_PRESSURE_LIMIT = of_well("well.pressure_limit", Measure::PRESSURE).optional("none");
    /// It never flows the other way.
    WELL_KIND = Key::choice("well.kind", &WELL_KINDS).optional("either way");
    /// The well is shut at the surface while this is zero, and before the first row of its table. A formula is taken in
    /// the middle of each step.
    WELL_OPEN = Key::switch("well.open").in_space().optional("`true`");
    /// The radius of the bore, which `pressure`, `pressure_limit` and `skin` need. With it the history has a
    /// bottom-hole pressure.
    WELL_RADIUS = positive("well.radius", Measure::LENGTH).optional("none");
    /// The skin factor: positive for damage, and negative for stimulation. Not in 1D.
    WELL_SKIN = Key::number("well.skin", Measure::RATIO).default(0.0);
    /// The temperature of what it injects.
    WELL_TEMPERATURE = of_well("well.temperature", Measure::TEMPERATURE)
        .within(ABOVE_ABSOLUTE_ZERO)
        .optional("the initial one there")
        .example("\"30 °C\"");

    /// A fault by itself changes nothing, and it never slides.
    FAULT = Key::list("fault");
    /// It heads the fault's columns in the history.
    FAULT_NAME = Key::name("fault.name").example("\"main\"");
    /// Facet groups by name or number, of which the interior facets count.
    FAULT_ON = Key::selector("fault.on").example("\"F1\"");
    /// A formula that holds at all of an interior facet's vertices. With `on`, both must hold.
    FAULT_WHERE = Key::selector("fault.where").example("\"x == 500\"");
    /// Its permeability over its thickness. The pressure then jumps across it, and 0 seals it.
    LEAKANCE = Key::number("fault.leakance", Measure::LENGTH).within(Range::NOT_NEGATIVE).in_space().optional("no barrier");
    /// Its coefficient of friction. With it the history has a slip tendency and a change of Coulomb stress.
    FRICTION = Key::number("fault.friction", Measure::RATIO).within(Range::NOT_NEGATIVE).in_space().optional("none");
    /// Its cohesion.
    COHESION = Key::number("fault.cohesion", Measure::PRESSURE).within(Range::NOT_NEGATIVE).in_space().default(0.0);

    /// The method for a step's nonlinear equations.
    NONLINEAR = Key::choice("solver.nonlinear", &NONLINEAR_METHODS).may_change_on_resuming();
    /// The method for the linear ones.
    LINEAR = Key::choice("solver.linear", &LINEAR_METHODS).may_change_on_resuming();
    /// The relative error at which they stop.
    TOLERANCE = Key::number("solver.tolerance", Measure::RATIO)
        .within(Range::OPEN_FRACTION)
        .default(1e-8)
        .may_change_on_resuming();
    /// The most nonlinear iterations of one method, in one attempt at a step.
    MAX_ITERATIONS = Key::count("solver.max_iterations")
        .within(Range::ANY.at_least(1.0).at_most(1e6).called("from 1 to the iteration limit of 1000000"))
        .default(100.0)
        .may_change_on_resuming();

    /// The state in which the displacement of probes, lines and fields is zero.
    DISPLACEMENT_FROM = Key::choice("output.displacement_from", &DISPLACEMENT_ORIGINS);
    /// Probes and lines get `sxx` and the other components of the total stress at the point itself.
    PROBE_STRESS = Key::flag("output.probe_stress");
}
