//! Times zeroing and re-assembling the three forms of `peers/assembly.py`, on meshes of the same size.
//!
//! Each figure is the best of several runs. `RAYON_NUM_THREADS` sets the number of threads.

use std::time::Instant;

use poroform::{CG, CellKind, DG, Matrix, Mesh, MeshBuilder, Result, Space, Vector, forms};
use rand::{SeedableRng, seq::SliceRandom};

forms! {
    mod bench for Tetrahedron {
        coefficient k: DG<0>;

        trial p: CG<1>;
        test q: CG<1>;
        form poisson_p1 = k * dot(grad(p), grad(q)) * dx;

        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        form elasticity_p2 = k * (2 * inner(sym(grad(u)), sym(grad(v))) + 3 * div(u) * div(v)) * dx;

        trial r: DG<1>;
        test s: DG<1>;
        constant penalty;
        let n = facet_normal();
        form sipg_dg1 = k * dot(grad(r), grad(s)) * dx
            + (penalty * avg(k) * dot(jump(r, n), jump(s, n))
                - dot(avg(k * grad(r)), jump(s, n))
                - dot(avg(k * grad(s)), jump(r, n))) * dS;
    }
}

const FORMS: [(&str, usize); 3] = [("poisson_p1", 48), ("elasticity_p2", 16), ("sipg_dg1", 24)];
/// As many as the peer has.
const RUNS: usize = 5;

fn main() -> Result<()> {
    for (name, divisions) in FORMS {
        let mesh = Mesh::unit_box(CellKind::Tetrahedron, divisions)?;
        let report = |label, seconds: f64| {
            let cells = mesh.cell_count();
            println!(
                "{label} {name} {cells} cells {seconds:.4} s {:.0} ns/cell",
                seconds / cells as f64 * 1e9
            );
        };
        let (first, again, floor) = measure(name, &mesh, divisions)?;
        report("poroform", again);
        report("scatter-floor", floor);
        report("pattern", first - again);
        report("shuffled", measure(name, &unstructured(&mesh, divisions)?, divisions)?.1);
    }
    Ok(())
}

/// The times of the first assembly, of a later one, and of zeroing and scattering alone.
fn measure(name: &str, mesh: &Mesh, divisions: usize) -> Result<(f64, f64, f64)> {
    let k = &Space::<DG<0>>::new(mesh)?.per_cell(|_| 2.0);
    match name {
        "poisson_p1" => {
            let space = &Space::<CG<1>>::new(mesh)?;
            time(|matrix| bench::poisson_p1 { test: space, trial: space, k }.assemble_into(matrix))
        }
        "elasticity_p2" => {
            let space = &Space::<Vector<CG<2>>>::new(mesh)?;
            time(|matrix| bench::elasticity_p2 { test: space, trial: space, k }.assemble_into(matrix))
        }
        _ => {
            let space = &Space::<DG<1>>::new(mesh)?;
            let penalty = 10.0 * divisions as f64;
            time(|matrix| bench::sipg_dg1 { test: space, trial: space, k, penalty }.assemble_into(matrix))
        }
    }
}

fn time(assemble: impl Fn(&mut Matrix) -> Result<()>) -> Result<(f64, f64, f64)> {
    let best = |runs, work: &mut dyn FnMut() -> Result<()>| {
        (0..runs).try_fold(f64::MAX, |best, _| {
            let start = Instant::now();
            work().map(|()| best.min(start.elapsed().as_secs_f64()))
        })
    };
    let mut matrix = Matrix::default();
    let first = best(1, &mut || assemble(&mut matrix))?;
    let again = best(RUNS, &mut || assemble(&mut matrix))?;
    poroform::__private::skip_kernels(true);
    let floor = best(RUNS, &mut || assemble(&mut matrix));
    poroform::__private::skip_kernels(false);
    Ok((first, again, floor?))
}

/// The mesh with its vertices moved at random, and with vertices, cells and corners in random order.
fn unstructured(mesh: &Mesh, divisions: usize) -> Result<Mesh> {
    use rand::RngExt;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut numbers: Vec<_> = (0..mesh.vertices().len()).collect();
    numbers.shuffle(&mut random);
    let mut vertices = mesh.vertices().to_vec();
    for (point, &number) in mesh.vertices().iter().zip(&numbers) {
        vertices[number] = point.map(|x| x + random.random_range(-0.15..0.15) / divisions as f64);
    }
    let renumber = |cell| mesh.cell_vertices(cell).iter().map(|&vertex| numbers[vertex]).collect();
    let mut cells: Vec<Vec<_>> = (0..mesh.cell_count()).map(renumber).collect();
    cells.shuffle(&mut random);
    cells.iter_mut().for_each(|cell| cell.shuffle(&mut random));
    MeshBuilder::new(CellKind::Tetrahedron, vertices, cells.concat()).build()
}
