//! The main kernels of the simulator, as they are compiled for its default spaces.

use poroform::CellKind::{Tetrahedron, Triangle};
use poroform::{CG, DG, EG, Result, Vector};
use poroform_biot_forms::biot;

type V = Vector<CG<2>>;
type Q = EG<1>;
type W = DG<0>;

#[test]
fn kernels_on_triangles() -> Result<()> {
    insta::assert_snapshot!("stiffness", biot::stiffness::<V, W>::inspect_matrix_free(Triangle)?);
    insta::assert_snapshot!("coupling", biot::coupling::<V, Q, W>::inspect(Triangle)?);
    insta::assert_snapshot!("storage", biot::storage::<Q, W>::inspect(Triangle)?);
    insta::assert_snapshot!("conduction", biot::conduction::<Q, W>::inspect(Triangle)?);
    insta::assert_snapshot!("flow", biot::flow::<Q, W>::inspect(Triangle)?);
    Ok(())
}

#[test]
fn operation_counts_on_tetrahedra() -> Result<()> {
    let kernels = [
        ("stiffness, assembled", biot::stiffness::<V, W>::inspect(Tetrahedron)?.kernel("dx")?),
        ("stiffness, applied", biot::stiffness::<V, W>::inspect_matrix_free(Tetrahedron)?.kernel("dx")?),
        ("coupling", biot::coupling::<V, Q, W>::inspect(Tetrahedron)?.kernel("dx")?),
        ("conduction in a cell", biot::conduction::<Q, W>::inspect(Tetrahedron)?.kernel("dx")?),
        ("conduction across a facet", biot::conduction::<Q, W>::inspect(Tetrahedron)?.kernel("dS(open)")?),
        (
            "advection across a facet",
            biot::advection_across::<DG<1>, W>::inspect(Tetrahedron)?.kernel("dS(open)")?,
        ),
        ("flow across a facet", biot::flow::<Q, W>::inspect(Tetrahedron)?.kernel("dS(open)")?),
    ];
    let lines = kernels.map(|(name, kernel)| format!("{name}: {}", kernel.operation_count()));
    insta::assert_snapshot!("operation_counts", lines.join("\n"));
    Ok(())
}
