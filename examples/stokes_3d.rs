//! Stokes flow through a cube, by GMRES with a block preconditioner whose iterations do not grow with the mesh.

use poroform::{
    CellKind, Constraints, FieldSplit, Krylov, Mesh, Multigrid, Point, Result, Space, forms, io::Vtu,
};

forms! {
    mod stokes for Tetrahedron {
        trial (u, p): (Vector<CG<2>>, CG<1>);
        test (v, q): (Vector<CG<2>>, CG<1>);
        constant viscosity;
        form a = (viscosity * inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx;
    }

    mod schur for Tetrahedron {
        trial p: CG<1>;
        test q: CG<1>;
        constant viscosity;
        form a = -p * q / viscosity * dx;
    }
}

/// Poiseuille's flow, which the elements hold exactly. Its pressure falls by 4 times the viscosity.
fn poiseuille([_, y, z]: Point) -> Point {
    [y * (1.0 - y) + z * (1.0 - z), 0.0, 0.0]
}

/// The iterations taken, and the pressure at the inlet.
fn run(divisions: usize, viscosity: f64, output: Option<&str>) -> Result<(usize, f64)> {
    let mesh = &Mesh::unit_box(CellKind::Tetrahedron, divisions)?;
    let space = &Space::new(mesh)?;
    let mut constraints = Constraints::new(space);
    for side in ["left", "front", "back", "bottom", "top"] {
        constraints.sub(0).fix(&mesh.facets_in(side)?, poiseuille)?;
    }

    // The pressure's own block is zero. Its mass matrix stands in for the Schur complement.
    let pressures = &Space::new(mesh)?;
    let stand_in = schur::a { test: pressures, trial: pressures, viscosity }.assemble()?;
    let split = FieldSplit::new().field(Multigrid::new()).field_from(stand_in, Multigrid::new());

    let matrix = stokes::a { test: space, trial: space, viscosity }.assemble()?;
    let no_force = vec![0.0; space.unknown_count()];
    let mut solution = space.zero();
    let iterations = Krylov::gmres(split).solve(&matrix, &mut solution, &no_force, &constraints)?;

    let (velocity, pressure) = solution.split();
    if let Some(path) = output {
        Vtu::new(mesh).field("velocity", &velocity).field("pressure", &pressure).write(path)?;
    }
    Ok((iterations, pressure.at([0.0, 0.5, 0.5])?))
}

fn main() -> Result<()> {
    for divisions in [4, 8, 16] {
        let (iterations, pressure) = run(divisions, 1.0, Some("results/stokes_3d.vtu"))?;
        println!(
            "{divisions} divisions: {iterations} iterations, and a pressure of {pressure:.8} at the inlet"
        );
    }
    println!("wrote results/stokes_3d.vtu");
    Ok(())
}

#[test]
fn finds_poiseuille_flow_on_any_mesh_and_in_any_units() -> Result<()> {
    let (coarse, _) = run(4, 1.0, None)?;
    for viscosity in [1e-6, 1e18] {
        let (iterations, pressure) = run(8, viscosity, None)?;
        assert!((pressure / viscosity - 4.0).abs() < 1e-7, "{pressure}");
        assert!(2 * iterations <= 3 * coarse, "{iterations} iterations, against {coarse}");
    }
    Ok(())
}
