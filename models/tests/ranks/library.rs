//! The runtime's own interface on several ranks.

use poroform::{
    CG, CellKind, Communicator, Constraints, DG, Eigensolver, Enriched, Matrix, Mesh, Petsc, Preconditioner,
    Real, Result, Space, System, forms, solve, sprs,
};

use crate::{mpirun, succeed};

/// Runs a test of this module again on some ranks, unless this is one of them.
fn relaunches(ranks: usize, test: &str) -> bool {
    let is_alone = Communicator::launched() == 1;
    if is_alone {
        let output = succeed(
            mpirun(ranks, std::env::current_exe().unwrap()).args(["--exact", &format!("library::{test}")]),
        );
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
    }
    is_alone
}

#[test]
fn contributions_count_each_facet_once() -> Result<()> {
    if relaunches(2, "contributions_count_each_facet_once") {
        return Ok(());
    }
    let ranks = Communicator::world()?;
    let mesh = &Mesh::unit_box(CellKind::Triangle, 6)?.distribute(ranks)?;
    let lengths = outline::length { mesh }.contributions()?;
    assert!((ranks.sum(lengths.iter().map(|length| length.value).sum()) - 4.0).abs() < 1e-12);
    Ok(())
}

forms! {
    mod outline for Triangle {
        form length = 1 * ds;
    }

    mod families for Tetrahedron {
        trial (w, e, c, m): (RT<2>, N1curl<2>, CR<1>, CG<1> + Bubble);
        test (v, f, d, n): (RT<2>, N1curl<2>, CR<1>, CG<1> + Bubble);
        coefficient state: Quadrature<2>;
        form a = (dot(w, v) + div(w) * div(v) + dot(e, f) + dot(curl(e), curl(f)) + c * d + m * n) * dx
            + dot(jump(w), jump(v)) * dS(degree = 2);
        form l = state * (v[0] + f[1] + d + n) * dx;
    }
}

#[test]
fn every_family_of_elements_solves_alike_on_three_ranks() -> Result<()> {
    if relaunches(3, "every_family_of_elements_solves_alike_on_three_ranks") {
        return Ok(());
    }
    let norms = |mesh: &Mesh| -> Result<[f64; 4]> {
        let space = &Space::new(mesh)?;
        let mut walls = Constraints::new(space);
        walls.sub(0).fix(&mesh.facets_in("left")?, |[_, y, z]| [y * z, 1.0, 2.0])?;
        walls.sub(1).fix(&mesh.facets_in("top")?, |[x, y, _]| [y * y, x, 2.0])?;
        walls.sub(2).fix(&mesh.boundary(), |x| x[0])?;
        let state = &Space::new(mesh)?.interpolate(|[x, y, z]| (x + 2.0 * y * z).sin());
        let matrix = families::a { test: space, trial: space }.assemble()?;
        let mut solution = space.zero();
        solve(&matrix, &mut solution, &families::l { test: space, state }.assemble()?, &walls)?;
        let (w, e, c, m) = solution.split();
        Ok([w.l2_norm(), e.gradient_norm(), c.l2_norm(), m.max_norm()])
    };
    let whole = &Mesh::unit_box(CellKind::Tetrahedron, 3)?;
    let part = &whole.distribute(Communicator::world()?)?;
    for (found, expected) in norms(part)?.into_iter().zip(norms(whole)?) {
        assert!((found / expected - 1.0).abs() < 1e-9, "{found} is not {expected}");
    }

    let space = &Space::<CG<1>>::new(part)?;
    let identity = Matrix::from_sprs(space, space, &sprs::CsMat::eye(space.unknown_count()))?;
    let free = &mut Constraints::new(space);
    let undivided = &Space::<CG<1>>::new(whole)?;
    let related = &mut Constraints::new(undivided);
    related.relate(&[(0, 1.0), (1, 2.0)], 0.0)?;
    let unit = Matrix::from_sprs(undivided, undivided, &sprs::CsMat::eye(undivided.unknown_count()))?;
    for (error, words) in [
        (Petsc::new("").prepare(&System::of(&unit, related)?).err(), "PETSc takes no periodic"),
        (Space::<Enriched<CG<2>, DG<1>>>::new(part).err(), "only `DG<0>` and `Bubble` can enrich"),
        (undivided.transfer(&space.zero()).err(), "cannot be moved to another mesh"),
        (Space::<Real>::new(part).err(), "`Real` is not available on a distributed mesh"),
        (free.relate(&[(0, 1.0)], 0.0).err(), "linear constraints are not available on a distributed mesh"),
        (
            Eigensolver::lowest(1).solve(space, &identity, &identity, free).err(),
            "eigenpairs are not available",
        ),
        (part.refine(&part.cells_where(|_| true)).err(), "refine the mesh before distributing it"),
    ] {
        assert!(error.is_some_and(|error| error.to_string().contains(words)), "{words}");
    }
    Ok(())
}
