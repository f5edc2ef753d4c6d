//! Moves between linear methods: to a faster one, to a more robust one, or to a leaner one.

use poroform::{Convergence, ErrorKind, Step};

use super::method::Method;
use super::upgrade::Upgrade;
use crate::coupled::settings::{Linear, Settings};
use crate::error::{Error, Result};

pub struct Fallback {
    pub present: Method,
    /// The methods that have not fitted in memory.
    too_large: Vec<Method>,
    upgrade: Option<Upgrade>,
    /// The method that was working when the present one was chosen for its speed.
    before_upgrade: Option<Method>,
}

impl Fallback {
    pub fn new(settings: &Settings, unknowns: usize, first: Method) -> Self {
        let upgrade = Upgrade::of(settings, unknowns, first);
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
    pub fn faster(&mut self, settings: &Settings, step: Step) -> Option<Method> {
        let upgrade = self.upgrade.take_if(|upgrade| upgrade.repays(settings.time, step))?;
        self.before_upgrade = Some(self.present);
        self.present = upgrade.method;
        Some(self.present)
    }

    /// Moves to a method that may get past a failure. Gives the failure back if there is none.
    pub fn after(&mut self, settings: &Settings, failure: &Error) -> Result<Method> {
        let next = match failure.kind() {
            ErrorKind::TooLarge if settings.linear == Linear::Direct => {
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
