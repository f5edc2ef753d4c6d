//! Writes a kernel as formatted Rust. This very text is compiled, and is what users inspect.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use crate::checked::{Integral, Measure, Side, Variant};
use crate::graph::{Id, Index, Leaf, Loop, Node, Owner};
use crate::schedule::{Bound, InputKind, Nodes, Program, Purpose, Statement};

const COUNTERS: [&str; 3] = ["q", "j", "i"];

/// What a kernel computes with.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    /// SIMD registers of any width.
    Lanes,
    /// `f64`, which rustc checks and optimises several times as fast.
    Plain,
}

pub fn kernel(variant: &Variant, integral: &Integral, program: &Program, numbers: Numbers) -> String {
    let mut body = Writer {
        program,
        numbers,
        lines: Vec::new(),
        names: FxHashMap::default(),
        count: 0,
        tables: BTreeSet::new(),
    };
    body.statements(&program.body, 1);
    let mut lines = header(variant, integral, program);
    let input_len = program.input_len();
    let (opening, number) = match numbers {
        Numbers::Lanes => ("#[inline(always)]\nfn kernel<S: Simd>(s: S, ", "Lanes<S>"),
        Numbers::Plain => ("fn kernel(", "f64"),
    };
    let stored = match program.purpose {
        Purpose::Apply { stored_len } => format!("c: &[{number}; {stored_len}], "),
        Purpose::Assemble | Purpose::Prepare => String::new(),
    };
    lines.push(format!(
        "{opening}{stored}x: &[{number}; {input_len}], y: &mut [{number}; {}]) {{",
        program.output_len
    ));
    lines.append(&mut body.lines);
    lines.push("}".into());
    for table in body.tables.iter().map(|&table| &program.tables[table]) {
        lines.push(format!("\nstatic {}: [f64; {}] = [", table.name, table.values.len()));
        let row = |values: &[f64]| {
            values.iter().fold("   ".to_string(), |line, value| format!("{line} {value:?},"))
        };
        lines.extend(table.values.chunks(table.width).map(row));
        lines.push("];".into());
    }
    lines.join("\n") + "\n"
}

pub fn tokens(kernel: &str) -> TokenStream {
    kernel
        .parse()
        .unwrap_or_else(|_| quote!(::core::compile_error!("poroform wrote a kernel that is not Rust");))
}

/// Comments that say what the arrays hold.
fn header(variant: &Variant, integral: &Integral, program: &Program) -> Vec<String> {
    let side = |side| match side {
        _ if integral.measure != Measure::Interior => "",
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
    let mut lines = vec![match integral.measure {
        Measure::Nodes(_) => format!("// {} at {points}", variant.cell),
        measure if integral.is_at_vertices => {
            format!("// {} {} at the vertices", variant.cell, measure.name())
        }
        measure => format!(
            "// {} {}, quadrature degree {} ({points})",
            variant.cell,
            measure.name(),
            integral.degree
        ),
    }];
    if let Purpose::Apply { stored_len } = program.purpose {
        lines.push(format!("// c[0..{stored_len}]: the stored coefficients"));
    }
    let mut start = 0;
    for input in &program.inputs {
        let what = match &input.kind {
            InputKind::Nodes(nodes) => describe(nodes),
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
    if program.purpose == Purpose::Prepare {
        lines.push(format!("// y[0..{}]: the coefficients to store", program.output_len));
    }
    lines
}

struct Writer<'a> {
    program: &'a Program,
    numbers: Numbers,
    lines: Vec<String>,
    names: FxHashMap<Id, usize>,
    count: usize,
    tables: BTreeSet<usize>,
}

/// Where the text of a node stands.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Free,
    /// Beside `*` or `-`, where a sum or a product needs parentheses.
    Operand,
}

impl Writer<'_> {
    fn statements(&mut self, statements: &[Statement], depth: usize) {
        let indent = "    ".repeat(depth);
        for statement in statements {
            let line = match *statement {
                Statement::Let(id) => {
                    self.names.remove(&id);
                    let value = self.expression(id);
                    let line = format!("let t{} = {value};", self.count);
                    self.names.insert(id, self.count);
                    self.count += 1;
                    line
                }
                Statement::Store(at, id) => format!("y[{}] = {};", index(at), self.expression(id)),
                Statement::Loop(counter, bound, ref body) => {
                    let end = match bound {
                        Bound::Count(count) => count.to_string(),
                        Bound::Triangle { diagonal, .. } => format!(
                            "{}{}",
                            COUNTERS[Loop::Column as usize],
                            if diagonal { " + 1" } else { "" }
                        ),
                    };
                    self.lines.push(format!("{indent}for {} in 0..{end} {{", COUNTERS[counter as usize]));
                    self.statements(body, depth + 1);
                    "}".into()
                }
            };
            self.lines.push(indent.clone() + &line);
        }
    }

    /// The factors of a product that is written in place, and whether it is negated.
    fn product(&self, id: Id) -> Option<(bool, Id, Id)> {
        let (negative, id) = self.program.graph.unsigned(id);
        match self.program.graph.node(id) {
            Node::Multiply(a, b) if !self.names.contains_key(&id) => Some((negative, a, b)),
            _ => None,
        }
    }

    fn number(&self, value: f64) -> String {
        match self.numbers {
            _ if !value.is_finite() => self.in_all_lanes(format!("f64::from_bits({:#x})", value.to_bits())),
            Numbers::Lanes => self.in_all_lanes(format!("{value:?}")),
            Numbers::Plain => format!("{value:?}f64"),
        }
    }

    fn in_all_lanes(&self, value: String) -> String {
        if self.numbers == Numbers::Lanes { format!("splat(s, {value})") } else { value }
    }

    fn expression(&mut self, id: Id) -> String {
        self.write(id, Context::Free)
    }

    fn operand(&mut self, id: Id) -> String {
        self.write(id, Context::Operand)
    }

    fn write(&mut self, id: Id, context: Context) -> String {
        if let Some(name) = self.names.get(&id) {
            return format!("t{name}");
        }
        let graph = &self.program.graph;
        let infix = match graph.node(id) {
            Node::Number(bits) => return self.number(f64::from_bits(bits)),
            Node::Leaf(Leaf::Input(at)) => return format!("x[{}]", index(at)),
            Node::Leaf(Leaf::Output(at)) => return format!("y[{}]", index(at)),
            Node::Leaf(Leaf::Stored(at)) => return format!("c[{}]", index(at)),
            Node::Leaf(Leaf::Table(table, at)) => {
                self.tables.insert(table);
                return self.in_all_lanes(format!("{}[{}]", self.program.tables[table].name, index(at)));
            }
            Node::Leaf(_) | Node::Label(..) => unreachable!("the schedule has replaced these"),
            Node::Negate(a) => return format!("-{}", self.operand(a)),
            Node::Reciprocal(_) => return self.call("recip", id),
            Node::Math(math, ..) => return self.call(math.method(), id),
            Node::Select(..) => return self.call("select", id),
            Node::Multiply(a, b) => format!("{} * {}", self.operand(a), self.operand(b)),
            Node::Add(a, b) => match self
                .product(b)
                .map(|product| (product, a))
                .or(self.product(a).map(|product| (product, b)))
                .filter(|_| self.numbers == Numbers::Lanes)
            {
                Some(((negative, left, right), rest)) => {
                    let sign = if negative { "-" } else { "" };
                    let left = if negative { self.operand(left) } else { self.expression(left) };
                    return format!(
                        "fma({sign}{left}, {}, {})",
                        self.expression(right),
                        self.expression(rest)
                    );
                }
                None => {
                    let (negative, b) = graph.unsigned(b);
                    format!("{} {} {}", self.expression(a), if negative { '-' } else { '+' }, self.operand(b))
                }
            },
        };
        if context == Context::Operand { format!("({infix})") } else { infix }
    }

    fn call(&mut self, function: &str, id: Id) -> String {
        let operands: Vec<_> =
            self.program.graph.node(id).operands().map(|operand| self.expression(operand)).collect();
        format!("{function}({})", operands.join(", "))
    }
}

fn index(Index { offset, strides }: Index) -> String {
    let mut terms = Vec::new();
    for (counter, stride) in COUNTERS.iter().zip(strides).filter(|term| term.1 > 0) {
        terms.push(if stride == 1 { counter.to_string() } else { format!("{stride} * {counter}") });
    }
    terms.extend((offset > 0 || terms.is_empty()).then(|| offset.to_string()));
    terms.join(" + ")
}
