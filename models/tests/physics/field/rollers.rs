//! Rollers on surfaces that are tilted, that meet in edges, and that are curved.

use poroform::CellKind::{Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use poroform::{MeshBuilder, Point};

use super::{assert_refused, distorted, ring, steady};
use crate::{assert_near, last, notices, run};

/// A rotation that leaves no axis in its place.
fn turned([x, y, z]: Point) -> Point {
    [(x + 2.0 * y + 2.0 * z) / 3.0, (-2.0 * x - y + 2.0 * z) / 3.0, (2.0 * x - 2.0 * y + z) / 3.0]
}

#[test]
fn a_turned_box_on_rollers_does_what_an_upright_one_does() {
    let text = "material = [{ ROCK }, { young_modulus = { random = 'lognormal', mean = 1e10, variance = 2e19, seed = 1 } }]
        boundary = [
            { on = ['left', 'front', 'back', 'bottom'], displacement.normal = 0 },
            { on = 'right', displacement.normal = '-1e-4 * (1 + t / 0.01)' },
            { on = 'top', load = 1e6, pressure = 0 },
        ]
        alteration.law = 'du-wong'";
    for (kind, method) in [(Hexahedron, "iterative"), (Tetrahedron, "direct")] {
        let [upright, tilted] = [std::convert::identity, turned].map(|place| {
            let case = steady(text).mesh(distorted(kind, 3, 0.1).map_vertices(place).build().unwrap());
            run(&case.with("time.step", 0.01).with("time.end", 0.02).with("solver.linear", method)).0
        });
        assert!(tilted.record()["linear_iterations"] < 100.0);
        for point in [[0.0, 0.0, 1.0], [1.0, 0.5, 0.0], [0.4, 0.3, 0.6], [1.0, 1.0, 0.5]] {
            let (expected, pressure) = upright.at(point).unwrap();
            let found = tilted.at(turned(point)).unwrap();
            assert!(
                found.0.iter().zip(turned(expected)).all(|(a, b)| (a - b).abs() < 1e-10),
                "{kind:?} at {point:?}"
            );
            assert!((found.1 - pressure).abs() < 1.0);
        }
    }
}

#[test]
fn a_curved_roller_lets_the_rock_slide_along_it() {
    let text = "material = [{ young_modulus = 1e10, poisson_ratio = 0.25, porous = false }]
        boundary = [{ on = 'right', displacement.normal = 0 }, { on = 'left', displacement = { x = '-1e-3 * y', y = '1e-3 * x' } }]
        output.probes.rim = ['1.99 * sqrt(0.5)', '1.99 * sqrt(0.5)']";
    let turned = 1.99e-3 * 0.5f64.sqrt();
    for kind in [Triangle, Quadrilateral] {
        // A free end of the arc has the normal of its one facet, which brakes a little.
        let error = |divisions| last(&steady(text).mesh(ring(kind, divisions)))["rim.uy"] / turned - 1.0;
        assert!(error(32).abs() < 2e-3 && error(32).abs() < 0.3 * error(16).abs(), "{kind:?}: {}", error(32));
    }
}

/// Lamé's ring has u = a (r − 4/r) if its outside stays.
#[test]
fn a_curved_roller_holds_the_rock_across_it() {
    let text = "material = [{ young_modulus = 1e10, poisson_ratio = 0.25, porous = false }]
        boundary = [{ on = ['right', 'bottom', 'top'], displacement.normal = 0 }, { on = 'left', load = 1e7 }]
        output.probes.wall = [1, 0]";
    let a = -1e7 / (16e9 + 4.0 * 8e9);
    assert_near(last(&steady(text).mesh(ring(Triangle, 32)))["wall.ux"], -3.0 * a, 2e-3);
}

#[test]
fn rollers_that_leave_a_motion_free_are_refused() {
    let on = |groups: &str| {
        steady(&format!("material = [{{ ROCK }}]\nboundary = [{{ on = {groups}, displacement.normal = 0 }}]"))
    };
    assert_refused(&on("['left', 'right']").mesh(ring(Triangle, 8)), "a rotation");
    let tilted = distorted(Hexahedron, 1, 0.0).map_vertices(turned).build().unwrap();
    assert_refused(&on("['left', 'right', 'bottom']").mesh(tilted.clone()), "a translation");
    assert_eq!(last(&on("['left', 'front', 'bottom']").mesh(tilted))["mean_pressure"], 0.0);
}

#[test]
fn rollers_make_one_surface_whichever_entries_give_them() {
    let ramp = |[x, y, z]: Point| [x, y + (1.0 - y) * 0.25 * (x - 0.5).max(0.0), z];
    let text = "material = [{ ROCK, pressure = -1e6 }]
        boundary = [
            { on = 'bottom', where = 'x <= 0.5', displacement.normal = 0 },
            { on = 'bottom', where = 'x >= 0.5', displacement.normal = 0 },
            { on = ['left', 'right', 'top'], displacement.normal = 0 },
        ]
        output = { probes.kink = [0.5, 0], probe_stress = true }";
    let mut case = steady(text).mesh(distorted(Triangle, 4, 0.0).map_vertices(ramp).build().unwrap());
    assert_near(last(&case)["kink.sxx"], 0.8e6, 1e-7);
    assert_eq!(notices(&case), "");
    case.set("boundary.0.displacement = { y = 0 }").unwrap();
    assert_near(last(&case)["kink.sxx"], 0.8e6, 1e-7);
    assert_refused(&case.with("boundary.0.displacement.y", "1e-9 * t"), "continue a sloping roller");
}

#[test]
fn a_roller_and_components_on_one_facet_must_agree() {
    let text = "material = [{ ROCK }]
        boundary = [{ on = 'top', displacement.normal = -1e-3 }, { on = 'top', displacement.y = -1e-3 }]
        output.probes.top = [0.5, 1]";
    let case = steady(text).with("time.step", 1).with("time.end", 1);
    let mut case = case.mesh(distorted(Quadrilateral, 2, 0.0).build().unwrap());
    case.set("boundary.2 = { on = ['left', 'bottom'], displacement.normal = 0 }").unwrap();
    assert_near(last(&case)["top.uy"], -1e-3, 1e-12);
    assert_refused(&case.clone().with("boundary.1.displacement.y", "-1e-3 * t"), "by components too");
    let tilted = distorted(Quadrilateral, 2, 0.0).map_vertices(|[x, y, z]| [x, y + 0.1 * x, z]);
    case.set("boundary.0 = { on = 'top', displacement.normal = 0 }").unwrap();
    assert_refused(&case.mesh(tilted.build().unwrap()), "by components too");
}

/// A uniform load leaves the apex where it is, whether or not a cut lies along an axis.
#[test]
fn rollers_hold_the_apex_of_a_wedge() {
    let text = "material = [{ young_modulus = 1e10, poisson_ratio = 0, porous = false }]
        boundary = [{ where = 'hypot(x, y) == 1', load = 1e7 }]
        output.probes.apex = [0, 0]";
    for (first, angle) in [(0.0, 15.0), (10.0, 15.0), (40.0, 2.0), (0.0, 40.0)] {
        let corner = |radius: f64, degrees: f64| {
            [radius * degrees.to_radians().cos(), radius * degrees.to_radians().sin(), 0.0]
        };
        let [low, high] = [first, first + angle];
        let points = vec![[0.0; 3], corner(0.5, low), corner(0.5, high), corner(1.0, low), corner(1.0, high)];
        let mesh = MeshBuilder::new(Triangle, points, vec![0, 1, 2, 1, 3, 4, 1, 4, 2]).build().unwrap();
        let on_cut = |degrees: f64| {
            format!("abs(y * {} - x * {}) < 1e-9", degrees.to_radians().cos(), degrees.to_radians().sin())
        };
        let mut case = steady(text).mesh(mesh);
        for (index, degrees) in [(1, low), (2, high)] {
            case.set(&format!(
                "boundary.{index} = {{ where = '{}', displacement.normal = 0 }}",
                on_cut(degrees)
            ))
            .unwrap();
        }
        let row = last(&case.probe("middle", corner(0.4, first + angle / 2.0)[..2].to_vec()));
        assert!(row["apex.ux"].hypot(row["apex.uy"]) < 1e-12);
        assert_near(row["middle.ux"].hypot(row["middle.uy"]), 4e-4, 1e-6);
    }
}

/// The inside of a ring is turned. Its outside has 45° to a facet, or has them in pairs along flat sides.
#[test]
fn a_coarse_arc_slides_and_a_polygon_does_not() {
    let text = "material = [{ young_modulus = 1e10, poisson_ratio = 0.25, porous = false }]
        boundary = [
            { where = 'hypot(x, y) > 1.8', displacement.normal = 0 },
            { where = 'hypot(x, y) < 1.01', displacement = { x = '-1e-3 * y', y = '1e-3 * x' } },
        ]
        output.probes.corner = [2, 0]";
    let turn = |per_side: usize| {
        let count = 8 * per_side;
        let point = |index: usize| {
            let radius = 1.0 + (index / count) as f64 / 2.0;
            let side = index % count / per_side;
            let share = (index % per_side) as f64 / per_side as f64;
            let [from, to] =
                [side, side + 1].map(|corner| (corner as f64 * std::f64::consts::FRAC_PI_4).sin_cos());
            [radius * (from.1 + share * (to.1 - from.1)), radius * (from.0 + share * (to.0 - from.0)), 0.0]
        };
        let cell = |index: usize| {
            let next = index / count * count + (index + 1) % count;
            [index, index + count, next + count, index, next + count, next]
        };
        let mesh = MeshBuilder::new(
            Triangle,
            (0..3 * count).map(point).collect(),
            (0..2 * count).flat_map(cell).collect(),
        );
        last(&steady(text).mesh(mesh.build().unwrap()))["corner.uy"] / 2e-3
    };
    println!("an octagon turns by {:.3} of a circle", turn(1));
    assert!((turn(1) - 1.0).abs() < 0.1 && turn(2).abs() < 1e-9);
}

/// A bar is pulled along its base, which has a step where its lowest layer ends.
#[test]
fn a_slight_step_in_a_surface_does_not_pin_it() {
    let text = "material = [{ young_modulus = 1e10, poisson_ratio = 0, porous = false }]
        boundary = [{ where = 'y <= 0 or x == 0', displacement.normal = 0 }, { where = 'x == 3', load = -1e7 }]
        output.probes.end = [3, 0.5]";
    let points =
        [[0.0, 0.0], [1.0, 0.0], [3.0, 0.0], [0.0, 1.0], [1.0, 1.0], [3.0, 1.0], [0.0, -1e-4], [1.0, -1e-4]];
    let points = points.map(|[x, y]| [x, y, 0.0]).to_vec();
    let mesh = MeshBuilder::new(Quadrilateral, points, vec![0, 1, 4, 3, 1, 2, 5, 4, 6, 7, 1, 0]);
    assert_near(last(&steady(text).mesh(mesh.build().unwrap()))["end.ux"], 3e-3, 1e-3);
}

/// The top layer wedges out, so that cells of millimetres meet the sides. Once turned, those face along no axis.
#[test]
fn rollers_hold_the_sides_of_a_layer_that_pinches_out() {
    let case = crate::by_default(
        "fluid = { density = 1000, viscosity = 1e-3 }
        material = [{ young_modulus = 1e10, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.2, permeability = 1e-13, pressure = -1e6 }]
        initial.pressure = 0
        boundary = [{ on = ['left', 'right', 'front', 'back', 'bottom'], displacement.normal = 0 }]
        time = { step = 1, end = 1, fixed = true }",
    );
    let [upright, turned] = [[1.0, 0.0], [0.8, 0.6]].map(|[cosine, sine]| {
        let wedged = |[x, y, z]: Point| {
            let top_layer = (8.0 * (400.0 - x) / 300.0).clamp(0.005, 8.0);
            [cosine * x - sine * y, sine * x + cosine * y, 8.0 * z.min(2.0) + top_layer * (z - 2.0).max(0.0)]
        };
        let mesh =
            MeshBuilder::grid(Hexahedron, &[600.0, 300.0, 3.0], &[6, 3, 3]).unwrap().map_vertices(wedged);
        last(&case.clone().mesh(mesh.build().unwrap()))
    });
    assert_near(turned["mean_volumetric_strain"], upright["mean_volumetric_strain"], 1e-6);
    assert!(turned["linear_iterations"] < 100.0, "{turned:?}");
}
