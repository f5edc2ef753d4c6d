//! The derivatives of what is written in principal axes.
//!
//! Under a change B, axis i turns towards axis j by Bᵢⱼ / (λᵢ − λⱼ), which has no limit where the two values meet. But a
//! value that is *framed* does not depend on the choice of axes there, so its gain from the turn vanishes too, and
//! l'Hôpital's rule gives the quotient. Its slope is framed again, which makes second derivatives right as well.

use super::walk::{Differentiator, Direction};
use crate::checked::Math;
use crate::graph::{Id, Node, Routine, ZERO};

/// Two principal values count as one if they differ by less than these shares of their own size, and of the largest.
const TIED: [f64; 2] = [5e-6, 1e-10];

impl Differentiator<'_> {
    /// An entry of the matrix that has the axes of a call, and other principal `values`.
    pub fn spectral(&mut self, call: Id, values: &[Id], [row, column]: [usize; 2]) -> Id {
        let mut entry = ZERO;
        for (index, &value) in values.iter().enumerate() {
            let axis = self.axis(call, index);
            let projection = self.graph.multiply(axis[row], axis[column]);
            entry = self.graph.add_products(entry, [(value, projection)]);
        }
        let mut ties = Vec::new();
        for pair in self.pairs(call) {
            let is_close = self.is_close(call, pair);
            let is_straight = self.is_straight(call, pair, values);
            ties.push(self.graph.math(Math::Max, is_close, is_straight));
        }
        let ties = self.graph.list(&ties);
        self.graph.framed(call, entry, ties)
    }

    /// Frames a slope in the axes of each call that it holds outside any frame, as the slope of a principal value does.
    pub(super) fn framed_in_all(&mut self, mut slope: Id) -> Id {
        let is_principal = |&id: &Id| matches!(self.graph.node(id), Node::Call(Routine::Principal(_), _));
        let calls = Vec::from_iter(self.graph.below([slope]).into_iter().filter(is_principal));
        for call in calls {
            let is_frame = |id| matches!(self.graph.node(id), Node::Framed(own, ..) if own == call);
            let is_axis = |id| matches!(self.graph.node(id), Node::Member(index, own) if own == call && index >= self.size(call));
            if self.graph.pending_below([slope], is_frame).into_iter().any(is_axis) {
                slope = self.framed(call, slope);
            }
        }
        slope
    }

    fn framed(&mut self, call: Id, value: Id) -> Id {
        let ties = Vec::from_iter(self.pairs(call).into_iter().map(|pair| self.is_close(call, pair)));
        let ties = self.graph.list(&ties);
        self.graph.framed(call, value, ties)
    }

    pub(super) fn of_framed(&mut self, [call, value, ties]: [Id; 3], direction: Direction) -> Id {
        let mut slope = self.slope(value, direction);
        match direction {
            Direction::Turn(own, _) if own == call => return ZERO,
            Direction::Gap(own, _) if own == call => return slope,
            _ => {}
        }
        let changes = self.slopes_of_arguments(call, direction);
        for (pair, is_tied) in self.pairs(call).into_iter().zip(self.graph.entries(ties)) {
            let shear = self.in_axes(call, &changes, pair);
            if shear == ZERO {
                continue;
            }
            let gain = self.slope(value, Direction::Turn(call, pair));
            let limit = self.slope(gain, Direction::Gap(call, pair));
            let gap = self.gap(call, pair);
            let quotient = self.graph.divide(gain, gap);
            let factor = self.graph.select(is_tied, limit, quotient);
            slope = self.graph.add_products(slope, [(factor, shear)]);
        }
        self.framed(call, slope)
    }

    /// An entry of a symmetric matrix in the axes of a call.
    pub(super) fn in_axes(&mut self, call: Id, matrix: &[Id], pair: [usize; 2]) -> Id {
        let [first, second] = pair.map(|index| self.axis(call, index));
        let size = first.len();
        let mut sum = ZERO;
        for (row, column) in (0..size).flat_map(|row| (row..size).map(move |column| (row, column))) {
            let products = [(first[row], second[column]), (first[column], second[row])];
            let weight =
                self.graph.add_products(ZERO, products.into_iter().take(1 + usize::from(row != column)));
            sum = self.graph.add_products(sum, [(weight, matrix[row * size + column])]);
        }
        sum
    }

    /// The slopes of a call's members, along [`Direction::Turn`].
    pub(super) fn turned(&mut self, call: Id, [first, second]: [usize; 2]) -> Id {
        let size = self.size(call);
        let mut slopes = vec![ZERO; size * (size + 1)];
        slopes[size * (first + 1)..][..size].copy_from_slice(&self.axis(call, second));
        for (slope, entry) in slopes[size * (second + 1)..].iter_mut().zip(self.axis(call, first)) {
            *slope = self.graph.negate(entry);
        }
        self.graph.list(&slopes)
    }

    /// The slopes of a call's members, along [`Direction::Gap`].
    pub(super) fn parted(&mut self, [first, second]: [usize; 2]) -> Id {
        let mut slopes = vec![ZERO; second + 1];
        slopes[first] = self.graph.number(0.5);
        slopes[second] = self.graph.number(-0.5);
        self.graph.list(&slopes)
    }

    fn is_close(&mut self, call: Id, pair: [usize; 2]) -> Id {
        let mut allowed = ZERO;
        for (share, pair) in TIED.into_iter().zip([pair, [0, self.size(call) - 1]]) {
            let values = pair.map(|index| self.graph.member(index, call));
            let part = self.share_of_sizes(share, values);
            allowed = self.graph.add(allowed, part);
        }
        let gap = self.gap(call, pair);
        self.graph.math(Math::LessEqual, gap, allowed)
    }

    /// Whether the limit is the quotient but for round-off, as it is for the exponential of a tiny strain.
    fn is_straight(&mut self, call: Id, pair: [usize; 2], values: &[Id]) -> Id {
        let [first, second] = pair.map(|index| values[index]);
        let rise = self.graph.subtract(first, second);
        let limit = self.slope(rise, Direction::Gap(call, pair));
        let gap = self.gap(call, pair);
        let expected = self.graph.multiply(limit, gap);
        let miss = self.graph.subtract(rise, expected);
        let miss = self.graph.call(Math::Abs, miss);
        let allowed = self.share_of_sizes(4.0 * f64::EPSILON, [first, second]);
        self.graph.math(Math::LessEqual, miss, allowed)
    }

    fn share_of_sizes(&mut self, share: f64, values: [Id; 2]) -> Id {
        let [first, second] = values.map(|value| self.graph.call(Math::Abs, value));
        let sum = self.graph.add(first, second);
        self.graph.scale(share, sum)
    }

    fn gap(&mut self, call: Id, pair: [usize; 2]) -> Id {
        let [first, second] = pair.map(|index| self.graph.member(index, call));
        self.graph.subtract(first, second)
    }

    fn axis(&mut self, call: Id, index: usize) -> Vec<Id> {
        let size = self.size(call);
        self.graph.members(size * (index + 1)..size * (index + 2), call)
    }

    fn pairs(&self, call: Id) -> Vec<[usize; 2]> {
        (0..self.size(call)).flat_map(|second| (0..second).map(move |first| [first, second])).collect()
    }

    fn size(&self, call: Id) -> usize {
        self.graph.entries(call).len().isqrt()
    }
}
