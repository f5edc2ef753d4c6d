//! Bad files are refused with their name, the place and the cause.

use poroform::{ErrorKind, Mesh};

use crate::{SQUARE, edit, read, sample, sample_text};

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, phrases: &[&str]) {
    let error = read(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
    for phrase in phrases.iter().chain(&["-test.msh"]) {
        assert!(error.to_string().contains(phrase), "no {phrase:?} in: {error}");
    }
}

#[track_caller]
fn assert_edit_refused(from: &str, to: &str, phrases: &[&str]) {
    assert_refused(edit(SQUARE, &[(from, to)]), phrases);
}

#[test]
fn other_files_and_formats_are_named() {
    assert_refused("", &["empty"]);
    assert_refused("lc = 0.1;\nPoint(1) = {0, 0, 0, lc};\n", &[".geo", "gmsh -3"]);
    assert_refused("# vtk DataFile Version 2.0\n", &["legacy format", "meshio convert"]);
    assert_refused("x,y,z\n", &["not a Gmsh mesh"]);
    assert_refused("version https://git-lfs.github.com/spec/v1\n", &["git lfs pull"]);
    assert_refused(b"\x1F\x8B\x08\0", &["gzip"]);
    assert_refused("$NOD\n1\n1 0 0 0\n$ENDNOD\n", &["format 1", "msh41"]);
    assert_edit_refused("2.2 0", "4 0", &["line 2", "format 4.0", "msh41"]);
    assert_edit_refused("2.2 0", "2.2 1", &["line 2", "byte order"]);
    assert_refused(sample("split-41_1"), &["part of a partitioned mesh"]);
    let missing = Mesh::read("no/such.msh").unwrap_err();
    assert!(missing.kind() == ErrorKind::Io && missing.to_string().contains("no/such.msh"));
}

#[test]
fn bad_nodes_are_located() {
    assert_edit_refused("3 1 1 0", "2 1 1 0", &["line 13", "node 2 is defined twice"]);
    assert_edit_refused("3 1 1 0", "3 1 nan 0", &["line 13", "not finite"]);
    assert_edit_refused("3 1 1 0", "3 1e999 1 0", &["line 13", "not finite"]);
    assert_edit_refused("3 1 1 0", "3 1,5 1 0", &["line 13", "an x coordinate", "`1,5`"]);
    assert_edit_refused("3 1 1 0", "3 1 1", &["line 13", "a z coordinate"]);
    assert_edit_refused("$Nodes\n4", "$Nodes\n3", &["line 14", "$EndNodes"]);
    assert_edit_refused("$Nodes\n4", "$Nodes\n5", &["line 15", "counts are too high"]);
}

#[test]
fn bad_elements_are_located() {
    assert_edit_refused("1 3 4\n", "1 3 9\n", &["line 20", "element 7 uses node 9"]);
    assert_edit_refused("1 2 3\n", "1 2\n", &["line 19", "a node number"]);
    assert_edit_refused("1 2 3\n", "1 2 3 4\n", &["line 19", "the end of the line"]);
    assert_edit_refused("7 2 2 1 1 1", "7 3 2 1 1 1 2", &["element 6", "element 7", "overlaps"]);
    assert_edit_refused("7 2 2", "7 6 2", &["line 20", "a node number"]);
    assert_edit_refused("7 2 2", "7 999 2", &["line 20", "type 999"]);
    assert_refused(SQUARE.split("$Elements").next().unwrap(), &["no cells"]);
}

#[test]
fn faults_of_shape_name_the_element_in_the_file() {
    assert_edit_refused("4 0 1 0", "4 2 2 0", &["element 7", "line 20", "degenerate"]);
    assert_edit_refused("1 1 1 2\n", "1 1 2 4\n", &["element 5", "line 18", "côté sud", "not a side"]);
    let loose = edit(SQUARE, &[("4\n1 0 0 0", "5\n9 7 7 0\n1 0 0 0"), ("1 1 1 2\n", "1 1 1 9\n")]);
    assert_refused(loose, &["element 5", "line 19", "côté sud", "Physical Surface"]);
}

#[test]
fn meshes_must_be_flat() {
    assert_edit_refused("3 1 1 0", "3 1 1 0.001", &["z runs from 0 to 0.001", "Physical Volume"]);
    let outline = edit(SQUARE, &[("6 2 2 1 1 1", "6 1 2 1 1"), ("7 2 2 1 1 1", "7 1 2 1 1")]);
    assert_refused(outline, &["along the x axis", "Physical Surface"]);
}

#[test]
fn claimed_counts_are_checked_and_not_trusted() {
    assert_edit_refused("$Nodes\n4", "$Nodes\n200000001", &["line 10", "MAX_NODES = 200000000"]);
    assert_edit_refused("$Nodes\n4", "$Nodes\n200000000", &["line 15", "counts are too high"]);
    assert_edit_refused("$Elements\n3", "$Elements\n99999999999999", &["line 17", "MAX_CELLS = 200000000"]);
    assert_edit_refused("$Nodes\n4", "$Nodes\n99999999999999999999999", &["line 10", "MAX_NODES"]);
    assert_edit_refused("$Nodes\n4", "$Nodes\n-4", &["line 10", "`-4`"]);

    let text = sample_text("plate-41");
    for (section, limit) in [("$Nodes\n", "MAX_NODES"), ("$Elements\n", "MAX_CELLS")] {
        let header = text.split(section).nth(1).unwrap().lines().next().unwrap();
        let blocks = header.split(' ').next().unwrap();
        let claim = |total| {
            edit(&text, &[(&format!("{section}{header}"), &format!("{section}{blocks} {total} 1 9"))])
        };
        assert_refused(claim("4000000000"), &[limit]);
        assert_refused(claim("200000000"), &["declares 200000000", "but holds"]);

        let mut bytes = sample("plate-41b");
        let at =
            bytes.windows(section.len()).position(|word| word == section.as_bytes()).unwrap() + section.len();
        bytes[at + 8..at + 16].fill(0xFF);
        assert_refused(bytes, &[&format!("byte {at}"), limit]);
    }
}

#[test]
fn every_cut_is_reported_as_truncation() {
    for name in ["plate-22", "plate-22b", "plate-41", "plate-41b"] {
        let bytes = sample(name);
        for length in "$MeshFormat".len()..bytes.trim_ascii_end().len() {
            assert_refused(&bytes[..length], &["truncated"]);
        }
    }
}
