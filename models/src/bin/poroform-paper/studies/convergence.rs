//! The L² error of EG and DG for Poisson's equation, against the size of the cells.

use poroform::{CellKind, Constraints, DG, EG, Mesh, Point, Space, solve};

use super::Size;
use super::figures::{BLACK, DOTTED, chart, figure, key, line, pairs};
use crate::cases::Method;
use crate::page::{Section, row};
use crate::runs::side_by_side;
use poroform_kit::__private::plot::{Axis, Series};
use poroform_kit::Result;

poroform::forms! {
    /// Poisson's equation with a symmetric interior penalty, to measure orders of convergence.
    mod poisson for Cell in [Triangle, Tetrahedron], Q in [CG<1> + DG<0>, DG<1>, CG<2> + DG<0>, DG<2>] {
        trial p: Q;
        test q: Q;
        coefficient solution: Q;
        constant beta;
        function source, exact;

        let n = facet_normal();
        let h = cell_volume() / facet_area();

        #[cold] form a = dot(grad(p), grad(q)) * dx
            + (beta / avg(h) * dot(jump(p, n), jump(q, n))
                - dot(avg(grad(p)), jump(q, n))
                - dot(avg(grad(q)), jump(p, n))) * dS
            + (beta / h * p * q - dot(grad(p), n) * q - dot(grad(q), n) * p) * ds;
        #[cold] form l = source * q * dx(degree = 5) + exact * (beta / h * q - dot(grad(q), n)) * ds(degree = 6);
        #[cold] form error_squared = (solution - exact) * (solution - exact) * dx(degree = 7);
    }
}

/// The error and the number of unknowns, for EG or DG on the unit square or cube.
pub fn error(method: Method, degree: usize, dim: usize, divisions: usize) -> Result<(f64, usize)> {
    fn within<Q: poisson::Q>(mesh: &Mesh, beta: f64) -> Result<(f64, usize)> {
        let exact = &|[x, y, z]: Point| -(x + y + z).cos();
        let source = &|point| mesh.dim() as f64 * exact(point);
        let space = &Space::<Q>::new(mesh)?;
        let matrix = poisson::a { test: space, trial: space, beta }.assemble()?;
        let load = poisson::l { test: space, beta, source, exact }.assemble()?;
        let mut solution = space.zero();
        solve(&matrix, &mut solution, &load, &Constraints::new(space))?;
        let squared = poisson::error_squared { mesh, solution: &solution, exact }.assemble()?;
        Ok((squared.sqrt(), space.unknown_count()))
    }
    let mesh = Mesh::unit_box(if dim == 2 { CellKind::Triangle } else { CellKind::Tetrahedron }, divisions)?;
    let within = match (method, degree) {
        (Method::Dg, 1) => within::<DG<1>>,
        (Method::Dg, _) => within::<DG<2>>,
        (_, 1) => within::<EG<1>>,
        _ => within::<EG<2>>,
    };
    within(&mesh, 3.0 * degree.pow(2) as f64)
}

pub fn study(section: &mut Section, size: Size) -> Result<()> {
    section.text(
        "The exact solution is −cos(x + y) on the unit square and −cos(x + y + z) on the unit cube, imposed \
         weakly on the boundary. The regular meshes and the penalty β = 3k² are ours.",
    );
    let spaces = pairs(&[1, 2], &[Method::Eg, Method::Dg]);
    let meshes: [&[usize]; 2] = size.pick([&[4, 8, 16, 32, 64], &[2, 4, 6, 8, 10]], [&[4, 8], &[2, 3]]);
    let pattern = |k: usize, method| [[0, 1], [3, 4]][k - 1][usize::from(method == Method::Dg)];
    let mut panels = figure(2);
    let mut rows = Vec::new();
    let mut finest = Vec::new();
    for (dim, divisions) in (2..).zip(meshes) {
        let jobs = pairs(&spaces, divisions);
        let errors = side_by_side(&format!("{dim}D"), &jobs, |&((k, method), n)| error(method, k, dim, n))?;
        let mut series = Vec::new();
        for (&(k, method), errors) in spaces.iter().zip(errors.chunks(divisions.len())) {
            let points: Vec<_> = divisions.iter().zip(errors).map(|(&n, e)| (1.0 / n as f64, e.0)).collect();
            for (i, &(h, error)) in points.iter().enumerate() {
                let order = |&(coarser, larger): &(f64, f64)| (larger / error).log(coarser / h);
                let order = points[..i].last().map_or(f64::NAN, order);
                rows.push(row![dim, method.name(), k, h, errors[i].1, error, order]);
            }
            finest.extend(rows.last().cloned());
            if method == Method::Dg {
                let (h, error) = points[points.len() - 1];
                let slope =
                    points.iter().map(|point| (point.0, 0.4 * error * (point.0 / h).powi(k as i32 + 1)));
                series.push(Series::new("", slope).style(BLACK, DOTTED));
            }
            series.push(line(method, pattern(k, method), points).marked());
        }
        let h = Axis::new("Mesh size h", "").log(true);
        let error = Axis::new("L² error", "").log(true);
        panels = panels.panel(&format!("{dim}D"), chart(h, error, series));
    }
    let name = |&(k, method): &(usize, Method)| {
        key(&format!("{}, k = {k}", method.name()), method as usize, pattern(k, method)).marked()
    };
    let panels = panels.key(spaces.iter().map(name)).key([key("slopes 2 and 3", BLACK, DOTTED)]);
    section.figure("error", "The error for degrees k = 1 and 2.", panels)?;
    let headings = "dimension|method|degree|h|unknowns|L2 error|order";
    section.table("orders", "The order between the two finest meshes.", headings, finest)?;
    section.data("errors", "Every mesh:", headings, rows)
}
