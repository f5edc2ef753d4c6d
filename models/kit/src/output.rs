//! What a model reports: a column of the history, or a field.

/// Stands for the unit of a temperature that is no difference.
pub(crate) const ABSOLUTE: &str = "K above absolute zero";

/// The name, the title and the unit of a result, and how the report shows it.
///
/// ```
/// use poroform_kit::Output;
///
/// const INFLOW: Output = Output::new("inflow", "Inflow", "m³/s").per_thickness().of_step();
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Output {
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    unit: &'static str,
    is_per_thickness: bool,
    pub(crate) is_of_step: bool,
    pub(crate) is_of_solver: bool,
    pub(crate) is_shown: bool,
    pub(crate) scale: Scale,
    pub(crate) summary: Summary,
}

/// What the summary of a run says of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Summary {
    /// Its last value.
    Last,
    /// The sum over all rows.
    Sum,
    /// The largest value in any row.
    Largest,
    /// It is left out.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// Logarithmic if the values are positive and span more than two decades.
    Automatic,
    Logarithmic,
    Whole,
}

impl Output {
    /// `name` heads the column or names the array, and `title` labels its figure. The unit is SI, or empty. `Pa`,
    /// `m`, `s` and `W` are shown in a multiple that suits the values.
    pub const fn new(name: &'static str, title: &'static str, unit: &'static str) -> Self {
        Self {
            name,
            title,
            unit,
            is_per_thickness: false,
            is_of_step: false,
            is_of_solver: false,
            is_shown: true,
            scale: Scale::Automatic,
            summary: Summary::Last,
        }
    }

    /// A temperature in K, which the report shows in °C. A difference of two is a plain output in `K`.
    pub const fn temperature(name: &'static str, title: &'static str) -> Self {
        Self::new(name, title, ABSOLUTE)
    }

    /// A count of the solver's work in each step, which the summary adds up.
    pub const fn iterations(name: &'static str, title: &'static str) -> Self {
        Self { scale: Scale::Whole, ..Self::new(name, title, "").of_solver().summary(Summary::Sum) }
    }

    /// A total, whose unit is shown as per metre in 2D and per square metre in 1D.
    #[must_use]
    pub const fn per_thickness(self) -> Self {
        Self { is_per_thickness: true, ..self }
    }

    /// It belongs to a step, as a rate does, so its value in the first row is not plotted.
    #[must_use]
    pub const fn of_step(self) -> Self {
        Self { is_of_step: true, ..self }
    }

    /// It describes how a step was solved, and is plotted apart from the physics.
    #[must_use]
    pub const fn of_solver(self) -> Self {
        Self { is_of_solver: true, ..self.of_step() }
    }

    /// It is drawn on a logarithmic scale.
    #[must_use]
    pub const fn logarithmic(self) -> Self {
        Self { scale: Scale::Logarithmic, ..self }
    }

    /// It is written to its file, but has no figure in the report.
    #[must_use]
    pub const fn without_figure(self) -> Self {
        Self { is_shown: false, ..self }
    }

    /// What the summary says of it, instead of its last value.
    #[must_use]
    pub const fn summary(self, summary: Summary) -> Self {
        Self { summary, ..self }
    }

    pub(crate) fn unit(&self, dim: usize) -> String {
        let per = if self.is_per_thickness { [" per m²", " per m", ""][dim - 1] } else { "" };
        format!("{}{per}", self.unit)
    }
}

/// A column of the history.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub output: Output,
    pub place: Option<Place>,
}

/// One of several things that have the same columns, such as probes.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// In the singular, with a capital.
    pub kind: &'static str,
    /// The user's.
    pub name: String,
}

pub(crate) const TIME: Output = Output::new("time", "Time", "s").without_figure().summary(Summary::Nothing);

impl Column {
    pub fn name(&self) -> String {
        match &self.place {
            Some(place) => format!("{}.{}", place.name, self.output.name),
            None => self.output.name.into(),
        }
    }
}
