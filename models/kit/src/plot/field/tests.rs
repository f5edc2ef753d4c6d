//! Pictures are decoded and compared with the fields that they show.

use base64::Engine;
use poroform::{CellKind, MeshBuilder};

use super::colours::{CLEAR, MISSING, TOP};
use super::*;
use crate::plot::Figure;
use crate::plot::tests::{noise, texts};

fn svg(picture: Picture) -> String {
    Figure::new(1).panel("", picture).svg()
}

/// The rows of colour indices of the first image.
fn pixels(svg: &str) -> Vec<Vec<u8>> {
    let text = svg.split("base64,").nth(1).unwrap().split('"').next().unwrap();
    let bytes = base64::engine::general_purpose::STANDARD.decode(text).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width;
    pixels.chunks(width as usize).map(<[u8]>::to_vec).collect()
}

fn colours(svg: &str) -> Vec<u8> {
    std::collections::BTreeSet::from_iter(pixels(svg).concat()).into_iter().collect()
}

fn axis() -> Axis {
    Axis::new("p", "Pa")
}

#[test]
fn a_linear_field_has_the_right_colour_at_every_pixel() {
    for (kind, n) in [(CellKind::Triangle, 1), (CellKind::Triangle, 37), (CellKind::Quadrilateral, 5)] {
        let mesh = Mesh::unit_box(kind, n).unwrap();
        let value = |cell: usize, local: usize| {
            let [x, y, _] = mesh.vertices()[mesh.cell_vertices(cell)[local]];
            x + 3.0 * y
        };
        let rows = pixels(&svg(Picture::new(&mesh, axis(), value)));
        for (j, row) in rows.iter().enumerate() {
            for (i, &pixel) in row.iter().enumerate() {
                let x = (i as f64 + 0.5) / row.len() as f64;
                let y = 1.0 - (j as f64 + 0.5) / rows.len() as f64;
                assert!((f64::from(pixel) - (x + 3.0 * y) / 4.0 * f64::from(TOP)).abs() < 0.501);
            }
        }
    }
}

#[test]
fn jumps_stay_sharp_and_round_off_stays_unseen() {
    let mesh = Mesh::unit_box(CellKind::Triangle, 4).unwrap();
    let shown =
        |axis, value: fn(usize) -> f64| colours(&svg(Picture::new(&mesh, axis, |cell, _| value(cell))));
    assert_eq!(shown(axis(), |cell| (cell % 2) as f64), [0, TOP]);
    assert_eq!(shown(axis(), |cell| 5.0 + 1e-13 * noise(cell)), [TOP / 2]);
    assert_eq!(shown(axis().noise(1e-12), |cell| 1e-18 * noise(cell)), [TOP / 2]);
    assert_eq!(shown(axis().range(0.0, 4.0), |cell| [-1.0, 1.0, 9.0][cell % 3]), [0, TOP / 4, TOP]);
    assert_eq!(
        shown(axis().log(true), |cell| [1e-22, 1e-17, 1e-12, 0.0][cell % 4]),
        [0, TOP / 2, TOP, MISSING]
    );
}

#[test]
fn a_solid_shows_its_near_sides_with_z_up() {
    for kind in [CellKind::Tetrahedron, CellKind::Hexahedron] {
        let mesh = Mesh::unit_box(kind, 4).unwrap();
        // The top layer is 1, the hidden lower corner is 2, and the rest is 0.
        let value = |cell: usize, _| match mesh.centroid(cell) {
            [_, _, z] if z > 0.75 => 1.0,
            [x, y, _] if x < 0.75 && y > 0.25 => 2.0,
            _ => 0.0,
        };
        let svg = svg(Picture::new(&mesh, axis(), value));
        assert_eq!(colours(&svg), [0, TOP / 2, CLEAR]);
        let mut middle: Vec<_> = pixels(&svg).iter().map(|row| row[row.len() / 2]).collect();
        middle.dedup();
        assert_eq!(middle, [CLEAR, TOP / 2, 0, CLEAR]);
        let labels = texts(&svg, "text");
        assert!(["x (m)", "y (m)", "z (m)", "p (Pa)"].iter().all(|&title| labels.contains(&title.into())));
    }
}

#[test]
fn a_flat_section_states_its_true_exaggeration() {
    let mesh = MeshBuilder::grid(CellKind::Triangle, &[1000.0, 20.0], &[4, 4]).unwrap().build().unwrap();
    let svg = svg(Picture::new(&mesh, axis(), |_, _| 1.0));
    assert!(texts(&svg, "text").contains(&"vertical exaggeration ×20".into()));
    let rows = pixels(&svg);
    assert!((rows.len() as f64 / rows[0].len() as f64 - 0.4).abs() < 0.005);
}

#[test]
fn an_image_keeps_to_its_budget() {
    let mesh = Mesh::unit_box(CellKind::Triangle, 100).unwrap();
    let picture = || Picture::new(&mesh, axis(), |cell, local| noise(3 * cell + local));
    assert!(svg(picture()).len() > 100_000);
    assert!(svg(picture().max_bytes(30_000)).len() < 36_000);
}
