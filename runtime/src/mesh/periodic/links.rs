//! The periodicities that a mesh's file states, as pairs of vertices and a rotation.

use std::collections::BTreeSet;

pub(crate) type Rotation = [[f64; 3]; 3];

pub(crate) const IDENTITY: Rotation = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// What a mesh's file says of its periodicities.
#[derive(Clone, Default)]
pub(crate) struct Links {
    pub known: Vec<Link>,
    /// Why some could not be read.
    pub fault: Option<String>,
}

/// What a mesh's file says of one periodicity.
#[derive(Clone)]
pub(crate) struct Link {
    pub rotation: Rotation,
    /// Each vertex of the copy that has one on the original, with that.
    pub pairs: Vec<[usize; 2]>,
    /// The vertices of the copy, and of the original.
    pub vertices: [BTreeSet<usize>; 2],
}

impl Link {
    pub fn new(rotation: Option<Rotation>, pairs: Vec<[usize; 2]>) -> Self {
        let vertices = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect());
        Self { rotation: rotation.unwrap_or(IDENTITY), pairs, vertices }
    }
}
