//! The keys of faults.

use poroform_kit::{Key, Measure, Range, keys};

use crate::medium::keys::{ANGLE, positive};

keys! {
    /// A fault by itself changes nothing.
    FAULT = Key::list("fault");
    /// It heads the fault's columns in the history.
    FAULT_NAME = Key::name("fault.name").example("\"main\"");
    /// Facet groups by name or number, of which the interior facets count.
    FAULT_ON = Key::selector("fault.on").example("\"F1\"");
    /// A formula that holds at all of an interior facet's vertices. With `on`, both must hold.
    FAULT_WHERE = Key::selector("fault.where").example("\"x == 500\"");
    /// Its permeability over its thickness. The pressure then jumps across it, and 0 seals it.
    LEAKANCE = Key::number("fault.leakance", Measure::LENGTH).within(Range::NOT_NEGATIVE).in_space().optional("no barrier");
    /// Its coefficient of friction. With it the fault [slides and opens](faults.md), and the history tells how near it is to that.
    FRICTION = Key::number("fault.friction", Measure::RATIO).within(Range::NOT_NEGATIVE).in_space().optional("none");
    /// The fault's cohesion.
    COHESION = Key::number("fault.cohesion", Measure::PRESSURE).within(Range::NOT_NEGATIVE).in_space().default(0.0);
    /// Whether it is only judged against its strength, and bears any load.
    LOCKED = Key::flag("fault.locked");
    /// The friction that is left after `slip_distance`.
    DYNAMIC_FRICTION = Key::number("fault.dynamic_friction", Measure::RATIO).within(Range::NOT_NEGATIVE).in_space().optional("no weakening").example("0.4");
    /// The slip over which friction falls linearly to `dynamic_friction`.
    SLIP_DISTANCE = positive("fault.slip_distance", Measure::LENGTH).in_space().optional("required with `dynamic_friction`").example("\"2 cm\"");
    /// The angle at which slip opens it, in degrees.
    DILATION_ANGLE = Key::number("fault.dilation_angle", ANGLE).within(Range::NOT_NEGATIVE.below(90.0)).in_space().default(0.0);
    /// The fluid's pressure in it, which unclamps it and presses its walls apart. It drives no flow.
    PRESSURE = Key::number("fault.pressure", Measure::PRESSURE).in_space().in_time().optional("that of the higher side").example("\"20 MPa\"");
}
