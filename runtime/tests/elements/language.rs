//! Forms that are zero, lumped, or of whole mixed functions and their members.

use poroform::CellKind::Triangle;
use poroform::{Result, Space, forms};

use crate::samples::{assert_close, irregular};

forms! {
    mod zeros for Triangle {
        trial u: CG<1>;
        test v: CG<1>;
        coefficient k: DG<0>;
        form no_load = rhs(u * v * dx);
        form no_matrix = lhs(k * v * dx);
        form no_slope = derivative(v * dx, k);
        form lumped = u * v * dx(scheme = "vertex", degree = 1);
        form volumes = v * dx;
    }

    mod members for Triangle {
        coefficient w: (CG<1>, Vector<DG<0>>);
        test z: (CG<1>, Vector<DG<0>>);
        let (p, flux) = split(w);
        form energy = (inner(w, w) / 2 + p * flux[1]) * dx;
        form by_all = derivative(energy, w);
        form by_flux = derivative(energy, flux);
        form by_pressure = derivative(energy, p, z[0]);
    }

    /// A variable may have the name of a family.
    mod shadowed for Triangle, Real in [CG<1>] {
        coefficient r: Real;
        form total = r * dx;
    }
}

#[test]
fn a_form_that_turns_out_zero_keeps_its_shape() -> Result<()> {
    let mesh = &irregular(Triangle, 2)?;
    let space = &Space::new(mesh)?;
    assert_eq!(zeros::no_load { test: space }.assemble()?, [0.0; 9]);
    assert_eq!(zeros::no_matrix { test: space, trial: space }.assemble()?.product(&[1.0; 9]), [0.0; 9]);
    assert_eq!(zeros::no_slope { test: space, trial: &Space::new(mesh)? }.assemble()?.shape(), [9, 8]);
    assert_close(&[shadowed::total { mesh, r: &space.interpolate(|x| x[0]) }.assemble()?], &[0.5], 1e-14);
    Ok(())
}

#[test]
fn the_vertex_rule_lumps_the_mass() -> Result<()> {
    let space = &Space::new(&irregular(Triangle, 3)?)?;
    let volumes = zeros::volumes { test: space }.assemble()?;
    for (&entry, (row, column)) in (zeros::lumped { test: space, trial: space }).assemble()?.to_sprs().iter()
    {
        assert_close(&[entry], &[if row == column { volumes[row] } else { 0.0 }], 1e-15);
    }
    Ok(())
}

#[test]
fn a_derivative_by_a_member_is_a_part_of_the_whole() -> Result<()> {
    let mesh = &irregular(Triangle, 2)?;
    let space = &Space::new(mesh)?;
    let w = &space.interpolate(|[x, _, _]| (x, [2.0, 3.0, 0.0]));
    assert_close(&[members::energy { mesh, w }.assemble()?], &[1.0 / 6.0 + 6.5 + 1.5], 1e-13);
    let mut whole = members::by_all { test: space, w }.assemble()?;
    assert_close(&members::by_flux { test: &Space::new(mesh)?, w }.assemble()?, &whole[9..], 1e-14);
    whole[9..].fill(0.0);
    assert_close(&members::by_pressure { test: space, w }.assemble()?, &whole, 1e-14);
    Ok(())
}
