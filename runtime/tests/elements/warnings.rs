//! What is valid but most likely a mistake is told once, and what is sound is not.

use std::cell::RefCell;

use poroform::CellKind::Triangle;
use poroform::{Constraints, Quadrature, Result, Space, on_warning};

use crate::problems::linear;
use crate::samples::irregular;

/// The warnings on this test's thread since the last call.
pub fn heard() -> Vec<String> {
    thread_local!(static HEARD: RefCell<Vec<String>> = RefCell::default());
    on_warning(|message| HEARD.with_borrow_mut(|heard| heard.push(message.into())));
    HEARD.take()
}

#[test]
fn an_empty_set_is_told_of_once() -> Result<()> {
    heard();
    let mesh = &irregular(Triangle, 4)?;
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
