//! Eclipse decks: their geometry, their arrays, and what is told of the rest.

use poroform::{Burden, Mesh, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::*;

pub const FOOT: f64 = 0.3048;
pub const MILLIDARCY: f64 = 1e-3 * 1e-6 * 1e-3 * 1e-2 / 1e-4 / 101_325.0;

/// Three by two by two cells of 10 by 20 by 2 m, from a depth of 100 m.
pub const BLOCKS: &str =
    "RUNSPEC\nDIMENS\n3 2 2 /\nGRID\nDX\n12*10 /\nDY\n12*20 /\nDZ\n12*2 /\nTOPS\n6*100 /\n";

pub fn blocks(more: &str) -> Result<Mesh> {
    read("a.DATA", format!("{BLOCKS}{more}"))
}

#[test]
fn a_faulted_deck_in_field_units_conforms() {
    let mesh = &sample("faulted.DATA");
    assert_close(volume(mesh), 11.0 * 100.0 * 50.0 * 10.0 * FOOT.powi(3));
    assert_notes(mesh, &["largest shift is 0.6096 m"]);
    assert_eq!(mesh.notices().len(), 1);
    assert_close(area(&mesh.facets_in("F1").unwrap().interior()), 100.0 * 20.0 * FOOT * FOOT);
    assert_eq!(["top", "bottom", "sides"].map(|name| mesh.facets_in(name).unwrap().len()), [6, 6, 20]);
    assert_eq!(mesh.boundary().len(), 32);
    assert_eq!(mesh.source_cell_count(), 12);
    for cell in 0..11 {
        assert_eq!(mesh.source_cell(cell), Some(cell + 1));
        assert_close(values(mesh, "PERMY")[cell], (cell + 2) as f64 * MILLIDARCY);
        assert_close(values(mesh, "PERMZ")[cell], (cell + 2) as f64 * MILLIDARCY / 10.0);
        assert_close(values(mesh, "PRESSURE")[cell], 1000.0 * 0.453_592_37 * 9.806_65 / 0.0254f64.powi(2));
    }
    assert_eq!(mesh.cells_in("FIPNUM=2").unwrap().indices(), [5, 6, 7, 8, 9, 10]);
    mesh.centroid(5)
        .into_iter()
        .zip([50.0, 25.0, -1015.0])
        .for_each(|(found, feet)| assert_close(found, feet * FOOT));
}

#[test]
fn blocks_may_be_given_in_several_ways() {
    let plain = blocks("").unwrap();
    assert_eq!((plain.centroid(11), plain.notices().len()), ([25.0, 30.0, -103.0], 0));
    let start = "RUNSPEC\nDIMENS\n3 2 2 /\nGRID\n";
    let ways = [
        "DXV\n3*10 /\nDYV\n20 20 /\nDZV\n2*2 /\nDEPTHZ\n12*100 /",
        "EQUALS\nDX 10 /\nDY 20 /\nDZ 2 /\nTOPS 100 4* 1 1 /\n/",
        "dx 6*10 /\n  DY\n 12*2e1/ text\nDZ -- 'thickness' /\n12*2 /\nTOPS\n6*100 6*102\n/\n/",
        "GRIDUNIT\n'CM' /\nDX\n12*1000 /\nDY\n12*2000 /\nDZ\n12*200 /\nTOPS\n6*10000 /",
    ];
    for way in ways {
        let mesh = read("a.DATA", format!("{start}{way}")).unwrap();
        assert_eq!((mesh.vertices(), mesh.notices()), (plain.vertices(), plain.notices()), "{way}");
    }
}

#[test]
fn units_and_options_are_not_mistaken() {
    let untitled = read("a.DATA", edit(BLOCKS, "GRID", "TITLE\n\nFIELD\nGRID")).unwrap();
    let stated = read("a.grdecl", edit(BLOCKS, "RUNSPEC", "FILEUNIT\nFIELD /")).unwrap();
    for mesh in [untitled, stated] {
        assert_close(volume(&mesh), 4800.0 * FOOT.powi(3));
    }
    assert_refused(blocks("FILEUNIT\nFIELD /"), &["not the deck's units"]);
    assert!(blocks("PROPS\nROCKOPTS\nPRESSURE STORE /").unwrap().notices().is_empty());
}

#[test]
fn net_to_gross_scales_pore_volume_and_level_flow() {
    let mesh =
        &blocks("NTG\n0 11*0.5 /\nEQUALS\nPORO 0.25 /\nPERMX 8 /\n/\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/")
            .unwrap();
    assert_eq!(values(mesh, "PORO"), [0.125; 11]);
    for (name, millidarcies) in [("PERMX", 4.0), ("PERMY", 4.0), ("PERMZ", 8.0)] {
        assert_close(values(mesh, name)[0], millidarcies * MILLIDARCY);
    }
    assert_notes(mesh, &["multiplied by NTG", "inactive because their NTG is 0"]);
}

/// A turned grid on leaning pillars, with folds, throws, pinch-outs and inactive cells.
fn rough_deck(rng: &mut ChaCha8Rng) -> String {
    let (sin, cos) = rng.random_range(0.0..6.3f64).sin_cos();
    let handedness = if rng.random_bool(0.5) { 1.0 } else { -1.0 };
    let mut text = String::from("METRIC\nSPECGRID\n7 6 5 /\nCOORD\n");
    for (i, j) in (0..7).flat_map(|j| (0..8).map(move |i| (f64::from(i), f64::from(j)))) {
        for (lean, depth) in [(0.0, 1900.0), (15.0 * i, 2200.0)] {
            let u = 100.0 * i + lean;
            let v = handedness * 80.0 * j;
            text += &format!("{} {} {depth}\n", 5e5 + u * cos - v * sin, 7e6 + u * sin + v * cos);
        }
    }
    let thicknesses: Vec<f64> = (0..8 * 7 * 5).map(|_| rng.random_range(-4.0..10.0f64).max(0.0)).collect();
    let throw = rng.random_range(0.0..60.0);
    text += "/\nZCORN\n";
    for corner in 0..14 * 12 * 10usize {
        let [i, j, k] = [corner % 14, corner / 14 % 12, corner / (14 * 12)].map(|index| index.div_ceil(2));
        let fold = 2000.0 + 20.0 * (i as f64).sin() + 10.0 * j as f64;
        let fault = if corner % 14 >= 8 { throw } else { 0.0 };
        text += &format!("{}\n", fold + fault + thicknesses[5 * (i + 8 * j)..][..k].iter().sum::<f64>());
    }
    let activity: String = (0..7 * 6 * 5).map(|_| if rng.random_bool(0.8) { "1 " } else { "0 " }).collect();
    format!("{text}/\nACTNUM\n{activity}/")
}

#[test]
fn rough_grids_give_valid_cells_and_take_a_burden() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    for _ in 0..20 {
        let mesh = read("a.grdecl", rough_deck(rng)).unwrap();
        let named: usize = mesh.facet_groups().map(|group| group.members().len()).sum();
        assert_eq!(named, mesh.boundary().len());
        assert_eq!(mesh.to_simplices().unwrap().boundary().len(), 2 * named);
        burden::check_box(&mesh.with_burden(&Burden::new()).unwrap());
    }
}

#[test]
fn tangled_pillars_of_inactive_columns_do_not_spoil_a_burden() {
    let pillar = |(i, j)| match (i, j) {
        (3, 2..) => "6*0\n".into(),
        _ => format!("{i}0 {j}0 0 {i}0 {j}0 1\n"),
    };
    let pillars: String = (0..4).flat_map(|j| (0..4).map(move |i| (i, j))).map(pillar).collect();
    let deck = format!("DIMENS\n3 3 1 /\nCOORD\n{pillars}/\nZCORN\n36*100 36*102 /\nACTNUM\n5*1 0 1 1 0 /");
    let mesh = &read("a.grdecl", deck).unwrap().with_burden(&Burden::new()).unwrap();
    burden::check_box(mesh);
    assert_close(volume_in(mesh, "reservoir"), 7.0 * 200.0);
}

#[test]
fn an_alias_may_stand_anywhere_in_a_path() {
    let main = edit(BLOCKS, "GRID", "PATHS\nCASE 'high' /\nIN '.\\in' /\n/\nGRID");
    for name in ["in/$CASE/high.inc", "$IN/high/$CASE.inc", "./$IN/$CASE/$CASE.inc"] {
        let main = format!("{main}INCLUDE\n'{name}' /");
        let mesh =
            read_all(&[("a.DATA", main.as_bytes()), ("in/high/high.inc", b"PORO\n12*0.25 /")]).unwrap();
        assert_eq!(values(&mesh, "PORO"), [0.25; 12]);
    }
    assert_refused(blocks("INCLUDE\n'$LOW/a.inc' /"), &["line 14", "$LOW/a.inc"]);
}

#[test]
fn included_files_are_found_and_loops_are_not_followed() {
    let main = edit(BLOCKS, "GRID", "PATHS\n'P' 'in/deep' /\n/\nGRID")
        + "INCLUDE\nin/a.inc /\nPROPS\nINCLUDE\n'pvt' /";
    let files: [(&str, &[u8]); 4] = [
        ("a.DATA", main.as_bytes()),
        ("in/a.inc", b"INCLUDE\n'$P/b.inc' /\nINCLUDE\n'.\\in\\c.inc' /\nENDINC\nPORO"),
        ("in/deep/b.inc", b"PORO\r\n12*0.25 /\r\n"),
        ("in/c.inc", b"MULTIPLY\nPORO 2 /\n/"),
    ];
    let mesh = &read_all(&files).unwrap();
    assert_eq!(values(mesh, "PORO"), [0.5; 12]);
    assert_notes(mesh, &["pvt", "arrays in it are missing"]);
    assert_refused(read_all(&files[..3]), &["a.inc, line 4", "c.inc"]);
    assert_refused(blocks("INCLUDE\n'.' /"), &["not a plain file"]);
    assert_refused(read("a.DATA", "INCLUDE\n'a.DATA' /"), &["MAX_INCLUDE_DEPTH = 32"]);
    let many = |name: &str| format!("INCLUDE\n{name} /\n").repeat(101);
    let files = [("a.DATA", many("b")), ("b", many("c")), ("c", String::new())];
    assert_refused(
        read_all(&files.each_ref().map(|(name, text)| (*name, text.as_bytes()))),
        &["MAX_INCLUDES"],
    );
}

#[test]
fn keywords_that_are_not_honoured_draw_notices() {
    let cases = [
        ("MULTZ", "MULTZ\n11*1 0 /"),
        ("MULTX-", "EQUALS\n'MULTX-' 0.5 /\n/"),
        ("PORV", "EDIT\nMULTIPLY\nPORV 2 /\n/"),
        ("MULTFLT", "MULTFLT\nF 0 /\n/"),
        ("COPYBOX", "COPYBOX\nPORO 1 1 1 1 1 1 2 2 1 1 1 1 /\n/"),
        ("MAPAXES", "MAPAXES\n0 1 0 0 1 0 /"),
        ("CARFIN", "CARFIN\nL 1 1 1 1 1 1 2 1 1 /\nPORO\n2*0.3 /\nENDFIN"),
        ("NOVEL", "NOVEL\nYES 1 /"),
    ];
    for (keyword, text) in cases {
        let mesh = &blocks(&format!("{text}\nPORO\n12*0.2 /")).unwrap();
        assert_notes(mesh, &[&format!("{keyword} ("), "a.DATA, line", "not honoured"]);
        assert_eq!((mesh.notices().len(), values(mesh, "PORO")), (1, &[0.2; 12][..]));
    }
    assert_notes(
        &blocks("EQUALS\nNTG 1 /\n/\n'PORO' 0.2 /\n/").unwrap(),
        &["line 16", "belongs to no keyword"],
    );
    assert!(blocks("MULTZ\n12*1 /\nINIT\nGRIDFILE\n2 /\nSKIP\nPORO\nENDSKIP").unwrap().notices().is_empty());
}

#[test]
fn faults_are_named_and_located() {
    let refused = |more, phrases| assert_refused(blocks(more), phrases);
    refused("PORO\n11*0.2 /", &["a.DATA, line 14", "PORO has 11 values, but needs 12"]);
    refused("PORO\n99999999999*0.2 /", &["line 14", "more than the 12"]);
    refused("PORO\n12*0,2 /", &["line 14", "a comma separates"]);
    refused("DZ\n2,5 2,5 2,5 2,5 2,5 2,5 /", &["line 14", "decimal commas"]);
    refused("EQUALS\nPORO 0,2 /\n/", &["line 14", "`0,2` could be one value or two"]);
    refused("PORO 6*0.2\n6*0.3 /", &["PORO has 6 values", "the line below"]);
    refused("PORO\n12*0.2\nNTG\n12*1 /", &["line 15", "`NTG`", "`/`"]);
    refused("PORO\n12*0.2", &["ends within PORO"]);
    refused("BOX\n1 4 1 1 1 1 /", &["line 14", "beyond the grid"]);
    refused("COPY\nPERMX PERMY /\n/", &["line 14", "PERMX", "no values yet"]);
    refused("ACTNUM\n12*0 /", &["no cell", "active"]);
    refused("SPECGRID\n3 2 2 1 T /", &["radial"]);
    refused("DX\n10 0 10 10 0 10 10 0 10 10 0 10 /", &["cell (2, 1, 1) of", "a.DATA", "degenerate"]);
    assert_refused(read("a.DATA", edit(BLOCKS, "3 2 2", "3000 2000 4")), &["MAX_GRID_CELLS = 20000000"]);
    assert_refused(read("a.DATA", edit(BLOCKS, "6*100", "5*100 1*")), &["TOPS", "cell (3, 2, 1)"]);
    assert_refused(read("a.DATA", "DIMENS\n1 1 1 /\nGDFILE\n'a.EGRID' /"), &["GDFILE", "xtgeo"]);
}
