//! Takes each law along random paths of strain, at random scales.

use std::collections::HashMap;

use poroform::Pointwise;
use poroform_laws::{cam_clay, drucker_prager, mohr_coulomb, norton};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// xx, yy, zz, xy, yz and xz.
type Six = [f64; 6];

const PATHS: u64 = 400;
const STEPS: usize = 12;

#[derive(Clone, Debug)]
struct Point {
    law: Pointwise,
    numbers: HashMap<&'static str, f64>,
    stress: Six,
}

struct Response {
    point: Point,
    /// By columns.
    tangent: [Six; 6],
    creep: Six,
    /// The share of strength, and the equivalent and the volumetric plastic strain.
    numbers: Six,
}

impl Point {
    fn after(&self, strain: Six) -> Response {
        let input = |&(name, _): &(&str, usize)| match name {
            "normal_stress" => self.stress[..3].to_vec(),
            "shear_stress" => self.stress[3..].to_vec(),
            "normal_strain" => strain[..3].to_vec(),
            "shear_strain" => strain[3..].to_vec(),
            name => vec![self.numbers[name]],
        };
        let mut results = vec![0.0; self.law.outputs().iter().sum()];
        let outcome =
            self.law.evaluate(&Vec::from_iter(self.law.inputs().iter().flat_map(input)), &mut results);
        assert!(outcome.is_ok() && results.iter().all(|x| x.is_finite()), "{self:?} fails at {strain:?}");
        let (rows, state) = results.split_at(54);
        let rows: &[Six] = rows.as_chunks().0;
        let mut point = Self { stress: rows[6], ..self.clone() };
        point.numbers.extend(state.first().map(|&value| ("preconsolidation", value)));
        Response {
            point,
            tangent: std::array::from_fn(|column| rows[column]),
            creep: rows[7],
            numbers: rows[8],
        }
    }

    fn sine(&self, angle: &str) -> f64 {
        self.numbers[angle].to_radians().sin()
    }

    /// What Hooke's law and creep leave of a strain.
    fn plastic_strain(&self, strain: Six, response: &Response) -> Six {
        let [bulk, shear] = [self.numbers["bulk_modulus"], self.numbers["shear_modulus"]];
        let change: Six = std::array::from_fn(|i| response.point.stress[i] - self.stress[i]);
        let elastic = |i: usize| match i {
            0..3 => (change[i] - mean(change)) / (2.0 * shear) + mean(change) / (3.0 * bulk),
            _ => change[i] / shear,
        };
        std::array::from_fn(|i| strain[i] - elastic(i) - response.creep[i])
    }
}

fn mean(stress: Six) -> f64 {
    stress[..3].iter().sum::<f64>() / 3.0
}

fn mises(s: Six) -> f64 {
    let normal: f64 = (0..3).map(|i| (s[i] - s[(i + 1) % 3]).powi(2)).sum();
    (normal / 2.0 + 3.0 * dot(&s[3..], &s[3..])).sqrt()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Largest first.
fn principal(s: Six) -> [f64; 3] {
    let entry = |i: usize, j: usize| s[[[0, 3, 5], [3, 1, 4], [5, 4, 2]][i][j]];
    let values = poroform::dense::eigenvalues(3, &entry, &|i, j| f64::from(i == j)).unwrap();
    [values[2], values[1], values[0]]
}

/// A strain of some size. Most have two or three equal principal values, and so lead to edges and apexes.
fn random_strain(random: &mut ChaCha8Rng, kind: u64, size: f64) -> Six {
    let [a, b, c, d, e, f] = [(); 6].map(|()| size * random.random_range(-1.0..1.0));
    match kind % 5 {
        0 => [a, a, c, 0.0, 0.0, 0.0],
        1 => [a, a, a, 2.0 * b, 2.0 * b, 2.0 * b],
        2 => [a, a, a, 0.0, 0.0, 0.0],
        3 => [a, b, 0.0, d, 0.0, 0.0],
        _ => [a, b, c, d, e, f],
    }
}

/// Checks the tangent at each step, and passes on the point before, the strain, the response and the size of the stresses.
fn along_paths(law: Pointwise, check: impl Fn(&Point, Six, &Response, f64)) {
    for seed in 0..PATHS {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut point = random_point(law, random);
        let is_clay = law.outputs().len() > 1;
        for _ in 0..STEPS {
            let size = 10f64.powf(random.random_range(if is_clay { -4.0..-1.7 } else { -4.0..-1.0 }));
            let strain = random_strain(random, seed, size);
            let response = point.after(strain);
            let stiffness = if is_clay {
                -100.0 * mean(point.stress).min(mean(response.point.stress))
            } else {
                point.numbers["bulk_modulus"]
            };
            check(&point, strain, &response, stiffness * size.max(1e-3));
            check_tangent(&point, strain, &response, [size, stiffness]);
            point = response.point;
        }
    }
}

fn random_point(law: Pointwise, random: &mut ChaCha8Rng) -> Point {
    let unit = 10f64.powf(random.random_range(-3.0..9.0));
    let mut either = |special: f64, range: std::ops::Range<f64>| {
        if random.random_bool(0.3) { special } else { random.random_range(range) }
    };
    let friction = either(0.0, 5.0..45.0);
    let cohesion = unit * either(if friction == 0.0 { 1.0 } else { 0.0 }, 0.1..2.0);
    let numbers = HashMap::from([
        ("bulk_modulus", 1e3 * unit),
        ("shear_modulus", unit * either(20.0, 200.0..1400.0)),
        ("cohesion", cohesion),
        ("friction_angle", friction),
        ("dilation_angle", friction * either(0.0, 0.0..1.2).min(1.0)),
        ("tensile_strength", either(1e30, -0.3..1.0).max(0.0) * cohesion.max(1e-20)),
        ("creep_rate", (either(1.0, -1.0..1.0) - 1.0).min(0.0).abs() * either(0.0, 0.0..1e-3)),
        ("creep_stress", unit),
        // Between 1 and 2 the law is too rough at q = 0 for differences.
        ("creep_exponent", either(1.0, 2.0..6.0)),
        ("creep_time", 10f64.powf(either(0.0, -3.0..3.0))),
        ("critical_slope", either(1.0, 0.7..1.6)),
        ("compression_slope", either(0.1, 0.1..0.3)),
        ("swelling_slope", either(0.02, 0.01..0.03)),
        ("porosity", 0.5),
        ("poisson_ratio", either(0.3, 0.0..0.3)),
        ("preconsolidation", unit * either(1.0, 1.0..4.0)),
    ]);
    Point { law, numbers, stress: [-unit, -unit, -unit, 0.0, 0.0, 0.0] }
}

/// A kink may lie within one difference, but not within all. On a kink itself, the tangent is that of one side.
fn check_tangent(point: &Point, strain: Six, response: &Response, [size, stiffness]: [f64; 2]) {
    for (column, tangent) in response.tangent.iter().enumerate() {
        let error = |[first, second]: [f64; 2]| {
            let [ahead, behind] = [first, second].map(|step| {
                let mut moved = strain;
                moved[column] += step * size;
                point.after(moved).point.stress
            });
            let slope = |row: usize| (ahead[row] - behind[row]) / ((first - second) * size);
            (0..6).map(|row| (slope(row) - tangent[row]).abs() / stiffness).fold(0.0, f64::max)
        };
        let differences = [[1e-4, -1e-4], [1e-6, -1e-6], [1e-8, -1e-8], [1e-7, 0.0], [0.0, -1e-7]];
        assert!(
            differences.into_iter().any(|steps| error(steps) < 2e-5),
            "{point:?} at {strain:?}: column {column} is off by {:?}",
            differences.map(error)
        );
    }
}

fn check_creep(point: &Point, response: &Response) {
    let [rate, unit, exponent, time] =
        ["creep_rate", "creep_stress", "creep_exponent", "creep_time"].map(|name| point.numbers[name]);
    let q = mises(response.point.stress);
    let work = q * time * rate * (q / unit).powf(exponent);
    let mut deviator = response.point.stress;
    deviator[..3].iter_mut().for_each(|entry| *entry -= mean(response.point.stress));
    assert!((dot(&deviator, &response.creep) - work).abs() <= 1e-6 * work + 1e-12 * (unit + q), "{point:?}");
}

/// For a law whose stress exceeds its yield surface by some `excess`.
fn check_frictional(law: Pointwise, excess: impl Fn(&Point) -> f64) {
    along_paths(law, |point, strain, response, size| {
        let excess = excess(&response.point) / size;
        let plastic = point.plastic_strain(strain, response);
        let is_plastic = response.numbers[1] > 1e-9;
        assert!(excess < 1e-9 && (!is_plastic || excess > -1e-9), "{point:?} at {strain:?}: {excess:e}");
        // Rock that cannot dilate gives way at its apex for nothing.
        assert!(dot(&response.point.stress, &plastic) > -1e-11 * size, "{point:?} at {strain:?}");
        assert!((3.0 * mean(plastic) - response.numbers[2]).abs() < 1e-9);
        check_creep(point, response);
    });
}

fn beyond_cone(point: &Point) -> f64 {
    let sine = point.sine("friction_angle");
    let bearable = 6.0 * (point.numbers["cohesion"] * (1.0 - sine * sine).sqrt() - sine * mean(point.stress))
        / (3.0 - sine);
    mises(point.stress) - bearable
}

#[test]
fn mohr_coulomb_keeps_to_its_pyramid() {
    check_frictional(mohr_coulomb::point::update, |point| {
        let [a, _, c] = principal(point.stress);
        let sine = point.sine("friction_angle");
        let of_shear = a - c + (a + c) * sine - 2.0 * point.numbers["cohesion"] * (1.0 - sine * sine).sqrt();
        of_shear.max(a - point.numbers["tensile_strength"])
    });
}

#[test]
fn mohr_coulomb_dilates_by_its_angle_in_shear() {
    along_paths(mohr_coulomb::point::update, |point, strain, response, size| {
        let tension = point.numbers["cohesion"] / point.numbers["friction_angle"].to_radians().tan();
        if principal(response.point.stress)[0] < tension.min(point.numbers["tensile_strength"]) - 1e-6 * size
        {
            let mut plastic = point.plastic_strain(strain, response);
            plastic[3..].iter_mut().for_each(|shear| *shear /= 2.0);
            let sizes: f64 = principal(plastic).map(f64::abs).iter().sum();
            assert!(
                (3.0 * mean(plastic) - point.sine("dilation_angle") * sizes).abs() < 1e-9,
                "{point:?} at {strain:?}"
            );
        }
    });
}

#[test]
fn drucker_prager_keeps_to_its_cone() {
    check_frictional(drucker_prager::point::update, beyond_cone);
}

#[test]
fn drucker_prager_keeps_to_a_tensile_strength_below_its_apex() {
    check_frictional(drucker_prager::point::update_with_cut_off, |point| {
        let tension = point.numbers["tensile_strength"];
        let is_cut = tension * point.numbers["friction_angle"].to_radians().tan() < point.numbers["cohesion"];
        beyond_cone(point).max(if is_cut { principal(point.stress)[0] - tension } else { f64::MIN })
    });
}

#[test]
fn creep_follows_nortons_law() {
    along_paths(norton::point::update, |point, strain, response, _| {
        assert!(
            point.plastic_strain(strain, response).iter().all(|entry| entry.abs() < 1e-11),
            "{point:?} at {strain:?}"
        );
        check_creep(point, response);
    });
}

#[test]
fn cam_clay_keeps_to_its_ellipse_and_its_two_lines() {
    along_paths(cam_clay::point::update, |point, strain, response, _| {
        let [slope, compression, swelling] =
            ["critical_slope", "compression_slope", "swelling_slope"].map(|name| point.numbers[name]);
        let [before, after] = [point, &response.point].map(|point| point.numbers["preconsolidation"]);
        let (p, q) = (-mean(response.point.stress), mises(response.point.stress));
        let share = (p + (q / slope).powi(2) / p) / after;
        let [_, equivalent, dilation, ..] = response.numbers;
        assert!(
            share < 1.0 + 1e-9 && (equivalent < 1e-9 || share > 1.0 - 1e-9),
            "{point:?} at {strain:?}: {share}"
        );
        let compaction =
            swelling * (p / -mean(point.stress)).ln() + (compression - swelling) * (after / before).ln();
        assert!((compaction / 2.0 + 3.0 * mean(strain)).abs() < 1e-11);
        // Flow that is normal to the ellipse, and outward, dissipates.
        let slip = (equivalent.powi(2) - 2.0 / 9.0 * dilation.powi(2)).max(0.0).sqrt();
        let miss = -dilation * 2.0 * q - slip * slope * slope * (2.0 * p - after);
        assert!(miss.abs() <= 1e-6 * after * (equivalent + 1e-9), "{point:?} at {strain:?}: {miss:e}");
        check_creep(point, response);
    });
}
