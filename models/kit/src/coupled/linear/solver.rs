//! Solves the linear systems of some fields, with a preconditioner that is kept for as long as that pays.

use std::ops::Range;

use poroform::{Convergence, ErrorKind, Krylov, Preconditioner, Step};

use super::fallback::Fallback;
use super::method::Method;
use super::problem::{Allowed, Condensed, Problem};
use super::staleness::Staleness;
use crate::activity::Activity;
use crate::coupled::conditions::Conditions;
use crate::coupled::jacobian::Jacobian;
use crate::coupled::physics::Change;
use crate::coupled::settings::Settings;
use crate::error::{Error, Result};

/// With a fresh preconditioner, a solve that needs more than this gives way to a more robust method.
pub const MAX_ITERATIONS: usize = 240;
/// The limit on iterations if no more robust method can be had. GMRES ends sooner if it stops gaining.
const LAST_RESORT: usize = 20_000;
/// With the tangent of a law, a solve ends after so many iterations: if the preconditioner has it, and if not. Newton's
/// method can use any solve that has left less than this share of its error.
const WITH_TANGENT: [usize; 2] = [30, 100];
const USEFUL: f64 = 0.2;

pub struct LinearSolver {
    settings: Settings,
    activity: Activity,
    fallback: Fallback,
    may_fall_back: bool,
    /// Whether the present solve tells what the preconditioner is worth.
    is_telling: bool,
    prepared: Option<Prepared>,
    /// None while the preconditioner is due for renewal.
    staleness: Option<Staleness>,
    pub iterations: usize,
    pub notices: Vec<String>,
}

/// A solver, and the fields that it is for.
struct Prepared {
    krylov: Krylov,
    fields: Range<usize>,
    is_complete: bool,
}

impl LinearSolver {
    /// For so many unknowns on the whole mesh.
    pub fn new(settings: &Settings, unknowns: usize, activity: Activity) -> Result<Self> {
        Ok(Self {
            fallback: Fallback::new(settings, unknowns, settings.method(unknowns)?),
            may_fall_back: true,
            is_telling: true,
            settings: settings.clone(),
            activity,
            prepared: None,
            staleness: None,
            iterations: 0,
            notices: Vec::new(),
        })
    }

    /// For a field that is solved apart. It keeps the method that the others start with.
    pub fn keeping_its_method(self) -> Self {
        Self { may_fall_back: false, ..self }
    }

    pub fn method(&self) -> Method {
        self.fallback.present
    }

    pub fn note(&mut self, change: Change) {
        match (change, &mut self.staleness) {
            (Change::Drifted, Some(staleness)) => staleness.is_fresh = false,
            (Change::Replaced, staleness) => *staleness = None,
            (Change::Rebuilt, _) => self.forget(),
            _ => {}
        }
    }

    /// Called before each step, to renew or replace a preconditioner that costs more than it saves.
    pub fn review(&mut self, step: Step) {
        self.staleness.take_if(Staleness::is_worn);
        if self.may_fall_back && self.fallback.faster(&self.settings, step).is_some() {
            self.forget();
        }
    }

    /// Tells whether the preconditioner is from other matrices.
    pub fn renew_if_stale(&mut self) -> bool {
        self.staleness.take_if(|staleness| !staleness.is_fresh).is_some()
    }

    fn forget(&mut self) {
        self.prepared = None;
        self.staleness = None;
    }

    /// Collective. The correction that cancels a residual, for the fields of a Jacobian.
    pub fn solve(
        &mut self,
        jacobian: &Jacobian,
        conditions: &Conditions,
        mut residual: Vec<f64>,
        allowed: Allowed,
    ) -> Result<Vec<f64>> {
        if !residual.iter().all(|entry| entry.is_finite()) {
            return Err(Error::new(ErrorKind::NotConverged, "the residual is not finite"));
        }
        residual.iter_mut().for_each(|entry| *entry = -*entry);
        let system = Condensed::new(jacobian, conditions);
        let has_other_fields =
            self.prepared.as_ref().is_some_and(|prepared| prepared.fields != system.on_mesh);
        self.staleness.take_if(|staleness| has_other_fields || staleness.is_unfit(jacobian));
        loop {
            let mut correction = system.right_hand_side(&residual);
            let outcome = self.iterate(&system, allowed, &mut correction);
            let is_stale = self.staleness.as_ref().is_some_and(|staleness| !staleness.is_fresh);
            let is_stale = is_stale && self.may_renew(jacobian);
            let will_do =
                |outcome: Convergence| jacobian.has_tangent() && !is_stale && outcome.reduction < USEFUL;
            match outcome {
                Ok(outcome) if outcome.converged || will_do(outcome) => {
                    conditions.admit(&system.on_mesh, &mut correction);
                    return Ok(system.with_numbers(&correction, &residual[correction.len()..]));
                }
                Ok(_) if is_stale => self.staleness = None,
                Err(error) if is_stale && error.kind() == ErrorKind::NotConverged => self.staleness = None,
                Ok(outcome) if jacobian.has_tangent() => return Err(stalled(outcome)),
                Err(error) if jacobian.has_tangent() && error.kind() != ErrorKind::TooLarge => {
                    return Err(error);
                }
                // Far from the solution Newton's terms can defeat any preconditioner of the rest.
                Ok(outcome) if jacobian.is_exact() && self.method() != Method::Multigrid => {
                    return Err(stalled(outcome));
                }
                failure => self.fall_back(failure.map_or_else(|error| error, stalled), &system)?,
            }
        }
    }

    /// Collective. A rough [`solve`](Self::solve), which gains too few digits to tell what the preconditioner is worth.
    pub fn solve_aside(
        &mut self,
        jacobian: &Jacobian,
        conditions: &Conditions,
        residual: Vec<f64>,
        allowed: Allowed,
    ) -> Result<Vec<f64>> {
        self.is_telling = false;
        let correction = self.solve(jacobian, conditions, residual, allowed);
        self.is_telling = true;
        correction
    }

    /// No renewal would save the iterations that a tangent takes, if the preconditioner leaves it out.
    fn may_renew(&self, jacobian: &Jacobian) -> bool {
        self.method().factorises_tangents() || !jacobian.has_tangent()
    }

    fn iteration_limit(&self, jacobian: &Jacobian) -> usize {
        let is_last_resort = !self.may_fall_back || self.fallback.is_last_resort();
        let may_renew = self.may_fall_back && self.may_renew(jacobian);
        match &self.staleness {
            Some(staleness) if !staleness.is_fresh && may_renew => staleness.patience().min(MAX_ITERATIONS),
            _ if jacobian.has_tangent() => WITH_TANGENT[usize::from(self.method() != Method::Direct)],
            _ if is_last_resort => LAST_RESORT,
            _ => MAX_ITERATIONS,
        }
    }

    /// One run of the Krylov method, after a renewal if that is due.
    fn iterate(&mut self, system: &Condensed, allowed: Allowed, vector: &mut [f64]) -> Result<Convergence> {
        if self.staleness.is_none() {
            let cost = self.renew(system)?;
            self.staleness = Some(Staleness::new(system.jacobian, cost));
        }
        let limit = self.iteration_limit(system.jacobian);
        let Prepared { krylov, .. } = self.prepared.as_mut().expect("it has been renewed");
        let outcome =
            krylov.solve_problem(&Problem { system, allowed, activity: &self.activity }, vector, limit)?;
        self.staleness.iter_mut().filter(|_| self.is_telling).for_each(|staleness| staleness.record(outcome));
        if self.is_telling && system.jacobian.shift != 0.0 {
            self.fallback.record(outcome);
        }
        self.iterations += outcome.iterations;
        Ok(outcome)
    }

    /// Prepares what has changed. Returns what doing so again would cost, in iterations.
    fn renew(&mut self, system: &Condensed) -> Result<f64> {
        let method = self.method();
        let fields = system.on_mesh.clone();
        let tangents = method.factorises_tangents();
        let approximation = system.approximation(method.schur_share(), tangents)?;
        let varying = system.varying_fields(tangents);
        let other = self.prepared.take_if(|prepared| prepared.fields != fields);
        let prepared = self.prepared.get_or_insert_with(|| {
            // The preconditioner of an initial equilibrium serves the steps too.
            let serves =
                |other: &Prepared| other.is_complete && other.fields == (0..1) && !varying.contains(&0);
            let is_split = matches!(method, Method::Split | Method::Multigrid) && fields.len() > 1;
            let mut ready: Option<Box<dyn Preconditioner>> = other
                .filter(|other| is_split && serves(other))
                .map(|other| other.krylov.into_preconditioner());
            let is_complete = ready.is_some() && varying.len() + 1 == fields.len();
            Prepared {
                krylov: method.for_all(system.jacobian.layout, fields.clone(), &mut ready),
                fields: fields.clone(),
                is_complete,
            }
        });
        match std::mem::take(&mut prepared.is_complete) {
            true => prepared.krylov.renew(&approximation, &varying)?,
            false => prepared.krylov.prepare(&approximation)?,
        }
        prepared.is_complete = true;
        Ok(method.cost_share(fields.len()) * prepared.krylov.preconditioner().cost_in_iterations())
    }

    fn fall_back(&mut self, failure: Error, system: &Condensed) -> Result<()> {
        if !self.may_fall_back {
            return Err(failure);
        }
        let first = system.jacobian.layout.fields[system.on_mesh.start].name;
        let instead = match self.fallback.after(&self.settings, &failure)? {
            Method::Multigrid => "iterating with multigrid".into(),
            Method::Split => format!("factorising the {first} block"),
            Method::Direct | Method::Petsc => "factorising the whole system".into(),
        };
        self.notices.push(format!("{failure}; {instead} instead"));
        self.forget();
        Ok(())
    }
}

pub fn stalled(outcome: Convergence) -> Error {
    let message = format!(
        "the linear solver stalled after {} iterations, at {:.1e} of its first error",
        outcome.iterations, outcome.reduction
    );
    Error::new(ErrorKind::NotConverged, message)
}
