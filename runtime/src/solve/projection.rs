//! The L² projection of a closure, for any element and with no form to compile.

use poroform_elements::{Point, Quadrature};

use crate::Result;
use crate::assembly::{Matrix, MatrixBlock, Pattern};
use crate::space::sealed::Components as _;
use crate::space::{ABSENT, AnyField, Constraints, Element, Field, Space, SpacePart};

impl<E: Element> Space<E> {
    /// The field that is nearest to `function` in L².
    pub fn project(&self, mut function: impl FnMut(Point) -> E::Value) -> Result<Field<E>> {
        let mut field = self.zero();
        let dim = self.mesh().dim();
        project(&mut field, &mut |point, values| function(point).flatten(dim, values)).map(|()| field)
    }
}

fn project(field: &mut AnyField, function: &mut dyn FnMut(Point, &mut Vec<f64>)) -> Result<()> {
    let space = field.space().clone();
    let mesh = space.mesh();
    let parts = space.parts();
    let rule = Quadrature::on_cell(
        mesh.cell_kind(),
        2 * parts.iter().map(|part| part.part.degree).max().unwrap_or(0) + 4,
    );
    let tabulate =
        |part: &SpacePart| rule.points.iter().map(|&point| part.nodes.basis.values([0; 3], point)).collect();
    let bases: Vec<Vec<Vec<f64>>> = parts.iter().map(tabulate).collect();
    let pairs = (0..parts.len())
        .flat_map(|a| (0..parts.len()).map(move |b| [a, b]))
        .filter(|&[a, b]| parts[a].member == parts[b].member);
    let mut blocks: Vec<_> = pairs
        .map(|pair| {
            (
                pair,
                MatrixBlock::zero(
                    pair,
                    pair.map(|i| &parts[i]),
                    pattern(pair.map(|i| &parts[i]), mesh.cell_count()),
                ),
            )
        })
        .collect();

    let mut rhs = vec![0.0; space.unknown_count()];
    let mut values = Vec::new();
    for cell in 0..mesh.cell_count() {
        let weights: Vec<_> = rule
            .points
            .iter()
            .zip(&rule.weights)
            .map(|(&at, weight)| weight * mesh.determinant(cell, at).abs())
            .collect();
        for (point, (&at, weight)) in rule.points.iter().zip(&weights).enumerate() {
            values.clear();
            function(mesh.to_physical(cell, at), &mut values);
            for (part, basis) in parts.iter().zip(&bases) {
                let first: usize = space.members().take(part.member).map(|member| member[0].components).sum();
                for (&node, shape) in part.nodes.of(cell).iter().zip(&basis[point]) {
                    let unknowns = (0..part.components).filter_map(|component| part.unknown(node, component));
                    unknowns
                        .zip(&values[first..])
                        .for_each(|(unknown, value)| rhs[unknown] += weight * shape * value);
                }
            }
        }
        for ([a, b], block) in &mut blocks {
            for (i, &row) in parts[*a].nodes.of(cell).iter().enumerate().filter(|(_, row)| **row != ABSENT) {
                for (j, position) in parts[*b]
                    .nodes
                    .of(cell)
                    .iter()
                    .enumerate()
                    .filter_map(|(j, &column)| Some((j, block.pattern.position(row as usize, column)?)))
                {
                    let mass: f64 = weights
                        .iter()
                        .enumerate()
                        .map(|(q, weight)| weight * bases[*a][q][i] * bases[*b][q][j])
                        .sum();
                    let size = block.shape[0];
                    block.values[position * size * size..][..size * size]
                        .iter_mut()
                        .step_by(size + 1)
                        .for_each(|value| *value += mass);
                }
            }
        }
    }
    let matrix = Matrix::from_blocks([&space; 2], blocks.into_iter().map(|(_, block)| block).collect());
    super::solve(&matrix, field, &rhs, &Constraints::new(&space))
}

fn pattern([rows, columns]: [&SpacePart; 2], cell_count: usize) -> Pattern {
    let mut cells = vec![Vec::new(); rows.nodes.count];
    for cell in 0..cell_count {
        rows.nodes
            .of(cell)
            .iter()
            .filter(|&&row| row != ABSENT)
            .for_each(|&row| cells[row as usize].push(cell));
    }
    Pattern::from_rows(rows.nodes.count, columns.nodes.count, |row, add| {
        add.extend(cells[row].iter().flat_map(|&cell| columns.nodes.of(cell)).copied())
    })
}
