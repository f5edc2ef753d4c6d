//! Pages are read back with an XML parser.

use poroform::{CellKind, MeshBuilder};

use super::*;
use crate::output::{Output, Place, TIME};
use crate::plot::tests::{AWKWARD, noise, texts};

const PRESSURE: Output = Output::new("p", "Pressure", "Pa");
const UX: Output = Output::new("ux", "Displacement in x", "m");
const UY: Output = Output::new("uy", "Displacement in y", "m");
const RATE: Output = Output::new("rate", "Outflow rate", "kg/s").per_thickness().of_step();
const TOTALS: [Output; 4] = [TIME, RATE, PRESSURE, Output::iterations("iterations", "Iterations")];

fn totals() -> Vec<Column> {
    TOTALS.map(|output| Column { output, place: None }).into()
}

fn of_place(kind: &'static str, name: &str, outputs: &[Output]) -> Vec<Column> {
    outputs.iter().map(|&output| Column { output, place: Some(Place { kind, name: name.into() }) }).collect()
}

fn empty(mesh: &Mesh) -> Report<'_> {
    let status = Status::Finished;
    let history = History::default();
    let notices = &[];
    let summary = &[];
    let sizes = &[];
    let inputs = &[];
    Report {
        title: "run",
        footnote: "",
        status,
        notices,
        summary,
        sizes,
        inputs,
        history,
        total_dim: mesh.dim(),
        mesh,
        focus: None,
        marks: &[],
        fields: &[],
        galleries: &[],
        time: 0.0,
    }
}

#[test]
fn units_suit_the_values_and_the_dimension() {
    let columns = [
        &totals()[..2],
        &of_place("Probe", "a.b", &[PRESSURE, UX, UY]),
        &of_place("Well", "w", &[RATE, PRESSURE]),
    ]
    .concat();
    let rows =
        [vec![0.0, 0.0, 2e7, 0.0, 0.0, 0.0, 0.0], vec![864_000.0, 3.0, 1.5e7, 1e-19, -0.004, 3.0, 5e4]];
    for (kind, rate) in [
        (CellKind::Interval, "kg/s per m2"),
        (CellKind::Triangle, "kg/s per m"),
        (CellKind::Tetrahedron, "kg/s"),
    ] {
        let mesh = Mesh::unit_box(kind, 2).unwrap();
        let history = History { columns: &columns, rows: &rows };
        let fields =
            &[Field { name: "Excess", unit: "Pa", log: false, value: &|cell, _| [1e3, 4e3][cell % 2] }];
        let page = Report { history, fields, time: 864_000.0, ..empty(&mesh) }.html();
        let labels = texts(&page, "text");
        let outflow = format!("Outflow rate ({rate})");
        for title in
            ["Time (days)", "Pressure (MPa)", "Displacement in y (mm)", "Excess (kPa)", "a.b", &outflow]
        {
            assert!(labels.contains(&title.into()), "{title}");
        }
        assert_eq!(texts(&page, "td"), ["15", "0", "−4", "3", "50"]);
        assert_eq!(texts(&page, "figcaption"), ["From 1 to 4 kPa."]);
        assert_eq!(texts(&page, "h2"), ["Fields at 10 days", "History", "Probes", "Wells"]);
    }
}

#[test]
fn text_stays_text_everywhere() {
    let mesh = Mesh::unit_box(CellKind::Triangle, 2).unwrap();
    let names = &[AWKWARD.into()];
    let pairs = &[(AWKWARD.into(), AWKWARD.into())];
    let columns = &[&totals()[..1], &of_place("Probe", AWKWARD, &[PRESSURE, RATE])].concat();
    let page = Report {
        title: AWKWARD,
        status: Status::Failed(AWKWARD),
        notices: names,
        summary: pairs,
        sizes: pairs,
        inputs: pairs,
        history: History { columns, rows: &[vec![0.0; 3], vec![1.0; 3]] },
        fields: &[Field { name: AWKWARD, unit: AWKWARD, log: true, value: &|_, _| 1.0 }],
        ..empty(&mesh)
    }
    .html();
    for tag in ["h1", "pre", "li", "th", "td"] {
        assert_eq!(texts(&page, tag)[0], r#"</text><script>&"'\u{0}\u{1b}\u{ffff}\u{202e}é"#);
    }
    assert!(!page.contains("<script"));
    assert_eq!(page.matches("href=").count(), page.matches("href=\"data:").count());
}

#[test]
fn a_run_that_failed_early_or_blew_up_still_has_a_page() {
    let mesh = Mesh::unit_box(CellKind::Tetrahedron, 1).unwrap();
    let columns = &[totals(), of_place("Well", "a", &[PRESSURE]), of_place("Well", "b", &[RATE])].concat();
    let rows = [vec![0.0; 12], vec![1.0, 2.0], vec![f64::NAN; 12], vec![f64::MAX; 12]];
    let fields = &[Field { name: "p", unit: "Pa", log: false, value: &|_, _| f64::NAN }];
    for count in 0..=rows.len() {
        let history = History { columns, rows: &rows[..count] };
        let page = Report { status: Status::Failed("diverged"), history, fields, ..empty(&mesh) }.html();
        assert_eq!(texts(&page, "pre"), ["diverged"]);
        assert_eq!(texts(&page, "figcaption"), ["No value is finite."]);
        assert_eq!(texts(&page, "h2").contains(&"History".into()), count > 0);
    }
}

#[test]
fn a_large_noisy_run_stays_small() {
    let mesh = MeshBuilder::grid(CellKind::Triangle, &[3.0, 1.0], &[300, 100]).unwrap().build().unwrap();
    let places =
        |kind| (0..300).flat_map(move |i| of_place(kind, &format!("place {i}"), &[PRESSURE, UX, UY, RATE]));
    let columns = &Vec::from_iter(totals().into_iter().chain(places("Probe")).chain(places("Well")));
    // Only the columns that are plotted need values.
    let row = |i: usize| [i as f64].into_iter().chain((1..60).map(|k| noise(60 * i + k) - 0.2)).collect();
    let rows: &Vec<_> = &(0..10_000).map(row).collect();
    let value = &|cell, local| noise(3 * cell + local);
    let fields = &[(); 6].map(|()| Field { name: "noise", unit: "m", log: false, value });
    let notices = &vec!["<".repeat(5000); 500];
    let inputs = &vec![("key".into(), "&".repeat(5000)); 500];
    let history = History { columns, rows };
    let page = Report { notices, inputs, history, fields, ..empty(&mesh) }.html();
    assert!(page.len() < 1_500_000, "{}", page.len());
    assert!(page.contains("The first 8 of 300 are plotted") && page.contains("are left out"));
}
