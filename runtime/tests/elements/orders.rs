//! Each element converges at its order, on distorted meshes with shuffled vertices.

use poroform::CellKind::{self, Tetrahedron, Triangle};
use poroform::{
    BDM, CR, Constraints, DG, Krylov, Mesh, Multigrid, N1curl, Point, Quadrature, RT, Result, Space, forms,
    solve,
};

use crate::problems::{curl_curl, maxwell, mixed, mixed_poisson, scalar, scalar_error, vector_error};
use crate::samples::{KINDS, assert_close, irregular};

forms! {
    mod mini for Cell in [Triangle, Tetrahedron] {
        trial (u, p, mean): (Vector<CG<1> + Bubble>, CG<1>, Real);
        test (v, q, weight): (Vector<CG<1> + Bubble>, CG<1>, Real);
        function f: Vector;
        form a = (inner(grad(u), grad(v)) - p * div(v) - q * div(u) + mean * q + p * weight) * dx;
        form l = dot(f, v) * dx(degree = 4);
    }

    mod neumann for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron] {
        trial (u, c): (CG<1>, Real);
        test (v, d): (CG<1>, Real);
        form a = (dot(grad(u), grad(v)) + c * v + u * d) * dx;
        form l = (7 * v + 3 * d) * dx + facet_normal()[0] * v * ds;
    }

    mod kept for Cell in [Triangle, Tetrahedron] {
        coefficient state: Quadrature<3>;
        expression wave: Quadrature<3> = exp(position()[0]);
        form total = state * dx;
    }
}

fn wave(dim: usize) -> Point {
    [1.3, 0.9, if dim == 3 { -1.1 } else { 0.0 }]
}

fn phase(dim: usize, point: Point) -> f64 {
    0.4 + (0..3).map(|i| wave(dim)[i] * point[i]).sum::<f64>()
}

fn squared_wave(dim: usize) -> f64 {
    wave(dim).iter().map(|k| k * k).sum()
}

/// Across the wave, so it has no divergence.
fn transverse(dim: usize, point: Point) -> Point {
    let direction = if dim == 3 { [0.9, 0.9, 1.8] } else { [0.9, -1.3, 0.0] };
    direction.map(|part| part * phase(dim, point).sin())
}

#[track_caller]
fn assert_orders<const N: usize>(
    expected: [f64; N],
    errors: impl Fn(&Mesh) -> Result<[f64; N]>,
) -> Result<()> {
    for (kind, [few, many]) in [(Triangle, [8, 20]), (Tetrahedron, [3, 6])] {
        let coarse = errors(&irregular(kind, few)?)?;
        let fine = errors(&irregular(kind, many)?)?;
        let ratio = many as f64 / few as f64;
        let orders: Vec<_> = (0..N).map(|i| (coarse[i] / fine[i]).log(ratio)).collect();
        println!("{kind}: {orders:.2?} for {expected:?}");
        assert_close(&orders, &expected, 0.15);
    }
    Ok(())
}

fn of_mixed<V: mixed::V, Q: mixed::Q>(mesh: &Mesh) -> Result<[f64; 2]>
where
    (V, Q): mixed::VQ,
{
    let dim = mesh.dim();
    let pressure = &|x| phase(dim, x).sin();
    let flux = &|x| wave(dim).map(|k| -k * phase(dim, x).cos());
    let (w, p) = mixed_poisson::<V, Q>(mesh, &|x| squared_wave(dim) * pressure(x), pressure, flux)?;
    Ok([vector_error(&w, flux)?, scalar_error(&p, pressure)?])
}

#[test]
fn fluxes_and_pressures_of_mixed_poisson() -> Result<()> {
    assert_orders([1.0, 1.0], of_mixed::<RT<1>, DG<0>>)?;
    assert_orders([2.0, 2.0], of_mixed::<RT<2>, DG<1>>)?;
    assert_orders([2.0, 1.0], of_mixed::<BDM<1>, DG<0>>)
}

fn of_curl<V: maxwell::V>(mesh: &Mesh) -> Result<[f64; 1]> {
    let dim = mesh.dim();
    let exact = &|x| transverse(dim, x);
    let field =
        curl_curl::<V>(&mesh.boundary(), &|x| exact(x).map(|e| (1.0 + squared_wave(dim)) * e), exact)?;
    Ok([vector_error(&field, exact)?])
}

#[test]
fn fields_of_curl_curl() -> Result<()> {
    assert_orders([1.0], of_curl::<N1curl<1>>)?;
    assert_orders([2.0], of_curl::<N1curl<2>>)
}

#[test]
fn crouzeix_raviart_by_multigrid() -> Result<()> {
    assert_orders([2.0], |mesh| {
        let exact = &|x| phase(mesh.dim(), x).sin();
        let space = &Space::<CR<1>>::new(mesh)?;
        let mut walls = Constraints::new(space);
        walls.fix(&mesh.boundary(), exact)?;
        let matrix = scalar::stiffness { test: space, trial: space }.assemble()?;
        let rhs = scalar::l { test: space, f: &|x| squared_wave(mesh.dim()) * exact(x) }.assemble()?;
        let mut u = space.zero();
        let iterations =
            Krylov::conjugate_gradients(Multigrid::new()).solve(&matrix, &mut u, &rhs, &walls)?;
        assert!(iterations < 40, "{iterations}");
        Ok([scalar_error(&u, exact)?])
    })
}

#[test]
fn the_velocity_of_mini_with_a_real_for_the_mean_pressure() -> Result<()> {
    assert_orders([2.0], |mesh| {
        let dim = mesh.dim();
        let exact = &|x| transverse(dim, x);
        let space = &Space::new(mesh)?;
        let mut walls = Constraints::new(space);
        walls.sub(0).fix(&mesh.boundary(), exact)?;
        // The pressure is x − 1/2.
        let f = &|x| [0, 1, 2].map(|i| squared_wave(dim) * exact(x)[i] + f64::from(i == 0));
        let mut solution = space.zero();
        solve(
            &mini::a { test: space, trial: space }.assemble()?,
            &mut solution,
            &mini::l { test: space, f }.assemble()?,
            &walls,
        )?;
        Ok([vector_error(&solution.split().0, exact)?])
    })
}

#[test]
fn an_integral_of_values_at_quadrature_points() -> Result<()> {
    for (kind, few) in [(Triangle, 4), (Tetrahedron, 2)] {
        let error = |divisions| -> Result<f64> {
            let mesh = &irregular(kind, divisions)?;
            let space = &Space::<Quadrature<3>>::new(mesh)?;
            let state = &kept::wave { space }.evaluate()?;
            assert_close(state.values(), space.interpolate(|x| x[0].exp()).values(), 1e-14);
            Ok((kept::total { mesh, state }.assemble()? - 1f64.exp_m1()).abs())
        };
        let order = (error(few)? / error(2 * few)?).log2();
        assert!(order > 3.7, "order {order} on {kind} cells");
    }
    Ok(())
}

fn solve_neumann(kind: CellKind, divisions: usize) -> Result<()> {
    let space = &Space::new(&irregular(kind, divisions)?)?;
    let mut solution = space.zero();
    let matrix = neumann::a { test: space, trial: space }.assemble()?;
    solve(&matrix, &mut solution, &neumann::l { test: space }.assemble()?, &Constraints::new(space))?;
    let round_off = 1e-13 * space.mesh().cell_count() as f64;
    assert_close(solution.values(), space.interpolate(|[x, _, _]| (x + 2.5, 7.0)).values(), round_off);
    Ok(())
}

#[test]
fn a_real_holds_the_mean_and_takes_up_the_load_on_every_cell() -> Result<()> {
    KINDS.into_iter().try_for_each(|kind| solve_neumann(kind, 3))
}

/// The row of a `Real` is full, and the factors must not be.
#[test]
fn a_real_on_a_large_mesh_is_factorised() -> Result<()> {
    solve_neumann(Triangle, 250)
}
