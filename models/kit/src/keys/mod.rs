//! Declares the keys of a case. Reading, checks, digests, the listing, the schema and the reference all follow.

pub(crate) mod common;
pub(crate) mod json;
mod options;
mod range;
pub(crate) mod reference;
mod schema;
mod soundness;

pub use range::Range;
pub(crate) use schema::Schema;

use crate::values::units::Measure;

pub(crate) const AXISYMMETRIC: &str = "mesh.axisymmetric";

/// Declares a model's keys as constants, and `KEYS` as the list of them all. A key's comment is its meaning, which
/// users see in the schema and the reference.
///
/// ```
/// use poroform_kit::{Key, Measure, Range, keys};
///
/// keys! {
///     /// The share of the volume that is pores.
///     POROSITY = Key::number("material.porosity", Measure::RATIO).within(Range::OPEN_FRACTION);
///     /// The fluid's pressure.
///     PRESSURE = Key::condition("boundary.pressure", Measure::PRESSURE);
/// }
/// assert_eq!(KEYS.len(), 2);
/// ```
#[macro_export]
macro_rules! keys {
    ($($(#[doc = $meaning:literal])* $name:ident = $key:expr;)*) => {
        $(
            $(#[doc = $meaning])*
            pub(crate) const $name: $crate::Key = $key.meaning(concat!($($meaning),*));
        )*
        /// Every key that is declared here, in order.
        pub(crate) const KEYS: &[$crate::Key] = &[$($name),*];
    };
}

/// The number of keys in some lists, for [`join_keys`].
pub const fn key_count(lists: &[&[Key]]) -> usize {
    match lists {
        [] => 0,
        [first, rest @ ..] => first.len() + key_count(rest),
    }
}

/// The keys of some lists in turn, for a model whose parts each declare their own:
/// `const KEYS: &[Key] = &join_keys::<{ key_count(LISTS) }>(LISTS);`.
pub const fn join_keys<const COUNT: usize>(lists: &[&[Key]]) -> [Key; COUNT] {
    let mut keys = [Key::flag(""); COUNT];
    let mut filled = 0;
    let mut rest = lists;
    while let [list, others @ ..] = rest {
        keys.split_at_mut(filled).1.split_at_mut(list.len()).0.copy_from_slice(list);
        filled += list.len();
        rest = others;
    }
    keys
}

/// One key of a case: its dotted path, its kind of value, and what holds without it.
///
/// A key is required unless it has a default or is [optional](Self::optional). Those in `material` may differ from
/// cell to cell, and those in `boundary` hold on facets. The kit has its own keys for the mesh, the selection of cells
/// and facets, time and output.
#[derive(Clone, Copy)]
pub struct Key {
    pub(crate) path: &'static str,
    pub(crate) kind: Kind,
    pub(crate) measure: Measure,
    pub(crate) range: Range,
    pub(crate) presence: Presence,
    meaning: &'static str,
    example: Option<&'static str>,
    pub(crate) is_in_space: bool,
    pub(crate) timing: Option<Timing>,
    /// The path of the key that this one is an alternative to.
    pub(crate) rival: Option<&'static str>,
    /// The path of the density by which a volume may stand for a mass.
    pub(crate) density: Option<&'static str>,
    /// A word that may stand in place of the value.
    pub(crate) words: &'static [&'static str],
    /// What a number may be instead.
    pub(crate) law: Option<Law>,
    pub(crate) is_per_thickness: bool,
    pub(crate) is_allowed_inside: bool,
    pub(crate) is_at_nodes: bool,
    pub(crate) is_distributed: bool,
    pub(crate) diffuses_into_burden: bool,
    pub(crate) grades_burden: bool,
    pub(crate) is_per_cell: bool,
    pub(crate) is_idle_before_history: bool,
    pub(crate) may_change: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Number,
    Count,
    Flag,
    Switch,
    /// A time, or a date.
    Moment,
    Name,
    Choice(&'static dyn Choices),
    Vector,
    Tensor,
    Point,
    Polyline,
    /// In these variables.
    Formula(&'static [&'static str]),
    /// The `on` or the `where` of a list of interior facets.
    Selector,
    Table,
    List,
    /// One that the kit reads in a way of its own.
    Own,
}

/// A formula in some variables of the model's own, or the name of one that the model knows.
#[derive(Clone, Copy)]
pub(crate) struct Law {
    pub variables: &'static [&'static str],
    pub names: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Presence {
    Required,
    /// With what its absence means.
    Optional(&'static str),
    Default(f64),
    /// A choice has its first word, and a flag is false.
    First,
}

/// How steps take a value that varies in time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    AtEnd,
    Mean,
    /// They land on every row of its table.
    Exact,
}

/// The words of a choice. It is implemented for arrays of `(word, meaning)`.
pub trait Choices: Sync + sealed::Array {
    /// In order. The first is the default.
    fn words(&self) -> Vec<&'static str>;
}

mod sealed {
    pub trait Array {}
    impl<T, const N: usize> Array for [T; N] {}
}

impl<T: Sync, const N: usize> Choices for [(&'static str, T); N] {
    fn words(&self) -> Vec<&'static str> {
        self.iter().map(|(word, _)| *word).collect()
    }
}

impl Key {
    pub(crate) const fn of_kind(path: &'static str, kind: Kind) -> Self {
        Self {
            path,
            kind,
            measure: Measure::RATIO,
            range: Range::ANY,
            presence: Presence::Required,
            meaning: "",
            example: None,
            is_in_space: false,
            timing: None,
            rival: None,
            density: None,
            words: &[],
            law: None,
            is_per_thickness: false,
            is_allowed_inside: false,
            is_at_nodes: false,
            is_distributed: false,
            diffuses_into_burden: false,
            grades_burden: false,
            is_per_cell: false,
            is_idle_before_history: false,
            may_change: false,
        }
    }

    /// A number, with or without a unit.
    pub const fn number(path: &'static str, measure: Measure) -> Self {
        Self { measure, ..Self::of_kind(path, Kind::Number) }
    }

    /// A number on facets, which may vary in space and time, and need not be given.
    pub const fn condition(path: &'static str, measure: Measure) -> Self {
        Self::number(path, measure).in_space().in_time().optional("none")
    }

    /// A vector on facets, such as a traction, which may vary in space and time, and need not be given.
    pub const fn vector_condition(path: &'static str, measure: Measure) -> Self {
        Self::vector(path, measure).in_space().in_time().optional("none")
    }

    /// A whole number that is not negative.
    pub const fn count(path: &'static str) -> Self {
        Self::of_kind(path, Kind::Count).within(Range::ANY.at_least(0.0))
    }

    /// `true` or `false`, which is the default.
    pub const fn flag(path: &'static str) -> Self {
        Self { presence: Presence::First, ..Self::of_kind(path, Kind::Flag) }
    }

    /// `true`, `false`, or a value in time that is off while it is zero. Steps land on the rows of its table, and it
    /// is off before the first.
    pub const fn switch(path: &'static str) -> Self {
        Self { timing: Some(Timing::Exact), ..Self::of_kind(path, Kind::Switch) }
    }

    pub(crate) const fn moment(path: &'static str) -> Self {
        Self { measure: Measure::TIME, ..Self::of_kind(path, Kind::Moment).within(Range::NOT_NEGATIVE) }
    }

    /// The name of an entry of a [list](Self::list). No other entry has it.
    pub const fn name(path: &'static str) -> Self {
        Self::of_kind(path, Kind::Name)
    }

    /// One of some words, of which the first is the default.
    pub const fn choice(path: &'static str, choices: &'static dyn Choices) -> Self {
        Self { presence: Presence::First, ..Self::of_kind(path, Kind::Choice(choices)) }
    }

    /// A number for each axis.
    pub const fn vector(path: &'static str, measure: Measure) -> Self {
        Self { measure, ..Self::of_kind(path, Kind::Vector) }
    }

    /// A material's symmetric, positive definite tensor: a scalar, a diagonal or a list of rows.
    pub const fn tensor(path: &'static str, measure: Measure) -> Self {
        Self { measure, ..Self::of_kind(path, Kind::Tensor) }
    }

    /// A point within the mesh.
    pub const fn point(path: &'static str) -> Self {
        Self { measure: Measure::LENGTH, ..Self::of_kind(path, Kind::Point) }
    }

    /// A list of two or more points, joined by lines within the mesh.
    pub const fn polyline(path: &'static str) -> Self {
        Self { measure: Measure::LENGTH, ..Self::of_kind(path, Kind::Polyline) }
    }

    /// A formula in up to six variables of the model's own, none of which is `x`, `y`, `z` or `t`.
    pub const fn formula(path: &'static str, variables: &'static [&'static str]) -> Self {
        Self::of_kind(path, Kind::Formula(variables))
    }

    /// A table that may be left out, even if some of its keys are required. Other tables need no declaration.
    pub const fn table(path: &'static str) -> Self {
        Self::of_kind(path, Kind::Table).optional("none")
    }

    /// A table at the top level that may be repeated, as `[[path]]`.
    pub const fn list(path: &'static str) -> Self {
        Self::of_kind(path, Kind::List).optional("none")
    }

    /// `LIST.on` or `LIST.where`, by which an entry picks [interior facets](crate::Input::interior_facets).
    pub const fn selector(path: &'static str) -> Self {
        Self::of_kind(path, Kind::Selector).optional("none")
    }

    /// The flag `mesh.axisymmetric`, for a model whose forms can turn a 2D mesh about x = 0. The kit then checks the
    /// mesh, and takes totals for the whole revolution.
    pub const fn axisymmetric() -> Self {
        Self::flag(AXISYMMETRIC)
    }

    /// Its dotted path.
    pub const fn path(&self) -> &'static str {
        self.path
    }

    /// The formulas that it takes, if it is a formula or may be one.
    pub(crate) fn formulas(&self) -> Option<Law> {
        match self.kind {
            Kind::Formula(variables) => {
                Some(Law { variables, names: self.words.get(1..).unwrap_or_default() })
            }
            _ => self.law,
        }
    }

    /// The first part of its path, or nothing for a key at the top level.
    pub(crate) fn table_name(&self) -> &'static str {
        self.path.split_once('.').map_or("", |(table, _)| table)
    }

    /// The rest of its path.
    pub(crate) fn inner_path(&self) -> &'static str {
        self.path.split_once('.').map_or(self.path, |(_, rest)| rest)
    }

    /// The path of the table that holds it.
    pub(crate) fn parent(&self) -> &'static str {
        self.path.rsplit_once('.').map_or("", |(parent, _)| parent)
    }

    pub(crate) fn description(&self) -> &'static str {
        self.meaning.trim()
    }
}

impl std::fmt::Debug for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Key({})", self.path)
    }
}
