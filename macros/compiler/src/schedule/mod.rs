//! Stage 7: decides how each block is computed, and in which loop each node is.
//!
//! A term whose coefficient is constant on the cell is integrated now, into a table of *moments*. One whose
//! bases are constant has its coefficient summed first, and then is treated likewise. Only the others are
//! accumulated point by point. Symmetric blocks compute one triangle, and transposed ones are copies.

mod action;
mod block;
mod branches;
mod guards;
mod inputs;
mod placement;
mod program;
mod tables;

pub use action::{Action, action};
pub use program::{Bound, Guard, Input, InputKind, Nodes, Output, Program, Purpose, Statement};

use crate::checked;
use crate::factor::FactoredBlock;
use crate::graph::{Graph, Id, Index, Leaf, Loop};
use crate::lower::Lowered;
use block::{Builder, Extent, Layout};
use program::looped;
use tables::Tables;

/// The program for some blocks, unless there are none.
pub fn program(
    lowered: Lowered,
    declared: &[checked::Input],
    mut blocks: Vec<FactoredBlock>,
) -> Option<Program> {
    let Lowered { context, rule, .. } = lowered;
    let mut graph = context.graph;
    let point_count = rule.points.len();
    let mut tables = Tables::new(context.cell, rule, context.points);
    let terms = blocks.iter_mut().map(|block| &mut block.terms).collect();
    let inputs = inputs::load(&mut graph, &mut tables, declared, terms);

    let mut builder = Builder {
        graph,
        tables,
        output_len: 0,
        clear: Vec::new(),
        each_point: Vec::new(),
        moments: Vec::new(),
        copies: Vec::new(),
    };
    let layouts: Vec<(&FactoredBlock, Layout)> =
        blocks.iter().filter_map(|block| Some((block, builder.lay_out(block)?))).collect();
    for (index, (block, layout)) in layouts.iter().enumerate() {
        match layouts[..index].iter().find(|(earlier, _)| block.is_transpose_of(earlier)) {
            Some((_, original)) => builder.copy_transposed(original, layout, Extent::Whole),
            None => builder.compute(block, layout),
        }
    }

    let Builder { graph, tables, output_len, clear, each_point, moments, copies } = builder;
    let mut statements = clear;
    statements.extend(looped(Loop::Point, Bound::Count(point_count), each_point));
    statements.extend(moments);
    statements.extend(copies);
    let outputs: Vec<_> = layouts.into_iter().map(|(_, layout)| layout.output).collect();
    let empty = Program::new(Purpose::Assemble, graph, point_count);
    let program =
        Program { inputs, outputs, output_len, tables: tables.constants, body: statements, ..empty };
    (!program.outputs.is_empty()).then(|| program.placed())
}

/// The program that gives some values from constants, each of which has its number among the inputs and its length.
pub fn function(mut graph: Graph, values: &[Id], parameters: &[(usize, usize)]) -> Program {
    let constants = parameters
        .iter()
        .flat_map(|&(input, len)| (0..len).map(move |component| Leaf::Constant { input, component }));
    let slots = constants
        .enumerate()
        .map(|(slot, constant)| (graph.leaf(constant), graph.leaf(Leaf::Input(Index::at(slot)))))
        .collect();
    let body = placement::in_turn(&graph.substituted(values, slots));
    let inputs =
        parameters.iter().map(|&(input, len)| Input { kind: InputKind::Constant(input), len }).collect();
    Program { inputs, output_len: values.len(), body, ..Program::new(Purpose::Assemble, graph, 1) }.placed()
}
