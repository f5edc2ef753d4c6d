//! Regions, sides, patterns, threads and run-time errors.

use poroform::{CG, CellKind, DG, EG, Matrix, Mesh, Result, Space, Vector, forms};
use poroform_oracle::meshes;

use crate::assert_close;

forms! {
    mod plane for Cell in [Triangle, Quadrilateral] {
        region side, around;
        form overlapping = 1 * (ds(side) + ds);
        form outflow = dot(position(), facet_normal()('+')) * dS(around);
    }

    mod diffusion for Triangle, Q in [CG<1>, EG<1>] {
        trial p: Q;
        test q: Q;
        coefficient k: DG<0>;
        function f;
        region part;
        form stiffness = k * dot(grad(p), grad(q)) * dx(part);
        form a = stiffness + avg(k) * jump(p) * jump(q) * dS + p * q * ds;
        form l = f * q * dx + f * jump(k) * jump(q) * dS;
        form total = f * k * dx + f * avg(k) * dS;
    }

    mod blocks for Triangle {
        trial (u, p): (Vector<CG<1>>, DG<0>);
        test (v, q): (Vector<CG<1>>, DG<0>);
        form stokes = (inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx + dot(jump(u), avg(v)) * dS;
    }

    mod cubic for Cell in [Triangle, Tetrahedron] {
        coefficient c: CG<3>;
        coefficient d: DG<3>;
        expression image: DG<3> = c;
        let n = facet_normal()('+');
        let along = jump(grad(c)) - dot(jump(grad(c)), n) * n;
        form jumps = (pow(jump(d), 2) + inner(along, along)) * dS(degree = 6);
    }
}

#[test]
fn overlapping_measures_add_up() -> Result<()> {
    for kind in [CellKind::Triangle, CellKind::Quadrilateral] {
        let mesh = &Mesh::unit_box(kind, 3)?;
        assert_close(plane::overlapping { mesh, side: &mesh.facets_in("left")? }.assemble()?, 5.0);
    }
    Ok(())
}

#[test]
fn the_flux_of_position_out_of_an_inclusion_is_twice_its_area() -> Result<()> {
    for (kind, seed) in (0..6).flat_map(|seed| [(CellKind::Triangle, seed), (CellKind::Quadrilateral, seed)])
    {
        let mesh = &meshes::scrambled(&Mesh::unit_box(kind, 4)?, 0.0, seed)?;
        let is_inside = |cell| mesh.centroid(cell)[..2].iter().all(|x| (0.25..0.75).contains(x));
        let inside = mesh.cells_where(is_inside);
        let outside = mesh.cells_where(|cell| !is_inside(cell));
        let boundary = inside.boundary();
        let tagged = outside.boundary().interior();
        let flux = |around| plane::outflow { mesh, around }.assemble();
        assert_close(flux(&boundary)?, 0.5);
        assert_close(flux(&tagged)?, -0.5);
        assert_close(plane::outflow { mesh, around: &tagged.with_plus_side(&inside)? }.assemble()?, 0.5);
    }
    Ok(())
}

#[test]
fn a_continuous_cubic_has_no_jump_in_any_vertex_order() -> Result<()> {
    for kind in [CellKind::Triangle, CellKind::Tetrahedron] {
        let mesh = &meshes::all_pairs(kind)?;
        let mut c = Space::<CG<3>>::new(mesh)?.zero();
        let space = &Space::<DG<3>>::new(mesh)?;
        (0..).zip(c.values_mut()).for_each(|(i, value)| *value = f64::from(i * i % 101) / 101.0);
        let mut d = cubic::image { space, c: &c }.evaluate()?;
        assert!(cubic::jumps { mesh, c: &c, d: &d }.assemble()? < 1e-20);
        space.cell_unknowns(0, 0).for_each(|unknown| d.values_mut()[unknown] += 1.0);
        assert!(cubic::jumps { mesh, c: &c, d: &d }.assemble()? > 0.1);
    }
    Ok(())
}

#[test]
fn vanishing_blocks_get_no_kernel_and_no_entries() -> Result<()> {
    let mesh = &Mesh::unit_box(CellKind::Triangle, 2)?;
    let measures = |form: poroform::Inspection| Vec::from_iter(form.kernels().iter().map(|k| k.measure()));
    assert_eq!(measures(diffusion::a::<CG<1>>::inspect(CellKind::Triangle)?), ["dx(part)", "ds"]);
    assert_eq!(measures(diffusion::a::<EG<1>>::inspect(CellKind::Triangle)?), ["dx(part)", "dS", "ds"]);
    assert_eq!(measures(blocks::stokes::inspect(CellKind::Triangle)?), ["dx"]);

    let present =
        |matrix: &Matrix| [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| matrix.block(i, j).is_some());
    let space = &Space::<EG<1>>::new(mesh)?;
    let k = &Space::new(mesh)?.per_cell(|_| 1.0);
    let part = &mesh.cells_where(|_| true);
    let matrix = diffusion::stiffness { test: space, trial: space, k, part }.assemble()?;
    // One entry for each of 9 vertices, and two for each of 16 edges.
    assert_eq!((present(&matrix), matrix.entry_count()), ([true, false, false, false], 41));
    let space = &Space::<(Vector<CG<1>>, DG<0>)>::new(mesh)?;
    assert_eq!(present(&blocks::stokes { test: space, trial: space }.assemble()?), [true, true, true, false]);
    Ok(())
}

#[test]
fn the_number_of_threads_changes_no_bit() -> Result<()> {
    let assemble = || -> Result<_> {
        let mesh = &meshes::scrambled(&Mesh::unit_box(CellKind::Triangle, 70)?, 0.002, 1)?;
        let part = &mesh.cells_where(|cell| cell % 5 != 0);
        let test = &Space::<EG<1>>::new(mesh)?.restricted(1, &mesh.cells_where(|cell| cell % 7 != 0))?;
        let k = &Space::new(mesh)?.per_cell(|cell| (cell as f64).sin());
        let f = &|[x, y, _]: [f64; 3]| (x - y).exp();
        let form = diffusion::a { test, trial: test, k, part };
        let mut matrix = form.assemble()?;
        form.assemble_into(&mut matrix)?;
        let vector = diffusion::l { test, k, f }.assemble()?;
        let total = diffusion::total { mesh, k, f }.assemble()?;
        let (starts, columns, values) = matrix.to_sprs().into_raw_storage();
        let numbers = [values, matrix.product(&vector), vector, vec![total]].concat();
        Ok((starts, columns, Vec::from_iter(numbers.into_iter().map(f64::to_bits))))
    };
    let on =
        |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(assemble);
    let expected = on(1)?;
    for threads in [2, 3, 7] {
        assert!(on(threads)? == expected, "{threads} threads");
    }
    Ok(())
}

#[test]
fn a_used_matrix_gives_the_same_as_a_new_one() -> Result<()> {
    let mut matrix = Matrix::default();
    for divisions in [5, 3] {
        let mesh = &Mesh::unit_box(CellKind::Triangle, divisions)?;
        let sets =
            [mesh.cells_where(|_| true), mesh.cells_where(|cell| cell < 4), mesh.cells_where(|_| false)];
        let whole = Space::<EG<1>>::new(mesh)?;
        for (part, enriched) in sets.iter().flat_map(|part| sets.iter().map(move |cells| (part, cells))) {
            let test = &whole.restricted(1, enriched)?;
            for value in [f64::NAN, 2.0] {
                let form =
                    diffusion::a { test, trial: &whole, k: &Space::new(mesh)?.per_cell(|_| value), part };
                form.assemble_into(&mut matrix)?;
                assert!(value.is_nan() || matrix.to_sprs() == form.assemble()?.to_sprs());
            }
            let form =
                diffusion::stiffness { test, trial: &whole, k: &Space::new(mesh)?.per_cell(|_| 1.0), part };
            form.assemble_into(&mut matrix)?;
            assert_eq!(matrix.to_sprs(), form.assemble()?.to_sprs());
        }
    }
    Ok(())
}

#[test]
fn run_time_errors_name_the_cause_and_the_remedy() -> Result<()> {
    fn says<T: std::fmt::Debug>(result: Result<T>, words: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let mesh = &Mesh::unit_box(CellKind::Triangle, 2)?;
    let other = &Mesh::unit_box(CellKind::Triangle, 2)?;
    says(mesh.facets_in("lft"), r#"it has "left" (1), "right" (2), "bottom" (3), "top" (4)"#);
    let all = &mesh.facets_where(|_| true);
    says(plane::overlapping { mesh, side: all }.assemble(), "use `dS` for them");
    says(plane::outflow { mesh, around: all }.assemble(), "use `ds` for them");
    says(
        plane::outflow { mesh: other, around: all }.assemble(),
        "`around` of `plane::outflow` belongs to another",
    );

    let test = &Space::<CG<1>>::new(mesh)?;
    let k = &Space::new(mesh)?.zero();
    let f = &|_| 1.0;
    says(
        diffusion::total { mesh: other, k, f }.assemble(),
        "`k` of `diffusion::total` belongs to another mesh",
    );
    says(diffusion::l { test, k, f }.add_to(&mut [0.0; 3]), "has 3 entries, but the space has 9 unknowns");
    let trial = &Space::new(other)?;
    let part = &mesh.cells_where(|_| true);
    says(
        diffusion::a { test, trial, k, part }.assemble(),
        "the trial space of `diffusion::a` belongs to another",
    );

    let mesh = &Mesh::unit_box(CellKind::Interval, 2)?;
    let form = plane::overlapping { mesh, side: &mesh.boundary() };
    says(form.assemble(), "compiled for Triangle, Quadrilateral, not for Interval");
    says(blocks::stokes::inspect(CellKind::Triangle)?.kernel("dS"), r#"no kernel for dS; it has ["dx"]"#);
    Ok(())
}
