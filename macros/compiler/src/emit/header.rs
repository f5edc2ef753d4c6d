//! The comments above a kernel, which say what its arrays hold.

use crate::checked::{Integral, Measure, Side, Variant};
use crate::graph::Owner;
use crate::schedule::{InputKind, Nodes, Program, Purpose};

/// A function of constants has no integral.
pub fn header(variant: &Variant, integral: Option<&Integral>, program: &Program) -> Vec<String> {
    let side = |side| match side {
        _ if integral.is_none_or(|integral| integral.measure != Measure::Interior) => "",
        Side::Plus => "('+')",
        Side::Minus => "('-')",
    };
    let describe = |Nodes { source, side: on, nodes }: &Nodes| {
        let name = match source.owner {
            Owner::Geometry => return format!("position{} at vertices {nodes:?}", side(*on)),
            Owner::Coefficient(input) => &variant.inputs[input].name,
            Owner::Test => "test",
            Owner::Trial => "trial",
        };
        let family = source.part.family;
        let degree = if family.has_degrees() { source.part.degree.to_string() } else { String::new() };
        format!("{name}{} {}{degree} at nodes {nodes:?}", side(*on), family.name())
    };
    let points = format!("{} point{}", program.point_count, if program.point_count == 1 { "" } else { "s" });
    let mut lines = Vec::from_iter(integral.map(|integral| match integral.measure {
        Measure::Cell if integral.nodes.is_some() => format!("// {} at {points}", variant.cell),
        measure if integral.nodes.is_some() => format!("// {} {} at {points}", variant.cell, measure.name()),
        measure if integral.is_at_vertices => {
            format!("// {} {} at the vertices", variant.cell, measure.name())
        }
        measure => format!(
            "// {} {}, quadrature degree {} ({points})",
            variant.cell,
            measure.name(),
            integral.degree
        ),
    }));
    if let Purpose::Apply { stored_len } = program.purpose {
        lines.push(format!("// c[0..{stored_len}]: the stored coefficients"));
    }
    let mut start = 0;
    for input in &program.inputs {
        let what = match &input.kind {
            InputKind::Nodes(nodes) => describe(nodes),
            InputKind::Law(_) => continue,
            InputKind::Constant(input) => variant.inputs[*input].name.clone(),
            InputKind::Function { input, side: on, .. } => {
                format!("{}{} at each point", variant.inputs[*input].name, side(*on))
            }
        };
        lines.push(format!("// x[{start}..{}]: {what}", start + input.len));
        start += input.len;
    }
    for output in &program.outputs {
        let legs: Vec<_> = output.legs.iter().flatten().map(describe).collect();
        let what = if legs.is_empty() { "the integral".into() } else { legs.join(" × ") };
        lines.push(format!("// y[{}..{}]: {what}", output.start, output.start + output.len));
    }
    let results = program.output_len - usize::from(program.may_fail);
    if program.purpose == Purpose::Prepare {
        lines.push(format!("// y[0..{results}]: the coefficients to store"));
    }
    if program.may_fail {
        lines.push(format!("// y[{results}]: not zero if a call has failed"));
    }
    lines
}
