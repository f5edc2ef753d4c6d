//! The main kernels of the simulator, as they are compiled for its default spaces.

use poroform::CellKind::{Tetrahedron, Triangle};
use poroform::{CG, DG, EG, Result, Vector};

use crate::medium::forms::scalar::{conduction, interior};
use crate::physics::flow::forms::mass_balance::{coupling, storage};
use crate::physics::mechanics::forms::momentum::stiffness;

type V = Vector<CG<2>>;
type Q = EG<1>;
type W = DG<0>;

fn assert_snapshot(name: &str, text: impl ToString) {
    insta::with_settings!({ snapshot_path => "../../../tests/snapshots", prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(format!("kernels__{name}"), text.to_string());
    });
}

#[test]
fn kernels_on_triangles() -> Result<()> {
    assert_snapshot("stiffness", stiffness::<V, W>::inspect_matrix_free(Triangle)?);
    assert_snapshot("coupling", coupling::<V, Q, W>::inspect(Triangle)?);
    assert_snapshot("storage", storage::<Q, W>::inspect(Triangle)?);
    assert_snapshot("conduction", conduction::<Q, W>::inspect(Triangle)?);
    assert_snapshot("flow", interior::<Q, W>::inspect(Triangle)?);
    Ok(())
}

#[test]
fn operation_counts_on_tetrahedra() -> Result<()> {
    let kernels = [
        ("stiffness, assembled", stiffness::<V, W>::inspect(Tetrahedron)?.kernel("dx")?),
        ("stiffness, applied", stiffness::<V, W>::inspect_matrix_free(Tetrahedron)?.kernel("dx")?),
        ("coupling", coupling::<V, Q, W>::inspect(Tetrahedron)?.kernel("dx")?),
        ("conduction in a cell", conduction::<Q, W>::inspect(Tetrahedron)?.kernel("dx")?),
        ("conduction across a facet", conduction::<Q, W>::inspect(Tetrahedron)?.kernel("dS(open)")?),
        ("flow across a facet", interior::<Q, W>::inspect(Tetrahedron)?.kernel("dS(open)")?),
    ];
    let lines = kernels.map(|(name, kernel)| format!("{name}: {}", kernel.operation_count()));
    assert_snapshot("operation_counts", lines.join("\n"));
    Ok(())
}
