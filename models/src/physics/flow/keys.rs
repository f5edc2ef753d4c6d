//! The keys of flow, and the meanings of their words.

use poroform_kit::{Key, Measure, Range, keys};

use crate::medium::keys::{AREA, positive};

const MASS_FLUX: Measure = Measure::new("a mass flux", "kg/(m² s)").examples("kg/(m^2 s)");
const MASS_SOURCE: Measure = Measure::new("a mass source", "kg/(m³ s)").examples("kg/(m^3 s)");

/// What a cell's permeability is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Averaging {
    /// The law at its mean strain.
    Cell,
    /// The mean of the law over the strains across it.
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrainFrom {
    Initial,
    Unloaded,
}

pub const AVERAGINGS: [(&str, Averaging); 2] = [("path", Averaging::Path), ("cell", Averaging::Cell)];
pub const STRAIN_ORIGINS: [(&str, StrainFrom); 2] =
    [("initial", StrainFrom::Initial), ("unloaded", StrainFrom::Unloaded)];

keys! {
    /// The fluid that is added.
    SOURCE = Key::number("material.source", MASS_SOURCE).in_space().flow().default(0.0);
    /// Permeability that changes with strain.
    ALTERATION = Key::table("alteration");
    /// k/k₀. `"du-wong"` is `(1 + strain/porosity)^3 / (1 + strain)`. `stress` is the mean effective stress, negative in
    /// compression, and `plastic_strain` the equivalent one.
    LAW = Key::formula("alteration.law", &["strain", "porosity", "stress", "initial_stress", "plastic_strain"])
        .or_words(&["none", "du-wong"])
        .optional("`\"none\"`")
        .example("\"du-wong\"");
    /// `"path"` takes the mean of the law across a cell, and `"cell"` the law at its mean strain.
    AVERAGING = Key::choice("alteration.averaging", &AVERAGINGS).may_change_on_resuming();
    /// The state in which `strain` is zero.
    STRAIN_FROM = Key::choice("alteration.strain_from", &STRAIN_ORIGINS);
    /// The lower bound on the smallest principal permeability. 0 counts as 1e-40.
    MINIMUM = Key::number("alteration.minimum", AREA).within(Range::NOT_NEGATIVE).optional("1e-9 of the initial one").may_change_on_resuming();
    /// The upper bound on the largest principal permeability.
    MAXIMUM = positive("alteration.maximum", AREA).optional("none");
    /// The fluid's pressure. On interior facets it makes a drained fracture.
    PRESSURE = Key::condition("boundary.pressure", Measure::PRESSURE).also_inside();
    /// The fluid that leaves.
    OUTFLOW = Key::condition("boundary.outflow", MASS_FLUX).flow().distributed().instead_of(PRESSURE);
}
