//! How the values of a function follow it from the reference cell to another.

use crate::Point;
use crate::dense::{cross, dot};

/// A map of values, in terms of the Jacobian J.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// Scalars, which stay as they are.
    Identity,
    /// J û / det J, which keeps fluxes through facets. The determinant has its sign.
    Contravariant,
    /// J⁻ᵀ û, which keeps integrals along edges.
    Covariant,
}

impl Mapping {
    /// The images of the reference unit vectors. `tangents` are the columns of J, filled up with unit vectors.
    pub fn of_values(self, tangents: [Point; 3]) -> [Point; 3] {
        let determinant = dot(tangents[0], cross(tangents[1], tangents[2]));
        let columns = match self {
            Self::Identity => return [0, 1, 2].map(crate::dense::unit),
            Self::Contravariant => tangents,
            Self::Covariant => cofactors(tangents),
        };
        columns.map(|column| column.map(|entry| entry / determinant))
    }

    /// The images of the unit vectors as weights of an unknown, whose products with values stay as they are.
    pub fn of_weights(self, tangents: [Point; 3]) -> [Point; 3] {
        match self {
            Self::Identity => [0, 1, 2].map(crate::dense::unit),
            Self::Contravariant => cofactors(tangents),
            Self::Covariant => tangents,
        }
    }

    /// The image of a vector, from those of the unit vectors.
    pub fn apply(images: &[Point; 3], vector: Point) -> Point {
        [0, 1, 2].map(|i| images[0][i] * vector[0] + images[1][i] * vector[1] + images[2][i] * vector[2])
    }
}

fn cofactors([a, b, c]: [Point; 3]) -> [Point; 3] {
    [cross(b, c), cross(c, a), cross(a, b)]
}
