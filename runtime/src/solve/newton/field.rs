//! The problem of one field, with a Jacobian that is one matrix.

use super::bounds::{Bounds, Linearised};
use super::linear::Linear;
use super::problem::{Descent, NonlinearProblem, Proposal, Reached, Request};
use super::weights::Weights;
use crate::assembly::Matrix;
use crate::solve::errors::matrix_not_finite;
use crate::solve::system::System;
use crate::solve::vectors::{add_scaled, scale};
use crate::space::{Constraints, Element, Field};
use crate::{Error, ErrorKind, Result};

pub struct FieldProblem<'a, E> {
    pub field: &'a mut Field<E>,
    pub residual: &'a mut dyn FnMut(&Field<E>) -> Result<Vec<f64>>,
    pub jacobian: &'a mut dyn FnMut(&Field<E>, &mut Matrix) -> Result<()>,
    pub progress: Progress<'a>,
}

/// All of it that does not depend on the element.
pub struct Progress<'a> {
    constraints: &'a Constraints,
    bounds: Option<&'a Bounds>,
    jacobian: &'a mut Matrix,
    solver: &'a mut Linear,
    /// At the present iterate, and at the start of the first step.
    current: Vec<f64>,
    first: Option<Vec<f64>>,
    step: Option<(Step, Weights<'a>)>,
    /// Of the residual: before the first step, and after each.
    pub norms: Vec<f64>,
}

struct Step {
    start: Vec<f64>,
    change: Vec<f64>,
    /// What it cancels: the residual at the start, with the move of the boundary to first order.
    residual: Vec<f64>,
    /// What bounds take up of the residual at its end. Empty without bounds.
    reactions: Vec<f64>,
    /// Whether the start obeyed the constraints.
    was_admissible: bool,
}

impl<E: Element> NonlinearProblem for FieldProblem<'_, E> {
    type Error = Error;

    fn propose(&mut self, _: Request) -> Result<Proposal> {
        (self.jacobian)(self.field, self.progress.jacobian)?;
        self.progress.propose(self.field.values())
    }

    fn advance(&mut self, length: f64) -> Result<Option<Reached>> {
        self.progress.place(self.field.values_mut(), length);
        if length == 0.0 {
            return Ok(None);
        }
        // A step that leads to where a local solve fails is too long.
        match self.field.space().mesh().communicator().agree((self.residual)(self.field)) {
            Err(error) if error.kind() == ErrorKind::NotConverged => return Ok(None),
            residual => self.progress.current = residual?,
        }
        Ok(self.progress.reached(self.field.values(), length))
    }
}

impl<'a> Progress<'a> {
    /// From the residual of the first guess.
    pub fn new(
        constraints: &'a Constraints,
        bounds: Option<&'a Bounds>,
        (jacobian, solver): (&'a mut Matrix, &'a mut Linear),
        current: Vec<f64>,
    ) -> Result<Self> {
        constraints.space().check_len(current.len(), "the residual")?;
        if !constraints.free_norm(&current).is_finite() {
            return Err(Error::invalid(
                "the residual is not finite at the first guess; start from a field for which the form is defined",
            ));
        }
        Ok(Self {
            constraints,
            bounds,
            jacobian,
            solver,
            current,
            first: None,
            step: None,
            norms: Vec::new(),
        })
    }

    fn propose(&mut self, start: &[f64]) -> Result<Proposal> {
        let constraints = self.constraints;
        let residual = std::mem::take(&mut self.current);
        let step = self.solve(start, residual)?;
        let norm = constraints.free_norm(&step.residual);
        if self.norms.is_empty() {
            self.norms.push(norm);
        }
        self.norms.push(f64::NAN);
        let weights = Weights::new(self.jacobian, constraints, &step.start, &step.change)?;
        let descent = Descent {
            first: weights.norm(self.first.get_or_insert_with(|| step.residual.clone())),
            before: weights.norm(&step.residual),
            unweighted: norm,
            is_required: step.was_admissible,
        };
        let [changes, sizes] =
            [&step.change, &step.start].map(|values| constraints.space().quantity_sizes(values));
        self.step = Some((step, weights));
        Ok(Proposal { changes, sizes, descent: Some(descent), has_switched: false })
    }

    /// Sets the unknowns to a share of the way along the step.
    fn place(&self, values: &mut [f64], length: f64) {
        let Some((step, _)) = &self.step else { return };
        values.copy_from_slice(&step.start);
        if length == 0.0 {
            return;
        }
        add_scaled(values, length, &step.change);
        if let Some(bounds) = self.bounds {
            bounds.clamp(values);
        }
        if length == 1.0 || step.was_admissible {
            self.constraints.impose(values);
        }
    }

    fn reached(&mut self, values: &[f64], length: f64) -> Option<Reached> {
        let (step, weights) = self.step.as_ref()?;
        let mut unbalanced = self.current.clone();
        add_scaled(&mut unbalanced, -1.0, &step.reactions);
        *self.norms.last_mut()? = self.constraints.free_norm(&unbalanced);
        // Only a whole step reaches the boundary values, and the bounds that take up a residual.
        let has_arrived = length == 1.0 || (step.was_admissible && self.bounds.is_none());
        Some(Reached {
            residual: weights.norm(&unbalanced),
            is_whole_residual: weights.sees_all_of(&unbalanced),
            sizes: self.constraints.space().quantity_sizes(values),
            has_arrived,
        })
    }

    /// Solves with the present Jacobian.
    fn solve(&mut self, start: &[f64], mut residual: Vec<f64>) -> Result<Step> {
        let Self { constraints, bounds, .. } = *self;
        let communicator = constraints.space().mesh().communicator();
        let system = System::of(self.jacobian, constraints)?;
        // Moving the boundary alone could turn cells inside out, so its move is part of the step.
        let mut point = start.to_vec();
        constraints.impose(&mut point);
        let was_admissible = communicator.max(f64::from(point != start)) == 0.0;
        let mut change = point.clone();
        add_scaled(&mut change, -1.0, start);
        self.jacobian.add_product(1.0, &change, &mut residual);
        if communicator.max(f64::from(!self.jacobian.is_finite())) > 0.0 {
            return Err(matrix_not_finite());
        }

        if let Some(bounds) = bounds {
            let problem =
                Linearised { jacobian: self.jacobian, constraints, point: &point, residual: &residual };
            let [mut change, reactions] = bounds.solve(&problem, self.solver)?;
            bounds.check(constraints, &change)?;
            add_scaled(&mut change, -1.0, start);
            add_scaled(&mut residual, -1.0, &reactions);
            return Ok(Step { start: start.to_vec(), change, residual, reactions, was_admissible });
        }
        let mut correction = residual.clone();
        scale(&mut correction, -1.0);
        self.solver.solve(&system, &mut correction)?;
        add_scaled(&mut change, 1.0, &correction);
        Ok(Step { start: start.to_vec(), change, residual, reactions: Vec::new(), was_admissible })
    }
}
