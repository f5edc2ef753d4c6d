//! Mixed Poisson and curl–curl problems agree with DOLFINx on Gmsh's meshes. `fenics.py` prints the table.

use poroform::{BDM, DG, Mesh, N1curl, Point, RT, Result};

use crate::problems::{curl_curl, maxwell, mixed, mixed_poisson, sample, side};

const EXPECTED: [[f64; 2]; 10] = [
    [5.45474781739081, 1.7205984374406127],
    [5.377781642029631, 1.7236660661915264],
    [5.379478588839868, 1.7037817819514243],
    [10.914908200131785, 0.039098719271275714],
    [11.00608841097725, 0.0357224618765651],
    [1.1348348054700748, 0.08339376563751272],
    [1.081468274768046, 0.08728018028080846],
    [1.0820222501323946, 0.08387328305377968],
    [0.883998161542729, 0.4598271169900893],
    [0.7154100634641543, 0.3283902097837446],
];

fn on_wall([x, y, z]: Point) -> Point {
    [1.0 + y, z - 2.0 * y, x + 3.0 * y]
}

fn of_mixed<V: mixed::V, Q: mixed::Q>(mesh: &Mesh) -> Result<[f64; 2]>
where
    (V, Q): mixed::VQ,
{
    let (flux, pressure) =
        mixed_poisson::<V, Q>(mesh, &|[x, y, _]| 1.0 + x * y, &|[x, y, _]| x - y * y, &on_wall)?;
    Ok([flux.l2_norm().powi(2), pressure.l2_norm().powi(2)])
}

fn of_curl<V: maxwell::V>(mesh: &Mesh) -> Result<[f64; 2]> {
    let field = &curl_curl::<V>(&side(mesh, 0, 0.0), &|x| x.map(|own| (1.0 + x[0] * x[1]) * own), &on_wall)?;
    Ok([field.l2_norm().powi(2), maxwell::squared_curl { mesh, field }.assemble()?])
}

#[test]
fn norms_agree_to_round_off() -> Result<()> {
    let mut found = Vec::new();
    for name in ["periodic-cell-22.msh", "periodic-sector-22.msh"] {
        let mesh = &sample(name)?;
        found.push(of_mixed::<RT<1>, DG<0>>(mesh)?);
        found.push(of_mixed::<RT<2>, DG<1>>(mesh)?);
        found.push(of_mixed::<BDM<1>, DG<0>>(mesh)?);
        found.push(of_curl::<N1curl<1>>(mesh)?);
        found.push(of_curl::<N1curl<2>>(mesh)?);
    }
    for (found, expected) in found.as_flattened().iter().zip(EXPECTED.as_flattened()) {
        println!("{:.1e}", found / expected - 1.0);
        assert!((found / expected - 1.0).abs() < 1e-12, "{found} is not {expected}");
    }
    Ok(())
}
