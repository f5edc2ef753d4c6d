//! A long form: Mooney and Rivlin's energy with two of Holzapfel's fibres. `rebuild.sh` times its build.

use std::time::Instant;

use poroform::{CellKind, Mesh, Result, Space, forms};

const KIND: CellKind = CellKind::Tetrahedron;
const ROUNDS: usize = 8;

forms! {
    mod tissue for Tetrahedron {
        coefficient u: Vector<CG<2>>;
        constant c1, c2, kappa, k1, k2;
        constant a0, a1: Vector;

        let F = identity() + grad(u);
        let J = det(F);
        let C = pow(J, -2 / 3) * F.T * F;
        let I1 = tr(C);
        let I2 = (I1 * I1 - tr(C * C)) / 2;
        fn fibre(a) { k1 / (2 * k2) * (exp(k2 * pow(max(dot(a, C * a) - 1, 0), 2)) - 1) }
        let psi = c1 * (I1 - 3) + c2 * (I2 - 3) + kappa / 2 * pow(ln(J), 2) + fibre(a0) + fibre(a1);
        form energy = psi * dx(degree = 4);
        form residual = derivative(energy, u);
        form jacobian = derivative(residual, u);
    }
}

fn main() -> Result<()> {
    let mesh = &Mesh::unit_box(KIND, 10)?;
    let space = &Space::new(mesh)?;
    let u = &space.interpolate(|[x, y, z]| [0.1 * y * z + 0.1 * x, 0.05 * x * x, 0.1 * z * y]);
    let [c1, c2, kappa, k1, k2] = [1.0, 0.5, 10.0, 2.0, 1.5];
    let [a0, a1] = [[1.0, 0.0, 0.0], [0.6, 0.0, 0.8]];
    let energy = tissue::energy { mesh, u, c1, c2, kappa, k1, k2, a0, a1 }.assemble()?;
    let residual = tissue::residual { test: space, u, c1, c2, kappa, k1, k2, a0, a1 }.assemble()?;
    let work: f64 = residual.iter().zip(u.values()).map(|(force, value)| force * value).sum();

    let jacobian = tissue::jacobian { test: space, trial: space, u, c1, c2, kappa, k1, k2, a0, a1 };
    let mut matrix = jacobian.assemble()?;
    let mut best = f64::MAX;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        jacobian.assemble_into(&mut matrix)?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    let operations = tissue::jacobian::inspect(KIND)?.kernel("dx")?.operation_count();
    let microseconds = 1e6 * best / mesh.cell_count() as f64;
    println!("{KIND}: energy {energy:.9}, work {work:.9}");
    println!("the Jacobian takes {operations} operations and {microseconds:.1} µs a cell");
    Ok(())
}
