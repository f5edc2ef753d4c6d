//! Each mistake is refused with its cause, its place and its remedy.

use poroform::{CellKind, MeshBuilder};

use super::*;
use poroform_kit::__private::mutate;

fn edited(from: &str, to: &str) -> Result<Problem> {
    read(&Case::parse(&BASE.replacen(from, to, 1), "")?)
}

#[test]
fn messages_show_the_line_or_the_flag() {
    assert_eq!(
        edited("1e-3", "\"1 mD\"").err().unwrap().to_string(),
        "case:6:13: fluid.viscosity: wrong unit: `mD` does not measure a viscosity
    6 | viscosity = \"1 mD\"
      |             ^^^^^^
  help: use Pa s or cP"
    );
    assert_refused(
        altered(base(), "fluid.density=-1"),
        "--set: fluid.density: … | --set fluid.density=-1\n … positive",
    );
}

#[test]
fn mistakes_in_the_file() {
    for (from, to, expected) in [
        (
            "permeability",
            "permeabilty",
            "case:13:1 … unknown key `permeabilty` … did you mean `permeability`",
        ),
        ("[[material]]", "[[materials]]", "case:8:3 … did you mean `material`"),
        ("density =", "gravity = [0, -9.81]\ndensity =", "move `gravity` to the top"),
        ("viscosity = 1e-3\n", "", "case:4:1 … `fluid.viscosity` is missing"),
        ("2e9", "2 GPa", "case:9: … invalid TOML … in quotes"),
        ("0.25", "0,25", "case:10: … invalid TOML"),
        ("\"top\"", "“top”", "straight quotes"),
        ("end = 10", "end = 10\nend = 11", "case:33:1 … duplicate"),
        ("[mesh]", "version = 2\nnovelty = 1\n[mesh]", "version 2 … upgrade"),
        ("0.25", &"[".repeat(100_000), "nesting limit"),
        (BASE, "", "is missing"),
    ] {
        assert_refused(edited(from, to), expected);
    }
    edited("[mesh]", "version = 1\n[mesh]").unwrap();
    edited("[[material]]", "[material]").unwrap();
    edited("density =", "density\u{a0}=").unwrap();
}

#[test]
fn mistakes_in_values() {
    assert_all_refused(
        "",
        "fluid => KEY=VALUE
        fluid..density=1 => not a key
        gravity=[0, 1 => cannot read the value
        material.porosity=0.1 => no entry `porosity` … material.0
        fluid.densty=none => did you mean `density`
        fluid=3 => expected a table
        solver.linear=drect => did you mean `direct`
        discretization.degree=3 => 1 or 2
        discretization.penalty={interior = 0, boundary = 1} => must be positive
        discretization.enrich.contrast=0.5 => at least 1
        fluid.density=nan => not finite
        fluid.density=1e999 => not finite
        fluid.density=x => `x` has no meaning here
        fluid.density=true => expected a number
        time.step=3 dys => unknown unit `dys` … `days`
        time.growth=0.5 => at least 1
        time.fixed=true; time.tolerance=1e-3 => time.fixed: fixed steps contradict `time.tolerance`
        time.fixed=true; time.step=none => `time.step` is missing
        time.fixed=1 => expected true or false
        output.every=1.5 => whole number
        gravity=[0, 0, -9.81] => length is 3, but the mesh is 2D
        gravity=[0, -9.81] => no `grain_density` … gravity needs it
        initial.pressure=1e7 - z => `z` has no meaning here
        initial.pressure=log(x - 1) => NaN, which is not finite, at (
        initial.pressure={table = [[0, 1]]} => expected a number
        boundary.0.pressure=1 / (t - 7) => not finite, at t = 7 s
        boundary.0.load=1 / t => at t = 0 s
        boundary.1.displacement.x=1 / y => not finite, at (0, 0)
        boundary.0.pressure={table = [[1, 0], [1, 2]]} => must increase
        boundary.0.pressure={table = [[1, 0, 2]]} => a row of time and value
        boundary.0.pressure={table = []} => no rows
        material.0.source=sqrt(5 - t) => at t = 6 s
        alteration.law=du-wang => \"du-wong\"
        alteration.law=exp(saturation) => `saturation` is an unknown name
        alteration.law=1 / strain => at zero strain … not finite
        alteration={law = du-wong, minimum = 1, maximum = 0.5} => below the minimum
        mesh.unit=km => only a mesh file
        mesh.file=absent.msh => no file absent.msh",
    );
}

#[test]
fn mistakes_in_materials() {
    assert_all_refused(
        "",
        "material.0.poisson_ratio=0.5 => below 0.5
        material.0.porosity=20 => a fraction
        material.0.porosity=0 => 0 in every cell
        material.0.porosity=0.6 * x => in cell 7 at (1.83333333, 0.166666667), the value is 1.1
        material.0.porosity={random = normal, mean = 0.2, variance = 1, seed = 1} => in cell … `min` and `max`
        material.0.porosity={random = normal, mean = 0.2, std = 1} => unknown key `std` … `variance`
        material.0.porosity={random = lognormal, mean = -2, variance = 1} => must be positive
        material.0.porosity={table = [[0, 0.2]]} => cannot vary in time
        material.0.young_modulus=1e9 => both given … case:9:16
        material.0.biot_coefficient=0.1 => in cell 1 … storage is negative
        material.1.grain_modulus=1e9 => below the bulk modulus
        material.0.permeability=0 => must be positive
        material.0.permeability=[1, 1, 1] => length is 3
        material.0.permeability=[[1, 2], [2, 1]] => not positive definite
        material.0.permeability=[[1, 0.1], [0.2, 1]] => not symmetric
        material.0.where=x < 1 => 8 of 16 cells have no material
        material.0.porosity=none => 16 of 16 cells have no `porosity`
        material.1.where=x > 5 => selection is empty … x from 0 to 2
        material.1.region=top => no cell group `top`: that is a group of facets
        material.1={where = x > 1, porosity = 0}; alteration.law=du-wong => alteration needs pores",
    );
}

#[test]
fn mistakes_in_boundaries() {
    assert_all_refused(
        "",
        "boundary.0.on=tpo => no facet group `tpo` … did you mean `top` … `left`
        boundary.0.on=9 => no facet group `9` … \"top\" (4)
        boundary.0.on=[] => selection is empty
        boundary.0.on=none => selects no facets
        boundary.3.where=x == 1 => selection is empty … interior = true
        boundary.3={where = x == 1, interior = true, load = 1} => only `pressure`
        boundary.3={where = y == 1 and x >= 1, pressure = 1} => two different values of `pressure` … case:20:12
        boundary.3={on = top, pressure = {table = [[2, 0], [3, 1]]}} => two different values
        boundary.0.traction=[0, 1]; boundary.3={on = top, traction = [0, 2]} => two different values of `traction`
        boundary.0.outflow=1 => both `pressure` and `outflow`
        boundary.0.traction=[1] => length is 1
        boundary.1.displacement.z=0 => no axis z
        boundary.1.displacement=0 => expected a table
        boundary.0.plate={axis = z, force = 1} => unknown choice `z`
        boundary.0.plate={axis = y, force = x} => no meaning here
        boundary.0.plate={axis = x, force = 1} => conflicts with a displacement along its axis
        boundary.0.plate={axis = y, force = 1}; boundary.3={on = top, plate = {axis = y, force = 2}} => another plate
        boundary.1=none => rigid-body motion: translation along x\n\
        boundary=none => translation along x, translation along y, rotation about z
        boundary.1.on=bottom; boundary.2.on=left => rigid-body motion: rotation about z
        boundary.2=none; boundary.0.plate={axis = y, force = 1} => rigid-body motion: translation along y
        boundary.0={on = top, displacement = {y = 0}} => pressure is undetermined
        boundary.0={on = top, displacement = {y = 0}}; well.0={name = P, at = [1, 0.5], rate = 1} => undetermined",
    );
    assert_all_refused(
        CUBE,
        "boundary.1.displacement={z = 0} => motion: translation along x, translation along y, rotation about z
        boundary.1.displacement={x = 0, y = 0} => translation along z, rotation about x, rotation about y",
    );
}

#[test]
fn mistakes_in_wells_and_probes() {
    assert_all_refused(
        "well.0={name = P, at = [1, 0.5], rate = 1}",
        "output.probes.far=[3, 0] => probe `far` is outside the mesh at (3, 0) … x from 0 to 2
        output.probes.\"\"=[0, 0] => not a key
        well.0.at=[1, -1] => well `P` is outside the mesh
        well.1={name = P, at = [1, 1], rate = 1} => `P` is used twice
        well.0.name=\"a\\nb\" => control character
        well.0.rate=none => no control
        well.0.pressure=1 => both given
        well.0.rate=none; well.0.pressure=1 => needs a radius
        well.0.rate=1 m3 => mass rate … m^3/day
        well.0.at=none; well.0.path=[[0, 0], [1, 1]] => only a well in 3D",
    );
    assert_all_refused(
        &format!("{CUBE}; well.0={{name = P, rate = 1}}"),
        "well.0.path=[[0, 0, 0], [0, 0, 0]] => no length
        well.0.path=[[0, 0, 0], [0, 0, 2]] => well.0.path.1 … outside the mesh",
    );
}

#[test]
fn limits_are_named() {
    assert_all_refused(
        "",
        "mesh.box.cells=[1000000, 1000000] => MAX_BOX_CELLS
        mesh.box.cells=[9223372036854775807, 1e300] => MAX_BOX_CELLS
        time.end=1e12 => MAX_STEPS
        time.end=1e12; time.growth=2; time.max_step=10 => MAX_STEPS
        time.end=1e12; time.growth=1.0000000001 => MAX_STEPS
        time.end=1e12; time.tolerance=0.1; time.max_step=10 => MAX_STEPS
        solver.max_iterations=1e18 => iteration limit",
    );
    let deep = format!("initial.pressure={}1{}", "(".repeat(5000), ")".repeat(5000));
    let message = altered(base(), &deep).err().unwrap().to_string();
    assert!(message.contains("nesting limit") && message.len() < 600, "{message}");
}

#[test]
fn each_piece_needs_its_own_supports() {
    let corners = [0.0, 2.0]
        .into_iter()
        .flat_map(|x| [[x, 0.0, 0.0], [x + 1.0, 0.0, 0.0], [x + 1.0, 1.0, 0.0], [x, 1.0, 0.0]]);
    let squares =
        MeshBuilder::new(CellKind::Triangle, corners.collect(), vec![0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7]);
    let squares = squares.facet_group("top", vec![2, 3, 6, 7]).facet_group("bottom", vec![0, 1]);
    let case = base()
        .mesh(squares.facet_group("left", vec![0, 3]).facet_group("right", vec![5, 6]).build().unwrap());
    assert_refused(
        altered(case.clone(), ""),
        "around (2.66666667, 0.333333333) … rigid-body motion: translation along y",
    );
    altered(case, "boundary.0.plate={axis = y, force = -1}").unwrap();
}

#[test]
fn only_simplices_have_the_second_degree() {
    let squares = MeshBuilder::grid(CellKind::Quadrilateral, &[1.0, 1.0], &[2, 2]).unwrap().build().unwrap();
    assert_refused(
        altered(base().mesh(squares), "discretization.degree=2"),
        "degree 1 only … mesh.simplices",
    );
}

#[test]
fn mutated_cases_resolve_or_are_refused() {
    let extras = r#"growth = 1.5
[[material]]
where = "0.5 < x <= 1"
permeability = [[{ random = "lognormal", mean = "1 mD", variance = 1e-30, max = 1, seed = 1 }, 0], [0, "1e-15 * x"]]
source = { table = [[0, "1 kg/(m^3 s)"], ["1 h", 0]] }
[[well]]
name = "P"
at = [1, 0.5]
rate = "sin(t)"
[alteration]
law = "exp(strain / porosity)"
[output]
times = [1, 2]
probes.a = [1, 1]
"#;
    let setting = "boundary.3={on = [top, 4], plate = {axis = y, force = -1 kN}}";
    let mut accepted = 0;
    for seed in 0..4000 {
        let (text, setting) = match seed % 3 {
            0 => (mutate(BASE, seed) + extras, setting.into()),
            1 => (BASE.to_owned() + &mutate(extras, seed), setting.into()),
            _ => (BASE.into(), mutate(setting, seed)),
        };
        match Case::parse(&text, "").map_err(Into::into).and_then(|case| altered(case, &setting)) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.to_string().len() < 3000, "{error}"),
        }
    }
    assert!((100..3000).contains(&accepted), "{accepted}");
}
