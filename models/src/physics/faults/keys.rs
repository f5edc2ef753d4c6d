//! The keys of faults.

use poroform_kit::{Key, Measure, Range, keys};

keys! {
    /// A fault by itself changes nothing, and it never slides.
    FAULT = Key::list("fault");
    /// It heads the fault's columns in the history.
    FAULT_NAME = Key::name("fault.name").example("\"main\"");
    /// Facet groups by name or number, of which the interior facets count.
    FAULT_ON = Key::selector("fault.on").example("\"F1\"");
    /// A formula that holds at all of an interior facet's vertices. With `on`, both must hold.
    FAULT_WHERE = Key::selector("fault.where").example("\"x == 500\"");
    /// Its permeability over its thickness. The pressure then jumps across it, and 0 seals it.
    LEAKANCE = Key::number("fault.leakance", Measure::LENGTH).within(Range::NOT_NEGATIVE).in_space().optional("no barrier");
    /// Its coefficient of friction. With it the history has a slip tendency and a change of Coulomb stress.
    FRICTION = Key::number("fault.friction", Measure::RATIO).within(Range::NOT_NEGATIVE).in_space().optional("none");
    /// The fault's cohesion.
    COHESION = Key::number("fault.cohesion", Measure::PRESSURE).within(Range::NOT_NEGATIVE).in_space().default(0.0);
}
