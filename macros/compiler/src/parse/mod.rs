//! Stage 1: reads modules and their items. After a syntax error it goes on with the next item.

pub mod ast;
mod cursor;
mod expression;
mod space;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::Parser;

use crate::diagnostics::{Diagnostics, nearest};
use ast::{Binding, FormKind, Helper, Item, ItemKind, Keyword, Module, Name, Pattern, SpaceList};
use cursor::{Context, Cursor, Parsed};

const INPUTS: [(&str, Keyword); 6] = [
    ("test", Keyword::Test),
    ("trial", Keyword::Trial),
    ("coefficient", Keyword::Coefficient),
    ("constant", Keyword::Constant),
    ("function", Keyword::Function),
    ("region", Keyword::Region),
];

fn keywords() -> impl Iterator<Item = &'static str> {
    INPUTS.iter().map(|&(word, _)| word).chain(["let", "fn", "form", "operator", "expression"])
}

fn is_keyword(word: &str) -> bool {
    keywords().any(|keyword| keyword == word)
}

/// Each module with its syntax errors, and the errors outside any module.
pub fn block(input: TokenStream) -> (Vec<(Module, Diagnostics)>, Diagnostics) {
    let context = Context::default();
    let mut input = Cursor::new(&context, input, Span::call_site());
    let mut modules = Vec::new();
    while !input.is_empty() {
        let Ok(module) = module(&mut input) else { break };
        modules.push((module, context.diagnostics.take()));
    }
    (modules, context.diagnostics.take())
}

/// What some attributes stand before.
#[derive(Clone, Copy)]
enum Target {
    Module,
    /// It takes only documentation: any other attribute would reach just a part of what it becomes.
    Item,
}

fn attributes(input: &mut Cursor, target: Target) -> TokenStream {
    let mut tokens = TokenStream::new();
    while input.at("#") && matches!(input.peek(1), Some(TokenTree::Group(_))) {
        let start = input.span();
        let attribute: TokenStream = [input.advance(), input.advance()].into_iter().flatten().collect();
        let parsed = syn::Attribute::parse_outer.parse2(attribute.clone());
        let place = input.place_since(start);
        match (target, parsed) {
            (Target::Module, Ok(_)) => tokens.extend(attribute),
            (Target::Item, Ok(parsed)) if parsed[0].path().is_ident("doc") => tokens.extend(attribute),
            (Target::Module, _) => {
                input.report(place, "expected an attribute, such as `#[cfg(test)]`");
            }
            (Target::Item, _) => {
                input.report(place, "only doc comments go here; put attributes on the module");
            }
        }
    }
    tokens
}

fn visibility(input: &mut Cursor) -> TokenStream {
    let start = input.span();
    let mut visibility = TokenStream::new();
    while input.word(0).is_some_and(|word| word == "pub")
        || input.at_group(Delimiter::Parenthesis)
        || input.at_group(Delimiter::None)
    {
        visibility.extend(input.advance());
    }
    if syn::parse2::<syn::Visibility>(visibility.clone()).is_err() {
        input.report(input.place_since(start), "expected `pub`, `pub(crate)` or nothing before `mod`");
        return TokenStream::new();
    }
    visibility
}

fn module(input: &mut Cursor) -> Parsed<Module> {
    let attributes = attributes(input, Target::Module);
    let visibility = visibility(input);
    if !input.eat_word("mod") {
        return Err(input.error("expected a module, as in `mod poisson for Triangle { .. }`"));
    }
    let name = input.rust_name()?.ident;
    let header = if input.at_group(Delimiter::Brace) {
        Err(input.error(
            "say which cells to compile for, as in `for Triangle` or `for Cell in [Triangle, Tetrahedron]`",
        ))
    } else {
        header(&mut input.take_until(|next| next.at_group(Delimiter::Brace)))
    };
    let has_header = header.is_ok();
    let (cells, lists) = header.unwrap_or_default();
    let variables = lists.iter().flat_map(|list| &list.variables);
    input.context.variables.replace(variables.map(|variable| variable.text.clone()).collect());
    let items = input.group(Delimiter::Brace, |body| Ok(items(body)))?;
    input.context.variables.take();
    Ok(Module { attributes, visibility, name, cells, lists, items, has_header })
}

fn header(input: &mut Cursor) -> Parsed<(Vec<Name>, Vec<SpaceList>)> {
    if !input.eat_word("for") {
        return Err(input.error("expected `for` and the cells, as in `for Triangle`"));
    }
    let first = input.name()?;
    let cells = if input.eat_word("in") {
        input.list(Delimiter::Bracket, Cursor::name)?
    } else {
        vec![first.clone()]
    };
    if cells.is_empty() {
        return Err(input.report(first.place, "list at least one cell"));
    }
    let mut lists = Vec::new();
    while !input.is_empty() {
        input.expect(",")?;
        if !input.is_empty() {
            lists.push(space::list(input)?);
        }
    }
    Ok((cells, lists))
}

fn items(body: &mut Cursor) -> Vec<Item> {
    let mut items = Vec::new();
    while !body.is_empty() {
        let attributes = attributes(body, Target::Item);
        let is_helper = body.word(0).is_some_and(|word| word == "fn");
        let mut input = body.take_until(|next| match next.previous() {
            Some(TokenTree::Punct(punct)) if punct.as_char() == ';' => true,
            Some(TokenTree::Group(group)) if is_helper && group.delimiter() == Delimiter::Brace => {
                !next.at(";")
            }
            // Two names in a row start a new item, so a forgotten `;` spoils only one.
            _ => {
                next.word(0).is_some_and(|word| word == "let" || next.word(1).is_some() && is_keyword(&word))
            }
        });
        let kind = item(&mut input).unwrap_or_else(|_| broken(&mut input));
        items.push(Item { attributes, kind });
    }
    items
}

fn item(input: &mut Cursor) -> Parsed<ItemKind> {
    let word = input.word(0).unwrap_or_default();
    let is_assignment = matches!(input.peek(1), Some(TokenTree::Punct(punct)) if punct.as_char() == '=');
    if is_assignment && !word.is_empty() && !is_keyword(&word) {
        return Err(input.error(format!(
            "write `form {word} = ..` for a form, or `let {word} = ..` for any other value"
        )));
    }
    if !is_keyword(&word) {
        return Err(input.error(match nearest(&word, keywords()) {
            Some(keyword) => format!("unknown keyword `{word}`; did you mean `{keyword}`?"),
            None => format!("expected one of `{}`", keywords().collect::<Vec<_>>().join("`, `")),
        }));
    }
    input.advance();
    let kind = match INPUTS.iter().find(|(known, _)| *known == word) {
        Some(&(_, keyword)) => inputs(input, keyword)?,
        None if word == "let" => ItemKind::Let(binding(input)?),
        None if word == "fn" => return helper(input).map(ItemKind::Helper),
        None => form(input, &word)?,
    };
    end_of_statement(input)?;
    Ok(kind)
}

/// What follows the keyword in `constant a, b: Vector`.
fn inputs(input: &mut Cursor, keyword: Keyword) -> Parsed<ItemKind> {
    let mut patterns = vec![pattern(input, Cursor::rust_name)?];
    while input.eat(",") {
        patterns.push(pattern(input, Cursor::rust_name)?);
    }
    let space = if input.eat(":") { Some(space::parse(input)?) } else { None };
    Ok(ItemKind::Inputs { keyword, patterns, space })
}

/// What follows `form`, `operator` or `expression`.
fn form(input: &mut Cursor, keyword: &str) -> Parsed<ItemKind> {
    let name = input.rust_name()?;
    let kind = match keyword {
        "expression" if !input.at(":") => {
            let name = &name.text;
            let message =
                format!("expected the space to evaluate into, as in `expression {name}: DG<1> = ..`");
            return Err(input.error(message));
        }
        "expression" => {
            input.expect(":")?;
            FormKind::Expression(space::parse(input)?)
        }
        "operator" => FormKind::Operator,
        _ => FormKind::Assembled,
    };
    input.expect("=")?;
    let value = expression::parse(input)?;
    Ok(ItemKind::Form { name, kind, value })
}

fn end_of_statement(input: &mut Cursor) -> Parsed<()> {
    match input.eat(";") {
        true => Ok(()),
        false if input.is_empty() => Err(input.error("expected `;` after this")),
        false => Err(input.error("expected an operator or `;` before this")),
    }
}

/// Salvages the names of an item, so that their uses are not reported as well.
fn broken(input: &mut Cursor) -> ItemKind {
    input.rewind();
    let word = input.word(0).unwrap_or_default();
    let keyword = nearest(&word, keywords()).filter(|_| !matches!(input.peek(1), Some(TokenTree::Punct(_))));
    if keyword.is_some() {
        input.advance();
    }
    let mut names = Vec::new();
    while !input.is_empty() && !input.at(":") && !input.at("=") {
        if input.word(0).is_some() {
            names.extend(input.name());
        } else if input.at_group(Delimiter::Parenthesis) && keyword != Some("fn") {
            let _ = input.group(Delimiter::Parenthesis, |inner| {
                while !inner.is_empty() {
                    if inner.word(0).is_some() { names.extend(inner.name()) } else { drop(inner.advance()) }
                }
                Ok(())
            });
        } else {
            input.advance();
        }
    }
    ItemKind::Broken { names, is_form: matches!(keyword, Some("form" | "operator" | "expression") | None) }
}

fn pattern<'a>(input: &mut Cursor<'a>, name: fn(&mut Cursor<'a>) -> Parsed<Name>) -> Parsed<Pattern> {
    let start = input.span();
    if input.at_group(Delimiter::Parenthesis) {
        let names = input.list(Delimiter::Parenthesis, name)?;
        return Ok(Pattern::Tuple(names, input.place_since(start)));
    }
    name(input).map(Pattern::Name)
}

fn binding(input: &mut Cursor) -> Parsed<Binding> {
    let pattern = pattern(input, Cursor::name)?;
    input.expect("=")?;
    Ok(Binding { pattern, value: expression::parse(input)? })
}

fn helper(input: &mut Cursor) -> Parsed<Helper> {
    let name = input.name()?;
    let parameters = input.list(Delimiter::Parenthesis, |inner| {
        let name = inner.name()?;
        if inner.at(":") {
            Err(inner.error("parameters take no types: their shapes come from each call"))
        } else {
            Ok(name)
        }
    })?;
    input.group(Delimiter::Brace, |body| {
        let mut bindings = Vec::new();
        while body.eat_word("let") {
            bindings.push(binding(body)?);
            end_of_statement(body)?;
        }
        let result = expression::parse(body)?;
        if body.at(";") {
            return Err(body.error("remove this `;`: a helper ends with the expression that it gives"));
        }
        Ok(Helper { name, parameters, bindings, result })
    })
}
