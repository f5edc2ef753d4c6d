//! What becomes of the files that a folder holds already.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::{Desk, assert_says, fixture};

const SHORT: &str = "--set output.every=1 --set time.end=1";
const OF_SHORT_RUN: [&str; 6] =
    ["checkpoint.bin", "fields.pvd", "fields_000000.vtu", "fields_000001.vtu", "history.csv", "report.html"];

/// With faults, lines and fields.
fn with_every_kind_of_file() -> Desk {
    let desk = Desk::empty();
    let lines = "[output]\nlines.across = { from = [1, 1], to = [39, 1], points = 3 }\n";
    let case = fs::read_to_string(fixture("samples/heat/case.toml")).unwrap();
    desk.write("case.toml", case.split("[output]").next().unwrap().to_owned() + lines);
    desk
}

#[test]
fn each_new_run_moves_the_last_one_whole_and_that_still_resumes() {
    let desk = with_every_kind_of_file();
    desk.run(0, "--set time.end=4e5");
    let first = desk.results();
    assert!(["faults.pvd", "faults_000002.vtu", "lines.csv"].iter().all(|&name| first.contains_key(name)));
    assert_says(&desk.run(0, ""), &["earlier results are moved to", "earlier-1", "--overwrite"]);
    assert!(desk.files_in("out/earlier-1") == first);

    fs::remove_file(desk.path("out/checkpoint.bin")).unwrap();
    let mut second = desk.results();
    second.remove("earlier-1");
    assert_says(&desk.run(0, "--resume"), &["starts afresh", "earlier-2"]);
    assert!(desk.files_in("out/earlier-2") == second && desk.files_in("out/earlier-1") == first);

    assert_says(&desk.call(0, "run case.toml --out out/earlier-1 --resume"), &["resuming after step 2"]);
    crate::Table::parse(&desk.read("out/earlier-1/history.csv")).assert_matches(&desk.history());
    for list in ["fields.pvd", "faults.pvd"] {
        assert_eq!(desk.read(&format!("out/earlier-1/{list}")), desk.read(&format!("out/{list}")));
    }
}

#[test]
fn cases_of_one_name_do_not_wipe_each_other() {
    let desk = Desk::new();
    for side in ["north", "south"] {
        desk.write(&format!("{side}/case.toml"), desk.read("case.toml"));
    }
    desk.call(0, "run north/case.toml");
    let north = desk.files_in("case-results");
    desk.call(0, "run south/case.toml --set time.end=1");
    assert!(desk.files_in("case-results/earlier-1") == north);
}

#[test]
fn only_results_are_moved_or_dropped() {
    for (option, subfolder) in [("", Some("earlier-1")), ("--overwrite", None)] {
        let desk = Desk::new();
        desk.run(0, "--set output.every=1");
        let theirs = [
            "notes.txt",
            "fields_000005.vtu",
            "fields_000099.vtu",
            "lines.csv",
            "faults.pvd",
            "history.csv.bak",
        ];
        theirs.iter().for_each(|name| desk.write(&format!("out/{name}"), "mine"));
        desk.run(0, &format!("{SHORT} {option}"));
        let mut results = desk.results();
        theirs.iter().for_each(|&name| assert_eq!(results.remove(name).unwrap(), b"mine"));
        assert!(subfolder.is_none_or(|name| results.remove(name).is_some()));
        assert!(results.keys().eq(OF_SHORT_RUN), "{:?}", results.keys());
    }
}

#[test]
fn a_users_file_with_the_name_of_a_result_is_never_dropped() {
    for name in
        ["history.csv", "checkpoint.bin", "report.html", "lines.csv", "fields.pvd", "faults_000001.vtu"]
    {
        let desk = with_every_kind_of_file();
        desk.write(&format!("out/{name}"), "time,mine\n");
        assert_says(&desk.run(0, "--overwrite --set time.end=2e5"), &[name, "in the way", "earlier-1"]);
        assert_eq!(desk.read(&format!("out/earlier-1/{name}")), "time,mine\n");
    }
}

#[test]
fn a_resumed_run_keeps_a_users_files_too() {
    let desk = Desk::new();
    desk.run(0, SHORT);
    for name in ["lines.csv", "faults.pvd", "history.old.csv", "report.html", "fields_000003.vtu"] {
        desk.write(&format!("out/{name}"), "mine");
    }
    desk.run(0, "--resume --set output.every=1");
    for name in
        ["lines.csv", "faults.pvd", "history.old.csv", "earlier-1/report.html", "earlier-2/fields_000003.vtu"]
    {
        assert_eq!(desk.read(&format!("out/{name}")), "mine");
    }
}

#[test]
fn a_move_that_was_killed_is_finished_by_the_next_run() {
    for (moved, option) in (0..=OF_SHORT_RUN.len()).zip(["", "--resume", "--overwrite"].into_iter().cycle()) {
        let desk = Desk::new();
        desk.run(0, SHORT);
        let first = desk.results();
        fs::create_dir(desk.path("out/earlier-unfinished")).unwrap();
        for name in &OF_SHORT_RUN[..moved] {
            fs::rename(desk.path("out").join(name), desk.path("out/earlier-unfinished").join(name)).unwrap();
        }
        desk.run(0, option);
        assert!(desk.files_in("out/earlier-1") == first, "{moved}");
        assert!(!desk.path("out/earlier-unfinished").exists() && !desk.path("out/earlier-2").exists());
    }
}

#[test]
fn steps_beyond_an_older_checkpoint_are_kept() {
    let desk = Desk::new();
    desk.run(0, SHORT);
    let older = fs::read(desk.path("out/checkpoint.bin")).unwrap();
    desk.run(0, "--resume --set output.every=1");
    desk.write("out/checkpoint.bin", older);
    let before = desk.results();
    assert_says(&desk.run(0, &format!("--resume {SHORT}")), &["beyond the checkpoint", "earlier-1"]);
    assert!(desk.files_in("out/earlier-1") == before);
    assert_eq!(desk.history().last("time"), 1.0);
}

#[test]
fn a_refused_resume_changes_nothing() {
    let desk = Desk::new();
    desk.run(0, SHORT);
    fs::remove_file(desk.path("out/history.csv")).unwrap();
    let before = desk.results();
    assert_says(&desk.run(2, "--resume --overwrite"), &["does not hold"]);
    assert!(desk.results() == before);
}

#[test]
fn a_live_run_has_no_stale_report_and_keeps_others_out() {
    for option in ["", "--resume", "--overwrite"] {
        let desk = Desk::new();
        desk.run(0, "--set time.end=1");
        let mut command =
            desk.command(&format!("run case.toml --out out --threads 1 --set time.end=1e7 {option}"));
        let mut process = command.stderr(Stdio::null()).spawn().unwrap();
        let rows = || fs::read_to_string(desk.path("out/history.csv")).map_or(0, |text| text.lines().count());
        while rows() < 5 && process.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        let second = desk.command("run case.toml --out out").output().unwrap();
        process.kill().unwrap();
        process.wait().unwrap();
        assert_says(&String::from_utf8_lossy(&second.stderr), &["another run is writing"]);
        assert!(rows() >= 5 && !desk.path("out/report.html").exists());
    }
}
