//! Refines a mesh towards the singular corner of an L-shape, led by a residual estimator.

use std::f64::consts::TAU;

use poroform::{
    CG, CellKind, CellSet, Constraints, Field, Mesh, MeshBuilder, Point, Result, Space, forms, io::Vtu, solve,
};

forms! {
    mod laplace for Triangle {
        trial u: CG<2>;
        test v: CG<2>;
        coefficient solution: CG<2>;
        function slope: Vector;

        form a = dot(grad(u), grad(v)) * dx;
        let h = cell_diameter();
        form estimate = pow(h * div(grad(solution)), 2) * dx + avg(h) * pow(jump(grad(solution), facet_normal()), 2) * dS;
        form error = inner(grad(solution) - slope, grad(solution) - slope) * dx(degree = 8);
    }
}

fn polar([x, y, _]: Point) -> [f64; 2] {
    [x.hypot(y), y.atan2(x).rem_euclid(TAU)]
}

fn exact(point: Point) -> f64 {
    let [r, angle] = polar(point);
    r.powf(2.0 / 3.0) * (2.0 / 3.0 * angle).sin()
}

fn slope(point: Point) -> Point {
    let [r, angle] = polar(point);
    [-(angle / 3.0).sin(), (angle / 3.0).cos(), 0.0].map(|part| 2.0 / 3.0 * part / r.cbrt())
}

fn l_shape() -> Result<Mesh> {
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1]];
    let vertices = corners.map(|[x, y]| [f64::from(x), f64::from(y), 0.0]);
    MeshBuilder::new(
        CellKind::Triangle,
        vertices.into(),
        (1..7).flat_map(|next| [0, next, next + 1]).collect(),
    )
    .build()
}

fn solve_on(mesh: &Mesh) -> Result<Field<CG<2>>> {
    let space = &Space::new(mesh)?;
    let mut boundary = Constraints::new(space);
    boundary.fix(&mesh.boundary(), exact)?;
    let mut solution = space.zero();
    let matrix = laplace::a { test: space, trial: space }.assemble()?;
    solve(&matrix, &mut solution, space.zero().values(), &boundary)?;
    Ok(solution)
}

/// The fewest cells that have half of the squared estimate, as Dörfler marks them.
fn worst_cells(mesh: &Mesh, solution: &Field<CG<2>>) -> Result<CellSet> {
    let mut shares = vec![0.0; mesh.cell_count()];
    for part in (laplace::estimate { mesh, solution }).contributions()? {
        let other = part.facet.and_then(|facet| mesh.facet_cells(facet).1).unwrap_or(part.cell);
        shares[part.cell] += part.value / 2.0;
        shares[other] += part.value / 2.0;
    }
    let mut sorted = shares.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let mut left = shares.iter().sum::<f64>() / 2.0;
    let threshold = sorted.into_iter().find(|share| {
        left -= share;
        left <= 0.0
    });
    Ok(mesh.cells_where(|cell| Some(shares[cell]) >= threshold))
}

/// The number of unknowns and the error in energy on each mesh.
type History = Vec<(usize, f64)>;

fn adapt(most_unknowns: usize) -> Result<(Field<CG<2>>, History)> {
    let mut mesh = l_shape()?;
    let mut history = Vec::new();
    loop {
        let solution = solve_on(&mesh)?;
        let error = laplace::error { mesh: &mesh, solution: &solution, slope: &slope }.assemble()?.sqrt();
        history.push((solution.values().len(), error));
        if solution.values().len() > most_unknowns {
            return Ok((solution, history));
        }
        mesh = mesh.refine(&worst_cells(&mesh, &solution)?)?;
    }
}

fn main() -> Result<()> {
    let (solution, history) = adapt(20_000)?;
    for (unknowns, error) in history {
        println!("{unknowns:6} unknowns: error {error:.2e}");
    }
    println!("writing results/adaptive_poisson.vtu");
    Vtu::new(solution.space().mesh()).field("u", &solution).write("results/adaptive_poisson.vtu")
}

/// Uniform refinement has the rate 1/3.
#[test]
fn the_error_falls_as_one_over_the_unknowns() -> Result<()> {
    let (_, history) = adapt(10_000)?;
    let fine: Vec<_> = history.into_iter().filter(|&(unknowns, _)| unknowns > 1000).collect();
    let [(few, first), (many, last)] = [fine[0], fine[fine.len() - 1]];
    let rate = (first / last).ln() / (many as f64 / few as f64).ln();
    assert!((rate - 1.0).abs() < 0.1, "rate {rate}");
    Ok(())
}
