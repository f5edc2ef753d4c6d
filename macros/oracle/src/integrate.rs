//! Sums the integrals of a form over a mesh, point by point.

use poroform::{Mesh, Point};
use poroform_compiler::checked::{Form, Measure, Variant};
use poroform_elements::Quadrature;

use crate::cell::Cell;
use crate::evaluate::{Data, Entity, Site};

/// A sum, with what its round-off is relative to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    /// The sum of the terms.
    pub value: f64,
    /// The sum of their magnitudes.
    pub magnitude: f64,
}

/// The value of a form, with fields in the place of its test and trial functions.
pub fn integrate(variant: &Variant, form: &Form, mesh: &Mesh, data: &Data) -> Sum {
    let cells = Cell::all(mesh);
    let mut sum = Sum::default();
    for integral in &form.integrals {
        let mut add = |cells: [&Cell; 2], facet_area, facets, (at, weight, normal): (Point, f64, Point)| {
            let is_interior = integral.measure == Measure::Interior;
            let beyond = if is_interior { cells[1].locate(cells[0].position(at)) } else { at };
            let mut site =
                Site::new(Entity { variant, data, cells, facet_area, facets }, [at, beyond], normal);
            let term = weight * site.value(integral.integrand, 0).real();
            sum = Sum { value: sum.value + term, magnitude: sum.magnitude + term.abs() };
        };
        if !integral.measure.is_on_facets() {
            let region = integral.region.map(|region| &data.cells[&region]);
            for cell in cells.iter().filter(|cell| region.is_none_or(|set| set.contains(cell.index))) {
                let rule = match integral.nodes {
                    Some(part) => part.basis(cell.kind).nodes().iter().map(|&at| (at, 1.0)).collect(),
                    _ if integral.is_at_vertices => cell.scaled(Quadrature::at_vertices(cell.kind)),
                    _ => cell.rule(integral.degree),
                };
                rule.into_iter()
                    .for_each(|(at, weight)| add([cell; 2], f64::NAN, [0; 2], (at, weight, [f64::NAN; 3])));
            }
            continue;
        }
        let region = integral.region.map(|region| &data.facets[&region]);
        for facet in (0..mesh.facet_count()).filter(|&facet| region.is_none_or(|set| set.0.contains(facet))) {
            let visits = match (mesh.facet_cells(facet), integral.measure) {
                ((a, Some(b)), Measure::Interior) if region.is_some_and(|set| set.1.contains(b)) => {
                    vec![[b, a]]
                }
                ((a, Some(b)), Measure::Interior) => vec![[a, b]],
                ((a, None), Measure::Exterior) => vec![[a; 2]],
                ((a, Some(b)), Measure::Exterior) if region.is_some() => vec![[a; 2], [b; 2]],
                _ => Vec::new(),
            };
            for pair in visits {
                let local_in =
                    |cell| mesh.cell_facets(cell).position(|own| own == facet).expect("it has the facet");
                let locals @ [local, _] = pair.map(local_in);
                let pair = pair.map(|cell| &cells[cell]);
                let kind = variant.cell;
                let area = pair[0]
                    .facet_rule(local, Quadrature::on_facet(kind, 2))
                    .iter()
                    .map(|point| point.1)
                    .sum();
                let rule = match integral.nodes {
                    Some(part) => {
                        let nodes = part.basis(kind).nodes().to_vec();
                        let points =
                            Vec::from_iter(nodes.into_iter().filter(|node| node[kind.dim() - 1] == 0.0));
                        Quadrature { weights: vec![1.0; points.len()], points }
                    }
                    None if integral.is_at_vertices => Quadrature::at_facet_vertices(kind),
                    None => Quadrature::on_facet(kind, integral.degree),
                };
                for (at, weight, normal) in pair[0].facet_rule(local, rule) {
                    add(
                        pair,
                        area,
                        locals,
                        (at, if integral.nodes.is_some() { 1.0 } else { weight }, normal),
                    );
                }
            }
        }
    }
    sum
}
