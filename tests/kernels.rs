//! What generated kernels look like, and how much arithmetic they do.

use poroform::CellKind::{Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
use poroform::{CG, DG, EG, Result, forms};

forms! {
    mod diffusion for Cell in [Triangle, Tetrahedron], Q in [CG<1>, EG<1>, DG<1>] {
        trial p: Q;
        test q: Q;
        coefficient k: DG<0>;
        constant penalty;
        function inflow;
        region inlet;
        let n = facet_normal();
        operator a = k * dot(grad(p), grad(q)) * dx
            + (penalty * avg(k) * dot(jump(p, n), jump(q, n))
                - dot(avg(k * grad(p)), jump(q, n))
                - dot(avg(k * grad(q)), jump(p, n))) * dS;
        form l = inflow * q * ds(inlet);
    }

    mod fracture for Tetrahedron {
        trial p: FacetCG<1>;
        test q: FacetCG<1>;
        coefficient aperture: FacetQuadrature<2>;
        region open;
        form flow = pow(aperture, 3) * dot(facet_grad(p), facet_grad(q)) * dS(open);
    }

    mod product for Cell in [Quadrilateral, Hexahedron] {
        trial p: CG<2>;
        test q: CG<2>;
        // The word is a keyword only where an item starts.
        let operator = dot(grad(p), grad(q));
        operator a = operator * dx(degree = 4);
    }

    mod local for Interval {
        test v: DG<0>;
        coefficient trial_stress: DG<0>;
        constant rate;
        law k: 1 -> 1;
        let stress = solve(|q| q + rate * pow(q, 5) - trial_stress, from = trial_stress);
        form creep = derivative(conditional(trial_stress > 1, stress, trial_stress) * v * dx, trial_stress);
        form closure = derivative(k(trial_stress) * v * dx, trial_stress);
    }

    mod axes for Triangle {
        constant e: Tensor;
        pointwise positive_part = diff(spectral(e, |l| max(l, 0))[0, 1], e)[0, 1];
    }

    mod solid for Tetrahedron {
        trial du: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        coefficient u: Vector<CG<2>>;
        constant mu, lambda;
        operator linear = (2 * mu * inner(sym(grad(du)), sym(grad(v))) + lambda * div(du) * div(v)) * dx;

        let f = identity() + grad(u);
        let energy = mu / 2 * (tr(f.T * f) - 3) - mu * ln(det(f)) + lambda / 2 * pow(ln(det(f)), 2);
        form neo_hookean = derivative(derivative(energy * dx(degree = 2), u), u);
    }
}

#[test]
fn kernels_are_readable() -> Result<()> {
    insta::assert_snapshot!("cell", diffusion::a::<CG<1>>::inspect(Triangle)?);
    insta::assert_snapshot!("interior_facet", diffusion::a::<EG<1>>::inspect(Triangle)?.kernel("dS")?);
    insta::assert_snapshot!("boundary", diffusion::l::<CG<1>>::inspect(Triangle)?);
    insta::assert_snapshot!("matrix_free", diffusion::a::<CG<1>>::inspect_matrix_free(Triangle)?);
    insta::assert_snapshot!("sum_factorised", product::a::inspect_matrix_free(Quadrilateral)?);
    insta::assert_snapshot!("local_solve", local::creep::inspect(Interval)?);
    insta::assert_snapshot!("closure", local::closure::inspect(Interval)?);
    insta::assert_snapshot!("on_facets", fracture::flow::inspect(Tetrahedron)?);
    insta::assert_snapshot!("spectral", axes::positive_part.source());
    Ok(())
}

#[test]
fn operation_counts_stay_low() -> Result<()> {
    for (name, kernel, degree, most) in [
        ("P1 Poisson", diffusion::a::<CG<1>>::inspect(Tetrahedron)?.kernel("dx")?, 0, 120),
        ("DG1 penalty", diffusion::a::<DG<1>>::inspect(Tetrahedron)?.kernel("dS")?, 2, 240),
        ("EG1 penalty", diffusion::a::<EG<1>>::inspect(Tetrahedron)?.kernel("dS")?, 2, 190),
        ("P2 elasticity", solid::linear::inspect(Tetrahedron)?.kernel("dx")?, 2, 7500),
        ("P2 neo-Hookean", solid::neo_hookean::inspect(Tetrahedron)?.kernel("dx")?, 2, 23_000),
        (
            "P2 elasticity, matrix-free",
            solid::linear::inspect_matrix_free(Tetrahedron)?.kernel("dx")?,
            2,
            1000,
        ),
        ("Q2 Poisson, matrix-free", product::a::inspect_matrix_free(Hexahedron)?.kernel("dx")?, 4, 2100),
    ] {
        assert_eq!(kernel.quadrature_degree(), degree, "{name}");

        assert!(kernel.operation_count() <= most, "{name} takes {} operations", kernel.operation_count());
    }
    Ok(())
}
