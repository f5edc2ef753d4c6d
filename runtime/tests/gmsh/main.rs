//! Tests of the Gmsh reader. `meshes/generate.py` describes the geometry of each sample.

mod faults;
mod forms;
mod mutations;
mod partial;
mod samples;

use std::{fs, path::PathBuf};

use poroform::{Mesh, Result};

/// The unit square as two triangles, with its lower side in a group.
const SQUARE: &str = "\
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 \"côté sud\"
2 1 \"rock\"
$EndPhysicalNames
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
3
5 1 2 1 1 1 2
6 2 2 1 1 1 2 3
7 2 2 1 1 1 3 4
$EndElements
";

fn sample_path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("tests/meshes/{name}.msh"))
}

fn sample(name: &str) -> Vec<u8> {
    fs::read(sample_path(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Mesh> {
    let mut file = tempfile::Builder::new().suffix("-test.msh").tempfile().unwrap();
    std::io::Write::write_all(&mut file, bytes.as_ref()).unwrap();
    Mesh::read(file.path())
}

/// Replaces the first occurrence of each pattern, which must exist.
fn edit(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "no {from:?} to replace");
        text.replacen(from, to, 1)
    })
}

/// Everything that the reader decides, as text to compare.
fn summary(mesh: &Mesh) -> String {
    let cells: Vec<_> = (0..mesh.cell_count()).map(|cell| mesh.cell_vertices(cell)).collect();
    let groups: Vec<_> = mesh.cell_groups().chain(mesh.facet_groups()).collect();
    format!("{:.12?} {cells:?} {groups:?}", mesh.vertices())
}
