//! Twists a neo-Hookean cube. The residual and the Jacobian are derivatives of its energy.

use poroform::{CG, CellKind, Constraints, Field, Mesh, Newton, Result, Space, Vector, forms, io::Vtu};

forms! {
    mod rubber for Tetrahedron {
        coefficient u: Vector<CG<2>>;

        let mu = 1;
        let lambda = 4;
        let F = identity() + grad(u);
        let J = det(F);
        let psi = mu / 2 * (tr(F.T * F) - 3) - mu * ln(J) + lambda / 2 * pow(ln(J), 2);

        form energy = psi * dx(degree = 4);
        form residual = derivative(energy, u);
        form jacobian = derivative(residual, u);
    }
}

/// The displacement when the right side is turned by an angle, and the residual at each iteration.
fn twist(space: &Space<Vector<CG<2>>>, angle: f64) -> Result<(Field<Vector<CG<2>>>, Vec<f64>)> {
    let mesh = space.mesh();
    let (sin, cos) = angle.sin_cos();
    let mut grips = Constraints::new(space);
    grips.fix(&mesh.facets_in("left")?, |_| [0.0; 3])?;
    grips.fix(&mesh.facets_in("right")?, |[_, y, z]| {
        let y = y - 0.5;
        let z = z - 0.5;
        [0.0, cos * y - sin * z - y, sin * y + cos * z - z]
    })?;

    Newton::new().solve_form(&rubber::residual { test: space, u: &space.zero() }, &grips)
}

fn main() -> Result<()> {
    let mesh = &Mesh::unit_box(CellKind::Tetrahedron, 6)?;
    let (u, residuals) = twist(&Space::new(mesh)?, 45f64.to_radians())?;
    for (iteration, residual) in residuals.iter().enumerate() {
        println!("iteration {iteration}: residual {residual:.2e}");
    }
    println!("energy {:.6}; writing results/hyperelasticity.vtu", rubber::energy { mesh, u: &u }.assemble()?);
    Vtu::new(mesh).field("displacement", &u).write("results/hyperelasticity.vtu")
}

#[test]
fn derivatives_match_finite_differences() -> Result<()> {
    let mesh = &Mesh::unit_box(CellKind::Tetrahedron, 2)?;
    let space = &Space::new(mesh)?;
    let h = 1e-5;
    let along =
        |t: f64| space.interpolate(|[x, y, z]| [0.2 * y * z + t * x.sin(), t * z * x, 0.3 * x * x - t * y]);
    let u = &along(0.0);
    let ahead = &along(h);
    let behind = &along(-h);
    let slope = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| (a - b) / (2.0 * h)));
    let direction = slope(ahead.values(), behind.values());

    let energy = |u| rubber::energy { mesh, u }.assemble();
    let residual = |u| rubber::residual { test: space, u }.assemble();
    let work: f64 = residual(u)?.iter().zip(&direction).map(|(force, step)| force * step).sum();
    assert!(((energy(ahead)? - energy(behind)?) / (2.0 * h) / work - 1.0).abs() < 1e-7);

    let change = rubber::jacobian { test: space, trial: space, u }.assemble()?.product(&direction);
    assert!(
        slope(&residual(ahead)?, &residual(behind)?).iter().zip(change).all(|(a, b)| (a - b).abs() < 1e-8)
    );
    Ok(())
}

#[test]
fn newton_converges_quadratically() -> Result<()> {
    let (_, residuals) = twist(&Space::new(&Mesh::unit_box(CellKind::Tetrahedron, 3)?)?, 0.8)?;
    // Each residual is bounded by a multiple of the square of the last, all the way to round-off.
    assert!(residuals.windows(2).all(|pair| pair[1] < 20.0 * pair[0].powi(2) + 1e-14), "{residuals:?}");
    assert!(residuals[residuals.len() - 1] < 1e-10);
    Ok(())
}
