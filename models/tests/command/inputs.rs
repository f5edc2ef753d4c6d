//! No run overwrites, moves or deletes a file that it reads.

use std::fs;

use crate::{Desk, assert_says, fixture};

const RATES: &str = "time [s],rate\n0,0.01\n4,0.02\n";

fn rates_from(file: &str) -> String {
    format!("--set well.0.rate={{steps={{file='{file}',time='time',column='rate'}}}}")
}

/// With every option that bears on the folder, but `--resume` only where it finds no checkpoint to refuse first.
#[track_caller]
fn assert_protected(desk: &Desk, arguments: &str, folder: &str, file: &str) {
    let before = desk.files_in(folder);
    for option in ["", "--overwrite", "--resume"] {
        let printed = desk.call(2, &format!("run {arguments} {option}"));
        if option != "--resume" || !before.contains_key("checkpoint.bin") {
            assert_says(&printed, &["that is the input", file, "--out"]);
        }
        assert!(desk.files_in(folder) == before, "{arguments} {option}");
    }
}

#[test]
fn a_table_is_safe_however_its_path_is_spelt() {
    let desk = Desk::new();
    desk.write("history.csv", RATES);
    fs::create_dir(desk.path("sub")).unwrap();
    for (out, file) in [(".", "history.csv"), ("sub/..", "./history.csv"), (".", "sub/../history.csv")] {
        assert_protected(&desk, &format!("case.toml --out {out} {}", rates_from(file)), ".", "history.csv");
    }
    desk.run(0, &rates_from("history.csv"));
}

#[cfg(unix)]
#[test]
fn a_table_is_safe_behind_links() {
    use std::os::unix::fs::symlink;

    let desk = Desk::new();
    desk.write("out/history.csv", RATES);
    symlink("out/history.csv", desk.path("soft.csv")).unwrap();
    fs::hard_link(desk.path("out/history.csv"), desk.path("hard.csv")).unwrap();
    symlink("out", desk.path("linked")).unwrap();
    for (out, file) in [("out", "soft.csv"), ("out", "hard.csv"), ("linked", "out/history.csv")] {
        assert_protected(&desk, &format!("case.toml --out {out} {}", rates_from(file)), "out", file);
    }
}

#[test]
fn the_case_a_column_of_cells_and_an_included_file_are_safe() {
    let desk = Desk::new();
    desk.write("out/report.html", desk.read("case.toml"));
    assert_protected(&desk, "out/report.html --out out", "out", "report.html");

    desk.write("out/history.csv", "porosity\n".to_owned() + &"0.2\n".repeat(24));
    let column = "--set material.0.porosity={file='out/history.csv',column='porosity'}";
    assert_protected(&desk, &format!("case.toml --out out {column}"), "out", "history.csv");

    let desk = Desk::empty();
    fs::copy(fixture("../starters/deck.toml"), desk.path("case.toml")).unwrap();
    fs::copy(fixture("../starters/deck.DATA"), desk.path("history.csv")).unwrap();
    desk.write("grid.inc", "INCLUDE\n'history.csv' /\n");
    desk.write("deck.DATA", "INCLUDE\n'grid.inc' /\n");
    assert_protected(&desk, "case.toml --out . --set well=none", ".", "history.csv");
}

#[test]
fn earlier_results_that_a_case_reads_stay() {
    let desk = Desk::new();
    desk.run(0, "--set output.every=1");
    let sides = ["y==1", "x==0", "x==2", "y==0"].iter().enumerate();
    let sides = sides
        .map(|(index, side)| format!("--set boundary.{index}.on=none --set boundary.{index}.where={side} "));
    let on_earlier_mesh = String::from_iter(sides) + "--set mesh.file=out/fields_000003.vtu";
    assert_protected(&desk, &format!("case.toml --out out {on_earlier_mesh}"), "out", "fields_000003.vtu");

    // The table has the rate that the run had, so only its being an input stops it from resuming.
    let own_rates = "{table={file='out/history.csv',time='time',time_unit='s',column='well.rate'}}";
    let desk = Desk::new();
    desk.run(0, "--set well.0.rate=0 --set time.end=6");
    let before = desk.results();
    assert_says(&desk.run(2, &format!("--resume --set well.0.rate={own_rates}")), &["that is the input"]);
    assert!(desk.results() == before);
}

#[test]
fn an_input_may_have_the_name_of_a_file_that_the_run_does_not_write() {
    let desk = Desk::new();
    desk.write("lines.csv", RATES);
    for option in ["", "--resume", "--overwrite"] {
        desk.call(0, &format!("run case.toml --out . {} {option}", rates_from("lines.csv")));
    }
    assert_eq!(desk.read("lines.csv"), RATES);
}
