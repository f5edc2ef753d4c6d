//! The keys of rock that yields or creeps.

use poroform_kit::{Key, Measure, Range, keys};

use crate::medium::keys::{ANGLE, positive};

const STRAIN_RATE: Measure = Measure::new("a strain rate", "1/s").examples("1/s, 1/day or 1/year");
const ACUTE: Range = Range::ANY.at_least(0.0).below(90.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plasticity {
    None,
    MohrCoulomb,
    DruckerPrager,
    CamClay,
}

pub const PLASTICITIES: [(&str, Plasticity); 4] = [
    ("none", Plasticity::None),
    ("mohr-coulomb", Plasticity::MohrCoulomb),
    ("drucker-prager", Plasticity::DruckerPrager),
    ("cam-clay", Plasticity::CamClay),
];

const fn frictional(path: &'static str, measure: Measure, range: Range) -> Key {
    Key::number(path, measure).within(range).optional("required with Mohr–Coulomb or Drucker–Prager")
}

const fn of_clay(path: &'static str, measure: Measure) -> Key {
    positive(path, measure).optional("required with Cam-clay")
}

keys! {
    /// The law by which the rock yields. Its strength follows the total stress plus the whole pore pressure.
    PLASTICITY = Key::choice("material.plasticity", &PLASTICITIES).example("\"none\"");
    /// The shear strength under no normal stress.
    COHESION = frictional("material.cohesion", Measure::PRESSURE, Range::NOT_NEGATIVE).example("\"2 MPa\"");
    /// The angle of friction, in degrees. Drucker–Prager has the strength of Mohr–Coulomb in triaxial compression.
    FRICTION_ANGLE = frictional("material.friction_angle", ANGLE, ACUTE).example("30");
    /// The angle at which sliding dilates the rock, in degrees, up to that of friction.
    DILATION_ANGLE = Key::number("material.dilation_angle", ANGLE).within(ACUTE).default(0.0);
    /// The greatest principal tension.
    TENSILE_STRENGTH = Key::number("material.tensile_strength", Measure::PRESSURE).within(Range::NOT_NEGATIVE).optional("the apex");
    /// M, which is q/p′ at the critical state.
    CRITICAL_SLOPE = of_clay("material.critical_slope", Measure::RATIO).within(Range::POSITIVE.below(3.0));
    /// λ, the void ratio that is lost for each unit of ln p′ on first loading.
    COMPRESSION_SLOPE = of_clay("material.compression_slope", Measure::RATIO).example("0.15");
    /// κ, the same in unloading. With `porosity` and `poisson_ratio` it gives the stiffness of Cam-clay.
    SWELLING_SLOPE = of_clay("material.swelling_slope", Measure::RATIO).example("0.03");
    /// The mean effective stress at which the clay first yields without shear.
    PRECONSOLIDATION = of_clay("material.preconsolidation", Measure::PRESSURE).example("\"150 kPa\"");
    /// The size of its yield surface over that of the one through the initial stress.
    OVERCONSOLIDATION = of_clay("material.overconsolidation", Measure::RATIO)
        .within(Range::ANY.at_least(1.0))
        .instead_of(PRECONSOLIDATION);
    /// Norton's law: the equivalent strain rate is `rate` × (q / `stress`)^`exponent`, for a von Mises stress q.
    CREEP = Key::table("material.creep");
    /// The strain rate at the reference stress.
    CREEP_RATE = Key::number("material.creep.rate", STRAIN_RATE).within(Range::NOT_NEGATIVE).example("2e-15");
    /// The reference stress.
    CREEP_STRESS = positive("material.creep.stress", Measure::PRESSURE).example("\"1 MPa\"");
    /// 1 is Maxwell's law.
    CREEP_EXPONENT = Key::number("material.creep.exponent", Measure::RATIO).within(Range::ANY.at_least(1.0).at_most(30.0)).example("5");
}
