//! The effective moduli of a periodic composite, from one cell of it. A `Real` multiplier holds the cell's translation.

use poroform::{CellKind, Constraints, DG, Field, Mesh, Periodicity, Point, Result, Space, forms, solve};

forms! {
    mod cell for Triangle {
        trial (u, force): (Vector<CG<2>>, Vector<Real>);
        test (v, weight): (Vector<CG<2>>, Vector<Real>);
        coefficient fluctuation: Vector<CG<2>>;
        coefficient lambda, mu: DG<0>;
        constant strain, other: Tensor;

        fn stress(e) { lambda * tr(e) * identity() + 2 * mu * sym(e) }
        form a = (inner(stress(grad(u)), grad(v)) + dot(force, v) + dot(u, weight)) * dx;
        form l = -inner(stress(strain), grad(v)) * dx;
        form work = inner(stress(strain + grad(fluctuation)), other) * dx;
    }
}

/// Unit strains xx, yy and 2 xy.
const STRAINS: [[Point; 3]; 3] = [
    [[1.0, 0.0, 0.0], [0.0; 3], [0.0; 3]],
    [[0.0; 3], [0.0, 1.0, 0.0], [0.0; 3]],
    [[0.0, 0.5, 0.0], [0.5, 0.0, 0.0], [0.0; 3]],
];
/// λ and μ of the two materials.
const STIFF: [f64; 2] = [120.0, 80.0];
const SOFT: [f64; 2] = [3.0, 1.0];

/// In Voigt's notation, for a unit cell.
fn moduli(mesh: &Mesh, is_stiff: impl Fn(Point) -> bool) -> Result<[[f64; 3]; 3]> {
    let cells = Space::<DG<0>>::new(mesh)?;
    let [lambda, mu]: &[Field<_>; 2] =
        &[0, 1].map(|i| cells.interpolate(|x| if is_stiff(x) { STIFF[i] } else { SOFT[i] }));
    let space = &Space::new(mesh)?;
    let mut constraints = Constraints::new(space);
    for [original, copy] in [["left", "right"], ["bottom", "top"]] {
        constraints.periodic(&Periodicity::shifted(&mesh.facets_in(original)?, &mesh.facets_in(copy)?)?)?;
    }

    let matrix = cell::a { test: space, trial: space, lambda, mu }.assemble()?;
    let mut moduli = [[0.0; 3]; 3];
    for (row, strain) in moduli.iter_mut().zip(STRAINS) {
        let mut solution = space.zero();
        solve(
            &matrix,
            &mut solution,
            &cell::l { test: space, lambda, mu, strain }.assemble()?,
            &constraints,
        )?;
        let (fluctuation, _) = &solution.split();
        for (modulus, other) in row.iter_mut().zip(STRAINS) {
            *modulus = cell::work { mesh, fluctuation, lambda, mu, strain, other }.assemble()?;
        }
    }
    Ok(moduli)
}

fn main() -> Result<()> {
    let mesh = Mesh::unit_box(CellKind::Triangle, 48)?;
    println!("moduli with round fibres:");
    for row in moduli(&mesh, |[x, y, _]| (x - 0.5).hypot(y - 0.5) < 0.35)? {
        println!("{row:8.4?}");
    }
    Ok(())
}

#[test]
fn a_laminate_has_the_moduli_of_backus() -> Result<()> {
    let found = moduli(&Mesh::unit_box(CellKind::Triangle, 8)?, |[_, y, _]| y < 0.375)?;
    let mean = |of: fn(f64, f64) -> f64| 0.375 * of(STIFF[0], STIFF[1]) + 0.625 * of(SOFT[0], SOFT[1]);
    let across = 1.0 / mean(|lambda, mu| 1.0 / (lambda + 2.0 * mu));
    let ratio = mean(|lambda, mu| lambda / (lambda + 2.0 * mu));
    let along = mean(|lambda, mu| 4.0 * mu * (lambda + mu) / (lambda + 2.0 * mu)) + ratio * ratio * across;
    let shear = 1.0 / mean(|_, mu| 1.0 / mu);
    let expected = [[along, ratio * across, 0.0], [ratio * across, across, 0.0], [0.0, 0.0, shear]];
    for (found, expected) in found.as_flattened().iter().zip(expected.as_flattened()) {
        assert!((found - expected).abs() < 1e-10, "{found} is not {expected}");
    }
    Ok(())
}
