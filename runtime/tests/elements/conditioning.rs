//! Problems whose scales lie far apart: slender bodies, stiff fluids and trace species.

use std::f64::consts::PI;

use poroform::CellKind::{Interval, Quadrilateral, Triangle};
use poroform::{
    CG, Constraints, DirectSolver, Eigensolver, Entries, Matrix, Mesh, MeshBuilder, Newton, Preconditioner,
    Result, Space, System, Vector, forms, solve,
};

use crate::samples::{assert_close, assert_fails};
use crate::warnings::heard;

const LENGTH: f64 = 10.0;
const YOUNG: f64 = 210e9;

forms! {
    mod beam for Quadrilateral {
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        constant young;
        form stiffness = young * inner(sym(grad(u)), grad(v)) * dx;
        form mass = dot(u, v) * dx;
        form compression = -dot(u.dx(0), v.dx(0)) * dx;
        form drift = dot(u.dx(0), v) * dx;
        form weight = v[1] * dx;
    }
    mod mantle for Triangle {
        trial (u, p, r): (Vector<CR<1>>, DG<0>, Real);
        test (v, q, t): (Vector<CR<1>>, DG<0>, Real);
        constant viscosity, size;
        form a = (viscosity * inner(grad(u), grad(v)) - p * div(v) - q * div(u) + r * q + t * p) * dx;
        form l = cos(pi * position()[0] / size) * v[1] * dx;
    }
    mod decay for Interval {
        coefficient c, old: Vector<CG<1>, 2>;
        test v: Vector<CG<1>, 2>;
        constant rate;
        form residual = dot(c - old + [c[0], rate * c[1] * c[1]], v) * dx;
        form jacobian = derivative(residual, c);
    }
}

struct Cantilever {
    space: Space<Vector<CG<2>>>,
    clamp: Constraints,
    stiffness: Matrix,
    /// In bending, for a unit area.
    rigidity: f64,
}

fn cantilever(slenderness: f64) -> Result<Cantilever> {
    let height = LENGTH / slenderness;
    let mesh = MeshBuilder::grid(Quadrilateral, &[LENGTH, height], &[60, 2])?.build()?;
    let space = Space::new(&mesh)?;
    let mut clamp = Constraints::new(&space);
    clamp.fix(&mesh.facets_in("left")?, |_| [0.0; 3])?;
    let stiffness = beam::stiffness { test: &space, trial: &space, young: YOUNG }.assemble()?;
    Ok(Cantilever { space, clamp, stiffness, rigidity: YOUNG * height * height / 12.0 })
}

#[test]
fn a_slender_beam_sags_as_far_as_round_off_allows() -> Result<()> {
    let sag = |slenderness| -> Result<f64> {
        let Cantilever { space, clamp, stiffness, rigidity } = &cantilever(slenderness)?;
        let mut u = space.zero();
        solve(stiffness, &mut u, &beam::weight { test: space }.assemble()?, clamp)?;
        Ok(u.max_norm() * 8.0 * rigidity / LENGTH.powi(4))
    };
    heard();
    for slenderness in [100.0, 200.0, 400.0] {
        assert_close(&[sag(slenderness)?], &[1.0], 1e-3);
    }
    assert!(heard().iter().any(|message| message.starts_with("the matrix is ill-conditioned")));
    assert_fails(sag(1e4), "round-off spoils the answer");
    Ok(())
}

#[test]
fn eigenvalues_that_round_off_spoils_draw_a_warning() -> Result<()> {
    let modes = |slenderness, count, is_clamped| -> Result<Vec<f64>> {
        let Cantilever { space, clamp, stiffness, rigidity } = &cantilever(slenderness)?;
        let mass = beam::mass { test: space, trial: space }.assemble()?;
        let held = if is_clamped { clamp } else { &Constraints::new(space) };
        let pairs = Eigensolver::lowest(count).solve(space, stiffness, &mass, held)?;
        Ok(pairs.iter().map(|pair| pair.value * LENGTH.powi(4) / rigidity).collect())
    };
    heard();
    assert_close(&modes(100.0, 1, true)?, &[12.362], 0.005);
    assert_close(&modes(100.0, 4, false)?, &[0.0, 0.0, 0.0, 500.56], 0.5);
    assert_eq!(heard(), [""; 0]);
    modes(2e3, 8, true)?;
    assert!(heard()[0].contains("fewer than three digits"));
    modes(1e4, 1, true)?;
    assert!(heard()[0].contains("as large as all the eigenvalues found"));
    Ok(())
}

#[test]
fn a_column_buckles_at_the_loads_of_euler() -> Result<()> {
    let Cantilever { space, clamp, stiffness, rigidity } = &cantilever(100.0)?;
    let softening = beam::compression { test: space, trial: space }.assemble()?;
    assert_fails(Eigensolver::lowest(3).solve(space, stiffness, &softening, clamp), "as in buckling");
    let pairs = Eigensolver::lowest(3).solve(space, &softening, stiffness, clamp)?;
    let first = PI * PI * rigidity / (4.0 * LENGTH * LENGTH);
    for (pair, expected) in pairs.iter().zip([1.0, 9.0, 25.0]) {
        assert_close(&[-1.0 / pair.value / first / expected], &[1.0], 3e-3);
    }
    Ok(())
}

#[test]
fn a_symmetric_factorisation_warns_of_what_is_not_symmetric() -> Result<()> {
    let Cantilever { space, clamp, stiffness, .. } = &cantilever(10.0)?;
    let drift = beam::drift { test: space, trial: space }.assemble()?;
    let symmetric = System::of(stiffness, clamp)?;
    let skew = symmetric.clone().with([0, 0], YOUNG, &drift)?;
    heard();
    DirectSolver::symmetric().factor(&symmetric)?;
    DirectSolver::symmetric().prepare(&skew)?;
    assert_eq!(heard(), [""; 0]);
    DirectSolver::symmetric().factor(&skew)?;
    assert!(heard()[0].contains("use `DirectSolver::general()`"));
    Ok(())
}

#[test]
fn a_multiplier_holds_the_mean_pressure_in_any_units() -> Result<()> {
    let speed = |viscosity: f64, size: f64| -> Result<f64> {
        let mesh = MeshBuilder::grid(Triangle, &[size; 2], &[16; 2])?.build()?;
        let space = &Space::new(&mesh)?;
        let mut walls = Constraints::new(space);
        walls.sub(0).fix(&mesh.boundary(), |_| [0.0; 3])?;
        let matrix = mantle::a { test: space, trial: space, viscosity }.assemble()?;
        let mut flow = space.zero();
        solve(&matrix, &mut flow, &mantle::l { test: space, size }.assemble()?, &walls)?;
        Ok(flow.split().0.l2_norm() * viscosity / size.powi(3))
    };
    let expected = speed(1.0, 1.0)?;
    for (viscosity, size) in [(1e-5, 1e-6), (1e-5, 1e3), (1e19, 1.0), (1e21, 1e6), (1e25, 1e6)] {
        assert_close(&[speed(viscosity, size)? / expected], &[1.0], 1e-9);
    }
    Ok(())
}

#[test]
fn newton_converges_for_a_trace_beside_its_solvent() -> Result<()> {
    let space = &Space::new(&Mesh::unit_box(Interval, 10)?)?;
    for trace in [1.0, 1e-6, 1e-15] {
        let old = &space.interpolate(|_| Entries([1e3, trace]));
        let step = decay::residual { test: space, c: old, old, rate: 90.0 / trace };
        let (c, _) = Newton::new().solve_form(&step, &Constraints::new(space))?;
        let [solvent, left] = *c.at([0.5, 0.0, 0.0])?;
        assert_close(&[solvent / 1e3, left / trace], &[0.5, 0.1], 1e-9);
    }
    Ok(())
}
