//! What a program's runs do to the files that are there.

use std::fs;

use poroform::ErrorKind;
use poroform_models::{Case, Simulation};
use tempfile::TempDir;

/// A simulation that reads its rates from a file of this name, in a folder of its own.
fn reading(name: &str) -> (TempDir, Simulation) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), include_str!("../samples/tables/rates.csv")).unwrap();
    let text = include_str!("../samples/tables/case.toml").replace("rates.csv", name);
    let simulation = Simulation::new(&Case::parse(&text, folder.path()).unwrap()).unwrap();
    (folder, simulation)
}

#[test]
fn nothing_is_written_over_an_input() {
    let (folder, mut simulation) = reading("history.csv");
    let input = folder.path().join("history.csv");
    let outcomes = [
        simulation.run_to_folder(folder.path()).map(drop),
        simulation.save(&input),
        simulation.write_fields(&input),
    ];
    assert!(outcomes.into_iter().all(|outcome| outcome.unwrap_err().kind() == ErrorKind::InvalidInput));
    assert_eq!(fs::read_to_string(input).unwrap(), include_str!("../samples/tables/rates.csv"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_second_run_moves_the_first() {
    let (folder, mut simulation) = reading("rates.csv");
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    simulation.run_to_folder(folder.path()).unwrap();
    let first = read("history.csv");
    assert!(simulation.run_to_folder(folder.path()).unwrap()[0].contains("earlier-1"));
    assert_eq!(read("earlier-1/history.csv"), first);
    assert_eq!(read("history.csv").lines().count(), 2);
}
