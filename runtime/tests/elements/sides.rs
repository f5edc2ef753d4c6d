//! An integral over `dS` is refused if it depends on a `'+'` that nothing has chosen, whatever its data.

use poroform::CellKind::{Hexahedron, Tetrahedron, Triangle};
use poroform::{Result, Space, forms};

use crate::samples::{assert_close, assert_fails, irregular};

forms! {
    mod arbitrary for Cell in [Triangle, Hexahedron] {
        trial u: DG<1>;
        test v: DG<1>;
        coefficient p: CG<1>;
        coefficient k: DG<0>;
        constant t;
        region face;
        let n = facet_normal();
        let x = position();

        form flux = n('+')[0] * dS(face);
        operator one_sided = k('+') * jump(u) * jump(v) * dS;
        form late = conditional(t > 1e9, n('+')[0], 0) * avg(v) * dS;
        form ramp = max(t - 1e9, 0) * n('+')[0] * dS;
        form window = conditional(x[0] > 0.4 && x[0] < 0.41 && k('+') == 7, 1, 0) * dS;
        form slight = (1 + 1e-30 * jump(k)) * dS;
        form normal_slope = dot(grad(p), n)('+') * dS;
    }

    mod symmetric for Cell in [Triangle, Tetrahedron] {
        coefficient p: CG<2>;
        coefficient a, b: DG<1>;
        coefficient w: RT<2>;
        coefficient e: N1curl<1>;
        let n = facet_normal();
        let wind = dot(w, n)('+');
        fn tangential(g) { g - dot(g, n) * n }
        fn bernoulli(z) { z / (exp(z) - 1) }

        form upwind = wind * conditional(wind > 0, a('+'), a('-')) * jump(b) * dS;
        form mixed_upwind = ((wind + abs(wind)) / 2 * a('+') + min(wind, 0) * a('-')) * jump(b) * dS;
        form along = dot(tangential(grad(p)), tangential(e))('+') * dS;
        form fastest = max(max(max(a('+'), b('+')), a('-')), b('-')) * dS;
        form fitted = (bernoulli(-wind) * a('+') - bernoulli(wind) * a('-')) * jump(b) * dS(degree = 2);
        form logarithmic = jump(a) / ln(a('+') / a('-')) * tanh(wind) * sin(jump(b)) * dS(degree = 2);
        let slow = min(wind - abs(a('+')), wind - abs(a('-')));
        let fast = max(wind + abs(a('+')), wind + abs(a('-')));
        let between = (fast * b('+') - slow * b('-')) / (fast - slow) * wind;
        form waves = conditional(slow >= 0, wind * b('+'), conditional(fast <= 0, wind * b('-'), between)) * jump(b)
            * dS(degree = 2);
        form dead_band = conditional(wind > 1e-12, a('+'), conditional(wind < -1e-12, a('-'), avg(a))) * dS;
        form sizes = facet_area() / avg(cell_diameter()) * abs(jump(cell_avg(a))) * dS;
    }

    mod warped for Hexahedron {
        coefficient p: CG<1>;
        let n = facet_normal();
        let along = grad(p) - dot(grad(p), n) * n;
        form energy = dot(along, along)('+') * dS(degree = 2);
    }
}

const REFUSAL: &str = "depends on which cell is '+'";

#[test]
fn a_flux_needs_a_chosen_side() -> Result<()> {
    for kind in [Triangle, Hexahedron] {
        let mesh = &irregular(kind, 4)?;
        let left = mesh.cells_where(|cell| mesh.centroid(cell)[0] < 0.5);
        let chosen = &left.boundary().interior();
        let face = &mesh.facets_where(|facet| chosen.contains(facet));
        assert_close(&[arbitrary::flux { mesh, face: chosen }.assemble()?], &[1.0], 1e-12);
        assert_fails(arbitrary::flux { mesh, face }.assemble(), "`arbitrary::flux` over `dS(face)` depends");

        let partly_chosen = &chosen.union(&mesh.facets_where(|_| true).interior())?;
        assert_fails(arbitrary::flux { mesh, face: partly_chosen }.assemble(), REFUSAL);

        // Each share names its '+' cell, so it is well defined.
        let shares = arbitrary::flux { mesh, face }.contributions()?;
        let outward =
            shares.iter().map(|share| if left.contains(share.cell) { share.value } else { -share.value });
        assert_close(&[outward.sum()], &[1.0], 1e-12);
        let as_numbered = arbitrary::flux { mesh, face: &face.with_any_plus_side() }.assemble()?;
        assert_close(&[as_numbered], &[shares.iter().map(|share| share.value).sum()], 1e-12);
    }
    Ok(())
}

#[test]
fn data_that_hide_the_dependence_do_not_excuse_it() -> Result<()> {
    for kind in [Triangle, Hexahedron] {
        let mesh = &irregular(kind, 2)?;
        let test = &Space::new(mesh)?;
        let k = &Space::new(mesh)?.per_cell(|_| 2.0);
        assert_fails(arbitrary::one_sided { test, trial: test, k }.assemble(), REFUSAL);
        assert_fails(arbitrary::one_sided { test, trial: test, k }.matrix_free(), REFUSAL);
        assert_fails(arbitrary::late { test, t: 0.0 }.assemble(), REFUSAL);
        assert_fails(arbitrary::ramp { mesh, t: 0.0 }.assemble(), REFUSAL);
        assert_fails(arbitrary::window { mesh, k }.assemble(), REFUSAL);
        assert_fails(arbitrary::slight { mesh, k }.assemble(), REFUSAL);
        assert_fails(arbitrary::normal_slope { mesh, p: &Space::new(mesh)?.zero() }.assemble(), REFUSAL);
    }
    Ok(())
}

#[test]
fn symmetric_integrals_are_the_same_in_either_order_of_the_cells() -> Result<()> {
    for kind in [Triangle, Tetrahedron] {
        let mesh = irregular(kind, 2)?;
        let reversed =
            (0..mesh.cell_count()).rev().flat_map(|cell| mesh.cell_vertices(cell)).copied().collect();
        let reversed = poroform::MeshBuilder::new(kind, mesh.vertices().to_vec(), reversed).build()?;
        let values = |mesh: &poroform::Mesh| -> Result<[f64; 9]> {
            let p = &Space::new(mesh)?.interpolate(|[x, y, z]| x * x * y + z);
            let w = &Space::new(mesh)?.interpolate(|_| [1.0, 0.3, 0.7]);
            let e = &Space::new(mesh)?.interpolate(|[x, y, _]| [-y, x, 1.0]);
            let level = |cell| {
                mesh.centroid(cell).iter().zip([1.0, 2.3, 3.7]).map(|(x, slope)| x * slope).sum::<f64>()
            };
            let a = &Space::new(mesh)?.per_cell(|cell| 1.0 + level(cell));
            let b = &Space::new(mesh)?.per_cell(|cell| level(cell).powi(2));
            Ok([
                symmetric::upwind { mesh, a, b, w }.assemble()?,
                symmetric::mixed_upwind { mesh, a, b, w }.assemble()?,
                symmetric::along { mesh, p, e }.assemble()?,
                symmetric::fastest { mesh, a, b }.assemble()?,
                symmetric::fitted { mesh, a, b, w }.assemble()?,
                symmetric::logarithmic { mesh, a, b, w }.assemble()?,
                symmetric::waves { mesh, a, b, w }.assemble()?,
                symmetric::dead_band { mesh, a, w }.assemble()?,
                symmetric::sizes { mesh, a }.assemble()?,
            ])
        };
        assert_close(&values(&mesh)?, &values(&reversed)?, 1e-9);
    }
    let mesh = &poroform::Mesh::unit_box(Hexahedron, 2)?;
    let p = &Space::new(mesh)?.interpolate(|[x, _, _]| x);
    assert_close(&[warped::energy { mesh, p }.assemble()?], &[2.0], 1e-12);
    Ok(())
}
