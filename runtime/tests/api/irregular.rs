//! Irregular meshes, random points and assertions, which need no forms.

use poroform::CellKind::{self, Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{Mesh, MeshBuilder, Point, Result};
use poroform_elements::reference::symmetries;
use rand::{RngExt, SeedableRng, seq::IndexedRandom, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

pub const KINDS: [CellKind; 5] = [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron];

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
