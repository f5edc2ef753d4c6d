//! Where advection rules: temperature stays uniform or bounded, cells balance, and fronts stay sharp.

use libm::erfc;
use poroform::CellKind;
use poroform_models::{Boundary, Case, Quantity, Simulation};
use rand::{RngExt, SeedableRng};

use super::{CAPACITY, WATER, extremes, means, warm, watch};
use crate::field::distorted;
use crate::{assert_near, in_space, largest, notices};

/// Flow at an angle through a unit box. The cell Péclet number ρc w h / κ is 100 where the permeability is 1e-13.
fn flooded(kind: CellKind, divisions: usize) -> (Case, f64) {
    let speed = 100.0 * 2.0 * divisions as f64 / WATER;
    let slope = ["x", "0.8 * x + 0.6 * y", "0.8 * x + 0.36 * y + 0.48 * z"][kind.dim() - 1];
    let sides =
        Boundary::at("x > -1").displacement("normal", 0).pressure(format!("-{} * ({slope})", speed / 1e-10));
    let case =
        warm("material = [{ ROCK }]").boundary(sides).mesh(distorted(kind, divisions, 0.2).build().unwrap());
    (case, CAPACITY / (WATER * speed))
}

/// From 1e-19 to 1e-13, at random in each cell.
fn with_rough_rock(case: Case, cell_count: usize, seed: u64) -> Case {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let permeability = |_| 1e-13 * 10f64.powf(random.random_range(-9.0..5.0f64).clamp(-6.0, 0.0));
    case.with("material.0.permeability", poroform_models::Value::per_cell((0..cell_count).map(permeability)))
}

fn cell_count(kind: CellKind, divisions: usize) -> usize {
    distorted(kind, divisions, 0.0).build().unwrap().cell_count()
}

/// The largest imbalance of a cell, over the heat that 50 K give the largest flux through a facet.
fn imbalance(simulation: &Simulation) -> f64 {
    let mesh = simulation.mesh();
    let fluxes = simulation.facet_fluxes().unwrap();
    let most = largest((0..mesh.facet_count()).map(|facet| fluxes.out_of(mesh.facet_cells(facet).0, facet)));
    simulation.record()["max_heat_residual"] / (50.0 * 4000.0 * most)
}

const MESHES: [(CellKind, usize); 5] = [
    (CellKind::Interval, 30),
    (CellKind::Triangle, 12),
    (CellKind::Quadrilateral, 14),
    (CellKind::Tetrahedron, 4),
    (CellKind::Hexahedron, 5),
];

#[test]
fn a_uniform_temperature_stays_uniform_in_rough_rock() {
    for (seed, (kind, divisions)) in (0..).zip(MESHES) {
        let (case, passage) = flooded(kind, divisions);
        let case = with_rough_rock(case, cell_count(kind, divisions), seed).time(passage, 2.0 * passage);
        for (family, linear) in [("eg", "direct"), ("eg", "iterative"), ("cg", "direct")] {
            let case = in_space(&case, (family, 1))
                .with("solver.linear", linear)
                .with("fluid.thermal_expansion", 4e-4);
            watch(&case, |simulation| {
                let at_nodes = simulation.temperature().unwrap().values().iter().copied();
                assert!(largest(at_nodes.chain(means(simulation)).map(|value| value - 350.0)) < 1e-9);
                assert!(kind.dim() == 1 || imbalance(simulation) < 1e-9);
            });
        }
    }
}

#[test]
fn a_cold_front_stays_within_its_data_and_every_cell_balances() {
    for (seed, (kind, divisions)) in (0..).zip(MESHES) {
        let (case, passage) = flooded(kind, divisions);
        let inlet = if kind.dim() == 1 { "300" } else { "if(y < 0.5, 300, 350)" };
        let smooth = case.boundary(Boundary::on("left").temperature(inlet));
        let rough = with_rough_rock(smooth.clone(), cell_count(kind, divisions), seed);
        let mut runs = vec![(&smooth, ("eg", 1), 0.05), (&smooth, ("eg", 1), 1e4), (&smooth, ("dg", 1), 0.2)];
        if kind.dim() > 1 {
            runs.extend([(&rough, ("eg", 1), 0.3), (&rough, ("eg", 1), 30.0)]);
        }
        runs.extend((kind.is_simplex() && kind.dim() < 3).then_some((&smooth, ("eg", 2), 0.1)));
        for (case, space, courant) in runs {
            let step = courant * passage / divisions as f64;
            watch(
                &in_space(case, space).time(step, step * if courant < 1.0 { 12.0 } else { 2.0 }),
                |simulation| {
                    let at_nodes = simulation.temperature().unwrap().values().iter().copied();
                    let [low, high] = extremes(at_nodes.chain(means(simulation)));
                    assert!(
                        low > 300.0 - 1e-5 && high < 350.0 + 1e-5,
                        "{kind:?} {space:?} {courant}: {low} to {high}"
                    );
                    assert!(low < 349.9 && imbalance(simulation) < 1e-8, "{kind:?} {space:?} {courant}");
                },
            );
        }
    }
}

/// Backward Euler spreads a front by v² Δt / 2. Plain upwinding would add v h / 2, and be 19 K off.
#[test]
fn a_front_keeps_its_speed_and_is_hardly_smeared() {
    let (case, passage) = flooded(CellKind::Interval, 50);
    let step = passage / 500.0;
    let case = case.boundary(Boundary::on("left").temperature(300)).time(step, 0.6 * passage);
    let spread = 2.0 / CAPACITY + step / passage.powi(2) / 2.0;
    for family in ["eg", "dg"] {
        let simulation = watch(&in_space(&case, (family, 1)), |_| {});
        let mesh = simulation.mesh();
        let exact = |x: f64| 350.0 - 25.0 * erfc((x - 0.6) / (2.0 * (spread * 0.6 * passage).sqrt()));
        let misses = means(&simulation)
            .into_iter()
            .enumerate()
            .map(|(cell, mean)| mean - exact(mesh.centroid(cell)[0]));
        let error = largest(misses);
        println!("a front after 30 cells, with {family}: {:.1} % off", 2.0 * error);
        assert!(error < 2.0);
        assert_near(simulation.record()["mean_temperature"], 320.0, 2e-4);
    }
}

/// The bounds must not hold back a temperature that is smooth, but was never uniform. Backward Euler widens it along
/// the flow.
#[test]
fn a_hill_is_carried_with_little_loss() {
    for (kind, space) in [
        (CellKind::Triangle, ("eg", 1)),
        (CellKind::Quadrilateral, ("eg", 1)),
        (CellKind::Triangle, ("eg", 2)),
    ] {
        let divisions = 24 / space.1 as usize;
        let (case, passage) = flooded(kind, divisions);
        let case = case.with("initial.temperature", "350 + 10 * exp(-((x - 0.35)^2 + (y - 0.4)^2) / 0.02)");
        let simulation = watch(&in_space(&case, space).time(0.01 * passage, 0.3 * passage), |_| {});
        let across = 0.01 + 2.0 * 0.3 / 100.0 / divisions as f64;
        let along = across + 0.3 * 0.01;
        let mesh = simulation.mesh();
        let miss = |(cell, mean): (usize, f64)| {
            let exact = |[x, y, _]: [f64; 3]| {
                let [a, b] = [0.8 * (x - 0.59) + 0.6 * (y - 0.58), 0.6 * (x - 0.59) - 0.8 * (y - 0.58)];
                350.0 + 0.1 / (along * across).sqrt() * (-(a * a / along + b * b / across) / 2.0).exp()
            };
            let corners = mesh.cell_vertices(cell).iter().map(|&vertex| exact(mesh.vertices()[vertex]));
            let share = if kind.is_simplex() { 0.25 } else { 1.0 / 3.0 };
            mean - (1.0 - share) * exact(mesh.centroid(cell))
                - share * corners.sum::<f64>() / kind.vertex_count() as f64
        };
        let error = largest(means(&simulation).into_iter().enumerate().map(miss));
        println!("a hill in {space:?} on {kind:?}: {:.1} % off", 10.0 * error);
        assert!(error < 0.3);
    }
}

/// The range of the data is far wider than the front, so only the bounds on the warming can hold it.
#[test]
fn a_front_between_hotter_and_colder_rock_warms_nothing() {
    let case = warm(
        "mesh.box = { size = [40, 40], cells = [20, 10], cell = 'quadrilateral' }
        material = [{ ROCK }, { where = 'abs(y - 20) > 4', porous = false }]
        boundary = [
            { on = 'bottom', displacement = { x = 0, y = 0 }, heat_outflow = -4 },
            { on = 'top', temperature = 310 },
            { on = 'left', where = 'abs(y - 20) <= 4', outflow = -2e-2, temperature = '370 - 2 * y' },
            { on = 'right', where = 'abs(y - 20) <= 4', pressure = 0 },
        ]
        time = { step = 1e4, end = 6e5 }",
    );
    let simulation = watch(&case.with("initial.temperature", "390 - 2 * y"), |simulation| {
        let mesh = simulation.mesh();
        let temperature = simulation.temperature().unwrap();
        let corners = (0..mesh.cell_count()).flat_map(|cell| {
            mesh.cell_vertices(cell).iter().map(move |&vertex| (cell, mesh.vertices()[vertex]))
        });
        let [low, high] = extremes(
            corners.map(|(cell, x)| temperature.components_in_cell(cell, x)[0] - 390.0 + 2.0 * x[1]),
        );
        assert!(low > -20.2 && high < 0.2, "{low} to {high}");
    });
    assert!(largest(simulation.cell_values(Quantity::HeatResidual).unwrap()) < 1e-4);
}

#[test]
fn a_wall_that_is_heated_at_once_cools_nothing() {
    let case = warm(
        "mesh.box = { size = [1, 1], cells = [8, 8] }
        material = [{ ROCK }]
        boundary = [{ on = 'left', displacement = { x = 0, y = 0 }, temperature = 400 }]
        time = { step = 20, growth = 2, end = 2e4 }",
    );
    watch(&case, |simulation| {
        assert!(extremes(simulation.temperature().unwrap().values().iter().copied())[0] > 350.0 - 1e-6)
    });
}

/// Fluid is made in the first fifth of a bar, by a source or by a given pressure. Long steps end in a uniform temperature.
#[test]
fn rock_that_makes_fluid_keeps_temperatures_within_the_data() {
    for maker in ["pressure = 1e7", "source = 6.25e-4"] {
        for (cells, step) in [(10, 1e7), (160, 1e7), (160, 1e9), (40, 1e11), (640, 1e11)] {
            let case = warm(&format!(
                "mesh.box = {{ size = [100], cells = [{cells}] }}
                material = [{{ ROCK }}, {{ where = 'x < 20', {maker} }}]
                boundary = [{{ on = 'left', displacement = {{ x = 0 }} }}, {{ on = 'right', pressure = 0 }}]"
            ));
            let case = case.time(step, 4.0 * step);
            let warmed = case.clone().boundary(Boundary::on("left").temperature(400));
            for case in [&warmed, &case.with("initial.temperature", "if(x < 20, 400, 350)")] {
                let simulation = watch(case, |simulation| {
                    let [low, high] = extremes(means(simulation));
                    assert!(
                        low > 350.0 - 1e-3 && high < 400.0 + 1e-3,
                        "{maker}, {cells}, {step}: {low} to {high}"
                    );
                    // The finest cells are flushed ten million times in a step, which costs digits.
                    let allowed = if cells > 160 { 1e-5 } else { 1e-7 };
                    assert!(imbalance(simulation) < allowed, "{maker}, {cells}, {step}");
                });
                assert!(step < 1e11 || extremes(means(&simulation))[0] > 399.0);
            }
        }
    }
}

#[test]
fn what_is_not_resolved_draws_a_notice() {
    let (case, passage) = flooded(CellKind::Triangle, 4);
    let case = case.time(passage, passage);
    assert_eq!(notices(&case), "");
    assert!(notices(&in_space(&case, ("cg", 1))).contains("\"cg\" then smears a front"));
    let across = Boundary::at("x > 0.3 and x < 0.7 and y > 0 and y < 1").interior().temperature(300);
    let refusal = poroform_models::Simulation::new(&case.clone().boundary(across)).unwrap().step().map(drop);
    assert!(refusal.unwrap_err().to_string().contains("too fast to take on its temperature"));
    let drained = case.with("material.0.heat_source", -1e9);
    assert!(notices(&drained).contains("below absolute zero"));
}

#[test]
fn a_given_pressure_that_would_carry_heat_is_refused() {
    let (case, passage) = flooded(CellKind::Triangle, 4);
    let given = |pressure: &str| {
        case.clone()
            .time(passage, passage)
            .with("material.1.where", "x > 0.5")
            .with("material.1.pressure", pressure)
    };
    assert_eq!(notices(&given("1e3 * t")), "");
    let refusal = Simulation::new(&given("1e6 * y")).unwrap_err().to_string();
    assert!(refusal.contains("material.1.pressure") && refusal.contains("only conducts"), "{refusal}");
    assert!(Simulation::new(&given("1e6 * y").with("material.1.permeability", 1e-30)).is_ok());
}
