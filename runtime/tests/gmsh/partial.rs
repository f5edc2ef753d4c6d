//! Files that hold more than a mesh, or less than their domain.

use crate::{SQUARE, edit, read, summary};

const VIEW: &str = "$NodeData\n1\n\"p\"\n1\n0\n3\n0\n1\n1\n1 5\n$EndNodeData\n";

/// Two surfaces in format 4.1, of which only the first has cells.
const HALF: &str = "$MeshFormat\n4.1 0 8\n$EndMeshFormat
$Entities\n0 0 2 0\n1 0 0 0 1 1 0 1 1 0\n2 1 0 0 2 1 0 0 0\n$EndEntities
$Nodes\n1 3 1 3\n2 1 0 3\n1\n2\n3\n0 0 0\n1 0 0\n0 1 0\n$EndNodes
$Elements\n1 1 1 1\n2 1 2 1\n1 1 2 3\n$EndElements\n";

fn notices(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap().notices().join("\n")
}

#[test]
fn appended_views_repeat_the_mesh() {
    let appended = [SQUARE, VIEW, SQUARE, VIEW, SQUARE, VIEW].concat();
    assert_eq!(summary(&read(appended).unwrap()), summary(&read(SQUARE).unwrap()));
    let other = edit(SQUARE, &[("3 1 1 0", "3 2 2 0")]);
    assert!(read([SQUARE, &other].concat()).unwrap_err().to_string().contains("a second, different mesh"));
}

#[test]
fn a_part_of_a_domain_draws_a_notice() {
    assert!(notices(HALF).contains("no cells for surface 2"));
    let in_partitions = |first: &str, second: &str| {
        edit(SQUARE, &[("6 2 2 1 1", &format!("6 2 {first}")), ("7 2 2 1 1", &format!("7 2 {second}"))])
    };
    assert!(notices(in_partitions("4 1 1 1 2", "4 1 1 1 2")).contains("partition 2"));
    assert!(notices(in_partitions("4 1 1 1 2", "5 1 1 2 1 -2")).contains("partition 2"));
    assert_eq!(notices(in_partitions("4 1 1 1 2", "4 1 1 1 1")), "");
}

#[test]
fn meshio_and_other_code_pages_get_their_remedies() {
    let error = read(b"(1 \"meshio 5.3.5\")\n(2 3)\n\x01\x00").unwrap_err();
    assert!(error.to_string().contains("file_format=\"gmsh22\""));
    let legacy = encoding_rs::WINDOWS_1252.encode(SQUARE).0;
    assert!(notices(legacy).contains("as in `côté`"));
}
