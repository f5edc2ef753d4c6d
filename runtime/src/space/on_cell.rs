//! The functions and the unknowns of one part on one cell of the mesh, in physical components.

use std::ops::Range;

use poroform_elements::{CellKind, Derivative, Mapping, Point, Turn};

use super::{ABSENT, SpacePart};
use crate::mesh::Mesh;

pub(crate) struct OnCell<'a> {
    part: &'a SpacePart,
    kind: CellKind,
    nodes: &'a [u32],
    mapped: Option<Mapped<'a>>,
}

/// A mapped family is on simplices only, where the Jacobian is constant.
struct Mapped<'a> {
    turn: &'a Turn,
    tangents: [Point; 3],
}

/// The unknowns at one place, each as a weighted sum of a function's values.
pub(crate) struct Sampling<'a> {
    pub nodes: &'a [u32],
    /// On the reference cell.
    pub points: &'a [Point],
    /// For each node and point, the weight of each component. None if the unknowns are the entries at the only point.
    pub weights: Option<Vec<Vec<Point>>>,
}

impl SpacePart {
    #[inline]
    pub fn on_cell<'a>(&'a self, mesh: &Mesh, cell: usize) -> OnCell<'a> {
        let mapped =
            self.nodes.turn_of(cell).map(|turn| Mapped { turn, tangents: mesh.tangents(cell, [0.0; 3]) });
        OnCell { part: self, kind: mesh.cell_kind(), nodes: self.nodes.of(cell), mapped }
    }

    /// A reference derivative of each reference function at a point, for [`OnCell::each_term`].
    pub fn tabulate(&self, derivative: Derivative, at: Point) -> Vec<Point> {
        self.nodes.basis.vectors(derivative, at)
    }

    /// Sets the unknowns of a node from the entries of a value. Mirrored entries of a symmetric one are averaged.
    pub fn store(&self, kind: CellKind, entries: &[f64], unknowns: &mut [f64]) {
        if entries.len() == unknowns.len() {
            return unknowns.copy_from_slice(entries);
        }
        let len = self.part.axis_len(kind);
        for (index, entry) in entries.iter().enumerate() {
            let mirrored = entries[index % len * len + index / len];
            unknowns[self.part.component_of(kind, index)] = (entry + mirrored) / 2.0;
        }
    }
}

impl<'a> OnCell<'a> {
    /// The function of each local node, from those of the reference cell. A scalar is the first component.
    pub fn functions(&self, reference: &[Point]) -> Vec<Point> {
        let Some(Mapped { turn, tangents }) = &self.mapped else { return reference.to_vec() };
        let images = self.part.part.family.mapping().of_values(*tangents);
        let mut functions = Vec::with_capacity(reference.len());
        for ((nodes, _), matrix) in self.part.nodes.basis.groups().zip(&turn.forward) {
            for column in 0..nodes.len() {
                let factors = matrix.iter().map(|row| row[column]);
                functions.push(Mapping::apply(
                    &images,
                    combination(factors, reference[nodes.clone()].iter().copied()),
                ));
            }
        }
        functions
    }

    /// Visits an entry of the value, an unknown, and what that unknown adds to that entry.
    #[inline]
    pub fn each_term(&self, reference: &[Point], mut visit: impl FnMut(usize, usize, f64)) {
        let part = self.part;
        let entries = part.part.entries(self.kind);
        if self.mapped.is_some() {
            for (&node, function) in self.nodes.iter().zip(self.functions(reference)) {
                let Some(unknown) = part.unknown(node, 0) else { continue };
                (0..entries).for_each(|entry| visit(entry, unknown, function[entry]));
            }
            return;
        }
        for entry in 0..entries {
            let component = part.part.component_of(self.kind, entry);
            for (&node, function) in self.nodes.iter().zip(reference) {
                part.unknown(node, component)
                    .into_iter()
                    .for_each(|unknown| visit(entry, unknown, function[0]));
            }
        }
    }

    /// Adds the part's value to some entries, from all unknowns of its space.
    #[inline]
    pub fn add_value(&self, reference: &[Point], unknowns: &[f64], entries: &mut [f64]) {
        if self.mapped.is_some() {
            return self.add_mapped_value(reference, unknowns, entries);
        }
        // Pictures and files spend their time here, so each sum stays in a register.
        for (index, entry) in entries.iter_mut().enumerate() {
            let component = self.part.part.component_of(self.kind, index);
            let mut sum = *entry;
            for (&node, function) in self.nodes.iter().zip(reference) {
                sum +=
                    self.part.unknown(node, component).map_or(0.0, |unknown| function[0] * unknowns[unknown]);
            }
            *entry = sum;
        }
    }

    /// Out of line, so that the case of plain values stays small enough to inline.
    #[inline(never)]
    fn add_mapped_value(&self, reference: &[Point], unknowns: &[f64], entries: &mut [f64]) {
        self.each_term(reference, |entry, unknown, weight| entries[entry] += weight * unknowns[unknown]);
    }

    /// The sampling of each group whose local nodes are `wanted`, unless a restricted part lacks it.
    pub fn samplings(&self, wanted: impl Fn(&Range<usize>) -> bool) -> impl Iterator<Item = Sampling<'a>> {
        let groups = self.part.nodes.basis.groups().enumerate();
        let chosen = groups.filter(move |(_, (nodes, _))| wanted(nodes) && self.nodes[nodes.start] != ABSENT);
        chosen.map(|(index, (nodes, group))| {
            let weights = self.mapped.as_ref().map(|Mapped { turn, tangents }| {
                let images = self.part.part.family.mapping().of_weights(*tangents);
                let weight = |row: &Vec<f64>, point: usize| {
                    let reference = group.weights.iter().map(|weights| weights[point]);
                    Mapping::apply(&images, combination(row.iter().copied(), reference))
                };
                let of_node = |row| (0..group.points.len()).map(|point| weight(row, point)).collect();
                turn.backward[index].iter().map(of_node).collect()
            });
            Sampling { nodes: &self.nodes[nodes], points: &group.points, weights }
        })
    }
}

impl Sampling<'_> {
    /// The unknowns of a mapped part, from the vector at each point.
    pub fn moments(&self, vectors: &[Point]) -> impl Iterator<Item = (u32, f64)> {
        let moment = move |weights: &Vec<Point>| {
            weights
                .as_flattened()
                .iter()
                .zip(vectors.as_flattened())
                .map(|(weight, value)| weight * value)
                .sum()
        };
        self.nodes.iter().copied().zip(self.weights.iter().flatten().map(moment))
    }
}

/// Up to three entries as a vector.
pub(crate) fn padded(entries: &[f64]) -> Point {
    [0, 1, 2].map(|axis| entries.get(axis).copied().unwrap_or(0.0))
}

fn combination(factors: impl Iterator<Item = f64>, vectors: impl Iterator<Item = Point>) -> Point {
    factors
        .zip(vectors)
        .fold([0.0; 3], |sum, (factor, vector)| [0, 1, 2].map(|i| sum[i] + factor * vector[i]))
}
