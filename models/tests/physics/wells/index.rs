//! The well index against the solutions of Thiem, Theis, Muskat and Cinco-Ley.

use std::f64::consts::PI;

use poroform::{CellKind, Mesh, MeshBuilder};
use poroform_models::{Boundary, Case, Material, Simulation, Well};

use super::{CONDUCTIVITY, K, RADIUS, THIEM_RATE, grid, producer, steady, thiem, verify};
use crate::{SPACES, assert_near, in_space, largest, last, run};

#[test]
fn thiem_holds_wherever_the_well_lies_in_its_cells() {
    for (name, cells, jitter, at) in [
        ("vertex", [20, 20], 0.0, [100.0, 100.0]),
        ("edge", [20, 20], 0.0, [105.0, 100.0]),
        ("diagonal", [21, 21], 0.0, [100.0, 100.0]),
        ("inside", [20, 20], 0.0, [101.0, 97.0]),
        ("coarse", [5, 5], 0.0, [101.0, 97.0]),
        ("stretched", [10, 80], 0.0, [104.0, 97.0]),
        ("irregular", [24, 24], 0.3, [93.0, 108.0]),
    ] {
        let case = steady(grid(&[200.0; 2], &cells, jitter))
            .boundary(Boundary::at("x == x").pressure(thiem(at, RADIUS)));
        verify(name, &case.well(producer(Well::at("w", at))), &SPACES, "w.rate", THIEM_RATE, 0.3);
    }
}

#[test]
fn thiem_holds_on_a_gmsh_mesh_with_any_penalty_or_enrichment() {
    let at = [0.47, 0.52];
    let mesh = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference/two-layer/layers.msh");
    let case = steady(Mesh::read(mesh).unwrap())
        .boundary(Boundary::at("x == x").pressure(thiem(at, 1e-3)))
        .well(Well::at("w", at).pressure(0).radius(1e-3));
    verify("gmsh", &case, &SPACES, "w.rate", THIEM_RATE, 0.3);
    let stiff =
        case.clone().with("discretization.penalty.interior", 30).with("discretization.penalty.boundary", 30);
    verify("user's penalty", &stiff, &SPACES, "w.rate", THIEM_RATE, 0.3);
    assert_near(last(&case.with("discretization.enrich.contrast", 10))["w.rate"], THIEM_RATE, 0.003);
}

#[test]
fn a_bore_as_wide_as_its_cells_draws_on_their_neighbours() {
    let at = [101.0, 97.0];
    let case = |radius| {
        let sides = Boundary::at("x == x").pressure(thiem(at, radius));
        steady(grid(&[200.0; 2], &[30, 30], 0.2))
            .boundary(sides)
            .well(Well::at("w", at).pressure(0).radius(radius))
    };
    verify("wide bore", &case(2.0), &SPACES, "w.rate", THIEM_RATE, 0.2);
    verify("wider bore", &case(5.0), &SPACES[..3], "w.rate", THIEM_RATE, 0.2);
    let error = Simulation::new(&case(40.0)).unwrap_err().to_string();
    assert!(error.contains("well `w`, 40 m, is too large") && error.contains("mesh the bore"), "{error}");
}

#[test]
fn thiem_holds_in_tilted_anisotropic_rock() {
    // The principal values are 10 K and K / 10, along the diagonals.
    let along = "(x + y - 198)";
    let across = "(x - y - 4)";
    let bore = RADIUS * (10f64.sqrt() + 0.1f64.sqrt()) / 2.0;
    let pressure = format!("1e6 * ln(sqrt({along}^2 / 20 + {across}^2 * 5) / {bore})");
    let case = steady(grid(&[200.0; 2], &[40, 40], 0.2))
        .with("material.0.permeability", [[5.05 * K, 4.95 * K], [4.95 * K, 5.05 * K]])
        .boundary(Boundary::at("x == x").pressure(pressure));
    verify(
        "anisotropic",
        &case.well(producer(Well::at("w", [101.0, 97.0]))),
        &SPACES[..4],
        "w.rate",
        THIEM_RATE,
        0.4,
    );
}

#[test]
fn a_well_on_or_near_a_sealed_side_feels_its_mirror_image() {
    for (y, share) in [(0.0, 0.5), (0.5, 1.0), (12.0, 1.0)] {
        let image = thiem([103.0, -y], 2.0 * y);
        let pressure =
            thiem([103.0, y], RADIUS) + &if y > 0.0 { format!(" + {image}") } else { String::new() };
        let case = steady(grid(&[200.0, 100.0], &[20, 10], 0.2))
            .boundary(Boundary::on(["left", "right", "top"]).pressure(pressure))
            .well(producer(Well::at("w", [103.0, y])));
        verify(&format!("{y} m from a side"), &case, &SPACES, "w.rate", share * THIEM_RATE, 0.2);
    }
}

#[test]
fn a_quarter_five_spot_matches_muskat() {
    let rate = PI * CONDUCTIVITY * 1e6 / ((200.0 * 2f64.sqrt() / RADIUS).ln() - 0.619) / 4.0;
    for [first, second] in [[[0, 0], [200, 200]], [[200, 0], [0, 200]]] {
        let case = steady(grid(&[200.0; 2], &[16, 16], 0.0))
            .well(producer(Well::at("w", first)))
            .well(Well::at("injector", second).pressure(1e6).radius(RADIUS));
        verify("five-spot", &case, &SPACES, "w.rate", rate, 0.2);
    }
}

#[test]
fn drawdown_follows_theis() {
    let graded = |x: [f64; 3]| x.map(|x| 1500.0 * (x / 30.0 + 29.0 / 30.0 * x.powi(3)));
    let mesh = MeshBuilder::grid(CellKind::Triangle, &[1.0; 2], &[24; 2]).unwrap().map_vertices(graded);
    let case = steady(mesh.build().unwrap())
        .time(20, 1e5)
        .with("time.growth", 1.05)
        .well(Well::at("w", [0, 0]).rate(0.01 / 4.0).radius(RADIUS))
        .probe("near", [40, 30]);
    let theis = |r: f64, t: f64| {
        let u = r * r / (4.0 * K / 1e-3 / 2e-10 * t);
        let terms = (1..30).scan(-1.0, |term, n| Some((*term *= -u / f64::from(n), *term / f64::from(n)).1));
        -0.01 / (4.0 * PI * CONDUCTIVITY) * (terms.sum::<f64>() - 0.5772156649 - u.ln())
    };
    for space in &SPACES[..3] {
        let rows = run(&in_space(&case, *space)).1;
        let errors = [("w.pressure", RADIUS), ("near.p", 50.0)].map(|(column, r)| {
            largest(
                rows.iter()
                    .filter(|row| row.time() > 1e4)
                    .map(|row| row[column] / theis(r, row.time()) - 1.0),
            )
        });
        println!("Theis {space:?}: errors {errors:.4?}");
        assert!(largest(errors) < 0.009);
    }
}

fn slab(mesh: Mesh, at: [f64; 2]) -> Case {
    steady(mesh).boundary(Boundary::on(["left", "right", "front", "back"]).pressure(thiem(at, RADIUS)))
}

#[test]
fn thiem_holds_for_vertical_wells_in_3d() {
    for (name, height, jitter, at, spaces) in [
        ("along edges", 30.0, 0.0, [100.0, 100.0], &SPACES[..]),
        ("within facets", 30.0, 0.0, [105.0, 105.0], &SPACES[..3]),
        ("irregular", 40.0, 0.2, [104.0, 93.0], &SPACES[..3]),
        ("flat cells", 1.0, 0.0, [104.0, 93.0], &SPACES[..3]),
    ] {
        let well = producer(Well::along("w", [[at[0], at[1], height], [at[0], at[1], 0.0]]));
        let case = slab(grid(&[200.0, 200.0, height], &[10, 10, 2], jitter), at).well(well);
        verify(name, &case, spaces, "w.rate", height * THIEM_RATE, 0.4);
    }
}

#[test]
fn a_slanted_well_has_the_skin_of_cinco_ley() {
    let well = producer(Well::along("w", [[78, 103, 40], [118, 103, 0]]));
    let case = slab(grid(&[200.0, 200.0, 40.0], &[10, 10, 3], 0.1), [98.0, 103.0]).well(well);
    let skin = -(45.0f64 / 41.0).powf(2.06) - (45.0f64 / 56.0).powf(1.865) * (0.4 / RADIUS).log10();
    // A square drains as a circle of 1.0787 times its half-width does.
    let resistance = (107.87 / RADIUS).ln();
    verify(
        "slanted",
        &case,
        &SPACES[..3],
        "w.rate",
        40.0 * THIEM_RATE * resistance / (resistance + skin),
        0.6,
    );
}

#[test]
fn a_buried_well_and_a_point_match_their_potentials() {
    let mesh = grid(&[100.0; 3], &[7; 3], 0.2);
    let ends = [[30, 38, 42], [70, 58, 55]];
    let length = 2169f64.sqrt();
    let sum = "(hypot(x - 30, y - 38, z - 42) + hypot(x - 70, y - 58, z - 55))";
    let line = format!("-1e6 * ln(({sum} + {length}) / ({sum} - {length}))");
    let well = Well::along("w", ends).rate(4e6 * PI * CONDUCTIVITY * length).radius(RADIUS);
    let case = steady(mesh.clone()).boundary(Boundary::at("x == x").pressure(line)).well(well);
    verify("buried", &case, &SPACES[..3], "w.pressure", -2e6 * ((2.0 * length / RADIUS).ln() - 1.0), 0.5);

    // With k_z = k_x / 4 a sphere becomes a prolate spheroid of half-axes r, r and 2 r.
    let capacitance = 3f64.sqrt() / 2f64.acosh();
    let point = format!("1e6 * (1 - {capacitance} / hypot(x - 52, y - 47, 2 * (z - 51)))");
    let case = steady(mesh).with("material.0.permeability", [K, K, K / 4.0]);
    let case = case
        .boundary(Boundary::at("x == x").pressure(point))
        .well(Well::at("w", [52, 47, 51]).pressure(0).radius(1));
    verify("point", &case, &SPACES[..3], "w.rate", 2e6 * PI * CONDUCTIVITY * capacitance, 0.5);
}

#[test]
fn layers_give_in_proportion_to_their_permeability() {
    let at = [104.0, 93.0];
    let layered = slab(grid(&[200.0, 200.0, 30.0], &[8, 8, 3], 0.0), at)
        .material(Material::at("z < 10").permeability(1e-5 * K))
        .material(Material::at("z > 20").permeability([3.0 * K, 3.0 * K, 0.1 * K]));
    let well = |bottom: f64| Well::along("w", [[at[0], at[1], 30.0], [at[0], at[1], bottom]]);
    for bottom in [0.0, 10.0] {
        verify(
            "layers",
            &layered.clone().well(producer(well(bottom))),
            &SPACES[..3],
            "w.rate",
            40.0 * THIEM_RATE,
            0.4,
        );
    }
    for well in [well(0.0), well(0.0).radius(RADIUS)] {
        let (simulation, _) = run(&layered.clone().well(well.rate(8)));
        let mesh = simulation.mesh();
        let fluxes = simulation.facet_fluxes().unwrap();
        let top = (0..mesh.cell_count()).filter(|&cell| mesh.centroid(cell)[2] > 20.0);
        let taken: f64 = top
            .flat_map(|cell| mesh.cell_facets(cell).map(move |facet| (cell, facet)))
            .map(|(cell, facet)| -fluxes.out_of(cell, facet))
            .sum();
        assert_near(taken, 6.0, 0.004);
        assert_near(simulation.record()["w.rate"], 8.0, 1e-12);
    }
}

#[test]
fn a_well_at_hydrostatic_pressure_does_not_flow() {
    let case = steady(grid(&[100.0; 3], &[4; 3], 0.1))
        .with("gravity", [0.0, 0.0, -10.0])
        .with("material.0.grain_density", 2650)
        .initial_pressure("1e7 - 1e4 * z")
        .time(100, 100)
        .well(Well::along("w", [[20, 30, 90], [25, 30, 40], [80, 70, 20]]).pressure(9.1e6).radius(RADIUS))
        .well(Well::along("shut", [[70, 20, 10], [70, 20, 100]]).rate(0).radius(RADIUS));
    let (simulation, _) = run(&case);
    assert!(simulation.record()["w.rate"].abs() < 1e-8);
    assert_near(simulation.record()["shut.pressure"], 9.9e6, 1e-9);
    assert_near(simulation.at([30.0, 30.0, 40.0]).unwrap().1, 9.6e6, 1e-9);
}

#[test]
fn a_well_in_1d_is_a_drained_plane() {
    for (at, rate) in [(0.0, 1e-3), (43.0, 0.1 / 57.0), (50.0, 2e-3)] {
        let case = steady(grid(&[100.0], &[40], 0.0)).boundary(Boundary::on("right").pressure(1e6));
        verify("1D", &case.well(producer(Well::at("w", [at]))), &SPACES, "w.rate", rate, 1.4);
    }
}

#[test]
fn map_coordinates_do_not_change_the_rate() {
    // The well runs along edges of cells, which the round-off of such coordinates blurs.
    let [near, far] = [[0.0; 3], [512345.678, 6712345.321, -2100.1]].map(|origin| {
        let shift = move |x: [f64; 3]| [0, 1, 2].map(|i| origin[i] + x[i]);
        let mesh = MeshBuilder::grid(CellKind::Tetrahedron, &[4.2; 3], &[6; 3]).unwrap().map_vertices(shift);
        let well = Well::along("w", [[0.7; 3], [3.5; 3]].map(shift)).pressure(0).radius(0.01);
        last(&steady(mesh.build().unwrap()).boundary(Boundary::on("left").pressure(1e6)).well(well))["w.rate"]
    });
    assert_near(far, near, 0.01);
}

#[test]
fn a_horizontal_well_in_a_thin_anisotropic_layer_matches_its_images() {
    let case = steady(grid(&[300.0, 1000.0, 30.0], &[3, 10, 3], 0.0))
        .with("material.0.permeability", [K, K, K / 9.0])
        .boundary(Boundary::on(["front", "back"]).pressure(1e6))
        .well(producer(Well::along("w", [[0, 470, 8], [300, 470, 8]])));
    // Made isotropic, the layer is three times as thick, and the bore twice as wide on average.
    let convergence = (90.0 / (2.0 * PI * 2.0 * RADIUS * (PI * 8.0 / 30.0).sin())).ln();
    let resistance = 2.0 * PI * 470.0 * 530.0 / 1000.0 / 90.0 + convergence;
    verify("horizontal", &case, &SPACES, "w.rate", 300.0 * THIEM_RATE / 3.0 / resistance, 1.1);
}

#[test]
fn a_skin_acts_as_another_radius() {
    let at = [101.0, 97.0];
    for skin in [-4.0, -1.0, 8.0] {
        let sides = Boundary::at("x == x").pressure(thiem(at, RADIUS * f64::exp(-skin)));
        let case = steady(grid(&[200.0; 2], &[20, 20], 0.2)).boundary(sides);
        let well = producer(Well::at("w", at)).skin(skin);
        verify(&format!("skin {skin}"), &case.well(well), &SPACES[..3], "w.rate", THIEM_RATE, 0.3);
    }
}

#[test]
fn a_surveyed_ring_matches_its_potential() {
    // Half a ring stands on a sealed side, whose mirror completes it. The sides are far enough to see a point.
    let ring = 20.0;
    let station = |number: i32| {
        let (sine, cosine) = (PI * f64::from(number) / 150.0).sin_cos();
        [203.0 + ring * cosine, ring * sine.abs(), 196.0]
    };
    let length = 2.0 * PI * ring;
    let far = format!("-1e6 * {length} / hypot(x - 203, y, z - 196)");
    let graded = |x: [f64; 3]| {
        let widen = |x: f64| 200.0 * (0.25 * x + 0.75 * x.powi(3));
        [200.0 + widen(2.0 * x[0] - 1.0), widen(x[1]), 200.0 + widen(2.0 * x[2] - 1.0)]
    };
    let mesh =
        MeshBuilder::grid(CellKind::Tetrahedron, &[1.0; 3], &[10, 5, 10]).unwrap().map_vertices(graded);
    let well = Well::along("w", Vec::from_iter((0..=150).map(station)));
    let case = steady(mesh.build().unwrap())
        .boundary(Boundary::on(["left", "right", "back", "top", "bottom"]).pressure(far))
        .well(well.rate(2e6 * PI * CONDUCTIVITY * length).radius(RADIUS));
    verify("ring", &case, &SPACES[..3], "w.pressure", -2e6 * (8.0 * ring / RADIUS).ln(), 0.8);
}
