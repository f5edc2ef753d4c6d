//! The paper's problems as cases. What the paper leaves open is marked as ours.

use poroform::Mesh;

use super::meshes;
use poroform_kit::Result;
use poroform_models::{Boundary, Case, Material, Value};

/// A space for the pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Cg,
    Eg,
    Dg,
    /// EG with constants only where permeability jumps tenfold or more.
    Adaptive,
    /// Adaptive enrichment with a contrast of 1, which every cell meets.
    Everywhere,
}

pub const METHODS: [Method; 3] = [Method::Cg, Method::Eg, Method::Dg];

impl Method {
    pub fn name(self) -> &'static str {
        ["CG", "EG", "DG", "adaptive EG", "EG, contrast 1"][self as usize]
    }

    pub fn on(self, case: &Case) -> Case {
        let case =
            case.clone().with("discretization.pressure", ["cg", "eg", "dg", "eg", "eg"][self as usize]);
        match self {
            Self::Adaptive => case.with("discretization.enrich.contrast", 10),
            Self::Everywhere => case.with("discretization.enrich.contrast", 1),
            _ => case,
        }
    }
}

/// The load on the column, in Pa.
pub const COLUMN_LOAD: f64 = 1e3;
/// The column's coefficient of consolidation over its height squared, in 1/s.
pub const CONSOLIDATION: f64 = 3e6 * (1.0 - 0.25) / (1.0 + 0.25) * 1e-12 / 1e-3;

/// An empty case with the paper's method, in place of the defaults.
fn plain() -> Case {
    let case = Case::new().with("time.fixed", true).with("discretization.stabilize", false);
    case.with("alteration.averaging", "cell").with("alteration.minimum", 1e-22)
}

/// Terzaghi's column, as a unit square or interval with so many divisions. Porosity has no effect on it.
pub fn column(dim: usize, divisions: usize, end: f64) -> Case {
    let rock = Material::everywhere().bulk_modulus("1 MPa").poisson_ratio(0.25).biot_coefficient(1);
    let case = plain()
        .box_mesh(vec![1.0; dim], vec![divisions; dim])
        .fluid(1000, 1e-3)
        .material(rock.porosity(0.3).permeability(1e-12))
        .initial_pressure(0)
        .with("initial.state", "unloaded")
        .time(1, end);
    let (top, bottom, axis) = if dim == 1 { ("right", "left", "x") } else { ("top", "bottom", "y") };
    let case = case
        .boundary(Boundary::on(top).pressure(0).load(COLUMN_LOAD))
        .boundary(Boundary::on(bottom).displacement(axis, 0));
    if dim == 1 { case } else { case.boundary(Boundary::on(["left", "right"]).displacement("x", 0)) }
}

/// Terzaghi's column with a lower half that is 10,000 times less permeable.
pub fn two_layers(dim: usize, divisions: usize, end: f64) -> Case {
    let lower = Material::at(if dim == 1 { "x < 0.5" } else { "y < 0.5" });
    column(dim, divisions, end).material(lower.permeability(1e-16))
}

const BIOT: f64 = 0.79;
const POISSON: f64 = 0.2;
const COMPRESSIBILITY: f64 = 1e-10;
const INITIAL_PRESSURE: f64 = 10e6;
const DRAINED_PRESSURE: f64 = 1e6;

/// A unit square or cube, drained and loaded at the top, at K = 1 GPa and without alteration.
pub fn sample(mesh: &Mesh, porosity: impl Into<Value>, permeability: impl Into<Value>) -> Case {
    let rock = Material::everywhere().bulk_modulus(1e9).poisson_ratio(POISSON).biot_coefficient(BIOT);
    let up = if mesh.dim() == 2 { "y" } else { "z" };
    let case = plain()
        .mesh(mesh.clone())
        .fluid(1000, 1e-3)
        .with("fluid.compressibility", COMPRESSIBILITY)
        .material(rock.porosity(porosity).permeability(permeability))
        .initial_pressure(INITIAL_PRESSURE)
        .boundary(Boundary::at(&format!("{up} == 1")).pressure(DRAINED_PRESSURE).load("20 MPa"))
        .boundary(Boundary::at(&format!("{up} == 0")).displacement(up, 0));
    if mesh.dim() == 2 {
        return case.boundary(Boundary::at("x == 0 or x == 1").displacement("x", 0));
    }
    ["x", "y"].into_iter().fold(case, |case, axis| {
        case.boundary(Boundary::at(&format!("{axis} == 0")).displacement(axis, 0))
            .boundary(Boundary::at(&format!("{axis} == 1")).load("15 MPa"))
    })
}

/// The recovery factor of a [`sample`] once its pressure is that of the drain everywhere.
pub fn drained_limit(dim: usize, bulk_modulus: f64, mean_porosity: f64) -> f64 {
    // Rollers keep the square from straining sideways, while the cube is under constant stress.
    let modulus = bulk_modulus * if dim == 2 { 3.0 * (1.0 - POISSON) / (1.0 + POISSON) } else { 1.0 };
    let storage = mean_porosity * COMPRESSIBILITY + (BIOT - mean_porosity) * (1.0 - BIOT) / bulk_modulus;
    (storage + BIOT * BIOT / modulus) * (INITIAL_PRESSURE - DRAINED_PRESSURE) / mean_porosity
}

/// Lets permeability follow the whole volumetric strain, as the paper does.
pub fn altered(case: Case) -> Case {
    case.with("alteration.law", "du-wong").with("alteration.strain_from", "unloaded")
}

/// The paper's two rocks, in a layout and with a porosity of ours: two tight baffles, staggered.
pub fn structured(cells: usize) -> Result<Case> {
    let outline = |[left, right]: [f64; 2], [bottom, top]: [f64; 2]| {
        let first = [left, bottom];
        let last = [right, top];
        [[right, bottom], [left, top]].map(|other| [[first, other], [other, last]]).concat()
    };
    let lines = [outline([0.0, 0.75], [0.6, 0.8]), outline([0.25, 1.0], [0.2, 0.4])].concat();
    let baffles = Material::at("(x < 0.75 and y > 0.6 and y < 0.8) or (x > 0.25 and y > 0.2 and y < 0.4)");
    Ok(sample(&meshes::triangles([1.0; 2], &lines, cells)?, 0.2, 1e-12).material(baffles.permeability(1e-16)))
}

/// A [`sample`] with the paper's statistics. Correlated fields rise and fall together.
pub fn random(mesh: &Mesh, correlated: bool) -> Case {
    let porosity = Value::normal(0.2, 0.01, if correlated { 1 } else { 2 });
    let permeability = Value::lognormal(1.2e-14, 1.4e-28, 1);
    sample(
        mesh,
        porosity.with("min", 0.001).with("max", 0.4),
        permeability.with("min", 1.2e-19).with("max", 1.2e-12),
    )
}

pub const MONTH: f64 = 2.628e6;
/// The layers of the field, upward: name, top, bulk modulus, Biot's coefficient, porosity and permeability.
pub const LAYERS: [(&str, f64, f64, f64, f64, f64); 5] = [
    ("base shale", 40.0, 4e9, 0.8, 0.1, 1e-19),
    ("lower chalk", 85.0, 2e9, 0.9, 0.25, 1e-16),
    ("marl", 105.0, 3e9, 0.8, 0.15, 1e-18),
    ("upper chalk", 160.0, 1e9, 0.95, 0.35, 5e-16),
    ("cap shale", 200.0, 4e9, 0.8, 0.1, 1e-19),
];

/// A sealed section drained by four fractures. Its geometry, rocks and viscosity are ours.
pub fn field(cells: usize, months: usize) -> Result<Case> {
    let width = 1000.0;
    let fractures = [125.0, 375.0, 625.0, 875.0];
    let [bottom, top, height] = [0, 3, 4].map(|layer| LAYERS[layer].1);
    let horizons = LAYERS[..4].iter().map(|layer| [[0.0, layer.1], [width, layer.1]]);
    let lines: Vec<_> = horizons.chain(fractures.map(|x| [[x, bottom], [x, top]])).collect();
    let mut case = altered(plain())
        .mesh(meshes::triangles([width, height], &lines, cells)?)
        .fluid(897, "2 cP")
        .with("fluid.compressibility", 1e-9)
        .initial_pressure("10 MPa")
        .boundary(Boundary::at(&format!("y == {height}")).load("30 MPa"))
        .boundary(Boundary::at("y == 0").displacement("y", 0))
        .boundary(Boundary::at(&format!("x == 0 or x == {width}")).displacement("x", 0))
        .time(MONTH, months as f64 * MONTH);
    for (_, top, modulus, biot, porosity, permeability) in LAYERS.into_iter().rev() {
        let rock = Material::at(&format!("y < {top}")).bulk_modulus(modulus).poisson_ratio(0.25);
        case = case.material(rock.biot_coefficient(biot).porosity(porosity).permeability(permeability));
    }
    let fracture = |x| Boundary::at(&format!("x == {x} and y >= {bottom} and y <= {top}")).interior();
    Ok(fractures.into_iter().fold(case, |case, x| case.boundary(fracture(x).pressure("0.1 MPa"))))
}
