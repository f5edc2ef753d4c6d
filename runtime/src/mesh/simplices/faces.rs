//! Cuts four-sided faces into triangles: through the vertex of the lowest number, unless the face is flipped.

use std::collections::HashSet;

/// A four-sided face, by its vertex of the lowest number and the one opposite.
pub(super) type Face = [usize; 2];

#[derive(Default)]
pub(super) struct Diagonals {
    flipped: HashSet<Face>,
}

impl Diagonals {
    /// Changes the diagonal of a face for the other one.
    pub fn flip(&mut self, face: Face) {
        if !self.flipped.insert(face) {
            self.flipped.remove(&face);
        }
    }

    /// The face with these vertices, if it has four sides and is not flipped.
    pub fn free_face(&self, vertices: impl Iterator<Item = usize>) -> Option<Face> {
        let [lowest, _, opposite, _] = ring_from_lowest(vertices)[..] else { return None };
        Some([lowest, opposite]).filter(|face| !self.flipped.contains(face))
    }

    /// The distinct vertices around a face, from one through which it is cut.
    pub fn ring(&self, vertices: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut ring = ring_from_lowest(vertices);
        if ring.len() == 4 && self.flipped.contains(&[ring[0], ring[2]]) {
            ring.rotate_left(1);
        }
        ring
    }

    /// The triangles of a face, which turn as it does. A face that has collapsed to an edge has none.
    pub fn triangles(&self, face: impl Iterator<Item = usize>) -> impl Iterator<Item = [usize; 3]> {
        let ring = self.ring(face);
        (2..ring.len()).map(move |last| [ring[0], ring[last - 1], ring[last]])
    }
}

/// The vertices around a face, without those that repeat their neighbour.
pub(super) fn distinct_ring(vertices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut ring: Vec<_> = vertices.collect();
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    ring
}

fn ring_from_lowest(vertices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut ring = distinct_ring(vertices);
    let lowest = (0..ring.len()).min_by_key(|&place| ring[place]).unwrap_or(0);
    ring.rotate_left(lowest);
    ring
}
