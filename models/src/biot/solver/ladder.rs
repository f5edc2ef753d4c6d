//! Moves between linear methods: to a faster one, to a more robust one, or to a leaner one.

use poroform::{Convergence, ErrorKind, Step};
use poroform_kit::{Error, Result};

use super::Kind;
use super::upgrade::Upgrade;
use crate::biot::equations::Equations;
use crate::keys::Linear;

pub struct Ladder {
    present: Kind,
    /// The methods that have not fitted in memory.
    too_large: Vec<Kind>,
    upgrade: Option<Upgrade>,
    /// The method that was working when the present one was chosen for its speed.
    before_upgrade: Option<Kind>,
}

impl Ladder {
    pub fn new(equations: &Equations, first: Kind) -> Self {
        let upgrade = Upgrade::of(&equations.problem, equations.counts.total(), first);
        Self { present: first, too_large: Vec::new(), upgrade, before_upgrade: None }
    }

    /// Whether the more robust method is known not to fit in memory.
    pub fn is_last_resort(&self) -> bool {
        self.present.more_robust().is_some_and(|next| self.too_large.contains(&next))
    }

    pub fn record(&mut self, solve: Convergence) {
        if let Some(upgrade) = &mut self.upgrade {
            upgrade.record(solve);
        }
    }

    /// Moves to a method that would repay itself from this step on, if there is one.
    pub fn faster(&mut self, equations: &Equations, step: Step) -> Option<Kind> {
        let upgrade = self.upgrade.take_if(|upgrade| upgrade.repays(equations.problem.time, step))?;
        self.before_upgrade = Some(self.present);
        self.present = upgrade.kind;
        Some(self.present)
    }

    /// Moves to a method that may get past a failure. Gives the failure back if there is none.
    pub fn after(&mut self, equations: &Equations, failure: &Error) -> Result<Kind> {
        let next = match failure.kind() {
            ErrorKind::TooLarge if equations.problem.solver.linear == Linear::Direct => {
                return Err(Error::new(
                    ErrorKind::TooLarge,
                    format!("{failure}; set solver.linear = \"iterative\""),
                ));
            }
            ErrorKind::TooLarge => {
                self.too_large.push(self.present);
                self.before_upgrade.take().or(self.present.leaner())
            }
            ErrorKind::NotConverged | ErrorKind::Singular => {
                let more_robust = self.present.more_robust().filter(|next| !self.too_large.contains(next));
                more_robust.or_else(|| self.before_upgrade.take())
            }
            _ => None,
        };
        self.present = next.ok_or_else(|| failure.clone())?;
        self.upgrade = None;
        Ok(self.present)
    }
}
