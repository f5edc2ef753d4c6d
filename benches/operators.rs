//! Times the product of quadratic elasticity with a vector, assembled and matrix-free, in alternating rounds.
//!
//! `RAYON_NUM_THREADS` sets the number of threads.

use std::time::Instant;

use poroform::{CellKind, Mesh, Operator, Result, Space, forms};

forms! {
    mod solid for Cell in [Tetrahedron, Hexahedron] {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        coefficient k: DG<0>;
        operator a = k * (2 * inner(sym(grad(u)), sym(grad(v))) + 3 * div(u) * div(v)) * dx;
    }
}

const DIVISIONS: usize = 16;
const ROUNDS: usize = 20;

fn main() -> Result<()> {
    for (name, kind) in [("P2", CellKind::Tetrahedron), ("Q2", CellKind::Hexahedron)] {
        let mesh = &Mesh::unit_box(kind, DIVISIONS)?;
        let space = &Space::new(mesh)?;
        let k = &Space::new(mesh)?.per_cell(|_| 2.0);
        let matrix = solid::a { test: space, trial: space, k }.assemble()?;
        let operator = solid::a { test: space, trial: space, k }.matrix_free()?;

        let x = space.interpolate(|[x, y, z]| [x * y, y * z, z * x]);
        let mut assembled = f64::MAX;
        let mut matrix_free = f64::MAX;
        for _ in 0..ROUNDS {
            assembled = assembled.min(nanoseconds_per_unknown(&matrix, x.values()));
            matrix_free = matrix_free.min(nanoseconds_per_unknown(&operator, x.values()));
        }
        println!(
            "{name}, {} unknowns: {assembled:.1} ns each assembled, {matrix_free:.1} matrix-free, {:.1} times as fast",
            space.unknown_count(),
            assembled / matrix_free
        );
    }
    Ok(())
}

fn nanoseconds_per_unknown(operator: &dyn Operator, x: &[f64]) -> f64 {
    let mut y = x.to_vec();
    let start = Instant::now();
    operator.add_product(1.0, x, &mut y);
    start.elapsed().as_secs_f64() * 1e9 / x.len() as f64
}
