//! The problems of Terzaghi, Mandel and Cryer, each on two meshes.

use std::f64::consts::PI;

use poroform::{CellKind, MeshBuilder};
use poroform_models::{Boundary, Case};

use crate::{SPACES, in_space, largest, parse, run};

const BULK: f64 = 1e6;
const NU: f64 = 0.2;
const SHEAR: f64 = 1.5 * BULK * (1.0 - 2.0 * NU) / (1.0 + NU);
const CONSTRAINED: f64 = BULK + 4.0 / 3.0 * SHEAR;
const ALPHA: f64 = 0.9;
const STORAGE: f64 = 0.3 * 2e-7 + (ALPHA - 0.3) * (1.0 - ALPHA) / BULK;
const LOAD: f64 = 1e3;

/// A rock whose consolidation coefficient is 1 m²/s, and whose load arrives with the first step.
fn rock(steps: usize, end: f64) -> Case {
    let permeability = 1e-3 * (STORAGE + ALPHA * ALPHA / CONSTRAINED);
    let text = format!(
        "fluid = {{ density = 1000, viscosity = 1e-3, compressibility = 2e-7 }}
        initial = {{ pressure = 0, state = 'unloaded' }}
        [[material]]
        bulk_modulus = {BULK}
        poisson_ratio = {NU}
        biot_coefficient = {ALPHA}
        porosity = 0.3
        permeability = {permeability:e}"
    );
    parse(&text).time(end / steps as f64, end)
}

/// The first roots of a function above zero, by bisection.
fn roots(function: impl Fn(f64) -> f64) -> Vec<f64> {
    let brackets = (1..600).map(|i| [0.1 * f64::from(i), 0.1 * f64::from(i + 1)]);
    let halve = |[low, high]: [f64; 2], _| match (low + high) / 2.0 {
        middle if function(low) * function(middle) <= 0.0 => [low, middle],
        middle => [middle, high],
    };
    brackets
        .filter(|&[a, b]| function(a) * function(b) < 0.0)
        .map(|ends| (0..50).fold(ends, halve)[0])
        .collect()
}

/// A column of the history and its exact value in time.
type Exact<'a> = (&'a str, &'a dyn Fn(f64) -> f64);

/// The error after the first tenth of the run, relative to each column's peak, must fall to 1 %.
#[track_caller]
fn verify(name: &str, [coarse, fine]: &[Case; 2], space: (&str, i32), columns: &[Exact]) -> f64 {
    let [(coarse, _), (fine, peak)] = [coarse, fine].map(|case| {
        let rows = run(&in_space(case, space)).1;
        let late = &rows[rows.len() / 10..];
        let error = |(column, exact): &Exact| {
            largest(late.iter().map(|row| row[column] - exact(row.time())))
                / largest(late.iter().map(|row| exact(row.time())))
        };
        (largest(columns.iter().map(error)), largest(rows.iter().map(|row| row[columns[0].0])))
    });
    println!("{name} {space:?}: error {:.2} %, then {:.2} %", 100.0 * coarse, 100.0 * fine);
    assert!(fine < 0.01 && fine < 0.5 * coarse, "{name} {space:?}");
    peak
}

#[test]
fn terzaghi() {
    let first = ALPHA * LOAD / (ALPHA * ALPHA + STORAGE * CONSTRAINED);
    let modes =
        |t: f64| (0..60).map(|n| (f64::from(n) + 0.5) * PI).map(move |m| (m, 2.0 / m * (-m * m * t).exp()));
    let pressure = |t| first * modes(t).map(|(m, size)| size * (0.67 * m).sin()).sum::<f64>();
    let settlement =
        |t| (ALPHA * first * modes(t).map(|(m, size)| size / m).sum::<f64>() - LOAD) / CONSTRAINED;
    let cases = [10, 20].map(|n: usize| {
        (rock(n * n / 2, 0.5).box_mesh([1], [n]).probe("a", [0.33]).probe("top", [1]))
            .boundary(Boundary::on("right").pressure(0).load(LOAD))
            .boundary(Boundary::on("left").displacement("x", 0))
    });
    for space in SPACES {
        verify("Terzaghi", &cases, space, &[("a.p", &pressure), ("top.ux", &settlement)]);
    }
}

#[test]
fn mandel() {
    let undrained = BULK + ALPHA * ALPHA / STORAGE;
    let nu_u = (3.0 * undrained - 2.0 * SHEAR) / (6.0 * undrained + 2.0 * SHEAR);
    let first = LOAD * ALPHA / (STORAGE * undrained) * (1.0 + nu_u) / 3.0;
    let roots = &roots(|a| a.sin() - (1.0 - NU) / (nu_u - NU) * a * a.cos());
    let modes =
        |t: f64| roots.iter().map(move |&a| (a, a.sin() / (a - a.sin() * a.cos()) * (-a * a * t).exp()));
    let pressure =
        |x: f64, t| 2.0 * first * modes(t).map(|(a, size)| size * ((a * x).cos() - a.cos())).sum::<f64>();
    let plate = |t| {
        0.25 * LOAD / SHEAR
            * ((1.0 - nu_u) * modes(t).map(|(a, size)| size * a.cos()).sum::<f64>() - (1.0 - NU) / 2.0)
    };
    let cases = [8, 16].map(|n: usize| {
        (rock(n * n, 0.5).box_mesh([1.0, 0.25], [n, n / 4]))
            .probe("centre", [0.0, 0.1])
            .probe("side", [0.7, 0.25])
            .boundary(Boundary::on("top").plate("y", -LOAD))
            .boundary(Boundary::on("right").pressure(0))
            .boundary(Boundary::on("left").displacement("x", 0))
            .boundary(Boundary::on("bottom").displacement("y", 0))
    });
    let overshoot = largest((1..100).map(|i| pressure(0.0, 0.005 * f64::from(i)))) - first;
    for space in &SPACES[..5] {
        let columns: [Exact; 3] =
            [("centre.p", &|t| pressure(0.0, t)), ("side.p", &|t| pressure(0.7, t)), ("side.uy", &plate)];
        let peak = verify("Mandel", &cases, *space, &columns);
        assert!(overshoot > 0.05 * first && (peak - first - overshoot).abs() < 0.01 * first);
    }
}

#[test]
fn cryer() {
    let first = ALPHA * LOAD / (ALPHA * ALPHA + STORAGE * BULK);
    let eta = CONSTRAINED / (2.0 * SHEAR) * (1.0 + BULK * STORAGE / (ALPHA * ALPHA));
    let roots = roots(|a| (1.0 - eta * a * a / 2.0) * a.sin() - a * a.cos());
    let mode = |a: f64, t: f64| {
        (a.sin() - a) / (eta * a * a.cos() / 2.0 + (eta - 1.0) * a.sin()) * (-a * a * t).exp()
    };
    let pressure = |t| first * eta * roots.iter().map(|&a| mode(a, t)).sum::<f64>();
    let cases = [2, 4].map(|n: usize| {
        // An eighth of a ball, from a cube, and then enlarged to make up for its flat facets.
        let ball = |radius: f64| {
            let round =
                |x: [f64; 3]| x.map(|c| radius * c * largest(x) / x[0].hypot(x[1]).hypot(x[2]).max(1e-9));
            MeshBuilder::grid(CellKind::Tetrahedron, &[1.0; 3], &[n; 3])
                .unwrap()
                .map_vertices(round)
                .build()
                .unwrap()
        };
        let inscribed = ball(1.0);
        let volume: f64 = (0..inscribed.cell_count()).map(|cell| inscribed.cell_volume(cell)).sum();
        (rock(10 * n * n, 0.2).mesh(ball((PI / 6.0 / volume).cbrt())).probe("centre", [0; 3]))
            .boundary(Boundary::on(["right", "back", "top"]).pressure(0).load(LOAD))
            .boundary(Boundary::on("left").displacement("x", 0))
            .boundary(Boundary::on("front").displacement("y", 0))
            .boundary(Boundary::on("bottom").displacement("z", 0))
    });
    assert!(verify("Cryer", &cases, ("eg", 2), &[("centre.p", &pressure)]) > 1.15 * first);
}
