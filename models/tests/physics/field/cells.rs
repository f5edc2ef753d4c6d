//! Quadrilaterals, hexahedra and bodies of revolution, on distorted meshes.

use std::f64::consts::PI;

use poroform::CellKind::{self, Hexahedron, Quadrilateral, Triangle};
use poroform::Point;
use poroform_models::{Case, Quantity};

use super::{assert_refused, distorted, steady, worst_balance};
use crate::{SPACES, assert_near, in_space, largest, last, run};

/// Each kind of cell, and whether it is turned about the axis.
const SHAPES: [(CellKind, bool); 4] =
    [(Quadrilateral, false), (Hexahedron, false), (Quadrilateral, true), (Triangle, true)];

/// A harmonic pressure, and a displacement grad ψ whose divergence is that pressure. A second one has none.
struct Exact {
    pressure: &'static str,
    swelling: [&'static str; 3],
    shearing: [&'static str; 3],
    values: fn(Point) -> (f64, Point, Point),
}

const PLANE: Exact = Exact {
    pressure: "exp(x) * cos(y)",
    swelling: ["(1 + x) * exp(x) * cos(y) / 2", "-x * exp(x) * sin(y) / 2", ""],
    shearing: ["exp(x) * cos(y)", "-exp(x) * sin(y)", ""],
    values: |[x, y, _]| {
        let [p, slope] = [x.exp() * y.cos(), -x.exp() * y.sin()];
        (p, [(1.0 + x) * p / 2.0, x * slope / 2.0, 0.0], [p, slope, 0.0])
    },
};
const SOLID: Exact = Exact {
    pressure: "exp(x) * cos(0.6 * y + 0.8 * z)",
    swelling: [
        "(1 + x) * exp(x) * cos(0.6 * y + 0.8 * z) / 2",
        "-0.3 * x * exp(x) * sin(0.6 * y + 0.8 * z)",
        "-0.4 * x * exp(x) * sin(0.6 * y + 0.8 * z)",
    ],
    shearing: [
        "exp(x) * cos(0.6 * y + 0.8 * z)",
        "-0.6 * exp(x) * sin(0.6 * y + 0.8 * z)",
        "-0.8 * exp(x) * sin(0.6 * y + 0.8 * z)",
    ],
    values: |[x, y, z]| {
        let (p, swelling, shearing) = (PLANE.values)([x, 0.6 * y + 0.8 * z, 0.0]);
        let turned = |[a, b, _]: Point| [a, 0.6 * b, 0.8 * b];
        (p, turned(swelling), turned(shearing))
    },
};
const REVOLVED: Exact = Exact {
    pressure: "x^2 * y - 2 * y^3 / 3",
    swelling: ["x^3 * y / 4", "x^4 / 16 - y^4 / 6", ""],
    shearing: ["60 * x^3 * y - 80 * x * y^3", "40 * y^4 - 120 * x^2 * y^2 + 15 * x^4", ""],
    values: |[x, y, _]| {
        let swelling = [x.powi(3) * y / 4.0, x.powi(4) / 16.0 - y.powi(4) / 6.0, 0.0];
        let axial = 40.0 * y.powi(4) - 120.0 * (x * y).powi(2) + 15.0 * x.powi(4);
        (
            x * x * y - 2.0 * y.powi(3) / 3.0,
            swelling,
            [60.0 * x.powi(3) * y - 80.0 * x * y.powi(3), axial, 0.0],
        )
    },
};

fn on_distorted(text: &str, (kind, is_axisymmetric): (CellKind, bool), divisions: usize) -> Case {
    steady(text)
        .mesh(distorted(kind, divisions, 0.2).build().unwrap())
        .with("mesh.axisymmetric", is_axisymmetric)
}

/// The root mean square errors of pressure and of displacement. Without coupling the displacement only shears.
fn errors(shape: (CellKind, bool), space: (&str, i32), divisions: usize, is_coupled: bool) -> [f64; 2] {
    let dim = shape.0.dim();
    let exact = if shape.1 { REVOLVED } else { [PLANE, SOLID].into_iter().nth(dim - 2).unwrap() };
    // α / (λ + 2G) times a pressure of 1 MPa.
    let scale = 0.8e6 / 12e9;
    let formulas = if is_coupled { exact.swelling } else { exact.shearing };
    let held: Vec<_> = (0..dim)
        .map(|axis| format!("{} = '{scale} * ({})'", ["x", "y", "z"][axis], formulas[axis]))
        .collect();
    let boundary = format!(
        "where = 'x == x', pressure = '1e6 * ({})', displacement = {{ {} }}",
        exact.pressure,
        held.join(", ")
    );
    let mut case =
        on_distorted(&format!("material = [{{ ROCK }}]\nboundary = [{{ {boundary} }}]"), shape, divisions);
    if !is_coupled {
        case = case
            .with("material.0.biot_coefficient", 0)
            .with("material.0.porosity", 0.1)
            .with("fluid.compressibility", 1e-8);
    }
    let (simulation, _) = run(&in_space(&case, space).with("solver.tolerance", 1e-11));
    let mesh = simulation.mesh();
    let mut squares = [0.0; 2];
    for cell in 0..mesh.cell_count() {
        for &vertex in mesh.cell_vertices(cell) {
            let x = [0, 1, 2].map(|i| 0.6 * mesh.vertices()[vertex][i] + 0.4 * mesh.centroid(cell)[i]);
            let (displacement, pressure) = simulation.in_cell(cell, x);
            let (exact_pressure, swelling, shearing) = (exact.values)(x);
            let wanted = if is_coupled { swelling } else { shearing };
            squares[0] += (pressure / 1e6 - exact_pressure).powi(2);
            squares[1] += (0..3).map(|i| (displacement[i] / scale - wanted[i]).powi(2)).sum::<f64>();
        }
    }
    squares.map(|square| (square / mesh.cell_count() as f64).sqrt())
}

#[test]
fn distorted_cells_converge_at_their_full_order() {
    for shape in SHAPES {
        let coarse = if shape.0 == Hexahedron { 4 } else { 10 };
        let levels = |space, is_coupled| {
            [coarse, 2 * coarse].map(|divisions| errors(shape, space, divisions, is_coupled))
        };
        for space in SPACES.into_iter().filter(|(_, degree)| *degree == 1 || shape.0 == Triangle) {
            let [[coarse, _], [fine, displacement]] = levels(space, true);
            let order = (coarse / fine).log2();
            println!("{shape:?}, {space:?}: order {order:.2}");
            assert!(order > f64::from(space.1) + 0.8, "{shape:?} {space:?}: {order}");
            // Displacement inherits a part of the pressure's error. On coarse meshes its own cancels some of that.
            assert!(displacement < 0.15 * fine, "{shape:?} {space:?}: {displacement} beside {fine}");
        }
        let [[_, coarse], [_, fine]] = levels(("cg", 1), false);
        let alone = (coarse / fine).log2();
        println!("{shape:?}, displacement alone: order {alone:.2}");
        assert!(alone > 2.8, "{shape:?}: {alone}");
    }
}

/// Flow from the top to the bottom, through rock whose permeability varies over many decades.
fn rough(shape: (CellKind, bool)) -> Case {
    let text = "material = [{ ROCK }, { permeability = { random = 'lognormal', mean = 1e-13, variance = 1e-23, seed = 3 } }]
        boundary = [{ on = 'top', pressure = 1e6 }, { on = 'bottom', pressure = 0 }, { where = 'x == x', displacement.normal = 0 }]";
    on_distorted(text, shape, if shape.0 == Hexahedron { 5 } else { 12 })
}

#[test]
fn eg_and_dg_balance_every_distorted_cell() {
    for shape in SHAPES {
        for family in ["eg", "dg"] {
            let case = in_space(&rough(shape), (family, 1));
            assert!(worst_balance(&run(&case).0) < 1e-9, "{shape:?} {family}");

            let case =
                case.with("time.step", 0.002).with("time.end", 0.004).with("discretization.stabilize", true);
            let row =
                last(&case.with("alteration.law", "exp(2e4 * strain)").with("alteration.averaging", "path"));
            assert!(row["max_mass_residual"] < 1e-10 * row["outflow_rate"].abs(), "{shape:?} {family}");
        }
    }
}

#[test]
fn the_iterative_solver_agrees_with_the_direct_one() {
    for shape in SHAPES {
        let case = rough(shape).with("time.step", 0.01).with("time.end", 0.02);
        let [direct, iterative] =
            ["direct", "iterative"].map(|method| last(&case.clone().with("solver.linear", method)));
        assert_near(iterative["produced_mass"], direct["produced_mass"], 1e-6);
    }
}

/// With an indefinite flow operator, some pattern would grow over steps of some length.
#[test]
fn the_penalty_is_stable_on_flat_warped_cells_in_tilted_rock() {
    for (kind, is_axisymmetric) in SHAPES {
        let flat = distorted(kind, 4, 0.22).map_vertices(|[x, y, z]| [x, 0.01 * y + 0.2 * x, z]);
        let tensor = [
            "[[1e-13, 0.9e-14], [0.9e-14, 1e-15]]",
            "[[1e-13, 0.9e-14, 0], [0.9e-14, 1e-15, 0], [0, 0, 1e-16]]",
        ];
        let text = format!(
            "material = [{{ ROCK }}, {{ biot_coefficient = 0, porosity = 0.5, permeability = {} }}]
            boundary = [{{ on = 'right', pressure = 0, displacement = {{ x = 0, y = 0{} }} }}]",
            tensor[kind.dim() - 2],
            if kind == Hexahedron { ", z = 0" } else { "" }
        );
        let mut case = steady(&text).mesh(flat.build().unwrap()).with("mesh.axisymmetric", is_axisymmetric);
        case.set("initial.pressure = { random = 'normal', mean = 0, variance = 1, seed = 1 }").unwrap();
        case.set("time = { step = 1e-9, growth = 1.5, end = 1e5 }").unwrap();
        let (simulation, rows) = run(&in_space(&case, ("dg", 1)));
        assert!(largest(rows.iter().map(|row| row["mean_pressure"])) < 3.0, "{kind:?}");
        assert!(largest(simulation.cell_values(Quantity::Pressure).unwrap()) < 1e-3, "{kind:?}");
    }
}

#[test]
fn rates_and_forces_are_those_of_the_whole_revolution() {
    let text = "mesh = { box = { size = [2, 1], cells = [4, 3] }, axisymmetric = true }
        material = [{ ROCK, source = 1e-6 }]
        boundary = [
            { on = 'bottom', displacement.y = 0 },
            { on = 'top', plate = { axis = 'y', force = '-5 MN' }, pressure = 0 },
        ]
        well = [{ name = 'ring', at = [1.2, 0.4], rate = 0 }]
        output = { probes.rim = [2, 1], probes.axis = [0, 0.5], probe_stress = true }";
    for cell in ["triangle", "quadrilateral"] {
        let case = steady(text).with("mesh.box.cell", cell);
        assert_near(last(&case)["outflow_rate"], 1e-6 * 4.0 * PI, 1e-8);

        let row = last(&case.clone().with("material.0.source", 0));
        let stress = -5e6 / (4.0 * PI);
        assert_near(row["rim.uy"], stress / 1e10, 1e-7);
        assert_near(row["rim.ux"], -0.25 * 2.0 * stress / 1e10, 1e-7);
        assert_near(row["axis.syy"], stress, 1e-7);
        assert!(row["axis.szz"].abs().max(row["axis.sxx"].abs()) < 1e-6 * stress.abs());

        assert_refused(&case.clone().with("well.0.rate", "1 kg/(m s)"), "wrong unit");
        assert_refused(&case.clone().with("mesh.box.origin", [-1, 0]), "beyond the axis");
        assert_refused(&case.with("gravity", [1, 0]), "along the axis");
    }
}
