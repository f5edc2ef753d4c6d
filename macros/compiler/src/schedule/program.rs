//! A scheduled kernel: what it reads, what it writes, and the loops in between.

use std::collections::{BTreeMap, BTreeSet};

use poroform_elements::Point;
use rustc_hash::FxHashSet;

use crate::checked::Side;
use crate::graph::{Graph, Id, Index, Loop, Source};

pub struct Program {
    pub purpose: Purpose,
    pub graph: Graph,
    /// The contents of the input array, in order.
    pub inputs: Vec<Input>,
    /// The contents of the output array, which may end with scratch space.
    pub outputs: Vec<Output>,
    pub output_len: usize,
    pub tables: Vec<Table>,
    pub body: Vec<Statement>,
    pub point_count: usize,
    /// The statements of each system that it solves, by its number in the graph.
    pub systems: BTreeMap<usize, Vec<Statement>>,
    /// Whether its last output tells the lanes in which a call has failed.
    pub may_fail: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Computes an entity's part of a number, a vector or a matrix.
    Assemble,
    /// Computes the coefficients that a matrix-free operator stores.
    Prepare,
    /// Applies a matrix-free operator, from so many stored coefficients.
    Apply { stored_len: usize },
}

pub struct Input {
    pub kind: InputKind,
    pub len: usize,
}

pub enum InputKind {
    /// The components at each of some nodes.
    Nodes(Nodes),
    Constant(usize),
    /// A closure, which takes no room in the array.
    Law(usize),
    /// The components of a function at each of some reference points.
    Function {
        input: usize,
        side: Side,
        points: Vec<Point>,
    },
}

/// The nodes of a part that matter to the kernel.
#[derive(Clone)]
pub struct Nodes {
    pub source: Source,
    pub side: Side,
    pub nodes: Vec<usize>,
}

/// A block, stored by test node, trial node, test component and trial component.
pub struct Output {
    pub legs: [Option<Nodes>; 2],
    pub start: usize,
    pub len: usize,
}

pub struct Table {
    pub name: String,
    pub values: Vec<f64>,
    /// How many values make a line of source.
    pub width: usize,
}

pub enum Statement {
    /// Computes a node, and names it.
    Let(Id),
    Store(Index, Id),
    Loop(Loop, Bound, Vec<Statement>),
    /// `Let`s that are skipped unless some lane needs them. Those that are used beyond it are listed.
    Branch {
        guard: Guard,
        results: Vec<Id>,
        body: Vec<Statement>,
    },
}

/// Conditions that all hold, or do not.
pub type Case = BTreeSet<(Id, bool)>;

/// The lanes in which any of some cases holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Guard(pub BTreeSet<Case>);

#[derive(Clone, Copy)]
pub enum Bound {
    Count(usize),
    /// Rows up to the diagonal of a square block of this size, with or without the diagonal itself.
    Triangle {
        size: usize,
        diagonal: bool,
    },
}

/// A loop, unless it has no body or a single turn.
pub(super) fn looped(counter: Loop, bound: Bound, body: Vec<Statement>) -> Vec<Statement> {
    match bound {
        _ if body.is_empty() => body,
        Bound::Count(1) | Bound::Triangle { size: 1, diagonal: true } => body,
        Bound::Triangle { size: 1, .. } => Vec::new(),
        _ => vec![Statement::Loop(counter, bound, body)],
    }
}

impl Program {
    /// One that has neither arrays nor statements yet.
    pub(super) fn new(purpose: Purpose, graph: Graph, point_count: usize) -> Self {
        let (inputs, outputs, tables, body, systems) = Default::default();
        Self {
            purpose,
            graph,
            inputs,
            outputs,
            output_len: 0,
            tables,
            body,
            point_count,
            systems,
            may_fail: false,
        }
    }

    pub fn input_len(&self) -> usize {
        self.inputs.iter().map(|input| input.len).sum()
    }

    /// The inputs whose closures it calls, in the order in which it takes them.
    pub fn laws(&self) -> Vec<usize> {
        let law = |input: &Input| if let InputKind::Law(law) = input.kind { Some(law) } else { None };
        self.inputs.iter().filter_map(law).collect()
    }

    /// Floating-point operations for one cell or facet, if it takes every branch. A call counts as one.
    pub fn operation_count(&self) -> usize {
        self.count(&self.body, 1, &mut FxHashSet::default())
    }

    fn count(&self, statements: &[Statement], turns: usize, named: &mut FxHashSet<Id>) -> usize {
        let cost = |root, named: &FxHashSet<Id>| {
            let is_work = |&id: &Id| self.graph.node(id).is_work();
            turns
                * self
                    .graph
                    .pending_below([root], |id| named.contains(&id))
                    .into_iter()
                    .filter(is_work)
                    .count()
        };
        let mut total = 0;
        for statement in statements {
            total += match *statement {
                Statement::Let(id) => (cost(id, named), named.insert(id)).0,
                Statement::Store(_, id) => cost(id, named),
                Statement::Branch { ref body, .. } => self.count(body, turns, named),
                Statement::Loop(_, bound, ref body) => {
                    let turns = match bound {
                        Bound::Count(count) => turns * count,
                        Bound::Triangle { size, diagonal } => {
                            turns * (size - 1 + 2 * usize::from(diagonal)) / 2
                        }
                    };
                    self.count(body, turns, &mut named.clone())
                }
            };
        }
        total
    }
}
