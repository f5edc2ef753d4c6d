//! Rock that yields, creeps, is placed or is dug out, under default settings.

mod coupled;
mod failure;
mod laws;
mod stages;

use poroform_models::Case;

use crate::by_default;

fn with_all(mut case: Case, settings: &[&str]) -> Case {
    settings.iter().for_each(|setting| case.set(setting).unwrap());
    case
}

/// (1 + sin φ) / (1 − sin φ), for an angle in degrees.
fn steepness(angle: f64) -> f64 {
    (1.0 + angle.to_radians().sin()) / (1.0 - angle.to_radians().sin())
}

/// A cylinder of unit size on a smooth base, of some `rock`, whose top has a `condition`.
fn sample(rock: &str, condition: &str) -> Case {
    by_default(&format!(
        "mesh = {{ axisymmetric = true, box = {{ size = [1, 1], cells = [2, 3], cell = 'quadrilateral' }} }}
        material = [{{ {rock} }}]
        boundary = [{{ on = 'bottom', displacement = {{ y = 0 }} }}, {{ name = 'platen', on = 'top', {condition} }}]
        time = {{ step = 1, end = 1 }}
        output = {{ probe_stress = true, probes = {{ a = [0.9, 0.6], top = [1, 1] }} }}"
    ))
}

/// A slice of dry rock around a hole of radius 1, out to 300, under a stress of 30 MPa from all sides.
fn around_a_hole(rock: &str) -> Case {
    let radii = Vec::from_iter((0..=60).map(|index| 300f64.powf((f64::from(index) / 60.0).powf(1.5))));
    by_default(&format!(
        "mesh = {{ axisymmetric = true, grid = {{ cell = 'quadrilateral', x = {radii:?}, y = [0, 0.1] }} }}
        material = [{{ porous = false, young_modulus = 7e9, poisson_ratio = 0.35, {rock} }}]
        initial = {{ stress = {{ xx = -3e7, yy = -3e7, zz = -3e7 }} }}
        boundary = [{{ on = ['bottom', 'top'], displacement = {{ y = 0 }} }}, {{ on = 'left', load = 2e6 }}]
        time = {{ step = 1, end = 1 }}
        output = {{ probe_stress = true, probes = {{ wall = [1, 0.05], near = [1.25, 0.05], far = [2.25, 0.05] }} }}"
    ))
}
