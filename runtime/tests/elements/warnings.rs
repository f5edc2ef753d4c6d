//! What is valid but most likely a mistake is told once, and what is sound is not.

use std::cell::RefCell;

use poroform::CellKind::Triangle;
use poroform::{Constraints, Quadrature, Result, Space, forms, on_warning};

use crate::problems::linear;
use crate::samples::irregular;

forms! {
    mod sides for Triangle {
        trial u: DG<1>;
        test v: DG<1>;
        coefficient p: CG<1>;
        coefficient w: RT<1>;
        coefficient k: DG<0>;
        region face;
        let n = facet_normal();
        let along = perp(n('+'));
        let wind = dot([1, 2], n('+'));

        form flux = dot(position(), n('+')) * dS(face);
        form oriented = dot(position(), n('+')) * dS(face);
        form later = k('+') * jump(u) * jump(v) * dS;
        form upwind = wind * conditional(wind > 0, u('+'), u('-')) * jump(v) * dS;
        form tangential = pow(dot(grad(p)('+'), along), 2) * dS;
        form carried = dot(w('+'), n('+')) * jump(v) * dS;
    }
}

/// The warnings on this test's thread since the last call.
pub fn heard() -> Vec<String> {
    thread_local!(static HEARD: RefCell<Vec<String>> = RefCell::default());
    on_warning(|message| HEARD.with_borrow_mut(|heard| heard.push(message.into())));
    HEARD.take()
}

#[test]
fn an_arbitrary_side_and_an_empty_set_are_told_of_once() -> Result<()> {
    heard();
    let mesh = &irregular(Triangle, 4)?;
    let space = &Space::new(mesh)?;
    let chosen = &mesh.cells_where(|cell| mesh.centroid(cell)[0] < 0.5).boundary().interior();
    let face = &mesh.facets_where(|facet| chosen.contains(facet));
    let p = &Space::new(mesh)?.interpolate(|[x, y, _]| x * x * y);
    let w = &Space::new(mesh)?.interpolate(|[x, y, _]| [y * y, x, 0.0]);
    sides::oriented { mesh, face: chosen }.assemble()?;
    sides::oriented { mesh, face }.contributions()?;
    sides::upwind { test: space, trial: space }.assemble()?;
    sides::tangential { mesh, p }.assemble()?;
    sides::carried { test: space, w }.assemble()?;
    sides::later { test: space, trial: space, k: &Space::new(mesh)?.per_cell(|_| 2.0) }.assemble()?;
    assert_eq!(heard(), [""; 0]);

    for _ in 0..3 {
        sides::flux { mesh, face }.assemble()?;
    }
    let expected = "the integral of `sides::flux` over `dS(face)` depends on which cell is '+', and that is just the one \
        with the lower number; bind a region from `facets.with_plus_side(&cells)` or `cells.boundary()`, or write it with \
        `jump(a, n)` and `avg`";
    assert_eq!(heard(), [expected]);
    sides::later { test: space, trial: space, k: &Space::new(mesh)?.per_cell(|cell| cell as f64) }
        .assemble()?;
    assert!(heard()[0].starts_with("the integral of `sides::later` over `dS` depends"));

    let nowhere = &mesh.facets_where(|_| false);
    let continuous = linear(mesh)?;
    let mut constraints = Constraints::new(&continuous);
    for _ in 0..2 {
        constraints.fix(nowhere, |_| 0.0)?;
        constraints.tie(nowhere)?;
        constraints.fix_in_cells(&mesh.cells_where(|_| false), |_, _| 0.0)?;
    }
    let messages = heard();
    assert_eq!(messages.len(), 3);
    assert!(
        messages[0].starts_with("`fix` at runtime") && messages[0].contains("warnings.rs:"),
        "{messages:?}"
    );
    assert!(messages.iter().all(|message| message.contains("has an empty set, and constrains nothing")));
    Ok(())
}

#[test]
fn the_gradient_of_values_at_quadrature_points_is_told_to_be_missing() -> Result<()> {
    heard();
    let mesh = &irregular(Triangle, 2)?;
    linear(mesh)?.interpolate(|[x, _, _]| x).gradient_norm();
    assert_eq!(heard(), [""; 0]);

    Space::<Quadrature<2>>::new(mesh)?.interpolate(|[x, _, _]| x).gradient_norm();
    let messages = heard();
    assert_eq!(messages.len(), 1);
    assert!(messages[0].starts_with("`gradient_norm` at runtime"), "{messages:?}");
    assert!(messages[0].contains("counts a `Quadrature` field as zero"), "{messages:?}");
    Ok(())
}
