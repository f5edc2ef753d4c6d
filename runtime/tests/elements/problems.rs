//! Forms and solves that several tests share.

use std::path::Path;

use poroform::{
    CG, Constraints, DG, Element, FacetSet, Field, Matrix, Mesh, Periodicity, Point, Result, Space, forms,
    solve,
};

forms! {
    pub mod mixed for Cell in [Triangle, Tetrahedron], (V, Q) in [(RT<1>, DG<0>), (RT<2>, DG<1>), (BDM<1>, DG<0>)] {
        trial (w, p): (V, Q);
        test (v, q): (V, Q);
        function source, given;
        form a = (dot(w, v) - p * div(v) - q * div(w)) * dx;
        form l = -source * q * dx(degree = 4) - given * dot(v, facet_normal()) * ds(degree = 4);
    }

    pub mod maxwell for Cell in [Triangle, Tetrahedron], V in [N1curl<1>, N1curl<2>] {
        trial e: V;
        test v: V;
        coefficient field: V;
        function current: Vector;
        form a = (inner(curl(e), curl(v)) + dot(e, v)) * dx;
        form l = dot(current, v) * dx(degree = 5);
        form squared_curl = inner(curl(field), curl(field)) * dx;
    }

    pub mod scalar for Cell in [Triangle, Tetrahedron], Q in [CG<1>, CG<2>, CR<1>] {
        trial u: Q;
        test v: Q;
        function f;
        form stiffness = dot(grad(u), grad(v)) * dx;
        form mass = u * v * dx;
        form l = f * v * dx;
    }
}

pub type Scalar<'a> = &'a (dyn Fn(Point) -> f64 + Sync);
pub type Vectorial<'a> = &'a (dyn Fn(Point) -> Point + Sync);

pub fn sample(name: &str) -> Result<Mesh> {
    Mesh::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/meshes").join(name))
}

/// The exterior facets on which a coordinate has some value.
pub fn side(mesh: &Mesh, axis: usize, at: f64) -> FacetSet {
    mesh.boundary().filter(|facet| {
        mesh.facet_vertices(facet).all(|vertex| (mesh.vertices()[vertex][axis] - at).abs() < 1e-9)
    })
}

/// Of a unit box, along every axis.
pub fn periodic_box(constraints: &mut Constraints) -> Result<()> {
    let mesh = &constraints.space().mesh().clone();
    (0..mesh.dim()).try_for_each(|axis| {
        constraints.periodic(&Periodicity::shifted(&side(mesh, axis, 0.0), &side(mesh, axis, 1.0))?)
    })
}

/// With the flux given where x is zero, and the pressure elsewhere.
pub fn mixed_poisson<V, Q>(
    mesh: &Mesh,
    source: Scalar,
    given: Scalar,
    flux: Vectorial,
) -> Result<(Field<V>, Field<Q>)>
where
    V: mixed::V,
    Q: mixed::Q,
    (V, Q): mixed::VQ,
{
    let space = &Space::<(V, Q)>::new(mesh)?;
    let mut wall = Constraints::new(space);
    wall.sub(0).fix(&side(mesh, 0, 0.0), flux)?;
    let mut solution = space.zero();
    let matrix = mixed::a { test: space, trial: space }.assemble()?;
    solve(&matrix, &mut solution, &mixed::l { test: space, source, given }.assemble()?, &wall)?;
    Ok(solution.split())
}

pub fn curl_curl<V: maxwell::V>(walls: &FacetSet, current: Vectorial, given: Vectorial) -> Result<Field<V>> {
    let space = &Space::<V>::new(walls.mesh())?;
    let mut constraints = Constraints::new(space);
    constraints.fix(walls, given)?;
    let mut field = space.zero();
    let matrix = maxwell::a { test: space, trial: space }.assemble()?;
    solve(&matrix, &mut field, &maxwell::l { test: space, current }.assemble()?, &constraints)?;
    Ok(field)
}

pub fn stiffness_and_mass<Q: scalar::Q>(space: &Space<Q>) -> Result<[Matrix; 2]> {
    Ok([
        scalar::stiffness { test: space, trial: space }.assemble()?,
        scalar::mass { test: space, trial: space }.assemble()?,
    ])
}

/// In L², by way of cubic functions.
pub fn scalar_error<E: Element<Value = f64>>(field: &Field<E>, exact: Scalar) -> Result<f64> {
    distance::<E, DG<3>>(field, exact)
}

pub fn vector_error<E: Element<Value = Point>>(field: &Field<E>, exact: Vectorial) -> Result<f64> {
    distance::<E, poroform::Vector<DG<3>>>(field, exact)
}

fn distance<E: Element, Fine: Element<Value = E::Value>>(
    field: &Field<E>,
    exact: impl FnMut(Point) -> E::Value,
) -> Result<f64> {
    let fine = Space::<Fine>::new(field.space().mesh())?;
    let mut error = fine.transfer(field)?;
    error.add_scaled(-1.0, &fine.interpolate(exact))?;
    Ok(error.l2_norm())
}

pub fn linear(mesh: &Mesh) -> Result<Space<CG<1>>> {
    Space::new(mesh)
}
