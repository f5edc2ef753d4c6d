//! One deck gives one grid, however it is spelt.

use poroform::Mesh;
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::decks::{BLOCKS, FOOT, MILLIDARCY, blocks};
use crate::*;

/// Each keyword with its records, whose items are parted by blanks. An empty record ends a list.
const DECK: [(&str, &[&str]); 23] = [
    ("RUNSPEC", &[]),
    ("DIMENS", &["2 2 3"]),
    ("FIELD", &[]),
    ("GRIDOPTS", &["NO 2"]),
    ("GRID", &[]),
    ("DX", &["100 100 100 100"]),
    ("DYV", &["50 50"]),
    ("DZ", &["10 10 10 10 0.25 0.25 0.25 0.25 20 20 20 20"]),
    ("TOPS", &["1000 1000 1000 1000"]),
    ("MULTNUM", &["1 1 1 1 2 2 2 2 1 1 1 1"]),
    ("PORO", &["0.25 0.25 0.25 0.25 0.125 0.125 0.125 0.125 0.5 0.5 0.5 0"]),
    ("BOX", &["1 2 1 2 1 1"]),
    ("PERMX", &["100 100 200 200"]),
    ("ENDBOX", &[]),
    ("MULTIPLY", &["PERMX 2.0 1 2 1 2 1 1", ""]),
    ("COPY", &["PERMX PERMY", "PERMX PERMZ", ""]),
    ("MULTIREG", &["PERMZ 0.5 2", ""]),
    ("OPERATE", &["PERMY 1* 1* 1* 1* 3 3 MULTA PERMX 3.0 0.5", ""]),
    ("FAULTS", &["F1 1 1 1 2 1 3 X", ""]),
    ("PROPS", &[]),
    ("REGIONS", &[]),
    ("EQUALS", &["FIPNUM 2 1* 1* 1* 1* 2 3", ""]),
    ("END", &[]),
];

const REMARKS: [&str; 8] = [
    "",
    "",
    "",
    " -- END / 'of",
    "  END OF LAYER 1",
    "\t=======",
    " 100 mD in the sand",
    ", from cores / logs",
];

const BETWEEN_RECORDS: [&str; 8] = [
    "",
    "",
    "",
    "",
    "\n",
    "-- METRIC /\n",
    "SKIP\nLAB\n/\nEND\nENDSKIP\n",
    "skip100 these\n 'x /\n  Endskip\n",
];

/// Keywords of each shape that change nothing, with data that look like keywords.
const HARMLESS: [&str; 7] = [
    "RPTISOL\n",
    "NOECHO\n",
    "RPTGRID\nPORO\nPERMX NTG /\n",
    "MESSAGES\n6* 1000 /\n",
    "MESSAGE\nEnd of the 'a/b' grid /\n",
    "SKIP300\nENDSKIP\n",
    "TITLE ====\nLAB TEST 7\n",
];

/// Keywords that change nothing, for the sections in which no others draw a notice.
const OF_FLOW: [&str; 7] = [
    "ROCKOPTS\nPRESSURE\nSTORE /\n",
    "TRACER\nLAB WAT /\nEND OIL /\n/\n",
    "PVTO\n1 2 3 4\n5 6 7 /\n/\n2 3 4 5 /\n/\n",
    "START\n1 JAN\n2020 /\n",
    "SWL\n12*0.2 /\n",
    "UNIFOUT\n",
    "NOVEL\n1 'FIELD' /\n",
];

struct Writer {
    rng: ChaCha8Rng,
    files: Vec<(String, String)>,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.rng).unwrap()
    }

    fn word(&mut self, word: &str) -> String {
        match self.rng.random_range(0..4) {
            0 => word.to_lowercase(),
            1 => word[..1].to_owned() + &word[1..].to_lowercase(),
            _ => word.into(),
        }
    }

    /// So many equal items.
    fn items(&mut self, item: &str, count: usize) -> String {
        let spelt = match item.parse::<f64>() {
            _ if item == "1*" => return format!("{count}*"),
            Ok(number) if item.contains('.') && self.rng.random_bool(0.5) => {
                format!("{number:+.3e}").replace('e', self.pick(&["e", "E", "D"]))
            }
            Ok(_) => item.into(),
            Err(_) => {
                let quote = self.pick(&["", "'", "\""]);
                format!("{quote}{item}{quote}")
            }
        };
        if count == 1 { spelt } else { format!("{count}*{spelt}") }
    }

    fn record(&mut self, record: &str) -> String {
        let mut text = String::from(self.pick(&["", " ", "\t"]));
        let items: Vec<_> = record.split_whitespace().collect();
        let are_joined = self.rng.random_bool(0.5);
        for run in items.chunk_by(|a, b| are_joined && a == b) {
            text += &self.items(run[0], run.len());
            text +=
                self.pick(&[" ", " ", "\t", ", ", " ,", ",\n", "\n", "-- 5 /\n", "\nSKIP\n7 /\nENDSKIP\n"]);
        }
        text + self.pick(&["/\n", "/ 1 2 /\n", "/END\n"])
    }

    fn keyword(&mut self, name: &str, records: &[&str]) -> String {
        let mut text = format!("{}{}{}\n", self.pick(&["", "", "  "]), self.word(name), self.pick(&REMARKS));
        for record in records {
            text += self.pick(&BETWEEN_RECORDS);
            text += &self.record(record);
        }
        if self.rng.random_bool(0.8) {
            return text;
        }
        let file = format!("{}.inc", self.files.len());
        self.files.push((format!("in/deep/{file}"), text));
        let folder = self.pick(&["in/deep/", "$IN/deep/", "in/$DEEP/", ".\\$IN\\$DEEP\\"]);
        format!("INCLUDE{}\n'{folder}{file}' /\n", self.pick(&REMARKS))
    }

    fn deck(&mut self) -> String {
        let mut text = String::from("PATHS\nIN in /\n'DEEP' 'deep' /\n/\n");
        let mut is_in_grid = true;
        for (name, records) in DECK {
            text += &self.keyword(name, records);
            is_in_grid = name == "GRID" || (is_in_grid && !["RUNSPEC", "PROPS"].contains(&name));
            if self.rng.random_bool(0.5) {
                text += self.pick(if is_in_grid { &HARMLESS } else { &OF_FLOW });
            }
        }
        text + "ADD\nFIPNUM 7 /\n/\n"
    }

    fn encode(&mut self, text: &str) -> Vec<u8> {
        let text = format!("-- grès\n{text}").replace('\n', self.pick(&["\n", "\n", "\r\n", "\r"]));
        match self.rng.random_range(0..5) {
            0 => format!("\u{FEFF}{text}").into_bytes(),
            1 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => text.chars().map(|letter| letter as u8).collect(),
            _ => text.into_bytes(),
        }
    }
}

fn check(mesh: &Mesh) {
    assert_eq!(mesh.cell_count(), 11);
    for cell in 0..11 {
        let layer = cell / 4;
        assert_close(mesh.cell_volume(cell), 5000.0 * [10.0, 0.25, 20.0][layer] * FOOT.powi(3));
        assert_close(mesh.centroid(cell)[2], -[1005.0, 1010.125, 1020.25][layer] * FOOT);
        assert_eq!(values(mesh, "PORO")[cell], [0.25, 0.125, 0.5][layer]);
        assert_eq!(values(mesh, "FIPNUM")[cell], [1.0, 2.0, 2.0][layer]);
        let given = [100.0, 200.0][cell / 2 % 2];
        let expected = [[2.0 * given; 3], [given, given, given / 2.0], [given, 3.0 * given + 0.5, given]];
        for (name, expected) in ["PERMX", "PERMY", "PERMZ"].into_iter().zip(expected[layer]) {
            assert_close(values(mesh, name)[cell], expected * MILLIDARCY);
        }
    }
    assert_close(area_in(mesh, "F1"), 100.0 * 30.25 * FOOT * FOOT);
}

#[test]
fn every_spelling_gives_one_grid() {
    for seed in 0..500 {
        let mut writer = Writer { rng: ChaCha8Rng::seed_from_u64(seed), files: Vec::new() };
        let main = writer.deck();
        let texts = [vec![("a.DATA".into(), main.clone())], writer.files.clone()].concat();
        let files: Vec<_> = texts.iter().map(|(name, text)| (name.as_str(), writer.encode(text))).collect();
        let files: Vec<_> = files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect();
        check(&read_all(&files).unwrap_or_else(|error| panic!("{error}\n{main}")));
    }
}

#[test]
fn the_line_after_title_is_the_title() {
    let volume_with =
        |lines: &str| volume(&read("a.DATA", edit(BLOCKS, "GRID", &format!("{lines}\nGRID"))).unwrap());
    for metric in ["TITLE\nFIELD", "TITLE ===\nLAB TEST 7", "TITLE\nEnd of 2020 / 'final", "TITLE\nSKIP"] {
        assert_close(volume_with(metric), 4800.0);
    }
    for field in ["Field  units", "TITLE\nA\nFIELD", "TITLE\n-- none\nFIELD"] {
        assert_close(volume_with(field), 4800.0 * FOOT.powi(3));
    }
    assert_close(volume(&read("a.DATA", edit(BLOCKS, "DIMENS", "TITLE Beside\nDIMENS")).unwrap()), 4800.0);
}

#[test]
fn no_keyword_swallows_the_next() {
    let before = [
        "RPTISOL",
        "RPTNEW",
        "OUTSOL",
        "GRIDFILE\n2",
        "MULTFLT\nF 0.5 /",
        "PYINPUT\nEND\nPYEND",
        "MINPV 1 /",
    ];
    for keyword in before {
        assert_eq!(
            values(&blocks(&format!("{keyword}\nNTG\n12*0.5 /")).unwrap(), "NTG"),
            [0.5; 12],
            "{keyword}"
        );
    }
    // These have a number for each cell of the box, and are no arrays.
    let mesh = blocks("BOX\n4* 1 1 /\nMAPAXES\n0 1 0 0 1 0 /\nBOX\n6*1 /\nMINPV\n5 /").unwrap();
    assert!(mesh.cell_arrays().is_empty());
}

#[test]
fn skipping_goes_on_beyond_an_included_file() {
    let main =
        format!("{BLOCKS}PORO\n12*0.25 /\nINCLUDE\nb /\nPORO\n12*0.5 /\nENDSKIP\nNTG\n12*0.5 /\nSKIP\nNTG");
    let mesh = &read_all(&[("a.DATA", main.as_bytes()), ("b", b"SKIP\n")]).unwrap();
    assert_eq!(values(mesh, "PORO"), [0.125; 12]);
    assert_notes(mesh, &["no ENDSKIP"]);
}
