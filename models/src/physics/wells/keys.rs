//! The keys of wells, and the meanings of their words.

use poroform_kit::{Key, Measure, keys};

use crate::medium::keys::{DENSITY, positive};

const MASS_RATE: Measure = Measure::new("a mass rate", "kg/s").examples("kg/s, t/day, m^3/day or bbl/day");

/// The only way in which a well may flow at the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WellKind {
    Producer,
    Injector,
}

pub const WELL_KINDS: [(&str, WellKind); 2] =
    [("producer", WellKind::Producer), ("injector", WellKind::Injector)];

/// A well's formulas are taken at its first point.
pub const fn of_well(path: &'static str, measure: Measure) -> Key {
    Key::number(path, measure).in_space().in_time()
}

keys! {
    /// A well's rate is what leaves the mesh, also for one on a side or in a corner.
    WELL = Key::list("well");
    /// It heads the well's columns in the history.
    WELL_NAME = Key::name("well.name").example("\"producer\"");
    /// Where the well is.
    WELL_AT = Key::point("well.at");
    /// In 3D, or on an axis, the line along which it is open to porous rock.
    WELL_PATH = Key::polyline("well.path").instead_of(WELL_AT);
    /// The rate, positive producing.
    WELL_RATE = of_well("well.rate", MASS_RATE).flow().per_thickness().or_volume_at(DENSITY);
    /// The bottom-hole pressure: at the first point, and hydrostatic along the path. The well is shut until a history of
    /// it begins.
    WELL_PRESSURE = of_well("well.pressure", Measure::PRESSURE).idle_before_history().instead_of(WELL_RATE);
    /// With `rate`: the lowest bottom-hole pressure while it produces, and the highest while it injects.
    WELL_PRESSURE_LIMIT = of_well("well.pressure_limit", Measure::PRESSURE).optional("none");
    /// It never flows the other way.
    WELL_KIND = Key::choice("well.kind", &WELL_KINDS).optional("either way");
    /// The well is shut at the surface while this is zero, and before the first row of its table. Until it first opens,
    /// it is not there.
    WELL_OPEN = Key::switch("well.open").in_space().optional("`true`");
    /// The radius of the bore, which `pressure`, `pressure_limit` and `skin` need. With it the history has a
    /// bottom-hole pressure.
    WELL_RADIUS = positive("well.radius", Measure::LENGTH).optional("none");
    /// The skin factor: positive for damage, and negative for stimulation. Not in 1D.
    WELL_SKIN = Key::number("well.skin", Measure::RATIO).default(0.0);
}
