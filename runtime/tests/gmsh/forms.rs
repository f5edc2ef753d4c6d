//! Files from editors, scripts and other machines read like clean ones.

use crate::{SQUARE, edit, read, sample, sample_text, summary};

#[track_caller]
fn assert_same(bytes: impl AsRef<[u8]>, clean: impl AsRef<[u8]>) {
    assert_eq!(summary(&read(bytes).unwrap()), summary(&read(clean).unwrap()));
}

#[test]
fn the_square_keeps_the_order_of_its_file() {
    let mesh = read(SQUARE).unwrap();
    assert_eq!(mesh.vertices(), [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]]);
    assert_eq!([mesh.cell_vertices(0), mesh.cell_vertices(1)], [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(mesh.facet_centroid(mesh.facets_in("côté sud").unwrap().indices()[0]), [0.5, 0.0, 0.0]);
}

#[test]
fn encodings_line_ends_and_spacing_do_not_matter() {
    for clean in [sample_text("plate-22"), sample_text("plate-41")] {
        for end in ["\n", "\r\n", "\r", " \t\n\n  "] {
            let text = clean.replace('\n', end);
            assert_same(text.trim_end(), &clean);
            assert_same(format!("\u{FEFF}{text}"), &clean);
            assert_same(text.chars().map(|c| c as u8).collect::<Vec<_>>(), &clean);
            assert_same(
                format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
                &clean,
            );
        }
    }
}

#[test]
fn names_in_binary_files_may_be_in_a_code_page() {
    let clean = sample("plate-41b");
    let at = clean.windows(2).position(|pair| pair == "è".as_bytes()).unwrap();
    assert_same([&clean[..at], b"\xE8", &clean[at + 2..]].concat(), clean);
}

#[test]
fn harmless_edits_change_nothing() {
    let huge = "18446744073709551615";
    let cases: &[&[(&str, &str)]] = &[
        &[("2.2 0", "2.1 0")],
        &[("$MeshFormat", "$Comments\n$Nodes\n$EndComments\n$MeshFormat")],
        &[("$EndElements", "$EndElements\nremark\n$NodeData\n1\n\"p\"\n$EndNodeData")],
        &[("\"rock\"", "rock")],
        &[("2 1 0 0", "+2\t1. 0e0 .0E+00")],
        &[("4 0 1 0", &format!("{huge} 0 1 0")), ("3 4\n", &format!("3 {huge}\n"))],
        &[("4\n1 0 0 0", "5\n0 7 7 7\n1 0 0 0")],
        &[("3 1 1 0", "3 1 1 1e-13")],
        &[("5 1 2 1 1", "5 1 1 -1"), ("6 2 2 1 1", "6 2 4 -1 1 1 3")],
        &[("3\n5 1", "5\n5 1"), ("$EndElements", "8 2 2 1 1 3 2 1\n9 1 2 1 1 2 1\n$EndElements")],
        &[("3\n5 1", "4\n4 1 0 2 4\n5 1")],
    ];
    for edits in cases {
        assert_same(edit(SQUARE, edits), SQUARE);
    }
}

#[test]
fn repeats_join_groups_wherever_they_stand() {
    let edits = [("3\n5 1", "4\n4 2 2 9 1 4 3 1\n5 1")];
    let mesh = read(edit(SQUARE, &edits)).unwrap();
    assert_eq!((mesh.cell_count(), mesh.cell_vertices(0)), (2, &[3, 2, 0][..]));
    assert_eq!(mesh.cells_in(9).unwrap().indices(), [0]);
    assert_eq!(mesh.cells_in("rock").unwrap().indices(), [0, 1]);
}

#[test]
fn one_name_may_serve_two_dimensions() {
    // Format 2.0 gives names no dimension.
    let old = [("2.2 0", "2 0"), ("2\n1 1 \"côté sud\"\n2 1", "1\n1")];
    for text in [edit(SQUARE, &[("côté sud", "rock")]), edit(SQUARE, &old)] {
        let mesh = read(text).unwrap();
        assert_eq!((mesh.cells_in("rock").unwrap().len(), mesh.facets_in("rock").unwrap().len()), (2, 1));
    }
}

#[test]
fn interfaces_between_partitions_are_in_no_group() {
    let entities =
        "$PartitionedEntities\n2\n0\n0 1 0 0\n1 2 1 2 1 2 0 0 0 1 1 0 1 5 0\n$EndPartitionedEntities";
    let text = format!(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{entities}\n\
         $Nodes\n1 3 1 3\n2 1 0 3\n1 2 3\n0 0 0\n1 0 0\n0 1 0\n$EndNodes\n\
         $Elements\n2 2 1 2\n1 1 1 1\n1 1 2\n2 1 2 1\n2 1 2 3\n$EndElements\n"
    );
    assert_eq!(read(text).unwrap().facet_groups().count(), 0);
}

#[test]
fn a_model_of_higher_dimension_gets_a_notice() {
    let edits = [("7 7 2 0", "7 7 2 1"), ("$EndEntities", "1 0 0 0 1 1 1 0 0\n$EndEntities")];
    let text = edit(&sample_text("plate-41"), &edits);
    assert!(matches!(read(text).unwrap().notices(), [notice] if notice.contains("Physical Volume")));
}

/// Writes one triangle in binary. Each letter of a layout is an `int`, a `size_t` or a `double`.
fn binary_triangle(version: &str, size: usize, big_endian: bool) -> Vec<u8> {
    let pack = |layout: &str, values: &[u8]| -> Vec<u8> {
        assert_eq!(layout.len(), values.len());
        let bytes = layout.chars().zip(values).flat_map(|(letter, &value)| {
            let mut bytes = match letter {
                'd' => f64::from(value).to_le_bytes().to_vec(),
                _ => u64::from(value).to_le_bytes()[..if letter == 's' { size } else { 4 }].to_vec(),
            };
            if big_endian {
                bytes.reverse();
            }
            bytes
        });
        bytes.collect()
    };
    let (nodes, elements) = if version == "2.2" {
        (
            [b"3\n".to_vec(), pack("idddidddiddd", &[1, 0, 0, 0, 2, 4, 0, 0, 3, 0, 3, 0])],
            [b"1\n".to_vec(), pack("iiiiiii", &[2, 1, 0, 1, 1, 2, 3])],
        )
    } else {
        (
            [
                pack("ssssiiissss", &[1, 3, 1, 3, 2, 1, 0, 3, 1, 2, 3]),
                pack("ddddddddd", &[0, 0, 0, 4, 0, 0, 0, 3, 0]),
            ],
            [pack("ssssiiis", &[1, 1, 1, 1, 2, 1, 2, 1]), pack("ssss", &[1, 1, 2, 3])],
        )
    };
    let parts: [&[u8]; 7] = [
        &format!("$MeshFormat\n{version} 1 {size}\n").into_bytes(),
        &pack("i", &[1]),
        b"\n$EndMeshFormat\n$Nodes\n",
        &nodes.concat(),
        b"\n$EndNodes\n$Elements\n",
        &elements.concat(),
        b"\n$EndElements\n",
    ];
    parts.concat()
}

#[test]
fn binary_files_may_have_either_byte_order_and_word_size() {
    for (version, size) in [("2.2", 8), ("4.1", 8), ("4.1", 4)] {
        for big_endian in [false, true] {
            let mesh = read(binary_triangle(version, size, big_endian)).unwrap();
            assert_eq!(mesh.vertices(), [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 3.0, 0.0]]);
            assert_eq!(mesh.cell_vertices(0), [0, 1, 2]);
        }
    }
}
