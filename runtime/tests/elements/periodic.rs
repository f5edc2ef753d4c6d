//! Periodic and linear constraints.

use std::f64::consts::TAU;

use poroform::CellKind::{Tetrahedron, Triangle};
use poroform::{
    BDM, CG, CR, Constraints, DG, Element, Field, Krylov, Mesh, MeshBuilder, Multigrid, N1curl, Periodicity,
    Point, RT, Result, Space, SymmetricTensor, Vector, solve,
};
use rand::RngExt;

use crate::problems::{linear, periodic_box, sample, scalar, scalar_error, side, stiffness_and_mass};
use crate::samples::{assert_close, assert_fails, irregular, random};

/// A random field that obeys the periodicities of its mesh's file.
fn admissible<E: Element>(mesh: &Mesh) -> Result<Field<E>> {
    let space = Space::<E>::new(mesh)?;
    let mut constraints = Constraints::new(&space);
    mesh.periodicities()?.iter().try_for_each(|periodicity| constraints.periodic(periodicity))?;
    let mut random = random();
    let mut field = space.zero();
    field.values_mut().fill_with(|| random.random_range(-1.0..1.0));
    constraints.impose(field.values_mut());
    Ok(field)
}

#[test]
fn a_periodic_wave_converges_by_either_solver() -> Result<()> {
    for (kind, few) in [(Triangle, 10), (Tetrahedron, 5)] {
        let error = |divisions| -> Result<f64> {
            let space = &Space::<CG<2>>::new(&Mesh::unit_box(kind, divisions)?)?;
            let exact = &|x: Point| (TAU * (x[0] + 0.1)).sin() + (TAU * x[kind.dim() - 1] + 1.0).cos();
            let mut constraints = Constraints::new(space);
            periodic_box(&mut constraints)?;
            let [mut matrix, mass] = stiffness_and_mass(space)?;
            matrix.add_scaled(1.0, &mass)?;
            let rhs = scalar::l { test: space, f: &|x| (1.0 + TAU * TAU) * exact(x) }.assemble()?;
            let [mut direct, mut iterated] = [space.zero(), space.zero()];
            solve(&matrix, &mut direct, &rhs, &constraints)?;
            let iterations = Krylov::conjugate_gradients(Multigrid::new()).solve(
                &matrix,
                &mut iterated,
                &rhs,
                &constraints,
            )?;
            println!("{kind}, {divisions}: {iterations} iterations");
            assert_close(iterated.values(), direct.values(), 1e-7);
            scalar_error(&direct, exact)
        };
        let order = (error(few)? / error(2 * few)?).log2();
        assert!((order - 3.0).abs() < 0.2, "order {order} on {kind} cells");
    }
    Ok(())
}

#[test]
fn every_format_of_gmsh_gives_its_periodicities_which_refining_keeps() -> Result<()> {
    for format in ["22", "22b", "41", "41b"] {
        let mut mesh = sample(&format!("periodic-cell-{format}.msh"))?;
        assert!(mesh.notices().is_empty(), "{:?}", mesh.notices());
        for _ in 0..3 {
            assert_eq!(mesh.periodicities()?.len(), 2);
            let field = admissible::<CG<3>>(&mesh)?;
            for along in [0.0, 0.013, 0.37, 0.99] {
                assert_close(&[field.at([0.0, along, 0.0])?], &[field.at([2.0, along, 0.0])?], 1e-9);
                assert_close(
                    &[field.at([2.0 * along, 0.0, 0.0])?],
                    &[field.at([2.0 * along, 1.0, 0.0])?],
                    1e-9,
                );
            }
            mesh = mesh.refine(&mesh.cells_where(|cell| mesh.centroid(cell)[0] < 0.3))?;
        }
    }
    Ok(())
}

#[test]
fn a_section_without_the_ends_of_curves_is_completed_and_a_broken_one_is_noted() -> Result<()> {
    let text =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/meshes/periodic-cell-22.msh"))
            .unwrap();
    let folder = tempfile::tempdir().unwrap();
    let read = |from: &str, to: &str| {
        assert!(text.contains(from));
        std::fs::write(folder.path().join("cell.msh"), text.replace(from, to)).unwrap();
        Mesh::read(folder.path().join("cell.msh"))
    };
    let inner_only = read("\n5\n2 1\n3 4\n", "\n3\n")?;
    assert_eq!(inner_only.periodicities()?[0].copy().indices(), side(&inner_only, 0, 2.0).indices());
    let broken = read("Affine 1 0 0 2", "Affine 1 x")?;
    assert!(broken.notices()[0].contains("`$Periodic` is passed over: expected"));
    assert_fails(broken.periodicities(), "the periodicities are not known, since `$Periodic`");
    Ok(())
}

#[test]
fn fields_turn_with_a_rotated_copy() -> Result<()> {
    let whole = sample("periodic-sector-41b.msh")?;
    let refined = whole.refine(&whole.cells_where(|cell| whole.centroid(cell)[1] < 0.2))?;
    for mesh in [&sample("periodic-sector-22.msh")?, &refined] {
        for (radius, z) in [(0.11, 0.07), (0.47, 0.33), (0.93, 0.58)] {
            let [original, copy] = [[radius, 0.0, z], [0.0, radius, z]];
            let turned = |[x, y, z]: Point| [-y, x, z];
            let vector = admissible::<Vector<CG<2>>>(mesh)?;
            assert_close(&vector.at(copy)?, &turned(vector.at(original)?), 1e-9);
            assert_close(&vector.at([0.0, 0.0, z])?[..2], &[0.0; 2], 1e-12);
            assert_close(&vector.at([radius, 0.1, 0.0])?, &vector.at([radius, 0.1, 0.6])?, 1e-9);
            let tensor = admissible::<SymmetricTensor<CG<1>>>(mesh)?;
            assert_close(&tensor.at(copy)?[1], &turned(tensor.at(original)?[0]), 1e-9);

            let (flux, linear_flux, edges, _) =
                admissible::<(RT<2>, BDM<1>, N1curl<2>, DG<0>)>(mesh)?.split();
            assert_close(&flux.at(copy)?[..1], &turned(flux.at(original)?)[..1], 1e-7);
            assert_close(&linear_flux.at(copy)?[..1], &turned(linear_flux.at(original)?)[..1], 1e-7);
            assert_close(&edges.at(copy)?[1..], &turned(edges.at(original)?)[1..], 1e-7);
        }
    }
    let space = Space::<Vector<CR<1>>>::new(&whole)?;
    let mut constraints = Constraints::new(&space);
    let rotated = whole
        .periodicities()?
        .into_iter()
        .find(|each| each.copy().indices() == side(&whole, 0, 0.0).indices());
    let rotated = &rotated.unwrap();
    assert_fails(constraints.sub(0).periodic(rotated), "a rotation mixes components");
    let species = Space::<Vector<CG<1>, 3>>::new(&whole)?;
    assert_fails(Constraints::new(&species).periodic(rotated), "leave the length out if it should");
    Constraints::new(&species).sub(0).periodic(rotated)?;
    Ok(())
}

#[test]
fn a_finer_copy_interpolates_the_original() -> Result<()> {
    let coarse = Mesh::unit_box(Triangle, 4)?;
    let mesh = &coarse.refine(&coarse.cells_where(|cell| coarse.centroid(cell)[0] > 0.8))?;
    let space = &linear(mesh)?;
    let mut constraints = Constraints::new(space);
    constraints.periodic(&Periodicity::shifted(&mesh.facets_in("left")?, &mesh.facets_in("right")?)?)?;
    let mut field = space.interpolate(|[x, y, _]| x + y * y);
    constraints.impose(field.values_mut());
    assert_close(&[field.at([1.0, 0.125, 0.0])?, field.at([1.0, 0.25, 0.0])?], &[0.03125, 0.0625], 1e-14);
    Ok(())
}

/// The least energy with u = 1 on the right, and u(0) + 3 u(1/2) = 1 on a rod.
#[test]
fn equations_hold_in_any_order_with_fixed_and_tied_values() -> Result<()> {
    let mesh = &MeshBuilder::grid(Triangle, &[1.0, 1.0], &[4, 1])?.build()?;
    let space = &linear(mesh)?;
    let middle = mesh.facets_where(|facet| mesh.facet_centroid(facet)[0] == 0.5);
    let [left, half] = [0.0, 0.5].map(|x| space.unknowns_near(0, [x, 1.0, 0.0]).unwrap()[0]);
    type Step<'a> = &'a dyn Fn(&mut Constraints) -> Result<()>;
    let steps: [Step; 4] = [
        &|constraints| constraints.relate(&[(left, 1.0), (half, 3.0)], 1.0),
        &|constraints| constraints.tie(&mesh.facets_in("left")?),
        &|constraints| constraints.tie(&middle),
        &|constraints| constraints.fix(&mesh.facets_in("right")?, |_| 1.0),
    ];
    for order in poroform_elements::reference::permutations(4) {
        let mut constraints = Constraints::new(space);
        order.iter().try_for_each(|&step| steps[step](&mut constraints))?;
        constraints.relate(&[(half, -6.0), (left, -2.0)], -2.0)?;
        let mut u = space.zero();
        solve(&stiffness_and_mass(space)?[0], &mut u, space.zero().values(), &constraints)?;
        assert_close(&[u.at([0.0; 3])?, u.at([0.5, 0.0, 0.0])?], &[2.0 / 17.0, 5.0 / 17.0], 1e-13);
    }
    Ok(())
}

#[test]
fn members_keep_their_own_units() -> Result<()> {
    let mesh = &Mesh::unit_box(Triangle, 2)?;
    let space = &Space::<(CG<1>, CG<1>)>::new(mesh)?;
    let [u, p] = [0, 1].map(|part| space.unknowns_near(part, [0.5, 1.0, 0.0]).unwrap()[0]);
    let mut constraints = Constraints::new(space);
    constraints.relate(&[(u, 1.0), (p, -1e-12)], 0.0)?;
    let mut field = space.interpolate(|_| (0.0, 1e9));
    constraints.impose(field.values_mut());
    assert_close(&[field.values()[u]], &[1e-3], 1e-15);

    let [left, right] = [mesh.facets_in("left")?, mesh.facets_in("right")?];
    constraints.sub(1).fix(&mesh.facets_in("bottom")?, |_| 1e9)?;
    constraints.sub(0).fix(&left, |_| 0.0)?;
    constraints.sub(0).fix(&right, |_| 1e-3)?;
    assert_fails(constraints.sub(0).periodic(&Periodicity::shifted(&left, &right)?), "contradicts");
    Ok(())
}

#[test]
fn a_crack_stays_open_on_the_copy() -> Result<()> {
    for kind in [Triangle, Tetrahedron] {
        let mesh = &Mesh::unit_box(kind, 2)?;
        let crack = mesh.facets_where(|facet| (mesh.facet_centroid(facet)[1] - 0.5).abs() < 1e-9);
        let space = &Space::<(CG<2>, N1curl<1>)>::new(mesh)?.cut_along(&crack)?;
        let mut constraints = Constraints::new(space);
        constraints.periodic(&Periodicity::shifted(&side(mesh, 0, 0.0), &side(mesh, 0, 1.0))?)?;
        let layer = |cell| if mesh.centroid(cell)[1] < 0.5 { 1.0 } else { 3.0 };
        let layers = space.per_cell(|cell| (layer(cell), [layer(cell); 3]));
        let mut imposed = layers.clone();
        constraints.impose(imposed.values_mut());
        assert_close(imposed.values(), layers.values(), 1e-12);
    }
    Ok(())
}

#[test]
fn mistakes_are_refused_and_change_nothing() -> Result<()> {
    let mesh = &irregular(Triangle, 3)?;
    let space = &linear(mesh)?;
    let [left, right, top] = [side(mesh, 0, 0.0), side(mesh, 0, 1.0), side(mesh, 1, 1.0)];
    let mut constraints = Constraints::new(space);
    constraints.periodic(&Periodicity::shifted(&left, &right)?)?;
    assert_fails(constraints.fix(&top, |x| x[0]), "contradicts the other conditions near [1.0, 1.0]");
    constraints.fix(&top, |x| (TAU * x[0]).sin())?;
    assert_fails(constraints.relate(&[(16, 1.0)], 0.0), "there is no unknown 16");
    assert_fails(constraints.relate(&[(0, f64::NAN)], 0.0), "must be finite");
    assert_fails(space.unknowns_near(1, [0.0; 3]), "no part 1");
    assert_fails(constraints.periodic(&Periodicity::shifted(&left, &top)?), "which is not on the original");
    let broken = Space::<DG<1>>::new(mesh)?;
    assert_fails(
        Constraints::new(&broken).periodic(&Periodicity::shifted(&left, &right)?),
        "cannot be periodic",
    );
    assert_fails(Periodicity::shifted(&left, &mesh.boundary()), "they must be alike");
    assert_fails(Periodicity::shifted(&left, &left.interior()), "neither may be empty");
    assert_fails(Periodicity::rotated(&left, &right, [[2.0; 3]; 3]), "is no rotation");

    let space = &linear(&Mesh::unit_box(Triangle, 101)?)?;
    let mut mean = Constraints::new(space);
    mean.relate(&Vec::from_iter((0..space.unknown_count()).map(|unknown| (unknown, 1.0))), 0.0)?;
    let outcome = solve(&stiffness_and_mass(space)?[0], &mut space.zero(), space.zero().values(), &mean);
    assert_fails(outcome, "hold it with a `Real` multiplier");
    Ok(())
}
