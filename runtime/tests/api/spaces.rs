//! Properties of interpolation, projection and point evaluation, for every element on every cell.

use poroform::CellKind::{Hexahedron, Interval, Triangle};
use poroform::{CG, DG, EG, Element, Enriched, Mesh, Point, Result, Space, Tensor, Vector};
use rand::RngExt;

use crate::samples::{KINDS, assert_close, assert_fails, irregular, points, random};

fn polynomial(degree: i32, [x, y, z]: Point) -> f64 {
    (0.3 + x - 0.7 * y + 0.4 * z).powi(degree) + (0.2 * x + y - z).powi(degree)
}

fn properties<E: Element<Value = f64>>(degree: i32, is_continuous: bool) -> Result<()> {
    for kind in KINDS.into_iter().filter(|kind| kind.is_simplex() || degree < 3) {
        let mesh = irregular(kind, 2)?;
        let points = points(kind.dim());
        let space = Space::<E>::new(&mesh)?;
        let mut random = random();
        let sample =
            |field: &poroform::Field<E>| points.iter().map(|&x| field.at(x)).collect::<Result<Vec<_>>>();

        // The space holds the polynomials of its degree, also on distorted cells.
        let exact: Vec<_> = points.iter().map(|&x| polynomial(degree, x)).collect();
        assert_close(&sample(&space.interpolate(|x| polynomial(degree, x)))?, &exact, 1e-12);
        assert_close(&sample(&space.project(|x| polynomial(degree, x))?)?, &exact, 1e-10);

        // Projection leaves any function of the space as it is.
        let any = space.field((0..space.unknown_count()).map(|_| random.random()).collect())?;
        assert_close(&sample(&space.project(|x| any.at(x).unwrap())?)?, &sample(&any)?, 1e-10);

        for &facet in mesh.facets_where(|_| true).interior().indices() {
            // Off the middle, where the order of an edge's nodes shows.
            let corners: Vec<_> = mesh.facet_vertices(facet).map(|v| mesh.vertices()[v]).collect();
            let x = [0, 1, 2].map(|i| 0.3 * corners[0][i] + 0.7 * corners[1 % corners.len()][i]);
            let (first, second) = mesh.facet_cells(facet);
            for x in [x, mesh.facet_centroid(facet)] {
                let jump = any.in_cell(first, x) - any.in_cell(second.unwrap(), x);
                assert_eq!(jump.abs() < 1e-11, is_continuous, "jump {jump} on {kind} cells");
            }
        }
        if !is_continuous {
            let numbers = space.per_cell(|cell| cell as f64);
            let cells: Vec<_> = points.iter().map(|&x| mesh.locate(x).unwrap() as f64).collect();
            assert_close(&sample(&numbers)?, &cells, 1e-11);
        }
    }
    Ok(())
}

macro_rules! suite {
    ($($name:ident: $element:ty, $degree:literal, $is_continuous:literal;)*) => {$(
        #[test]
        fn $name() -> Result<()> {
            properties::<$element>($degree, $is_continuous)
        }
    )*};
}

suite! {
    cg1: CG<1>, 1, true;
    cg2: CG<2>, 2, true;
    cg3: CG<3>, 3, true;
    dg0: DG<0>, 0, false;
    dg1: DG<1>, 1, false;
    dg2: DG<2>, 2, false;
    dg3: DG<3>, 3, false;
    eg1: EG<1>, 1, false;
    eg2: EG<2>, 2, false;
    eg3: EG<3>, 3, false;
    cg2_dg1: Enriched<CG<2>, DG<1>>, 2, false;
    cg3_dg1: Enriched<CG<3>, DG<1>>, 3, false;
    cg3_dg2: Enriched<CG<3>, DG<2>>, 3, false;
}

#[test]
fn components_and_members_keep_their_places() -> Result<()> {
    for kind in KINDS {
        let mesh = irregular(kind, 2)?;
        let dim = kind.dim();
        let space = Space::<(Vector<EG<1>>, CG<2>, Tensor<DG<1>>)>::new(&mesh)?;
        let vector = |x: Point, row: usize| {
            [0, 1, 2]
                .map(|i| if i.max(row) < dim { x[i] * (row + 2) as f64 + (i + 3 * row) as f64 } else { 0.0 })
        };
        let exact = |x| (vector(x, 0), polynomial(2, x), [0, 1, 2].map(|row| vector(x, row)));
        let flat = |(a, b, c): (Point, f64, [Point; 3])| [&a[..], &[b], c.as_flattened()].concat();
        for field in [space.interpolate(exact), space.project(exact)?] {
            let (a, b, c) = field.split();
            for x in points(dim) {
                assert_close(&flat(field.at(x)?), &flat(exact(x)), 1e-10);
                assert_close(&flat((a.at(x)?, b.at(x)?, c.at(x)?)), &flat(exact(x)), 1e-10);
            }
        }
    }
    Ok(())
}

#[test]
fn projection_onto_constants_gives_cell_means() -> Result<()> {
    let means = Space::<DG<0>>::new(&Mesh::unit_box(Interval, 2)?)?.project(|[x, ..]| x.powi(3))?;
    assert_close(
        &[means.at([0.1, 0.0, 0.0])?, means.at([0.9, 0.0, 0.0])?],
        &[1.0 / 32.0, 15.0 / 32.0],
        1e-15,
    );
    Ok(())
}

#[test]
fn misuse_is_an_error() -> Result<()> {
    let triangles = Mesh::unit_box(Triangle, 1)?;
    let bricks = Mesh::unit_box(Hexahedron, 1)?;
    assert_fails(Space::<CG<3>>::new(&bricks), "degrees 1 to 2, not 3");
    assert_fails(Space::<CG<0>>::new(&triangles), "degrees 1 to 3, not 0");
    assert_fails(Space::<Enriched<CG<1>, DG<1>>>::new(&triangles), "with m below k");
    let space = Space::<CG<1>>::new(&triangles)?;
    assert_fails(space.field(vec![0.0; 3]), "3 entries, but the space has 4");
    assert_fails(space.zero().at([2.0, 0.0, 0.0]), "[2.0, 0.0] is outside");
    assert_fails(space.project(|_| f64::NAN), "not finite");
    assert_fails(space.restricted(1, &triangles.cells_where(|_| true)), "no part 1");
    assert_fails(space.restricted(0, &bricks.cells_where(|_| true)), "another mesh");
    Ok(())
}
