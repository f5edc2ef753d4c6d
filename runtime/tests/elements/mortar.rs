//! Periodic sides whose meshes differ pass the patch test, and lose no mass.

use std::f64::consts::TAU;

use poroform::CellKind::{self, Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use poroform::{
    BDM, CG, CR, Constraints, DG, Mesh, MeshBuilder, N1curl, Periodicity, Point, RT, Result, Space, forms,
    solve,
};
use rand::RngExt;

use crate::problems::{periodic_box, scalar, scalar_error, side, stiffness_and_mass};
use crate::samples::{assert_close, assert_fails, irregular, random};

forms! {
    mod cell for Cell in [Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [CG<1>, CG<2>, CG<3> on Triangle, CR<1> on [Triangle, Tetrahedron]]
    {
        trial u: Q;
        test v: Q;
        coefficient k: DG<0>;
        constant slope: Vector;
        form a = k * dot(grad(u), grad(v)) * dx;
        form l = -k * dot(slope, grad(v)) * dx;
    }

    mod flux for Cell in [Triangle, Tetrahedron], V in [RT<1>, RT<2>, BDM<1>] {
        coefficient w: V;
        region ends;
        form outflow = dot(w, facet_normal()) * ds(ends);
    }
}

/// The unit box, refined twice towards one of the sides across x.
fn refined_at(kind: CellKind, end: f64) -> Result<Mesh> {
    let mut mesh = Mesh::unit_box(kind, 2)?;
    for _ in 0..2 {
        mesh = mesh.refine(&mesh.cells_where(|cell| (mesh.centroid(cell)[0] - end).abs() < 0.2))?;
    }
    Ok(mesh)
}

/// The unit box with its lines bent, so that no inner vertex of the side x = 1 faces one of x = 0, but at y = 0.5.
fn sheared(kind: CellKind, divisions: usize) -> Result<Mesh> {
    let bent = |x: f64, y: f64| y + 0.1 * x * (TAU * y).sin();
    let size = vec![1.0; kind.dim()];
    let grid = MeshBuilder::grid(kind, &size, &vec![divisions; kind.dim()])?;
    grid.map_vertices(|[x, y, z]| [x, bent(x, y), bent(x, z)]).build()
}

/// The largest fluctuation of a potential in layers across y, under a mean slope along them. It should be zero.
fn fluctuation<Q: cell::Q<Value = f64>>(mesh: &Mesh, contrast: f64, slope: Point) -> Result<f64> {
    let space = &Space::<Q>::new(mesh)?;
    let k = &Space::<DG<0>>::new(mesh)?
        .per_cell(|cell| if mesh.centroid(cell)[1] < 0.5 { 1.0 } else { contrast });
    let mut constraints = Constraints::new(space);
    periodic_box(&mut constraints)?;
    constraints.fix_near([0.5; 3], 0.0)?;
    let mut u = space.zero();
    let matrix = cell::a { test: space, trial: space, k }.assemble()?;
    solve(&matrix, &mut u, &cell::l { test: space, k, slope }.assemble()?, &constraints)?;
    Ok(u.max_norm())
}

#[test]
fn a_uniform_material_does_not_fluctuate() -> Result<()> {
    let slope = [1.0, 0.7, -0.4];
    let mut meshes = vec![sheared(Quadrilateral, 6)?, irregular(Quadrilateral, 5)?, sheared(Hexahedron, 4)?];
    for kind in [Triangle, Tetrahedron] {
        meshes.extend([refined_at(kind, 0.0)?, refined_at(kind, 1.0)?, sheared(kind, 4)?]);
        meshes.extend([irregular(kind, 2)?, irregular(kind, 5)?]);
    }
    for mesh in &meshes {
        let mut sizes =
            vec![fluctuation::<CG<1>>(mesh, 1.0, slope)?, fluctuation::<CG<2>>(mesh, 1.0, slope)?];
        if mesh.cell_kind().is_simplex() {
            sizes.push(fluctuation::<CR<1>>(mesh, 1.0, slope)?);
        }
        if mesh.cell_kind() == Triangle {
            sizes.push(fluctuation::<CG<3>>(mesh, 1.0, slope)?);
        }
        assert!(sizes.iter().all(|&size| size < 1e-9), "{sizes:?} on a {mesh:?}");
    }
    Ok(())
}

#[test]
fn a_flux_may_jump_between_layers() -> Result<()> {
    let mesh = &sheared(Triangle, 8)?;
    assert!(fluctuation::<CG<1>>(mesh, 100.0, [1.0, 0.0, 0.0])? < 1e-11);
    assert!(fluctuation::<CG<2>>(mesh, 100.0, [1.0, 0.0, 0.0])? < 1e-11);
    Ok(())
}

#[test]
fn a_wave_converges_across_sides_that_differ() -> Result<()> {
    fn order<Q: scalar::Q<Value = f64>>(kind: CellKind, few: usize) -> Result<f64> {
        let error = |divisions| -> Result<f64> {
            let space = &Space::<Q>::new(&sheared(kind, divisions)?)?;
            let exact = &|x: Point| (TAU * (x[0] + 0.1)).sin() * (TAU * x[1] + 1.0).cos();
            let mut constraints = Constraints::new(space);
            periodic_box(&mut constraints)?;
            let [mut matrix, mass] = stiffness_and_mass(space)?;
            matrix.add_scaled(1.0, &mass)?;
            let rhs = scalar::l { test: space, f: &|x| (1.0 + 2.0 * TAU * TAU) * exact(x) }.assemble()?;
            let mut u = space.zero();
            solve(&matrix, &mut u, &rhs, &constraints)?;
            scalar_error(&u, exact)
        };
        Ok((error(few)? / error(2 * few)?).log2())
    }
    let orders =
        [order::<CG<1>>(Triangle, 20)?, order::<CG<2>>(Triangle, 20)?, order::<CG<1>>(Tetrahedron, 10)?];
    assert_close(&orders, &[2.0, 3.0, 2.0], 0.25);
    Ok(())
}

#[test]
fn what_leaves_by_one_side_enters_by_the_other() -> Result<()> {
    fn leak<V: flux::V<Value = Point>>(mesh: &Mesh) -> Result<f64> {
        let space = Space::<V>::new(mesh)?;
        let [left, right] = [0.0, 1.0].map(|x| side(mesh, 0, x));
        let mut constraints = Constraints::new(&space);
        constraints.periodic(&Periodicity::shifted(&left, &right)?)?;

        let uniform = space.interpolate(|_| [1.0, 0.7, -0.4]);
        let mut w = uniform.clone();
        constraints.impose(w.values_mut());
        assert_close(w.values(), uniform.values(), 1e-11);

        let mut random = random();
        w.values_mut().fill_with(|| random.random());
        constraints.impose(w.values_mut());
        flux::outflow { mesh, w: &w, ends: &left.union(&right)? }.assemble()
    }
    for kind in [Triangle, Tetrahedron] {
        for mesh in &[refined_at(kind, 0.0)?, refined_at(kind, 1.0)?, sheared(kind, 4)?, irregular(kind, 3)?]
        {
            assert_close(
                &[leak::<RT<1>>(mesh)?, leak::<RT<2>>(mesh)?, leak::<BDM<1>>(mesh)?],
                &[0.0; 3],
                1e-11,
            );
        }
    }
    Ok(())
}

#[test]
fn edge_elements_keep_a_uniform_field_or_are_refused() -> Result<()> {
    let space = Space::<N1curl<2>>::new(&irregular(Triangle, 4)?)?;
    let mut constraints = Constraints::new(&space);
    periodic_box(&mut constraints)?;
    let uniform = space.interpolate(|_| [1.0, 0.7, 0.0]);
    let mut imposed = uniform.clone();
    constraints.impose(imposed.values_mut());
    assert_close(imposed.values(), uniform.values(), 1e-12);

    let space = Space::<N1curl<1>>::new(&irregular(Tetrahedron, 3)?)?;
    assert_fails(periodic_box(&mut Constraints::new(&space)), "matches or refines the other's");
    Ok(())
}

#[test]
fn layers_keep_their_flux_on_faces_that_differ_along_them() -> Result<()> {
    let grid = MeshBuilder::grid(Hexahedron, &[1.0; 3], &[4; 3])?;
    let mesh = &grid.map_vertices(|[x, y, z]| [x, y, z + 0.1 * x * (TAU * z).sin()]).build()?;
    assert!(fluctuation::<CG<1>>(mesh, 100.0, [1.0, 0.0, 0.0])? < 1e-2);
    Ok(())
}

#[test]
fn prescribed_values_win_where_they_meet_sides_that_differ() -> Result<()> {
    for mesh in &[refined_at(Tetrahedron, 0.0)?, refined_at(Tetrahedron, 1.0)?] {
        let space = Space::<CG<1>>::new(mesh)?;
        let mut constraints = Constraints::new(&space);
        constraints.periodic(&Periodicity::shifted(&side(mesh, 0, 0.0), &side(mesh, 0, 1.0))?)?;
        constraints.fix(&side(mesh, 2, 1.0), |[_, y, _]| y * y)?;
        let mut u = space.zero();
        constraints.impose(u.values_mut());
        assert_close(&[u.at([0.0, 0.5, 1.0])?, u.at([1.0, 0.5, 1.0])?], &[0.25; 2], 1e-14);
        assert_fails(constraints.fix(&side(mesh, 2, 0.0), |[x, _, _]| x), "contradicts");
    }
    Ok(())
}
