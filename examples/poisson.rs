//! Poisson's equation by enriched Galerkin: continuous linear functions plus a constant on each cell.
//!
//! It solves -Δp = f on the unit square, prints the four blocks of the matrix, and compares with the
//! exact solution.

use std::f64::consts::PI;

use poroform::{CellKind, Constraints, EG, Field, Mesh, Point, Result, Space, forms, io::Vtu, solve};

forms! {
    mod poisson for Triangle {
        trial p: CG<1> + DG<0>;
        test q: CG<1> + DG<0>;
        function f, exact;
        constant beta;

        let n = facet_normal();
        let h = cell_volume() / facet_area();

        // A symmetric interior penalty ties the cells together, and imposes the boundary values.
        form a = dot(grad(p), grad(q)) * dx
            + (beta / avg(h) * dot(jump(p, n), jump(q, n))
                - dot(avg(grad(p)), jump(q, n))
                - dot(avg(grad(q)), jump(p, n))) * dS
            + (beta / h * p * q - dot(grad(p), n) * q - dot(grad(q), n) * p) * ds;
        form l = f * q * dx + exact * (beta / h * q - dot(grad(q), n)) * ds;

        coefficient solution: CG<1> + DG<0>;
        form squared_error = pow(solution - exact, 2) * dx;
    }
}

fn exact([x, y, _]: Point) -> f64 {
    (PI * x).sin() * (2.0 * PI * y).cos() + x
}

fn source(point: Point) -> f64 {
    5.0 * PI * PI * (exact(point) - point[0])
}

/// The solution and its error in L².
fn run(divisions: usize) -> Result<(Field<EG<1>>, f64)> {
    let mesh = &Mesh::unit_box(CellKind::Triangle, divisions)?;
    let space = &Space::<EG<1>>::new(mesh)?;
    let beta = 4.0;
    let matrix = poisson::a { test: space, trial: space, beta }.assemble()?;
    let rhs = poisson::l { test: space, f: &source, exact: &exact, beta }.assemble()?;

    // Each pair of parts has a block. Only those with DG0 get terms from interior facets.
    println!("{divisions} × {divisions} squares");
    for (row, test) in ["CG1", "DG0"].into_iter().enumerate() {
        for (column, trial) in ["CG1", "DG0"].into_iter().enumerate() {
            if let Some(block) = matrix.block(row, column) {
                println!("  {test} × {trial}: shape {:?}, {} entries", block.shape(), block.nnz());
            }
        }
    }

    // A constant lies in both parts, so the matrix is singular. Even empty constraints see to that.
    let mut p = space.zero();
    solve(&matrix, &mut p, &rhs, &Constraints::new(space))?;
    let error = poisson::squared_error { mesh, solution: &p, exact: &exact }.assemble()?.sqrt();
    println!("  L² error {error:.3e}");
    Ok((p, error))
}

fn main() -> Result<()> {
    let (_, coarse) = run(32)?;
    let (p, fine) = run(64)?;
    println!("order {:.2}; writing results/poisson.vtu", (coarse / fine).log2());
    Vtu::new(p.space().mesh()).field("p", &p).write("results/poisson.vtu")
}

#[test]
fn converges_to_the_exact_solution() -> Result<()> {
    let (_, coarse) = run(16)?;
    let (p, fine) = run(32)?;
    assert!(((coarse / fine).log2() - 2.0).abs() < 0.1, "{coarse} {fine}");
    assert!((p.at([0.4, 0.55, 0.0])? - exact([0.4, 0.55, 0.0])).abs() < 0.01);
    Ok(())
}
