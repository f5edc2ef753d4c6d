//! Stokes flow in a Taylor–Hood mixed space: the velocity converges at order 3, and the pressure at 2.

use poroform::{CellKind, Constraints, Mesh, Result, Space, forms, io::Vtu, solve};

forms! {
    mod stokes for Triangle {
        trial (u, p): (Vector<CG<2>>, CG<1>);
        test (v, q): (Vector<CG<2>>, CG<1>);

        // A vortex that is at rest on the walls, and the force that drives it.
        let x = position();
        let u_exact = curl(pow(sin(pi * x[0]) * sin(pi * x[1]), 2));
        let p_exact = 100 * sin(pi * x[0]) * cos(pi * x[1]);
        let f = grad(p_exact) - div(grad(u_exact));

        form a = (inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx;
        form l = dot(f, v) * dx(degree = 6);

        coefficient velocity: Vector<CG<2>>;
        coefficient pressure: CG<1>;
        form velocity_error = inner(velocity - u_exact, velocity - u_exact) * dx(degree = 8);
        form pressure_error = pow(pressure - p_exact, 2) * dx(degree = 8);
        form pressure_offset = (pressure - p_exact) * dx(degree = 8);
    }
}

/// The errors of velocity and pressure in L².
fn run(divisions: usize, output: Option<&str>) -> Result<[f64; 2]> {
    let mesh = &Mesh::unit_box(CellKind::Triangle, divisions)?;
    let space = &Space::new(mesh)?;
    let mut constraints = Constraints::new(space);
    constraints.sub(0).fix(&mesh.boundary(), |_| [0.0; 3])?;
    // Walls all round determine the pressure only up to a constant.
    constraints.sub(1).fix_near([0.0; 3], 0.0)?;

    let matrix = stokes::a { test: space, trial: space }.assemble()?;
    let mut solution = space.zero();
    solve(&matrix, &mut solution, &stokes::l { test: space }.assemble()?, &constraints)?;

    let (velocity, mut pressure) = solution.split();
    let offset = stokes::pressure_offset { mesh, pressure: &pressure }.assemble()?;
    pressure.values_mut().iter_mut().for_each(|value| *value -= offset);
    if let Some(path) = output {
        Vtu::new(mesh).field("velocity", &velocity).field("pressure", &pressure).write(path)?;
    }
    Ok([
        stokes::velocity_error { mesh, velocity: &velocity }.assemble()?.sqrt(),
        stokes::pressure_error { mesh, pressure: &pressure }.assemble()?.sqrt(),
    ])
}

fn main() -> Result<()> {
    let coarse = run(16, None)?;
    let fine = run(32, Some("results/stokes.vtu"))?;
    for (name, (coarse, fine)) in ["velocity", "pressure"].iter().zip(coarse.iter().zip(fine)) {
        println!("{name}: L² error {coarse:.3e}, then {fine:.3e}: order {:.2}", (coarse / fine).log2());
    }
    println!("wrote results/stokes.vtu");
    Ok(())
}

#[test]
fn converges_at_orders_three_and_two() -> Result<()> {
    let coarse = run(16, None)?;
    let fine = run(32, None)?;
    let orders = [0, 1].map(|i| (coarse[i] / fine[i]).log2());
    assert!((orders[0] - 3.0).abs() < 0.1 && (orders[1] - 2.0).abs() < 0.1, "{orders:?}");
    Ok(())
}
