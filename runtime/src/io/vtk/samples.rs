//! The values of a field at the points or in the cells of a file.

use poroform_elements::{Part, Point, Quadrature};
use rayon::prelude::*;

use crate::mesh::Mesh;
use crate::space::{AnyField, SpacePart};

/// A cell, and a node of the file's basis, that lie at a point.
#[derive(Clone, Copy)]
pub struct Home {
    pub cell: usize,
    pub node: usize,
}

pub fn is_cell_data(field: &AnyField) -> bool {
    let part = field.space().parts()[0].part;
    part.polynomial_degree(field.space().mesh().cell_kind()) == 0 || part.rule().is_some()
}

/// The degree that shows a part. None shows the bubble of a tetrahedron, which is zero at all their nodes.
pub fn degree(mesh: &Mesh, part: &SpacePart) -> usize {
    let degree = part.part.polynomial_degree(mesh.cell_kind());
    if degree > Part::max_degree(mesh.cell_kind()) { 1 } else { degree }
}

/// VTK's vectors and matrices have three entries along each axis, in any dimension.
fn padded_len(field: &AnyField) -> usize {
    field.space().parts()[0].part.shape.stated_len().unwrap_or(3)
}

/// The numbers that each point or cell has.
pub fn width(field: &AnyField) -> usize {
    padded_len(field).pow(field.space().parts()[0].part.rank() as u32)
}

/// Where each entry of a value goes among those.
fn places(field: &AnyField) -> Vec<usize> {
    let kind = field.space().mesh().cell_kind();
    let part = field.space().parts()[0].part;
    let len = part.axis_len(kind);
    (0..part.entries(kind)).map(|entry| entry / len * padded_len(field) + entry % len).collect()
}

/// A field's values at some reference points of some cells.
pub fn at_points(field: &AnyField, points: &[Point], homes: &[Home]) -> Vec<f64> {
    let parts = field.space().parts();
    let tabulate = |&at: &Point| Vec::from_iter(parts.iter().map(|part| part.tabulate([0; 3], at)));
    let tables: Vec<_> = points.iter().map(tabulate).collect();
    let places = places(field);
    let mut values = vec![0.0; homes.len() * width(field)];
    let rows = values.par_chunks_mut(width(field)).zip(homes).with_min_len(1024);
    rows.for_each_with(vec![0.0; places.len()], |entries, (values, &Home { cell, node })| {
        field.sample(parts, &tables[node], cell, entries);
        places.iter().zip(entries).for_each(|(&place, entry)| values[place] = *entry);
    });
    values
}

/// The mean in each of some cells.
pub fn of_cells(field: &AnyField, cells: &[usize]) -> Vec<f64> {
    let mesh = field.space().mesh();
    let homes = |node: usize| Vec::from_iter(cells.iter().map(|&cell| Home { cell, node }));
    let Some(degree) = field.space().parts()[0].part.rule() else {
        return at_points(field, &[[0.0; 3]], &homes(0));
    };
    let rule = Quadrature::on_cell(mesh.cell_kind(), degree);
    let weight =
        |cell: usize, node: usize| rule.weights[node] * mesh.determinant(cell, rule.points[node]).abs();
    let volumes: Vec<f64> =
        cells.iter().map(|&cell| (0..rule.points.len()).map(|node| weight(cell, node)).sum()).collect();
    let mut means = vec![0.0; cells.len() * width(field)];
    for node in 0..rule.points.len() {
        let values = at_points(field, &rule.points, &homes(node));
        for (index, (mean, value)) in means.iter_mut().zip(values).enumerate() {
            let place = index / width(field);
            *mean += weight(cells[place], node) / volumes[place] * value;
        }
    }
    means
}

/// The mean on each of some facets.
pub fn of_facets(field: &AnyField, facets: &[usize]) -> Vec<f64> {
    let places = places(field);
    let mut values = vec![0.0; facets.len() * width(field)];
    for (values, &facet) in values.chunks_mut(width(field)).zip(facets) {
        places.iter().zip(field.mean_on(facet)).for_each(|(&place, mean)| values[place] = mean);
    }
    values
}
