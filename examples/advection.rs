//! A tracer carried by Darcy flow through a heterogeneous medium, with upwind finite volumes.
//!
//! The fluxes of an EG pressure balance on every cell, so a uniform tracer stays uniform. Those of a CG
//! pressure do not, and make tracer out of nothing.

use poroform::io::{Pvd, Vtu};
use poroform::{CG, CellKind, Constraints, EG, Field, Mesh, Result, Space, TimeLoop, forms, solve};

forms! {
    mod darcy for Triangle, Q in [CG<1>, EG<1>] {
        coefficient k: DG<0>;
        /// Where the pressure is given: one on the left and zero on the right.
        region ends;

        let n = facet_normal();
        let penalty = 4 * facet_area() / cell_volume();
        let k_e = k('+') * k('-') / avg(k);
        let p_d = 1 - position()[0];

        // The flux from '+' to '-', and out of the domain. Flow and transport share them.
        fn across(p) { k_e * (avg(penalty) * jump(p) - dot(avg(grad(p)), n('+'))) }
        fn out(p) { k * (penalty * (p - p_d) - dot(grad(p), n)) }

        trial p: Q;
        test q: Q;
        let flow = k * dot(grad(p), grad(q)) * dx
            + (across(p) * jump(q) - k_e * dot(avg(grad(q)), jump(p, n))) * dS
            + (out(p) * q - k * dot(grad(q), n) * (p - p_d)) * ds(ends);
        form flow_matrix = lhs(flow);
        form flow_rhs = rhs(flow);

        trial c: DG<0>;
        test w: DG<0>;
        coefficient pressure: Q;
        coefficient old: DG<0>;
        constant dt;
        fn upwind(flux, behind, ahead) { max(flux, 0) * behind + min(flux, 0) * ahead }

        // What flows in has a concentration of one.
        let transport = (c - old) / dt * w * dx
            + upwind(across(pressure), c('+'), c('-')) * jump(w) * dS
            + upwind(out(pressure), c, 1) * w * ds(ends);
        form transport_matrix = lhs(transport);
        form transport_rhs = rhs(transport);
    }
}

/// Floods a medium that starts at one concentration. Returns the lowest and the highest at the end.
fn flood<Q: darcy::Q>(initial: f64, mut series: Option<Pvd>) -> Result<[f64; 2]> {
    let mesh = &Mesh::unit_box(CellKind::Triangle, 32)?;
    let space = &Space::<Q>::new(mesh)?;
    let cells = &Space::new(mesh)?;
    let ends = &mesh.facets_in("left")?.union(&mesh.facets_in("right")?)?;
    let k: &Field<_> = &cells.per_cell(|cell| {
        let [x, y, _] = mesh.centroid(cell);
        10f64.powf(1.5 * (9.0 * x + 4.0 * y).sin() * (13.0 * y - 3.0 * x).cos())
    });

    let mut p = space.zero();
    let matrix = darcy::flow_matrix { test: space, trial: space, k, ends }.assemble()?;
    solve(&matrix, &mut p, &darcy::flow_rhs { test: space, k, ends }.assemble()?, &Constraints::new(space))?;

    let mut c = cells.per_cell(|_| initial);
    let pressure = &p;
    let dt = 0.025;
    let matrix = darcy::transport_matrix { test: cells, trial: cells, k, ends, pressure, dt }.assemble()?;
    for step in TimeLoop::new(dt, 0.5)? {
        let rhs = darcy::transport_rhs { test: cells, k, ends, pressure, old: &c, dt }.assemble()?;
        solve(&matrix, &mut c, &rhs, &Constraints::new(cells))?;
        if let Some(series) = &mut series {
            series.add(step.end, &Vtu::new(mesh).field("tracer", &c).field("p", &p).field("k", k))?;
        }
    }
    Ok(c.values().iter().fold([f64::MAX, f64::MIN], |[low, high], &c| [low.min(c), high.max(c)]))
}

fn main() -> Result<()> {
    println!("a uniform tracer ends within {:.12?} with EG fluxes", flood::<EG<1>>(1.0, None)?);
    println!("a uniform tracer ends within {:.12?} with CG fluxes", flood::<CG<1>>(1.0, None)?);
    let range = flood::<EG<1>>(0.0, Some(Pvd::new("results/advection.pvd")))?;
    println!("a front ends within {range:.3?} with EG fluxes; wrote results/advection.pvd");
    Ok(())
}

#[test]
fn only_enriched_fluxes_keep_a_uniform_tracer_uniform() -> Result<()> {
    let drift = |[low, high]: [f64; 2]| (1.0 - low).max(high - 1.0);
    assert!(drift(flood::<EG<1>>(1.0, None)?) < 1e-11);
    assert!(drift(flood::<CG<1>>(1.0, None)?) > 0.1);
    let [low, high] = flood::<EG<1>>(0.0, None)?;
    assert!((0.0..0.1).contains(&low) && (0.99..1.0 + 1e-11).contains(&high), "{low} {high}");
    Ok(())
}
