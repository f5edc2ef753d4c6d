//! Darcy flow through rough rock in two ways: with Raviart–Thomas fluxes, and with EG pressure, whose numerical fluxes
//! make such a field too. Both balance every cell.

use poroform::{CellKind, Constraints, DG, Field, Mesh, Point, RT, Result, Space, forms, io::Vtu, solve};

forms! {
    mod mixed for Triangle {
        trial (w, p): (RT<1>, DG<0>);
        test (v, q): (RT<1>, DG<0>);
        coefficient k: DG<0>;
        function source, given;

        form a = (dot(w, v) / k - p * div(v) - q * div(w)) * dx;
        form l = -source * q * dx(degree = 4) - given * dot(v, facet_normal()) * ds;
    }

    mod enriched for Triangle {
        trial p: EG<1>;
        test q: EG<1>;
        coefficient k: DG<0>;
        coefficient pressure: EG<1>;
        function source, given;

        let n = facet_normal();
        let penalty = 8 * facet_area() / cell_volume();
        let harmonic = 1 / avg(1 / k);
        fn across(p) { harmonic * (avg(penalty) * jump(p) - dot(avg(grad(p)), n('+'))) }
        fn outward(p) { k * (penalty * (p - given) - dot(grad(p), n)) }
        let residual = (k * dot(grad(p), grad(q)) - source * q) * dx(degree = 4)
            + (across(p) * jump(q) - harmonic * dot(avg(grad(q)), jump(p, n))) * dS
            + (outward(p) * q - k * dot(grad(q), n) * (p - given)) * ds;
        form a = lhs(residual);
        form l = rhs(residual);
        form fluxes = across(pressure) * dS + outward(pressure) * ds;
    }

    mod checks for Triangle {
        coefficient w: RT<1>;
        function source;
        form imbalance = (div(w) - source) * dx(degree = 4);
    }
}

type Function<'a> = &'a (dyn Fn(Point) -> f64 + Sync);

fn by_raviart_thomas(k: &Field<DG<0>>, source: Function, given: Function) -> Result<Field<RT<1>>> {
    let space = &Space::new(k.space().mesh())?;
    let matrix = mixed::a { test: space, trial: space, k }.assemble()?;
    let mut solution = space.zero();
    solve(
        &matrix,
        &mut solution,
        &mixed::l { test: space, source, given }.assemble()?,
        &Constraints::new(space),
    )?;
    Ok(solution.split().0)
}

fn by_enriched_galerkin(k: &Field<DG<0>>, source: Function, given: Function) -> Result<Field<RT<1>>> {
    let mesh = k.space().mesh();
    let space = &Space::new(mesh)?;
    let matrix = enriched::a { test: space, trial: space, k }.assemble()?;
    let rhs = enriched::l { test: space, k, source, given }.assemble()?;
    let mut pressure = space.zero();
    solve(&matrix, &mut pressure, &rhs, &Constraints::new(space))?;

    // Each facet's contribution leaves its '+' cell.
    let mut fluxes = vec![(0, 0.0); mesh.facet_count()];
    for part in (enriched::fluxes { mesh, k, pressure: &pressure, given }).contributions()? {
        fluxes[part.facet.unwrap_or_default()] = (part.cell, part.value);
    }
    Ok(Space::<RT<1>>::new(mesh)?.per_facet(|cell, facet| {
        let (plus, flux) = fluxes[facet];
        if cell == plus { flux } else { -flux }
    }))
}

/// A permeability from 1e-6 to 1, in blocks.
fn rough_rock(mesh: &Mesh) -> Result<Field<DG<0>>> {
    let block = |[x, y, _]: Point| (8.0 * x).floor() * 12.9898 + (8.0 * y).floor() * 78.233;
    Ok(Space::new(mesh)?.interpolate(|point| 1e-3 * 1e3f64.powf(block(point).sin())))
}

fn largest_imbalance(w: &Field<RT<1>>, source: Function) -> Result<f64> {
    let cells = checks::imbalance { mesh: w.space().mesh(), w, source }.contributions()?;
    Ok(cells.iter().map(|cell| cell.value.abs()).fold(0.0, f64::max))
}

fn main() -> Result<()> {
    let mesh = &Mesh::unit_box(CellKind::Triangle, 64)?;
    let k = &rough_rock(mesh)?;
    let mixed = by_raviart_thomas(k, &|_| 0.0, &|[x, _, _]| 1.0 - x)?;
    let enriched = by_enriched_galerkin(k, &|_| 0.0, &|[x, _, _]| 1.0 - x)?;
    for (name, flux) in [("Raviart–Thomas", &mixed), ("EG", &enriched)] {
        let imbalance = largest_imbalance(flux, &|_| 0.0)?;
        println!("{name}: norm of the flux {:.4}, largest imbalance {imbalance:.1e}", flux.l2_norm());
    }
    println!("writing results/mixed_darcy.vtu");
    Vtu::new(mesh)
        .field("k", k)
        .field("mixed", &mixed)
        .field("enriched", &enriched)
        .write("results/mixed_darcy.vtu")
}

#[test]
fn both_fluxes_converge_at_first_order_across_a_jump() -> Result<()> {
    // The pressure is this over k, which is continuous since this is zero where k jumps.
    let potential = |[x, y, _]: Point| (x - 0.5).sin() * (2.0 * y).cos();
    let exact =
        |[x, y, _]: Point| [-(x - 0.5).cos() * (2.0 * y).cos(), 2.0 * (x - 0.5).sin() * (2.0 * y).sin(), 0.0];
    let permeability = |[x, _, _]: Point| if x < 0.5 { 1.0 } else { 1e-6 };
    for method in [by_raviart_thomas, by_enriched_galerkin] {
        let error = |divisions| -> Result<f64> {
            let mesh = &Mesh::unit_box(CellKind::Triangle, divisions)?;
            let k = &Space::new(mesh)?.interpolate(permeability);
            let flux = method(k, &|x| 5.0 * potential(x), &|x| potential(x) / permeability(x))?;
            let finer = Space::<RT<2>>::new(mesh)?;
            let mut error = finer.transfer(&flux)?;
            error.add_scaled(-1.0, &finer.interpolate(exact))?;
            Ok(error.l2_norm())
        };
        let order = (error(16)? / error(32)?).log2();
        assert!((order - 1.0).abs() < 0.1, "order {order}");
    }
    Ok(())
}

#[test]
fn every_cell_balances_in_rough_rock() -> Result<()> {
    let k = &rough_rock(&Mesh::unit_box(CellKind::Triangle, 16)?)?;
    let source = &|[x, y, _]: Point| 1e-3 * x * y;
    for method in [by_raviart_thomas, by_enriched_galerkin] {
        let flux = method(k, source, &|[x, _, _]| 1.0 - x)?;
        assert!(largest_imbalance(&flux, source)? < 1e-10 * flux.max_norm());
    }
    Ok(())
}
