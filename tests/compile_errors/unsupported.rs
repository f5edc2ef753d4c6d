poroform::forms! {
    mod from_ufl for Triangle {
        coefficient w: CG<1>;
        let a = indices(2);
        let a = conj(w);
        let a = diag(grad(w));
        let a = PermutationSymbol(2);
        let a = elem_op(sin, grad(w));
        let a = shape(w);
        let a = facet_avg(w);
        let a = Dn(w);
        let a = exterior_derivative(w);
        let a = replace(w * dx, w);
        let a = extract_blocks(w * dx);
        let a = energy_norm(w * dx, w);
        let a = sensitivity_rhs(w * dx, w);
        let a = JacobianInverse(mesh);
        let a = CellNormal(mesh);
        let a = Measure(1);
        let a = Dt(w);
    }
}

fn main() {}
