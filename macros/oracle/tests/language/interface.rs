//! Odd but valid blocks become Rust that compiles without a warning, and has the expected types.

#![deny(warnings)]

use poroform::{CG, CellKind, DG, EG, Mesh, Result, Space, Vector, forms};

use crate::assert_close;

forms! {
    /// Names that generated code also uses.
    mod names for Interval, (A, BC) in [(CG<1>, DG<0>)], (AB, C) in [(DG<0>, DG<0>)], Result in [DG<0>] {
        /// Documented.
        test Self_: A;
        coefficient x: BC;
        coefficient y: AB;
        coefficient s: C;
        coefficient bind: Result;
        constant matrix, λ;
        function std;
        form f64 = x * y * s * bind * matrix * λ * std * Self_ * dx;
        form usize = 1 * dx;
        form Some = 2 * dx;
        form Kernel = 3 * dx;
        form ABC = 4 * dx;
    }

    mod empty for Triangle {}

    mod zeros for Cell in [Interval, Triangle] {
        trial u: Vector<CG<1>>;
        test v: Vector<CG<1>>;
        coefficient w: CG<1>;
        region wall;
        form matrix = 0 * dot(u, v) * dx;
        form vector = dot(0 * position(), v) * dx;
        form scaled = 0 * derivative(w * w * dx, w);
        form only_in_2d = derivative(w * dx + (dim() - 1) * w * ds(wall), w);
        expression nothing: DG<0> = 0;
    }

    pub(crate) mod subsets for Triangle, (V, Q, R) in [
        (Vector<CG<1>>, CG<1> + DG<0>, DG<0>),
        (Vector<CG<1>>, EG<1>, DG<1>),
        (Vector<DG<1>>, CG<1>, DG<0>),
    ], S in [CG<1>] {
        trial u: V;
        test q: Q;
        coefficient r: Vector<R>;
        coefficient e: S + DG<0>;
        form coupling = div(u) * q * dx;
        form load = e * q * dx;
        expression copy: Vector<R> = r;
    }
}

macro_rules! from_a_macro {
    ($visibility:vis $name:ident, $cell:ident, $degree:literal, $space:ty, $value:expr) => {
        forms! {
            $visibility mod $name for $cell {
                test v: CG<$degree>;
                coefficient k: $space;
                form l = 2 * $value * k * v * dx;
            }
        }
    };
}

from_a_macro!(pub(crate) nested, Interval, 2, DG<0>, 1 + 2);

#[test]
fn names_do_not_clash_with_generated_ones() -> Result<()> {
    let mesh = &Mesh::unit_box(CellKind::Interval, 1)?;
    let test = &Space::<CG<1>>::new(mesh)?;
    let two = &Space::<DG<0>>::new(mesh)?.per_cell(|_| 2.0);
    let form = names::f64 { test, x: two, y: two, s: two, bind: two, matrix: 3.0, λ: 5.0, std: &|_| 1.0 };
    assert_close(form.assemble()?[0], 120.0);
    assert_close(names::ABC { mesh }.assemble()?, 4.0);
    assert_close(nested::l { test: &Space::new(mesh)?, k: two }.assemble()?.iter().sum(), 12.0);
    Ok(())
}

#[test]
fn a_form_that_is_zero_keeps_its_arity() -> Result<()> {
    for (kind, total) in [(CellKind::Interval, 1.0), (CellKind::Triangle, 5.0)] {
        let mesh = &Mesh::unit_box(kind, 1)?;
        let test = &Space::<Vector<CG<1>>>::new(mesh)?;
        let scalars = &Space::<CG<1>>::new(mesh)?;
        let matrix = zeros::matrix { test, trial: test }.assemble()?;
        assert_eq!((matrix.shape(), matrix.entry_count()), ([test.unknown_count(); 2], 0));
        assert_eq!(zeros::vector { test }.assemble()?, vec![0.0; test.unknown_count()]);
        assert_eq!(zeros::scaled { test: scalars }.assemble()?, vec![0.0; scalars.unknown_count()]);
        assert!(zeros::nothing { space: &Space::new(mesh)? }.evaluate()?.values().iter().all(|&x| x == 0.0));
        let form = zeros::only_in_2d { test: scalars, w: &scalars.zero(), wall: &mesh.boundary() };
        assert_close(form.assemble()?.iter().sum(), total);
    }
    Ok(())
}

#[test]
fn a_form_is_generic_over_just_the_spaces_that_it_uses() -> Result<()> {
    fn volume<Q: subsets::Q>(mesh: &Mesh) -> Result<f64> {
        let test = &Space::<Q>::new(mesh)?;
        let e = &Space::<EG<1>>::new(mesh)?.per_cell(|_| 1.0);
        let one = test.interpolate(|_| 1.0);
        let vector = subsets::load { test, e }.assemble()?;
        Ok(vector.iter().zip(one.values()).map(|(a, b)| a * b).sum())
    }
    let mesh = &Mesh::unit_box(CellKind::Triangle, 2)?;
    assert_close(volume::<EG<1>>(mesh)? + volume::<CG<1>>(mesh)?, 2.0);
    let test = &Space::<CG<1>>::new(mesh)?;
    let trial = &Space::<Vector<DG<1>>>::new(mesh)?;
    let position = trial.interpolate(|x| x);
    assert_close(subsets::coupling { test, trial }.assemble()?.product(position.values()).iter().sum(), 2.0);
    assert_eq!(subsets::copy { space: trial, r: &position }.evaluate()?.values(), position.values());
    Ok(())
}
