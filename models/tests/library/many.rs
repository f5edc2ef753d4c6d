//! Cases with many entries, which must mean what a single entry with a formula does.

use poroform_models::{Case, Record, Simulation};

const SIDE: usize = 20;

/// The last row of a square of unit cells with more entries. `entry` is given the corner of each cell.
fn last_row(entries: &str, entry: impl Fn(usize, usize) -> String) -> Record {
    let mut text = format!(
        "mesh.box = {{ size = [{SIDE}, {SIDE}], cells = [{SIDE}, {SIDE}], cell = 'quadrilateral' }}
        fluid = {{ density = 1000, viscosity = 1e-3, compressibility = 4e-10 }}
        initial.pressure = 1e6
        time = {{ step = 1000, end = 1000 }}
        solver.tolerance = 1e-11
        boundary = [{{ on = ['left', 'right', 'bottom'], displacement.normal = 0 }}, {{ on = 'top', pressure = 0 }}]
        [[material]]
        young_modulus = 1e10
        poisson_ratio = 0.25
        biot_coefficient = 0.8
        porosity = 0.2
        permeability = 1e-14
        {entries}\n"
    );
    text.extend((0..SIDE * (SIDE - 1)).map(|cell| entry(cell % SIDE, cell / SIDE) + "\n"));
    let mut simulation = Simulation::new(&Case::parse(&text, "").unwrap()).unwrap();
    simulation.step().unwrap().unwrap().clone()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-8, "{found} is not {expected}");
}

#[test]
fn each_of_many_materials_holds_in_its_cell() {
    let many = last_row("", |x, y| {
        let place = format!("abs(x - {x}.5) + abs(y - {y}.5) < 0.5");
        format!("[[material]]\nwhere = '{place}'\npermeability = {}e-15", 1 + x + 2 * y)
    });
    let formula = "[[material]]\nwhere = 'y < 19'\npermeability = '(x + 2 * y - 0.5) * 1e-15'";
    assert_near(many["mean_pressure"], last_row(formula, |_, _| String::new())["mean_pressure"]);
}

#[test]
fn many_faults_act_as_the_one_that_they_make_up() {
    let fault = |name: &str, place: &str| {
        format!(
            "[[fault]]\nname = '{name}'\nwhere = '{place}'\nleakance = '1e-15 * (1 + x)'\nfriction = 0.6\nlocked = true"
        )
    };
    let many =
        last_row("", |x, y| fault(&format!("{x}-{y}"), &format!("y - 1 == {y} and {x} <= x <= {x} + 1")));
    let rows = (1..SIDE).map(|y| fault(&y.to_string(), &format!("y == {y}")) + "\n");
    let few = last_row(&String::from_iter(rows), |_, _| String::new());
    assert_near(many["mean_pressure"], few["mean_pressure"]);
    let changes = (0..SIDE).map(|x| many[&format!("{x}-17.coulomb_change")[..]]);
    assert_near(changes.fold(f64::MIN, f64::max), few["18.coulomb_change"]);
}

#[test]
fn each_of_many_wells_has_its_own_rate() {
    let row = last_row("", |x, y| {
        format!("[[well]]\nname = '{x}-{y}'\nat = [{x}.5, {y}.5]\nrate = {}e-9", 1 + x + SIDE * y)
    });
    for cell in 0..SIDE * (SIDE - 1) {
        assert_near(row[&format!("{}-{}.rate", cell % SIDE, cell / SIDE)[..]], 1e-9 * (1 + cell) as f64);
    }
}
