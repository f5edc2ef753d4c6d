//! The parts of a model that change from step to step, by name.

use poroform::{AnyField, AnySpace, ErrorKind};

use crate::error::{Error, Result};

/// Borrows the parts of a model that a checkpoint holds, as in `State::new().field("head", &mut self.head)`.
///
/// Each is a section with a name of its own. A later version of a model may add sections: in a run that is resumed
/// from an older checkpoint they start from their initial values, with a notice.
#[derive(Debug, Default)]
pub struct State<'a> {
    pub(crate) sections: Vec<Section<'a>>,
}

#[derive(Debug)]
pub(crate) struct Section<'a> {
    pub name: String,
    pub contents: Contents,
    pub values: &'a mut [f64],
    pub storage: Storage,
}

/// What checkpoints do with a section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Storage {
    Required,
    /// An older one may lack it, and nothing is lost.
    Optional,
    Never,
}

#[derive(Clone, Debug)]
pub(crate) enum Contents {
    /// The unknowns of a solution, whose error steps are chosen by.
    Field(AnySpace),
    /// Other values, one for each unknown.
    Values(AnySpace),
    /// Numbers that are the same on every rank.
    Numbers,
}

impl<'a> State<'a> {
    /// An empty state.
    pub fn new() -> Self {
        Self::default()
    }

    /// A field that the model solves for.
    #[must_use]
    pub fn field(self, name: &str, field: &'a mut AnyField) -> Self {
        self.with(name, Contents::Field(field.space().clone()), field.values_mut())
    }

    /// One value for each unknown of a space. Step control does not look at them.
    #[must_use]
    pub fn values(self, name: &str, space: &AnySpace, values: &'a mut [f64]) -> Self {
        self.with(name, Contents::Values(space.clone()), values)
    }

    /// A number that is the same on every rank, such as a running total.
    #[must_use]
    pub fn number(self, name: &str, number: &'a mut f64) -> Self {
        self.numbers(name, std::slice::from_mut(number))
    }

    /// A fixed count of such numbers.
    #[must_use]
    pub fn numbers(self, name: &str, numbers: &'a mut [f64]) -> Self {
        self.with(name, Contents::Numbers, numbers)
    }

    /// Lets an older checkpoint lack the last section without a notice, since its initial values will do.
    #[must_use]
    pub fn optional(self) -> Self {
        self.with_storage(Storage::Optional)
    }

    /// Numbers that a failed step puts back, but that no checkpoint holds. Each rank may have its own.
    #[must_use]
    pub fn scratch(self, name: &str, numbers: &'a mut [f64]) -> Self {
        self.numbers(name, numbers).with_storage(Storage::Never)
    }

    fn with_storage(mut self, storage: Storage) -> Self {
        self.sections.last_mut().into_iter().for_each(|section| section.storage = storage);
        self
    }

    /// The values of each section.
    pub(crate) fn snapshot(&self) -> Vec<Vec<f64>> {
        self.sections.iter().map(|section| section.values.to_vec()).collect()
    }

    pub(crate) fn put_back(self, snapshot: Vec<Vec<f64>>) {
        self.sections
            .into_iter()
            .zip(snapshot)
            .for_each(|(section, values)| section.values.copy_from_slice(&values));
    }

    /// Refuses what the model has got wrong. It needs a field if the kit is to estimate the error of its steps.
    pub(crate) fn check(&self, needs_a_field: bool) -> Result<()> {
        let has_a_field = self.sections.iter().any(|section| matches!(section.contents, Contents::Field(_)));
        let lack = || "time.tolerance needs a field, and the model has none".into();
        match self.fault().or_else(|| (needs_a_field && !has_a_field).then(lack)) {
            Some(fault) => Err(Error::new(ErrorKind::InvalidInput, fault)),
            None => Ok(()),
        }
    }

    fn fault(&self) -> Option<String> {
        for (index, Section { name, contents, values, .. }) in self.sections.iter().enumerate() {
            if self.sections[..index].iter().any(|earlier| earlier.name == *name) {
                return Some(format!("the model's state has two sections named `{name}`"));
            } else if contents.space().is_some_and(|space| space.unknown_count() != values.len()) {
                return Some(format!(
                    "the section `{name}` of the model's state does not have the size of its space"
                ));
            }
        }
        None
    }

    /// The name of the first section with a value that is not.
    pub(crate) fn not_finite(&self) -> Option<&str> {
        let section =
            self.sections.iter().find(|section| !section.values.iter().all(|value| value.is_finite()))?;
        Some(&section.name)
    }

    fn with(mut self, name: &str, contents: Contents, values: &'a mut [f64]) -> Self {
        self.sections.push(Section { name: name.into(), contents, values, storage: Storage::Required });
        self
    }
}

impl Contents {
    pub fn space(&self) -> Option<&AnySpace> {
        match self {
            Self::Field(space) | Self::Values(space) => Some(space),
            Self::Numbers => None,
        }
    }
}
