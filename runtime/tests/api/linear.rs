//! Direct solvers, block systems, GMRES and the two-level preconditioner.

use poroform::CellKind::{self, Tetrahedron, Triangle};
use poroform::{
    CG, Constraints, DirectSolver, ErrorKind, Krylov, LinearProblem, Matrix, Mesh, Multigrid, Preconditioner,
    Result, Space, System, solve,
};

use crate::samples::{assert_close, assert_fails, irregular, points, problem, scalar, solid};

fn square(divisions: usize) -> Result<(Space<CG<2>>, Constraints)> {
    let space = Space::new(&irregular(Triangle, divisions)?)?;
    let mut walls = Constraints::new(&space);
    walls.fix(&space.mesh().boundary(), |[x, y, _]| x * x + y)?;
    Ok((space, walls))
}

fn matrix(space: &Space<CG<2>>, [diffusion, reaction, wind]: [f64; 3]) -> Result<Matrix> {
    scalar::a { test: space, trial: space, diffusion, reaction, wind }.assemble()
}

fn check(solver: &mut DirectSolver, system: &System, fields: &[&Constraints], tolerance: f64) -> Result<()> {
    let (solution, mut vector) = problem(system, fields);
    solver.factor(system)?;
    solver.solve(&mut vector);
    assert_close(&vector, &solution, tolerance);
    Ok(())
}

#[test]
fn solve_is_exact_for_definite_indefinite_and_unsymmetric_matrices_in_any_units() -> Result<()> {
    let (space, walls) = square(6)?;
    for shape in [[1.0, 0.0, 0.0], [1.0, -300.0, 0.0], [0.1, 1.0, 20.0], [1.0, 0.0, 1e-7]] {
        for scale in [1.0, 1e-30, -1e30] {
            let [diffusion, reaction, wind] = shape.map(|value| value * scale);
            let mut u = space.zero();
            let f = &|[x, y, _]: [f64; 3]| -2.0 * diffusion + reaction * (x * x + y) + wind * 2.0 * x;
            let rhs = scalar::l { test: &space, f }.assemble()?;
            solve(&matrix(&space, [diffusion, reaction, wind])?, &mut u, &rhs, &walls)?;
            for [x, y, z] in points(2) {
                assert_close(&[u.at([x, y, z])?], &[x * x + y], 1e-11);
            }
        }
    }
    Ok(())
}

#[test]
fn a_kept_solver_follows_new_values_constraints_and_patterns() -> Result<()> {
    let solvers = [
        (DirectSolver::symmetric(), 0.0, 1e-11),
        (DirectSolver::approximate(), 0.0, 1e-4),
        (DirectSolver::general(), 9.0, 1e-11),
    ];
    for (mut solver, wind, tolerance) in solvers {
        let mut matrix = Matrix::default();
        for divisions in [1, 12, 5] {
            let (space, walls) = &square(divisions)?;
            let free = Constraints::new(space);
            let mut tied = Constraints::new(space);
            tied.tie(&space.mesh().boundary())?;
            for (constraints, reaction) in [(walls, 0.0), (walls, 50.0), (&free, 40.0), (&tied, 30.0)] {
                scalar::a { test: space, trial: space, diffusion: 1.0, reaction, wind }
                    .assemble_into(&mut matrix)?;
                check(&mut solver, &System::of(&matrix, constraints)?, &[constraints], tolerance)?;
            }
        }
    }
    Ok(())
}

#[test]
fn a_system_with_nothing_free_is_solved() -> Result<()> {
    let (space, _) = square(2)?;
    let mut u = space.zero();
    let mut all = Constraints::new(&space);
    all.fix(&space.mesh().facets_where(|_| true), |_| 3.0)?;
    for wind in [0.0, 1.0] {
        solve(&matrix(&space, [1.0, 0.0, wind])?, &mut u, &vec![1.0; space.unknown_count()], &all)?;
        assert!(u.values().iter().all(|&value| value == 3.0));
    }
    Ok(())
}

#[test]
fn block_systems_add_their_terms_and_count_negative_eigenvalues() -> Result<()> {
    let (space, walls) = &square(8)?;
    let stiffness = &matrix(space, [1.0, 0.0, 0.0])?;
    let mass = &matrix(space, [0.0, 1.0, 0.0])?;
    let free = &Constraints::new(space);
    let mut solver = DirectSolver::symmetric();
    // The eigenvalues of the Laplacian are π² times 2, 5, 5, 8 and so on.
    for (shift, below) in [(15.0, 0), (30.0, 1), (60.0, 3)] {
        solver.factor(&System::of(stiffness, walls)?.with([0, 0], -shift, mass)?)?;
        assert_eq!(solver.negative_eigenvalues(), Some(below));
    }
    let system = System::new([walls, free]).with([0, 0], 1.0, stiffness)?.with([1, 1], -2.0, mass)?;
    let system = system.with([0, 1], 3.0, mass)?.with([1, 0], 3.0, mass)?;
    check(&mut solver, &system, &[walls, free], 1e-10)?;
    assert_eq!(solver.negative_eigenvalues(), Some(space.unknown_count()));
    check(&mut DirectSolver::general(), &system.clone().with([1, 0], 1.0, stiffness)?, &[walls, free], 1e-9)?;
    assert_fails(system.with([0, 2], 1.0, mass), "does not fit block [0, 2]");
    Ok(())
}

#[test]
fn singular_oversized_and_misfitting_problems_are_errors() -> Result<()> {
    let (space, walls) = &square(6)?;
    let mut u = space.zero();
    let free = &Constraints::new(space);
    let ones = &vec![1.0; space.unknown_count()];
    for coefficients in [[1.0, 0.0, 0.0], [1.0, 0.0, 2.0], [0.0; 3]] {
        let error = solve(&matrix(space, coefficients)?, &mut u, ones, free).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Singular, "{error}");
    }
    let laplacian = &matrix(space, [1.0, 0.0, 0.0])?;
    let error =
        DirectSolver::symmetric().with_memory_limit(100).factor(&System::of(laplacian, walls)?).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert_fails(solve(&matrix(space, [f64::NAN, 0.0, 0.0])?, &mut u, ones, free), "finite");
    assert_fails(solve(laplacian, &mut u, &ones[1..], walls), "the right-hand side has");
    assert_fails(solve(laplacian, &mut u, ones, &square(6)?.1), "different spaces");
    assert_fails(solve(&Matrix::default(), &mut u, ones, walls), "does not fit");
    Ok(())
}

/// A system, with the root mean square error that its solution may have.
struct Within<'a>(&'a System<'a>, f64);

impl LinearProblem for Within<'_> {
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.0.apply(x, y);
    }

    fn allowed_errors(&self, _: &[f64]) -> Vec<f64> {
        vec![self.1]
    }
}

struct Unpreconditioned;

impl Preconditioner for Unpreconditioned {
    fn prepare(&mut self, _: &System) -> Result<()> {
        Ok(())
    }

    fn precondition(&mut self, _: &mut [f64]) -> Result<()> {
        Ok(())
    }
}

#[test]
fn gmres_restarts_and_tells_when_it_runs_out() -> Result<()> {
    let (space, walls) = &square(10)?;
    let matrix = matrix(space, [1.0, 0.0, 10.0])?;
    let system = System::of(&matrix, walls)?;
    let mut gmres = Krylov::gmres(Unpreconditioned);
    gmres.prepare(&system)?;
    let within = Within(&system, 1e-11 / (space.unknown_count() as f64).sqrt());
    let (solution, rhs) = problem(&system, &[walls]);
    let mut run = |mut vector: Vec<f64>, limit| {
        let end = gmres.solve_problem(&within, &mut vector, limit).unwrap();
        (end, vector)
    };
    let (end, found) = run(rhs.clone(), 1000);
    assert!(end.converged && end.iterations > 61, "{end:?}");
    assert_close(&found, &solution, 1e-9);
    let (end, _) = run(rhs.clone(), 5);
    assert!(!end.converged && end.iterations == 5 && end.reduction < 1.0, "{end:?}");
    let (end, found) = run(vec![0.0; rhs.len()], 5);
    assert!(end.converged && found.iter().all(|&value| value == 0.0));
    assert!(!run(vec![f64::NAN; rhs.len()], 5).0.converged);
    Ok(())
}

fn multigrid_iterations(kind: CellKind, divisions: usize, has_plate: bool) -> Result<usize> {
    let mesh = Mesh::unit_box(kind, divisions)?;
    let space = &Space::new(&mesh)?;
    let mut supports = Constraints::new(space);
    supports.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
    supports.sub(0).fix(&mesh.facets_in("left")?, |_| 0.0)?;
    if has_plate {
        supports.sub(kind.dim() - 1).tie(&mesh.facets_in("top")?)?;
    }
    let matrix = solid::a { test: space, trial: space }.assemble()?;
    let system = System::of(&matrix, &supports)?;
    let mut solver = Krylov::gmres(Multigrid::new());
    solver.prepare(&system)?;
    let (solution, mut vector) = problem(&system, &[&supports]);
    let end = solver.solve_problem(&Within(&system, 1e-9), &mut vector, 100)?;
    assert_close(&vector, &solution, 1e-6);
    Ok(end.iterations)
}

#[test]
fn multigrid_iterations_do_not_grow_with_the_mesh() -> Result<()> {
    // Counts vary by a few with the order of the nodes.
    for (kind, sizes) in [(Triangle, [8, 24, 64]), (Tetrahedron, [4, 6, 8])] {
        for (divisions, has_plate) in sizes.into_iter().flat_map(|size| [(size, false), (size, true)]) {
            let count = multigrid_iterations(kind, divisions, has_plate)?;
            assert!(count < 25, "{count} iterations on {kind} cells, {divisions} to a side");
        }
    }
    Ok(())
}

#[test]
fn a_sealed_problem_with_a_slight_surplus_has_no_answer() -> Result<()> {
    let (space, _) = square(12)?;
    let sealed = matrix(&space, [1.0, 0.0, 0.0])?;
    for surplus in [1e-3, 1e-5, 1e-7] {
        let rhs = scalar::l { test: &space, f: &|[x, _, _]| x - 0.5 + surplus }.assemble()?;
        assert_fails(solve(&sealed, &mut space.zero(), &rhs, &Constraints::new(&space)), "singular");
    }
    Ok(())
}
