poroform::forms! {
    mod names for Triangle {
        coefficient kappa: CG<1>;
        let a = kapa + gard(kappa) + g;
        let b = FacetNormal(mesh);
        let c = dot(n, position);
        let d = kappa(2);
        let e = kappa.sqrt();
        let f = sqrt(x = 2);
        let h = dot(kappa);
    }

    mod shapes for Triangle {
        coefficient p: CG<1>;
        coefficient u: Vector<CG<1>>;
        coefficient w: (CG<1>, DG<0>);
        let a = p + u;
        let a = u * u;
        let a = p / u;
        let a = dot(p, u);
        let a = inner(grad(u), u);
        let a = cross(u, u);
        let a = u.T;
        let a = tr(u);
        let a = det(Identity(5));
        let a = div(p);
        let a = nabla_div(p);
        let a = curl(grad(u));
        let a = jump(u, [1, 2, 3]);
        let a = sqrt(u);
        let a = [p, u];
        let a = [];
        let a = ();
        let a = as_vector((p, p));
        let a = ((p, p), (p, p));
        let a = u[2];
        let a = u[];
        let a = u[0, 0];
        let a = p.dx(2);
        let a = Identity(0);
        let a = outer(Identity(9), Identity(9));
        let a = split(p);
        let a = u > 0;
        let a = 2 * (p > 0);
        let a = conditional(p, 1, 0);
        let a = conditional(p > 0, u, 0);
        let a = ln(0);
        let a = p / 0;
        let a = inv([[p, 0], [p, 0]]);
    }

    mod derivatives for Cell in [Triangle, Quadrilateral] {
        coefficient p: CG<1>;
        function f;
        let a = grad(f);
        let a = circumradius();
        let strain = grad(p);
        let energy = dot(strain, strain);
        let a = diff(energy, strain);
        let late = variable(strain);
        let a = diff(energy, late);
        fn forever(g) { g(g) }
        let a = forever(forever);
    }
}

fn main() {}
