//! Equilibrium, scaling, stresses, velocities and fluxes.

use poroform_models::{Boundary, Case, Quantity, Simulation};

use crate::{SPACES, assert_near, in_space, largest, parse, reference, run};

const ROLLERS: &str = "{ on = ['left', 'right'], displacement.x = 0 }, { on = 'bottom', displacement.y = 0 }";

#[test]
fn a_column_in_equilibrium_under_gravity_does_not_move() {
    let case = parse(&format!(
        "gravity = [0, -10]
        mesh.box = {{ size = [20, 100], cells = [2, 10] }}
        fluid = {{ density = 1000, viscosity = 1e-3 }}
        initial.pressure = '1e4 * (100 - y)'
        alteration.law = 'du-wong'
        boundary = [{ROLLERS}, {{ on = 'top', pressure = 0 }}]
        time = {{ step = 1, growth = 10, end = 1e8 }}
        output.probes.top = [7, 100]
        [[material]]
        bulk_modulus = 1e8
        poisson_ratio = 0.25
        biot_coefficient = 1
        porosity = 0.25
        grain_density = 2600
        permeability = {{ random = 'lognormal', mean = 1e-13, variance = 1e-25 }}"
    ));
    for space in SPACES {
        let (simulation, rows) = run(&in_space(&case, space));
        // The buoyant weight is 12 kN/m³, and the constrained modulus 180 MPa.
        rows.iter().for_each(|row| assert_near(row["top.uy"], -12e3 * 100.0 * 100.0 / 2.0 / 1.8e8, 1e-9));
        assert!(simulation.record()["recovery_factor"].abs() < 1e-9);
        let [total, effective] =
            [Quantity::TotalStress, Quantity::EffectiveStress].map(|q| simulation.cell_values(q).unwrap());
        for cell in 0..simulation.mesh().cell_count() {
            let depth = 100.0 - simulation.mesh().centroid(cell)[1];
            assert_near(total[9 * cell + 4], -22e3 * depth, 1e-7);
            assert_near(effective[9 * cell + 4], -12e3 * depth, 1e-7);
            [0, 8].into_iter().for_each(|i| assert_near(effective[9 * cell + i], -4e3 * depth, 1e-7));
        }
    }
}

/// Most features at once, with all lengths times `l` and all stresses times `s`.
fn scaled(l: f64, s: f64) -> Case {
    parse(&format!(
        "gravity = [0, '-1000 * {s} / {l}']
        mesh.box = {{ size = [{l}, {l}], cells = [8, 8] }}
        fluid = {{ density = 1000, viscosity = '1e-3 * {s}', compressibility = '1e-10 / {s}' }}
        initial.pressure = '1e7 * {s}'
        alteration = {{ law = 'du-wong', minimum = '1e-22 * {l}^2' }}
        boundary = [{ROLLERS}, {{ on = 'top', pressure = '1e6 * {s}', load = '2e7 * {s}' }}]
        well = [{{ name = 'w', at = ['0.3 * {l}', '0.4 * {l}'], pressure = '2e6 * {s}', radius = '1e-3 * {l}' }}]
        time = {{ step = 0.5, end = 20, tolerance = 1e-2 }}
        output.probes.a = ['0.71 * {l}', '0.6 * {l}']
        [[material]]
        bulk_modulus = '1e9 * {s}'
        poisson_ratio = 0.2
        biot_coefficient = 0.8
        porosity = 0.1
        grain_density = 2600
        permeability = '1e-14 * {l}^2 * (1 + 9 * x / {l})'"
    ))
}

#[test]
fn scaling_lengths_and_stresses_scales_the_answer() {
    for linear in ["direct", "iterative"] {
        let plain = run(&scaled(1.0, 1.0).with("solver.linear", linear)).1;
        for (l, s) in [(1e5, 1e-6), (1e-4, 1e3)] {
            let rows = run(&scaled(l, s).with("solver.linear", linear)).1;
            assert_eq!(rows.len(), plain.len());
            for (column, factor) in
                [("time", 1.0), ("a.p", s), ("a.uy", l), ("w.rate", l * l), ("recovery_factor", 1.0)]
            {
                // The well's rate passes through zero.
                let least = 1e-2 * crate::largest(plain.iter().map(|row| row[column]));
                for (row, plain) in rows.iter().zip(&plain) {
                    let gap = row[column] / factor - plain[column];
                    assert!(gap.abs() <= 1e-5 * plain[column].abs().max(least), "{column}: {gap:e}");
                }
            }
        }
    }
}

#[test]
fn uniform_shear_and_flow_give_their_stress_and_velocity_in_3d() {
    let all = Boundary::at("x == x")
        .displacement("x", "1e-3 * z")
        .displacement("y", "2e-3 * y")
        .displacement("z", 0);
    let case = parse(
        "gravity = [0, 0, -10]
        mesh.box = { size = [1, 2, 3], cells = [2, 2, 2] }
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 1e-9 }
        initial.pressure = '1e6 - 2e4 * z'
        time = { step = 1, end = 1 }
        [[material]]
        young_modulus = 2.5e9
        poisson_ratio = 0.25
        biot_coefficient = 1
        porosity = 0.5
        grain_density = 3000
        permeability = [[4e-13, 0, 1e-13], [0, 3e-13, 0], [1e-13, 0, 2e-13]]",
    );
    // The pressure gradient carries the whole weight, and both of Lamé's moduli are 1 GPa.
    let (simulation, _) = run(&case.boundary(all.pressure("1e6 - 2e4 * z")));
    for (quantity, expected) in [
        (Quantity::EffectiveStress, &[2e6, 0.0, 1e6, 0.0, 6e6, 0.0, 1e6, 0.0, 2e6][..]),
        (Quantity::DarcyVelocity, &[1e-6, 0.0, 2e-6]),
        (Quantity::VolumetricStrain, &[2e-3]),
        (Quantity::Permeability, &[3e-13]),
    ] {
        let values = simulation.cell_values(quantity).unwrap();
        assert_eq!(values.len(), 48 * expected.len());
        let error = largest(values.iter().zip(expected.iter().cycle()).map(|(a, b)| a - b));
        assert!(error < 1e-7 * largest(expected.iter().copied()), "{quantity:?} is off by {error}");
    }
}

#[test]
fn facet_fluxes_balance_what_each_cell_stores() {
    // Fractures, an inflow, gravity and alteration, in rock that stores fluid by its strain alone.
    let case = (0..3).fold(reference::case("fractured"), |case, i| {
        case.with(&format!("material.{i}.biot_coefficient"), 1)
    });
    let case = case.with("fluid.compressibility", 0).with("material.2.source", 0).time(1e6, 1e6);
    for space in [("eg", 1), ("dg", 1)] {
        let mut simulation = Simulation::new(&in_space(&case, space)).unwrap();
        let before = simulation.cell_values(Quantity::VolumetricStrain).unwrap();
        let outflow = simulation.step().unwrap().unwrap()["outflow_rate"];
        let after = simulation.cell_values(Quantity::VolumetricStrain).unwrap();
        let fluxes = simulation.facet_fluxes().unwrap();
        let mesh = simulation.mesh();
        let mut total = 0.0;
        for cell in 0..mesh.cell_count() {
            let out: f64 = mesh.cell_facets(cell).map(|facet| fluxes.out_of(cell, facet)).sum();
            assert!(
                (out + 897.0 * mesh.cell_volume(cell) * (after[cell] - before[cell]) / 1e6).abs()
                    < 1e-9 * outflow
            );
            total += out;
        }
        assert_near(total, outflow, 1e-10);
    }
}

/// Steady flow towards a drained fracture in the middle, from both ends.
#[test]
fn the_fluxes_make_a_raviart_thomas_field_that_may_jump_at_a_fracture() {
    let case = parse(&format!(
        "mesh.box = {{ size = [4, 1], cells = [4, 2] }}
        fluid = {{ density = 1000, viscosity = 1e-3 }}
        initial.pressure = 0
        material = [{{ young_modulus = 1e10, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.2, permeability = 1e-12 }}]
        boundary = [{ROLLERS}, {{ on = 'left', pressure = 2e3 }}, {{ on = 'right', pressure = 6e3 }}]
        time = {{ step = 1e6, end = 3e6 }}"
    ));
    let fracture = Boundary::at("abs(x - 2) < 1e-6").interior().pressure(0);
    for (case, expected) in [(case.clone(), [-1e-3, -1e-3]), (case.boundary(fracture), [1e-3, -3e-3])] {
        let flux = run(&case).0.flux_field().unwrap();
        for (x, expected) in [1.9, 2.1].into_iter().zip(expected) {
            let [along, across, _] = flux.at([x, 0.3, 0.0]).unwrap();
            assert_near(along, expected, 1e-7);
            assert!(across.abs() < 1e-10);
        }
    }
}
