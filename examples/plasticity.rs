//! Expands a thick cylinder of von Mises steel in plane strain, until it collapses. The stress is kept at quadrature
//! points, and the consistent tangent is the derivative of the radial return.

use std::f64::consts::FRAC_PI_2;

use poroform::{
    CG, CellKind, Constraints, ErrorKind, Field, Mesh, MeshBuilder, Newton, Quadrature, Result, Space,
    SymmetricTensor, Vector, forms, io::Vtu,
};

forms! {
    mod steel for Triangle {
        test v: Vector<CG<2>>;
        coefficient step: Vector<CG<2>>;
        coefficient old: SymmetricTensor<Quadrature<2>, 3>;
        constant lambda, mu, strength, pressure;
        region bore;

        fn strain(u) { let e = sym(grad(u)); [[e[0, 0], e[0, 1], 0], [e[1, 0], e[1, 1], 0], [0, 0, 0]] }
        let elastic = old + lambda * div(step) * Identity(3) + 2 * mu * strain(step);
        let s = dev(elastic);
        let mises = sqrt(max(1.5 * inner(s, s), strength * strength));
        let stress = elastic - (1 - strength / mises) * s;

        form residual = inner(stress, strain(v)) * dx + pressure * dot(facet_normal(), v) * ds(bore);
        form tangent = derivative(residual, step);
        expression new: SymmetricTensor<Quadrature<2>, 3> = stress;
    }
}

const RADII: [f64; 2] = [1.0, 1.3];
const STRENGTH: f64 = 250e6;

struct Cylinder {
    space: Space<Vector<CG<2>>>,
    points: Space<SymmetricTensor<Quadrature<2>, 3>>,
    displacement: Field<Vector<CG<2>>>,
    stress: Field<SymmetricTensor<Quadrature<2>, 3>>,
    symmetry: Constraints,
    newton: Newton,
}

impl Cylinder {
    /// A quarter of it.
    fn new(divisions: [usize; 2]) -> Result<Self> {
        let mesh: Mesh =
            MeshBuilder::grid(CellKind::Triangle, &[RADII[1] - RADII[0], FRAC_PI_2], &divisions)?
                .map_vertices(|[r, angle, _]| {
                    [(RADII[0] + r) * angle.cos(), (RADII[0] + r) * angle.sin(), 0.0]
                })
                .build()?;
        let space = Space::new(&mesh)?;
        let points = Space::new(&mesh)?;
        let mut symmetry = Constraints::new(&space);
        symmetry.sub(1).fix(&mesh.facets_in("bottom")?, |_| 0.0)?;
        symmetry.sub(0).fix(&mesh.facets_in("top")?, |_| 0.0)?;
        let newton = Newton::new().max_iterations(20);
        Ok(Self { displacement: space.zero(), stress: points.zero(), space, points, symmetry, newton })
    }

    /// Takes one step, and gives the residual at each iteration.
    fn load(&mut self, pressure: f64) -> Result<Vec<f64>> {
        let [lambda, mu, strength] = [121e9, 81e9, STRENGTH];
        let old = &self.stress;
        let bore = &self.space.mesh().facets_in("left")?;
        let problem = steel::residual {
            test: &self.space,
            step: &self.space.zero(),
            old,
            lambda,
            mu,
            strength,
            pressure,
            bore,
        };
        let (step, residuals) = self.newton.solve_form(&problem, &self.symmetry)?;
        self.stress =
            steel::new { space: &self.points, step: &step, old, lambda, mu, strength }.evaluate()?;
        self.displacement.add_scaled(1.0, &step)?;
        Ok(residuals)
    }

    /// Raises the pressure in ever smaller steps, as long as it finds an equilibrium. The tangent turns singular at
    /// collapse, so the last steps may warn of an ill-conditioned matrix.
    fn limit_pressure(&mut self) -> Result<f64> {
        let mut pressure = 0.0;
        let mut increment = STRENGTH / 20.0;
        while increment > STRENGTH * 1e-4 {
            match self.load(pressure + increment) {
                Ok(_) => pressure += increment,
                Err(error) if matches!(error.kind(), ErrorKind::NotConverged | ErrorKind::Singular) => {
                    increment /= 2.0
                }
                Err(error) => return Err(error),
            }
        }
        Ok(pressure)
    }
}

fn exact_limit() -> f64 {
    2.0 / 3f64.sqrt() * STRENGTH * (RADII[1] / RADII[0]).ln()
}

fn main() -> Result<()> {
    let mut cylinder = Cylinder::new([8, 40])?;
    let limit = cylinder.limit_pressure()?;
    println!("it collapses at {:.2} MPa, and at {:.2} MPa in theory", limit / 1e6, exact_limit() / 1e6);
    println!("writing results/plasticity.vtu");
    let file = Vtu::new(cylinder.space.mesh()).field("displacement", &cylinder.displacement);
    file.field("stress", &cylinder.stress).write("results/plasticity.vtu")
}

#[test]
fn it_collapses_at_the_limit_pressure() -> Result<()> {
    let ratio = Cylinder::new([4, 20])?.limit_pressure()? / exact_limit();
    assert!((ratio - 1.0).abs() < 3e-3, "{ratio}");
    Ok(())
}

#[test]
fn newton_converges_quadratically_in_the_plastic_range() -> Result<()> {
    let mut cylinder = Cylinder::new([4, 20])?;
    cylinder.load(0.7 * exact_limit())?;
    let residuals = cylinder.load(0.95 * exact_limit())?;
    let relative: Vec<_> = residuals.iter().map(|residual| residual / residuals[0]).collect();
    let last: Vec<_> = relative.windows(2).filter(|pair| pair[0] < 1e-2 && pair[0] > 1e-9).collect();
    assert!(
        !last.is_empty() && last.iter().all(|pair| pair[1] < 10.0 * pair[0].powi(2) + 1e-11),
        "{relative:?}"
    );
    Ok(())
}
