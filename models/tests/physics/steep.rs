//! Laws that change the permeability manyfold within a cell, against finite volumes in Kirchhoff's potential.

use poroform_models::{Boundary, Case, Simulation};

use crate::{SPACES, in_space, largest, last, notices, parse, run};

const MODULUS: f64 = 1e8;
const STORAGE: f64 = 1.0 / MODULUS + 0.1 * 4e-10;

/// A column of 1 m in uniaxial strain, with a drain at x = 0.
struct Column {
    /// The law is exp(steepness × strain).
    steepness: f64,
    drain: f64,
    step: f64,
}

const STEPS: usize = 20;
const CLOSING: Column = Column { steepness: 200.0, drain: -8e6, step: 10.0 };
const OPENING: Column = Column { steepness: 200.0, drain: 5e6, step: 2e-3 };

impl Column {
    fn case(&self, cells: &[usize]) -> Case {
        let text = "fluid = { density = 1000, viscosity = 1e-3, compressibility = 4e-10 }
            material = [{ poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.1, permeability = 1e-14 }]
            initial.pressure = 0
            boundary = [{ on = 'left', displacement = { x = 0 } }]";
        let mut case = parse(text)
            .box_mesh(
                [1.0, 0.2, 0.2][..cells.len()].to_vec(),
                cells.iter().map(|&count| count as i32).collect::<Vec<_>>(),
            )
            .with("material.0.bulk_modulus", MODULUS / 1.8)
            .with("boundary.0.pressure", self.drain)
            .with("alteration.law", format!("exp({} * strain)", self.steepness))
            .time(self.step, self.step * STEPS as f64);
        for axis in &["y", "z"][..cells.len() - 1] {
            let sides = Boundary::at(&format!("{axis} == 0 or {axis} == 0.2"));
            case = case.boundary(sides.displacement(axis, 0));
        }
        case
    }

    /// The mean pressure after the same steps, on 1,000 finite volumes.
    fn reference(&self) -> f64 {
        let count = 1000;
        let width = 1.0 / count as f64;
        let per_pascal = self.steepness / MODULUS;
        // The potential is the unknown, since Newton's method then converges from below at every front.
        let pressure = |potential: f64| potential.ln() / per_pascal;
        let conductance = 1e-11 / per_pascal / width;
        let capacity = STORAGE * width / self.step;
        let mut potentials = vec![1.0; count];
        for _ in 0..STEPS {
            let old = potentials.clone();
            for _ in 0..500 {
                // The Thomas algorithm, with each unknown as `offset + share` times the next.
                let mut offsets = vec![0.0; count];
                let mut shares = vec![0.0; count];
                for i in 0..count {
                    let left = if i == 0 { 2.0 * conductance } else { conductance };
                    let right = if i + 1 == count { 0.0 } else { conductance };
                    let slope = capacity / (per_pascal * potentials[i]);
                    let known =
                        slope * potentials[i] - capacity * (pressure(potentials[i]) - pressure(old[i]));
                    let [offset, share] = if i == 0 {
                        [(per_pascal * self.drain).exp(), 0.0]
                    } else {
                        [offsets[i - 1], shares[i - 1]]
                    };
                    let pivot = slope + left + right - left * share;
                    offsets[i] = (known + left * offset) / pivot;
                    shares[i] = right / pivot;
                }
                let mut next = 0.0;
                let mut change = 0f64;
                for i in (0..count).rev() {
                    next = offsets[i] + shares[i] * next;
                    change = change.max((next / potentials[i] - 1.0).abs());
                    potentials[i] = next.max(0.1 * potentials[i]);
                }
                if change < 1e-10 {
                    break;
                }
            }
        }
        potentials.into_iter().map(pressure).sum::<f64>() * width
    }
}

#[test]
fn paths_resolve_a_closing_drain_and_an_opening_front() {
    // The errors that `docs/model.md` quotes, in percent.
    for (name, column) in [("closing", CLOSING), ("opening", OPENING)] {
        let reference = column.reference();
        for (cells, spaces, quoted) in [
            (&[20][..], &SPACES[..], 3.1),
            (&[80], &SPACES[..], 0.8),
            (&[20, 2], &SPACES[..3], 1.1),
            (&[20, 1, 1], &SPACES[..3], 1.1),
        ] {
            let error = |&space: &(&str, i32)| {
                let (_, rows) =
                    run(&in_space(&column.case(cells).with("alteration.averaging", "path"), space));
                let imbalance =
                    largest(rows[1..].iter().map(|row| row["max_mass_residual"] / row["outflow_rate"]));
                assert!(space.0 == "cg" || imbalance < 1e-9, "{imbalance}");
                100.0 * (rows[rows.len() - 1]["mean_pressure"] / reference - 1.0)
            };
            let errors: Vec<_> = spaces.iter().map(error).collect();
            println!("{name} on {cells:?}: errors {errors:.2?} % of {reference}");
            assert!(largest(errors) <= quoted);
        }
        let by_cell = 100.0 * (last(&column.case(&[20]))["mean_pressure"] / reference - 1.0);
        println!("{name} with one value for each cell: error {by_cell:.0} %");
        assert!(by_cell < -30.0);
    }
}

#[test]
fn more_drawdown_does_not_seal_the_drain() {
    let [less, more] = [-3e6, -9e6].map(|drain| {
        last(&Column { drain, ..CLOSING }.case(&[20, 2]).with("alteration.averaging", "path"))["produced_mass"]
    });
    assert!((1.0..1.02).contains(&(more / less)), "{less} and {more}");
}

#[test]
fn one_value_for_each_cell_draws_a_notice_only_where_it_fails() {
    assert!(notices(&CLOSING.case(&[20, 2])).contains("alteration.averaging"));
    let mild = Column { steepness: 20.0, ..CLOSING };
    assert_eq!(notices(&mild.case(&[20, 2])), "");
    assert!((last(&mild.case(&[20, 2]))["mean_pressure"] / mild.reference() - 1.0).abs() < 0.01);
}

#[test]
fn gravity_alone_alters_nothing_along_paths() {
    let case = Column { drain: 0.0, ..CLOSING }
        .case(&[5, 2])
        .with("gravity", [1000.0, 0.0])
        .with("material.0.grain_density", 2650)
        .initial_pressure("1e6 * x")
        .with("alteration.averaging", "path");
    assert!((last(&case)["mean_permeability"] / 1e-14 - 1.0).abs() < 1e-6);
}

#[test]
fn a_law_that_is_not_finite_names_the_cell_the_strain_and_the_formula() {
    for averaging in ["cell", "path"] {
        let case = CLOSING.case(&[20]).with("alteration.law", "sqrt(1 + 100 * strain)");
        let mut simulation =
            Simulation::new(&case.with("alteration.averaging", averaging)).unwrap().without_cutting();
        let error = simulation.step().unwrap_err().to_string();
        assert!(
            ["NaN at a strain of -0.0", "in cell 1 at", "`sqrt(1 + 100 * strain)`"]
                .iter()
                .all(|words| error.contains(words)),
            "{error}"
        );
    }
}
