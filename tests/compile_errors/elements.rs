poroform::forms! {
    mod spaces for Triangle {
        coefficient a: RT<3>;
        coefficient b: CR<2>;
        coefficient c: RT;
        coefficient d: Bubble<3>;
        coefficient e: N2curl<1>;
        coefficient f: Vector<BDM<1>>;
        coefficient g: Vector<CG<1>, 0>;
        coefficient h: Tensor<CG<1>, many>;
        coefficient i: CG<3> + Bubble;
        coefficient j: RT<1> + Bubble;
        coefficient k: CG<2> + Bubble + DG<0>;
        expression l: Real = 1;
    }

    mod cells for Quadrilateral {
        coefficient a: N1curl<1>;
    }

    mod rules for Triangle {
        coefficient s: Quadrature<2>;
        coefficient t: Quadrature<4>;
        let a = s * dx(degree = 3);
        let a = s * dx(scheme = "vertex");
        let a = s * ds;
        let a = s * t * dx;
        let a = t * (s * dx);
        let a = grad(s);
        expression b: DG<1> = s;
        let a = 1 * dx(scheme = "canonical");
        coefficient w: CG<2>;
        let a = (1 - s) * w * w * dx;
        let a = 1 * dx(scheme = "vertex", degree = 2);
    }

    mod members for Triangle, W in [(CG<1>, DG<0>)] {
        coefficient w: W;
        coefficient z: (CG<1>, DG<0>, DG<0>);
        test v: CG<1>;
        let a = inner(w, z);
        let a = derivative(w[0] * dx, w[0]);
        let a = derivative(w[1] * dx, w[1], v);
        let a = action(v * dx, z[0]);
        let a = perp([1, 2, 3]);
        let a = elem_mult([1, 2], [1, 2, 3]);
        let a = elem_div([1, 2], [1, 0]);
        let a = bessel_J(0, w[0]);
        let a = MinCellEdgeLength(mesh);
        let a = w[0] * dP;
        let a = cross([1, 2, 3], [1, 2]);
    }

    mod on_facets for Triangle {
        coefficient p: FacetCG<1>;
        coefficient slip: FacetQuadrature<2>;
        coefficient kept: Quadrature<2>;
        coefficient w: DG<1>;
        region crack;
        form a = p * dx;
        form b = grad(p * w)[0] * ds;
        form c = facet_grad(w)[0] * dS;
        form d = facet_grad(w)[0] * dx;
        form e = facet_grad(slip)[0] * dS;
        form f = slip * dS(degree = 4);
        form g = slip * kept('+') * dS;
        expression h: FacetDG<0> = p;
        expression i: FacetDG<0> = p on dx;
        expression j: FacetDG<0> = slip on dS(crack);
        expression k: FacetDG<0> = w on dS(crack);
        expression l: DG<0> = w on dS(crack);
    }

    mod lengths for Triangle {
        constant k: Vector<4>;
    }
}

fn main() {}
