//! Operators, preconditioners, Krylov methods and Newton's method combine freely, a user's own too.

use poroform::CellKind::Triangle;
use poroform::{
    CG, Constraints, DirectSolver, ErrorKind, FieldSplit, Krylov, Matrix, Mesh, Multigrid, Newton, Operator,
    Preconditioner, Result, Space, System, forms,
};

use crate::samples::{assert_close, assert_fails, irregular, problem, scalar};

forms! {
    mod pair for Triangle {
        coefficient both: (CG<2>, CG<2>);
        let (a, b) = split(both);
        test (v, w): (CG<2>, CG<2>);
        // With these sources, a = x and b = y.
        let x = position();
        form residual = (dot(grad(a), grad(v)) + (a * a * b - x[0] * x[0] * x[1]) * v
            + dot(grad(b), grad(w)) + (a * b - x[0] * x[1]) * w) * dx;
        form jacobian = derivative(residual, both);
    }
}

fn walled(divisions: usize) -> Result<(Space<CG<2>>, Constraints)> {
    let space = Space::new(&irregular(Triangle, divisions)?)?;
    let mut walls = Constraints::new(&space);
    walls.fix(&space.mesh().boundary(), |_| 0.0)?;
    Ok((space, walls))
}

fn matrix(space: &Space<CG<2>>, diffusion: f64, reaction: f64, wind: f64) -> Result<Matrix> {
    scalar::a { test: space, trial: space, diffusion, reaction, wind }.assemble()
}

/// An operator that has no entries to show.
struct Shift(usize);

impl Operator for Shift {
    fn shape(&self) -> [usize; 2] {
        [self.0; 2]
    }

    fn add_product(&self, scale: f64, x: &[f64], y: &mut [f64]) {
        y.iter_mut().zip(x).for_each(|(y, x)| *y += scale * x);
    }
}

/// A preconditioner that leaves a residual as it is.
struct Nothing;

impl Preconditioner for Nothing {
    fn prepare(&mut self, _: &System) -> Result<()> {
        Ok(())
    }

    fn precondition(&mut self, _: &mut [f64]) -> Result<()> {
        Ok(())
    }
}

/// The inverse of the diagonal.
#[derive(Default)]
struct Jacobi(Vec<f64>);

impl Preconditioner for Jacobi {
    fn prepare(&mut self, system: &System) -> Result<()> {
        self.0 =
            system.to_sprs()?.diag_iter().map(|entry| entry.map_or(1.0, |entry| entry.recip())).collect();
        Ok(())
    }

    fn precondition(&mut self, vector: &mut [f64]) -> Result<()> {
        vector.iter_mut().zip(&self.0).for_each(|(entry, inverse)| *entry *= inverse);
        Ok(())
    }
}

#[test]
fn a_users_preconditioner_need_not_know_the_constraints() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 5)?;
    let space = &Space::new(mesh)?;
    let mut sides = Constraints::new(space);
    sides.fix(&mesh.facets_in("left")?, |_| 0.0)?;
    sides.tie(&mesh.facets_in("right")?)?;
    let laplacian = matrix(space, 1e-15, 0.0, 0.0)?;
    let mass = matrix(space, 0.0, 1e-15, 0.0)?;
    let alone = System::of(&laplacian, &sides)?;
    let pair = System::new([&sides, &sides]).with([0, 0], 1.0, &laplacian)?.with([0, 1], 5.0, &mass)?.with(
        [1, 1],
        1.0,
        &laplacian,
    )?;
    let split = FieldSplit::new().field(Jacobi::default()).field(Jacobi::default());
    for (system, fields, mut solver) in [
        (&alone, 1, Krylov::conjugate_gradients(Jacobi::default())),
        (&alone, 1, Krylov::conjugate_gradients(Nothing)),
        (&pair, 2, Krylov::gmres(split)),
    ] {
        let (solution, mut vector) = problem(system, &vec![&sides; fields]);
        solver.prepare(system)?;
        solver.solve_prepared(system, &mut vector)?;
        assert_close(&vector, &solution, 1e-6);
    }
    Ok(())
}

#[test]
fn a_split_with_exact_fields_solves_a_triangular_system_at_once_in_any_units() -> Result<()> {
    let (space, walls) = walled(8)?;
    let laplacian = matrix(&space, 1.0, 0.0, 0.0)?;
    let mass = matrix(&space, 0.0, 1.0, 0.0)?;
    for unit in [1.0, 1e-20] {
        let system = System::new([&walls, &walls])
            .with([0, 0], 1.0, &laplacian)?
            .with([0, 1], 30.0, &mass)?
            .with([1, 1], unit, &laplacian)?;
        let (solution, mut vector) = problem(&system, &[&walls, &walls]);
        let mut solver =
            Krylov::gmres(FieldSplit::new().field(DirectSolver::symmetric()).field(DirectSolver::general()));
        solver.prepare(&system)?;
        assert!(solver.solve_prepared(&system, &mut vector)? <= 2);
        assert_close(&vector, &solution, 1e-10);
    }
    Ok(())
}

#[test]
fn users_bring_their_own_operators_and_preconditioners() -> Result<()> {
    let (space, walls) = walled(6)?;
    let laplacian = matrix(&space, 1.0, 0.0, 0.0)?;
    let shift = Shift(space.unknown_count());
    let plain = System::of(&laplacian, &walls)?;
    let shifted = plain.clone().with([0, 0], 0.1, &shift)?;
    let (solution, rhs) = problem(&shifted, &[&walls]);
    for mut solver in [
        Krylov::conjugate_gradients(Multigrid::new()),
        Krylov::conjugate_gradients(Nothing),
        Krylov::gmres(Nothing),
    ] {
        let mut vector = rhs.clone();
        solver.prepare(&plain)?;
        solver.solve_prepared(&shifted, &mut vector)?;
        assert_close(&vector, &solution, 1e-7);
    }
    assert_fails(DirectSolver::symmetric().prepare(&shifted), "has no entries");
    assert_fails(Multigrid::new().prepare(&shifted), "has no entries");
    Ok(())
}

#[test]
fn newton_takes_any_solver() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 12)?;
    let space = &Space::new(mesh)?;
    let mut walls = Constraints::new(space);
    walls.sub(0).fix(&mesh.boundary(), |[x, _, _]| x)?;
    walls.sub(1).fix(&mesh.boundary(), |[_, y, _]| y)?;
    let split = || FieldSplit::new().field(Multigrid::new()).field(DirectSolver::approximate());
    let solvers = [
        Newton::new().solver(DirectSolver::general()),
        Newton::new().solver(split()),
        Newton::new().solver(Krylov::gmres(split()).tolerance(1e-3)),
    ];
    for mut newton in solvers {
        let mut both = space.zero();
        let norms = newton.solve(
            &mut both,
            &walls,
            |both| pair::residual { test: space, both }.assemble(),
            |both, matrix| pair::jacobian { test: space, trial: space, both }.assemble_into(matrix),
        )?;
        let (a, b) = both.split();
        assert_close(&[a.at([0.3, 0.6, 0.0])?, b.at([0.3, 0.6, 0.0])?], &[0.3, 0.6], 1e-8);
        assert!(norms.len() <= 7, "{norms:?}");
    }
    Ok(())
}

#[test]
fn a_solve_that_fails_says_why_and_leaves_the_field() -> Result<()> {
    let (space, walls) = walled(6)?;
    let rhs = vec![1.0; space.unknown_count()];
    let mut field = space.interpolate(|_| 7.0);
    let laplacian = matrix(&space, 1.0, 0.0, 0.0)?;
    let indefinite = matrix(&space, 1.0, -100.0, 0.0)?;
    let mut attempt = |mut solver: Krylov, matrix: &Matrix| solver.solve(matrix, &mut field, &rhs, &walls);

    assert_fails(attempt(Krylov::conjugate_gradients(Nothing), &indefinite), "try `Krylov::gmres`");
    let error = attempt(Krylov::gmres(Nothing).max_iterations(3), &laplacian).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotConverged);
    assert_fails(attempt(Krylov::gmres(Nothing).tolerance(f64::NAN), &laplacian), "between 0 and 1");
    assert_fails(attempt(Krylov::gmres(FieldSplit::new()), &laplacian), "has 1 fields");
    assert!(field.values().iter().all(|&value| value == 7.0));

    let saddle =
        System::new([&walls, &walls]).with([0, 0], 1.0, &laplacian)?.with([1, 0], 1.0, &laplacian)?;
    assert_fails(
        FieldSplit::new().field(Nothing).field(Nothing).prepare(&saddle),
        "field 1 of the split: its diagonal block is zero",
    );
    Ok(())
}
