//! Wraps a structured mesh in graded rock.
//!
//! `reservoir` measures the mesh and `plan` settles the sizes. `ring` then widens each of its levels to the outer
//! sides, `stack` piles layers on the highest and under the lowest, and `body` collects and names the cells.

mod body;
mod frame;
mod options;
mod plan;
mod reservoir;
mod ring;
mod stack;

use body::{Body, Zone};
use frame::Frame;
pub use options::Burden;
use plan::Plan;
use reservoir::Reservoir;

use crate::{Mesh, Result};

impl Mesh {
    /// This mesh within graded rock, which also fills the inactive cells of a deck. The mesh must be a 2D or 3D
    /// [box](crate::MeshBuilder::grid), [grid](crate::MeshBuilder::grid_with) or Eclipse deck.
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
    let top = plan.above.iter().fold(highest, |sheet, pile| stack::add(&mut body, sheet, pile, Zone::Over));
    let bottom =
        plan.below.iter().fold(lowest, |sheet, pile| stack::add(&mut body, sheet, pile, Zone::Under));
    body.mark_level(&bottom, 0);
    body.mark_level(&top, 1);
    body.into_mesh(reservoir.mesh, frame)
}
