//! The heat equation in time, by Crank–Nicolson with one factorisation, against the exact decay of a mode.

use std::f64::consts::PI;

use poroform::io::{Pvd, Vtu};
use poroform::{CellKind, Constraints, DirectSolver, Mesh, Result, Space, System, TimeLoop, forms};

forms! {
    mod heat for Quadrilateral {
        trial u: CG<2>;
        test v: CG<2>;
        coefficient old: CG<2>;
        constant dt;

        let balance = (u - old) / dt * v * dx + dot(grad(u + old) / 2, grad(v)) * dx;
        form a = lhs(balance);
        form l = rhs(balance);
    }
}

/// The time after each step, and the temperature at the centre.
fn run(dt: f64, mut series: Option<Pvd>) -> Result<Vec<(f64, f64)>> {
    let mesh = &Mesh::unit_box(CellKind::Quadrilateral, 16)?;
    let space = &Space::new(mesh)?;
    let mut cold_walls = Constraints::new(space);
    cold_walls.fix(&mesh.boundary(), |_| 0.0)?;

    let matrix = heat::a { test: space, trial: space, dt }.assemble()?;
    let mut solver = DirectSolver::symmetric();
    solver.factor(&System::of(&matrix, &cold_walls)?)?;

    let mut u = space.interpolate(|[x, y, _]| (PI * x).sin() * (PI * y).sin());
    let mut history = Vec::new();
    for step in TimeLoop::new(dt, 0.1)? {
        // The solver leaves fixed unknowns at zero, which is what these walls need.
        let mut values = heat::l { test: space, old: &u, dt }.assemble()?;
        solver.solve(&mut values);
        u = space.field(values)?;

        history.push((step.end, u.at([0.5, 0.5, 0.0])?));
        if let Some(series) = &mut series {
            series.add(step.end, &Vtu::new(mesh).field("temperature", &u))?;
        }
    }
    Ok(history)
}

fn exact(time: f64) -> f64 {
    (-2.0 * PI * PI * time).exp()
}

fn main() -> Result<()> {
    println!(" time   centre    exact");
    for (time, centre) in run(0.005, Some(Pvd::new("results/heat.pvd")))? {
        println!("{time:.3}  {centre:.5}  {:.5}", exact(time));
    }
    println!("wrote results/heat.pvd");
    Ok(())
}

#[test]
fn decays_exactly_to_second_order_in_time() -> Result<()> {
    let error = |dt| -> Result<f64> {
        Ok(run(dt, None)?.iter().map(|&(time, centre)| (centre - exact(time)).abs()).fold(0.0, f64::max))
    };
    let coarse = error(0.01)?;
    let fine = error(0.005)?;
    assert!(((coarse / fine).log2() - 2.0).abs() < 0.1 && fine < 5e-4, "{coarse} {fine}");
    Ok(())
}
