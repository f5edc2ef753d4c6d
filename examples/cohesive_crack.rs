//! Pulls the arms of a double cantilever beam apart, so that a crack runs along its bond. The displacement is cut along the
//! bond, and the greatest opening so far is kept at the quadrature points of its facets.

use poroform::{
    CG, CellKind, Constraints, FacetQuadrature, FacetSet, Field, MeshBuilder, Newton, Result, Space, Vector,
    forms, io::Vtu,
};

forms! {
    mod beam for Quadrilateral {
        test v: Vector<CG<2>>;
        coefficient u: Vector<CG<2>>;
        coefficient reached: FacetQuadrature<4>;
        constant young_modulus, strength, toughness;
        region bond;

        let across = dS(bond, continuous = false);
        let n = facet_normal();
        let gap = -jump(u, n);
        let slip = jump(u) + gap * n('+');

        // The traction rises to the strength within a fiftieth of the final opening, and then falls linearly to zero.
        let last = 2 * toughness / strength;
        let first = last / 50;
        let opening = sqrt(max(pow(max(gap, 0), 2) + dot(slip, slip), first * first));
        let greatest = max(reached, opening);
        let secant = strength * max(last - greatest, 0) / ((last - first) * greatest);
        let traction = secant * slip - conditional(gap > 0, secant, strength / first) * gap * n('+');

        form residual = young_modulus * inner(sym(grad(u)), grad(v)) * dx + dot(traction, jump(v)) * across;
        form tangent = derivative(residual, u);
        expression next: FacetQuadrature<4> = greatest on across;
        form broken_length = conditional(reached >= last, 1, 0) * across;
    }
}

/// In metres: of the beam, of each arm, and of the crack that it starts with.
const LENGTH: f64 = 0.08;
const THICKNESS: f64 = 0.002;
const NOTCH: f64 = 0.02;
const YOUNG_MODULUS: f64 = 100e9;
const STRENGTH: f64 = 20e6;
const TOUGHNESS: f64 = 500.0;

struct Beam {
    space: Space<Vector<CG<2>>>,
    bond: FacetSet,
    points: Space<FacetQuadrature<4>>,
    displacement: Field<Vector<CG<2>>>,
    reached: Field<FacetQuadrature<4>>,
}

impl Beam {
    fn new(divisions: [usize; 2]) -> Result<Self> {
        let mesh =
            MeshBuilder::grid(CellKind::Quadrilateral, &[LENGTH, 2.0 * THICKNESS], &divisions)?.build()?;
        let middle = mesh.cells_where(|cell| mesh.centroid(cell)[1] < THICKNESS).boundary().interior();
        let bond = middle.filter(|facet| mesh.facet_centroid(facet)[0] > NOTCH);
        let space = Space::new(&mesh)?.cut_along(&middle)?;
        let points = Space::new(&mesh)?.on_facets(&bond)?;
        Ok(Self { displacement: space.zero(), reached: points.zero(), space, bond, points })
    }

    /// Moves the ends of the arms some way apart, and gives the force on each per metre of width.
    fn open(&mut self, apart: f64) -> Result<f64> {
        let Self { space, bond, reached, .. } = &*self;
        let mesh = space.mesh();
        let end = mesh.facets_in("left")?;
        let [lower, upper] = [false, true]
            .map(|is_upper| end.filter(|facet| (mesh.facet_centroid(facet)[1] > THICKNESS) == is_upper));
        let mut grips = Constraints::new(space);
        grips.sub(0).fix(&mesh.facets_in("right")?, |_| 0.0)?;
        grips.sub(1).fix(&lower, |_| -apart / 2.0)?;
        grips.sub(1).fix(&upper, |_| apart / 2.0)?;

        let [young_modulus, strength, toughness] = [YOUNG_MODULUS, STRENGTH, TOUGHNESS];
        let problem = beam::residual {
            test: space,
            u: &self.displacement,
            reached,
            young_modulus,
            strength,
            toughness,
            bond,
        };
        let (u, _) = Newton::new().solve_form(&problem, &grips)?;
        let reactions = beam::residual { u: &u, ..problem }.assemble()?;
        let next =
            beam::next { space: &self.points, u: &u, reached, strength, toughness, bond }.evaluate()?;

        // Only the grips do work.
        let work: f64 = reactions.iter().zip(u.values()).map(|(force, moved)| force * moved).sum();
        (self.displacement, self.reached) = (u, next);
        Ok(work / apart)
    }

    fn crack_length(&self) -> Result<f64> {
        let Self { space, bond, reached, .. } = self;
        let [strength, toughness] = [STRENGTH, TOUGHNESS];
        Ok(NOTCH
            + beam::broken_length { mesh: space.mesh(), reached, strength, toughness, bond }.assemble()?)
    }
}

/// While the crack runs, two thin beams release the toughness.
fn force_by_beam_theory(apart: f64) -> f64 {
    let rigidity = YOUNG_MODULUS * THICKNESS.powi(3) / 12.0;
    (2.0 / 3.0 * TOUGHNESS.powf(1.5) * rigidity.sqrt() / apart).sqrt()
}

fn main() -> Result<()> {
    let mut beam = Beam::new([160, 4])?;
    println!("apart (mm)  crack (mm)  force (N/mm)  by beam theory");
    for step in 1..=100 {
        let apart = 4e-5 * f64::from(step);
        let force = beam.open(apart)?;
        if step % 10 == 0 && beam.crack_length()? > NOTCH {
            let [apart_mm, crack_mm] = [apart, beam.crack_length()?].map(|length| length * 1e3);
            let theory = force_by_beam_theory(apart);
            println!("{apart_mm:10.2} {crack_mm:11.1} {:13.3} {:15.3}", force / 1e3, theory / 1e3);
        }
    }
    println!("writing results/cohesive_crack.vtu and results/cohesive_bond.vtu");
    Vtu::new(beam.space.mesh())
        .field("displacement", &beam.displacement)
        .write("results/cohesive_crack.vtu")?;
    Vtu::of_facets(&beam.bond).field("greatest opening", &beam.reached).write("results/cohesive_bond.vtu")
}

#[test]
fn the_crack_runs_at_the_force_of_beam_theory_and_does_not_heal() -> Result<()> {
    let mut beam = Beam::new([80, 2])?;
    let mut force = 0.0;
    for step in 1..=60 {
        let apart = 5e-5 * f64::from(step);
        force = beam.open(apart)?;
        let ratio = force / force_by_beam_theory(apart);
        assert!(step < 30 || (ratio - 1.0).abs() < 0.01, "{ratio} at step {step}");
    }
    let length = beam.crack_length()?;
    // The arms bend as if they were clamped a little ahead of the crack, where the bond still holds.
    let of_beams = (TOUGHNESS * YOUNG_MODULUS * THICKNESS.powi(3) / 12.0).sqrt() / force;
    assert!((0.0..3.0 * THICKNESS).contains(&(of_beams - length)), "{length} against {of_beams}");
    let halfway_back = beam.open(1.5e-3)?;
    assert!((halfway_back / force - 0.5).abs() < 1e-6, "{halfway_back} after {force}");
    assert_eq!(beam.crack_length()?, length);
    Ok(())
}
