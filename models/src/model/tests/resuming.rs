//! Digests change with the physics, under its name, and with nothing else.

use super::*;

fn resumed(settings: &str) -> Result<()> {
    resume(&base(), &with_settings(base(), settings)?)
}

#[test]
fn spelling_and_run_control_change_nothing() {
    let spelling = "material.0.bulk_modulus=2 GPa; fluid.viscosity=1 cP; discretization.pressure=eg; \
        boundary.1.on=left; boundary.3={where = x == 2, displacement = {x = -0.0}}";
    resumed(spelling).unwrap();
    resumed("time.end=50; solver.linear=direct; output.every=0; material.0.source=0; time.growth=1").unwrap();
}

#[test]
fn fixed_steps_are_the_given_ones_and_may_be_asked_for_on_resuming() {
    let mut simulation = started("time.fixed=true; time.step=4");
    let times = std::iter::from_fn(|| simulation.step().unwrap().map(|record| record.time()));
    assert_eq!(Vec::from_iter(times), [4.0, 8.0, 10.0]);
    resumed("time.fixed=true").unwrap();
    resume(&with_settings(base(), "time.fixed=true").unwrap(), &base()).unwrap();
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
        ("boundary.2.displacement.y=1e-9 * t", "boundary.displacement.y"),
        ("boundary.0.plate={axis = y, force = 0}", "boundary.plate.axis, boundary.plate.force"),
        ("well.0={name = P, at = [1, 1], rate = 0}", "well.name, well.at, well.rate"),
        ("time.step=2", "time.step"),
    ] {
        assert_refused(resumed(setting), &format!("written for, in {name}\n"));
    }
}

#[test]
fn two_plates_are_not_one() {
    let plate = "plate = {axis = y, force = 1}";
    let one = with_settings(base(), &format!("boundary.3={{where = y == 1 and abs(x - 1) >= 0.5, {plate}}}"));
    let left = format!("boundary.3={{where = y == 1 and x <= 0.5, {plate}}}");
    let two = with_settings(base(), &format!("{left}; boundary.4={{where = y == 1 and x >= 1.5, {plate}}}"));
    assert_refused(resume(&one.unwrap(), &two.unwrap()), "boundary.plate");
}
