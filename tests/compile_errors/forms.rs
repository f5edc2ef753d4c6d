poroform::forms! {
    mod arity for Triangle {
        trial u: CG<1>;
        test v, q: CG<1>;
        function f;
        form a = u * u * v * dx;
        form b = sin(v) * dx;
        form c = u * v * dx - f * v * dx;
        form d = (u - f) * v * dx;
        form e = u * dx;
        form g = u * v * dx + u * q * dx;
        form h = u * v * dx == f * v * dx;
    }

    mod varying for Cell in [Interval, Triangle] {
        test v: CG<1>;
        form a = (dim() - 1) * v * dx + (dim() - 2) * dx;
    }

    mod sides for Triangle {
        test v: CG<1>;
        coefficient k: DG<0>;
        let n = facet_normal();
        form a = k * avg(v) * dS;
        form b = dot(grad(v), n('+')) * dS;
        form c = jump(v) * dx;
        form d = dot(grad(v), n) * dx;
        form e = avg(k('+') * v) * dS;
        form f = cell_avg(facet_area()) * ds;
    }

    mod measures for Triangle {
        test v: CG<1>;
        coefficient p: CG<3>;
        region left, right;
        form a = p * v;
        form b = p * v * dx + v;
        form c = dx;
        form d = left;
        form e = dx * v;
        form f = grad(v) * dx;
        form g = inner(p, v * dx);
        form h = v * ds(1);
        form i = v * ds(left, right);
        form j = v * dx(left);
        form k = v * dx(order = 2);
        form l = v * dx(degree = 31);
        form m = pow(p, 12) * v * dx;
        form o = cell_avg(pow(p, 12)) * v * dx;
    }

    mod transforms for Triangle {
        trial u: CG<1>;
        test v: CG<1>;
        coefficient w: CG<1>;
        coefficient k: DG<0>;
        form a = derivative(w * u * v * dx, w);
        form c = derivative(w * v * dx, 2 * w);
        form d = action(u * v * dx, k);
        form e = action(w * dx, w);
        form f = adjoint(w * v * dx);
        operator n = w * v * dx;
        expression i: EG<1> = w;
        expression j: DG<0> = v;
        expression l: DG<0> = grad(w);
        expression m: DG<0> = facet_area();
    }
}

fn main() {}
