//! Digests change with the physics, under its name, and with nothing else.

use super::*;

fn changed(settings: &str) -> Vec<String> {
    let pairs = resolved("").physics().into_iter().zip(resolved(settings).physics());
    pairs.filter(|(old, new)| old != new).map(|(old, _)| old.0).collect()
}

#[test]
fn spelling_and_run_control_change_nothing() {
    let spelling = "material.0.bulk_modulus=2 GPa; fluid.viscosity=1 cP; discretization.pressure=eg; \
        boundary.1.on=left; boundary.3={where = x == 2, displacement = {x = -0.0}}";
    assert_eq!(changed(spelling), [""; 0]);
    assert_eq!(changed("time.end=50; solver.linear=direct; output.every=0; output.probes.a=[0, 0]"), [""; 0]);
}

#[test]
fn each_change_is_named() {
    for (setting, name) in [
        ("mesh.box.size=[2, 1.000001]", "mesh"),
        ("fluid.viscosity=1.000001e-3", "fluid.viscosity"),
        ("discretization.degree=2", "discretization.degree"),
        ("material.1={where = x > 1.8, porosity = 0.21}", "material.porosity"),
        ("material.0.source=t", "material.source"),
        ("initial.state=unloaded", "initial.state"),
        ("boundary.0.where=x < 1", "boundary.pressure"),
        ("boundary.0.traction=[0, 1]", "boundary.traction"),
        ("boundary.2.displacement.y=1e-9 * t", "boundary.displacement"),
        ("boundary.0.plate={axis = y, force = 0}", "boundary.plate"),
        ("well.0={name = P, at = [1, 1], rate = 0}", "well"),
        ("time.step=2", "time.step"),
    ] {
        assert_eq!(changed(setting), [name]);
    }
}

/// Old checkpoints hold these digests, and old cases rely on these fields.
#[test]
fn digests_and_random_fields_are_stable() {
    let field = "{random = lognormal, mean = 0.1, variance = 0.001, max = 0.5, seed = 1}";
    let problem = resolved(&format!(
        "material.0.porosity={field}; material.0.permeability={field}; material.0.permeability.correlation_length=1; \
         boundary.0.pressure=max(x, 2 * t)"
    ));
    let all: String = problem.physics().into_iter().map(|(_, digest)| digest[..2].to_owned()).collect();
    assert_eq!(all, "b1c43565484824b5833bcdd2d0f3b4b448484848608397000000ca0000f4f44848");
}
