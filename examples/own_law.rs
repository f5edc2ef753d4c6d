//! A law of your own in the simulator: an aquitard that is soft beyond the greatest stress it has borne, and stiff below.
//!
//!     cargo run --release --example own_law -- run examples/own_law.toml

use poroform::{Pointwise, forms};
use poroform_kit::{Key, Measure, Range, keys};
use poroform_models::{Law, Simulator};

forms! {
    mod aquitard for Tetrahedron {
        use poroform_models::laws::material_point;
        constant virgin_modulus, preconsolidation_stress, poisson_ratio;

        fn pressure(stress) { -tr(stress) / 3 }
        let softness = virgin_modulus / (2 * shear_modulus * (1 + poisson_ratio));

        // The share of the strain that lies beyond the preconsolidation stress meets the virgin modulus.
        let excess = pressure(trial_stress) - preconsolidation_stress;
        let beyond = conditional(excess > 0, excess / pressure(trial_stress - old_stress), 0);
        let lasting = (1 - softness) * min(beyond, 1);
        let stress = trial_stress - lasting * (trial_stress - old_stress);
        let greatest = max(preconsolidation_stress, pressure(stress));

        pointwise update = (response(stress, lasting * strain, pressure(stress) / greatest), greatest);
        pointwise start = max(preconsolidation_stress, pressure(old_stress));
    }
}

keys! {
    /// Young's modulus on first loading. `young_modulus` is that of unloading and reloading.
    VIRGIN = Key::number("material.virgin_modulus", Measure::PRESSURE).within(Range::POSITIVE);
    /// The greatest mean effective pressure that the clay has borne, if that is above the initial one.
    GREATEST = Key::number("material.preconsolidation_stress", Measure::PRESSURE).default(0.0);
}

struct Aquitard;

impl Law for Aquitard {
    const KEYS: &[Key] = KEYS;
    const UPDATE: Pointwise = aquitard::update;
    const STATE: &[&str] = &["preconsolidation_stress"];
    const START: Option<Pointwise> = Some(aquitard::start);
}

fn main() -> std::process::ExitCode {
    poroform_kit::main::<Simulator<Aquitard>>()
}

/// Problem 2 of MODFLOW's CSUB package. Its values are Terzaghi's, with each storage in turn.
#[test]
fn the_bed_compacts_and_hardly_rebounds() -> poroform_kit::Result<()> {
    use poroform_kit::{Case, Model, Simulation};

    let case = Case::read(Simulator::<Aquitard>::KEYS, "examples/own_law.toml")?;
    let mut simulation = Simulation::<Simulator<Aquitard>>::new(&case)?;
    let mut compaction = std::collections::HashMap::new();
    while let Some(row) = simulation.step()? {
        compaction.insert((row["time"] / 86400.0 * 1e6).round() as u64, -1e3 * row["top.ux"]);
    }
    let on_day = |day: u64| compaction[&(day * 1_000_000)];
    println!("{:?} mm", [on_day(100), on_day(1000), on_day(6000) - on_day(7000)]);
    assert!((on_day(100) - 3.57).abs() < 0.02, "{} mm", on_day(100));
    assert!((on_day(1000) - 9.31).abs() < 0.03, "{} mm", on_day(1000));
    assert!((on_day(6000) - on_day(7000) - 0.01).abs() < 1e-4, "{} mm", on_day(6000) - on_day(7000));
    Ok(())
}
