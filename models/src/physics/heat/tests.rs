//! The keys of heat: their units, their mistakes, and values that were likely meant otherwise.

use super::input::HeatInput;
use crate::Case;
use crate::model::tests::{BASE, altered, assert_all_refused, resolved, started};

const HEAT: &str = "initial.temperature=80 °C; fluid.heat_capacity=4.2 kJ/(kg K); material.0.grain_density=2500; \
    material.0.grain_heat_capacity=800; material.0.thermal_conductivity=[2, 3]";

#[test]
fn temperatures_are_read_in_any_scale_and_from_files() {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("cells.csv"), format!("T [°F]\n{}", "50\n".repeat(16))).unwrap();
    std::fs::write(folder.path().join("times.csv"), "day,T\n0,10\n1,-10\n").unwrap();
    let settings = format!(
        "{HEAT}; initial.temperature={{file='cells.csv', column='T'}}; boundary.1.temperature={{steps=[[0, '68 °F']]}}; \
         boundary.0.temperature={{table={{file='times.csv', time='day', time_unit='day', column='T', unit='°C'}}}}"
    );
    let problem = altered(Case::parse(BASE, folder.path()).unwrap(), &settings).unwrap();
    let heat: &HeatInput = problem.physics.of();
    assert!((heat.initial.at(7, [0.0; 3]) - 283.15).abs() < 1e-12);
    assert!((heat.conditions[0].held[0].value.at([0.0; 3], 43200.0) - 273.15).abs() < 1e-12);
    assert_eq!(heat.conditions[0].held[1].value.at([0.0; 3], 1.0), 293.15);
    assert!((heat.capacity[0] - (0.2 * 4.2e6 + 0.8 * 2e6)).abs() < 1e-6);
}

#[test]
fn flows_of_heat_are_zero_before_their_first_row() {
    let table = "{table = [[4, 10]]}";
    let problem =
        resolved(&format!("{HEAT}; material.0.heat_source={table}; boundary.0.heat_outflow={table}"));
    let heat: &HeatInput = problem.physics.of();
    assert_eq!(heat.source.during(0.0, 5.0)[0], 2.0);
    assert_eq!(heat.conditions[0].outflows[0].value.during(0.0, 5.0).at([0.0; 3], 5.0), 2.0);
}

#[test]
fn a_conductivity_holds_at_the_mean_initial_temperature() {
    let problem = resolved(&format!(
        "{HEAT}; initial.temperature=300 + 50 * x; fluid.viscosity=0.7 / T; material.0.permeability=9.80665e-5 m/s"
    ));
    assert!(problem.medium.rock.permeability.iter().all(|tensor| (tensor[0][0] / 2e-11 - 1.0).abs() < 1e-12));
}

#[test]
fn mistakes_are_refused() {
    assert_all_refused(
        HEAT,
        "fluid.heat_capacity=none => `fluid.heat_capacity` is missing
        material.0.grain_density=none => heat needs it … grain_density
        material.0.thermal_conductivity=none => heat needs it … thermal_conductivity
        material.0.thermal_conductivity=[2, -3] => thermal_conductivity
        material.0.thermal_expansion=1e-5 K => does not measure a thermal expansion
        initial.temperature=-300 °C => initial.temperature … at or above absolute zero
        initial.temperature=20 °C + 0.03 * y => initial.temperature … a formula is in K
        boundary.0.temperature=300 - 400 * x => boundary … at or above absolute zero
        boundary.0.temperature=300; boundary.0.heat_outflow=1 => temperature … heat_outflow
        fluid.viscosity=watter => unknown viscosity … write \"water\", or a formula in `T`
        fluid.viscosity=1e-3 * x => fluid.viscosity … `x`
        fluid.viscosity=1e-3 * (100 - T) => at T = 353.15 K … must be positive … T is in K
        fluid.viscosity=water; initial.temperature=none => follows the temperature, but the case has none",
    );
}

#[test]
fn likely_mistakes_and_idle_keys_draw_a_notice() {
    for (settings, expected) in [
        ("", ""),
        ("initial.temperature=0; boundary.0.temperature=10", ""),
        ("initial.temperature=80", "initial.temperature is 80 K"),
        ("boundary.0.temperature=10", "temperature is 10 K"),
        ("fluid.heat_capacity=4.2", "if kJ/(kg K) was meant"),
        ("fluid.heat_capacity=4.2e6", "divide one in J/(m³ K) by the density"),
        ("material.0.grain_heat_capacity=2.2e6", "divide one in J/(m³ K) by the density"),
        ("material.0.grain_heat_capacity=0.8", "if kJ/(kg K) was meant"),
        ("material.0.thermal_expansion=10", "factor of 1e-6"),
        ("fluid.viscosity=1e-3 * exp(-0.03 * (T - 20))", "takes T in K"),
        ("initial.temperature=none", "fluid.heat_capacity is given, but has no effect"),
    ] {
        let notices = started(&format!("{HEAT}; {settings}")).take_notices().join("\n");
        assert!(
            notices.contains(expected) && notices.is_empty() == expected.is_empty(),
            "{settings}: {notices}"
        );
    }
}
