//! Small meshes with nothing regular about them.

use poroform::{CellKind, Mesh, MeshBuilder, Point, Result};
use poroform_elements::reference::symmetries;
use rand::{RngExt, SeedableRng, seq::IndexedRandom, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

/// A mesh's cells in a random order, each turned or mirrored at random. Vertices move by up to `noise`.
pub fn scrambled(mesh: &Mesh, noise: f64, seed: u64) -> Result<Mesh> {
    let kind = mesh.cell_kind();
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let vertices = shaken(mesh, noise, random);
    let symmetries = symmetries(kind);
    let turn =
        |cell| symmetries.choose(random).into_iter().flatten().map(move |&v| mesh.cell_vertices(cell)[v]);
    let mut cells: Vec<Vec<_>> = (0..mesh.cell_count()).map(turn).map(Iterator::collect).collect();
    cells.shuffle(random);
    MeshBuilder::new(kind, vertices, cells.concat()).build()
}

/// Crooked cells, a few more than the widest SIMD register has lanes.
pub fn crooked(kind: CellKind, seed: u64) -> Result<Mesh> {
    let divisions: &[usize] = match kind {
        CellKind::Interval => &[11],
        CellKind::Triangle => &[3, 2],
        CellKind::Tetrahedron => &[1, 2, 1],
        _ => &[3, 3, 1][..kind.dim()],
    };
    scrambled(&grid(kind, divisions)?, 0.08, seed)
}

/// Separate pairs of crooked neighbours, one for each numbering of the vertices of both.
pub fn all_pairs(kind: CellKind) -> Result<Mesh> {
    let mesh = grid(kind, &[2, 1, 1][..kind.dim()])?;
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let mut neighbours = (0..mesh.facet_count()).map(|facet| mesh.facet_cells(facet));
    let pair = neighbours.find_map(|(a, b)| Some([a, b?])).expect("the mesh has several cells");
    let mut vertices = Vec::new();
    let mut cells = Vec::new();
    let symmetries = symmetries(kind);
    for orders in symmetries.iter().flat_map(|a| symmetries.iter().map(move |b| [a, b])) {
        for (cell, order) in pair.into_iter().zip(orders) {
            cells.extend(order.iter().map(|&v| vertices.len() + mesh.cell_vertices(cell)[v]));
        }
        vertices.extend(shaken(&mesh, 0.08, random));
    }
    MeshBuilder::new(kind, vertices, cells).build()
}

fn grid(kind: CellKind, divisions: &[usize]) -> Result<Mesh> {
    let size: Vec<_> = divisions.iter().map(|&count| 0.8 * count as f64).collect();
    MeshBuilder::grid(kind, &size, divisions)?.build()
}

fn shaken(mesh: &Mesh, noise: f64, random: &mut ChaCha8Rng) -> Vec<Point> {
    let mut vertices = mesh.vertices().to_vec();
    for coordinate in vertices.iter_mut().flat_map(|point| &mut point[..mesh.dim()]) {
        *coordinate += noise * random.random_range(-1.0..1.0);
    }
    vertices
}
