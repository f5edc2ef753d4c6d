//! Solutions that are known in closed form.

use std::f64::consts::PI;

use libm::erfc;
use poroform::CellKind::{self, Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::MeshBuilder;
use poroform_models::{Case, Quantity};

use super::{CAPACITY, WATER, warm};
use crate::field::distorted;
use crate::{SPACES, assert_near, in_space, largest, last, run};

/// Of `ROCK`.
const BULK: f64 = 1e10 / 1.5;
const STORAGE: f64 = 0.2 * 4e-10 + 0.6 * 0.2 / BULK;

/// A source warms it by 10 K.
fn block(kind: CellKind) -> Case {
    let case = warm(
        "material = [{ ROCK, thermal_expansion = 1e-5, heat_source = 24 }]
        boundary = [{ where = 'x > -1', displacement = { normal = 0 } }]
        time = { step = 4e5, end = 1e6 }
        output.probe_stress = true",
    );
    let point = vec![0.3; kind.dim()];
    case.with("fluid.thermal_expansion", 4e-4)
        .mesh(distorted(kind, 2, 0.3).build().unwrap())
        .probe("a", point)
}

#[test]
fn a_sealed_confined_block_is_pressed_by_its_heat() {
    let pressure = (0.2 * 4e-4 + 0.6 * 3e-5) * 10.0 / STORAGE;
    let stress = -3.0 * BULK * 1e-5 * 10.0 - 0.8 * pressure;
    let mut cases = Vec::new();
    for kind in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        for space in SPACES.into_iter().filter(|&(_, degree)| degree == 1 || kind.is_simplex()) {
            let case = in_space(&block(kind), space);
            cases.extend((kind.dim() == 2).then(|| case.clone().with("mesh.axisymmetric", true)));
            cases.push(case);
        }
    }
    for case in cases {
        let (simulation, _) = run(&case);
        let row = simulation.record();
        assert_near(row["a.T"] - 350.0, 10.0, 1e-8);
        assert_near(row["a.p"], pressure, 1e-7);
        for column in ["a.sxx", "a.syy", "a.szz"] {
            assert_near(row[column], stress, 1e-7);
        }
        assert_near(simulation.cell_values(Quantity::TotalStress).unwrap()[8], stress, 1e-7);
        assert!(row["a.ux"].abs() < 1e-11);
    }
}

/// Its strain is a (T − T₀) I whatever its stiffness, so bedding must change nothing.
#[test]
fn free_rock_without_pores_conducts_and_expands_with_no_stress() {
    let case = warm(
        "mesh.box = { size = [1, 2, 1], cells = [2, 2, 2], cell = 'hexahedron' }
        material = [{ porous = false, young_modulus = 1e10, poisson_ratio = 0.25, young_modulus_across = 5e9, \
            poisson_ratio_across = 0.1, shear_modulus_across = 2e9, bedding_dip = 30, bedding_azimuth = 50, \
            grain_density = 2500, grain_heat_capacity = 800, thermal_conductivity = 2, thermal_expansion = 1e-5 }]
        boundary = [
            { on = ['left', 'front', 'bottom'], displacement = { normal = 0 } },
            { on = 'top', temperature = '96.85 °C' },
        ]
        time = { step = 1e16, end = 1e16 }
        output = { probe_stress = true, probes.a = [0.9, 1.7, 0.2] }",
    );
    let row = last(&case);
    for (column, coordinate) in [("a.ux", 0.9), ("a.uy", 1.7), ("a.uz", 0.2)] {
        assert_near(row[column], 20.0 * 1e-5 * coordinate, 1e-7);
    }
    assert!(largest(["sxx", "syy", "szz", "sxy", "syz", "sxz"].map(|name| row[&*format!("a.{name}")])) < 1.0);
}

/// Layers in series, with a flux at one end.
#[test]
fn steady_conduction_is_exact_through_rock_with_and_without_pores() {
    let case = warm(
        "mesh.box = { size = [1, 10], cells = [2, 10] }
        material = [{ ROCK }, { where = 'y > 4', porous = false, thermal_conductivity = [7, 0.5] }]
        boundary = [
            { on = 'bottom', displacement = { x = 0, y = 0 }, heat_outflow = '-600 mW/m^2' },
            { on = 'top', temperature = '50 °F' },
        ]
        time = { step = 1e20, end = 1e20 }
        output.probes = { low = [0.3, 0.2], high = [0.6, 7.5] }",
    );
    for space in SPACES {
        let row = last(&in_space(&case, space));
        assert_near(row["high.T"], 283.15 + 0.6 * 2.5 / 0.5, 1e-9);
        assert_near(row["low.T"], 283.15 + 0.6 * (6.0 / 0.5 + 3.8 / 2.0), 1e-9);
    }
}

/// Booker and Savvidou (1985), with the corrections of Chaudhry and others (2019). Grains and water are incompressible.
struct PointSource;

impl PointSource {
    const POWER: f64 = 300.0;
    const MOBILITY: f64 = 2e-19 / 1e-3;

    /// The warming, the pressure, the radial displacement, and the radial and the hoop total stress.
    fn at(radius: f64, time: f64) -> [f64; 5] {
        let [lambda, shear] = [4e9, 4e9];
        let modulus = lambda + 2.0 * shear;
        let diffusivity = 2.0 / CAPACITY;
        let consolidation = Self::MOBILITY * modulus;
        let undrained_expansion = 0.8 * 3e-5 + 0.2 * 4e-4;
        let thermal_stress = BULK * 3e-5;
        let x = (undrained_expansion * modulus - thermal_stress) / (1.0 - consolidation / diffusivity);
        let f = |spread: f64| erfc(radius / (2.0 * (spread * time).sqrt()));
        let g = |spread: f64| {
            let s = spread * time / (radius * radius);
            s + (0.5 - s) * f(spread) - (s / PI).sqrt() * (-0.25 / s).exp()
        };
        let steady = Self::POWER / (4.0 * PI * 2.0 * radius);
        let combined = |h: &dyn Fn(f64) -> f64| {
            steady * ((x + thermal_stress) * h(diffusivity) - x * h(consolidation)) / modulus
        };
        let warming = steady * f(diffusivity);
        let pressure = steady * x * (f(diffusivity) - f(consolidation));
        let volumetric = combined(&f);
        let hoop = combined(&g);
        let stress =
            |strain: f64| 2.0 * shear * strain + lambda * volumetric - thermal_stress * warming - pressure;
        [warming, pressure, radius * hoop, stress(volumetric - 2.0 * hoop), stress(hoop)]
    }
}

#[test]
fn a_point_source_in_clay_follows_booker_and_savvidou() {
    let first: f64 = 0.04;
    let mut lines = vec![0.0];
    while lines[lines.len() - 1] < 60.0 {
        let last = lines[lines.len() - 1];
        lines.push(last + first.max(last * if last < 2.0 { 0.1 } else { 0.3 }));
    }
    // The mesh is the upper half, and its first cell has half of the source.
    let density = PointSource::POWER / 2.0 / (PI * first.powi(3));
    let case = warm(&format!(
        "mesh.axisymmetric = true
        material = [{{ ROCK, thermal_expansion = 1e-5 }}, {{ where = 'x > 0', biot_coefficient = 1, permeability = 2e-19 }},
            {{ where = 'max(x, y) < {first}', heat_source = {density} }}]
        boundary = [{{ on = 'bottom', displacement = {{ y = 0 }} }}, {{ on = ['top', 'right'], pressure = 0 }}]
        time = {{ step = 6e2, growth = 1.008, end = 2e6 }}
        solver.tolerance = 1e-5
        output = {{ probe_stress = true, probes.a = [1, 0] }}"
    ));
    let mesh = MeshBuilder::grid_with(Quadrilateral, &[lines.clone(), lines]).unwrap().build().unwrap();
    let case = case.mesh(mesh).with("fluid.compressibility", 0).with("fluid.thermal_expansion", 4e-4);
    let (_, rows) = run(&case);
    for (index, column) in ["a.T", "a.p", "a.ux", "a.sxx", "a.syy"].into_iter().enumerate() {
        let exact = |time: f64| PointSource::at(1.0, time)[index];
        let peak = largest(rows[1..].iter().map(|row| exact(row.time())));
        let error =
            largest(rows[1..].iter().map(|row| row[column] - rows[0][column] - exact(row.time()))) / peak;
        println!("Booker and Savvidou, {column}: {:.2} %", 100.0 * error);
        assert!(error < 0.01, "{column}");
    }
}

/// Half of a layer 2 m thick. As Lauwerier (1955) has it, nothing conducts along the flow, and the layer is mixed across it.
#[test]
fn a_flooded_layer_cools_as_lauwerier_says() {
    let speed = 2e-6;
    let along: Vec<_> = (0..=30).map(f64::from).collect();
    let across = vec![0.0, 1.0, 1.2, 1.5, 2.0, 2.7, 3.6, 4.8, 6.5, 9.0, 13.0, 20.0];
    let case = warm(
        "material = [{ ROCK }, { where = 'y < 1', thermal_conductivity = [1e-6, 1e3] },
            { where = 'y > 1', porous = false, thermal_conductivity = [1e-6, 2] }]
        boundary = [
            { on = 'bottom', displacement = { x = 0, y = 0 } },
            { on = 'left', where = 'y <= 1', outflow = -2e-3, temperature = 300 },
            { on = 'right', where = 'y <= 1', pressure = 0 },
        ]
        time = { step = 6e4, end = 1.5e7 }",
    );
    let exact = |x: f64, time: f64| {
        let since_front = time - x * CAPACITY / (WATER * speed);
        let loss = (2.0 * 2e6f64).sqrt() * x / (WATER * speed);
        if since_front > 0.0 { 350.0 - 50.0 * erfc(loss / (2.0 * since_front.sqrt())) } else { 350.0 }
    };
    for (kind, family) in [(Quadrilateral, "eg"), (Triangle, "eg"), (Quadrilateral, "dg")] {
        let mesh = MeshBuilder::grid_with(kind, &[along.clone(), across.clone()]).unwrap().build().unwrap();
        let places = [2.3, 5.5, 10.1, 15.7, 24.2];
        let with_probe = |case: Case, x: f64| case.probe(&format!("at {x}"), [x, 0.4]);
        let (_, rows) = run(&places.into_iter().fold(in_space(&case, (family, 1)).mesh(mesh), with_probe));
        let late = rows.iter().filter(|row| row.time() >= 2e6);
        let error =
            largest(late.flat_map(|row| places.map(|x| row[&*format!("at {x}.T")] - exact(x, row.time()))));
        println!("Lauwerier, {family} on {kind:?}: {:.2} %", 2.0 * error);
        assert!(error < 0.03 * 50.0);
    }
}

/// Flow at an angle to the cells, at a Péclet number of 10 over the square. The exact temperature is exp(k·x), with
/// ρc w·k = κ k·k.
#[test]
fn advection_with_conduction_converges_at_the_order_of_its_space() {
    let case = warm(
        "material = [{ ROCK }]
        boundary = [{ where = 'x > -1', displacement = { x = 0, y = 0 }, pressure = '-4e4 * x - 3e4 * y', \
            temperature = '350 + 10 * exp(-x + 3 * y)' }]
        time = { step = 1e18, end = 1e18 }",
    );
    for (kind, space) in SPACES.map(|space| (Triangle, space)).into_iter().chain([(Quadrilateral, ("eg", 1))])
    {
        let error = |divisions: usize| {
            let (simulation, _) =
                run(&in_space(&case, space).mesh(distorted(kind, divisions, 0.2).build().unwrap()));
            let mesh = simulation.mesh();
            let square = |cell: usize| {
                let corner = mesh.vertices()[mesh.cell_vertices(cell)[0]];
                let [x, y, _] = [0, 1, 2].map(|axis| (mesh.centroid(cell)[axis] + corner[axis]) / 2.0);
                let found = simulation.temperature().unwrap().components_in_cell(cell, [x, y, 0.0])[0];
                mesh.cell_volume(cell) * (found - 350.0 - 10.0 * (3.0 * y - x).exp()).powi(2)
            };
            (0..mesh.cell_count()).map(square).sum::<f64>().sqrt()
        };
        let order = (error(10) / error(20)).log2();
        println!("order of {space:?} on {kind:?}: {order:.2}");
        assert!(order > f64::from(space.1) + 0.8);
    }
}
