//! What a graph computes from: quantities of the form at first, and memory once it is scheduled.

use poroform_elements::{Derivative, Part};

use crate::checked::{Expr, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// Differentiated in physical coordinates.
    Physical(Field),
    /// Differentiated in reference coordinates.
    Reference(Field),
    Constant {
        input: usize,
        component: usize,
    },
    Function {
        input: usize,
        component: usize,
        site: Site,
    },
    /// An unknown of a `solve`, while its residuals are written down.
    Unknown(Expr),
    /// One of the roots of the call with this number, while its residuals are differentiated.
    Held(usize, usize),
    /// An argument of the residuals of a `solve`.
    Parameter(usize),
    /// A derivative of the tangent of the law that is this input, which nothing gives.
    Missing(usize),
    /// The kernel's input array.
    Input(Index),
    /// Its output array.
    Output(Index),
    /// The coefficients that a matrix-free operator has stored.
    Stored(Index),
    /// One of its constant tables.
    Table(usize, Index),
}

impl Leaf {
    pub(super) fn loops(self) -> u8 {
        match self {
            Self::Input(index) | Self::Output(index) | Self::Stored(index) | Self::Table(_, index) => {
                Loop::ALL
                    .iter()
                    .filter(|&&each| index.strides[each as usize] != 0)
                    .map(|each| each.bit())
                    .sum()
            }
            _ => 0,
        }
    }
}

/// A derivative of one component of a part of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Field {
    pub source: Source,
    pub site: Site,
    pub component: usize,
    /// On the reference cell a mapped family has one component, whose basis functions have this axis.
    pub axis: usize,
    pub derivative: Derivative,
}

/// One part of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Source {
    pub owner: Owner,
    /// Which of the owner's parts it is.
    pub index: usize,
    pub part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Owner {
    Geometry,
    Coefficient(usize),
    Test,
    Trial,
}

/// Where something is evaluated: at the quadrature point, or at a fixed point of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub side: Side,
    pub fixed: Option<usize>,
}

impl Site {
    pub fn on(side: Side) -> Self {
        Self { side, fixed: None }
    }
}

/// The loops of a kernel, from the outside in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loop {
    Point,
    Column,
    Row,
}

impl Loop {
    pub const ALL: [Self; 3] = [Self::Point, Self::Column, Self::Row];

    pub fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// A position in an array: an offset, plus a stride for each loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Index {
    pub offset: usize,
    pub strides: [usize; 3],
}

impl Index {
    pub fn at(offset: usize) -> Self {
        Self { offset, strides: [0; 3] }
    }

    /// The counter of a loop of `count` turns. A loop of one turn is not written.
    pub fn counter(of: Loop, count: usize) -> Self {
        Self { offset: 0, strides: Loop::ALL.map(|each| usize::from(each == of && count > 1)) }
    }

    /// `self * factor + other`.
    pub fn then(self, factor: usize, other: Self) -> Self {
        Self {
            offset: self.offset * factor + other.offset,
            strides: [0, 1, 2].map(|i| self.strides[i] * factor + other.strides[i]),
        }
    }
}
