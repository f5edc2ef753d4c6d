//! Randomly damaged files give a mesh or an error, and never a panic or a hang.

use std::fs;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{read, sample_path};

const WORDS: [&str; 12] = [
    "0",
    "1",
    "-1",
    "15",
    "199999999",
    "-2147483648",
    "4294967296",
    "18446744073709551615",
    "nan",
    "1e99",
    "\n",
    "$Nodes",
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let mut below = |limit: usize| rng.next_u32() as usize % limit;
    let at = below(bytes.len());
    let span = at..bytes.len().min(at + 1 + below(40));
    match below(6) {
        0 => bytes[at] ^= 1 << below(8),
        1 => bytes[at] = b"0123456789"[below(10)],
        2 => bytes[span].iter_mut().take(8).for_each(|byte| *byte = 0xFF),
        3 => drop(bytes.drain(span)),
        4 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        _ => {
            let length = bytes[at..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
            bytes.splice(at..at + length.min(20), WORDS[below(WORDS.len())].bytes());
        }
    }
}

#[test]
fn damaged_samples_never_panic() {
    let mut accepted = 0;
    let mut refused = 0;
    for entry in fs::read_dir(sample_path("").parent().unwrap()).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "msh") {
            continue;
        }
        let clean = fs::read(&path).unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(clean.len() as u64);
        for round in 0..400 {
            let mut bytes = clean.clone();
            (0..=round % 3).for_each(|_| mutate(&mut bytes, &mut rng));
            match read(bytes) {
                Ok(mesh) => {
                    assert!(
                        (0..mesh.cell_count()).all(|cell| mesh.cell_volume(cell) > 0.0),
                        "{path:?}, {round}"
                    );
                    accepted += 1;
                }
                Err(error) => {
                    assert!(error.to_string().contains("-test.msh"), "{path:?}, {round}: {error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}
