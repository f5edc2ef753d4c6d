//! The strong conditions on each field: on its unknowns, and along directions.

use std::ops::Range;
use std::sync::Arc;

use poroform::{AnySpace, Constraints, MatrixFree, Point};

use super::unknown::Layout;
use super::vectors::{add_scaled, difference};

/// The strong conditions of all fields. They stay until a physics changes them.
pub struct Conditions {
    layout: Arc<Layout>,
    constraints: Vec<Option<Constraints>>,
    rollers: Vec<Option<Rollers>>,
}

/// Holds the nodes of a vector field along any directions, in a way that every solver takes, PETSc too.
///
/// With P the projection that removes those directions, and Q the rest, a step solves with P A P + Q S Q in place of A.
/// S is a bed of springs on the rollers. The solution then has no part in Q, and A + S is a good preconditioner.
#[derive(Clone, Debug)]
pub struct Rollers {
    /// The conditions. Those of one node follow each other.
    pub holds: Vec<Hold>,
    /// S, which should be some tens of times as stiff as the cells that it holds.
    pub springs: MatrixFree,
}

/// One condition on one node.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    /// The unknown of the node's first component.
    pub first_unknown: usize,
    /// The direction along which the field is given.
    pub normal: Point,
    /// The unit vector along which the node moves to meet the condition, without upsetting its others.
    pub direction: Point,
    /// The field's component along the normal.
    pub value: f64,
}

impl Conditions {
    pub(super) fn new(layout: &Arc<Layout>) -> Self {
        let constraints = layout.fields.iter().map(|field| field.space.as_ref().map(Constraints::new));
        Self {
            constraints: constraints.collect(),
            rollers: vec![None; layout.fields.len()],
            layout: layout.clone(),
        }
    }

    /// The constraints of a field on the mesh, to change.
    pub fn constraints(&mut self, field: &str) -> &mut Constraints {
        self.constraints[self.layout.index(field)].as_mut().expect("numbers have no constraints")
    }

    /// The rollers of a vector field, to set or to change.
    pub fn rollers(&mut self, field: &str) -> &mut Option<Rollers> {
        &mut self.rollers[self.layout.index(field)]
    }

    pub(super) fn of(&self, field: usize) -> &Constraints {
        self.constraints[field].as_ref().expect("numbers have no constraints")
    }

    pub(super) fn springs(&self, field: usize) -> Option<&MatrixFree> {
        self.rollers[field].as_ref().map(|rollers| &rollers.springs)
    }

    /// The rollers of some fields, each with its space and its unknowns among those of these fields.
    fn with_rollers(
        &self,
        fields: &Range<usize>,
    ) -> impl Iterator<Item = (&Rollers, &AnySpace, Range<usize>)> {
        let first = fields.start;
        fields.clone().filter_map(move |field| {
            Some((
                self.rollers[field].as_ref()?,
                self.of(field).space(),
                self.layout.range_from(first, field),
            ))
        })
    }

    /// Collective. Gives the unknowns of some fields their prescribed values.
    pub(super) fn impose(&self, fields: &Range<usize>, values: &mut [f64]) {
        for field in self.layout.on_mesh(fields) {
            self.of(field).impose(&mut values[self.layout.range_from(fields.start, field)]);
        }
        for (rollers, space, range) in self.with_rollers(fields) {
            rollers.impose(space, &mut values[range]);
        }
    }

    /// Takes out of the unknowns of some fields what changes no function, as a constant in both parts of EG does not.
    pub(super) fn recentre(&self, fields: &Range<usize>, values: &mut [f64]) {
        for field in self.layout.on_mesh(fields) {
            self.of(field).recentre(&mut values[self.layout.range_from(fields.start, field)]);
        }
    }

    /// Makes a residual that of the free unknowns.
    pub(super) fn condense(&self, fields: &Range<usize>, residual: &mut [f64]) {
        self.condense_constraints(fields, residual);
        for (rollers, space, range) in self.with_rollers(fields) {
            rollers.project(space, &mut residual[range]);
        }
    }

    fn condense_constraints(&self, fields: &Range<usize>, residual: &mut [f64]) {
        for field in self.layout.on_mesh(fields) {
            self.of(field).condense(&mut residual[self.layout.range_from(fields.start, field)]);
        }
    }

    /// Collective. Takes out of a correction what an inexact solve leaves across rollers.
    pub(super) fn admit(&self, fields: &Range<usize>, correction: &mut [f64]) {
        for (rollers, space, range) in self.with_rollers(fields) {
            rollers.project(space, &mut correction[range.clone()]);
            space.synchronize(&mut correction[range]);
        }
    }

    /// Collective. Sets `y` to the product with `x` under these conditions. `product` is that without them.
    pub(super) fn apply(
        &self,
        fields: &Range<usize>,
        (x, y): (&[f64], &mut [f64]),
        product: &dyn Fn(&[f64], &mut [f64]),
    ) {
        if self.with_rollers(fields).next().is_none() {
            product(x, y);
            return self.condense_constraints(fields, y);
        }
        let mut sliding = x.to_vec();
        self.admit(fields, &mut sliding);
        product(&sliding, y);
        self.condense_constraints(fields, y);
        for (rollers, space, range) in self.with_rollers(fields) {
            let reactions = rollers.springs.product(&difference(&x[range.clone()], &sliding[range.clone()]));
            let y = &mut y[range];
            for hold in &rollers.holds {
                let gap =
                    along(hold, hold.direction, space, &reactions) - along(hold, hold.direction, space, y);
                shift(hold, gap, space, y);
            }
        }
    }
}

impl Rollers {
    fn impose(&self, space: &AnySpace, values: &mut [f64]) {
        for hold in &self.holds {
            let gap = hold.value - along(hold, hold.normal, space, values);
            let cosine: f64 = hold.normal.iter().zip(hold.direction).map(|(a, b)| a * b).sum();
            shift(hold, gap / cosine, space, values);
        }
        space.synchronize(values);
    }

    /// P, on the rows that this rank owns.
    fn project(&self, space: &AnySpace, values: &mut [f64]) {
        for hold in &self.holds {
            shift(hold, -along(hold, hold.direction, space, values), space, values);
        }
    }
}

/// The component of a node's vector along an axis.
fn along(hold: &Hold, axis: Point, space: &AnySpace, values: &[f64]) -> f64 {
    values[hold.first_unknown..][..space.mesh().dim()].iter().zip(axis).map(|(a, b)| a * b).sum()
}

fn shift(hold: &Hold, distance: f64, space: &AnySpace, values: &mut [f64]) {
    add_scaled(&mut values[hold.first_unknown..][..space.mesh().dim()], distance, &hold.direction);
}
