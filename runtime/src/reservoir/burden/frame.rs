//! The directions in which a burden continues the rows and columns of a reservoir.

use poroform_elements::Point;

use super::reservoir::Reservoir;

/// The level directions in which the two level axes of the lattice go on.
#[derive(Clone, Copy)]
pub(super) struct Frame([[f64; 2]; 2]);

impl Frame {
    /// In 2D the second direction is y, which then keeps the height as it is.
    pub fn of_grid(reservoir: &Reservoir) -> Self {
        let direction = |axis: usize| {
            let span = reservoir.span(axis);
            let length = reservoir.level_length(span);
            let unit = [span[0] / length, if reservoir.up() == 2 { span[1] / length } else { 0.0 }];
            unit.map(|x| if x.abs() < 1e-9 { 0.0 } else { x })
        };
        Self([direction(0), if reservoir.up() == 2 { direction(1) } else { [0.0, 1.0] }])
    }

    /// The coordinate axes that are nearest to these directions.
    pub fn aligned(self) -> Self {
        let [[a, b], [c, d]] = self.0;
        if (a * d).abs() >= (b * c).abs() {
            Self([[a.signum(), 0.0], [0.0, d.signum()]])
        } else {
            Self([[0.0, b.signum()], [c.signum(), 0.0]])
        }
    }

    /// Which of left, right, front and back the side at one end of an axis of the lattice is.
    pub fn side(self, axis: usize, end: usize) -> usize {
        let direction = self.aligned().0[axis];
        let along = usize::from(direction[0] == 0.0);
        2 * along + usize::from((direction[along] > 0.0) == (end == 1))
    }

    pub fn coordinates(self, [x, y, _]: Point) -> [f64; 2] {
        let [[a, b], [c, d]] = self.0;
        [x * d - y * c, y * a - x * b].map(|scaled| scaled / (a * d - b * c))
    }

    pub fn point(self, [u, v]: [f64; 2], z: f64) -> Point {
        let [[a, b], [c, d]] = self.0;
        [u * a + v * c, u * b + v * d, z]
    }
}
