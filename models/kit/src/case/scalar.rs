//! A quantity that may vary in space and time.

use std::sync::Arc;

use super::value::Data;
use super::{Item, Origin, Result};
use crate::keys::Range;
use crate::values::formula::Formula;
use crate::values::parts::Parts;
use crate::values::time_table::{Between, TimeTable};
use crate::values::trace::Trace;
use crate::values::units::{Measure, split_quantity};
use crate::values::words::{figure, point};

/// What a value may depend on.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    /// The number of coordinates.
    pub dim: usize,
    /// The size of the mesh.
    pub extent: f64,
    pub time: bool,
}

impl Scope {
    pub const CONSTANT: Self = Self { dim: 0, extent: 0.0, time: false };

    fn variables(self) -> Vec<&'static str> {
        ["x", "y", "z"].into_iter().take(self.dim).chain(self.time.then_some("t")).collect()
    }
}

/// A constant, a formula or a table in time, in SI. Clones share their data.
#[derive(Clone, Debug)]
pub struct Scalar {
    form: Form,
    pub(crate) origin: Origin,
    pub(crate) is_flow: bool,
    is_switch: bool,
    is_of_one_cell: bool,
    onset: Option<f64>,
    /// If it acts only on parts of its facets.
    parts: Option<Arc<Parts>>,
}

#[derive(Clone, Debug)]
enum Form {
    Constant(f64),
    Formula(Arc<Formula>),
    Table(Arc<TimeTable>),
    /// A formula at some times, each with a weight.
    Sum(Arc<Formula>, Arc<[[f64; 2]]>),
}

impl Scalar {
    /// A value that was not read from a case.
    pub fn constant(value: f64) -> Self {
        Self::new(Form::Constant(value), Origin::default())
    }

    fn new(form: Form, origin: Origin) -> Self {
        Self {
            form,
            origin,
            is_flow: false,
            is_switch: false,
            is_of_one_cell: false,
            onset: None,
            parts: None,
        }
    }

    pub(crate) fn of_one_cell(value: f64, origin: Origin) -> Self {
        Self { is_of_one_cell: true, ..Self::new(Form::Constant(value), origin) }
    }

    /// Whether it is one cell's number in a value that is [given cell by cell](crate::Input::cell_scalars).
    pub fn is_of_one_cell(&self) -> bool {
        self.is_of_one_cell
    }

    /// Makes a table zero before its first row.
    pub(crate) fn start_from_zero(&mut self) {
        if let Form::Table(table) = &mut self.form {
            Arc::make_mut(table).is_zero_before = true;
            self.onset = table.late_start().filter(|_| table.rows()[0][1] != 0.0);
        }
    }

    /// Makes a history set in with its first row.
    pub(crate) fn start_with_history(&mut self) {
        self.onset = self.table().filter(|table| table.is_history).and_then(TimeTable::late_start);
    }

    /// The time after t = 0 at which it sets in, on which a step lands. It is that of the first row of a
    /// [flow](crate::Key::flow) or a [switch](crate::Key::switch) that jumps from zero there, or of a history that is
    /// [idle before](crate::Key::idle_before_history).
    pub fn onset(&self) -> Option<f64> {
        self.onset
    }

    /// The last time before it is first other than zero at a point. None if it is zero up to the `end`.
    pub fn first_nonzero(&self, x: [f64; 3], end: f64) -> Option<f64> {
        if let Some(trace) = self.trace(x) {
            return Trace { is_switch: true, ..trace }.onset(end);
        }
        let rows = self.rows().unwrap_or_default().iter().map(|&[time, _]| time.clamp(0.0, end));
        let times = Vec::from_iter([0.0].into_iter().chain(rows).chain([end]));
        let is_on = |span: &&[f64]| span[1] > span[0] && self.at(x, (span[0] + span[1]) / 2.0) != 0.0;
        times.windows(2).find(is_on).map(|span| span[0])
    }

    /// The course in time at a point, if it is a formula.
    pub(crate) fn trace(&self, point: [f64; 3]) -> Option<Trace<'_>> {
        Some(Trace { formula: self.formula()?, point, is_switch: self.is_switch })
    }

    /// Where it was written.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The value at a point and a time.
    pub fn at(&self, x: [f64; 3], t: f64) -> f64 {
        match &self.parts {
            Some(parts) => parts.spread(x, |within| self.as_written(within, t)),
            None => self.as_written(x, t),
        }
    }

    /// Makes it act only on some parts of facets.
    pub(crate) fn on_parts(self, parts: &Arc<Parts>) -> Self {
        Self { parts: Some(parts.clone()), ..self }
    }

    /// For a [distributed](crate::Key::distributed) condition, what a value of one would be at a point of its facets, if it
    /// left out the parts that some `others` have. Without those it is one, unless it acts only on parts.
    pub fn coverage(&self, x: [f64; 3], others: &[&Self]) -> f64 {
        let is_taken =
            |x| others.iter().filter_map(|other| other.region()).any(|region| region.at(x, 0.0) != 0.0);
        self.parts.as_ref().map_or(1.0, |parts| parts.spread(x, |within| f64::from(!is_taken(within))))
    }

    /// Whether it acts only on parts of its facets.
    pub fn is_on_parts(&self) -> bool {
        self.region().is_some()
    }

    fn region(&self) -> Option<&Formula> {
        self.parts.as_ref()?.region.as_ref()
    }

    fn as_written(&self, x: [f64; 3], t: f64) -> f64 {
        match &self.form {
            Form::Constant(value) => *value,
            Form::Formula(formula) => formula.at(x, t),
            Form::Table(table) => table.at(t),
            Form::Sum(formula, terms) => {
                terms.iter().map(|&[time, weight]| weight * formula.at(x, time)).sum()
            }
        }
    }

    /// As [`Self::at`], but a value that is not finite is an error that names the point in `dim`
    /// dimensions. A case is checked only at a sample of points and times.
    pub fn finite_at(&self, x: [f64; 3], t: f64, dim: usize) -> Result<f64> {
        let value = self.at(x, t);
        if value.is_finite() {
            return Ok(value);
        }
        let mut cause = format!("the formula gives {value}, which is not finite,");
        cause.extend(self.varies_in_space().then(|| format!(" at {}", point(&x[..dim]))));
        cause.extend(self.varies_in_time().then(|| format!(" at t = {} s", figure(t))));
        Err(self
            .origin
            .error(cause)
            .remedy("look for a division by zero, or a root or logarithm of a negative number"))
    }

    /// Whether it depends on the time.
    pub fn varies_in_time(&self) -> bool {
        match &self.form {
            Form::Constant(_) => false,
            Form::Formula(formula) => formula.varies_in_time(),
            Form::Table(_) | Form::Sum(..) => true,
        }
    }

    /// Whether it depends on the point.
    pub fn varies_in_space(&self) -> bool {
        self.parts.is_some() || self.formula().is_some_and(Formula::varies_in_space)
    }

    pub(crate) fn formula(&self) -> Option<&Formula> {
        if let Form::Formula(formula) | Form::Sum(formula, _) = &self.form { Some(formula) } else { None }
    }

    pub(crate) fn table(&self) -> Option<&TimeTable> {
        if let Form::Table(table) = &self.form { Some(table) } else { None }
    }

    pub(crate) fn with_table(self, table: TimeTable) -> Self {
        Self { form: Form::Table(table.into()), ..self }
    }

    /// The rows of time and value, if it is a table.
    pub fn rows(&self) -> Option<&[[f64; 2]]> {
        self.table().map(TimeTable::rows)
    }

    /// The value at a point in a step: that at its end, unless this is a table of a [flow](crate::Key::flow). Then it
    /// is the exact mean, so that steps deliver its integral.
    pub fn in_step(&self, x: [f64; 3], step: poroform::Step) -> f64 {
        match self.table().filter(|_| self.is_flow) {
            Some(table) => table.mean(step.start, step.end),
            None => self.at(x, step.end),
        }
    }

    /// The value in a step for all points, as [`in_step`](Self::in_step) gives it.
    /// Take it [`at`](Self::at) the `end`.
    #[must_use]
    pub fn during(&self, start: f64, end: f64) -> Self {
        match self.table().filter(|_| self.is_flow) {
            Some(table) => Self { form: Form::Constant(table.mean(start, end)), ..self.clone() },
            None => self.clone(),
        }
    }

    /// If it is a flow with a formula in time, a weighted sum of that at some times. Otherwise it is as it was.
    pub(crate) fn summed(&self, terms: impl Iterator<Item = [f64; 2]>) -> Self {
        match &self.form {
            Form::Formula(formula) if self.is_flow && formula.varies_in_time() => {
                Self { form: Form::Sum(formula.clone(), terms.collect()), ..self.clone() }
            }
            _ => self.clone(),
        }
    }

    /// A text that depends on the meaning, and not on spacing or units. Compare it, but do not read it.
    pub fn canonical(&self) -> String {
        let digits = |value: f64| format!("{:.12e} ", value + 0.0);
        match &self.form {
            Form::Constant(value) => digits(*value),
            Form::Formula(formula) | Form::Sum(formula, _) => formula.canonical(),
            Form::Table(table) => {
                let rows: String = table.rows().as_flattened().iter().copied().map(digits).collect();
                if table.between == Between::Held { format!("steps {rows}") } else { rows }
            }
        }
    }
}

impl Item<'_> {
    /// A number, a number with a unit, a formula or, where `scope` has time, a table.
    pub fn scalar(&self, measure: Measure, scope: Scope) -> Result<Scalar> {
        let origin = self.origin();
        let form = match &self.value.data {
            Data::Integer(number) => Form::Constant(*number as f64),
            Data::Number(number) => Form::Constant(*number),
            Data::Text(text) => match split_quantity(text) {
                Some((number, unit)) => {
                    Form::Constant(measure.convert(number, unit).map_err(|f| origin.blame(f))?)
                }
                None => match self.formula(&scope.variables(), scope.extent)? {
                    formula if formula.varies_in_space() || formula.varies_in_time() => {
                        Form::Formula(formula.into())
                    }
                    formula => Form::Constant(formula.at([0.0; 3], 0.0)),
                },
            },
            Data::Table(_) if scope.time => Form::Table(self.time_table(measure)?.into()),
            _ => {
                let formula = scope.variables().join(", ");
                let table = if scope.time { ", or a table in time" } else { "" };
                let formula =
                    if formula.is_empty() { formula } else { format!(", or a formula in {formula}") };
                return Err(self.mismatch(
                    "a number",
                    format!("give a number in SI, or one with a unit{formula}{table}"),
                ));
            }
        };
        match form {
            Form::Constant(value) if !value.is_finite() => {
                Err(self.error(Range::ANY.objection(value).unwrap_or_default(), "give a finite number"))
            }
            _ => Ok(Scalar::new(form, origin)),
        }
    }

    /// A constant in SI: a number, a number with a unit, or arithmetic.
    pub fn number(&self, measure: Measure, range: Range) -> Result<f64> {
        let value = self.scalar(measure, Scope::CONSTANT)?.at([0.0; 3], 0.0);
        range
            .objection(value)
            .map_or(Ok(value), |cause| Err(self.error(cause, "check its sign and its unit")))
    }

    /// A vector, padded with zeros.
    pub fn vector(&self, dim: usize, measure: Measure, range: Range) -> Result<[f64; 3]> {
        let mut vector = [0.0; 3];
        for (component, item) in vector.iter_mut().zip(self.components(dim)?) {
            *component = item.number(measure, range)?;
        }
        Ok(vector)
    }

    /// A whole number, no less than `least`.
    pub fn count(&self, least: u64) -> Result<u64> {
        let whole = match self.value.data {
            Data::Integer(number) => u64::try_from(number).ok(),
            _ => {
                let number = self.number(Measure::RATIO, Range::ANY).ok();
                number.filter(|number| number.fract() == 0.0 && *number >= 0.0).map(|number| number as u64)
            }
        };
        let refuse = || self.mismatch("a whole number", format!("give {least} or more"));
        whole.filter(|&number| number >= least).ok_or_else(refuse)
    }

    /// `true`, `false`, or any scalar, which is off while it is zero.
    pub fn switch(&self, scope: Scope) -> Result<Scalar> {
        match self.value.data {
            Data::Flag(flag) => Ok(Scalar::new(Form::Constant(flag.into()), self.origin())),
            _ => Ok(Scalar { is_switch: true, ..self.scalar(Measure::RATIO, scope)? }),
        }
    }

    pub fn formula(&self, variables: &[&str], extent: f64) -> Result<Formula> {
        let text = if let Data::Number(number) = self.value.data { number.to_string() } else { self.text()? };
        Formula::parse(&text, variables, extent).map_err(|fault| self.origin().blame(fault))
    }

    /// A `where` formula, which is true wherever it is not zero.
    pub fn selector(&self, scope: Scope) -> Result<Scalar> {
        let form = match self.value.data {
            Data::Flag(flag) => Form::Constant(flag.into()),
            _ => Form::Formula(self.formula(&scope.variables(), scope.extent)?.into()),
        };
        Ok(Scalar::new(form, self.origin()))
    }
}
