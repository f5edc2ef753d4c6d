//! Meshes whose periodic sides are joined, across which `dS` reaches.

use std::f64::consts::TAU;

use poroform::CellKind::{self, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{
    CG, Constraints, DG, EG, Krylov, Mesh, MeshBuilder, Multigrid, Periodicity, Point, RT, Result, Space,
    forms, solve,
};

use crate::problems::{periodic_box, side};
use crate::samples::{assert_close, assert_fails, irregular};

forms! {
    mod helmholtz for Cell in [Interval, Triangle, Quadrilateral, Tetrahedron], Q in [CG<1>, DG<1>, EG<1>] {
        trial p: Q;
        test q: Q;
        function f;
        let n = facet_normal();
        let h = cell_volume() / facet_area();
        form a = (dot(grad(p), grad(q)) + p * q) * dx
            + (8 / avg(h) * jump(p) * jump(q) - dot(avg(grad(p)), jump(q, n)) - dot(avg(grad(q)), jump(p, n))) * dS;
        form l = f * q * dx;
    }

    mod volumes for Cell in [Interval, Quadrilateral] {
        coefficient c: DG<0>;
        test q: DG<0>;
        let n = facet_normal();
        form upwind = (max(n('+')[0], 0) * c('+') + min(n('+')[0], 0) * c('-')) * jump(q) * dS;
        form distances = -dot(jump(cell_avg(position())), n('+')) * dS;
        form walls = 1 * ds;
    }

    mod pair for Triangle {
        trial (u, p): (CG<1>, DG<0>);
        test (v, q): (CG<1>, DG<0>);
        form local = (u * v + p * q) * dx;
        coefficient c: DG<0>;
        region channel;
        form explicit = jump(c) * jump(q) * dS(channel);
        operator across = (u * v + p * q) * dx + jump(p) * jump(q) * dS;
    }
}

fn joined(mesh: &Mesh) -> Result<Mesh> {
    let along = |axis| Periodicity::shifted(&side(mesh, axis, 0.0), &side(mesh, axis, 1.0));
    mesh.periodic(&(0..mesh.dim()).map(along).collect::<Result<Vec<_>>>()?)
}

/// A grid whose cells and corners are in any order.
fn shuffled(kind: CellKind, divisions: usize) -> Result<Mesh> {
    let order = irregular(kind, divisions)?;
    let cells = (0..order.cell_count()).flat_map(|cell| order.cell_vertices(cell)).copied().collect();
    MeshBuilder::new(kind, Mesh::unit_box(kind, divisions)?.vertices().to_vec(), cells).build()
}

fn wave_error<Q: helmholtz::Q<Value = f64>>(kind: CellKind, divisions: usize) -> Result<f64> {
    let mesh = &joined(&shuffled(kind, divisions)?)?;
    let test = &Space::<Q>::new(mesh)?;
    let exact = &|x: Point| (TAU * (x[0] + 0.1)).sin() + (TAU * x[kind.dim() - 1] + 1.0).cos();
    let matrix = helmholtz::a { test, trial: test }.assemble()?;
    let rhs = helmholtz::l { test, f: &|x| (1.0 + TAU * TAU) * exact(x) }.assemble()?;
    let constraints = &Constraints::new(test);
    let [mut direct, mut iterated] = [test.zero(), test.zero()];
    solve(&matrix, &mut direct, &rhs, constraints)?;
    Krylov::conjugate_gradients(Multigrid::new()).solve(&matrix, &mut iterated, &rhs, constraints)?;
    assert_close(iterated.values(), direct.values(), 1e-6);
    let fine = Space::<DG<2>>::new(mesh)?;
    let mut error = fine.transfer(&direct)?;
    error.add_scaled(-1.0, &fine.interpolate(exact))?;
    Ok(error.l2_norm())
}

#[test]
fn a_periodic_wave_converges_in_every_space() -> Result<()> {
    for (kind, few) in [(Interval, 16), (Triangle, 16), (Quadrilateral, 16), (Tetrahedron, 6)] {
        for error in [wave_error::<CG<1>>, wave_error::<DG<1>>, wave_error::<EG<1>>] {
            let order = (error(kind, few)? / error(kind, 2 * few)?).log2();
            assert!((order - 2.0).abs() < 0.2, "order {order} on {kind} cells");
        }
    }
    Ok(())
}

#[test]
fn a_pulse_comes_round_again() -> Result<()> {
    for (kind, divisions) in [(Interval, 5), (Quadrilateral, 4), (Quadrilateral, 2), (Quadrilateral, 1)] {
        let mesh = &joined(&shuffled(kind, divisions)?)?;
        assert_eq!(volumes::walls { mesh }.assemble()?, 0.0);
        // The cells on the two sides of a seam lie a cell's width apart, as any others do.
        assert_close(&[volumes::distances { mesh }.assemble()?], &[kind.dim() as f64], 1e-13);

        let test = &Space::<DG<0>>::new(mesh)?;
        let start = test.per_cell(|cell| (cell * cell) as f64);
        let mut c = start.clone();
        let step = 1.0 / divisions as f64 / mesh.cell_volume(0);
        for _ in 0..divisions {
            let outflows = volumes::upwind { test, c: &c }.assemble()?;
            c.values_mut().iter_mut().zip(outflows).for_each(|(c, outflow)| *c -= step * outflow);
        }
        assert_close(c.values(), start.values(), 1e-11);
    }
    Ok(())
}

#[test]
fn both_sides_name_the_same_facets_and_share_their_fluxes() -> Result<()> {
    let mesh = &joined(&Mesh::unit_box(Triangle, 3)?)?;
    let seam = mesh.facets_in("right")?;
    assert_eq!(seam.interior().indices(), mesh.facets_in("left")?.indices());
    assert!(mesh.boundary().is_empty());

    let space = Space::<RT<1>>::new(mesh)?;
    let outflow = |cell, facet| {
        let sign = if mesh.facet_cells(facet).0 == cell { 1.0 } else { -1.0 };
        sign * mesh.facet_normal(facet)[0] * mesh.facet_area(facet)
    };
    let mut wind = space.per_facet(outflow);
    Constraints::new(&space).impose(wind.values_mut());
    assert_close(wind.values(), space.interpolate(|_| [1.0, 0.0, 0.0]).values(), 1e-13);
    Ok(())
}

#[test]
fn constraints_alone_refuse_a_member_with_facet_terms() -> Result<()> {
    let test = &Space::new(&Mesh::unit_box(Triangle, 3)?)?;
    let constraints = &mut Constraints::new(test);
    periodic_box(constraints)?;
    let rhs = test.zero();
    let mut sum = pair::local { test, trial: test }.assemble()?;
    solve(&sum, &mut test.zero(), rhs.values(), constraints)?;

    let across = pair::across { test, trial: test };
    sum.add_scaled(1.0, &across.assemble()?)?;
    assert_fails(solve(&sum, &mut test.zero(), rhs.values(), constraints), "`mesh.periodic(..)`");
    let mut solver = Krylov::gmres(poroform::DirectSolver::general());
    let outcome = solver.solve(&across.matrix_free()?, &mut test.zero(), rhs.values(), constraints);
    assert_fails(outcome, "has `dS` terms");

    let mesh = &Mesh::unit_box(Triangle, 8)?;
    let test = &Space::new(mesh)?;
    let constraints = &mut Constraints::new(test);
    periodic_box(constraints)?;
    let mass = pair::local { test, trial: test }.assemble()?;
    solve(&mass, &mut test.zero(), test.zero().values(), constraints)?;
    let c = &Space::new(mesh)?.zero();
    let strip = mesh.cells_where(|cell| mesh.centroid(cell)[1] < 0.25);
    pair::explicit { test, c, channel: &strip.boundary().interior() }.assemble()?;
    let channel = &mesh.facets_where(|facet| mesh.facet_centroid(facet)[1] < 0.25).interior();
    assert_fails(pair::explicit { test, c, channel }.assemble(), "has `dS` terms");
    Ok(())
}

#[test]
fn sides_that_cannot_be_joined_are_refused() -> Result<()> {
    assert_fails(joined(&irregular(Triangle, 4)?), "has no match on the other side");
    let square = Mesh::unit_box(Triangle, 2)?;
    let [left, right, bottom] = [side(&square, 0, 0.0), side(&square, 0, 1.0), side(&square, 1, 0.0)];
    let quarter_turn = [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    assert_fails(square.periodic(&[Periodicity::rotated(&bottom, &left, quarter_turn)?]), "a rotated copy");
    let along_x = Periodicity::shifted(&left, &right)?;
    assert_fails(square.periodic(&[along_x.clone(), along_x]), "joined twice");
    let torus = joined(&square)?;
    assert_fails(torus.refine(&torus.cells_where(|_| true)), "refine it first");
    Ok(())
}

#[test]
fn a_space_may_be_cut_or_end_on_a_seam() -> Result<()> {
    let mesh = &joined(&shuffled(Triangle, 4)?)?;
    for half in [0.0, 1.0] {
        let is_inside = |cell| (mesh.centroid(cell)[0] - half).abs() < 0.5;
        let strip = &mesh.cells_where(is_inside);
        let whole = Space::<CG<2>>::new(mesh)?;
        let step = whole.cut_along(&strip.boundary())?.per_cell(|cell| f64::from(is_inside(cell)));
        let one = whole.restricted(0, strip)?.interpolate(|_| 1.0);
        for field in [step, one] {
            let mut imposed = field.clone();
            Constraints::new(field.space()).impose(imposed.values_mut());
            assert_close(imposed.values(), field.values(), 1e-14);
        }
    }
    Ok(())
}
