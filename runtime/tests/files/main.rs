//! Meshes from VTU files, Exodus files and Eclipse decks, their data, and what is made of them.
//! `generate.py` describes the samples that other programs wrote.

mod burden;
mod concave;
mod cutting;
mod decks;
mod exodus;
mod foreign;
mod hidden;
mod layers;
mod mutations;
mod operations;
mod spellings;
mod vtu;

use std::{fs, path::PathBuf};

use poroform::{FacetSet, Mesh, Result};

fn sample_path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/files/samples").join(name)
}

fn sample(name: &str) -> Mesh {
    Mesh::read(sample_path(name)).unwrap()
}

/// Writes files into a new folder, and reads the first.
fn read_all(files: &[(&str, &[u8])]) -> Result<Mesh> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    Mesh::read(folder.path().join(files[0].0))
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Mesh> {
    read_all(&[(name, bytes.as_ref())])
}

/// Replaces the first occurrence of a pattern, which must exist.
#[track_caller]
fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from:?} to replace");
    text.replacen(from, to, 1)
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "no {phrase:?} in: {text}"));
}

#[track_caller]
fn assert_refused(result: Result<Mesh>, phrases: &[&str]) {
    assert_says(&result.unwrap_err().to_string(), phrases);
}

#[track_caller]
fn assert_notes(mesh: &Mesh, phrases: &[&str]) {
    assert_says(&mesh.notices().join("\n"), phrases);
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

fn volume(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum()
}

fn volume_in(mesh: &Mesh, group: &str) -> f64 {
    mesh.cells_in(group).unwrap().indices().iter().map(|&cell| mesh.cell_volume(cell)).sum()
}

fn area(facets: &FacetSet) -> f64 {
    facets.indices().iter().map(|&facet| facets.mesh().facet_area(facet)).sum()
}

fn area_in(mesh: &Mesh, group: &str) -> f64 {
    area(&mesh.facets_in(group).unwrap())
}

fn values<'a>(mesh: &'a Mesh, array: &str) -> &'a [f64] {
    mesh.cell_array(array).unwrap().values()
}

/// What the house of `generate.py` is in any format. A crack between its solids would add to its skin.
fn check_house(mesh: &Mesh) {
    let mut volumes = [0.0; 4];
    assert_eq!(mesh.source_cell_count(), 4);
    for cell in 0..mesh.cell_count() {
        let source = mesh.source_cell(cell).unwrap();
        volumes[source] += mesh.cell_volume(cell);
        assert_eq!(values(mesh, "PORO")[cell], 0.125 * (source + 1) as f64);
    }
    volumes
        .into_iter()
        .zip([1.0, 1.0 / 3.0, 0.5, 1.0 / 6.0])
        .for_each(|(found, exact)| assert_close(found, exact));
    let roof = 3.0 * 5f64.sqrt() / 4.0;
    let prism = 2.0 + 2f64.sqrt();
    let porch = 0.5 + 29f64.sqrt() / 4.0;
    assert_close(area(&mesh.boundary()), 4.0 + roof + prism + porch);
    assert_notes(mesh, &["prisms: 1", "cut into 12 tetrahedra"]);
}
