//! Randomly damaged files give a mesh or an error, and never a panic or a hang.

use std::fs;

use poroform::Burden;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{read, sample_path};

const WORDS: [&str; 18] = [
    "0",
    "1",
    "-1",
    "42",
    "199999999",
    "4294967296",
    "18446744073709551615",
    "nan",
    "1e89",
    "\n",
    "/",
    "'",
    "*",
    "99999999999*",
    "\nBOX\n",
    "\nINCLUDE\n'test.DATA' /\n",
    "<Piece>",
    "é",
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let mut below = |limit: usize| rng.next_u32() as usize % limit;
    let at = below(bytes.len());
    let span = at..bytes.len().min(at + 1 + below(40));
    match below(7) {
        0 => bytes[at] ^= 1 << below(8),
        1 => bytes[at] = b"0123456789"[below(10)],
        2 => bytes[at] = below(13) as u8,
        3 => bytes[span].iter_mut().take(8).for_each(|byte| *byte = 0xFF),
        4 => drop(bytes.drain(span)),
        5 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        _ => {
            let length = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
            bytes.splice(at..at + length.min(20), WORDS[below(WORDS.len())].bytes());
        }
    }
}

/// Damages each sample with this extension so many times.
fn damage(extension: &str, rounds: usize) {
    let name = format!("test.{extension}");
    let mut accepted = 0;
    let mut refused = 0;
    let paths = fs::read_dir(sample_path("")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|found| found == extension)) {
        let clean = fs::read(&path).unwrap();
        let mut rng = ChaCha8Rng::seed_from_u64(clean.len() as u64);
        for round in 0..rounds {
            let mut bytes = clean.clone();
            (0..=round % 3).for_each(|_| mutate(&mut bytes, &mut rng));
            match read(&name, bytes) {
                Ok(mesh) => {
                    assert!(
                        (0..mesh.cell_count()).all(|cell| mesh.cell_volume(cell) > 0.0),
                        "{path:?}, {round}"
                    );
                    for array in mesh.cell_arrays() {
                        assert_eq!(array.values().len(), array.components() * mesh.cell_count());
                    }
                    if round % 20 == 0 {
                        drop(mesh.with_burden(&Burden::new()));
                    }
                    accepted += 1;
                }
                Err(error) => {
                    assert!(error.to_string().contains(&name), "{path:?}, {round}: {error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 10 && refused > 100, "{accepted} accepted, {refused} refused");
}

#[test]
fn damaged_vtu_files_never_panic() {
    damage("vtu", 400);
}

#[test]
fn damaged_exodus_files_never_panic() {
    damage("exo", 1000);
}

#[test]
fn damaged_decks_never_panic() {
    damage("DATA", 3000);
}

#[test]
fn damaged_hybrid_meshes_never_panic() {
    damage("msh", 400);
}
