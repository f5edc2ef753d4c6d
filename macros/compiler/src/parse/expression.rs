//! Reads expressions by precedence climbing. Rust's own grammar lacks `A[i, j]` and misreads `**`.

use proc_macro2::{Delimiter, Ident, TokenTree};
use syn::Lit;

use super::ast::{Binding, Expr, ExprKind, Helper, Name};
use super::cursor::{Cursor, Parsed};

/// From the loosest binding to the tightest.
const LEVELS: [&[&str]; 5] =
    [&["||"], &["&&"], &["<=", ">=", "==", "!=", "<", ">"], &["+", "-"], &["*", "/"]];
/// The most operators in a row. Each deepens the tree that later stages walk.
const MAX_CHAIN: usize = 200;

pub fn parse(input: &mut Cursor) -> Parsed<Expr> {
    infix(input, 0)
}

fn infix(input: &mut Cursor, level: usize) -> Parsed<Expr> {
    let Some(symbols) = LEVELS.get(level) else { return prefix(input) };
    let start = input.span();
    let mut left = infix(input, level + 1)?;
    for _ in 0..MAX_CHAIN {
        let at = input.span();
        let Some(symbol) = symbols.iter().find(|symbol| input.eat(symbol)) else { return Ok(left) };
        let symbol_place = input.place_since(at);
        let kind = ExprKind::Operator(symbol, symbol_place, vec![left, infix(input, level + 1)?]);
        left = Expr { kind, place: input.place_since(start) };
    }
    Err(input.error(format!("more than {MAX_CHAIN} operators in a row; name some parts with `let`")))
}

fn prefix(input: &mut Cursor) -> Parsed<Expr> {
    let start = input.span();
    if input.at("*") {
        return Err(input.error("expected a value before `*`; write a power as `pow(a, b)`"));
    }
    if let Some(symbol) = ["-", "+", "!"].into_iter().find(|symbol| input.eat(symbol)) {
        let kind = ExprKind::Operator(symbol, input.place_since(start), vec![input.nested(prefix)?]);
        return Ok(Expr { kind, place: input.place_since(start) });
    }
    if input.at("|") {
        return input.nested(closure);
    }
    let first = atom(input)?;
    let value = postfix(input, first)?;
    let at = input.span();
    let Some(symbol) = ["**", "^"].into_iter().find(|symbol| input.eat(symbol)) else { return Ok(value) };
    input.report(input.place_since(at), format!("`{symbol}` is not a power in Rust; write `pow(a, b)`"));
    input.nested(prefix)?;
    Ok(Expr { kind: ExprKind::Error, place: input.place_since(start) })
}

fn closure(input: &mut Cursor) -> Parsed<Expr> {
    let start = input.span();
    input.advance();
    let name =
        Name { ident: Ident::new("closure", start), text: "|..|".into(), place: input.place_since(start) };
    let mut parameters = vec![input.name()?];
    while input.eat(",") {
        parameters.push(input.name()?);
    }
    input.expect("|")?;
    let (bindings, result) = match input.at_group(Delimiter::Brace) {
        true => block(input)?,
        false => (Vec::new(), parse(input)?),
    };
    let helper = Helper { is_exported: false, name, parameters, bindings, result };
    Ok(Expr { kind: ExprKind::Closure(Box::new(helper)), place: input.place_since(start) })
}

/// The body of a helper, in braces: its `let`s, and the expression that it gives.
pub fn block(input: &mut Cursor) -> Parsed<(Vec<Binding>, Expr)> {
    input.group(Delimiter::Brace, |body| {
        let mut bindings = Vec::new();
        while body.eat_word("let") {
            bindings.push(binding(body)?);
            body.end_statement()?;
        }
        let result = parse(body)?;
        if body.at(";") {
            return Err(body.error("remove this `;`: a helper ends with the expression that it gives"));
        }
        Ok((bindings, result))
    })
}

/// What follows `let`.
pub fn binding(input: &mut Cursor) -> Parsed<Binding> {
    let pattern = input.pattern(Cursor::name)?;
    input.expect("=")?;
    Ok(Binding { pattern, value: parse(input)? })
}

fn postfix(input: &mut Cursor, value: Expr) -> Parsed<Expr> {
    let start = value.place.start;
    let kind = if input.at_group(Delimiter::Parenthesis) {
        ExprKind::Call(Box::new(value), input.list(Delimiter::Parenthesis, argument)?)
    } else if input.at_group(Delimiter::Bracket) {
        ExprKind::Index(Box::new(value), input.list(Delimiter::Bracket, parse)?)
    } else if input.eat(".") {
        ExprKind::Member(Box::new(value), input.name()?)
    } else {
        return Ok(value);
    };
    let value = Expr { kind, place: input.place_since(start) };
    input.nested(|input| postfix(input, value))
}

fn argument(input: &mut Cursor) -> Parsed<Expr> {
    let is_equals =
        |ahead| matches!(input.peek(ahead), Some(TokenTree::Punct(punct)) if punct.as_char() == '=');
    if input.word(0).is_none() || !is_equals(1) || is_equals(2) {
        return parse(input);
    }
    let name = input.name()?;
    input.expect("=")?;
    let start = name.place.start;
    let value = match name.text.as_str() {
        "scheme" => word_in_quotes(input)?,
        _ => parse(input)?,
    };
    Ok(Expr { kind: ExprKind::Keyword(name, Box::new(value)), place: input.place_since(start) })
}

/// A name, which may be in quotes as UFL has it.
fn word_in_quotes(input: &mut Cursor) -> Parsed<Expr> {
    let start = input.span();
    let Some(TokenTree::Literal(token)) = input.peek(0).cloned() else { return parse(input) };
    let Lit::Str(text) = Lit::new(token) else { return parse(input) };
    input.advance();
    Ok(Expr { kind: ExprKind::Name(text.value()), place: input.place_since(start) })
}

fn atom(input: &mut Cursor) -> Parsed<Expr> {
    let start = input.span();
    let kind = match input.peek(0).cloned() {
        Some(TokenTree::Ident(ident)) if ident == "if" => {
            return Err(input.error("write a choice as `conditional(condition, a, b)`"));
        }
        Some(TokenTree::Ident(_)) => ExprKind::Name(input.name()?.text),
        Some(TokenTree::Literal(token)) => {
            let kind = literal(Lit::new(token))
                .ok_or_else(|| input.error("expected a finite number, `'+'` or `'-'`"))?;
            input.advance();
            kind
        }
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket => {
            ExprKind::List(input.list(Delimiter::Bracket, parse)?)
        }
        Some(TokenTree::Group(group)) if group.delimiter() != Delimiter::Brace => {
            let mut members = input.list(group.delimiter(), parse)?;
            if members.len() == 1 { members.remove(0).kind } else { ExprKind::Tuple(members) }
        }
        _ => return Err(input.error("expected a value")),
    };
    Ok(Expr { kind, place: input.place_since(start) })
}

fn literal(literal: Lit) -> Option<ExprKind> {
    let plain = matches!(literal.suffix(), "" | "f64");
    let number =
        |digits: &str| digits.parse().ok().filter(|x: &f64| plain && x.is_finite()).map(ExprKind::Number);
    let side = |side| matches!(side, '+' | '-').then_some(ExprKind::Side(side));
    match &literal {
        Lit::Int(int) => number(int.base10_digits()),
        Lit::Float(float) => number(float.base10_digits()),
        Lit::Char(char) => side(char.value()),
        Lit::Str(text) => text.value().parse().ok().and_then(side),
        _ => None,
    }
}
