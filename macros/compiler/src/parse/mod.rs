//! Stage 1: reads modules and libraries.
//!
//! A macro cannot look up a path, so a library is also a macro. It is called with the module that uses it, and calls
//! `forms!` again with its own text in front, as `__library { .. }`.

pub mod ast;
mod cursor;
mod expression;
mod items;
mod space;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::diagnostics::Diagnostics;
use ast::{Module, Name, SpaceList};
use cursor::{Context, Cursor, Parsed};
use items::{Home, items, module_attributes};

/// A module or a library, with its syntax errors.
pub struct Unit {
    pub module: Module,
    pub is_library: bool,
    /// Its own body, and those of the libraries that it uses, each once and after those that it needs.
    pub body: TokenStream,
    pub libraries: Vec<TokenTree>,
    /// The path of a library that has not given its text yet, and the tokens to call it with.
    pub request: Option<(TokenStream, TokenStream)>,
    pub diagnostics: Diagnostics,
}

/// Each unit of a block, and the errors outside any.
pub fn block(input: TokenStream) -> (Vec<Unit>, Diagnostics) {
    let context = Context::default();
    let mut input = Cursor::new(&context, input, Span::call_site());
    let mut units = Vec::new();
    while !input.is_empty() {
        let Ok(unit) = unit(&mut input) else { break };
        units.push(unit);
    }
    (units, context.diagnostics.take())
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

/// The bodies that libraries have put in front of a unit, and how many libraries have done so.
fn supplied(input: &mut Cursor) -> (Vec<TokenTree>, usize) {
    let mut answers = Vec::new();
    while input.eat_word("__library") {
        if let Some(TokenTree::Group(bodies)) = input.advance() {
            answers.push(bodies.stream());
        }
    }
    let mut bodies: Vec<TokenTree> = Vec::new();
    for body in answers.iter().rev().cloned().flatten() {
        // Each body follows its own fingerprint, so one that two libraries use is read once.
        let fingerprint = |body: &TokenTree| match body {
            TokenTree::Group(group) => group.stream().into_iter().next().map(|first| first.to_string()),
            _ => None,
        };
        if bodies.iter().all(|known| fingerprint(known) != fingerprint(&body)) {
            bodies.push(body);
        }
    }
    (bodies, answers.len())
}

fn unit(input: &mut Cursor) -> Parsed<Unit> {
    let first = input.position();
    let (libraries, answered) = supplied(input);
    let attributes = module_attributes(input);
    let visibility = visibility(input);
    let is_library = input.eat_word("library");
    if !is_library && !input.eat_word("mod") {
        return Err(input.error("expected a module, as in `mod poisson for Triangle { .. }`"));
    }
    let name = input.rust_name()?.ident;
    let header = if is_library { Ok(Default::default()) } else { for_clause(input) };
    let has_header = header.is_ok();
    let (cells, lists) = header.unwrap_or_default();
    let variables = lists.iter().flat_map(|list| &list.variables);
    input.context.variables.replace(variables.map(|variable| variable.text.clone()).collect());
    let mut module = Module {
        attributes,
        visibility,
        name,
        cells,
        lists,
        items: Vec::new(),
        groups: Vec::new(),
        imports: Vec::new(),
        has_header,
    };

    for library in &libraries {
        Cursor::new(input.context, library.clone().into(), library.span()).group(
            Delimiter::Brace,
            |body| {
                body.advance();
                items(body, Home::Imported, &mut module);
                Ok(())
            },
        )?;
    }
    module.imports.clear();
    let body = input.group(Delimiter::Brace, |body| {
        items(body, if is_library { Home::Library } else { Home::Module }, &mut module);
        Ok(body.tokens_since(0))
    })?;
    input.context.variables.take();
    let request = module.imports.get(answered).map(|path| (path.clone(), input.tokens_since(first)));
    Ok(Unit { module, is_library, body, libraries, request, diagnostics: input.context.diagnostics.take() })
}

fn for_clause(input: &mut Cursor) -> Parsed<(Vec<Name>, Vec<SpaceList>)> {
    if input.at_group(Delimiter::Brace) {
        return Err(input.error(
            "say which cells to compile for, as in `for Triangle` or `for Cell in [Triangle, Tetrahedron]`",
        ));
    }
    header(&mut input.take_until(|next| next.at_group(Delimiter::Brace)))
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
