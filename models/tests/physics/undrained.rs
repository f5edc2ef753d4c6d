//! Incompressible rock in short steps, where a discontinuous pressure needs stabilising.

use poroform_models::{Boundary, Case, Quantity, Simulation};

use crate::{in_space, largest, notices, parse, run};

/// Timoshenko's cantilever in plane strain, with `across` cells over its height. The pressure is known.
fn beam(dim: usize, across: i32) -> Case {
    let text = "fluid = { density = 1000, viscosity = 1e-3 }
        material = [{ young_modulus = 1e7, poisson_ratio = 0.3, biot_coefficient = 1, porosity = 0.3, permeability = 1e-18 }]
        initial = { pressure = 0, state = 'unloaded' }
        time = { step = 1e-3, end = 1e-3 }";
    let root = Boundary::on("left")
        .displacement("x", "1.3e-4 * y * ((24 - 3 * x) * x + 3 * (y^2 - 0.25))")
        .displacement("y", "-1.3e-4 * (3 * y^2 * (4 - x) + 2.25 * x + (12 - x) * x^2)");
    let case = parse(text)
        .box_mesh([4, 1, 1][..dim].to_vec(), [4 * across, across, across][..dim].to_vec())
        .with("mesh.box.origin", [0.0, -0.5, 0.0][..dim].to_vec())
        .boundary(root)
        .boundary(Boundary::on("right").traction(["0", "-6000 * (0.25 - y^2)", "0"][..dim].to_vec()));
    if dim == 3 { case.boundary(Boundary::on(["bottom", "top"]).displacement("z", 0)) } else { case }
}

/// The root mean square error at the corners of cells, in percent of the peak.
fn error(simulation: &Simulation) -> f64 {
    let mesh = simulation.mesh();
    let corners = (0..mesh.cell_count())
        .flat_map(|cell| mesh.cell_vertices(cell).iter().map(move |&vertex| (cell, vertex)));
    let square = |(cell, vertex): (usize, usize)| {
        let x = mesh.vertices()[vertex];
        (simulation.in_cell(cell, x).1 + 6000.0 * (4.0 - x[0]) * x[1]).powi(2)
    };
    let squares: Vec<_> = corners.map(square).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt() / 120.0
}

#[test]
fn stabilising_removes_the_checkerboard_and_restores_second_order() {
    for (dim, family, across) in [(2, "dg", 8), (3, "eg", 3), (3, "dg", 3)] {
        let case = |across| in_space(&beam(dim, across), (family, 1));
        let (mut plain, _) = run(&case(across));
        assert!(plain.take_notices().join("\n").contains("discretization.stabilize"));
        let [coarse, fine] = [across, 2 * across].map(|across| {
            let (mut simulation, _) = run(&case(across).with("discretization.stabilize", true));
            assert_eq!(simulation.take_notices(), [""; 0]);
            error(&simulation)
        });
        println!(
            "{family} in {dim}D: {:.2} % plain, {coarse:.3} % stabilised, {fine:.3} % refined",
            error(&plain)
        );
        assert!(coarse < 1.0 && fine < coarse / 3.5);
    }
}

#[test]
fn stable_spaces_and_draining_rock_draw_no_notice() {
    for space in [("eg", 1), ("cg", 1), ("dg", 2)] {
        assert_eq!(notices(&in_space(&beam(2, 8), space)), "");
    }
    assert_eq!(notices(&in_space(&beam(2, 8), ("dg", 1)).with("material.0.permeability", 1e-9)), "");
}

#[test]
fn the_stabilising_flux_is_among_those_that_balance_each_cell() {
    for family in ["eg", "dg"] {
        let case = in_space(&beam(3, 2), (family, 1)).with("discretization.stabilize", true);
        let (simulation, _) = run(&case);
        let mesh = simulation.mesh();
        let fluxes = simulation.facet_fluxes().unwrap();
        let strains = simulation.cell_values(Quantity::VolumetricStrain).unwrap();
        let gained = |cell: usize| 1000.0 * strains[cell] * mesh.cell_volume(cell) / 1e-3;
        let lost = |cell: usize| mesh.cell_facets(cell).map(|facet| fluxes.out_of(cell, facet)).sum::<f64>();
        let scale = largest((0..mesh.cell_count()).map(gained));
        assert!(scale > 1e-3);
        assert!(largest((0..mesh.cell_count()).map(|cell| gained(cell) + lost(cell))) < 1e-9 * scale);
        assert!(simulation.record()["max_mass_residual"] < 1e-9 * scale);
    }
}
