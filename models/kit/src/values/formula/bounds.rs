//! Bounds on a formula over a box of places and times, by interval arithmetic. They find what samples pass over.
//!
//! They are never too narrow, but too wide where a variable occurs twice. The excess shrinks with the box.

use std::f64::consts::{FRAC_PI_2, PI};

use super::functions::{BINARY, Binary, Comparison, UNARY, Unary};
use super::op::{Op, VARIABLES};

/// The lowest value and the highest.
pub(crate) type Bounds = [f64; 2];

const UNBOUNDED: Bounds = [f64::NEG_INFINITY, f64::INFINITY];

/// `slack` is what comparisons of coordinates allow for.
pub(super) fn of_code(code: &[Op], variables: [Bounds; VARIABLES.len()], slack: f64) -> Bounds {
    let mut stack: Vec<Bounds> = Vec::new();
    for op in code {
        let top = stack.len();
        let (taken, result) = match *op {
            Op::Number(value) => (0, [value; 2]),
            Op::Variable(i) => (0, variables.get(i).copied().unwrap_or(UNBOUNDED)),
            Op::Unary(i) => (1, of_unary(&UNARY[i], stack[top - 1])),
            Op::Binary(i) => (2, of_binary(&BINARY[i], stack[top - 2], stack[top - 1])),
            Op::Compare { how, chained, positional } => {
                let slack = if positional { slack } else { 0.0 };
                stack[top - 2] = of_comparison(how, stack[top - 2], stack[top - 1], slack);
                stack.truncate(top - usize::from(!chained));
                continue;
            }
            Op::Select => (3, of_choice(stack[top - 3], stack[top - 2], stack[top - 1])),
        };
        stack.truncate(top - taken);
        stack.push(result);
    }
    stack[stack.len() - 1]
}

/// The bounds of some values. One that is not a number leaves all open.
pub(crate) fn hull(values: impl IntoIterator<Item = f64>) -> Bounds {
    let widen = |[low, high]: Bounds, value: f64| match value.is_nan() {
        true => UNBOUNDED,
        false => [low.min(value), high.max(value)],
    };
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

fn has_zero([low, high]: Bounds) -> bool {
    low <= 0.0 && 0.0 <= high
}

/// The ends, and zero if that lies between. Most functions turn nowhere else.
fn extremes([low, high]: Bounds) -> [f64; 3] {
    [low, 0f64.max(low).min(high), high]
}

fn of_unary(function: &Unary, a @ [low, high]: Bounds) -> Bounds {
    // The first two multiples of π beyond an offset.
    let turns = |offset: f64| {
        let first = offset + PI * ((low - offset) / PI).ceil();
        [first, first + PI].into_iter().filter(move |&turn| turn <= high)
    };
    match function.name {
        "sin" => hull(a.into_iter().chain(turns(FRAC_PI_2)).map(function.value)),
        "cos" => hull(a.into_iter().chain(turns(0.0)).map(function.value)),
        "tan" if turns(FRAC_PI_2).next().is_some() => UNBOUNDED,
        _ => hull(extremes(a).map(function.value)),
    }
}

fn of_binary(function: &Binary, a: Bounds, b: Bounds) -> Bounds {
    let on_grid = |value: fn(f64, f64) -> f64| {
        hull(extremes(a).into_iter().flat_map(|a| extremes(b).map(|b| value(a, b))))
    };
    let wraps = || {
        let [fewest, most] = on_grid(|a, b| (a / b).floor());
        fewest != most
    };
    match function.name {
        "/" | "mod" if has_zero(b) => UNBOUNDED,
        "pow" if (has_zero(a) && b[0] < 0.0) || (a[0] < 0.0 && b[0] < b[1]) => UNBOUNDED,
        "mod" if wraps() => hull([0.0, b[0], b[1]]),
        "atan2" if has_zero(a) && b[0] <= 0.0 => [-PI, PI],
        _ => on_grid(function.value),
    }
}

fn of_comparison(how: Comparison, a: Bounds, b: Bounds, slack: f64) -> Bounds {
    // Two infinities would pass for equal.
    let [a, b] = [a, b].map(|bounds| bounds.map(|end| end.clamp(f64::MIN, f64::MAX)));
    let corners = a.into_iter().flat_map(|a| b.map(|b| [a, b]));
    let shared = Some(a[0].max(b[0])).filter(|&value| value <= a[1].min(b[1]));
    hull(corners.chain(shared.map(|value| [value; 2])).map(|[a, b]| how.holds(a, b, slack)))
}

fn of_choice(condition: Bounds, if_true: Bounds, if_false: Bounds) -> Bounds {
    if condition == [0.0; 2] {
        if_false
    } else if has_zero(condition) {
        hull(if_true.into_iter().chain(if_false))
    } else {
        if_true
    }
}
