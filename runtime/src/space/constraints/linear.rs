//! Keeps linear equations in step with the other constraints, and shows them to solvers.

use poroform_elements::Point;

use super::Constraints;
use super::relations::{Combination, Contradiction, Known, Others, Relations};
use crate::{Error, Result};

impl Constraints {
    /// Requires that a sum of unknowns, each times its coefficient, has a value. One of them is then no longer free.
    /// [`unknowns_near`](crate::AnySpace::unknowns_near) and [`cell_unknowns`](crate::AnySpace::cell_unknowns) find unknowns.
    ///
    /// An equation that follows from the other constraints changes nothing, and one that contradicts them is an error.
    /// All unknowns of an equation become coupled, so hold a mean with a [`Real`](crate::Real) multiplier instead.
    pub fn relate(&mut self, terms: &[(usize, f64)], value: f64) -> Result<()> {
        let count = self.space.unknown_count();
        if let Some((unknown, _)) = terms.iter().find(|(unknown, _)| *unknown >= count) {
            return Err(Error::invalid(format!("there is no unknown {unknown}; the space has {count}")));
        }
        if terms.is_empty()
            || !value.is_finite()
            || terms.iter().any(|(_, coefficient)| !coefficient.is_finite())
        {
            return Err(Error::invalid(
                "a linear constraint needs some terms, and all its numbers must be finite",
            ));
        }
        self.add_equations(vec![Combination::new(terms.to_vec(), -value)])
    }

    /// If one fails, those before it stay.
    pub(super) fn add_equations(&mut self, equations: Vec<Combination>) -> Result<()> {
        self.space.mesh().check_takes_equations()?;
        let mut relations = std::mem::take(&mut self.relations);
        let outcome = equations.into_iter().try_for_each(|equation| relations.add(equation, self));
        self.relations = relations;
        outcome.map_err(|contradiction| self.contradiction(contradiction))
    }

    /// Makes a change to the prescribed values or the ties, unless it fails or contradicts an equation.
    pub(super) fn change(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.relations.is_empty() {
            return change(self);
        }
        let mut changed = self.clone();
        change(&mut changed)?;
        let solved = self.relations.solved_again(&changed);
        *self =
            Self { relations: solved.map_err(|contradiction| self.contradiction(contradiction))?, ..changed };
        Ok(())
    }

    pub(super) fn prescribe(&mut self, unknown: usize, value: f64) {
        self.fixed.insert(self.tied.get(&unknown).copied().unwrap_or(unknown), value);
        let largest = &mut self.largest_values[self.space.quantity_of(unknown)];
        *largest = largest.max(value.abs());
    }

    fn contradiction(&self, Contradiction(unknown): Contradiction) -> Error {
        let near: Point = self.space.position_of(unknown);
        Error::invalid(format!(
            "a periodic or linear constraint contradicts the other conditions near {:?}; prescribed values must obey it too",
            &near[..self.space.mesh().dim()]
        ))
    }

    /// These constraints with more prescribed values, of unknowns that are free here.
    pub(crate) fn holding(&self, values: impl Iterator<Item = (usize, f64)>) -> Result<Self> {
        let mut held = self.clone();
        held.change(|held| {
            values.for_each(|(unknown, value)| held.prescribe(unknown, value));
            Ok(())
        })?;
        Ok(held)
    }

    /// Whether some unknown is a combination of others.
    pub(crate) fn has_dependents(&self) -> bool {
        !self.relations.solved.is_empty()
    }

    /// The free unknowns that move a dependent one, with their factors.
    pub(crate) fn movers_of(&self, unknown: usize) -> Option<&[(usize, f64)]> {
        let leader = self.tied.get(&unknown).unwrap_or(&unknown);
        self.relations.solved.get(leader).map(|combination| &combination.terms[..])
    }

    /// These constraints with the dependent unknowns held instead.
    pub(crate) fn without_dependents(&self) -> Self {
        let mut held = Self { relations: Relations::default(), ..self.clone() };
        held.fixed.extend(self.relations.solved.keys().map(|&dependent| (dependent, 0.0)));
        held
    }
}

impl Others for Constraints {
    fn known(&self, unknown: usize) -> Known {
        let leader = self.tied.get(&unknown).copied().unwrap_or(unknown);
        match self.fixed.get(&leader) {
            Some(&value) => Known::Value(value),
            None if self.redundant.contains(&leader) => Known::Value(0.0),
            None => Known::Leader(leader),
        }
    }

    fn scale(&self, unknown: usize) -> f64 {
        self.largest_values[self.space.quantity_of(unknown)]
    }
}
