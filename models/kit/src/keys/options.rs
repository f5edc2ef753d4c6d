//! What may be added to the declaration of a key.

use super::{Key, Law, Presence, Range, Timing};
use crate::values::units::Measure;

impl Key {
    /// The values that it may have.
    #[must_use]
    pub const fn within(self, range: Range) -> Self {
        Self { range, ..self }
    }

    /// The value, in SI, of a number or a count that is not given. Never change it: resumed runs would not notice.
    #[must_use]
    pub const fn default(self, value: f64) -> Self {
        Self { presence: Presence::Default(value), ..self }
    }

    /// It may be left out. `absence` tells users what then holds, such as `"none"`.
    #[must_use]
    pub const fn optional(self, absence: &'static str) -> Self {
        Self { presence: Presence::Optional(absence), ..self }
    }

    /// It must be given, though its kind has a default.
    #[must_use]
    pub const fn required(self) -> Self {
        Self { presence: Presence::Required, ..self }
    }

    /// What it means, for users. [`keys!`](crate::keys!) takes it from the comment.
    #[must_use]
    pub const fn meaning(self, meaning: &'static str) -> Self {
        Self { meaning, ..self }
    }

    /// A value as it would stand in a case file, for the message if the key is missing and for the template.
    #[must_use]
    pub const fn example(self, example: &'static str) -> Self {
        Self { example: Some(example), ..self }
    }

    /// It may be a formula in position. Materials always may.
    #[must_use]
    pub const fn in_space(self) -> Self {
        Self { is_in_space: true, ..self }
    }

    /// It may be a formula in position, or [have a number for each cell](crate::Input::is_per_cell) as a material may.
    #[must_use]
    pub const fn per_cell(self) -> Self {
        Self { is_per_cell: true, ..self.in_space() }
    }

    /// It may be a formula or a table in time, which a step takes at its end. A peak that steps miss draws a notice.
    #[must_use]
    pub const fn in_time(self) -> Self {
        Self { timing: Some(Timing::AtEnd), ..self }
    }

    /// It may vary in time, and is a flow: [`Scalar::in_step`](crate::Scalar::in_step) takes the mean of its table,
    /// which is zero before its first row.
    #[must_use]
    pub const fn flow(self) -> Self {
        Self { timing: Some(Timing::Mean), ..self }
    }

    /// It drives something that is idle until its history begins, as the pressure of a well does. A history is a table
    /// of `steps`, or with dates, or from a file. The model asks for its [`onset`](crate::Scalar::onset).
    #[must_use]
    pub const fn idle_before_history(self) -> Self {
        Self { is_idle_before_history: true, ..self }
    }

    /// It is an alternative to another key of its table, and the two may not hold in one place.
    #[must_use]
    pub const fn instead_of(self, other: Self) -> Self {
        Self { rival: Some(other.path), ..self }
    }

    /// A word may stand in place of the formula or the table. The first one means the same as leaving the key out.
    #[must_use]
    pub const fn or_words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    /// A constant [number](Self::number) that [may instead](crate::Input::has_law) be a [formula](Self::formula) in
    /// these variables, or one of these names.
    #[must_use]
    pub const fn or_law(self, variables: &'static [&'static str], names: &'static [&'static str]) -> Self {
        Self { law: Some(Law { variables, names }), ..self }
    }

    /// Its unit may have a volume in place of the mass, at the density that another key gives.
    #[must_use]
    pub const fn or_volume_at(self, density: Self) -> Self {
        Self { density: Some(density.path), ..self }
    }

    /// A material's value may have a unit of another measure, whose SI unit is worth `factor` of its own. The factor
    /// may follow from the case: apply this to the declared key when reading it.
    #[must_use]
    pub const fn or_measured_as(self, other: Measure, factor: f64) -> Self {
        Self { measure: self.measure.or_equivalent(other, factor), ..self }
    }

    /// It is a total, per metre in 2D and per square metre in 1D, whether or not its unit says so.
    #[must_use]
    pub const fn per_thickness(self) -> Self {
        Self { is_per_thickness: true, ..self }
    }

    /// A condition that interior facets may have too.
    #[must_use]
    pub const fn also_inside(self) -> Self {
        Self { is_allowed_inside: true, ..self }
    }

    /// It is interpolated or imposed strongly, so its formula must be finite at the very vertices.
    #[must_use]
    pub const fn at_nodes(self) -> Self {
        Self { is_at_nodes: true, ..self }
    }

    /// A condition that is a load or a flow for each unit of area. On an exterior facet that the edge of its `where`
    /// cuts, it acts on the part in which that holds. Use its value only under integrals.
    #[must_use]
    pub const fn distributed(self) -> Self {
        Self { is_distributed: true, ..self }
    }

    /// It turns on something that diffuses from the mesh into a burden, which then begins with thin layers. A
    /// material's key does so where it is given for the rock that touches the mesh.
    #[must_use]
    pub const fn diffusing_into_burden(self) -> Self {
        Self { diffuses_into_burden: true, ..self }
    }

    /// A burden has a face at each level where a material's formula for it has doubled or halved.
    #[must_use]
    pub const fn grading_burden(self) -> Self {
        Self { grades_burden: true, ..self }
    }

    /// It does not bear on the solution, so a resumed run may have another value.
    #[must_use]
    pub const fn may_change_on_resuming(self) -> Self {
        Self { may_change: true, ..self }
    }
}
