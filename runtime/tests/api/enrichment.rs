//! The null vectors of enriched spaces are removed: all of them, and no function with them.

use poroform::CellKind::{Quadrilateral, Triangle};
use poroform::{
    CG, Constraints, DG, EG, Element, Enriched, Mesh, MeshBuilder, Result, Space, Vector, forms, solve,
};
use rand::RngExt;

use crate::samples::{assert_close, random};

/// Squares of a 4 × 4 grid in three pieces. The last piece hangs together by one vertex.
fn islands() -> Result<Mesh> {
    let grid = Mesh::unit_box(Quadrilateral, 4)?;
    let cells = [0, 1, 3, 8, 13].map(|cell| grid.cell_vertices(cell)).concat();
    MeshBuilder::new(Quadrilateral, grid.vertices().to_vec(), cells).build()
}

fn held_count<E: Element>(space: &Space<E>) -> usize {
    let mut ones = vec![1.0; space.unknown_count()];
    Constraints::new(space).condense(&mut ones);
    ones.iter().filter(|&&value| value == 0.0).count()
}

/// Checks the number of held unknowns, and that the others still give any function of the space.
fn check<E: Element<Value = f64>>(space: &Space<E>, null_vectors: usize) -> Result<()> {
    assert_eq!(held_count(space), null_vectors);
    let mesh = space.mesh();
    let mut random = random();
    let any = space.field((0..space.unknown_count()).map(|_| random.random()).collect())?;
    let mut again = space.project(|x| any.at(x).unwrap())?;
    Constraints::new(space).recentre(again.values_mut());
    for cell in 0..mesh.cell_count() {
        for x in mesh.cell_vertices(cell).iter().map(|&v| mesh.vertices()[v]).chain([mesh.centroid(cell)]) {
            assert_close(&[again.in_cell(cell, x)], &[any.in_cell(cell, x)], 1e-10);
        }
    }
    Ok(())
}

#[test]
fn each_piece_has_one_constant_too_many() -> Result<()> {
    let mesh = islands()?;
    assert_eq!(mesh.pieces(), [0, 0, 1, 2, 2]);
    assert_eq!(held_count(&Space::<(Vector<EG<1>>, CG<1>, EG<2>)>::new(&mesh)?), 9);
    check(&Space::<EG<1>>::new(&mesh)?, 3)?;
    check(&Space::<EG<2>>::new(&mesh)?, 3)
}

#[test]
fn only_wholly_enriched_pieces_hold_a_constant() -> Result<()> {
    let mesh = islands()?;
    let space = Space::<EG<1>>::new(&mesh)?;
    for (cells, null_vectors) in [(&[][..], 0), (&[0, 3], 0), (&[0, 2, 4], 1), (&[0, 1, 3, 4], 2)] {
        let cells = mesh.cells_where(|cell| cells.contains(&cell));
        check(&space.restricted(1, &cells)?, null_vectors)?;
        check(&space.restricted(0, &cells)?, null_vectors)?;
    }
    Ok(())
}

#[test]
fn a_linear_enrichment_repeats_one_function_at_each_vertex() -> Result<()> {
    check(&Space::<Enriched<CG<2>, DG<1>>>::new(&islands()?)?, 6 + 4 + 7)?;
    let mesh = Mesh::unit_box(Triangle, 4)?;
    let space = Space::<Enriched<CG<2>, DG<1>>>::new(&mesh)?;
    let half = mesh.cells_where(|c| mesh.centroid(c)[0] < 0.5);
    check(&space, 25)?;
    check(&space.restricted(1, &half)?, 10)?;
    check(&space.restricted(0, &half)?, 10)
}

forms! {
    mod sealed for Triangle {
        trial p: EG<1>;
        test q: EG<1>;
        let n = facet_normal();
        form a = dot(grad(p), grad(q)) * dx
            + (50 * jump(p) * jump(q) - dot(avg(grad(p)), jump(q, n)) - dot(avg(grad(q)), jump(p, n))) * dS;
        form l = n[0] * q * ds;
    }
}

#[test]
fn one_fixed_node_settles_a_problem_with_no_pressure_condition() -> Result<()> {
    let space = &Space::new(&Mesh::unit_box(Triangle, 3)?)?;
    let mut p = space.zero();
    let mut constraints = Constraints::new(space);
    constraints.fix_near([0.0; 3], 2.0)?;
    let matrix = sealed::a { test: space, trial: space }.assemble()?;
    solve(&matrix, &mut p, &sealed::l { test: space }.assemble()?, &constraints)?;
    assert_close(&[p.at([0.8, 0.5, 0.0])?], &[2.8], 1e-12);
    Ok(())
}
