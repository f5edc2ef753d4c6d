//! Reads the items of a module or a library. After a syntax error it goes on with the next.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::Parser;

use super::ast::{FormKind, Group, Helper, Item, ItemKind, Keyword, Module, Pattern, is_reserved};
use super::cursor::{Cursor, Parsed};
use super::{expression, space};
use crate::diagnostics::{Place, nearest};

const INPUTS: [(&str, Keyword); 6] = [
    ("test", Keyword::Test),
    ("trial", Keyword::Trial),
    ("coefficient", Keyword::Coefficient),
    ("constant", Keyword::Constant),
    ("function", Keyword::Function),
    ("region", Keyword::Region),
];

const MAX_LAW_NUMBERS: usize = 32;

fn keywords() -> impl Iterator<Item = &'static str> {
    INPUTS.iter().map(|&(word, _)| word).chain([
        "law",
        "let",
        "fn",
        "form",
        "operator",
        "expression",
        "pointwise",
        "inputs",
        "use",
    ])
}

fn is_keyword(word: &str) -> bool {
    keywords().any(|keyword| keyword == word)
}

/// Where some items stand.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Module,
    Library,
    /// A library that is used, and whose own definition has been checked.
    Imported,
}

/// The attributes before a module, which may be any.
pub fn module_attributes(input: &mut Cursor) -> TokenStream {
    let mut tokens = TokenStream::new();
    while let Some((attribute, path, place)) = attribute(input) {
        match path {
            Some(_) => tokens.extend(attribute),
            None => drop(input.report(place, "expected an attribute, such as `#[cfg(test)]`")),
        }
    }
    tokens
}

/// The doc comments before an item, and the place of any `#[cold]`. Any other attribute would reach just a part of
/// what the item becomes.
fn item_attributes(input: &mut Cursor) -> (TokenStream, Option<Place>) {
    let mut docs = TokenStream::new();
    let mut cold = None;
    while let Some((attribute, path, place)) = attribute(input) {
        match path {
            Some(path) if path.is_ident("doc") => docs.extend(attribute),
            Some(path) if path.is_ident("cold") => cold = Some(place),
            _ => {
                input.report(place, "only doc comments and `#[cold]` go here; put attributes on the module");
            }
        }
    }
    (docs, cold)
}

/// The next attribute, with its path if it is well formed.
fn attribute(input: &mut Cursor) -> Option<(TokenStream, Option<syn::Path>, Place)> {
    if !input.at("#") || !matches!(input.peek(1), Some(TokenTree::Group(_))) {
        return None;
    }
    let start = input.span();
    let tokens: TokenStream = [input.advance(), input.advance()].into_iter().flatten().collect();
    let parsed = syn::Attribute::parse_outer.parse2(tokens.clone()).ok();
    Some((tokens, parsed.map(|parsed| parsed[0].path().clone()), input.place_since(start)))
}

/// Adds all items of a body to a module.
pub fn items(body: &mut Cursor, home: Home, module: &mut Module) {
    while !body.is_empty() {
        let (attributes, cold) = item_attributes(body);
        let mut input = next_item(body);
        match input.word(0).as_deref() {
            Some("use") => module.imports.extend(import(&mut input)),
            Some("inputs") if input.word(1).is_some() => drop(group(&mut input, attributes, home, module)),
            _ => {
                let mut kind = item(&mut input, home).unwrap_or_else(|_| broken(&mut input));
                match (&mut kind, cold) {
                    (ItemKind::Form { is_cold, .. }, _) => *is_cold = cold.is_some(),
                    (ItemKind::Broken { .. }, _) | (_, None) => {}
                    (_, Some(place)) => drop(input.report(place, "only a form can be `#[cold]`")),
                }
                module.items.push(Item { attributes, group: None, kind });
            }
        }
    }
}

/// Splits off the tokens of one item.
fn next_item<'a>(body: &mut Cursor<'a>) -> Cursor<'a> {
    let is_exported = body.word(0).is_some_and(|word| word == "pub");
    let ends_with_braces = is_exported || body.word(0).is_some_and(|word| word == "fn" || word == "inputs");
    body.take_until(|next| match next.previous() {
        Some(TokenTree::Punct(punct)) if punct.as_char() == ';' => true,
        Some(TokenTree::Group(group)) if ends_with_braces && group.delimiter() == Delimiter::Brace => {
            !next.at(";")
        }
        Some(TokenTree::Ident(word)) if word == "pub" => false,
        // Two names in a row start a new item, so a forgotten `;` spoils only one.
        _ => next.word(0).is_some_and(|word| word == "let" || next.word(1).is_some() && is_keyword(&word)),
    })
}

/// The path in `use path::to::library;`.
fn import(input: &mut Cursor) -> Parsed<TokenStream> {
    input.advance();
    let start = input.span();
    let path = input.take_until(|next| next.at(";")).into_tokens();
    if syn::Path::parse_mod_style.parse2(path.clone()).is_err() {
        let message = "expected the path of one library, as in `use crate::laws::darcy;`";
        return Err(input.report(input.place_since(start), message));
    }
    input.end_statement()?;
    Ok(path)
}

/// `inputs Name { .. }`.
fn group(input: &mut Cursor, attributes: TokenStream, home: Home, module: &mut Module) -> Parsed<()> {
    input.advance();
    let name = input.rust_name()?;
    let group = Group { attributes, name, is_imported: home == Home::Imported };
    if !group.name.text.starts_with(char::is_uppercase) || is_reserved(&group.field()) {
        let message = "a group is a struct, and its name in snake case is a field; name it like `Rock`";
        return Err(input.report(group.name.place, message));
    }
    let index = Some(module.groups.len());
    module.groups.push(group);
    input.group(Delimiter::Brace, |body| {
        while !body.is_empty() {
            let (attributes, _) = item_attributes(body);
            let mut input = next_item(body);
            let kind = member(&mut input).unwrap_or_else(|_| broken(&mut input));
            module.items.push(Item { attributes, group: index, kind });
        }
        Ok(())
    })
}

fn member(input: &mut Cursor) -> Parsed<ItemKind> {
    let keyword = match input.word(0).as_deref() {
        Some("coefficient") => Keyword::Coefficient,
        Some("constant") => Keyword::Constant,
        Some("region") => Keyword::Region,
        _ => return Err(input.error("a group holds only a `coefficient`, a `constant` or a `region`")),
    };
    let start = input.span();
    input.advance();
    let kind = inputs(input, keyword)?;
    if let ItemKind::Inputs { space, .. } = &kind {
        let is_set = space.as_ref().is_some_and(|space| space.is_named("Cells") || space.is_named("Facets"));
        let remedy = match keyword {
            Keyword::Region if !is_set => Some("a region in a group says what it holds: `Cells` or `Facets`"),
            Keyword::Coefficient if space.is_none() => Some("a coefficient needs a space, as in `k: CG<1>`"),
            _ => None,
        };
        if let Some(remedy) = remedy {
            return Err(input.report(input.place_since(start), remedy));
        }
    }
    input.end_statement()?;
    Ok(kind)
}

fn item(input: &mut Cursor, home: Home) -> Parsed<ItemKind> {
    let is_exported = input.word(1).is_some_and(|word| word == "fn") && input.eat_word("pub");
    let word = input.word(0).unwrap_or_default();
    if home != Home::Module
        && (is_exported || ["form", "operator", "expression", "pointwise"].contains(&word.as_str()))
    {
        return Err(input.error("a library is compiled for no cell; write this in a module that uses it"));
    }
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
        None if word == "let" => ItemKind::Let(expression::binding(input)?),
        None if word == "law" => law(input)?,
        None if word == "pointwise" => pointwise(input)?,
        None if word == "fn" => return helper(input, is_exported).map(ItemKind::Helper),
        None if word == "inputs" => return Err(input.error("expected a name, as in `inputs Rock { .. }`")),
        None => form(input, &word)?,
    };
    input.end_statement()?;
    Ok(kind)
}

/// What follows the keyword in `constant a, b: Vector`.
fn inputs(input: &mut Cursor, keyword: Keyword) -> Parsed<ItemKind> {
    let mut patterns = vec![input.pattern(Cursor::rust_name)?];
    while input.eat(",") {
        patterns.push(input.pattern(Cursor::rust_name)?);
    }
    let space = if input.eat(":") { Some(space::parse(input)?) } else { None };
    Ok(ItemKind::Inputs { keyword, patterns, space })
}

/// What follows the keyword in `law k: 2 -> 1`.
fn law(input: &mut Cursor) -> Parsed<ItemKind> {
    let patterns = vec![Pattern::Name(input.rust_name()?)];
    let taken = count_after(":", input)?;
    let given = count_after("->", input)?;
    Ok(ItemKind::Inputs { keyword: Keyword::Law([taken, given]), patterns, space: None })
}

fn count_after(symbol: &str, input: &mut Cursor) -> Parsed<usize> {
    let count = input.eat(symbol).then(|| input.peek(0)?.to_string().parse().ok()).flatten();
    let count = count.filter(|count| (1..=MAX_LAW_NUMBERS).contains(count)).ok_or_else(|| {
        input.error(format!(
            "expected how many numbers the law takes and gives, from 1 to {MAX_LAW_NUMBERS}, as in `law k: 2 -> 1;`"
        ))
    })?;
    input.advance();
    Ok(count)
}

fn pointwise(input: &mut Cursor) -> Parsed<ItemKind> {
    let name = input.rust_name()?;
    input.expect("=")?;
    Ok(ItemKind::Pointwise { name, value: expression::parse(input)? })
}

/// What follows `form`, `operator` or `expression`.
fn form(input: &mut Cursor, keyword: &str) -> Parsed<ItemKind> {
    let name = input.rust_name()?;
    let mut kind = match keyword {
        "expression" if !input.at(":") => {
            let name = &name.text;
            let message =
                format!("expected the space to evaluate into, as in `expression {name}: DG<1> = ..`");
            return Err(input.error(message));
        }
        "expression" => {
            input.expect(":")?;
            FormKind::Expression { space: space::parse(input)?, measure: None }
        }
        "operator" => FormKind::Operator,
        _ => FormKind::Assembled,
    };
    input.expect("=")?;
    let value = expression::parse(input)?;
    if let FormKind::Expression { measure, .. } = &mut kind
        && input.eat_word("on")
    {
        *measure = Some(expression::parse(input)?);
    }
    Ok(ItemKind::Form { name, kind, value, is_cold: false })
}

/// Salvages the names of an item, so that their uses are not reported as well.
fn broken(input: &mut Cursor) -> ItemKind {
    input.rewind();
    input.eat_word("pub");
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
    ItemKind::Broken {
        names,
        is_form: matches!(keyword, Some("form" | "operator" | "expression" | "pointwise") | None),
    }
}

fn helper(input: &mut Cursor, is_exported: bool) -> Parsed<Helper> {
    let read_name = if is_exported { Cursor::rust_name } else { Cursor::name };
    let name = read_name(input)?;
    let parameters = input.list(Delimiter::Parenthesis, |inner| {
        let name = read_name(inner)?;
        if inner.at(":") {
            Err(inner.error("parameters take no types: their shapes come from each call"))
        } else {
            Ok(name)
        }
    })?;
    let (bindings, result) = expression::block(input)?;
    Ok(Helper { is_exported, name, parameters, bindings, result })
}
