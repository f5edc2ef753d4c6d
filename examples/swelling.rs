//! Clay that swells as water diffuses into it, as two physics with one residual.
//!
//!     cargo run --release --example swelling -- run examples/swelling.toml

use poroform::{CG, Field, Matrix, Space, Vector, forms};
use poroform_kit::coupled::{
    At, Change, Conditions, Coupled, Jacobian, Physics, Residual, Settings, Unknown,
};
use poroform_kit::{
    Condition, Fields, Input, Key, Measure, Model, Output, Range, Result, Row, coupled_methods, join_keys,
    key_count, keys,
};

forms! {
    mod clay for Cell in [Interval, Triangle, Tetrahedron] {
        inputs Pores {
            coefficient diffusivity, steepness: DG<0>;
        }
        trial dw: CG<1>;
        test q: CG<1>;
        coefficient water: CG<1>;
        form storage = dw * q * dx;
        form outflow = diffusivity * exp(steepness * water) * dot(grad(water), grad(q)) * dx(degree = 2);
        form tangent = derivative(outflow, water, dw);

        inputs Solid {
            coefficient modulus, swelling: DG<0>;
        }
        trial u: Vector<CG<2>>;
        test v: Vector<CG<2>>;
        form stiffness = modulus * inner(sym(grad(u)), grad(v)) * dx;
        form swelling_force = modulus * swelling * dw * div(v) * dx;
    }
}

const DIFFUSION: Measure = Measure::new("a diffusivity", "m²/s");

keys! {
    /// The diffusivity of dry clay.
    DIFFUSIVITY = Key::number("material.diffusivity", DIFFUSION).within(Range::POSITIVE);
    /// The diffusivity grows as exp(steepness × water).
    STEEPNESS = Key::number("material.steepness", Measure::RATIO).default(0.0);
    /// Young's modulus. Poisson's ratio is zero.
    MODULUS = Key::number("material.young_modulus", Measure::PRESSURE).within(Range::POSITIVE);
    /// The free strain for each unit of water.
    SWELLING = Key::number("material.swelling", Measure::RATIO);
    /// The water content.
    WET = Key::condition("boundary.water", Measure::RATIO).at_nodes();
    /// The displacement.
    HELD = Key::vector_condition("boundary.displacement", Measure::LENGTH).at_nodes();
}

const WATER: &str = "water";
const DISPLACEMENT: &str = "displacement";
const WATER_CONTENT: Output = Output::new("water", "Water content", "");
const COMPONENTS: [Output; 3] = [
    Output::new("ux", "Displacement along x", "m"),
    Output::new("uy", "Displacement along y", "m"),
    Output::new("uz", "Displacement along z", "m"),
];

struct Diffusion {
    space: Space<CG<1>>,
    pores: clay::Pores,
    storage: Matrix,
    tangent: Matrix,
    wet: Vec<Condition>,
}

impl Diffusion {
    fn water(&self, at: &At) -> Result<Field<CG<1>>> {
        Ok(self.space.field(at.values(WATER).to_vec())?)
    }
}

impl Physics for Diffusion {
    fn unknowns(&self) -> Vec<Unknown> {
        vec![Unknown::balance(WATER, &self.space)]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        let Some(rows) = residual.rows(WATER) else { return Ok(()) };
        self.storage.add_product(1.0, &at.rates(WATER), rows);
        Ok(clay::outflow { test: &self.space, pores: &self.pores, water: &self.water(at)? }.add_to(rows)?)
    }

    fn linearize(&mut self, at: &At, _is_exact: bool) -> Result<Change> {
        let water = &self.water(at)?;
        let Self { space, pores, tangent, .. } = self;
        clay::tangent { test: space, trial: space, pores, water }.assemble_into(tangent)?;
        Ok(Change::Drifted)
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, jacobian: &mut Jacobian<'a>) {
        jacobian.add_constant([WATER, WATER], jacobian.shift(), &self.storage);
        jacobian.add([WATER, WATER], 1.0, &self.tangent);
    }

    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        for Condition { facets, value, .. } in &self.wet {
            conditions.constraints(WATER).fix(facets, |x| value.at(x, at.interval().end))?;
        }
        Ok(())
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        row.add_probes(&[(&*self.water(at)?, &[WATER_CONTENT])]);
        Ok(())
    }

    fn fields(&self, at: &At, fields: &mut Fields) -> Result<()> {
        fields.add(WATER_CONTENT, &*self.water(at)?);
        Ok(())
    }
}

struct Elasticity {
    space: Space<Vector<CG<2>>>,
    stiffness: Matrix,
    swelling_force: Matrix,
    held: Vec<poroform_kit::VectorCondition>,
}

impl Physics for Elasticity {
    fn unknowns(&self) -> Vec<Unknown> {
        vec![Unknown::equilibrium(DISPLACEMENT, &self.space)]
    }

    fn residual(&self, at: &At, residual: &mut Residual) -> Result<()> {
        let Some(rows) = residual.rows(DISPLACEMENT) else { return Ok(()) };
        self.stiffness.add_product(1.0, at.values(DISPLACEMENT), rows);
        self.swelling_force.add_product(-1.0, at.values(WATER), rows);
        Ok(())
    }

    fn jacobian<'a>(&'a self, _: &At<'a>, jacobian: &mut Jacobian<'a>) {
        jacobian.add_constant([DISPLACEMENT, DISPLACEMENT], 1.0, &self.stiffness);
        jacobian.add_constant([DISPLACEMENT, WATER], -1.0, &self.swelling_force);
    }

    fn begin(&mut self, at: &At, conditions: &mut Conditions) -> Result<()> {
        for held in &self.held {
            conditions.constraints(DISPLACEMENT).fix(&held.facets, |x| held.at(x, at.interval().end))?;
        }
        Ok(())
    }

    fn row(&self, at: &At, row: &mut Row) -> Result<()> {
        let displacement = self.space.field(at.values(DISPLACEMENT).to_vec())?;
        row.add_probes(&[(&displacement, &COMPONENTS[..self.space.mesh().dim()])]);
        Ok(())
    }
}

struct Clay {
    coupled: Coupled,
}

impl Model for Clay {
    const NAME: &str = "swelling";
    const ABOUT: &str = "Clay that swells as water diffuses into it.";
    const KEYS: &[Key] = &join_keys::<{ key_count(&[KEYS, Settings::KEYS]) }>(&[KEYS, Settings::KEYS]);

    fn new(input: &Input) -> Result<Self> {
        let scalars = Space::new(input.mesh())?;
        let vectors = Space::new(input.mesh())?;
        let solid =
            &clay::Solid { modulus: input.cell_field(MODULUS)?, swelling: input.cell_field(SWELLING)? };
        let elasticity = Elasticity {
            stiffness: clay::stiffness { test: &vectors, trial: &vectors, solid }.assemble()?,
            swelling_force: clay::swelling_force { test: &vectors, trial: &scalars, solid }.assemble()?,
            space: vectors,
            held: input.vector_conditions(HELD)?,
        };
        let diffusion = Diffusion {
            pores: clay::Pores {
                diffusivity: input.cell_field(DIFFUSIVITY)?,
                steepness: input.cell_field(STEEPNESS)?,
            },
            storage: clay::storage { test: &scalars, trial: &scalars }.assemble()?,
            tangent: Matrix::default(),
            space: scalars,
            wet: input.conditions(WET)?,
        };
        let parts: Vec<Box<dyn Physics>> = vec![Box::new(diffusion), Box::new(elasticity)];
        Ok(Self { coupled: Coupled::new(input, Settings::read(input)?, parts)? })
    }

    coupled_methods!(coupled);
}

fn main() -> std::process::ExitCode {
    poroform_kit::main::<Clay>()
}

#[cfg(test)]
mod tests {
    use poroform_kit::{Case, Simulation};

    use super::*;

    fn started(settings: &[&str]) -> Result<Simulation<Clay>> {
        let mut case = Case::read(Clay::KEYS, "examples/swelling.toml")?;
        settings.iter().try_for_each(|setting| case.set(setting))?;
        Simulation::new(&case)
    }

    /// At rest exp(2 w) is linear between the ends, and a bar lengthens by the integral of its free strain.
    #[test]
    fn a_bar_comes_to_the_steady_state_by_every_method() -> Result<()> {
        let rise = 2f64.exp_m1();
        let middle = (rise / 2.0).ln_1p() / 2.0;
        let length = 0.05 * ((1.0 + rise) / rise - 0.5);
        let bar = ["mesh.box={size = [1], cells = [400]}", "boundary.0.displacement=[0]"];
        let probes = "output.probes={middle = [0.5], end = [1]}";
        for solver in ["linear=direct", "linear=iterative", "nonlinear=picard", "nonlinear=anderson"] {
            let mut simulation = started(&[bar[0], bar[1], probes, &format!("solver.{solver}")])?;
            while simulation.step()?.is_some() {}
            let row = simulation.record();
            assert!((row["middle.water"] / middle - 1.0).abs() < 1e-6, "{solver}: {row:?}");
            assert!((row["end.ux"] / length - 1.0).abs() < 1e-5, "{solver}: {row:?}");
        }
        Ok(())
    }

    #[test]
    fn the_jacobian_is_that_of_the_residual() -> Result<()> {
        let mut simulation = started(&[])?;
        simulation.step()?;
        let mut count = 0.0f64;
        let mut noise = || {
            count += 1.0;
            (count * count).sin()
        };
        for mismatch in simulation.model_mut().coupled.check_jacobian(&mut noise)? {
            assert!(mismatch.of_differences < 1e-7 && mismatch.of_transpose < 1e-13, "{mismatch:?}");
        }
        Ok(())
    }
}
