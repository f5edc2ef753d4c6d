//! The layers of decks: their tops, gaps, seals and pinch-outs. Each cell keeps its own volume.

use poroform::{Burden, Mesh};

use crate::decks::{BLOCKS, blocks};
use crate::*;

/// One column of cells of 1 by 1 m, each with the depths of the two ends in x of its top and of its bottom.
fn column(cells: &[[f64; 4]], more: &str) -> Mesh {
    let depths = cells.iter().map(|[a, b, c, d]| format!("{a} {b} {a} {b} {c} {d} {c} {d}\n"));
    let pillars = "0 0 0 0 0 1  1 0 0 1 0 1  0 1 0 0 1 1  1 1 0 1 1 1";
    let depths: String = depths.collect();
    read(
        "a.grdecl",
        format!("SPECGRID\n1 1 {} 1 F /\nCOORD\n{pillars} /\nZCORN\n{depths}/\n{more}", cells.len()),
    )
    .unwrap()
}

/// The volume of the mesh's cells that come from each cell of the deck.
fn volumes_by_source(mesh: &Mesh) -> Vec<f64> {
    let mut volumes = vec![0.0; mesh.source_cell_count()];
    for cell in 0..mesh.cell_count() {
        if let Some(source) = mesh.source_cell(cell) {
            volumes[source] += mesh.cell_volume(cell);
        }
    }
    volumes
}

#[track_caller]
fn assert_volumes(mesh: &Mesh, expected: &[f64]) {
    let found = volumes_by_source(mesh);
    assert_eq!(found.len(), expected.len());
    found.into_iter().zip(expected).for_each(|(found, &expected)| assert_close(found, expected));
}

/// A row of columns of 1 by 1 m on upright pillars, with depths as ZCORN has them along one side.
fn row(surfaces: &[&[f64]], more: &str) -> Mesh {
    let count = surfaces[0].len() / 2;
    let pillar = |(i, j)| format!("{i} {j} 0 {i} {j} 1\n");
    let pillars: String = (0..2).flat_map(|j| (0..=count).map(move |i| (i, j))).map(pillar).collect();
    let depths: String =
        surfaces.iter().flat_map(|depths| depths.repeat(2)).map(|depth| format!("{depth} ")).collect();
    let layers = surfaces.len() / 2;
    read("a.grdecl", format!("DIMENS\n{count} 1 {layers} /\nCOORD\n{pillars}/\nZCORN\n{depths}/\n{more}"))
        .unwrap()
}

#[test]
fn blocks_are_stacked_under_the_top_layer_whatever_tops_says() {
    let plain = blocks("").unwrap();
    for tops in ["TOPS\n12*100 /", "EQUALS\nTOPS 100 /\n/", "TOPS\n6*100 6*102 /"] {
        let mesh = blocks(tops).unwrap();
        assert_eq!((mesh.vertices(), mesh.notices().len()), (plain.vertices(), 0), "{tops}");
    }
    for (lower, shift) in [(150, "48.000 m"), (101, "1.000 m")] {
        let mesh = &blocks(&format!("TOPS\n6*100 6*{lower} /")).unwrap();
        assert_eq!(mesh.vertices(), plain.vertices());
        assert_notes(mesh, &["TOPS", shift]);
        assert_volumes(&mesh.with_burden(&Burden::new()).unwrap(), &[400.0; 12]);
    }
}

#[test]
fn gaps_between_corner_points_are_cavities_or_burden() {
    let mesh = &column(&[100.0, 150.0, 200.0].map(|top| [top, top, top + 10.0, top + 10.0]), "");
    assert_volumes(mesh, &[10.0; 3]);
    assert_eq!([0, 1, 2].map(|cell| mesh.centroid(cell)[2]), [-105.0, -155.0, -205.0]);
    // No facet joins two sands, so no flow crosses, as in OPM Flow.
    assert_eq!(mesh.boundary().len(), 18);
    assert_notes(mesh, &["2 active cells have a gap below them"]);

    let wrapped = &mesh.with_burden(&Burden::new()).unwrap();
    burden::check_box(wrapped);
    assert_close(volume_in(wrapped, "reservoir"), 30.0);
    let shale = wrapped.locate([0.5, 0.5, -130.0]).unwrap();
    assert!(wrapped.cells_in("burden").unwrap().contains(shale));
}

#[test]
fn pinch_lets_flow_cross_a_gap() {
    let sands = [100.0, 150.0].map(|top| [top, top, top + 10.0, top + 10.0]);
    for (record, is_crossed) in
        [("/", true), ("0.5 GAP 50 /", true), ("0.5 GAP 30 /", false), ("1* NOGAP /", false)]
    {
        let mesh = &column(&sands, &format!("PINCH\n{record}"));
        assert_volumes(mesh, &[10.0; 2]);
        assert_eq!(mesh.boundary().len(), if is_crossed { 10 } else { 12 }, "{record}");
    }
}

#[test]
fn layers_touch_where_their_gap_is_closed() {
    let surfaces: [&[f64]; 4] = [
        &[100.0; 6],
        &[110.0; 6],
        &[110.0, 110.0, 110.0, 130.0, 130.0, 130.0],
        &[120.0, 120.0, 120.0, 140.0, 140.0, 140.0],
    ];
    let mesh = &row(&surfaces, "FAULTS\nF 1 1 1 1 1 2 X- /\n/");
    // The upper cell at the tip of the gap yields a hundredth of its thickness on one side.
    assert_volumes(mesh, &[10.0, 9.95, 10.0, 10.0, 10.0, 10.0]);
    assert_eq!(mesh.facets_in("top").unwrap().len(), 3 + 2);
    assert_close(area_in(mesh, "F"), 20.0);
    assert_eq!(mesh.locate([2.5, 0.5, -120.0]), None);
    burden::check_box(&mesh.with_burden(&Burden::new()).unwrap());
}

#[test]
fn thin_seals_keep_their_thickness() {
    let start = edit(BLOCKS, "3 2 2", "2 2 3");
    for seal in [0.05, 0.0005] {
        let sizes = format!("DZ\n4*100 4*{seal} 4*100 /\nTOPS\n4*100 /");
        let mesh = &read("a.DATA", edit(&start, "DZ\n12*2 /\nTOPS\n6*100 /", &sizes)).unwrap();
        assert_volumes(mesh, &[[2e4; 4], [200.0 * seal; 4], [2e4; 4]].concat());
        assert!(mesh.notices().is_empty());
    }
    let cells = [[0.0, 0.0, 100.0, 100.0], [100.0, 100.0, 100.05, 100.05], [100.05, 100.05, 200.0, 200.0]];
    let parted = &column(&cells, "ACTNUM\n1 0 1 /");
    assert_volumes(parted, &[100.0, 0.0, 99.95]);
    assert_eq!(parted.boundary().len(), 12);
    // A support on `bottom` must not hold the roof of the slit.
    assert_eq!(["top", "bottom"].map(|name| parted.facets_in(name).unwrap().len()), [1, 1]);
}

#[test]
fn a_throw_changes_no_thickness_beside_inactive_cells() {
    let thrown = |depth: f64| [depth, depth, depth + 30.0, depth + 30.0];
    let surfaces = [100.0, 110.0, 110.0, 110.05, 110.05, 120.0].map(thrown);
    let mesh = &row(&surfaces.each_ref().map(|depths| &depths[..]), "ACTNUM\n1 1 1 0 1 0 /");
    assert_volumes(mesh, &[10.0, 10.0, 0.05, 0.0, 9.95, 0.0]);
}

#[test]
fn cells_of_unequal_thickness_keep_their_total_volume() {
    let mesh = &read("a.DATA", "DIMENS\n2 1 1 /\nDX\n10 90 /\nDY\n2*1 /\nDZ\n8 2 /\nTOPS\n2*100 /").unwrap();
    assert_close(volume(mesh), 80.0 + 180.0);
}

#[test]
fn an_overlap_belongs_to_the_upper_cell() {
    let mesh = &column(&[[10.0, 10.0, 14.0, 14.0], [13.0, 13.0, 20.0, 20.0]], "");
    assert_volumes(mesh, &[4.0, 6.0]);
    assert_notes(mesh, &["overlap"]);
}

#[test]
fn pinch_outs_are_opened_and_leave_no_crack() {
    let wedge = &column(&[[10.0, 10.0, 12.0, 10.0], [12.0, 10.0, 14.0, 14.0]], "");
    assert_eq!((wedge.cell_count(), wedge.boundary().len()), (2, 10));
    assert_close(volume(wedge), 4.0);
    assert_notes(wedge, &["largest shift is 0.01333 m", "taken as metres"]);

    let cells = [[10.0; 4], [10.0, 10.0, 12.0, 12.0], [12.0; 4], [12.0, 12.0, 14.0, 14.0]];
    let bridged = &column(&cells, "ACTNUM\n1 1 0 1 /\nPORO\n.1 .2 0 .4 /");
    assert_eq!(values(bridged, "PORO"), [0.2, 0.2, 0.4]);
    assert_eq!(bridged.facets_in("top").unwrap().len(), 1);
    assert_volumes(bridged, &[0.0, 2.0, 0.0, 2.0]);
    assert_notes(bridged, &["1 active cells have no thickness", "1 pinched-out cells"]);

    let layers = [0.0, 2.0, 4.0].map(|top| [top, top, top + 2.0, top + 2.0]);
    assert_notes(&column(&layers, "ACTNUM\n1 0 1 /"), &["cavities"]);
}
