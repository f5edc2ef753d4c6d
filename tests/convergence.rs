//! Poisson's equation converges at order k + 1 in L², for each family of elements on each kind of cell.

use poroform::CellKind::{self, Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{CG, Constraints, DG, EG, MeshBuilder, Point, Result, Space, forms, solve};

forms! {
    mod poisson for Cell in [Interval, Triangle, Tetrahedron, Quadrilateral, Hexahedron],
        Q in [CG<1>, EG<1>, DG<1>, CG<2>, EG<2>, DG<2>]
    {
        trial p: Q;
        test q: Q;
        coefficient solution: Q;
        function f, exact;
        constant beta;

        let n = facet_normal();
        let h = cell_volume() / facet_area();
        form a = dot(grad(p), grad(q)) * dx
            + (beta / avg(h) * dot(jump(p, n), jump(q, n))
                - dot(avg(grad(p)), jump(q, n))
                - dot(avg(grad(q)), jump(p, n))) * dS
            + (beta / h * p * q - dot(grad(p), n) * q - dot(grad(q), n) * p) * ds;
        form l = f * q * dx + exact * (beta / h * q - dot(grad(q), n)) * ds;
        form squared_error = pow(solution - exact, 2) * dx;
    }
}

const WAVE: Point = [1.3, 0.9, -1.1];

fn exact(point: Point) -> f64 {
    (0.4 + (0..3).map(|i| WAVE[i] * point[i]).sum::<f64>()).sin()
}

fn error<Q: poisson::Q>(kind: CellKind, divisions: usize, degree: usize) -> Result<f64> {
    let dim = kind.dim();
    // The map is not affine, so no quadrilateral or hexahedron has parallel sides.
    let distort = |[x, y, z]: Point| {
        let moved = [x + 0.2 * x * (x + y), y + 0.2 * y * (x + z), z + 0.2 * z * x * y];
        std::array::from_fn(|i| if i < dim { moved[i] } else { 0.0 })
    };
    let mesh =
        &MeshBuilder::grid(kind, &[1.0; 3][..dim], &[divisions; 3][..dim])?.map_vertices(distort).build()?;
    let space = &Space::<Q>::new(mesh)?;
    let beta = (2 * degree * (degree + 1)) as f64;
    let f = &|point| WAVE[..dim].iter().map(|k| k * k).sum::<f64>() * exact(point);
    let matrix = poisson::a { test: space, trial: space, beta }.assemble()?;
    let rhs = poisson::l { test: space, f, exact: &exact, beta }.assemble()?;
    let mut p = space.zero();
    solve(&matrix, &mut p, &rhs, &Constraints::new(space))?;
    Ok(poisson::squared_error { mesh, solution: &p, exact: &exact }.assemble()?.sqrt())
}

fn converges<Q: poisson::Q>(degree: usize) -> Result<()> {
    for kind in [Interval, Triangle, Quadrilateral, Tetrahedron, Hexahedron] {
        let divisions = if kind.dim() < 3 { [12, 24] } else { [6, 9] };
        let [coarse, fine] = divisions.map(|divisions| error::<Q>(kind, divisions, degree));
        let order = (coarse? / fine?).ln() / (divisions[1] as f64 / divisions[0] as f64).ln();
        println!("{kind}: order {order:.3}");
        assert!((order - (degree + 1) as f64).abs() < 0.15, "order {order} on {kind} cells");
    }
    Ok(())
}

macro_rules! cases {
    ($($name:ident: $family:ident<$degree:literal>),*) => {$(
        #[test]
        fn $name() -> Result<()> {
            converges::<$family<$degree>>($degree)
        }
    )*};
}

cases!(cg1: CG<1>, eg1: EG<1>, dg1: DG<1>, cg2: CG<2>, eg2: EG<2>, dg2: DG<2>);
