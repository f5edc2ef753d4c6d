//! Meshes, forms and assertions that the tests share.

use poroform::CellKind::{self, Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{Constraints, Mesh, MeshBuilder, Point, Result, System, forms};
use poroform_elements::reference::symmetries;
use rand::{RngExt, SeedableRng, seq::IndexedRandom, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

pub const KINDS: [CellKind; 5] = [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron];

forms! {
    pub mod scalar for Triangle {
        trial u: CG<2>;
        test v: CG<2>;
        constant diffusion, reaction, wind;
        form a = (diffusion * dot(grad(u), grad(v)) + wind * u.dx(0) * v + reaction * u * v) * dx;

        function f;
        form l = f * v * dx;
    }

    pub mod solid for Cell in [Triangle, Tetrahedron] {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        form a = (2 * inner(sym(grad(u)), sym(grad(v))) + div(u) * div(v)) * dx;

        function traction: Vector;
        region loaded;
        form l = dot(traction, v) * ds(loaded);
    }
}

pub fn random() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(7)
}

/// The unit box with its inner vertices moved, and with cells and their corners in any order.
pub fn irregular(kind: CellKind, divisions: usize) -> Result<Mesh> {
    let grid = Mesh::unit_box(kind, divisions)?;
    let mut random = random();
    let mut shake = |x: f64| {
        x + if x > 0.0 && x < 1.0 { random.random_range(-0.15..0.15) / divisions as f64 } else { 0.0 }
    };
    let vertices = grid.vertices().iter().map(|point| point.map(&mut shake)).collect();
    let symmetries = symmetries(kind);
    let mut turn = |cell| {
        Vec::from_iter(symmetries.choose(&mut random).unwrap().iter().map(|&v| grid.cell_vertices(cell)[v]))
    };
    let mut cells: Vec<_> = (0..grid.cell_count()).map(&mut turn).collect();
    cells.shuffle(&mut random);
    MeshBuilder::new(kind, vertices, cells.concat()).build()
}

/// Random points of the unit box.
pub fn points(dim: usize) -> Vec<Point> {
    let mut random = random();
    (0..30).map(|_| std::array::from_fn(|i| if i < dim { random.random() } else { 0.0 })).collect()
}

/// A random vector that is zero where the fields are held, and its image.
pub fn problem(system: &System, fields: &[&Constraints]) -> (Vec<f64>, Vec<f64>) {
    let mut random = random();
    let mut solution = Vec::new();
    for field in fields {
        let mut values: Vec<f64> = (0..field.space().unknown_count()).map(|_| random.random()).collect();
        field.condense(&mut values);
        field.spread(&mut values);
        solution.extend(values);
    }
    let mut rhs = vec![0.0; solution.len()];
    system.apply(&solution, &mut rhs);
    (solution, rhs)
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "entry {index} is {found}, not {expected}");
    }
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("it should fail").to_string();
    assert!(message.contains(words), "`{message}` lacks `{words}`");
}
