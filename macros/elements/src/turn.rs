//! How unknowns that have a direction turn with the order of a simplex's vertices.
//!
//! A mesh stores them as they are when each cell's vertices ascend by number, on which neighbours agree. A cell with
//! its vertices in another order has a small matrix for each group of nodes.

use crate::dense::{right_inverse, snapped, unit};
use crate::{Basis, Mapping, Point, reference};

/// The matrices for one order of the vertices, by group, row and column.
#[derive(Clone, Debug, Default)]
pub struct Turn {
    /// From the stored unknowns to those of the reference basis.
    pub forward: Vec<Vec<Vec<f64>>>,
    /// The inverses.
    pub backward: Vec<Vec<Vec<f64>>>,
}

/// The turns of one basis.
#[derive(Debug)]
pub struct Turns(Vec<Turn>);

/// Tells the order of a simplex's vertices, from their numbers.
pub fn order_code(numbers: &[usize]) -> u8 {
    let mut code = 0;
    for (later, number) in numbers.iter().enumerate() {
        for earlier in &numbers[..later] {
            code = 2 * code + u8::from(earlier > number);
        }
    }
    code
}

impl Turns {
    /// The turns of a basis for every order of a cell's vertices.
    pub fn new(basis: &Basis, mapping: Mapping) -> Self {
        let mut turns = vec![Turn::default(); 64];
        for numbers in reference::permutations(basis.cell().vertex_count()) {
            turns[usize::from(order_code(&numbers))] = Turn::new(basis, mapping, &numbers);
        }
        Self(turns)
    }

    /// The turn for an [`order_code`].
    #[inline]
    pub fn of(&self, code: u8) -> &Turn {
        &self.0[usize::from(code)]
    }
}

impl Turn {
    /// Applies the reference unknowns to the functions of the ascending cell, which lies on the reference cell.
    fn new(basis: &Basis, mapping: Mapping, numbers: &[usize]) -> Self {
        let cell = basis.cell();
        let mut ascending = Vec::from_iter(0..numbers.len());
        ascending.sort_by_key(|&vertex| numbers[vertex]);
        let corner = |place: usize| reference::vertex(cell, ascending[place]);
        let tangents = [0, 1, 2].map(|axis| match axis < cell.dim() {
            true => [0, 1, 2].map(|i| corner(axis + 1)[i] - corner(0)[i]),
            false => unit(axis),
        });
        let images = mapping.of_values(tangents);
        let in_ascending = |[x, y, z]: Point| {
            let shares = [1.0 - x - y - z, x, y, z];
            [1, 2, 3].map(|place| ascending.get(place).map_or(0.0, |&vertex| shares[vertex]))
        };
        let order = basis.node_order(&ascending);
        let function = |node: usize, at: Point| {
            let own = order.iter().position(|&old| old == node).expect("a symmetry permutes the nodes");
            Mapping::apply(&images, basis.vector(own, [0; 3], in_ascending(at)))
        };

        let mut turn = Self::default();
        for (nodes, group) in basis.groups() {
            let entry = |row, node| snapped(group.apply(row, |at| function(node, at)));
            let matrix: Vec<Vec<_>> =
                (0..nodes.len()).map(|row| nodes.clone().map(|node| entry(row, node)).collect()).collect();
            let columns = right_inverse(&matrix);
            let row = |row: usize| columns.iter().map(|column| column[row]).collect();
            turn.backward.push((0..nodes.len()).map(row).collect());
            turn.forward.push(matrix);
        }
        turn
    }
}
