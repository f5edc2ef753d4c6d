use poroform::{CG, DG, Field, Space};

poroform::forms! {
    mod source for Triangle, Q in [CG<1>, DG<1>] {
        test q: Q;
        coefficient k: DG<0>;
        form l = k * q * dx;
    }
}

fn forgotten(test: &Space<CG<1>>) {
    let _ = source::l { test }.assemble();
}

fn wrong_space(test: &Space<CG<1>>, k: &Field<DG<1>>) {
    let _ = source::l { test, k }.assemble();
}

fn unlisted_space(test: &Space<CG<2>>, k: &Field<DG<0>>) {
    let _ = source::l { test, k }.assemble();
}

fn no_jacobian(form: &source::l<CG<1>>, constraints: &poroform::Constraints) {
    let _ = poroform::Newton::new().solve_form(form, constraints);
}

fn too_long(mesh: &poroform::Mesh) {
    fn make<E: poroform::Element>(_: &poroform::Mesh) {}
    make::<poroform::Vector<CG<1>, 25>>(mesh);
}

fn main() {}
