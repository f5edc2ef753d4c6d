//! Damaged texts, with which readers are tested.

use super::random;

/// Seeded damage to a text, for the mutation tests of every reader.
pub fn mutate(text: &str, seed: u64) -> String {
    const PIECES: &[&str] = &[
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "\"",
        "'",
        ",",
        ";",
        ".",
        "=",
        "\n",
        "\t",
        " ",
        "-",
        "^",
        "/",
        "*",
        "<",
        "#",
        "%",
        "e",
        "0",
        "1",
        "9",
        "é",
        "²",
        "\0",
        "nan",
        "inf",
        "1e308",
        "1e-320",
        "99999999999",
        "x",
        "t",
        "m",
    ];
    let mut draws = (0..).map(|i| (random::hash(seed, i) >> 16) as usize);
    let mut draw = |n: usize| draws.next().unwrap() % n;
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..1 + draw(3) {
        let start = draw(chars.len() + 1);
        let end = (start + [0, 0, 1, 1, 2, 12][draw(6)]).min(chars.len());
        let piece: Vec<char> = match draw(4) {
            0 => Vec::new(),
            1 => chars[start..end].repeat(2),
            _ => PIECES[draw(PIECES.len())].chars().collect(),
        };
        chars.splice(start..end, piece);
    }
    chars.into_iter().collect()
}
