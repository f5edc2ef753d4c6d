//! The only simplifications of a checked expression: arithmetic on numbers, and literal zeros.
//!
//! They make `[v, 0]` linear in `v`. They also remove inputs from a form's struct, so they are part of the
//! language: a new rule here breaks users' programs. Optimisations belong in `graph`.

use super::Op;

pub enum Folded {
    Number(f64),
    /// The operand at this position.
    Operand(usize),
}

/// What an operation comes to, given which of its operands are numbers.
pub fn fold(op: Op, numbers: &[Option<f64>]) -> Option<Folded> {
    Some(match (op, numbers) {
        (Op::Add, &[Some(a), Some(b)]) => Folded::Number(a + b),
        (Op::Multiply, &[Some(a), Some(b)]) => Folded::Number(a * b),
        (Op::Divide, &[Some(a), Some(b)]) => Folded::Number(a / b),
        (Op::Math(math), &[Some(a), Some(b)]) => Folded::Number(math.apply(a, b)),
        (Op::Math(math), &[Some(a)]) => Folded::Number(math.apply(a, 0.0)),
        (Op::Add, [Some(0.0), _]) => Folded::Operand(1),
        (Op::Add, [_, Some(0.0)]) => Folded::Operand(0),
        (Op::Multiply, [Some(0.0), _] | [_, Some(0.0)]) => Folded::Number(0.0),
        (Op::Divide, [Some(0.0), _]) => Folded::Operand(0),
        (Op::Select, [_, Some(0.0), Some(0.0)]) => Folded::Number(0.0),
        (Op::Restrict(_) | Op::CellAverage, [Some(_)]) => Folded::Operand(0),
        (Op::Dx(_) | Op::Partial | Op::Gateaux { .. }, [Some(_), ..]) => Folded::Number(0.0),
        _ => return None,
    })
}
