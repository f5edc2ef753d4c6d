//! Loads and flows whose `where` ends within a facet.

use std::f64::consts::PI;

use poroform::{CellKind, MeshBuilder};
use poroform_models::{Boundary, Case, Simulation, Value};
use rand::{RngExt, SeedableRng};

use crate::{assert_near, by_default, last};

/// A drained box of rollers. Its mean strain is minus the force on its top, over the area and 1e9 Pa.
fn tank(cell: &str, dim: usize) -> Case {
    let case = by_default(
        "fluid = { density = 1000, viscosity = 1e-3, compressibility = 1e-9 }
        material = [{ young_modulus = 1e9, poisson_ratio = 0, biot_coefficient = 1, porosity = 0.2, permeability = 1e-12 }]
        initial = { pressure = 0, state = 'unloaded' }
        boundary = [{ on = ['left', 'right', 'bottom'], displacement.normal = 0 }, { on = 'bottom', pressure = 0 }]
        time = { step = 1e12, end = 1e12, fixed = true }",
    );
    let case = case.box_mesh(vec![10; dim], vec![3; dim]).with("mesh.box.cell", cell);
    if dim == 3 { case.with("boundary.0.on", ["left", "right", "front", "back", "bottom"]) } else { case }
}

fn on_top(formula: &str) -> Boundary {
    Boundary::on("top").only_where(formula)
}

fn mean_load(case: &Case) -> f64 {
    -1e9 * last(case)["mean_volumetric_strain"]
}

#[test]
fn a_disc_of_any_size_and_place_has_its_whole_load_and_flow() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(23);
    for cell in ["tetrahedron", "hexahedron"].repeat(4) {
        let radius = 4.0 * 10f64.powf(random.random_range(-1.2..0.0));
        let [x, y] = [(); 2].map(|()| random.random_range(radius..10.0 - radius));
        let disc = on_top(&format!("hypot(x - {x}, y - {y}) <= {radius}"));
        let area = PI * radius * radius;
        assert_near(mean_load(&tank(cell, 3).boundary(disc.clone().load(1e5))), 1e3 * area, 2e-3);
        let fed = tank(cell, 3)
            .boundary(disc.outflow(-1e-3))
            .with("boundary.1", Value::table().with("on", "bottom").with("outflow", 0));
        assert_near(last(&fed.time(10, 10))["produced_mass"], -1e-2 * area, 2e-3);
    }
}

#[test]
fn a_strip_within_one_facet_of_thousands_is_found_beside_a_wide_one() {
    let long = tank("quadrilateral", 2).box_mesh([5000, 1], [5000, 1]).with("mesh.box.cell", "quadrilateral");
    assert_near(mean_load(&long.boundary(on_top("x <= 1 or 3000.1 < x < 3000.2").load(5e3))), 1.1, 1e-4);
}

/// No vertex lies in the gap or in the hole.
#[test]
fn a_hole_within_one_facet_bears_no_load() {
    assert_near(
        mean_load(&tank("triangle", 2).boundary(on_top("x < 4.2 or x > 4.8").load(1e5))),
        9.4e4,
        1e-6,
    );
    for cell in ["tetrahedron", "hexahedron"] {
        let ring = on_top("1 < hypot(x - 5, y - 5) < 4").load(1e5);
        assert_near(mean_load(&tank(cell, 3).boundary(ring)), 1e3 * PI * 15.0, 2e-3);
    }
}

/// The formula holds at the vertices of the rim, and nowhere between them.
#[test]
fn a_formula_that_picks_a_coarse_arc_loads_all_of_it() {
    let bent = |[x, y, z]: [f64; 3]| [(1.0 + x) * (y * PI / 2.0).cos(), (1.0 + x) * (y * PI / 2.0).sin(), z];
    let mesh = MeshBuilder::grid(CellKind::Triangle, &[1.0, 1.0], &[2, 3]).unwrap().map_vertices(bent);
    let ring = tank("triangle", 2).mesh(mesh.build().unwrap()).with("boundary.0.on", ["top", "bottom"]);
    let by_name = mean_load(&ring.clone().boundary(Boundary::on("right").load(1e5)));
    for formula in ["hypot(x, y) > 1.999", "abs(hypot(x, y) - 2) < 1e-9"] {
        assert_near(mean_load(&ring.clone().boundary(Boundary::at(formula).load(1e5))), by_name, 1e-9);
    }
}

#[test]
fn a_load_or_a_flow_may_jump_within_a_facet() {
    let top = || Boundary::on("top");
    assert_near(mean_load(&tank("triangle", 2).boundary(top().load("if(x < 1.3, 1e5, 2e4)"))), 3.04e4, 1e-6);
    assert_near(
        mean_load(&tank("triangle", 2).boundary(on_top("x > 0.2").load("1e5 * (x < 1.3)"))),
        1.1e4,
        1e-6,
    );
    let strip = top().traction(["0", "-1e5 * (4 < x < 4.5)"]);
    assert_near(mean_load(&tank("quadrilateral", 2).boundary(strip)), 5e3, 1e-6);
    let disc = "(hypot(x - 4, y - 5) < 2)";
    assert_near(
        mean_load(&tank("tetrahedron", 3).boundary(top().load(format!("1e5 * {disc}")))),
        4e3 * PI,
        2e-3,
    );
    let sealed =
        tank("hexahedron", 3).with("boundary.1", Value::table().with("on", "bottom").with("outflow", 0));
    let fed = sealed.boundary(top().outflow(format!("-1e-3 * {disc}"))).time(10, 10);
    assert_near(last(&fed)["produced_mass"], -4e-2 * PI, 2e-3);
}

/// Each replaces the initial traction on its own part of the facet, and does so once where both act.
#[test]
fn a_load_and_a_traction_may_share_a_facet_of_stressed_rock() {
    let stressed = tank("quadrilateral", 2)
        .with("initial", Value::table().with("pressure", 0))
        .with("initial.stress.yy", -2e6);
    let stressed = stressed.boundary(on_top("x < 4.4").load(3e6));
    assert_near(mean_load(&stressed.clone().boundary(on_top("x > 4.4").traction([0.0, -2e6]))), 4.4e5, 1e-6);
    assert_near(mean_load(&stressed.clone().boundary(on_top("x < 4.4").traction([0.0, -1e6]))), 8.8e5, 1e-6);
    assert_near(
        mean_load(&stressed.boundary(Boundary::on("top").traction(["0", "-2e6 * (x > 5)"]))),
        3.2e5,
        1e-6,
    );
}

#[test]
fn a_load_may_vary_and_need_have_no_value_outside_its_part() {
    let hertz = on_top("x <= 4.5").load("1e5 * sqrt(1 - (x / 4.5)^2) * min(t, 1)");
    assert_near(mean_load(&tank("triangle", 2).boundary(hertz)), 1e4 * 4.5 * PI / 4.0, 5e-3);
    let about_axis = tank("quadrilateral", 2).with("mesh.axisymmetric", true);
    assert_near(mean_load(&about_axis.boundary(on_top("x <= 1.3").traction([0.0, -1e5]))), 1e3 * 1.69, 1e-6);
}

/// By reciprocity the tilt of a bar shows the moment of its load.
#[test]
fn a_narrow_load_acts_where_it_is() {
    let bar = tank("quadrilateral", 2).box_mesh([1, 20], [1, 10]).with("mesh.box.cell", "quadrilateral");
    let bar = bar.with("boundary.0.on", "bottom").boundary(Boundary::on("bottom").displacement("x", 0));
    let row = last(&bar.boundary(on_top("0.7 < x < 0.8").load(1e5)).probe("low", [0.5, 10.0]));
    assert_near(row["low.ux"], 1e4 * 0.25 * 100.0 / (2.0 * 1e9 / 12.0), 1e-3);
}

#[test]
fn entries_share_a_facet_and_count_once_where_they_overlap() {
    let with = |first: &str, second: &str, load: f64| {
        tank("triangle", 2).boundary(on_top(first).load(1e5)).boundary(on_top(second).load(load))
    };
    assert_near(mean_load(&with("x <= 4", "x >= 4", 2e5)), 1.6e5, 1e-6);
    assert_near(mean_load(&with("x <= 4", "x <= 5", 1e5)), 5e4, 1e-6);
    assert_near(mean_load(&with("x < 3.34", "x > 3.33", 2e5)), 5e5 / 3.0, 1e-6);
    let refusal = Simulation::new(&with("x <= 5", "x >= 4", 2e5)).unwrap_err().to_string();
    assert!(refusal.contains("two different values of `load`"), "{refusal}");
    let refusal =
        Simulation::new(&tank("triangle", 2).boundary(on_top("4 < x < 5").pressure(0))).unwrap_err();
    assert!(refusal.to_string().contains("selection is empty"), "{refusal}");
}

#[test]
fn an_initial_traction_gives_way_only_under_the_load() {
    let mut case = tank("triangle", 2).boundary(on_top("x <= 4.5").load(3e5));
    case.set("initial = { pressure = 0, stress = { xx = -1e5, yy = -1e5, zz = -1e5 } }").unwrap();
    assert_near(mean_load(&case), 9e4, 1e-6);
}

#[test]
fn what_enters_through_a_part_has_the_temperature_of_its_entry() {
    let case = tank("quadrilateral", 2)
        .boundary(on_top("x <= 5").outflow(-1).temperature(300))
        .initial_temperature(400)
        .with("fluid.heat_capacity", 1000)
        .with("material.0.grain_density", 1000)
        .with("material.0.grain_heat_capacity", 1000)
        .with("material.0.thermal_conductivity", 1e-3)
        .with("time.fixed", false);
    assert_near(400.0 - last(&case.time(2e3, 2e3))["mean_temperature"], 10.0, 0.01);
}
