//! What follows from the declarations of the keys.

use std::fs;
use std::path::Path;

use crate::Desk;

const START: &str =
    "<!-- From here to the next comment, this is the output of `poroform schema --markdown`. -->\n\n";
const END: &str = "\n<!-- The end of that output. -->";

#[test]
fn the_reference_has_the_declared_keys() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/case-reference.md");
    let reference = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (before, rest) = reference.split_once(START).unwrap();
    let (tables, after) = rest.split_once(END).unwrap();
    let declared = Desk::empty().call(0, "schema --markdown");
    if std::env::var_os("UPDATE_REFERENCE").is_some() {
        return fs::write(path, [before, START, &declared, END, after].concat()).unwrap();
    }
    assert!(tables == declared, "run this test with UPDATE_REFERENCE=1 to renew {}", path.display());
}
