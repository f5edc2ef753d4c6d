//! Richards' equation for unsaturated flow in Gardner's soil, as a whole model binary.
//!
//!     cargo run --release --example richards -- run examples/richards.toml

use poroform::{Constraints, DG, EG, FacetSet, Field, Matrix, Newton, Point, Space, Step, forms};
use poroform_kit::{Condition, Fields, Input, Key, Measure, Model, Output, Range, Result, Row, State, keys};

forms! {
    mod soil for Cell in [Interval, Triangle, Tetrahedron] {
        test q: EG<1>;
        coefficient head, old_head: EG<1>;
        coefficient conductivity, alpha, saturated, residual: DG<0>;
        constant dt;
        constant up: Vector;
        function value;
        region facets, held;

        fn wetness(h) { exp(alpha * min(h, 0)) }
        fn water(h) { residual + (saturated - residual) * wetness(h) }
        let flux = -conductivity * wetness(head) * (grad(head) + up);

        let n = facet_normal();
        let size = cell_volume() / facet_area();
        let penalty = 4 * conductivity / size;
        // The mean flux leans to the tighter side of a facet, and so does the penalty.
        let lean = conductivity('-') / (conductivity('+') + conductivity('-'));
        fn mean(a) { lean * a('+') + (1 - lean) * a('-') }

        form balance = ((water(head) - water(old_head)) / dt * q - dot(flux, grad(q))) * dx(degree = 3)
            + (dot(mean(flux), n('+')) + mean(penalty) * jump(head)) * jump(q) * dS(degree = 3)
            + (dot(flux, n) + penalty * head) * q * ds(held, degree = 3);
        form jacobian = derivative(balance, head);
        form given_head = -penalty * value * q * ds(facets);
        form given_inflow = -value * q * ds(facets);

        form stored = water(head) * dx(degree = 3);
        expression content: DG<1> = water(head);
    }
}

keys! {
    /// The hydraulic conductivity of the saturated soil.
    CONDUCTIVITY = Key::number("material.conductivity", Measure::SPEED).within(Range::POSITIVE);
    /// How fast the soil dries: its conductivity falls as exp(alpha * head).
    ALPHA = Key::number("material.alpha", Measure::new("a reciprocal length", "1/m")).within(Range::POSITIVE);
    /// The share of water in the saturated soil.
    SATURATED = Key::number("material.saturated_content", Measure::RATIO).within(Range::OPEN_FRACTION);
    /// The share that never drains.
    RESIDUAL = Key::number("material.residual_content", Measure::RATIO).within(Range::NOT_NEGATIVE).default(0.0);
    /// The pressure head at t = 0, which is negative where the soil is unsaturated.
    INITIAL_HEAD = Key::number("initial.head", Measure::LENGTH).in_space().at_nodes().example("-1");
    /// The pressure head.
    HEAD = Key::condition("boundary.head", Measure::LENGTH);
    /// The water that enters, such as rain.
    INFLOW = Key::condition("boundary.inflow", Measure::SPEED).flow().instead_of(HEAD);
}

const PRESSURE_HEAD: Output = Output::new("head", "Pressure head", "m");
const CONTENT: Output = Output::new("water_content", "Water content", "");
const STORED: Output = Output::new("stored_water", "Stored water", "m³").per_thickness();

struct Richards {
    space: Space<EG<1>>,
    head: Field<EG<1>>,
    conductivity: Field<DG<0>>,
    alpha: Field<DG<0>>,
    saturated: Field<DG<0>>,
    residual: Field<DG<0>>,
    heads: Vec<Condition>,
    inflows: Vec<Condition>,
    held: FacetSet,
    /// The last axis.
    up: Point,
    newton: Newton,
}

impl Model for Richards {
    const NAME: &str = "richards";
    const ABOUT: &str = "Unsaturated flow in Gardner's soil.";
    const KEYS: &[Key] = KEYS;

    fn new(input: &Input) -> Result<Self> {
        let saturated = input.cell_values(SATURATED)?;
        let residual = input.cell_values(RESIDUAL)?;
        if let Some(cell) = (0..residual.len()).find(|&cell| residual[cell] >= saturated[cell]) {
            return Err(residual.origin(cell).error("this must be below the saturated content").into());
        }
        let initial = input.scalar(INITIAL_HEAD)?;
        let mut up = [0.0; 3];
        up[input.mesh().dim() - 1] = 1.0;
        let space = Space::new(input.mesh())?;
        Ok(Self {
            head: space.interpolate(|x| initial.at(x, 0.0)),
            space,
            conductivity: input.cell_field(CONDUCTIVITY)?,
            alpha: input.cell_field(ALPHA)?,
            saturated: input.cell_field(SATURATED)?,
            residual: input.cell_field(RESIDUAL)?,
            heads: input.conditions(HEAD)?,
            inflows: input.conditions(INFLOW)?,
            held: input.facets_with(HEAD),
            up,
            newton: Newton::new(),
        })
    }

    fn state(&mut self) -> State<'_> {
        State::new().field("head", &mut self.head)
    }

    fn step(&mut self, step: Step) -> Result<()> {
        let Self { ref conductivity, ref alpha, ref saturated, ref residual, ref held, up, .. } = *self;
        let old_head = &self.head.clone();
        let test = &self.space;
        let dt = step.size;

        let mut given = vec![0.0; test.unknown_count()];
        for Condition { facets, value, .. } in &self.heads {
            let value = &|x| value.in_step(x, step);
            soil::given_head { test, facets, value, conductivity }.add_to(&mut given)?;
        }
        for Condition { facets, value, .. } in &self.inflows {
            let value = &|x| value.in_step(x, step);
            soil::given_inflow { test, facets, value }.add_to(&mut given)?;
        }

        let balance = |head: &Field<EG<1>>| {
            let mut sum = given.clone();
            soil::balance { test, head, old_head, conductivity, alpha, saturated, residual, dt, up, held }
                .add_to(&mut sum)?;
            Ok(sum)
        };
        let jacobian = |head: &Field<EG<1>>, matrix: &mut Matrix| {
            soil::jacobian { test, trial: test, head, conductivity, alpha, saturated, residual, dt, up, held }
                .assemble_into(matrix)
        };
        self.newton.solve(&mut self.head, &Constraints::new(test), balance, jacobian)?;
        Ok(())
    }

    fn row(&self, row: &mut Row) -> Result<()> {
        let Self { head, alpha, saturated, residual, .. } = self;
        let mesh = head.space().mesh();
        row.add(STORED, soil::stored { mesh, head, alpha, saturated, residual }.assemble()?);
        row.add_probes(&[(head, &[PRESSURE_HEAD])]);
        Ok(())
    }

    fn fields(&self, fields: &mut Fields) -> Result<()> {
        let Self { head, alpha, saturated, residual, .. } = self;
        let space = &Space::new(head.space().mesh())?;
        let content = soil::content { space, head, alpha, saturated, residual }.evaluate()?;
        fields.add(PRESSURE_HEAD, head);
        fields.add(CONTENT, &content);
        Ok(())
    }
}

fn main() -> std::process::ExitCode {
    poroform_kit::main::<Richards>()
}

/// Rain q on soil above a water table settles to exp(αh) = q/K + (1 − q/K) exp(−αz).
#[test]
fn steady_infiltration_converges_to_gardners_solution() -> Result<()> {
    let error = |cells: usize| -> Result<f64> {
        let case = poroform_kit::Case::read(KEYS, "examples/richards.toml")?;
        let case = case.with("mesh.box.cells", [cells / 4, cells]).with("time.end", "3 year");
        let mut simulation = poroform_kit::Simulation::<Richards>::new(&case)?;
        while simulation.step()?.is_some() {}
        let exact = |z: f64| (0.1 + 0.9 * (-2.0 * z).exp()).ln() / 2.0;
        let head = &simulation.model().head;
        let mesh = head.space().mesh();
        let miss = |cell| head.in_cell(cell, mesh.centroid(cell)) - exact(mesh.centroid(cell)[1]);
        let squares: f64 = (0..mesh.cell_count()).map(|cell| miss(cell).powi(2)).sum();
        Ok((squares / mesh.cell_count() as f64).sqrt())
    };
    let coarse = error(32)?;
    let fine = error(64)?;
    assert!(fine < 1e-4 && coarse / fine > 3.5, "{coarse} {fine}");
    Ok(())
}
