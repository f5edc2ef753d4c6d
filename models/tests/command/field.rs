//! The files of a field case: its lines, its faults and its report, also when it is resumed.

use std::fs;

use crate::{Desk, Table, assert_says, fixture};

fn with_case(name: &str) -> Desk {
    let desk = Desk::empty();
    fs::copy(fixture(&format!("cases/{name}.toml")), desk.path("case.toml")).unwrap();
    fs::copy(fixture("cases/cone.vtu"), desk.path("cone.vtu")).unwrap();
    desk
}

/// Without the column of names.
fn lines(desk: &Desk) -> Table {
    Table::parse(&desk.read("out/lines.csv").replace(",line,", ",").replace(",ground,", ","))
}

#[test]
fn hexahedra_and_an_axis_resume_with_their_lines_and_faults() {
    for (name, step) in [("field", 1e5), ("cone", 1e3)] {
        let desk = with_case(name);
        let unbroken = with_case(name);
        unbroken.run(0, "");
        desk.run(0, &format!("--set time.end={step}"));
        let checkpoint = fs::read(desk.path("out/checkpoint.bin")).unwrap();
        desk.run(0, &format!("--resume --set time.end={}", 2.0 * step));
        fs::write(desk.path("out/checkpoint.bin"), checkpoint).unwrap();
        assert_says(&desk.run(0, "--resume"), &["resuming after step 1"]);
        desk.history().assert_matches(&unbroken.history());
        assert!(desk.results().keys().eq(unbroken.results().keys()));
        if name == "field" {
            lines(&desk).assert_matches(&lines(&unbroken));
            assert_eq!(desk.read("out/faults.pvd"), unbroken.read("out/faults.pvd"));
            for change in [
                "fault.0.leakance=0",
                "initial.stress.azimuth=0",
                "material.1.bedding_dip=0",
                "material.2.pressure=0",
                "output.lines=none",
            ] {
                let key = change.split(['=']).next().unwrap().rsplit('.').next().unwrap();
                assert_says(&desk.run(2, &format!("--resume --set {change}")), &["differs", key]);
            }
        }
    }
}

#[test]
fn lines_have_the_values_of_probes_and_the_report_shows_the_field() {
    let desk = with_case("field");
    desk.run(0, "--set output.every=0");
    let lines = lines(&desk);
    assert_eq!(lines.0["distance"], [0.0, 100.0, 200.0, 300.0, 400.0, 500.0, 600.0]);
    for name in ["uz", "sxy"] {
        assert_eq!(lines.0[name][2], desk.history().last(&format!("ground.{name}")));
    }
    let headings = [
        "<h2>Subsidence at",
        "<h2>Slices at",
        "<h2>Faults at",
        "Pressure change at z",
        "Slip tendency",
        ">w</text>",
    ];
    assert_says(&desk.read("out/report.html"), &headings);

    desk.run(0, "--set time.end=1e5");
    assert!(desk.path("out/faults_000001.vtu").exists());
    desk.run(0, "--set time.end=1e5 --set fault=none --set output.lines=none");
    assert!(desk.results().keys().all(|name| !name.starts_with("faults") && name != "lines.csv"));
}

#[test]
fn check_says_how_far_the_stress_is_from_balance() {
    let text = with_case("field").call(0, "check case.toml --set material.1.grain_density=2280");
    assert_says(&text, &["initial stress out of balance  0 % of a cell's weight", "fault `f`", "(4 facets)"]);
    assert!(!text.contains("equilibrium") && !text.contains("notice"), "{text}");
    assert!(!with_case("cone").call(0, "check case.toml").contains("stress"));
}

#[test]
fn mistakes_with_arrays_and_grids_name_their_remedy() {
    let desk = with_case("cone");
    let refusal = |setting: &str| desk.call(2, &format!("check case.toml --set {setting}"));
    assert_says(
        &refusal("material.0.permeability.array=KK"),
        &["no cell array `KK`", "the cell arrays are `K`"],
    );
    assert_says(&refusal("material.0.porosity={array='K'}"), &["3 components", "`component`"]);
    assert_says(&refusal("material.0.porosity={array='K',component=0}"), &["in cell 1", "`unit`"]);
    assert_says(&refusal("discretization.degree=2"), &["mesh.simplices"]);
    assert_says(&refusal("mesh.burden=true"), &["box"]);
    assert_says(&refusal("mesh={grid={x=[0,2,1]}}"), &["1 m does not lie beyond 2 m"]);
    assert_says(&refusal("mesh={grid={x=[0,1],cell='hexahedron'}}"), &["\"interval\""]);
    assert_says(&refusal("output.lines.a={from=[-5,0],to=[-5,9]}"), &["line `a` is outside the mesh"]);
    assert_says(
        &desk.call(0, "check case.toml --set mesh.simplices=true --set discretization.degree=2"),
        &["32 triangles"],
    );

    desk.call(0, "new deck");
    let refusal = |setting: &str| desk.call(2, &format!("check deck.toml --set {setting}"));
    assert_says(&refusal("material.0.permeability.0.unit=mD"), &["SI already"]);
    assert_says(&refusal("mesh.unit=ft"), &["states its own units"]);
    assert_says(&refusal("material.1.young_modulus={array='PORO'}"), &["has no value in cell", "`region`"]);
}
