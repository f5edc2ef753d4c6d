//! The keys that every model has.

use poroform::CellKind;

use super::{Key, Kind, Range};
use crate::values::units::Measure;

pub(crate) const CELL_KINDS: [(&str, CellKind); 5] = [
    ("interval", CellKind::Interval),
    ("triangle", CellKind::Triangle),
    ("quadrilateral", CellKind::Quadrilateral),
    ("tetrahedron", CellKind::Tetrahedron),
    ("hexahedron", CellKind::Hexahedron),
];
pub(crate) const SIDES: [&str; 4] = ["left", "right", "front", "back"];

const fn own(path: &'static str, absence: &'static str) -> Key {
    Key::of_kind(path, Kind::Own).optional(absence)
}

const fn duration(path: &'static str) -> Key {
    Key::number(path, Measure::TIME).within(Range::POSITIVE)
}

/// The keys that come before a model's own.
pub(crate) mod leading {
    use super::*;

    crate::keys! {
        /// The version of the case format. A later one than 1 is refused.
        VERSION = Key::count("version").within(Range::ANY.at_least(1.0)).default(1.0).may_change_on_resuming();
        /// A file of Gmsh, VTU or Exodus, or an Eclipse deck.
        MESH_FILE = own("mesh.file", "none").example("\"domain.msh\"");
        /// The length unit of that file. Lengths in the case are not scaled by it.
        MESH_UNIT = own("mesh.unit", "`\"m\"`").example("\"m\"");
        /// A box in 1 to 3 dimensions. Its sides are `left` and `right` in x, `bottom` and `top` in the last axis of 2D
        /// and 3D, and `front` and `back` in y of 3D.
        BOX = Key::table("mesh.box").instead_of(MESH_FILE).may_change_on_resuming();
        /// The length along each axis.
        BOX_SIZE = Key::vector("mesh.box.size", Measure::LENGTH).within(Range::POSITIVE).example("[1, 1]");
        /// The divisions along each axis. Each is one cell, or 2 triangles or 6 tetrahedra.
        BOX_CELLS = Key::of_kind("mesh.box.cells", Kind::Own).example("[10, 10]");
        /// The lowest corner.
        BOX_ORIGIN = Key::vector("mesh.box.origin", Measure::LENGTH).optional("zero");
        /// The kind of cell.
        BOX_CELL = Key::choice("mesh.box.cell", &CELL_KINDS).optional("simplices").example("\"quadrilateral\"");
        /// A box with its vertices at given coordinates, in place of `file` or `box`. It has the same sides.
        GRID = Key::table("mesh.grid");
        /// The coordinates along x, rising.
        GRID_X = Key::of_kind("mesh.grid.x", Kind::Own).example("[0, 10, 30]");
        /// Those along y.
        GRID_Y = own("mesh.grid.y", "1D").example("[0, 10, 30]");
        /// Those along z.
        GRID_Z = own("mesh.grid.z", "1D or 2D").example("[0, 10, 30]");
        /// The kind of cell.
        GRID_CELL = Key::choice("mesh.grid.cell", &CELL_KINDS).optional("simplices").example("\"quadrilateral\"");
        /// Wraps a box, a grid or a deck in graded rock. The regions are then `reservoir` and `burden`.
        BURDEN = Key::table("mesh.burden").or_words(&["false", "true"]);
        /// The level of the ground, along the last axis.
        BURDEN_SURFACE = Key::number("mesh.burden.surface", Measure::LENGTH).default(0.0);
        /// How far the rock reaches below the reservoir.
        BURDEN_DOWN = Key::number("mesh.burden.down", Measure::LENGTH)
            .within(Range::NOT_NEGATIVE)
            .optional("10 times its depth, or half its width");
        /// How far it reaches beyond each side.
        BURDEN_OUTWARD = Key::number("mesh.burden.outward", Measure::LENGTH)
            .within(Range::NOT_NEGATIVE)
            .optional("likewise");
        /// Each layer's thickness over that of the one before.
        BURDEN_GROWTH = Key::number("mesh.burden.growth", Measure::RATIO)
            .within(Range::ANY.at_least(1.0).at_most(10.0))
            .default(3.0);
        /// The sides that get no rock, since they are planes of symmetry.
        BURDEN_WITHOUT = own("mesh.burden.without", "none").example("[\"left\", \"front\"]");
        /// Cuts quadrilaterals and hexahedra into triangles and tetrahedra.
        SIMPLICES = Key::flag("mesh.simplices");
    }
}

/// The keys that pick cells and facets, for a model that has keys there.
pub(crate) mod selecting {
    use super::*;

    crate::keys! {
        /// A later entry overrides the keys that it gives, in the cells that it selects.
        MATERIAL = Key::list("material");
        /// Cell groups by name or number, one or a list.
        REGION = own("material.region", "all cells").example("\"sand\"");
        /// A formula that holds at the centroid. With `region`, both must hold.
        CELLS_WHERE = own("material.where", "all cells").example("\"x < 0.5\"");
        /// Entries for the same facet combine, and none overrides another.
        BOUNDARY = Key::list("boundary");
        /// Facet groups by name or number, one or a list.
        ON = own("boundary.on", "none").example("\"left\"");
        /// A formula that holds at all of a facet's vertices, or for a load or a flow in any part of it. Alone, it picks exterior
        /// facets. With `on`, both must hold.
        FACETS_WHERE = own("boundary.where", "none").example("\"x == 0\"");
        /// `true` keeps only interior facets, and `false` only exterior ones.
        INTERIOR = own("boundary.interior", "all of `on`").example("false");
    }
}

/// The keys that come after a model's own.
pub(crate) mod trailing {
    use super::*;

    crate::keys! {
        /// The time between two rows of the history, or up to the first. With `tolerance`, the first step to try.
        STEP = duration("time.step").optional("a row for each step").example("\"1 day\"");
        /// The end of the run, which may be a date. The last step is shortened to land on it.
        END = Key { kind: Kind::Own, ..duration("time.end").example("\"30 day\"") };
        /// The date of t = 0, from which other dates count.
        START = own("time.start", "none").example("2024-01-01");
        /// The time between rows grows by this factor. With a row for each step, it is the most that a step may grow,
        /// and 1 keeps steps within the first.
        GROWTH = Key::number("time.growth", Measure::RATIO)
            .within(Range::ANY.at_least(1.0))
            .optional("1; with a row for each step, as the error allows")
            .example("1.2");
        /// The longest step, and the longest time between rows.
        MAX_STEP = duration("time.max_step").optional("none").example("\"5 day\"");
        /// Steps are chosen to keep an estimate of their relative error below this, and each gets a row.
        TOLERANCE = Key::number("time.tolerance", Measure::RATIO)
            .within(Range::OPEN_FRACTION)
            .optional("a history within 1 %")
            .example("1e-3");
        /// `true` takes exactly the given steps, by backward Euler. It needs `step`, and excludes `tolerance`.
        FIXED = Key::flag("time.fixed").may_change_on_resuming();
        /// `NAME = [x, y]`: points whose values go into the history.
        PROBES = own("output.probes", "none").example("{ middle = [0.5, 0.5] }");
        /// `NAME = { from = [x, y], to = [x, y], points = 101 }`: lines along which the same values go into `lines.csv`,
        /// whenever fields are written and at the end.
        LINES = own("output.lines", "none").example("{ top = { from = [0, 1], to = [1, 1] } }");
        /// Fields are written at every nth row and the last. 0 writes none.
        EVERY = Key::count("output.every").default(1.0).may_change_on_resuming();
        /// Fields are written at these times, on which steps then land.
        TIMES = own("output.times", "none").instead_of(EVERY).example("[\"1 day\", \"1 week\"]");
    }
}
