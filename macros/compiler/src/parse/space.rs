//! Reads spaces, and the lists of them in a `for` clause.

use proc_macro2::{Delimiter, TokenTree};

use super::ast::{Name, Space, SpaceKind, SpaceList};
use super::cursor::{Cursor, Parsed};

pub fn list(input: &mut Cursor) -> Parsed<SpaceList> {
    let start = input.span();
    let variables = super::pattern(input, Cursor::rust_name)?.names().to_vec();
    if variables.is_empty() {
        return Err(input.report(
            input.place_since(start),
            "expected a name for the spaces, as in `Q in [CG<1>, DG<1>]`",
        ));
    }
    if !input.eat_word("in") {
        return Err(input.error("expected `in` and a list of spaces, as in `Q in [CG<1>, DG<1>]`"));
    }
    let entry = |inner: &mut Cursor| Ok((spaces(inner, variables.len())?, cells(inner)?));
    let (choices, cells): (Vec<_>, _) = input.list(Delimiter::Bracket, entry)?.into_iter().unzip();
    if choices.is_empty() {
        return Err(input.report(input.place_since(start), "list at least one space"));
    }
    Ok(SpaceList { variables, choices, cells })
}

/// One space for each of `count` variables.
fn spaces(input: &mut Cursor, count: usize) -> Parsed<Vec<Space>> {
    let space = parse(input)?;
    match space.kind {
        _ if count == 1 => Ok(vec![space]),
        SpaceKind::Mixed(members) if members.len() == count => Ok(members),
        _ => Err(input.report(space.place, format!("expected {count} spaces in parentheses"))),
    }
}

/// `on Triangle` or `on [Triangle, Tetrahedron]`, if it comes next.
fn cells(input: &mut Cursor) -> Parsed<Vec<Name>> {
    let start = input.span();
    if !input.eat_word("on") {
        return Ok(Vec::new());
    }
    if !input.at_group(Delimiter::Bracket) {
        return Ok(vec![input.name()?]);
    }
    let cells = input.list(Delimiter::Bracket, Cursor::name)?;
    if cells.is_empty() {
        return Err(input.report(input.place_since(start), "list at least one cell"));
    }
    Ok(cells)
}

pub fn parse(input: &mut Cursor) -> Parsed<Space> {
    let start = input.span();
    let first = term(input)?;
    if input.at("*") {
        return Err(input.error("write a mixed space as a tuple, as in `(Vector<CG<2>>, CG<1>)`"));
    }
    if !input.eat("+") {
        return Ok(first);
    }
    let kind = SpaceKind::Sum(Box::new([first, input.nested(parse)?]));
    Ok(Space { kind, place: input.place_since(start) })
}

fn term(input: &mut Cursor) -> Parsed<Space> {
    let start = input.span();
    if input.at_group(Delimiter::None) {
        return input.group(Delimiter::None, parse);
    }
    if input.at_group(Delimiter::Parenthesis) {
        let mut members = input.list(Delimiter::Parenthesis, parse)?;
        let kind = if members.len() == 1 { members.remove(0).kind } else { SpaceKind::Mixed(members) };
        return Ok(Space { kind, place: input.place_since(start) });
    }
    if input.word(0).is_none() {
        return Err(input.error("expected a space, such as `CG<1>`, `Vector<CG<2>>` or `CG<1> + DG<0>`"));
    }
    let name = input.name()?;
    if !input.eat("<") {
        return Ok(Space { kind: SpaceKind::Named(name.text), place: name.place });
    }
    let continuous = |degree| SpaceKind::Lagrange { continuous: true, degree };
    let discontinuous = |degree| SpaceKind::Lagrange { continuous: false, degree };
    let kind = match name.text.as_str() {
        "CG" => continuous(degree(input)?),
        "DG" => discontinuous(degree(input)?),
        "EG" => {
            let terms = [continuous(degree(input)?), discontinuous(0)];
            SpaceKind::Sum(Box::new(terms.map(|kind| Space { kind, place: name.place })))
        }
        "Vector" => SpaceKind::Shaped { rank: 1, of: Box::new(input.nested(parse)?) },
        "Tensor" => SpaceKind::Shaped { rank: 2, of: Box::new(input.nested(parse)?) },
        other => {
            let message =
                format!("unknown space `{other}`; there are `CG`, `DG`, `EG`, `Vector` and `Tensor`");
            return Err(input.report(name.place, message));
        }
    };
    input.expect(">")?;
    Ok(Space { kind, place: input.place_since(start) })
}

fn degree(input: &mut Cursor) -> Parsed<usize> {
    if input.at_group(Delimiter::None) {
        return input.group(Delimiter::None, degree);
    }
    match input.peek(0).map(TokenTree::to_string).and_then(|text| text.parse().ok()) {
        Some(degree) => Ok(degree).inspect(|_| drop(input.advance())),
        None => Err(input.error("expected a degree, as in `CG<1>`")),
    }
}
