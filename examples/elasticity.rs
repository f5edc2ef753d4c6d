//! Linear elasticity on distorted hexahedra, against a manufactured solution.
//!
//! The compiler differentiates that solution to get its body force and its traction.

use poroform::{CellKind, Constraints, MeshBuilder, Result, Space, forms, io::Vtu, solve};

forms! {
    mod elasticity for Hexahedron {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        constant lambda, mu;

        fn stress(u) { 2 * mu * sym(grad(u)) + lambda * div(u) * identity() }

        // It vanishes at the bottom, which is clamped. The other sides carry its traction.
        let x = position();
        let exact = 0.1 * sin(x[2]) * [cos(2 * x[1]), exp(x[0]), x[0] * x[1]];

        form a = inner(stress(u), grad(v)) * dx;
        form l = -dot(div(stress(exact)), v) * dx(degree = 6)
            + dot(stress(exact) * facet_normal(), v) * ds(degree = 6);

        coefficient solution: Vector<CG<2>>;
        form squared_error = inner(solution - exact, solution - exact) * dx(degree = 6);

        let s = dev(stress(solution));
        expression von_mises: DG<1> = sqrt(1.5 * inner(s, s));
    }
}

/// The error in L².
fn run(divisions: usize, output: Option<&str>) -> Result<f64> {
    let mesh = &MeshBuilder::grid(CellKind::Hexahedron, &[1.0; 3], &[divisions; 3])?
        .map_vertices(|[x, y, z]| [x * (1.0 - 0.3 * z), y + 0.2 * x * z * z, z])
        .build()?;
    let space = &Space::new(mesh)?;
    let lambda = 1.5;
    let mu = 1.0;
    let mut clamp = Constraints::new(space);
    clamp.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;

    let matrix = elasticity::a { test: space, trial: space, lambda, mu }.assemble()?;
    let load = elasticity::l { test: space, lambda, mu }.assemble()?;
    let mut u = space.zero();
    solve(&matrix, &mut u, &load, &clamp)?;

    if let Some(path) = output {
        let stress =
            elasticity::von_mises { space: &Space::new(mesh)?, solution: &u, lambda, mu }.evaluate()?;
        Vtu::new(mesh).field("displacement", &u).field("von Mises stress", &stress).write(path)?;
    }
    Ok(elasticity::squared_error { mesh, solution: &u }.assemble()?.sqrt())
}

fn main() -> Result<()> {
    let coarse = run(4, None)?;
    let fine = run(8, Some("results/elasticity.vtu"))?;
    println!("L² error {coarse:.3e} on 4³ cells and {fine:.3e} on 8³: order {:.2}", (coarse / fine).log2());
    println!("wrote results/elasticity.vtu");
    Ok(())
}

#[test]
fn converges_at_third_order() -> Result<()> {
    let coarse = run(3, None)?;
    let fine = run(6, None)?;
    assert!(((coarse / fine).log2() - 3.0).abs() < 0.15 && fine < 1e-4, "{coarse} {fine}");
    Ok(())
}
