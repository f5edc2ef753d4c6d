//! Forms and problems that the tests share.

use poroform::{Constraints, System, forms};
use rand::RngExt;

pub use crate::irregular::*;

forms! {
    pub mod scalar for Triangle {
        trial u: CG<2>;
        test v: CG<2>;
        constant diffusion, reaction, wind;
        form a = (diffusion * dot(grad(u), grad(v)) + wind * u.dx(0) * v + reaction * u * v) * dx;

        function f;
        form l = f * v * dx;
    }

    pub mod solid for Cell in [Triangle, Tetrahedron] {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        form a = (2 * inner(sym(grad(u)), sym(grad(v))) + div(u) * div(v)) * dx;

        function traction: Vector;
        region loaded;
        form l = dot(traction, v) * ds(loaded);
    }
}

/// A random vector that is zero where the fields are held, and its image.
pub fn problem(system: &System, fields: &[&Constraints]) -> (Vec<f64>, Vec<f64>) {
    let mut random = random();
    let mut solution = Vec::new();
    for field in fields {
        let mut values: Vec<f64> = (0..field.space().unknown_count()).map(|_| random.random()).collect();
        field.condense(&mut values);
        field.spread(&mut values);
        solution.extend(values);
    }
    let mut rhs = vec![0.0; solution.len()];
    system.apply(&solution, &mut rhs);
    (solution, rhs)
}
