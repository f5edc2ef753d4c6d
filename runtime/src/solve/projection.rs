//! The L² projection of a closure, for any element and with no form to compile.

use poroform_elements::{Point, Quadrature};

use crate::Result;
use crate::assembly::{Matrix, MatrixBlock, Pattern};
use crate::mesh::Mesh;
use crate::space::{ABSENT, AnyField, AnySpace, Constraints, Element, Field, Flatten as _, Space, SpacePart};

/// The rule is so many degrees above that of the mass matrix.
const EXTRA_DEGREE: usize = 4;

/// Appends the entries of all members at a point.
type Flat<'a> = &'a mut dyn FnMut(Point, &mut Vec<f64>);

impl<E: Element> Space<E> {
    /// The field that is nearest to `function` in L².
    pub fn project(&self, mut function: impl FnMut(Point) -> E::Value) -> Result<Field<E>> {
        self.require_cells("`project`", "use `interpolate`, or solve with a form")?;
        let mut field = self.zero();
        let dim = self.mesh().dim();
        let mut flat = |point, entries: &mut Vec<f64>| function(point).flatten(dim, entries);
        project(&mut field, &mut flat).map(|()| field)
    }
}

fn project(field: &mut AnyField, function: Flat) -> Result<()> {
    let space = &field.space().clone();
    let kind = space.mesh().cell_kind();
    let mut blocks = Vec::new();
    let mut rhs = vec![0.0; space.unknown_count()];
    let mut first_part = 0;
    let mut first_entry = 0;
    for parts in space.members() {
        let member = Member::new(space, parts);
        member.add_load(first_entry, function, &mut rhs);
        for (a, b) in (0..parts.len()).flat_map(|a| (0..parts.len()).map(move |b| (a, b))) {
            blocks.push(member.mass([a, b], first_part));
        }
        first_part += parts.len();
        first_entry += parts[0].part.entries(kind);
    }
    super::solve(&Matrix::from_blocks([space; 2], blocks), field, &rhs, &Constraints::new(space))
}

struct Member<'a> {
    mesh: &'a Mesh,
    parts: &'a [SpacePart],
    rule: Quadrature,
    /// The reference functions, by part and point.
    tables: Vec<Vec<Vec<Point>>>,
}

impl<'a> Member<'a> {
    fn new(space: &'a AnySpace, parts: &'a [SpacePart]) -> Self {
        let mesh = space.mesh();
        let kind = mesh.cell_kind();
        let highest = space.parts().iter().map(|part| part.part.polynomial_degree(kind)).max().unwrap_or(0);
        let rule = Quadrature::on_cell(kind, parts[0].part.rule().unwrap_or(2 * highest + EXTRA_DEGREE));
        let tabulate = |part: &SpacePart| rule.points.iter().map(|&at| part.tabulate([0; 3], at)).collect();
        Self { mesh, parts, tables: parts.iter().map(tabulate).collect(), rule }
    }

    fn weights(&self, cell: usize) -> Vec<f64> {
        let scaled = |(&at, weight): (&Point, &f64)| weight * self.mesh.determinant(cell, at).abs();
        self.rule.points.iter().zip(&self.rule.weights).map(scaled).collect()
    }

    /// With the function's entries from `first` on.
    fn add_load(&self, first: usize, function: Flat, rhs: &mut [f64]) {
        let mut entries = Vec::new();
        for cell in 0..self.mesh.cell_count() {
            for (point, weight) in self.weights(cell).into_iter().enumerate() {
                entries.clear();
                function(self.mesh.to_physical(cell, self.rule.points[point]), &mut entries);
                for (part, tables) in self.parts.iter().zip(&self.tables) {
                    part.on_cell(self.mesh, cell).each_term(&tables[point], |entry, unknown, shape| {
                        rhs[unknown] += weight * shape * entries[first + entry];
                    });
                }
            }
        }
    }

    /// Between two of its parts, which are numbered from `first_part` on in the space.
    fn mass(&self, pair: [usize; 2], first_part: usize) -> MatrixBlock {
        let kind = self.mesh.cell_kind();
        let parts @ [test, trial] = pair.map(|index| &self.parts[index]);
        let mut block = MatrixBlock::zero(
            pair.map(|index| first_part + index),
            parts,
            pattern(parts, self.mesh.cell_count()),
        );
        // A symmetric tensor has some components twice.
        let size = test.components;
        let mut repeats = vec![0.0; size];
        match test.part.family.is_mapped() {
            true => repeats.fill(1.0),
            false => (0..test.part.entries(kind))
                .for_each(|entry| repeats[test.part.component_of(kind, entry)] += 1.0),
        }
        for cell in 0..self.mesh.cell_count() {
            let weights = self.weights(cell);
            let [rows, columns] = pair.map(|index| {
                let on_cell = self.parts[index].on_cell(self.mesh, cell);
                Vec::from_iter(self.tables[index].iter().map(|table| on_cell.functions(table)))
            });
            for (i, &row) in test.nodes.of(cell).iter().enumerate().filter(|(_, row)| **row != ABSENT) {
                for (j, &column) in trial.nodes.of(cell).iter().enumerate() {
                    let Some(position) = block.pattern.position(row as usize, column) else { continue };
                    let term = |q: usize| {
                        (0..3).map(|axis| weights[q] * rows[q][i][axis] * columns[q][j][axis]).sum::<f64>()
                    };
                    let mass: f64 = (0..weights.len()).map(term).sum();
                    let diagonal = block.values[position * size * size..].iter_mut().step_by(size + 1);
                    diagonal.zip(&repeats).for_each(|(value, repeats)| *value += repeats * mass);
                }
            }
        }
        block
    }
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
