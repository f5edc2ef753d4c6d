//! The forms that a value can take: quantities, formulas, tables and random fields.

pub(crate) mod cell_table;
pub(crate) mod dates;
pub(crate) mod formula;
pub(crate) mod random;
pub(crate) mod time_table;
pub(crate) mod units;
pub(crate) mod words;

/// What is wrong with a value, and how to mend it. The caller knows where the value came from.
#[derive(Debug)]
pub(crate) struct Fault {
    pub cause: String,
    pub remedy: String,
    /// The line at fault, counted from 1, when the value is a file.
    pub line: Option<usize>,
}

impl Fault {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into(), line: None }
    }

    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}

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
