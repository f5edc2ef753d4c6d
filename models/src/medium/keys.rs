//! The keys of the rock, the fluid and the spaces, which all physics share.

use poroform_kit::{Key, Measure, Range, keys};

const COMPRESSIBILITY: Measure = Measure::new("a compressibility", "1/Pa").examples("1/Pa, 1/bar or 1/psi");
pub const AREA: Measure = Measure::new("a permeability", "m²").examples("m^2, D or mD");
const AREA_OR_SPEED: Measure = AREA.examples("m^2, D or mD, or m/s for a hydraulic conductivity");
const DYNAMIC_VISCOSITY: Measure = Measure::new("a viscosity", "Pa s").examples("Pa s or cP");
pub const ANGLE: Measure = Measure::new("an angle", "1").examples("a plain number of degrees");
const WITH_PORES: &str = "required with porous rock";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PressureSpace {
    Cg,
    Eg,
    Dg,
}

pub const SPACES: [(&str, PressureSpace); 3] =
    [("eg", PressureSpace::Eg), ("cg", PressureSpace::Cg), ("dg", PressureSpace::Dg)];

pub const fn positive(path: &'static str, measure: Measure) -> Key {
    Key::number(path, measure).within(Range::POSITIVE)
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
    /// Only cells with a facet across which n·k₀n differs by this factor or more are enriched.
    ENRICH_CONTRAST = Key::number("discretization.enrich.contrast", Measure::RATIO)
        .within(Range::ANY.at_least(1.0))
        .example("10");
    /// Keeps EG and DG pressure from alternating in undrained rock, and models what is thinner than a cell at drains, held
    /// temperatures and wells.
    STABILIZE = Key::flag("discretization.stabilize").optional("`true`").example("false").may_change_on_resuming();
    /// The fluid's density.
    DENSITY = positive("fluid.density", Measure::DENSITY).optional(WITH_PORES).example("1000");
    /// The fluid's dynamic viscosity. With heat it may follow the temperature, which a formula takes in K.
    VISCOSITY = positive("fluid.viscosity", DYNAMIC_VISCOSITY).or_law(&["T"], &["water"]).optional(WITH_PORES).example("\"1 cP\"");
    /// The fluid's compressibility.
    FLUID_COMPRESSIBILITY = Key::number("fluid.compressibility", COMPRESSIBILITY)
        .within(Range::NOT_NEGATIVE)
        .default(0.0);
    /// The drained bulk modulus.
    BULK_MODULUS = positive("material.bulk_modulus", Measure::PRESSURE).grading_burden().optional("two of three constants").example("\"2 GPa\"");
    /// The drained Young's modulus, which is converted with each cell's final Poisson's ratio.
    YOUNG_MODULUS = positive("material.young_modulus", Measure::PRESSURE).grading_burden().optional("two of three constants").instead_of(BULK_MODULUS);
    /// The drained Poisson's ratio.
    POISSON_RATIO = Key::number("material.poisson_ratio", Measure::RATIO)
        .within(Range::ANY.above(-1.0).below(0.5))
        .optional("two of three constants");
    /// The shear modulus. A cell has the two elastic constants that are given last.
    SHEAR_MODULUS = positive("material.shear_modulus", Measure::PRESSURE).grading_burden().optional("two of three constants");
    /// Young's modulus across the bedding of transversely isotropic rock. The constants above are then along it.
    YOUNG_MODULUS_ACROSS = positive("material.young_modulus_across", Measure::PRESSURE).grading_burden().optional("isotropic");
    /// The strain along the bedding over that across it, under a load across it.
    POISSON_RATIO_ACROSS = Key::number("material.poisson_ratio_across", Measure::RATIO).optional("isotropic");
    /// The shear modulus for sliding along the bedding.
    SHEAR_MODULUS_ACROSS = positive("material.shear_modulus_across", Measure::PRESSURE).grading_burden().optional("isotropic");
    /// The dip of the bedding, in degrees. In 2D it dips towards x.
    BEDDING_DIP = Key::number("material.bedding_dip", ANGLE).within(Range::ANY.at_least(-90.0).at_most(90.0)).default(0.0);
    /// In 3D, the direction of that dip, in degrees clockwise from y.
    BEDDING_AZIMUTH = Key::number("material.bedding_azimuth", ANGLE).default(0.0);
    /// Rock that is not porous has no pressure, needs no key that concerns the fluid, and seals its neighbours.
    POROUS = Key::flag("material.porous").optional("`true`").example("false");
    /// Biot's coefficient.
    BIOT_COEFFICIENT = Key::number("material.biot_coefficient", Measure::RATIO)
        .within(Range::ANY.at_least(0.0).at_most(1.0));
    /// The bulk modulus of the grains, which is at least that of the rock. With bedding it gives Biot's tensor.
    GRAIN_MODULUS = positive("material.grain_modulus", Measure::PRESSURE).instead_of(BIOT_COEFFICIENT);
    /// The share of pores. It is above 0 in some cell, and in all with alteration.
    POROSITY = Key::number("material.porosity", Measure::RATIO)
        .within(Range::ANY.at_least(0.0).below(1.0).called("a fraction, at least 0 and below 1"));
    /// The permeability, as in `1e-13`, `[kx, ky]` or `[[kxx, kxy], [kxy, kyy]]`. With a unit such as m/s it is a
    /// hydraulic conductivity.
    PERMEABILITY = Key::tensor("material.permeability", AREA_OR_SPEED).diffusing_into_burden().example("\"100 mD\"");
    /// The density of the grains, or of rock that is not porous.
    GRAIN_DENSITY = positive("material.grain_density", Measure::DENSITY).optional("required with gravity or heat");
    /// The pressure from the first step on, in rock where it is given and not solved for.
    GIVEN_PRESSURE = Key::number("material.pressure", Measure::PRESSURE).in_space().in_time().optional("solved for");
    /// The fluid's pressure at t = 0.
    INITIAL_PRESSURE = Key::number("initial.pressure", Measure::PRESSURE).per_cell().optional(WITH_PORES).example("\"10 MPa\"");
}
