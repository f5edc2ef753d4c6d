//! Resuming with tables that have changed.

use crate::{Desk, PLAIN, assert_says};

fn options(settings: &[&str]) -> String {
    settings.iter().fold(PLAIN.into(), |options, setting| format!("{options} --set {setting}"))
}

#[track_caller]
fn assert_resumes_as_if_unbroken(desk: &Desk, settings: &[&str]) {
    assert_says(&desk.run(0, &format!("--resume {}", options(settings))), &["resuming after step"]);
    let resumed = desk.history();
    desk.run(0, &options(settings));
    resumed.assert_matches(&desk.history());
}

#[test]
fn the_samples_with_tables_resume_as_they_are() {
    for sample in ["tables", "version-3"] {
        assert_resumes_as_if_unbroken(&Desk::stored(sample), &[]);
    }
}

#[test]
fn rows_may_be_appended_to_every_table_in_every_version() {
    for sample in ["tables", "version-3"] {
        let desk = Desk::stored(sample);
        desk.write("rates.csv", desk.read("rates.csv") + "6,0.04\n7,0.05\n");
        let settings = [
            "material.0.source={steps=[[0,1e-3],[2,2e-3],[3,2e-3],[4,5e-3]]}",
            "material.1.pressure={table=[[0,0],[4,1e4],[8,0]]}",
            "boundary.1.load={table=[[0,1e5],[3,2e5],[5,2e5],[7,0]]}",
            "well.1.rate={steps=[[0,0.01],[5,0.02],[7,0.03]]}",
        ];
        assert_resumes_as_if_unbroken(&desk, &settings);
        assert_eq!(desk.history().0["daily.rate"], [0.0, 0.01, 0.02, 0.015, 0.015, 0.015, 0.015, 0.04, 0.05]);
    }
    for sample in ["version-1", "version-2"] {
        assert_resumes_as_if_unbroken(
            &Desk::stored(sample),
            &["boundary.0.pressure={table=[[0,1e7],[4,1e6],[6,1e6],[12,5e6]]}"],
        );
    }
}

#[test]
fn later_rows_may_change_or_go_and_a_constant_may_become_a_table() {
    for setting in [
        "well.1.rate={steps=[[0,0.01],[4,0.5]]}",
        "well.1.rate=0.01",
        "well.1.rate={table=[[0,0.01],[4,0.01],[6,0.03]]}",
        "material.1.pressure={table=[[0,0],[1,2500],[8,2e4]]}",
        "boundary.0.displacement.normal={table=[[4,0],[8,1e-4]]}",
    ] {
        assert_resumes_as_if_unbroken(&Desk::stored("version-3"), &[setting]);
    }
    let desk = Desk::new();
    desk.run(0, &options(&["time.end=6", "material.0.source=none"]));
    assert_resumes_as_if_unbroken(&desk, &["material.0.source={steps=[[0,0],[6,1e-3]]}"]);
}

#[test]
fn a_late_first_row_counts_once_the_run_has_passed_it() {
    let desk = Desk::new();
    desk.run(0, "--set time.end=6 --set well.0.rate={table=[[1,0.01],[3,0.02]]}");
    assert_says(&desk.run(2, "--resume --set well.0.rate={table=[[1,0.03],[3,0.02]]}"), &["in well.rate"]);
}

#[test]
fn the_time_at_which_a_history_sets_in_counts_once_the_run_has_passed_it() {
    let desk = Desk::new();
    let from = |time: u32| {
        format!(
            "--resume --set well.0.rate=none --set well.0.radius=0.01 --set well.0.pressure={{steps=[[{time},5e6]]}}"
        )
    };
    desk.run(0, &format!("{} --set time.end=3", from(9)));
    assert_says(&desk.run(2, &from(1)), &["in well.pressure"]);
    desk.run(0, &format!("{} --set time.end=9", from(6)));
    assert_says(&desk.run(2, &from(9)), &["in well.pressure"]);
}

#[test]
fn a_table_that_differs_up_to_the_checkpoint_is_refused() {
    let with_tables = [
        ("boundary.1.load={table=[[0,1e5],[3,2e5],[7,0]]}", "boundary.load"),
        ("boundary.1.load={steps=[[0,1e5],[3,2e5]]}", "boundary.load"),
        ("material.0.source={steps=[[0,1e-3],[2,2e-3],[3.99,5e-3]]}", "material.source"),
        ("material.0.source={steps=[[0,1e-3],[1,2e-3]]}", "material.source"),
        ("material.1.pressure={table=[[0,0],[2,6e3],[4,1e4]]}", "material.pressure"),
        ("material.1.pressure={table=[[0,0],[5,1e4]]}", "material.pressure"),
        ("well.1.rate={steps=[[0,0.011],[5,0.02]]}", "well.rate"),
    ];
    let of_first_release = [("boundary.0.pressure={table=[[0,1e7],[4,1e6],[12,5e6]]}", "boundary.pressure")];
    for (sample, changes) in
        [("tables", &with_tables[..]), ("version-3", &with_tables), ("version-1", &of_first_release)]
    {
        let desk = Desk::stored(sample);
        let before = desk.results();
        for (setting, name) in changes {
            assert_says(
                &desk.run(2, &format!("--resume --set {setting}")),
                &[name, "may differ only after t = "],
            );
        }
        assert!(desk.results() == before);
    }
}
