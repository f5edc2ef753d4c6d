//! Poisson's equation in a cube, on as many ranks as `mpirun` starts.
//!
//!     cargo build --release --features petsc --example distributed_poisson
//!     mpirun -n 2 target/release/examples/distributed_poisson
//!
//! Only the line that distributes the mesh differs from a program for one rank.

use poroform::{
    CG, CellKind, Communicator, Constraints, Field, Mesh, Point, Result, Space, forms, io::Vtu, solve,
};

forms! {
    mod poisson for Tetrahedron {
        trial p: CG<2>;
        test q: CG<2>;
        coefficient solution: CG<2>;
        function exact;

        form a = dot(grad(p), grad(q)) * dx;
        form l = 3 * exact * q * dx;
        form squared_error = pow(solution - exact, 2) * dx;
    }
}

fn exact([x, y, z]: Point) -> f64 {
    (x + y + z).cos()
}

/// This rank's part of the solution, and the error of all of it.
fn run(ranks: Communicator, divisions: usize) -> Result<(Field<CG<2>>, f64)> {
    let mesh = &Mesh::unit_box(CellKind::Tetrahedron, divisions)?.distribute(ranks)?;
    let space = &Space::<CG<2>>::new(mesh)?;
    let mut boundary = Constraints::new(space);
    boundary.fix(&mesh.boundary(), exact)?;

    // Each rank assembles its own rows, and PETSc solves across them all.
    let matrix = poisson::a { test: space, trial: space }.assemble()?;
    let rhs = poisson::l { test: space, exact: &exact }.assemble()?;
    let mut p = space.zero();
    solve(&matrix, &mut p, &rhs, &boundary)?;

    // A functional is summed over the ranks.
    let error = poisson::squared_error { mesh, solution: &p, exact: &exact }.assemble()?.sqrt();
    Ok((p, error))
}

fn main() -> Result<()> {
    let ranks = Communicator::world()?;
    let (_, coarse) = run(ranks, 6)?;
    let (p, fine) = run(ranks, 12)?;
    if ranks.rank() == 0 {
        println!("L² errors {coarse:.4e} and {fine:.4e}: order {:.2}", (coarse / fine).log2());
    }
    Vtu::new(p.space().mesh()).field("p", &p).write("results/distributed_poisson.vtu")
}

#[test]
fn converges_at_third_order() -> Result<()> {
    let coarse = run(Communicator::ALONE, 3)?.1;
    let fine = run(Communicator::ALONE, 6)?.1;
    assert!(((coarse / fine).log2() - 3.0).abs() < 0.15, "{coarse} {fine}");
    Ok(())
}
