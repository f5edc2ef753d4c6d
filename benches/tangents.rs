//! Times the assembly of Drucker–Prager's tangent against that of the elastic stiffness, in alternating rounds.
//!
//! Every point yields. `RAYON_NUM_THREADS` sets the number of threads.

use std::time::Instant;

use poroform::{CellKind, Mesh, Result, Space, forms};

forms! {
    mod rock for Tetrahedron {
        use poroform_models::laws::drucker_prager::plasticity;
        trial du: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        coefficient step: Vector<CG<2>>;
        coefficient old: SymmetricTensor<Quadrature<2>>;
        coefficient bulk, shear, cohesion: DG<0>;
        constant friction, dilation;

        form elastic = inner(hooke(sym(grad(du)), bulk, shear), grad(v)) * dx;
        let (stress, share) = drucker_prager(old + hooke(sym(grad(step)), bulk, shear), bulk, shear, cohesion, friction, dilation);
        form tangent = derivative(inner(stress, grad(v)) * dx, step);
        form yielded = conditional(share > 1, 1, 0) * dx(degree = 2);
    }
}

const DIVISIONS: usize = 16;
const ROUNDS: usize = 20;

fn main() -> Result<()> {
    let mesh = &Mesh::unit_box(CellKind::Tetrahedron, DIVISIONS)?;
    let space = &Space::new(mesh)?;
    let cells = Space::new(mesh)?;
    let [bulk, shear, cohesion] = &[5e9, 3e9, 1e6].map(|value| cells.per_cell(|_| value));
    let step = &space.interpolate(|[x, y, z]| [0.02 * y + 1e-3 * z * z, 1e-3 * x * z, -5e-3 * z]);
    let old = &Space::new(mesh)?.interpolate(|_| [[-1e7, 0.0, 0.0], [0.0, -1e7, 0.0], [0.0, 0.0, -2e7]]);
    let [friction, dilation] = [0.4, 0.1];
    let yielded = rock::yielded { mesh, step, old, bulk, shear, cohesion, friction }.assemble()?;

    let elastic = rock::elastic { test: space, trial: space, bulk, shear };
    let tangent =
        rock::tangent { test: space, trial: space, step, old, bulk, shear, cohesion, friction, dilation };
    let mut matrix = elastic.assemble()?;
    let mut other = tangent.assemble()?;
    let mut best = [f64::MAX; 2];
    for _ in 0..ROUNDS {
        best[0] = best[0].min(seconds(|| elastic.assemble_into(&mut matrix))?);
        best[1] = best[1].min(seconds(|| tangent.assemble_into(&mut other))?);
    }
    let [elastic, tangent] = best.map(|seconds| seconds * 1e9 / mesh.cell_count() as f64);
    println!(
        "{:.0} % yields: {elastic:.0} ns for each elastic cell, {tangent:.0} ns for its tangent, {:.2} times as long",
        100.0 * yielded,
        tangent / elastic
    );
    Ok(())
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}
