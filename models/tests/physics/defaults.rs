//! Plain cases, with no key of the method, against closed forms.

use poroform_models::{Boundary, Case, Fault, Material, Value, Well};

use crate::{assert_near, by_default, last, run};

/// A sealed block of 100 m at 20 MPa, whose top is free.
fn block() -> Case {
    by_default(
        "mesh.box = { size = [100, 100], cells = [10, 10], cell = 'quadrilateral' }
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 5e-10 }
        material = [{ young_modulus = 2e9, poisson_ratio = 0.25, biot_coefficient = 1, porosity = 0.1, permeability = 1e-14 }]
        initial.pressure = 2e7
        boundary = [{ on = ['left', 'right', 'bottom'], displacement.normal = 0 }]
        time = { step = '100 day', end = '200 day' }",
    )
}

/// In steady flow exp(g p) is linear along it, with g = 300 / (λ + 2G).
#[test]
fn the_law_holds_in_rock_that_is_tight_across_the_flow() {
    let case = block()
        .with("material.0.permeability", [1e-22, 1e-14])
        .with("alteration.law", "exp(300 * strain)")
        .boundary(Boundary::on("bottom").pressure(2e7))
        .boundary(Boundary::on("top").pressure(2e6))
        .probe("middle", [55, 50]);
    let steepness: f64 = 300.0 / 2.4e9;
    let expected = 2e7 + ((1.0 + (-1.8e7 * steepness).exp()) / 2.0).ln() / steepness;
    assert_near(last(&case)["middle.p"], expected, 0.01);
}

#[test]
fn a_producer_with_no_limit_stops_at_zero() {
    let drawn = last(&block().well(Well::at("w", [45, 45]).rate(0.1).radius(0.1)));
    assert!(drawn["w.pressure"].abs() < 5.0 && drawn["mean_pressure"].abs() < 2e3);
    assert_near(drawn["produced_mass"], 1000.0 * 1e4 * (0.1 * 5e-10 + 1.0 / 2.4e9) * 2e7, 1e-3);
}

#[test]
fn no_step_draws_the_rock_beyond_a_limit() {
    for days in [3.0, 30.0, 300.0] {
        let well = Well::at("w", [45, 45]).rate(0.1).radius(0.1).pressure_limit(5e6);
        let rows = run(&block().well(well).time(86400.0 * days, 86400.0 * 900.0)).1;
        assert!(rows.iter().all(|row| row["w.pressure"] > 5e6 - 5.0 && row["w.rate"] >= 0.0));
        assert_near(rows[rows.len() - 1]["mean_pressure"], 5e6, 1e-5);
    }
}

/// A load on the ground sinks it by the sum of each rock's thickness over its constrained modulus.
#[test]
fn a_burden_follows_the_contacts_of_its_rocks() {
    let text = "mesh.burden = { down = 1000 }
        fluid = { density = 1000, viscosity = 1e-3 }
        material = [
            { porous = false, young_modulus = 'if(UP < -2333, 5e9, 2e10)', poisson_ratio = 0 },
            { where = 'UP > -700', young_modulus = 1e9 },
            { region = 'overburden', where = '-1500.3 < UP < -1500', young_modulus = 2.5e6 },
        ]
        initial = { pressure = 0, state = 'unloaded' }
        boundary = [{ on = ['sides', 'bottom'], displacement.normal = 0 }, { on = 'top', load = 1e6 }]
        time = { step = 1, end = 1 }";
    let expected = -1e6 * (700.0 / 1e9 + 0.3 / 2.5e6 + 487.0 / 5e9 + 1632.7 / 2e10);
    let flat = by_default(&text.replace("UP", "y"))
        .box_mesh([2000, 20], [20, 2])
        .with("mesh.box.origin", [0, -1820]);
    assert_near(last(&flat.probe("ground", [900, 0]))["ground.uy"], expected, 1e-6);
    let solid = by_default(&text.replace("UP", "z"))
        .box_mesh([900, 900, 20], [3, 3, 1])
        .with("mesh.box.cell", "hexahedron");
    let solid = solid.with("mesh.box.origin", [0, 0, -1820]).with("mesh.burden.outward", 500);
    assert_near(last(&solid.probe("ground", [400, 400, 0]))["ground.uz"], expected, 1e-6);
}

/// The modulus grows ninetyfold down to the reservoir.
#[test]
fn a_burden_follows_a_modulus_that_grows_with_depth() {
    let case = by_default(
        "mesh = { box = { size = [2000, 20], cells = [10, 2], origin = [0, -1820] }, burden.down = 1000 }
        fluid = { density = 1000, viscosity = 1e-3 }
        material = [{ porous = false, young_modulus = '2e8 - 1e7 * y', poisson_ratio = 0 }]
        initial = { pressure = 0, state = 'unloaded' }
        boundary = [{ on = ['sides', 'bottom'], displacement.normal = 0 }, { on = 'top', load = 1e6 }]
        time = { step = 1, end = 1 }
        output.probes.ground = [900, 0]",
    );
    assert_near(last(&case)["ground.uy"], -0.1 * 142f64.ln(), 0.03);
}

/// Each side of a hot bed takes heat as a half-space does, long before that has crossed a cell of the reservoir's width.
#[test]
fn a_burden_resolves_the_heat_that_it_takes() {
    let bed = by_default(
        "mesh.box = { size = [1000, 20], origin = [0, -2020], cells = [5, 2], cell = 'quadrilateral' }
        mesh.burden = { outward = 0 }
        fluid = { density = 1000, viscosity = 1e-3 }
        initial = { pressure = 0, temperature = 'if(-2020 < y < -2000, 400, 300)' }
        boundary = [{ on = ['sides', 'bottom'], displacement.normal = 0 }]
        time = { step = 2e8, end = 1e9 }
        output.probes.middle = [500, -2010]
        [[material]]
        porous = false
        young_modulus = 1e10
        poisson_ratio = 0.2
        grain_density = 2000
        grain_heat_capacity = 1000
        thermal_conductivity = 2",
    );
    let even = bed.clone().with("mesh.burden.growth", 1);
    for row in run(&bed).1[1..].iter().chain(&run(&even).1[1..]) {
        let exact = 300.0 + 100.0 * libm::erf(10.0 / (4e-6 * row.time()).sqrt());
        assert!((row["middle.T"] - exact).abs() < 2.0, "{} K against {exact}", row["middle.T"]);
    }
}

/// The shale above and below a depleted sand drains as two half-spaces do.
#[test]
fn a_porous_burden_resolves_the_fluid_that_it_gives() {
    let case = block()
        .box_mesh([1000, 20], [5, 1])
        .with("mesh.box.origin", [0, -2020])
        .with("mesh.burden.outward", 0)
        .with("material.0.permeability", 1e-19)
        .material(Material::region("reservoir").pressure(1.9e7))
        .time(3e8, 3e8);
    let storage: f64 = 0.1 * 5e-10 + 1.0 / 2.4e9;
    let depth = 2.0 * (1e-16 / storage * 3e8 / std::f64::consts::PI).sqrt();
    let rows = run(&case.probe("ground", [500, 0])).1;
    assert_near(rows[1]["ground.uy"] - rows[0]["ground.uy"], -1e6 * (20.0 + 2.0 * depth) / 2.4e9, 0.02);
}

/// Lamé's cylinder, whose wall bears the load within it.
#[test]
fn a_probe_has_the_stress_at_the_wall_of_incompressible_rock() {
    let radii = Vec::from_iter((0..=10).map(|index| 10f64.powf(f64::from(index) / 10.0)));
    let cylinder = by_default(
        "mesh = { axisymmetric = true, grid.y = [0, 0.5] }
        fluid = { density = 1000, viscosity = 1e-3 }
        material = [{ young_modulus = 1e7, poisson_ratio = 0.499, porous = false }]
        initial = { pressure = 0, state = 'unloaded' }
        boundary = [{ on = ['top', 'bottom'], displacement.y = 0 }, { on = 'left', load = 1 }]
        time = { step = 1, end = 1 }
        output = { probe_stress = true, probes.wall = [1, 0.2] }",
    );
    let row = last(&cylinder.with("mesh.grid.x", radii).with("mesh.grid.cell", "quadrilateral"));
    assert_near(row["wall.sxx"], -1.0, 0.1);
}

#[test]
fn a_pressure_for_each_cell_of_a_reservoir_rests_beside_any_burden() {
    let pressures = Vec::from_iter((0..8).map(|cell| 1e4 * if cell < 4 { 1015.0 } else { 1005.0 }));
    let case = block()
        .box_mesh([400, 20], [4, 2])
        .with("mesh.box.cell", "quadrilateral")
        .with("mesh.box.origin", [0, -1020])
        .with("mesh.burden", true)
        .with("gravity", [0, -10])
        .with("material.0.grain_density", 2500)
        .initial_pressure(Value::per_cell(pressures))
        .probe("inside", [130, -1012])
        .probe("above", [130, -400]);
    let porous = last(&case);
    assert_near(porous["above.p"], 4e6, 1e-6);
    assert_near(porous["inside.p"], 1.012e7, 1e-6);
    let sealed = case.material(Material::region("burden").porous(false));
    assert_near(last(&sealed)["inside.p"], 1.012e7, 1e-6);
    let stress = Value::table().with("ratio", 0.5).with("effective", true);
    let stressed = last(&sealed.with("initial.stress", stress).with("output.probe_stress", true));
    assert_near(stressed["above.sxx"], (stressed["above.syy"] - 4e6) / 2.0, 1e-6);
}

/// Under a strip on a half-space the stress does not depend on the moduli.
#[test]
fn a_probe_has_the_stress_of_incompressible_rock() {
    let lines = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.5, 9.0, 14.0, 25.0, 50.0, 100.0];
    let depths = Vec::from_iter(lines.iter().rev().map(|line| -line));
    for (cell, ratio) in [("triangle", 0.499), ("triangle", 0.48), ("quadrilateral", 0.499)] {
        let strip = by_default(
            "fluid = { density = 1000, viscosity = 1e-3 }
            material = [{ young_modulus = 1e7, porous = false }]
            initial = { pressure = 0, state = 'unloaded' }
            boundary = [
                { on = 'left', displacement.x = 0 },
                { on = 'bottom', displacement.y = 0 },
                { on = 'top', where = 'x <= 2', load = 1 },
            ]
            time = { step = 1, end = 1 }
            output.probe_stress = true",
        );
        let strip =
            strip.with("mesh.grid.x", lines).with("mesh.grid.y", depths.clone()).with("mesh.grid.cell", cell);
        let points = [[0.31, -1.22], [1.73, -2.14], [0.87, -3.58], [3.4, -2.7]];
        let probed =
            (0..).zip(points).fold(strip, |case, (index, point)| case.probe(&format!("p{index}"), point));
        let row = last(&probed.with("material.0.poisson_ratio", ratio));
        for (index, [x, y]) in points.into_iter().enumerate() {
            let [far, near] = [2.0, -2.0].map(|edge: f64| ((x + edge) / -y).atan());
            let exact = -(far - near + (far - near).sin() * (far + near).cos()) / std::f64::consts::PI;
            let found = row[&format!("p{index}.syy")[..]];
            println!("{cell} at {ratio}: {found:.3} against {exact:.3}");
            assert!((found - exact).abs() < 0.04);
        }
    }
}

#[test]
fn a_well_is_not_there_until_it_first_opens() {
    let sands = block()
        .box_mesh([100, 100, 30], [3, 3, 3])
        .with("boundary.0.on", ["left", "right", "front", "back", "bottom"])
        .material(Material::at("10 < z < 20").porous(false))
        .initial_pressure("if(z < 15, 2.6e7, 2e7)")
        .probe("upper", [10, 10, 25]);
    let well = Well::along("w", [[50, 50, 30], [50, 50, 0]]).rate(0).radius(0.1);
    for open in [Value::table().with("steps", vec![[8.64e6, 1.0]]), "t > 8.64e6".into()] {
        let rows = run(&sands.clone().well(well.clone().open(open))).1;
        assert_near(rows[1]["upper.p"], 2e7, 1e-7);
        assert_near(rows[2]["upper.p"], 2.3e7, 0.01);
    }
}

#[test]
fn caprock_keeps_its_pore_pressure_on_a_fault_and_leaves_a_probe_its_own() {
    let case = block()
        .material(Material::at("y < 30 or y > 50").porous(false))
        .with(
            "initial.stress",
            Value::table().with("xx", -3e7).with("yy", -4e7).with("zz", -3e7).with("xy", 4e6),
        )
        .fault(Fault::at("f", "x == 50 and y >= 70").friction(0.6))
        .probe("base", [35, 30])
        .probe("top", [35, 50]);
    for pressure in [2e7.into(), Value::per_cell(vec![2e7; 100])] {
        let row = last(&case.clone().initial_pressure(pressure));
        assert_near(row["f.slip_tendency"], 4e6 / (3e7 - 2e7), 1e-7);
        ["base.p", "top.p"].into_iter().for_each(|column| assert_near(row[column], 2e7, 1e-7));
    }
}

#[test]
fn each_cell_may_have_its_initial_stress() {
    let of_bed = |cell: usize| -3e7 - 1e6 * (cell / 10) as f64;
    let stress =
        Value::table().with("xx", Value::per_cell(Vec::from_iter((0..100).map(of_bed)))).with("yy", -4e7);
    let row =
        last(&block().with("initial.stress", stress).with("output.probe_stress", true).probe("a", [15, 35]));
    assert_near(row["a.sxx"], -3.3e7, 1e-9);
    assert!(row["a.uy"].abs() < 1e-9);
}

/// The top is given the traction that it has, which is none.
#[test]
fn a_stress_for_each_cell_bears_the_weight_within_it() {
    let weight = 10.0 * (0.1 * 1000.0 + 0.9 * 2500.0);
    let vertical =
        Value::per_cell(Vec::from_iter((0..100).map(|cell| -weight * (95.0 - 10.0 * f64::from(cell / 10)))));
    let case = block()
        .with("gravity", [0, -10])
        .with("material.0.grain_density", 2500)
        .initial_pressure("1e4 * (100 - y)");
    let case = case
        .with("initial.stress", Value::table().with("yy", vertical))
        .boundary(Boundary::on("top").load(0));
    let row = last(&case.with("output.probe_stress", true).probe("a", [15, 32]));
    assert_near(row["a.syy"], -68.0 * weight, 1e-9);
    assert!(row["a.uy"].abs() < 1e-9);
}

/// With the same pressure outside and in its pores, a sample shrinks as its grains do, whatever its bedding. Its pores
/// do so too, and take in the fluid that fills them.
#[test]
fn bedded_rock_with_a_grain_modulus_passes_the_unjacketed_test() {
    let sample = by_default(
        "mesh.box = { size = [1, 1, 1], cells = [2, 2, 2] }
        fluid = { density = 1000, viscosity = 1e-3, compressibility = 4e-10 }
        initial = { pressure = 0, state = 'unloaded' }
        boundary = [{ on = ['left', 'front', 'bottom'], displacement.normal = 0 }, { on = ['right', 'back', 'top'], load = 2e7, pressure = 2e7 }]
        time = { step = 1e9, end = 2e9 }
        output = { probes.corner = [1, 1, 1], probe_stress = true }
        [[material]]
        young_modulus = 2.4e10
        poisson_ratio = 0.18
        young_modulus_across = 1.1e10
        poisson_ratio_across = 0.22
        shear_modulus_across = 5e9
        bedding_dip = 30
        grain_modulus = 3.5e10
        porosity = 0.1
        permeability = 1e-16",
    );
    let row = last(&sample);
    for column in ["corner.ux", "corner.uy", "corner.uz"] {
        assert_near(row[column], -2e7 / (3.0 * 3.5e10), 1e-6);
    }
    assert_near(row["corner.szz"], -2e7, 1e-6);
    assert_near(row["produced_mass"], -1000.0 * 0.1 * 2e7 * (4e-10 - 1.0 / 3.5e10), 1e-6);
}

/// Only the flux through the top can cool anything below the water, by at most 2 q √(D t / π) / κ.
#[test]
fn a_slight_outflow_of_heat_does_not_lift_the_lower_bound() {
    let case = block()
        .initial_temperature(350)
        .with("fluid.heat_capacity", 4000)
        .material(
            Material::everywhere()
                .grain_density(2500)
                .grain_heat_capacity(800)
                .thermal_conductivity(2.5)
                .permeability(1e-12),
        )
        .boundary(Boundary::on("top").heat_outflow(0.075))
        .boundary(Boundary::on("right").pressure(2e7))
        .well(Well::at("w", [25, 95]).rate(-0.05).radius(0.1).temperature(293));
    let swing = 2.0 * 0.075 * (2.5 / 2.2e6 * 200.0 * 86400.0 / std::f64::consts::PI).sqrt() / 2.5;
    for space in ["eg", "dg", "cg"] {
        let (simulation, _) = run(&case.clone().with("discretization.pressure", space));
        let coldest = simulation.temperature().unwrap().values().iter().copied().fold(f64::MAX, f64::min);
        assert!((293.0 - 1.5 * swing..300.0).contains(&coldest), "{space}: {coldest}");
    }
}
