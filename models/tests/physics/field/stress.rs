//! Initial stress, and what is reported from the start.

use poroform::CellKind::{Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use poroform::MeshBuilder;
use poroform_models::{Case, Quantity};

use super::{assert_refused, distorted, ring, steady};
use crate::{assert_near, largest, last, notices, run};

/// 500 m deep, with bulk densities of 2,000 kg/m³ above a depth of 250 m and 2,320 below.
fn layers(stress: &str) -> Case {
    let text = format!(
        "gravity = [0, 0, -10]
        initial.stress = {{ {stress} }}
        material = [{{ ROCK, grain_density = 2650 }}, {{ where = 'z > -250', porous = false, grain_density = 2000 }}]
        boundary = [{{ on = 'bottom', displacement = {{ x = 0, y = 0, z = 0 }} }}]
        output = {{ probes.deep = [310, 420, -400], probe_stress = true }}"
    );
    steady(&text).with("initial.pressure", "-1e4 * z")
}

#[test]
fn a_stress_from_weight_has_its_ratios_and_its_azimuth_and_is_at_rest() {
    let vertical = 1e6 + 250.0 * 2e4 + 150.0 * 2.32e4;
    for kind in [Hexahedron, Tetrahedron] {
        let placed = |[x, y, z]: [f64; 3]| [1e3 * x, 1e3 * y, 125.0 * (4.0 * z).round() - 500.0];
        let mesh = distorted(kind, 4, 0.1).map_vertices(placed).build().unwrap();
        for (is_effective, pressure) in [(false, 0.0), (true, 4e6)] {
            let stress = format!(
                "ratio = 0.6, max_ratio = 0.9, azimuth = 30, overburden = 1e6, effective = {is_effective}"
            );
            let (mut simulation, rows) = run(&layers(&stress).mesh(mesh.clone()));
            let [least, greatest] = [0.6, 0.9].map(|ratio| ratio * (vertical - pressure) + pressure);
            for row in &rows {
                assert_near(row["deep.szz"], -vertical, 1e-8);
                assert_near(row["deep.sxx"], -(0.75 * least + 0.25 * greatest), 1e-8);
                assert_near(row["deep.syy"], -(0.25 * least + 0.75 * greatest), 1e-8);
                assert_near(row["deep.sxy"], -(greatest - least) * 0.75f64.sqrt() / 2.0, 1e-8);
            }
            assert!(largest(simulation.displacement().values().iter().copied()) < 1e-9);
            assert_eq!(simulation.take_notices(), [""; 0]);

            let [total, effective] = [Quantity::TotalStress, Quantity::EffectiveStress]
                .map(|q| simulation.cell_values(q).unwrap());
            // The first cell may be wider at its top, so its pressure tells its mean depth.
            let depth = simulation.cell_values(Quantity::Pressure).unwrap()[0] / 1e4;
            assert_near(total[8], -vertical - 2.32e4 * (depth - 400.0), 1e-3);
            assert_near(effective[8] - total[8], 0.8e4 * depth, 1e-2);
        }
    }
}

#[test]
fn rock_below_a_hole_bears_the_rock_that_was_there() {
    let whole = MeshBuilder::grid(Quadrilateral, &[30.0, 50.0], &[3, 5]).unwrap().build().unwrap();
    let kept =
        (0..15).filter(|&cell| cell != 7).flat_map(|cell| whole.cell_vertices(cell)).copied().collect();
    let mesh = MeshBuilder::new(Quadrilateral, whole.vertices().into(), kept).build().unwrap();
    let text = "gravity = [0, -10]
        initial.stress.ratio = 0.5
        material = [{ young_modulus = 1e10, poisson_ratio = 0.25, porous = false, grain_density = 2000 }]
        boundary = [{ where = 'y == 0', displacement = { x = 0, y = 0 } }]
        output = { probes.floor = [15, 10], probe_stress = true }";
    let row = last(&steady(text).mesh(mesh));
    assert_near(row["floor.syy"], -40.0 * 2e4, 1e-9);
    assert_near(row["floor.szz"], -20.0 * 2e4, 1e-9);
}

#[test]
fn rock_under_a_warped_top_bears_the_column_up_to_it() {
    let top = |x: f64, y: f64| 100.0 + 0.1 * x + 1e-3 * x * y;
    let raised = |[x, y, z]: [f64; 3]| [x, y, z * top(x, y)];
    let mesh = MeshBuilder::grid(Hexahedron, &[300.0, 200.0, 1.0], &[3, 2, 2]).unwrap().map_vertices(raised);
    let text = "gravity = [0, 0, -10]
        initial.stress.ratio = 0.5
        material = [{ young_modulus = 1e10, poisson_ratio = 0.25, porous = false, grain_density = 2000 }]
        boundary = [{ on = 'bottom', displacement = { x = 0, y = 0, z = 0 } }]
        output = { probes = { far = [190, 180, 10], near = [10, 20, 10] }, probe_stress = true }";
    let row = last(&steady(text).mesh(mesh.build().unwrap()));
    assert_near(row["far.szz"], -2e4 * (top(190.0, 180.0) - 10.0), 1e-9);
    assert_near(row["near.szz"], -2e4 * (top(10.0, 20.0) - 10.0), 1e-9);
}

/// Lamé's ring, whose outside keeps its traction while the inside is given a total one.
#[test]
fn a_load_is_a_total_and_a_side_without_one_keeps_its_traction() {
    let text = "initial.stress = { xx = -3e7, yy = -3e7, zz = -2e7 }
        material = [{ young_modulus = 1e10, poisson_ratio = 0.25, porous = false }]
        boundary = [{ on = 'left', load = 1e7 }, { on = ['bottom', 'top'], displacement.normal = 0 }]
        output = { probes.wall = [1, 0], probes.inside = [0, 1.5], probe_stress = true }";
    for kind in [Triangle, Quadrilateral] {
        let (_, rows) = run(&steady(text).mesh(ring(kind, 32)));
        assert_eq!(rows[0]["wall.ux"], 0.0);
        // The change of stress is a ± b/r².
        let a = -2e7 / 3.0;
        let b = 4.0 * a;
        assert_near(rows[1]["wall.ux"], (0.5 * a + b) / 8e9, 2e-3);
        assert_near(rows[1]["inside.sxx"], -3e7 + a + b / 2.25, 2e-3);
        assert_near(rows[1]["inside.syy"], -3e7 + a - b / 2.25, 2e-3);
        assert_near(rows[1]["inside.szz"], -2e7 + 0.5 * a, 2e-3);
    }
}

#[test]
fn a_doubtful_stress_draws_a_notice_and_a_contradictory_one_is_refused() {
    let mesh = distorted(Hexahedron, 2, 0.0).map_vertices(|[x, y, z]| [1e3 * x, 1e3 * y, 500.0 * z - 500.0]);
    let mesh = mesh.build().unwrap();
    let case = |stress: &str| layers(stress).mesh(mesh.clone());
    assert!(
        notices(&case("xx = -1e7, yy = -1e7, zz = -1e7")).contains("out of balance with gravity by 100 %")
    );
    assert!(notices(&case("xx = 1e7, yy = 1e7, zz = '-2e4 * z'")).contains("tension everywhere"));
    assert!(notices(&case("zz = '2e4 * z'")).contains("has no xx or yy"));
    assert_refused(&case("xx = 0, ratio = 0.5"), "both by components and from the weight");
    assert_refused(&case("ratio = 0.5").with("gravity", [0, 0, 10]), "needs gravity down");
    assert_refused(&case("ratio = 0.5").with("initial.state", "unloaded"), "both given");
}

#[test]
fn displacement_may_count_from_the_start() {
    let text = "mesh.box = { size = [100], cells = [4] }
        material = [{ ROCK }]
        boundary = [{ on = 'left', displacement.x = 0 }, { on = 'right', load = 6e7, pressure = -3e6 }]
        output.probes.top = [100]";
    let [settlement, compaction] = [-6e7, -0.8 * 3e6].map(|stress| 100.0 * stress / 12e9);
    assert_near(last(&steady(text))["top.ux"], settlement + compaction, 1e-8);
    let (_, rows) = run(&steady(text).with("output.displacement_from", "initial"));
    assert_eq!(rows[0]["top.ux"], 0.0);
    assert_near(rows[1]["top.ux"], compaction, 1e-7);
}
