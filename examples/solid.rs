//! A linear elastic solid as a whole model binary, with vectors as conditions and as results.
//!
//!     cargo run --release --example solid -- run examples/solid.toml

use poroform::{CG, Constraints, Field, Matrix, Space, Step, Vector, forms, solve};
use poroform_kit::{
    Condition, Fields, Input, Key, Measure, Model, Output, Range, Result, Row, State, VectorCondition, keys,
};

forms! {
    mod solid for Cell in [Triangle, Tetrahedron] {
        trial u: Vector<CG<1>>;
        test v: Vector<CG<1>>;
        coefficient young, poisson: DG<0>;
        function traction: Vector;
        region facets;

        let mu = young / (2 * (1 + poisson));
        let lambda = 2 * mu * poisson / (1 - 2 * poisson);
        fn stress(u) { 2 * mu * sym(grad(u)) + lambda * div(u) * identity() }

        form stiffness = inner(stress(u), grad(v)) * dx;
        form load = dot(traction, v) * ds(facets);
    }
}

keys! {
    /// Young's modulus.
    YOUNG = Key::number("material.young_modulus", Measure::PRESSURE).within(Range::POSITIVE);
    /// Poisson's ratio.
    POISSON = Key::number("material.poisson_ratio", Measure::RATIO).within(Range::ANY.above(-1.0).below(0.5));
    /// The force on each unit of area.
    TRACTION = Key::vector_condition("boundary.traction", Measure::PRESSURE);
    /// The displacement along x, as in `displacement = { x = 0 }`.
    ALONG_X = Key::condition("boundary.displacement.x", Measure::LENGTH).at_nodes();
    /// The displacement along y.
    ALONG_Y = Key::condition("boundary.displacement.y", Measure::LENGTH).at_nodes();
    /// The displacement along z.
    ALONG_Z = Key::condition("boundary.displacement.z", Measure::LENGTH).at_nodes();
}

const DISPLACEMENT: Output = Output::new("displacement", "Displacement", "m");
const COMPONENTS: [Output; 3] = [
    Output::new("ux", "Displacement along x", "m"),
    Output::new("uy", "Displacement along y", "m"),
    Output::new("uz", "Displacement along z", "m"),
];

struct Solid {
    space: Space<Vector<CG<1>>>,
    displacement: Field<Vector<CG<1>>>,
    stiffness: Matrix,
    tractions: Vec<VectorCondition>,
    /// For each axis.
    supports: Vec<Vec<Condition>>,
}

impl Model for Solid {
    const NAME: &str = "solid";
    const ABOUT: &str = "A linear elastic solid, in plane strain or in 3D.";
    const KEYS: &[Key] = KEYS;

    fn new(input: &Input) -> Result<Self> {
        let space = Space::new(input.mesh())?;
        let young = &input.cell_field(YOUNG)?;
        let poisson = &input.cell_field(POISSON)?;
        Ok(Self {
            stiffness: solid::stiffness { test: &space, trial: &space, young, poisson }.assemble()?,
            displacement: space.zero(),
            space,
            tractions: input.vector_conditions(TRACTION)?,
            supports: input.component_conditions([ALONG_X, ALONG_Y, ALONG_Z])?,
        })
    }

    fn state(&mut self) -> State<'_> {
        State::new().field("displacement", &mut self.displacement)
    }

    fn step(&mut self, step: Step) -> Result<()> {
        let test = &self.space;
        let mut load = vec![0.0; test.unknown_count()];
        for condition in &self.tractions {
            let traction = &|x| condition.in_step(x, step);
            solid::load { test, facets: &condition.facets, traction }.add_to(&mut load)?;
        }
        let mut held = Constraints::new(test);
        for (axis, conditions) in self.supports.iter().enumerate() {
            for Condition { facets, value, .. } in conditions {
                held.sub(axis).fix(facets, |x| value.in_step(x, step))?;
            }
        }
        solve(&self.stiffness, &mut self.displacement, &load, &held)?;
        Ok(())
    }

    fn row(&self, row: &mut Row) -> Result<()> {
        let dim = self.space.mesh().dim();
        row.add_probes(&[(&self.displacement, &COMPONENTS[..dim])]);
        Ok(())
    }

    fn fields(&self, fields: &mut Fields) -> Result<()> {
        fields.add(DISPLACEMENT, &self.displacement);
        Ok(())
    }
}

fn main() -> std::process::ExitCode {
    poroform_kit::main::<Solid>()
}

#[cfg(test)]
mod tests {
    use poroform_kit::{Case, Simulation};

    use super::*;

    fn case(settings: &[&str]) -> Result<Case> {
        let mut case = Case::read(KEYS, "examples/solid.toml")?;
        settings.iter().try_for_each(|setting| case.set(setting))?;
        Ok(case)
    }

    /// In plane strain, a stress σ along y alone gives the strains (1 − ν²) σ/E along it and −ν (1 + ν) σ/E across.
    #[test]
    fn a_block_on_rollers_follows_its_load() -> Result<()> {
        let mut simulation = Simulation::<Solid>::new(&case(&["boundary.0.displacement.x=1 mm"])?)?;
        for stress in [-0.5e6, -1e6] {
            let row = simulation.step()?.expect("the case has two steps");
            assert!((row["corner.ux"] - (1e-3 - 0.25 * 1.25 * stress / 1e9)).abs() < 1e-13);
            assert!((row["corner.uy"] - 2.0 * 0.9375 * stress / 1e9).abs() < 1e-13);
        }
        Ok(())
    }

    #[test]
    fn a_missing_support_ends_the_run_at_once() -> Result<()> {
        let mut simulation = Simulation::<Solid>::new(&case(&["boundary.1=none"])?)?;
        let message = simulation.step().unwrap_err().to_string();
        assert!(message.contains("Check the supports") && !message.contains("time.step"), "{message}");
        assert!(simulation.take_notices().is_empty());
        Ok(())
    }

    #[test]
    fn a_component_that_the_mesh_lacks_is_refused() -> Result<()> {
        let error = Simulation::<Solid>::new(&case(&["boundary.0.displacement.z=0"])?).unwrap_err();
        assert_eq!(error.origin().unwrap().key(), "boundary.0.displacement.z");
        Ok(())
    }
}
