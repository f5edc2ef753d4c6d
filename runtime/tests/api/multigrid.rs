//! Multigrid needs few iterations, whatever the size and shape of the cells, the space, the contrast and the units.

use poroform::CellKind::{self, Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use poroform::{
    CG, Constraints, DG, DirectSolver, EG, ErrorKind, Field, Krylov, Mesh, MeshBuilder, Multigrid, Operator,
    Point, Preconditioner, Result, Space, System, forms, solve,
};

use crate::samples::{assert_close, assert_fails, irregular, problem};

forms! {
    mod rock for Cell in [Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        coefficient modulus: DG<0>;
        operator a = modulus * (2 * inner(sym(grad(u)), sym(grad(v))) + 1.5 * div(u) * div(v)) * dx;
    }

    mod slip for Tetrahedron {
        trial u: Vector<CG<1>>;
        test v: Vector<CG<1>>;
        let n = facet_normal();
        form a = inner(grad(u), grad(v)) * dx + 1e10 * dot(u, n) * dot(v, n) * ds;
    }

    mod flow for Cell in [Tetrahedron], Q in [CG<1>, CG<2>, EG<1>, DG<1>] {
        trial p: Q;
        test q: Q;
        coefficient k: DG<0>;
        constant storage;
        let n = facet_normal();
        let h = cell_volume() / facet_area();
        let mean = 2 * k('+') * k('-') / (k('+') + k('-'));
        form a = (k * dot(grad(p), grad(q)) + storage * p * q) * dx
            + mean * (4 / avg(h) * jump(p) * jump(q)
                - dot(avg(grad(p)), jump(q, n))
                - dot(avg(grad(q)), jump(p, n))) * dS;
    }
}

/// Solves for a random field, and returns the iterations that took.
fn iterations(operator: &dyn Operator, constraints: &Constraints, accuracy: f64) -> Result<usize> {
    let system = System::new([constraints]).with([0, 0], 1.0, operator)?;
    let (solution, mut vector) = problem(&system, &[constraints]);
    let mut solver = Krylov::conjugate_gradients(Multigrid::new()).tolerance(1e-9);
    solver.prepare(&system)?;
    let count = solver.solve_prepared(&system, &mut vector)?;
    assert_close(&vector, &solution, accuracy);
    Ok(count)
}

fn shaped(kind: CellKind, divisions: usize, map: impl Fn(Point) -> Point) -> Result<Mesh> {
    let dim = kind.dim();
    MeshBuilder::grid(kind, &[1.0; 3][..dim], &[divisions; 3][..dim])?.map_vertices(map).build()
}

/// Of a block on a clamped base, with a soft layer in the middle third of its cells.
fn rock_iterations(mesh: &Mesh, modulus: f64) -> Result<usize> {
    let space = &Space::new(mesh)?;
    let mut base = Constraints::new(space);
    base.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
    base.sub(0).fix(&mesh.facets_in("left")?, |_| 0.0)?;
    let is_soft = |cell| 3 * cell / mesh.cell_count() == 1;
    let modulus = &Space::new(mesh)?.per_cell(|cell| if is_soft(cell) { modulus / 4.0 } else { modulus });
    iterations(&rock::a { test: space, trial: space, modulus }.matrix_free()?, &base, 1e-5)
}

#[test]
fn flat_cells_cost_no_iterations_whichever_way_they_lie() -> Result<()> {
    type Shape = fn(Point) -> Point;
    let shapes: [(&str, Shape); 6] = [
        ("cubes", |point| point),
        ("layers", |[x, y, z]| [50.0 * x, 50.0 * y, z]),
        ("upright layers", |[x, y, z]| [x / 30.0, y, z]),
        ("dipping layers", |[x, y, z]| [16.0 * x - 0.6 * z, 20.0 * y, 12.0 * x + 0.8 * z]),
        ("folded layers", |[x, y, z]| [20.0 * x, 20.0 * y, z + (3.0 * x).sin()]),
        ("graded along every axis", |point| point.map(|x| (4.0 * x).exp())),
    ];
    for kind in [Tetrahedron, Hexahedron] {
        for (name, shape) in shapes {
            for divisions in [6, 9] {
                let count = rock_iterations(&shaped(kind, divisions, shape)?, 1.0)?;
                assert!(count <= 20, "{count} iterations on {divisions}³ {kind} {name}");
            }
        }
    }
    Ok(())
}

#[test]
fn iterations_do_not_grow_with_the_mesh() -> Result<()> {
    for kind in [Triangle, Quadrilateral] {
        for stretch in [1.0, 40.0] {
            let [coarse, fine] = [15, 120].map(|divisions| {
                rock_iterations(&shaped(kind, divisions, |[x, y, _]| [stretch * x, y, 0.0])?, 1.0)
            });
            let counts = [coarse?, fine?];
            assert!(
                2 * counts[1] <= 3 * counts[0] && counts[1] <= 20,
                "{counts:?} on {kind} cells of {stretch}:1"
            );
        }
    }
    Ok(())
}

#[test]
fn a_slender_column_and_a_stiff_inclusion_do_not_upset_single_precision() -> Result<()> {
    let column = &MeshBuilder::grid(Tetrahedron, &[1.0, 1.0, 150.0], &[2, 2, 300])?.build()?;
    let block = &Mesh::unit_box(Tetrahedron, 9)?;
    for (mesh, contrast) in [(column, 1.0), (block, 1e8)] {
        let space = &Space::new(mesh)?;
        let mut base = Constraints::new(space);
        base.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
        let is_inside = |cell| mesh.centroid(cell).iter().all(|x| (x - 0.5).abs() < 1.0 / 6.0);
        let modulus = &Space::new(mesh)?.per_cell(|cell| if is_inside(cell) { contrast } else { 1.0 });
        let count = iterations(&rock::a { test: space, trial: space, modulus }.matrix_free()?, &base, 1e-3)?;
        assert!(count <= 35, "{count} iterations at a contrast of {contrast}");
    }
    Ok(())
}

#[test]
fn units_signs_and_the_origin_do_not_matter() -> Result<()> {
    let expected = rock_iterations(&shaped(Tetrahedron, 7, |[x, y, z]| [10.0 * x, 10.0 * y, z])?, 1.0)?;
    for (length, origin, modulus) in [(1e-7, 0.0, 1e-40), (1e3, 6e6, 1e40), (1.0, 0.0, -1.0)] {
        let mesh = shaped(Tetrahedron, 7, |[x, y, z]| [10.0 * x, 10.0 * y, z].map(|x| origin + length * x))?;
        let found = rock_iterations(&mesh, modulus)?;
        assert!(found.abs_diff(expected) <= 2, "{found} iterations, against {expected}");
    }
    Ok(())
}

fn flow_iterations<Q: flow::Q>(k: &Field<DG<0>>, storage: f64) -> Result<usize> {
    let space = &Space::<Q>::new(k.space().mesh())?;
    iterations(&flow::a { test: space, trial: space, k, storage }.assemble()?, &Constraints::new(space), 1e-3)
}

#[test]
fn every_pressure_space_converges_in_rough_rock_with_any_step() -> Result<()> {
    let meshes = [irregular(Tetrahedron, 9)?, shaped(Tetrahedron, 9, |[x, y, z]| [x, y, z / 50.0])?];
    for (index, mesh) in meshes.iter().enumerate() {
        let k = &Space::new(mesh)?.per_cell(|cell| 10f64.powf(((cell * cell) as f64).sin()));
        for storage in [1e-2, 1e2, 1e8] {
            let counts = [
                flow_iterations::<CG<1>>(k, storage)?,
                flow_iterations::<CG<2>>(k, storage)?,
                flow_iterations::<EG<1>>(k, storage)?,
                flow_iterations::<DG<1>>(k, storage)?,
            ];
            assert!(
                counts.iter().all(|&count| count <= 25),
                "{counts:?} on mesh {index} with a storage of {storage}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_lens_that_is_barely_held_takes_the_level_of_its_surroundings() -> Result<()> {
    // The system is large enough for `solve` to iterate. By symmetry, the lens is at a half.
    let mesh = &Mesh::unit_box(Tetrahedron, 24)?;
    let space = &Space::<CG<1>>::new(mesh)?;
    let mut ends = Constraints::new(space);
    ends.fix(&mesh.facets_in("left")?, |_| 0.0)?;
    ends.fix(&mesh.facets_in("right")?, |_| 1.0)?;
    let is_in_lens = |cell| mesh.centroid(cell).iter().all(|x| (x - 0.5).abs() < 0.25);
    for contrast in [1e4, 1e9] {
        let k = &Space::new(mesh)?.per_cell(|cell| if is_in_lens(cell) { contrast } else { 1.0 });
        let matrix = flow::a { test: space, trial: space, k, storage: 0.0 }.assemble()?;
        let no_source = vec![0.0; space.unknown_count()];
        let mut p = space.zero();
        let count =
            Krylov::conjugate_gradients(Multigrid::new()).solve(&matrix, &mut p, &no_source, &ends)?;
        assert!(count <= 30, "{count} iterations at a contrast of {contrast}");
        assert_close(&[p.at([0.5; 3])?], &[0.5], 1e-5);
        solve(&matrix, &mut p, &no_source, &ends)?;
        assert_close(&[p.at([0.5; 3])?], &[0.5], 1e-5);
    }
    Ok(())
}

#[test]
fn solve_reaches_round_off_on_large_problems_whether_or_not_they_are_definite() -> Result<()> {
    let mesh = &irregular(Tetrahedron, 21)?;
    let space = &Space::<CG<1>>::new(mesh)?;
    let k = &Space::new(mesh)?.per_cell(|_| 1.0);
    let mut walls = Constraints::new(space);
    walls.fix(&mesh.boundary(), |_| 0.0)?;
    // The lowest eigenvalue is 3π².
    for storage in [0.0, -40.0, -2000.0] {
        let matrix = flow::a { test: space, trial: space, k, storage }.assemble()?;
        let (solution, rhs) = problem(&System::of(&matrix, &walls)?, &[&walls]);
        let mut p = space.zero();
        solve(&matrix, &mut p, &rhs, &walls)?;
        assert_close(p.values(), &solution, if storage == 0.0 { 1e-12 } else { 1e-8 });
    }

    let sealed = flow::a { test: space, trial: space, k, storage: 0.0 }.assemble()?;
    let source = vec![1.0; space.unknown_count()];
    let error = solve(&sealed, &mut space.zero(), &source, &Constraints::new(space)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Singular);
    let solvers = [
        Krylov::conjugate_gradients(Multigrid::new()),
        Krylov::gmres(Multigrid::new()),
        Krylov::conjugate_gradients(DirectSolver::symmetric()),
        Krylov::gmres(DirectSolver::symmetric()),
    ];
    for solver in solvers {
        assert!(
            solver
                .max_iterations(100)
                .solve(&sealed, &mut space.zero(), &source, &Constraints::new(space))
                .is_err()
        );
    }
    Ok(())
}

#[test]
fn a_penalty_that_single_precision_cannot_hold_goes_to_a_factorisation() -> Result<()> {
    let mesh = &shaped(Tetrahedron, 14, |[x, y, z]| [0.8 * x - 0.6 * z, y, 0.6 * x + 0.8 * z])?;
    let space = &Space::new(mesh)?;
    let free = &Constraints::new(space);
    let matrix = slip::a { test: space, trial: space }.assemble()?;
    let system = System::of(&matrix, free)?;
    assert_fails(Multigrid::new().prepare(&system), "large penalty");
    let (solution, rhs) = problem(&system, &[free]);
    let mut u = space.zero();
    solve(&matrix, &mut u, &rhs, free)?;
    assert_close(u.values(), &solution, 1e-5);
    Ok(())
}

#[test]
fn a_cycle_has_the_same_bits_on_any_number_of_threads() -> Result<()> {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mesh = &shaped(Tetrahedron, 12, |[x, y, z]| [10.0 * x, 10.0 * y, z])?;
            let space = &Space::new(mesh)?;
            let mut base = Constraints::new(space);
            base.fix(&mesh.facets_in("bottom")?, |_| [0.0; 3])?;
            let modulus = &Space::new(mesh)?.per_cell(|cell| 1.0 + (cell % 7) as f64);
            let operator = rock::a { test: space, trial: space, modulus }.matrix_free()?;
            let mut multigrid = Multigrid::new();
            multigrid.prepare(&System::new([&base]).with([0, 0], 1.0, &operator)?)?;
            let mut vector = vec![1.0; space.unknown_count()];
            multigrid.precondition(&mut vector).map(|()| vector)
        })
    };
    assert!(on(1)? == on(3)?);
    Ok(())
}

#[test]
fn misuse_is_an_error() -> Result<()> {
    let mesh = &Mesh::unit_box(Tetrahedron, 3)?;
    let space = &Space::<CG<1>>::new(mesh)?;
    let free = &Constraints::new(space);
    let mut multigrid = Multigrid::new();
    assert_fails(multigrid.precondition(&mut [0.0; 64]), "call `prepare` first");
    assert_fails(multigrid.prepare(&System::new([free, free])), "FieldSplit");
    for (value, words) in [(f64::NAN, "not finite"), (-1.0, "not definite")] {
        let k = &Space::new(mesh)?.per_cell(|cell| if cell < 80 { value } else { 1.0 });
        let matrix = flow::a { test: space, trial: space, k, storage: 1.0 }.assemble()?;
        assert_fails(multigrid.prepare(&System::of(&matrix, free)?), words);
    }
    let k = &Space::new(mesh)?.per_cell(|_| 1.0);
    multigrid
        .prepare(&System::of(&flow::a { test: space, trial: space, k, storage: 1.0 }.assemble()?, free)?)?;
    assert_fails(multigrid.precondition(&mut [0.0; 3]), "3 entries");
    Ok(())
}
