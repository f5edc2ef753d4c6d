//! Writes a kernel as formatted Rust. This very text is compiled, and is what users inspect.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use crate::graph::{Id, Index, Leaf, Loop, Node, Routine};
use crate::schedule::{Bound, Guard, Program, Purpose, Statement};

const COUNTERS: [&str; 3] = ["q", "j", "i"];

/// What a kernel computes with.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    /// SIMD registers of any width.
    Lanes,
    /// `f64`, which rustc checks and optimises several times as fast.
    Plain,
}

pub fn kernel(header: Vec<String>, program: &Program, numbers: Numbers) -> String {
    let mut body = Writer {
        program,
        numbers,
        lines: header,
        names: FxHashMap::default(),
        declared: FxHashMap::default(),
        count: 0,
        tables: BTreeSet::new(),
        active: Vec::new(),
    };
    body.function("kernel", [program.input_len(), program.output_len], &program.body, program.may_fail);
    for (&number, statements) in &program.systems {
        body.system(number, statements);
    }
    let mut lines = body.lines;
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

struct Writer<'a> {
    program: &'a Program,
    numbers: Numbers,
    lines: Vec<String>,
    names: FxHashMap<Id, usize>,
    /// The names of a branch's results, which are declared before it.
    declared: FxHashMap<Id, usize>,
    count: usize,
    tables: BTreeSet<usize>,
    /// What is not zero in the lanes that need the present statement.
    active: Vec<String>,
}

/// Where the text of a node stands.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Free,
    /// Beside `*` or `-`, where a sum or a product needs parentheses.
    Operand,
}

impl Writer<'_> {
    /// One that `may_fail` tells so in its last output.
    fn function(
        &mut self,
        name: &str,
        [input_len, output_len]: [usize; 2],
        body: &[Statement],
        may_fail: bool,
    ) {
        let (opening, number) = match self.numbers {
            Numbers::Lanes => (format!("#[inline(always)]\nfn {name}<S: Simd>(s: S, "), "Lanes<S>"),
            Numbers::Plain => (format!("fn {name}("), "f64"),
        };
        let extra = match self.program.purpose {
            Purpose::Apply { stored_len } => format!("c: &[{number}; {stored_len}], "),
            _ if self.program.laws().is_empty() => String::new(),
            _ => "laws: &[&dyn Law], ".into(),
        };
        self.lines.push(format!(
            "{opening}{extra}x: &[{number}; {input_len}], y: &mut [{number}; {output_len}]) {{"
        ));
        if may_fail {
            self.lines.push(format!("    let mut failed = {};", self.number(0.0)));
        }
        self.statements(body, 1);
        if may_fail {
            self.lines.push(format!("    y[{}] = failed;", output_len - 1));
        }
        self.lines.push("}".into());
    }

    fn system(&mut self, number: usize, body: &[Statement]) {
        let system = &self.program.graph.systems[number];
        let (count, last) = (system.residuals.len(), system.parameter_count);
        self.lines.push(format!(
            "\n// x[0..{count}]: the unknowns; x[{last}]: not zero in the lanes that still iterate"
        ));
        self.lines.push(format!("// y: {count} residuals, their magnitudes, and the Jacobian"));
        self.names.clear();
        self.active = vec![format!("x[{last}]")];
        self.function(&format!("system_{number}"), [last + 1, system.outputs.len() + 1], body, true);
    }

    fn new_name(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    fn branch(&mut self, (guard, results, body): (&Guard, &[Id], &[Statement]), depth: usize) {
        let indent = "    ".repeat(depth);
        for &id in results {
            let zero = match self.program.graph.node(id) {
                Node::Call(routine, _) => format!("[{}; {}]", self.number(0.0), routine.len()),
                _ => self.number(0.0),
            };
            let name = self.new_name();
            self.declared.insert(id, name);
            self.lines.push(format!("{indent}let mut t{name} = {zero};"));
        }
        let lanes = self.lanes_of(guard);
        self.lines.push(format!("{indent}if any({lanes}) {{"));
        self.active.push(lanes);
        self.statements(body, depth + 1);
        self.active.pop();
    }

    /// What is not zero where a guard holds. Conditions are one or zero.
    fn lanes_of(&mut self, guard: &Guard) -> String {
        let one = self.number(1.0);
        let mut cases = Vec::new();
        for case in &guard.0 {
            let factors = Vec::from_iter(case.iter().map(|&(condition, holds)| match holds {
                true => self.operand(condition),
                false => format!("({one} - {})", self.operand(condition)),
            }));
            cases.push(if factors.is_empty() { one.clone() } else { factors.join(" * ") });
        }
        cases.join(" + ")
    }

    fn routine(&mut self, routine: Routine, call: Id) -> String {
        let entries = self.program.graph.entries(call);
        let arguments = Vec::from_iter(entries.into_iter().map(|entry| self.expression(entry))).join(", ");
        let active = match &self.active[..] {
            [] => self.number(1.0),
            [only] => only.clone(),
            all => format!("({})", all.join(") * (")),
        };
        let laws = self.program.laws();
        match routine {
            Routine::Solve { system, count } => {
                let token = if self.numbers == Numbers::Lanes { "s, " } else { "" };
                let laws = if laws.is_empty() { "" } else { "laws, " };
                let system = format!("#[inline(always)] |x, y| system_{system}({token}{laws}x, y)");
                format!("newton::<_, {count}, _, _>([{arguments}, {active}], &mut failed, {system})")
            }
            Routine::Inverse(size) => format!("inverse::<_, {size}, _>([{arguments}])"),
            Routine::Principal(size) => format!("principal::<_, {size}, {}>(&[{arguments}])", routine.len()),
            Routine::Law { input, .. } => {
                let place = laws.iter().position(|&law| law == input).unwrap_or(0);
                format!(
                    "call::<_, _, {}>(laws[{place}], [{arguments}], {active}, &mut failed)",
                    routine.len()
                )
            }
        }
    }

    fn statements(&mut self, statements: &[Statement], depth: usize) {
        let indent = "    ".repeat(depth);
        for statement in statements {
            let line = match *statement {
                Statement::Let(id) => {
                    self.names.remove(&id);
                    let value = self.expression(id);
                    let declared = self.declared.remove(&id);
                    let name = declared.unwrap_or_else(|| self.new_name());
                    self.names.insert(id, name);
                    format!("{}t{name} = {value};", if declared.is_some() { "" } else { "let " })
                }
                Statement::Branch { ref guard, ref results, ref body } => {
                    self.branch((guard, results, body), depth);
                    "}".into()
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
            Node::Leaf(Leaf::Parameter(index)) => return format!("x[{index}]"),
            Node::Call(routine, _) => return self.routine(routine, id),
            Node::Member(index, call) => return format!("{}[{index}]", self.expression(call)),
            Node::Leaf(_) | Node::Label(..) | Node::Framed(..) | Node::List(..) => {
                unreachable!("the schedule has replaced these")
            }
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
