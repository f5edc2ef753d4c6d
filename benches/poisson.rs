//! Times a plain `solve` of linear Poisson in a cube, as `peers/poisson.py` does in FEniCS.
//!
//! `RAYON_NUM_THREADS` sets the number of threads.

use std::time::Instant;

use poroform::{CellKind, Constraints, Mesh, Result, Space, forms, solve};

forms! {
    mod poisson for Tetrahedron {
        trial u: CG<1>;
        test v: CG<1>;
        form a = dot(grad(u), grad(v)) * dx;
        form l = v * dx;
    }
}

const DIVISIONS: usize = 62;

fn main() -> Result<()> {
    let start = Instant::now();
    let mesh = Mesh::unit_box(CellKind::Tetrahedron, DIVISIONS)?;
    let space = &Space::new(&mesh)?;
    let mut walls = Constraints::new(space);
    walls.fix(&mesh.boundary(), |_| 0.0)?;
    let matrix = poisson::a { test: space, trial: space }.assemble()?;
    let rhs = poisson::l { test: space }.assemble()?;

    let solving = Instant::now();
    let mut u = space.zero();
    solve(&matrix, &mut u, &rhs, &walls)?;
    println!("poroform solve {:.3} s", solving.elapsed().as_secs_f64());
    println!("poroform whole {:.3} s", start.elapsed().as_secs_f64());
    println!("largest value {:.12}", u.values().iter().copied().fold(0.0, f64::max));
    Ok(())
}
