//! Cahn–Hilliard: a mixture separates into two phases, keeping its mass while its energy falls.

use poroform::io::{Pvd, Vtu};
use poroform::{CellKind, Constraints, Mesh, Newton, Result, Space, TimeLoop, forms};

forms! {
    mod mixture for Triangle {
        coefficient state, old: (CG<1>, CG<1>);
        test (q, v): (CG<1>, CG<1>);
        constant dt;

        // The concentration and the chemical potential.
        let (c, mu) = split(state);
        let (c_old, mu_old) = split(old);
        let kappa = 0.001;

        form mass = c * dx;
        form energy = (pow(c * c - 1, 2) / 4 + kappa / 2 * dot(grad(c), grad(c))) * dx;

        // With the concave part of the energy taken at the old time, no step can raise it.
        form residual = ((c - c_old) / dt * q + dot(grad(mu), grad(q))) * dx
            + ((mu - pow(c, 3) + c_old) * v - kappa * dot(grad(c), grad(v))) * dx;
        form jacobian = derivative(residual, state);
    }
}

/// The time, the mass and the energy, at the start and after each step.
fn run(divisions: usize, mut series: Option<Pvd>) -> Result<Vec<[f64; 3]>> {
    let mesh = &Mesh::unit_box(CellKind::Triangle, divisions)?;
    let space = &Space::new(mesh)?;
    let mut state =
        space.interpolate(|[x, y, _]| (0.2 + 0.05 * (1e4 * (x * x + 3.1 * y * (x + y))).sin(), 0.0));
    let measure = |time, state: &_| -> Result<_> {
        Ok([time, mixture::mass { mesh, state }.assemble()?, mixture::energy { mesh, state }.assemble()?])
    };

    let mut newton = Newton::new();
    let mut history = vec![measure(0.0, &state)?];
    for step in TimeLoop::new(0.002, 0.2)?.growing(1.1, 0.01) {
        let old = &state.clone();
        let dt = step.size;
        newton.solve(
            &mut state,
            &Constraints::new(space),
            |state| mixture::residual { test: space, state, old, dt }.assemble(),
            |state, matrix| mixture::jacobian { test: space, trial: space, state, dt }.assemble_into(matrix),
        )?;
        history.push(measure(step.end, &state)?);
        if let Some(series) = &mut series {
            series.add(step.end, &Vtu::new(mesh).field("concentration", &state.split().0))?;
        }
    }
    Ok(history)
}

fn main() -> Result<()> {
    println!(" time            mass   energy");
    for [time, mass, energy] in run(48, Some(Pvd::new("results/cahn_hilliard.pvd")))? {
        println!("{time:.3}  {mass:.12}  {energy:.5}");
    }
    println!("wrote results/cahn_hilliard.pvd");
    Ok(())
}

#[test]
fn mass_is_conserved_and_energy_falls() -> Result<()> {
    let history = run(24, None)?;
    let [_, mass, first] = history[0];
    let [_, _, last] = history[history.len() - 1];
    assert!(history.windows(2).all(|pair| (pair[1][1] - mass).abs() < 1e-12 && pair[1][2] < pair[0][2]));
    assert!(last < 0.7 * first, "the phases did not separate: {history:?}");
    Ok(())
}
