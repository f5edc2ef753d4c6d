// Only the two mistakes are reported, however the module is used.

use poroform::{CG, CellKind, Element, Matrix, Mesh, Result, Space};

poroform::forms! {
    mod diffusion for Triangle, Q in [CG<1>, DG<1>] {
        trial p: Q;
        test q: Q;
        coefficient k: DG<0>;
        let flux = k * gradd(p);
        form a = dot(flux, grad(q)) * dx;
        form twice = 2 * a;
        form l = k ** 2 * q * dx;
        form volume = k * dx;
    }
}

use diffusion::{l, *};

struct Problem<'a, Q: Element> {
    form: diffusion::a<'a, Q>,
}

fn matrix<Q: diffusion::Q>(mesh: &Mesh) -> Result<Matrix> {
    let space = Space::<Q>::new(mesh)?;
    let one = space.interpolate(|_| 1.0);
    let k = Space::new(mesh)?.per_cell(|_| 1.0);
    let form = diffusion::a { test: &space, trial: &space, k: &k };
    let matrix = Problem { form }.form.assemble()?;
    let load = l { test: &space, k: &k }.assemble()?;
    println!("{} {:?}", load[0], matrix.product(one.values()));
    Ok(matrix)
}

fn main() -> Result<()> {
    let mesh = Mesh::unit_box(CellKind::Triangle, 2)?;
    matrix::<CG<1>>(&mesh)?;
    println!("{}", diffusion::twice::<CG<1>>::inspect(CellKind::Triangle)?);
    println!("{}", volume { mesh: &mesh, k: &Space::new(&mesh)?.zero() }.assemble()?);
    Ok(())
}
