//! Stage 7: decides how each block is computed, and in which loop each node is.
//!
//! A term whose coefficient is constant on the cell is integrated now, into a table of *moments*. One whose
//! bases are constant has its coefficient summed first, and then is treated likewise. Only the others are
//! accumulated point by point. Symmetric blocks compute one triangle, and transposed ones are copies.

mod action;
mod block;
mod inputs;
mod placement;
mod program;
mod tables;

pub use action::{Action, action};
pub use program::{Bound, Input, InputKind, Nodes, Output, Program, Purpose, Statement};

use crate::checked;
use crate::factor::FactoredBlock;
use crate::graph::{Graph, Loop};
use crate::lower::Lowered;
use block::{Extent, Layout};
use tables::Tables;

/// The statements of a kernel, in the order in which they must run.
struct Builder {
    graph: Graph,
    tables: Tables,
    output_len: usize,
    clear: Vec<Statement>,
    each_point: Vec<Statement>,
    moments: Vec<Statement>,
    copies: Vec<Statement>,
}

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
    let body = placement::place(&graph, statements);
    let outputs: Vec<_> = layouts.into_iter().map(|(_, layout)| layout.output).collect();
    (!outputs.is_empty()).then_some(Program {
        purpose: Purpose::Assemble,
        graph,
        inputs,
        outputs,
        output_len,
        tables: tables.constants,
        body,
        point_count,
    })
}

/// A loop, unless it has no body or a single turn.
fn looped(counter: Loop, bound: Bound, body: Vec<Statement>) -> Vec<Statement> {
    match bound {
        _ if body.is_empty() => body,
        Bound::Count(1) | Bound::Triangle { size: 1, diagonal: true } => body,
        Bound::Triangle { size: 1, .. } => Vec::new(),
        _ => vec![Statement::Loop(counter, bound, body)],
    }
}
