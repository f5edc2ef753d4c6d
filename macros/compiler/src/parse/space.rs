//! Reads spaces, and the lists of them in a `for` clause.

use poroform_elements::{Family, MAX_AXIS_LEN, Shape, families};
use proc_macro2::{Delimiter, TokenTree};

use super::ast::{Name, Space, SpaceKind, SpaceList};
use super::cursor::{Cursor, Parsed};

pub fn list(input: &mut Cursor) -> Parsed<SpaceList> {
    let start = input.span();
    let variables = input.pattern(Cursor::rust_name)?.names().to_vec();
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
    let family = Family::named(&name.text);
    if !input.eat("<") {
        let is_variable = input.context.variables.borrow().contains(&name.text);
        let kind = match family.filter(|family| !family.has_degrees() && !is_variable) {
            Some(family) => SpaceKind::Family { family, degree: 0 },
            None => SpaceKind::Named(name.text),
        };
        return Ok(Space { kind, place: name.place });
    }
    let kind = match (family, name.text.as_str()) {
        (Some(family), _) if family.has_degrees() => SpaceKind::Family { family, degree: degree(input)? },
        (Some(_), text) => return Err(input.report(name.place, format!("`{text}` takes no degree"))),
        (None, "EG") => {
            let terms = [(families::CG, degree(input)?), (families::DG, 0)];
            let term =
                |(family, degree)| Space { kind: SpaceKind::Family { family, degree }, place: name.place };
            SpaceKind::Sum(Box::new(terms.map(term)))
        }
        (None, "Vector") => shaped(input, Shape::Vector)?,
        (None, "Tensor") => shaped(input, Shape::Tensor)?,
        (None, "SymmetricTensor") => shaped(input, Shape::Symmetric)?,
        (None, other) => {
            let known = families::ALL.map(Family::name).join("`, `");
            let message = format!(
                "unknown space `{other}`; there are `{known}`, `EG`, `Vector`, `Tensor` and `SymmetricTensor`"
            );
            return Err(input.report(name.place, message));
        }
    };
    input.expect(">")?;
    Ok(Space { kind, place: input.place_since(start) })
}

/// What is between the brackets of `Vector<S>` or `Vector<S, 4>`.
fn shaped(input: &mut Cursor, shape: fn(Option<usize>) -> Shape) -> Parsed<SpaceKind> {
    if input.word(0).is_none() && !input.at_group(Delimiter::None) && !input.at_group(Delimiter::Parenthesis)
    {
        return Err(input.error(
            "expected a space, as in `Vector<CG<1>, 4>`; a `constant` or a `function` has no length but the dimension",
        ));
    }
    let of = Box::new(input.nested(parse)?);
    if !input.eat(",") {
        return Ok(SpaceKind::Shaped { shape: shape(None), of });
    }
    let start = input.span();
    let expected = format!("expected a length from 1 to {MAX_AXIS_LEN}, as in `Vector<CG<1>, 4>`");
    let len = whole_number(input, &expected)?;
    if !(1..=MAX_AXIS_LEN).contains(&len) {
        return Err(input.report(input.place_since(start), expected));
    }
    Ok(SpaceKind::Shaped { shape: shape(Some(len)), of })
}

fn degree(input: &mut Cursor) -> Parsed<usize> {
    whole_number(input, "expected a degree, as in `CG<1>`")
}

fn whole_number(input: &mut Cursor, expected: &str) -> Parsed<usize> {
    if input.at_group(Delimiter::None) {
        return input.group(Delimiter::None, |inner| whole_number(inner, expected));
    }
    let number = input.peek(0).map(TokenTree::to_string).and_then(|text| text.parse().ok());
    let number = number.ok_or_else(|| input.error(expected))?;
    input.advance();
    Ok(number)
}
