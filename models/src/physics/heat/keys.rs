//! The keys of heat.

use poroform_kit::{Key, Measure, Range, keys};

use crate::medium::keys::positive;
use crate::physics::wells::keys::of_well;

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

keys! {
    /// The fluid's specific heat capacity.
    FLUID_HEAT_CAPACITY = positive("fluid.heat_capacity", HEAT_CAPACITY).optional(WITH_HEAT).example("4180");
    /// The fluid's thermal expansion, by volume.
    FLUID_EXPANSION = Key::number("fluid.thermal_expansion", EXPANSION).default(0.0);
    /// The thermal conductivity of the rock with its fluid.
    THERMAL_CONDUCTIVITY = Key::tensor("material.thermal_conductivity", CONDUCTIVITY).optional(WITH_HEAT).example("2.5");
    /// The specific heat capacity of the grains.
    GRAIN_HEAT_CAPACITY = positive("material.grain_heat_capacity", HEAT_CAPACITY).optional(WITH_HEAT).example("850");
    /// The thermal expansion of the rock and of its grains, by length.
    ROCK_EXPANSION = Key::number("material.thermal_expansion", EXPANSION).default(0.0);
    /// The heat that is added.
    HEAT_SOURCE = Key::number("material.heat_source", HEAT_DENSITY).in_space().flow().default(0.0);
    /// The temperature at t = 0, which strains nothing. It turns heat on.
    INITIAL_TEMPERATURE = Key::number("initial.temperature", Measure::TEMPERATURE)
        .within(ABOVE_ABSOLUTE_ZERO)
        .per_cell()
        .diffusing_into_burden()
        .optional("no heat")
        .example("\"80 °C\"");
    /// The temperature, also of any fluid that enters there. Elsewhere that has the initial temperature.
    TEMPERATURE = Key::condition("boundary.temperature", Measure::TEMPERATURE)
        .within(ABOVE_ABSOLUTE_ZERO)
        .also_inside()
        .example("\"10 °C\"");
    /// The heat that is conducted out, besides what the fluid carries.
    HEAT_OUTFLOW = Key::condition("boundary.heat_outflow", HEAT_FLUX).flow().distributed().instead_of(TEMPERATURE);
    /// The temperature of what it injects.
    WELL_TEMPERATURE = of_well("well.temperature", Measure::TEMPERATURE)
        .within(ABOVE_ABSOLUTE_ZERO)
        .optional("the initial one there")
        .example("\"30 °C\"");
}
