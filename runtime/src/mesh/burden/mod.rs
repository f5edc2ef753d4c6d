//! Wraps a structured mesh in graded rock.
//!
//! `reservoir` measures the mesh and `plan` settles the sizes. `ring` then widens each of its levels to the outer
//! sides, `stack` piles layers on the highest and under the lowest, and `body` collects and names the cells.

mod body;
mod plan;
mod reservoir;
mod ring;
mod stack;

use body::{Body, Zone};
use plan::Plan;
use reservoir::Reservoir;
use ring::Frame;

use super::Mesh;
use crate::Result;

/// How [`Mesh::with_burden`] surrounds a reservoir. Lengths are in the mesh's units, and its last axis points up.
///
/// ```
/// use poroform::{Burden, CellKind, MeshBuilder};
///
/// let axes = [vec![0.0, 100.0, 200.0], vec![-1050.0, -1000.0]];
/// let reservoir = MeshBuilder::grid_with(CellKind::Quadrilateral, &axes)?.build()?;
/// let mesh = reservoir.with_burden(&Burden::new().outward(5000.0).without_side("left"))?;
/// assert_eq!(mesh.cells_in("reservoir")?.indices(), [0, 1]);
/// assert_eq!(mesh.facet_centroid(mesh.facets_in("top")?.indices()[0])[1], 0.0);
/// # Ok::<(), poroform::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Burden {
    surface: f64,
    down: Option<f64>,
    outward: Option<f64>,
    growth: f64,
    bare_sides: Vec<String>,
}

impl Default for Burden {
    fn default() -> Self {
        Self { surface: 0.0, down: None, outward: None, growth: 3.0, bare_sides: Vec::new() }
    }
}

impl Burden {
    /// Rock up to the level zero. Down and outward it reaches ten times the depth of the reservoir's base, or
    /// ten times half its width if that is more.
    pub fn new() -> Self {
        Self::default()
    }

    /// The level of the ground.
    pub fn surface(mut self, level: f64) -> Self {
        self.surface = level;
        self
    }

    /// How far the rock reaches below the reservoir's lowest point. It may be zero.
    pub fn down(mut self, distance: f64) -> Self {
        self.down = Some(distance);
        self
    }

    /// How far the rock reaches beyond each side. It may be zero.
    pub fn outward(mut self, distance: f64) -> Self {
        self.outward = Some(distance);
        self
    }

    /// How many times thicker each layer is than the one before, from 1 to 10. The default is 3.
    pub fn growth(mut self, factor: f64) -> Self {
        self.growth = factor;
        self
    }

    /// Adds no rock beyond one side, as on an axis or a plane of symmetry: `left` or `right` in x, and in 3D
    /// `front` or `back` in y.
    pub fn without_side(mut self, side: &str) -> Self {
        self.bare_sides.push(side.into());
        self
    }
}

impl Mesh {
    /// This mesh within graded rock, which also fills the inactive cells of a deck. The mesh must be a 2D or 3D
    /// [box](super::MeshBuilder::grid), [grid](super::MeshBuilder::grid_with) or Eclipse deck.
    ///
    /// - Its cells and vertices keep their numbers, groups and data, and are the group `reservoir`.
    /// - The new cells are of the same kind. They are the group `burden`, and also one of `overburden`,
    ///   `underburden` and `sideburden`. Their arrays are NaN.
    /// - `top`, `bottom`, `sides`, `left`, `right`, `front` and `back` name the new outer faces. Earlier groups
    ///   with those names become `reservoir_top` and so on.
    pub fn with_burden(&self, burden: &Burden) -> Result<Self> {
        let reservoir = Reservoir::new(self)?;
        let plan = Plan::new(burden, &reservoir)?;
        let own = Frame::of_grid(&reservoir);
        // A side that stays bare has to go on in its own plane.
        if burden.bare_sides.is_empty()
            && let Ok(mesh) = wrap(&reservoir, &plan, own.aligned())
        {
            return Ok(mesh);
        }
        wrap(&reservoir, &plan, own)
    }
}

fn wrap(reservoir: &Reservoir, plan: &Plan, frame: Frame) -> Result<Mesh> {
    let mut body = Body::new(reservoir);
    let [lowest, highest] = ring::add(&mut body, reservoir, plan, frame);
    let top = stack::add(&mut body, highest, &plan.above, Zone::Over);
    let bottom = stack::add(&mut body, lowest, &plan.below, Zone::Under);
    body.mark_level(&bottom, 0);
    body.mark_level(&top, 1);
    body.into_mesh(reservoir.mesh, frame)
}
