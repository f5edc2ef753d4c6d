//! The main kernels of the simulator, as they are compiled for its default spaces.

use poroform::CellKind::{Tetrahedron, Triangle};
use poroform::{CG, EG, Result, Vector};
use poroform_biot_forms::biot;

type V = Vector<CG<2>>;
type Q = EG<1>;

#[test]
fn kernels_on_triangles() -> Result<()> {
    insta::assert_snapshot!("stiffness", biot::stiffness::<V>::inspect_matrix_free(Triangle)?);
    insta::assert_snapshot!("coupling", biot::coupling::<V, Q>::inspect(Triangle)?);
    insta::assert_snapshot!("storage", biot::storage::<Q>::inspect(Triangle)?);
    insta::assert_snapshot!("conduction", biot::conduction::<Q>::inspect(Triangle)?);
    insta::assert_snapshot!("flow", biot::flow::<Q>::inspect(Triangle)?);
    Ok(())
}

#[test]
fn operation_counts_on_tetrahedra() -> Result<()> {
    let kernels = [
        ("stiffness, assembled", biot::stiffness::<V>::inspect(Tetrahedron)?.kernel("dx")?),
        ("stiffness, applied", biot::stiffness::<V>::inspect_matrix_free(Tetrahedron)?.kernel("dx")?),
        ("coupling", biot::coupling::<V, Q>::inspect(Tetrahedron)?.kernel("dx")?),
        ("conduction in a cell", biot::conduction::<Q>::inspect(Tetrahedron)?.kernel("dx")?),
        ("conduction across a facet", biot::conduction::<Q>::inspect(Tetrahedron)?.kernel("dS(open)")?),
        ("flow across a facet", biot::flow::<Q>::inspect(Tetrahedron)?.kernel("dS(open)")?),
    ];
    let lines = kernels.map(|(name, kernel)| format!("{name}: {}", kernel.operation_count()));
    insta::assert_snapshot!("operation_counts", lines.join("\n"));
    Ok(())
}
