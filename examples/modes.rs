//! The resonances of a square cavity. With Nédélec's elements they are m² + n², and none is spurious.

use std::f64::consts::PI;

use poroform::{
    CellKind, Constraints, Eigenpair, Eigensolver, MeshBuilder, N1curl, Result, Space, forms, io::Vtu,
};

forms! {
    mod maxwell for Triangle {
        trial e: N1curl<2>;
        test v: N1curl<2>;
        form stiffness = curl(e) * curl(v) * dx;
        form mass = dot(e, v) * dx;
    }
}

/// Every gradient has the eigenvalue zero, so the shift is nearer to the twelve lowest others than to that.
fn modes(divisions: usize) -> Result<Vec<Eigenpair<N1curl<2>>>> {
    let mesh = MeshBuilder::grid(CellKind::Triangle, &[PI, PI], &[divisions; 2])?.build()?;
    let space = &Space::new(&mesh)?;
    let mut conductor = Constraints::new(space);
    conductor.fix(&mesh.boundary(), |_| [0.0; 3])?;
    let stiffness = maxwell::stiffness { test: space, trial: space }.assemble()?;
    let mass = maxwell::mass { test: space, trial: space }.assemble()?;
    Eigensolver::near(5.5, 12).solve(space, &stiffness, &mass, &conductor)
}

fn main() -> Result<()> {
    let modes = modes(24)?;
    println!("eigenvalues {:.4?}", Vec::from_iter(modes.iter().map(|mode| mode.value)));
    println!("writing results/modes.vtu");
    let field = &modes[2].field;
    Vtu::new(field.space().mesh()).field("third mode", field).write("results/modes.vtu")
}

#[test]
fn the_eigenvalues_are_sums_of_two_squares() -> Result<()> {
    let mut exact: Vec<_> = (1..25).map(|index: i32| (index / 5).pow(2) + (index % 5).pow(2)).collect();
    exact.sort();
    let modes = modes(12)?;
    assert_eq!(modes.len(), 12);
    for (mode, exact) in modes.iter().zip(exact) {
        assert!((mode.value / f64::from(exact) - 1.0).abs() < 1e-3, "{} is not {exact}", mode.value);
        assert!((mode.field.l2_norm() - 1.0).abs() < 1e-12);
    }
    Ok(())
}
