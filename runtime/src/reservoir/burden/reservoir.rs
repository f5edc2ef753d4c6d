//! The mesh that a burden wraps, as a whole lattice, and its sizes.

use poroform_elements::Point;

use crate::mesh::lattice::{Lattice, indices};
use crate::mesh::{Mesh, difference, mean};
use crate::{Error, Result};

/// The groups of cells that a burden makes.
pub(super) const GROUPS: [&str; 5] = ["reservoir", "burden", "overburden", "underburden", "sideburden"];

pub(super) struct Reservoir<'a> {
    pub mesh: &'a Mesh,
    pub lattice: &'a Lattice,
    /// The vertices of the mesh, and then the other nodes of the lattice.
    pub points: Vec<Point>,
}

impl<'a> Reservoir<'a> {
    pub fn new(mesh: &'a Mesh) -> Result<Self> {
        let Some(lattice) = mesh.lattice() else {
            return Err(Error::invalid(
                "a burden needs the rows and layers of a 2D or 3D box, grid or Eclipse deck, before it is cut, \
                 wrapped or distributed; for any other mesh, include the rock around it when meshing",
            ));
        };
        if let Some(group) =
            mesh.cell_groups().find(|group| group.name().is_some_and(|name| GROUPS.contains(&name)))
        {
            return Err(Error::invalid(format!("the mesh has a group {group}, as a burden does; rename it")));
        }
        let reservoir = Self { mesh, lattice, points: [mesh.vertices(), lattice.spare_points()].concat() };
        if reservoir.span(2)[reservoir.up()] <= 0.0 {
            return Err(Error::invalid("a burden needs a grid whose layers rise along its last axis"));
        }
        Ok(reservoir)
    }

    /// The coordinate that is the height. It is also the number of level axes.
    pub fn up(&self) -> usize {
        self.mesh.dim() - 1
    }

    pub fn point(&self, node: [usize; 3]) -> Point {
        self.points[self.lattice.vertex(node)]
    }

    /// The points of the nodes with this index along an axis of the lattice.
    pub fn slice(&self, axis: usize, index: usize) -> impl Iterator<Item = Point> {
        let mut counts = self.lattice.divisions.map(|count| count + 1);
        counts[axis] = 1;
        indices(counts).map(move |mut node| {
            node[axis] = index;
            self.point(node)
        })
    }

    /// The mean step from one slice to another.
    pub fn step(&self, axis: usize, from: usize, to: usize) -> Point {
        let steps = self.slice(axis, to).zip(self.slice(axis, from)).map(|(to, from)| difference(to, from));
        let steps: Vec<_> = steps.collect();
        mean(steps.into_iter())
    }

    /// The mean step across the whole lattice.
    pub fn span(&self, axis: usize) -> Point {
        self.step(axis, 0, self.lattice.divisions[axis])
    }

    /// The length of a step, seen from above.
    pub fn level_length(&self, step: Point) -> f64 {
        step[..self.up()].iter().map(|x| x * x).sum::<f64>().sqrt()
    }

    /// The least and the greatest height of a level of nodes.
    pub fn heights(&self, level: usize) -> [f64; 2] {
        let heights = self.slice(2, level).map(|point| point[self.up()]);
        heights.fold([f64::MAX, f64::MIN], |[low, high], height| [low.min(height), high.max(height)])
    }
}
