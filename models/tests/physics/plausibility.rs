//! A likely mistake of units, and a result beyond the model, draw a notice. Ordinary values draw none.

use crate::schedules::BLOCK;
use crate::{parse, run};

fn notices(setting: &str) -> Vec<String> {
    let mut case = parse(BLOCK);
    case.set(setting).unwrap();
    run(&case).0.take_notices()
}

#[test]
fn notices_name_the_unit_that_was_likely_meant() {
    for (setting, words) in [
        ("material.0.young_modulus=10", "GPa"),
        ("material.0.young_modulus=10000", "MPa"),
        ("material.0.young_modulus=1e10 MPa", "diamond"),
        ("material.0.permeability=100", "mD"),
        ("material.0.permeability=1e-5", "hydraulic conductivity"),
        ("material.0.grain_density=2.65", "g/cm^3"),
        ("fluid.density=1", "g/cm^3"),
        ("fluid.viscosity=1", "cP"),
        ("fluid.compressibility=4e-5", "1/bar"),
    ] {
        let mut case = parse(BLOCK);
        case.set(setting).unwrap();
        let found = poroform_models::Simulation::new(&case).unwrap().take_notices();
        assert!(found.iter().any(|notice| notice.contains(words)), "{setting}: {found:?}");
    }
}

#[test]
fn results_beyond_the_model_are_told_of_once() {
    for (setting, words) in
        [("material.0.young_modulus=1e7", "small strains"), ("material.0.source=-2e-6", "no liquid can hold")]
    {
        let found = notices(setting);
        assert!(found.len() == 1 && found[0].contains(words), "{setting}: {found:?}");
    }
}

#[test]
fn ordinary_values_draw_none() {
    for setting in ["well.0.rate=1e-3", "fluid.viscosity=5 Pa s", "material.0.permeability=1e-24"] {
        assert_eq!(notices(setting), [""; 0], "{setting}");
    }
}
