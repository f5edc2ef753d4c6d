//! Each element keeps its kind of continuity for every order of two neighbours' vertices, and holds its polynomials.

use poroform::CellKind::{self, Tetrahedron, Triangle};
use poroform::{
    BDM, Bubble, CG, CR, Element, Enriched, Field, Mesh, MeshBuilder, N1curl, Point, Quadrature, RT, Real,
    Result, Space, forms,
};
use poroform_elements::reference::permutations;
use rand::{RngExt, seq::SliceRandom};

use crate::problems::vector_error;
use crate::samples::{assert_close, irregular, random};

forms! {
    mod darcy for Triangle, V in [RT<1>, N1curl<2>] {
        coefficient p: CG<3>;
        expression flux: V = -grad(p);
    }
}

/// Separate pairs of neighbours, one for each order of the vertices in both. The vertices are numbered at random.
fn all_pairs(kind: CellKind) -> Result<Mesh> {
    let count = kind.vertex_count();
    let corners = match kind {
        Triangle => vec![[0.1, -0.7, 0.0], [0.0; 3], [1.1, 0.2, 0.0], [0.4, 0.9, 0.0]],
        _ => vec![[0.3, 0.1, -0.8], [0.0; 3], [1.1, 0.2, 0.1], [0.3, 0.9, -0.1], [0.2, 0.4, 1.2]],
    };
    let mut random = random();
    let mut vertices = Vec::new();
    let mut cells = Vec::new();
    for first in permutations(count) {
        for second in permutations(count) {
            let mut numbers = Vec::from_iter(vertices.len()..vertices.len() + corners.len());
            numbers.shuffle(&mut random);
            vertices.extend(&corners);
            numbers.iter().zip(&corners).for_each(|(&number, &corner)| vertices[number] = corner);
            cells.extend(first.iter().map(|&local| numbers[local]));
            cells.extend(second.iter().map(|&local| numbers[local + 1]));
        }
    }
    MeshBuilder::new(kind, vertices, cells).build()
}

/// Visits the two values of a random field on each interior facet, with the normal: at its middle, or anywhere.
fn each_pair<E: Element>(is_anywhere: bool, mut visit: impl FnMut(E::Value, E::Value, Point)) -> Result<()> {
    for kind in [Triangle, Tetrahedron] {
        let mesh = &all_pairs(kind)?;
        let mut random = random();
        let mut field: Field<E> = Space::new(mesh)?.zero();
        field.values_mut().fill_with(|| random.random_range(-1.0..1.0));
        for facet in 0..mesh.facet_count() {
            let (first, Some(second)) = mesh.facet_cells(facet) else { continue };
            let mut point = mesh.facet_centroid(facet);
            for vertex in mesh.facet_vertices(facet).filter(|_| is_anywhere) {
                let share = random.random_range(0.0..0.7);
                point = [0, 1, 2].map(|i| point[i] + share * (mesh.vertices()[vertex][i] - point[i]));
            }
            visit(field.in_cell(first, point), field.in_cell(second, point), mesh.facet_normal(facet));
        }
    }
    Ok(())
}

/// The largest jumps along the normal and across it.
fn jumps<E: Element<Value = Point>>() -> Result<[f64; 2]> {
    let mut largest = [0.0f64; 2];
    each_pair::<E>(true, |a, b, normal| {
        let along: f64 = (0..3).map(|i| (a[i] - b[i]) * normal[i]).sum();
        let across = (0..3).map(|i| (a[i] - b[i] - along * normal[i]).abs()).sum();
        largest = [largest[0].max(along.abs()), largest[1].max(across)];
    })?;
    Ok(largest)
}

fn scalar_jump<E: Element<Value = f64>>(is_anywhere: bool) -> Result<f64> {
    let mut largest = 0.0f64;
    each_pair::<E>(is_anywhere, |a, b, _| largest = largest.max((a - b).abs())).map(|()| largest)
}

#[test]
fn normal_or_tangential_parts_are_continuous_and_the_others_are_not() -> Result<()> {
    for [along, across] in [jumps::<RT<1>>()?, jumps::<RT<2>>()?, jumps::<BDM<1>>()?] {
        assert!(along < 1e-12 && across > 0.1, "{along}, {across}");
    }
    for [along, across] in [jumps::<N1curl<1>>()?, jumps::<N1curl<2>>()?] {
        assert!(across < 1e-12 && along > 0.1, "{along}, {across}");
    }
    Ok(())
}

#[test]
fn scalars_are_as_continuous_as_their_families() -> Result<()> {
    assert!(scalar_jump::<CR<1>>(false)? < 1e-13 && scalar_jump::<CR<1>>(true)? > 0.1);
    assert!(scalar_jump::<Enriched<CG<1>, Bubble>>(true)? < 1e-13);
    assert!(scalar_jump::<Real>(true)? == 0.0 && scalar_jump::<Quadrature<2>>(true)? > 0.1);
    Ok(())
}

fn holds<E: Element<Value = Point>>(function: fn(Point) -> Point) -> Result<()> {
    for kind in [Triangle, Tetrahedron] {
        let mesh = &irregular(kind, 2)?;
        let space = Space::<E>::new(mesh)?;
        let finer = Space::<E>::new(&mesh.refine(&mesh.cells_where(|cell| cell % 5 == 0))?)?;
        let interpolant = space.interpolate(function);
        for field in [&interpolant, &space.project(function)?, &finer.transfer(&interpolant)?] {
            assert!(vector_error(field, &function)? < 1e-12);
        }
    }
    Ok(())
}

#[test]
fn interpolation_projection_and_transfer_keep_the_polynomials_of_each_element() -> Result<()> {
    holds::<RT<1>>(|[x, y, z]| [1.0 + 2.0 * x, 2.0 * y - 3.0, 2.0 * z])?;
    holds::<RT<2>>(|[x, y, z]| [y + x * x, x * y - z, 1.0 + x * z])?;
    holds::<BDM<1>>(|[x, y, z]| [y + z, 1.0 - 2.0 * x, x + y])?;
    holds::<N1curl<1>>(|[x, y, _]| [1.0 - y, 2.0 + x, 3.0])?;
    holds::<N1curl<2>>(|[x, y, z]| [z - x * y, x * x + y, 3.0 - x])
}

#[test]
fn an_expression_is_interpolated_into_a_mapped_family() -> Result<()> {
    fn check<V: darcy::V>(mesh: &Mesh) -> Result<()> {
        let space = &Space::<V>::new(mesh)?;
        let p = &Space::new(mesh)?.interpolate(|[x, y, _]| x * x * y - y * y * y);
        let expected = space.interpolate(|[x, y, _]| [-2.0 * x * y, 3.0 * y * y - x * x, 0.0]);
        assert_close(darcy::flux { space, p }.evaluate()?.values(), expected.values(), 1e-13);
        Ok(())
    }
    check::<RT<1>>(&irregular(Triangle, 4)?)?;
    check::<N1curl<2>>(&irregular(Triangle, 4)?)
}

#[test]
fn fluxes_through_facets_make_a_field() -> Result<()> {
    for kind in [Triangle, Tetrahedron] {
        let mesh = &irregular(kind, 2)?;
        let field = Space::<RT<1>>::new(mesh)?.per_facet(|cell, facet| {
            let out_of_first =
                mesh.facet_area(facet) * (mesh.facet_normal(facet)[0] - 2.0 * mesh.facet_normal(facet)[1]);
            if mesh.facet_cells(facet).0 == cell { out_of_first } else { -out_of_first }
        });
        assert!(vector_error(&field, &|_| [1.0, -2.0, 0.0])? < 1e-13);
    }
    Ok(())
}
