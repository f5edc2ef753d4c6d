//! The keys of mechanics, and the meanings of their words.

use poroform_kit::{Key, Measure, keys};

use crate::medium::keys::{ANGLE, positive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InitialState {
    Equilibrium,
    Unloaded,
    /// At rest in `initial.stress`.
    Stressed,
}

/// The state in which the displacement that is written is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DisplacementFrom {
    Unloaded,
    Initial,
}

pub const INITIAL_STATES: [(&str, InitialState); 2] =
    [("equilibrium", InitialState::Equilibrium), ("unloaded", InitialState::Unloaded)];
pub const DISPLACEMENT_ORIGINS: [(&str, DisplacementFrom); 2] =
    [("unloaded", DisplacementFrom::Unloaded), ("initial", DisplacementFrom::Initial)];
pub const AXES: [(&str, usize); 3] = [("x", 0), ("y", 1), ("z", 2)];
pub const DISPLACEMENTS: [Key; 3] = [DISPLACEMENT_X, DISPLACEMENT_Y, DISPLACEMENT_Z];

const fn stress(path: &'static str) -> Key {
    Key::number(path, Measure::PRESSURE).per_cell().optional("0")
}

keys! {
    /// In `"equilibrium"` with the loads at t = 0, or `"unloaded"`, where they arrive with the first step.
    INITIAL_STATE = Key::choice("initial.state", &INITIAL_STATES);
    /// The total stress in which the rock is at rest, in place of `state`: by components, or from its weight.
    STRESS = Key::table("initial.stress").instead_of(INITIAL_STATE);
    /// The normal component along x, negative in compression.
    STRESS_XX = stress("initial.stress.xx");
    /// The normal component along y.
    STRESS_YY = stress("initial.stress.yy");
    /// The normal component along z. In 2D it is the stress out of the plane, or around the axis.
    STRESS_ZZ = stress("initial.stress.zz");
    /// The shear component xy.
    STRESS_XY = stress("initial.stress.xy");
    /// The shear component yz.
    STRESS_YZ = stress("initial.stress.yz");
    /// The shear component xz.
    STRESS_XZ = stress("initial.stress.xz");
    /// The least horizontal stress over the vertical one, which is then the weight of the rock above.
    STRESS_RATIO = positive("initial.stress.ratio", Measure::RATIO).in_space().optional("components").example("0.7");
    /// The greatest horizontal stress over the vertical one.
    STRESS_MAX_RATIO = positive("initial.stress.max_ratio", Measure::RATIO).in_space().optional("`ratio`");
    /// The direction of the greatest horizontal stress, in degrees clockwise from y. In 2D, 0 is out of the plane and 90 along x.
    STRESS_AZIMUTH = Key::number("initial.stress.azimuth", ANGLE).in_space().default(0.0);
    /// The ratios are those of the stresses less the whole initial pressure.
    STRESS_EFFECTIVE = Key::flag("initial.stress.effective");
    /// The weight of rock or water that rests on the top of the mesh.
    STRESS_OVERBURDEN = Key::number("initial.stress.overburden", Measure::PRESSURE).in_space().default(0.0);
    /// The displacement along x, as in `displacement = { x = 0 }`.
    DISPLACEMENT_X = Key::condition("boundary.displacement.x", Measure::LENGTH).at_nodes();
    /// The displacement along y.
    DISPLACEMENT_Y = Key::condition("boundary.displacement.y", Measure::LENGTH).at_nodes();
    /// The displacement along z.
    DISPLACEMENT_Z = Key::condition("boundary.displacement.z", Measure::LENGTH).at_nodes();
    /// The displacement along the outward normal. 0 is a roller, on a surface of any shape.
    DISPLACEMENT_NORMAL = Key::condition("boundary.displacement.normal", Measure::LENGTH).at_nodes();
    /// The force on each unit of area.
    TRACTION = Key::vector_condition("boundary.traction", Measure::PRESSURE).distributed();
    /// A normal pressure, positive pressing in. It adds to any traction.
    LOAD = Key::condition("boundary.load", Measure::PRESSURE).distributed();
    /// A rigid, frictionless plate, as in `{ axis = "y", force = -1e4 }`.
    PLATE = Key::table("boundary.plate");
    /// Its facets share one displacement along this axis.
    PLATE_AXIS = Key::choice("boundary.plate.axis", &AXES).required().example("\"y\"");
    /// The total force that they carry along it.
    PLATE_FORCE = Key::number("boundary.plate.force", Measure::FORCE).in_time().per_thickness().example("-1e4");
    /// The state in which the displacement of probes, lines and fields is zero.
    DISPLACEMENT_FROM = Key::choice("output.displacement_from", &DISPLACEMENT_ORIGINS);
    /// Probes and lines get `sxx` and the other components of the total stress at the point itself.
    PROBE_STRESS = Key::flag("output.probe_stress");
}
