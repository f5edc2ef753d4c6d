//! Every starter runs, and shows what its comment promises.

use crate::{Desk, Table, assert_says};

fn run(name: &str) -> Table {
    let desk = Desk::empty();
    desk.call(0, &format!("new {name}"));
    let printed = desk.call(0, &format!("run {name}.toml --threads 1"));
    assert!(!printed.contains("notice"), "{printed}");
    assert_says(&desk.read(&format!("{name}-results/report.html")), &["<svg", "Displacement"]);
    let history = Table::parse(&desk.read(&format!("{name}-results/history.csv")));
    assert!(history.peak("max_mass_residual") <= 1e-8 * history.peak("outflow_rate"));
    history
}

#[test]
fn new_lists_the_starters_and_overwrites_nothing() {
    let desk = Desk::empty();
    let list = desk.call(0, "new");
    let names = list.lines().skip(1).filter_map(|line| line.split_whitespace().next());
    let elastic = ["terzaghi", "mandel", "footing", "depletion", "wells", "wellbore", "doublet", "deck"];
    assert!(names.eq(elastic.into_iter().chain(["embankment", "tunnel", "cavern", "groningen"])));
    assert_says(&desk.call(2, "new mandl"), &["did you mean `mandel`"]);
    std::fs::write(desk.path("mandel.toml"), "mine").unwrap();
    assert_says(&desk.call(2, "new mandel"), &["exists"]);
    assert_eq!(desk.read("mandel.toml"), "mine");
}

#[test]
fn check_describes_a_case_and_writes_nothing() {
    let desk = Desk::new();
    let text = desk.call(0, "check case.toml");
    // 9 × 7 nodes of two components, and 20 vertices with 24 cells.
    assert_says(
        &text,
        &["24 triangles", "126 unknowns, CG2", "44 unknowns, EG1", "2 × 1 m", "MB", "top", "valid"],
    );
    assert_eq!(std::fs::read_dir(desk.path(".")).unwrap().count(), 1);
}

#[test]
fn terzaghi_drains() {
    let history = run("terzaghi");
    assert!((history.peak("base.p") - 1000.0).abs() < 1.0 && history.last("base.p") < 450.0);
}

#[test]
fn mandel_overshoots() {
    let history = run("mandel");
    assert!(history.peak("centre.p") > 1.08 * history.0["centre.p"][1] && history.last("centre.p") < 5e3);
}

#[test]
fn the_footing_settles_as_its_clay_drains() {
    let history = run("footing");
    assert!(history.peak("clay.p") > 1e4 && history.last("clay.p") < 0.1 * history.peak("clay.p"));
    assert!((-0.06..-0.02).contains(&history.last("footing.uz")));
}

#[test]
fn depletion_costs_permeability() {
    let history = run("depletion");
    assert!(history.last("mean_permeability") < 0.97 * history.0["mean_permeability"][0]);
    assert!(history.last("mean_pressure") < 2e6);
}

#[test]
fn the_producer_comes_to_take_what_the_injector_gives() {
    let history = run("wells");
    assert!(history.last("injector.rate") == -4.0 && (history.last("producer.rate") - 4.0).abs() < 0.1);
    assert!(history.last("injector.pressure") > history.last("between.p"));
}

/// Once the rock has drained, Kirsch's hoop stress gains that of the pressure's change.
#[test]
fn the_wall_of_the_wellbore_has_kirschs_stress() {
    let history = run("wellbore");
    let ratio: f64 = (0.1f64 / 0.102).powi(2);
    let kirsch = |sign: f64| -38e6 - 14e6 * ratio - sign * 4e6 * (1.0 + 3.0 * ratio * ratio);
    let of_pressure = -0.85 * 0.56 / 0.78 * 4e6 * 0.96;
    for (column, sign) in [("breakout.sxx", 1.0), ("fracture.syy", -1.0)] {
        assert!(
            (history.last(column) - kirsch(sign) - of_pressure).abs() < 0.3e6,
            "{}",
            history.last(column)
        );
    }
}

#[test]
fn the_cold_front_of_the_doublet_reaches_its_fault_and_its_producer() {
    let history = run("doublet");
    let produced = &history.0["producer.temperature"];
    assert!(
        (produced[8] - 350.8).abs() < 0.1 && (338.0..345.0).contains(&history.last("producer.temperature"))
    );
    assert!(
        history.last("fault.T") < 320.0
            && history.last("main.slip_tendency") > 1.2 * history.0["main.slip_tendency"][0]
    );
    assert!(history.peak("max_heat_residual") < 1e-9 * history.last("well_power"));
}

#[test]
fn the_ground_above_the_deck_subsides_and_its_fault_holds_back_the_east() {
    let history = run("deck");
    assert!((-0.06..-0.03).contains(&history.last("ground.uz")));
    assert!(history.last("east.p") > 2.0 * history.last("west.p") && history.last("F1.coulomb_change") > 1e6);
}

#[test]
fn the_embankment_goes_on_settling_after_its_last_lift() {
    let history = run("embankment");
    assert!(history.peak("clay.p") > 2.0 * history.last("clay.p") && history.last("yielded_volume") > 100.0);
    assert!((-0.36..-0.29).contains(&history.last("ground.uy")));
}

#[test]
fn the_lining_of_the_tunnel_is_loaded_once_the_rock_has_yielded() {
    let history = run("tunnel");
    assert!(history.0["lining.syy"][10] == 0.0 && history.0["yielded_volume"][10] > 5.0);
    assert!((-2e7..-1.2e7).contains(&history.last("lining.syy")));
}

#[test]
fn the_cavern_goes_on_closing() {
    let history = run("cavern");
    assert!(history.last("wall.ux") < 10.0 * history.0["wall.ux"][1] && history.last("floor.uy") > 0.1);
}
