//! Formulas typed into a case, compiled once into code for a small stack machine.

mod bounds;
mod functions;
mod op;
mod parse;
#[cfg(test)]
mod tests;

use super::Fault;
pub(crate) use bounds::{Bounds, hull};
use functions::{BINARY, UNARY};
use op::{Op, TIME, VARIABLES, reads_position};

const FIRST_OWN: usize = VARIABLES.len();
const MAX_OWN: usize = 6;

/// A user's formula, compiled. Truth is 1 and falsehood 0.
#[derive(Clone, Debug)]
pub struct Formula {
    text: String,
    variables: Vec<String>,
    code: Vec<Op>,
    stack_size: usize,
    /// How near to zero a coordinate must be to equal it.
    slack: f64,
}

/// Whether a model may give its own variables these names.
pub(crate) fn may_be_own(names: &[&str]) -> bool {
    names.len() <= MAX_OWN && !names.iter().any(|name| VARIABLES.contains(name))
}

impl Formula {
    /// Compiles a formula that may use the `allowed` variables. `extent` is the size of the mesh, which
    /// sets the round-off that comparisons of coordinates with zero allow for.
    pub(crate) fn parse(text: &str, allowed: &[&str], extent: f64) -> Result<Self, Fault> {
        let own = allowed.iter().filter(|name| !VARIABLES.contains(name)).take(MAX_OWN);
        let variables: Vec<_> = VARIABLES.iter().chain(own).map(|&name| name.to_owned()).collect();
        let code = parse::compile(text, &variables, allowed)?;
        let heights = code.iter().scan(0, |height, op| {
            *height = match op {
                Op::Number(_) | Op::Variable(_) => *height + 1,
                Op::Unary(_) | Op::Compare { chained: true, .. } => *height,
                Op::Binary(_) | Op::Compare { .. } => *height - 1,
                Op::Select => *height - 2,
            };
            Some(*height)
        });
        let stack_size = heights.max().unwrap_or(0);
        Ok(Self { text: text.into(), variables, stack_size, code, slack: 1e-10 * extent })
    }

    pub(crate) fn at(&self, [x, y, z]: [f64; 3], t: f64) -> f64 {
        let mut all = [0.0; FIRST_OWN + MAX_OWN];
        all[..FIRST_OWN].copy_from_slice(&[x, y, z, t]);
        self.run::<false>(all, &[]).0
    }

    /// The least and the most that it can be, within bounds on x, y, z and t.
    pub(crate) fn bounds(&self, variables: [Bounds; VARIABLES.len()]) -> Bounds {
        bounds::of_code(&self.code, variables, self.slack)
    }

    /// Its comparisons of the position, each as a formula of its own. It may jump where one changes.
    pub(crate) fn edges(&self) -> Vec<Self> {
        let up_to = |last: usize| {
            let Op::Compare { how, positional: true, .. } = self.code[last] else { return None };
            let mut code = self.code[..last].to_vec();
            code.push(Op::Compare { how, chained: false, positional: true });
            Some(Self { code, ..self.clone() })
        };
        (0..self.code.len()).filter_map(up_to).collect()
    }

    /// The value for the variables of its key, in their order, and the exact derivative by the first.
    /// Both are NaN if some variables are missing.
    pub fn value_and_slope(&self, variables: &[f64]) -> (f64, f64) {
        self.value_and_rate(variables, &[1.0])
    }

    /// The value, and its exact derivative while the first variables change at some `rates`.
    pub fn value_and_rate(&self, variables: &[f64], rates: &[f64]) -> (f64, f64) {
        if FIRST_OWN + variables.len() < self.variables.len() {
            return (f64::NAN, f64::NAN);
        }
        let mut all = [0.0; FIRST_OWN + MAX_OWN];
        all[FIRST_OWN..].iter_mut().zip(variables).for_each(|(entry, &value)| *entry = value);
        self.run::<true>(all, rates)
    }

    /// Whether it has a variable of this name.
    pub fn uses(&self, variable: &str) -> bool {
        self.code.iter().any(|op| matches!(*op, Op::Variable(index) if self.variables[index] == variable))
    }

    /// As the user wrote it.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        self.code.iter().any(|op| matches!(op, Op::Variable(TIME)))
    }

    pub(crate) fn varies_in_space(&self) -> bool {
        reads_position(&self.code)
    }

    /// The number of operations in one evaluation.
    pub(crate) fn cost(&self) -> usize {
        self.code.len()
    }

    /// The formula in postfix notation, which is the same however it was spaced or bracketed.
    pub fn canonical(&self) -> String {
        let words = self.code.iter().map(|op| match *op {
            Op::Number(value) => format!("{value:.12e}"),
            Op::Variable(i) => self.variables[i].clone(),
            Op::Unary(i) => UNARY[i].name.into(),
            Op::Binary(i) => BINARY[i].name.into(),
            Op::Compare { how, chained, .. } => format!("{}{}", how.symbol(), if chained { "," } else { "" }),
            Op::Select => "if".into(),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    /// What is left on top of the stack, so that a first part of the code gives the value of its last operation.
    fn run<const SLOPE: bool>(&self, variables: [f64; FIRST_OWN + MAX_OWN], rates: &[f64]) -> (f64, f64) {
        let mut small = [(0.0, 0.0); 8];
        let mut large = Vec::new();
        let stack: &mut [(f64, f64)] = if self.stack_size <= small.len() {
            &mut small
        } else {
            large.resize(self.stack_size, (0.0, 0.0));
            &mut large
        };
        // An operand that does not change adds no slope, even where the partial derivative is infinite.
        let chain =
            |partial: f64, slope: f64| if slope == 0.0 || partial == 0.0 { 0.0 } else { partial * slope };
        let mut top = 0;
        for op in &self.code {
            let (taken, result) = match *op {
                Op::Number(value) => (0, (value, 0.0)),
                Op::Variable(i) => {
                    (0, (variables[i], rates.get(i.wrapping_sub(FIRST_OWN)).copied().unwrap_or(0.0)))
                }
                Op::Unary(i) => {
                    let (a, da) = stack[top - 1];
                    (1, ((UNARY[i].value)(a), if SLOPE { chain((UNARY[i].slope)(a), da) } else { 0.0 }))
                }
                Op::Binary(i) => {
                    let (a, da) = stack[top - 2];
                    let (b, db) = stack[top - 1];
                    let [by_a, by_b] = if SLOPE { (BINARY[i].slopes)(a, b) } else { [0.0; 2] };
                    (2, ((BINARY[i].value)(a, b), chain(by_a, da) + chain(by_b, db)))
                }
                Op::Compare { how, chained, positional } => {
                    let slack = if positional { self.slack } else { 0.0 };
                    stack[top - 2] = (how.holds(stack[top - 2].0, stack[top - 1].0, slack), 0.0);
                    top -= usize::from(!chained);
                    continue;
                }
                Op::Select if stack[top - 3].0.is_nan() => (3, stack[top - 3]),
                Op::Select => (3, stack[top - 1 - usize::from(stack[top - 3].0 != 0.0)]),
            };
            stack[top - taken] = result;
            top = top + 1 - taken;
        }
        stack[top - 1]
    }
}
