//! The value of an expression at a point. Each derivative perturbs something by a fresh unit.

use std::collections::HashMap;

use poroform::{AnyField, CellSet, FacetSet, Point};
use poroform_compiler::checked::{Expr, Geometry, Op, Role, Side, Variant, VariedParts};
use poroform_elements::{Part, families};

use crate::cell::{Cell, Coordinates};
use crate::jet::Jet;
use crate::local::{self, law};

/// What a form is evaluated with. The maps are by the number of the input.
#[derive(Default)]
pub struct Data {
    /// The function that stands for the test function.
    pub test: Option<AnyField>,
    /// The function that stands for the trial function.
    pub trial: Option<AnyField>,
    /// The coefficients.
    pub fields: HashMap<usize, AnyField>,
    /// The regions of cells.
    pub cells: HashMap<usize, CellSet>,
    /// The regions of facets, each with the cells to prefer as `'+'`.
    pub facets: HashMap<usize, (FacetSet, CellSet)>,
}

/// The value of each entry of each `function`. A `constant` is the value at the origin.
pub fn function(input: usize, [row, column]: [usize; 2], [x, y, z]: Point) -> f64 {
    (0.3 + (input + 7 * row + 3 * column) as f64 + 1.3 * x - 0.7 * y + 0.9 * z * x).sin()
}

/// What is the same throughout a cell or facet.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    pub variant: &'a Variant,
    pub data: &'a Data,
    /// `'+'` and `'-'`.
    pub cells: [&'a Cell; 2],
    pub facet_area: f64,
    /// Which of its facets each cell is at.
    pub facets: [usize; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Perturbation {
    Position(usize),
    Node(Expr),
    Field { of: usize, direction: (usize, Role), parts: VariedParts },
}

pub struct Site<'a> {
    entity: Entity<'a>,
    normal: Point,
    /// The point in each cell.
    at: [Coordinates; 2],
    /// One for each unit, outermost first.
    perturbations: Vec<Perturbation>,
    values: HashMap<(Expr, usize), Jet>,
    /// The unknowns of each `solve` that it stands in.
    unknowns: HashMap<Expr, Jet>,
    members: HashMap<(Expr, usize), Vec<Jet>>,
    bases: HashMap<(Part, usize), Vec<Jet>>,
    perturbed: HashMap<Perturbation, Site<'a>>,
}

impl<'a> Site<'a> {
    pub fn new(entity: Entity<'a>, at: [Point; 2], normal: Point) -> Self {
        let (perturbations, values, unknowns, members, bases, perturbed) = Default::default();
        Self {
            entity,
            normal,
            at: at.map(|at| at.map(Jet::from)),
            perturbations,
            values,
            unknowns,
            members,
            bases,
            perturbed,
        }
    }

    fn moved(&self, at: [Coordinates; 2]) -> Self {
        let perturbations = self.perturbations.clone();
        Self {
            at,
            perturbations,
            unknowns: self.unknowns.clone(),
            ..Self::new(self.entity, [[0.0; 3]; 2], self.normal)
        }
    }

    pub fn value(&mut self, expr: Expr, side: usize) -> Jet {
        if let Some(known) = self.values.get(&(expr, side)) {
            return known.clone();
        }
        let mut value = self.compute(expr, side);
        for unit in
            (0..self.perturbations.len()).filter(|&i| self.perturbations[i] == Perturbation::Node(expr))
        {
            value = &value + &Jet::unit(unit);
        }
        self.values.insert((expr, side), value.clone());
        value
    }

    fn compute(&mut self, expr: Expr, side: usize) -> Jet {
        let Entity { variant, cells, .. } = self.entity;
        let operands = variant.expressions.operands(expr);
        let cell = cells[side];
        let dim = variant.cell.dim();
        let entry = |input: usize, component: usize| match variant.inputs[input].rank {
            2 => [component / dim, component % dim],
            _ => [component, 0],
        };
        let mut operand = |index: usize| self.value(operands[index], side);
        match variant.expressions.op(expr) {
            Op::Number(value) => value.into(),
            Op::Field { input, role, part, component, .. } => {
                self.field((input, role), [part, component], side, self.perturbations.len())
            }
            Op::Constant { input, component } => function(input, entry(input, component), [0.0; 3]).into(),
            Op::Function { input, component } => {
                function(input, entry(input, component), cell.map(&self.at[side]).map(|x| x.real())).into()
            }
            Op::Geometry(Geometry::Position(axis)) => cell.map(&self.at[side])[axis].clone(),
            Op::Geometry(Geometry::Normal(axis)) => ([1.0, -1.0][side] * self.normal[axis]).into(),
            Op::Geometry(Geometry::AlongFacet([i, j])) => {
                (f64::from(i == j) - self.normal[i] * self.normal[j]).into()
            }
            Op::Geometry(Geometry::CellVolume) => cell.volume().into(),
            Op::Geometry(Geometry::CellDiameter) => cell.diameter().into(),
            Op::Geometry(Geometry::Circumradius) => cell.circumradius().into(),
            Op::Geometry(Geometry::FacetArea) => self.entity.facet_area.into(),
            Op::Add => &operand(0) + &operand(1),
            Op::Multiply => &operand(0) * &operand(1),
            Op::Divide => &operand(0) * &operand(1).power(-1.0),
            Op::Math(math) => operand(0).apply(math, &operand(operands.len() - 1)),
            Op::Select if operand(0).real() != 0.0 => operand(1),
            Op::Select => operand(2),
            Op::Variable => operand(0),
            Op::Restrict(chosen) => self.value(operands[0], usize::from(chosen == Side::Minus)),
            Op::CellAverage => {
                let rule = cell.rule(variant.expressions.quadrature_degree(operands[0]));
                let integral = rule.into_iter().fold(Jet::from(0.0), |sum, (at, weight)| {
                    let mut site = self.moved([at; 2].map(|at| at.map(Jet::from)));
                    &sum + &site.value(operands[0], side).scaled(weight)
                });
                integral.scaled(1.0 / cell.volume())
            }
            Op::Unknown => self.unknowns[&expr].clone(),
            Op::Member(index) => self.members(operands[0], side).swap_remove(index),
            Op::Solve | Op::Principal(_) | Op::Law { .. } => unreachable!("only its members are asked for"),
            Op::Spectral([row, column]) => {
                let size = operands.len() - 1;
                let axes = self.members(operands[0], side).split_off(size);
                axes.chunks(size).zip(&operands[1..]).fold(Jet::from(0.0), |sum, (axis, &value)| {
                    &sum + &(&self.value(value, side) * &(&axis[row] * &axis[column]))
                })
            }
            Op::Dx(axis) => self.slope(Perturbation::Position(axis), operands[0], side),
            Op::Partial => self.slope(Perturbation::Node(operands[1]), operands[0], side),
            Op::Gateaux { field, direction, role, parts } => self.slope(
                Perturbation::Field { of: field, direction: (direction, role), parts },
                operands[0],
                side,
            ),
        }
    }

    fn members(&mut self, expr: Expr, side: usize) -> Vec<Jet> {
        if !self.members.contains_key(&(expr, side)) {
            let expressions = &self.entity.variant.expressions;
            let operands = expressions.operands(expr);
            let members = match expressions.op(expr) {
                Op::Principal(size) => local::principal(self.all(operands, side), size),
                Op::Law { input } => {
                    law(&self.all(operands, side), self.entity.variant.inputs[input].lens[1])
                }
                _ => self.root(operands, side),
            };
            self.members.insert((expr, side), members);
        }
        self.members[&(expr, side)].clone()
    }

    fn all(&mut self, exprs: &[Expr], side: usize) -> Vec<Jet> {
        exprs.iter().map(|&expr| self.value(expr, side)).collect()
    }

    /// Iterates on the jets themselves, and so needs no implicit function theorem.
    fn root(&mut self, operands: &[Expr], side: usize) -> Vec<Jet> {
        let count = operands.len() / 3;
        local::newton(self.all(&operands[count..2 * count], side), |values| {
            let mut site = self.moved(self.at.clone());
            site.unknowns.extend(operands.iter().copied().zip(values.iter().cloned()));
            site.all(&operands[2 * count..], side)
        })
    }

    fn slope(&mut self, perturbation: Perturbation, expr: Expr, side: usize) -> Jet {
        let unit = self.perturbations.len();
        let mut site = self.perturbed.remove(&perturbation).unwrap_or_else(|| {
            let mut site = self.moved(self.at.clone());
            site.perturbations.push(perturbation);
            if let Perturbation::Position(axis) = perturbation {
                for (at, cell) in site.at.iter_mut().zip(self.entity.cells) {
                    let mut target = cell.map(at);
                    target[axis] = &target[axis] + &Jet::unit(unit);
                    *at = cell.solve(&target, at.clone(), unit + 1);
                }
            }
            site
        });
        let slope = site.value(expr, side).factor_of(unit);
        self.perturbed.insert(perturbation, site);
        slope
    }

    /// One component of one part of a field, under the first `level` perturbations.
    fn field(&mut self, field: (usize, Role), entry: [usize; 2], side: usize, level: usize) -> Jet {
        let Some(unit) = level.checked_sub(1) else { return self.interpolate(field, entry, side) };
        let value = self.field(field, entry, side, unit);
        match self.perturbations[unit] {
            Perturbation::Field { of, direction, parts } if of == field.0 => {
                let Some(part) = parts.direction_of(entry[0]) else { return value };
                &value + &(&Jet::unit(unit) * &self.field(direction, [part, entry[1]], side, unit))
            }
            _ => value,
        }
    }

    fn interpolate(
        &mut self,
        (input, role): (usize, Role),
        [part, component]: [usize; 2],
        side: usize,
    ) -> Jet {
        let Entity { variant, data, cells, facets, .. } = self.entity;
        let field = match role {
            // A stand-in that is differentiated away.
            Role::Coefficient if !variant.inputs[input].is_declared() => return 0.0.into(),
            Role::Test => data.test.as_ref(),
            Role::Trial => data.trial.as_ref(),
            _ => data.fields.get(&input),
        };
        let field = field.expect("the form takes this field");
        let parts = &variant.inputs[input].parts;
        let cell = cells[side];
        let own = parts[part];
        let (nodal, values): (_, Vec<_>) = if own.family.is_mapped() {
            // The forms have no enriched member before a mapped one.
            let before: usize = parts[..part].iter().map(|earlier| earlier.entries(cell.kind)).sum();
            let value =
                |&node: &Point| field.components_in_cell(cell.index, cell.position(node))[before + component];
            (Part::new(families::DG, own.degree), cell.nodes[own.degree].iter().map(value).collect())
        } else {
            let unknowns = field.space().cell_unknowns(part, cell.index).skip(component);
            (
                own,
                unknowns.step_by(own.components(cell.kind)).map(|unknown| field.values()[unknown]).collect(),
            )
        };
        let basis = self.bases.entry((nodal, side)).or_insert_with(|| match nodal.family.is_on_facets() {
            true => cell.basis_on_facet(nodal, facets[side], &self.at[side]),
            false => cell.basis_of(nodal, &self.at[side]),
        });
        values
            .into_iter()
            .zip(basis)
            .fold(Jet::from(0.0), |sum, (value, function)| &sum + &function.scaled(value))
    }
}
